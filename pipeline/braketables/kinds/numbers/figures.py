"""What is plotted from a table of plain numbers: each quantity against the first."""

from braketables.kinds.plots import Figure, Plot, Point, Row, Rows, Series, grouped, having
from braketables.repair.spelling import show

# More would make a page that is slow to open and says no more.
_MOST_PLOTS, _MOST_POINTS = 12, 500


def _axis(row: Row) -> str:
    return f"{row['quantity']} ({row['unit']})" if row["unit"] else str(row["quantity"])


def _against_the_first(table: Rows, source: Rows) -> list[Plot]:
    columns = grouped(having(table["measurements"], "value"), "quantity", "unit")
    if len(columns) < 2 or len(columns[0]) > _MOST_POINTS:
        return []
    first, plots = columns[0][0], []
    xs = {row["row"]: row["value"] for row in columns[0]}
    for column in columns[1 : _MOST_PLOTS + 1]:
        points = [
            Point(x, row["value"], row["status"], f"{show(row['value'])} at {show(x)}", row["cell_id"])
            for row in column
            if (x := xs.get(row["row"])) is not None
        ]
        if len(points) > 2:
            title = f"{column[0]['quantity']} against {first['quantity']}"
            plots.append(Plot(title, _axis(first), _axis(column[0]), [Series(points)]))
    return plots


FIGURES = (Figure("measurements", "Measurements", _against_the_first, small=True),)
