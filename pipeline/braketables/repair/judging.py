"""Where TRUST used to be."""

from braketables.repair.verdicts import TRUST

__all__ = ["TRUST"]
