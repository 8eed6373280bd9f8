"""Names as users type them, and the errors that say which parameter is at fault."""

import re
from collections.abc import Collection, Iterable, Mapping
from difflib import get_close_matches

from braketables.errors import UsageError

_LISTED_IN_FULL = 16


class ParameterError(UsageError):
    """A usage error that knows its parameter, so that the service can name it."""

    parameter: str = ""

    def respelt(self, spellings: Mapping[str, str]) -> "ParameterError":
        """The same error with its parameter, and those that it mentions in backticks, under other names."""

        def respell(text: str) -> str:
            return re.sub(r"`(\w+)`", lambda found: spellings.get(found[1], found[0]), text)

        cause = respell(self.cause.removeprefix(f"{self.parameter}: "))
        return invalid(spellings.get(self.parameter, self.parameter), cause, respell(self.remedy))


def invalid(parameter: str, cause: str, remedy: str = "") -> ParameterError:
    """The error for a parameter whose value cannot be used."""
    error = ParameterError(f"{parameter}: {cause}", remedy)
    error.parameter = parameter
    return error


def quoted(value: object) -> str:
    """A user's value for a message: escaped, and cut if it is long."""
    text = repr(value)
    return text if len(text) <= 80 else f"{text[:77]}..."


def suggest(name: str, valid: Iterable[str]) -> str:
    """A remedy with the valid names nearest to `name`, and all of them if they are few.

    >>> suggest("kssb", ["Kbr", "Kssbr"])
    'Did you mean Kssbr? Valid: Kbr, Kssbr.'
    """
    spelt = {each.casefold(): each for each in valid}
    wanted = name.casefold()[:200]
    few = len(spelt) <= _LISTED_IN_FULL
    nearest = [each for each in spelt if len(wanted) > 2 and each.startswith(wanted)][:3]
    nearest = nearest or get_close_matches(wanted, spelt, cutoff=0.6 if few else 0)
    hints = [f"Did you mean {' or '.join(spelt[each] for each in nearest)}?"] if nearest else []
    if few and spelt:
        hints.append(f"Valid: {', '.join(spelt.values())}.")
    return " ".join(hints)


def pick(name: str, valid: Collection[str], what: str, parameter: str) -> str:
    """The member of `valid` that `name` spells, in any letter case and with - for _.

    >>> pick("Piston-Forces", ["piston_forces"], "dataset", "dataset")
    'piston_forces'
    """
    if name in valid:
        return name
    wanted = str(name).strip().casefold().replace("-", "_")
    for each in valid:
        if each.casefold().replace("-", "_") == wanted:
            return each
    raise invalid(parameter, f"there is no {what} {quoted(name)}", suggest(wanted, valid))
