"""Tables of which no cell is left. They are listed, to tell a lost value from one that was never printed."""

from typing import Literal

from braketables.kinds.base import Count, Draft, MisfitError, TableLayout, joined
from braketables.kinds.kind import Kind


class Layout(TableLayout):
    """`file` and `lines` hold what shows that the table was printed: its heading, or a reference to it."""

    kind: Literal["lost"]
    # The kind of table that it was.
    was: str
    # What its headings name.
    brake_type: str | None = None
    axles: list[Count] = []
    least_trusted_share: Literal[0] = 0


def fill(draft: Draft, layout: Layout) -> None:
    from braketables.kinds import KINDS

    if layout.was not in KINDS.keys() - {KIND.name}:
        kinds = ", ".join(name for name in KINDS if name != KIND.name)
        raise MisfitError(f"{layout.was!r} is no kind of table", f"Give one of {kinds}.", "was")
    draft.about = {
        "kind": layout.was,
        "wholly_lost": True,
        "brake_type": layout.brake_type,
        "axles": joined(layout.axles),
    }


KIND = Kind("lost", Layout, fill, {})
