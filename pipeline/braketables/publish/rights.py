"""What the descriptor says of rights. It repeats what each source.toml states, and grants nothing more."""

from collections.abc import Mapping, Sequence
from typing import Any

# A Data Package names its licences by the identifiers of the Open Definition.
_LICENCES = ("CC0-1.0", "CC-BY-4.0", "CC-BY-SA-4.0", "ODC-PDDL-1.0", "ODC-BY-1.0", "ODbL-1.0", "MIT")
_IDENTIFIERS = {name.casefold(): name for name in _LICENCES} | {"public-domain": "other-pd"}
_NOT_SPECIFIED = "notspecified"

_WHAT_IS_COVERED = (
    "The values and raw texts come from the sources, and each source's rights apply to its own tables. "
    "The schema, the column descriptions and the wording of the reasons come from braketables (MIT licence)."
)


def rights_of(sources: Sequence[Mapping[str, Any]]) -> dict[str, Any]:
    """The descriptor's `licenses`, one for each distinct statement of rights, and the same in sentences.

    >>> rights_of([{"name": "book", "rights": "CC BY 4.0"}])["licenses"]
    [{'name': 'CC-BY-4.0', 'title': 'Rights in book: CC BY 4.0'}]
    """
    names_by_rights: dict[str, list[str]] = {}
    for source in sources:
        if "rights" in source:
            names_by_rights.setdefault(source["rights"], []).append(source["name"])
    licences = [
        {
            "name": _IDENTIFIERS.get("-".join(rights.casefold().split()), _NOT_SPECIFIED),
            "title": f"Rights in {', '.join(names)}: {rights}",
        }
        for rights, names in names_by_rights.items()
    ]
    if not licences:
        return {}
    sentences = [f"{licence['title'].rstrip('.')}." for licence in licences]
    return {"licenses": licences, "braketables:rights": " ".join([_WHAT_IS_COVERED, *sentences])}
