"""Cylinders named as the tables print them: 13"k has a short stroke, and 2×12" is two on one valve."""

import re
from collections.abc import Mapping
from typing import Any

from braketables.query.names import invalid, quoted

_COUNT = re.compile(r"\s*(\d{1,2})\s*[x×]\s*(?=\d)", re.IGNORECASE)
_SHORT_STROKE = re.compile(r"""(?<=[\d"”″'])\s?k\s*$""", re.IGNORECASE)


def with_name_split(arguments: Mapping[str, Any]) -> dict[str, Any]:
    """A calculator's arguments, with the count and the k of `cylinder` moved to their own parameters."""
    split = dict(arguments)
    name = split["cylinder"]
    if not isinstance(name, str):
        return split
    size, is_short = _SHORT_STROKE.subn("", name)
    if is_short:
        split["short_stroke"] = True
    if count := _COUNT.match(size):
        if "cylinder_count" not in split:
            remedy = "Give the size of one cylinder, or give `piston_force`."
            raise invalid("cylinder", f"{quoted(name)} names several cylinders", remedy)
        if split["cylinder_count"] is not None:
            raise invalid("cylinder_count", f"{quoted(name)} gives the count already", "Leave it out.")
        size, split["cylinder_count"] = size[count.end() :], count[1]
    return split | {"cylinder": size}
