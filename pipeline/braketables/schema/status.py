"""How far a value can be trusted."""

from collections.abc import Iterable
from enum import StrEnum


class Status(StrEnum):
    """Members run from the strongest to the weakest."""

    VERIFIED = "verified"
    CORRECTED = "corrected"
    INFERRED = "inferred"
    UNVERIFIED = "unverified"
    CONFLICT = "conflict"
    ILLEGIBLE = "illegible"


TRUSTED = (Status.VERIFIED, Status.CORRECTED, Status.INFERRED)
WITHOUT_VALUE = (Status.CONFLICT, Status.ILLEGIBLE)

MEANINGS = {
    Status.VERIFIED: "As read, and independent evidence rules out its likely misreadings",
    Status.CORRECTED: "Differs from the reading; the one candidate that fits",
    Status.INFERRED: "Not legible, but an exact relation fixes it",
    Status.UNVERIFIED: "The best reading; only a loose check or none applies",
    Status.CONFLICT: "Breaks a relation and no single repair stands out; perhaps a misprint",
    Status.ILLEGIBLE: "Printed, but lost",
}


def weakest(statuses: Iterable[str]) -> Status:
    """The status of a row or result that rests on all of `statuses`.

    >>> str(weakest(["verified", "unverified", "corrected"]))
    'unverified'
    """
    return max(map(Status, statuses), key=list(Status).index)
