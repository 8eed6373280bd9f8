"""The datasets as DataFrames.

Each dataset's function names its usual filters. Any other filter, such as `force_kgf__gte=2000`, and the
options of `load` are passed on. A filter may be a list, which means any of its members; None is no filter.
"""

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, Literal, overload

from braketables.query.filters import Where, conditions
from braketables.query.selection import Names, select
from braketables.query.store import Data

if TYPE_CHECKING:
    import pandas as pd
    import pyarrow as pa

Text = str | Iterable[str] | None
Number = float | str | Iterable[float | str] | None


@overload
def load(name: str, *, arrow: Literal[True], **options: Any) -> "pa.Table": ...
@overload
def load(name: str, *, arrow: bool = False, **options: Any) -> "pd.DataFrame": ...
def load(
    name: str,
    *,
    arrow: bool = False,
    where: Where = None,
    trusted: bool = False,
    columns: Names = None,
    sort: Names = None,
    limit: int | None = None,
    offset: int = 0,
    data: Data = None,
    **filters: Any,
) -> "pd.DataFrame | pa.Table":
    """The dataset `name` as a DataFrame, or as an Arrow table with `arrow=True`.

    Further keywords are filters, as in `load("cells", status="corrected", confidence__lt=0.99)`.
    The other options are those of `select`.
    """
    wanted = conditions(where) + [(key, value) for key, value in filters.items() if value is not None]
    selection = select(
        name, where=wanted, trusted=trusted, columns=columns, sort=sort, limit=limit, offset=offset, data=data
    )
    return selection.arrow() if arrow else selection.frame()


def _load(name: str, arguments: dict[str, Any]) -> "pd.DataFrame":
    named = {key: value for key, value in arguments.items() if key != "options"}
    return load(name, **named, **arguments["options"])


def piston_forces(
    *,
    table_id: Text = None,
    brake_type: Text = None,
    cylinder_inch: Number = None,
    cylinder_count: Number = None,
    short_stroke: bool | None = None,
    mode: Text = None,
    position: Text = None,
    pressure_kgf_cm2: Number = None,
    stroke_mm: Number = None,
    trusted: bool = False,
    data: Data = None,
    **options: Any,
) -> "pd.DataFrame":
    """Printed piston forces: gross force less the return spring, per cylinder."""
    return _load("piston_forces", locals())


def lever_dimensions(
    *,
    table_id: Text = None,
    block: Number = None,
    brake_type: Text = None,
    axles: Number = None,
    a_mm: Number = None,
    trusted: bool = False,
    data: Data = None,
    **options: Any,
) -> "pd.DataFrame":
    """Arms of the cylinder lever by weight class of the coach."""
    return _load("lever_dimensions", locals())


def spring_forces(
    *,
    table_id: Text = None,
    kind: Text = None,
    basis: Text = None,
    brake_type: Text = None,
    cylinder_inch: Number = None,
    stroke_mm: Number = None,
    trusted: bool = False,
    data: Data = None,
    **options: Any,
) -> "pd.DataFrame":
    """Return springs and rigging springs, printed or fitted."""
    return _load("spring_forces", locals())


def cylinders(
    *,
    table_id: Text = None,
    cylinder_inch: Number = None,
    trusted: bool = False,
    data: Data = None,
    **options: Any,
) -> "pd.DataFrame":
    """Bore and piston area of each cylinder, table by table."""
    return _load("cylinders", locals())


def cylinder_models(
    *,
    source: Text = None,
    family: Text = None,
    cylinder_inch: Number = None,
    short_stroke: bool | None = None,
    trusted: bool = False,
    data: Data = None,
    **options: Any,
) -> "pd.DataFrame":
    """Each size of cylinder in a family: bore, area, spring preload and rate, reservoir and valve."""
    return _load("cylinder_models", locals())


def cylinder_forces(
    *,
    table_id: Text = None,
    cylinder_inch: Number = None,
    pressure_kgf_cm2: Number = None,
    trusted: bool = False,
    data: Data = None,
    **options: Any,
) -> "pd.DataFrame":
    """Printed gross forces (area × pressure), with the design figures beside them."""
    return _load("cylinder_forces", locals())


def brake_rules(
    *,
    rule_id: Text = None,
    table_id: Text = None,
    binding: bool | None = None,
    trusted: bool = False,
    data: Data = None,
    **options: Any,
) -> "pd.DataFrame":
    """Limits and constants."""
    return _load("brake_rules", locals())


def worked_examples(
    *, table_id: Text = None, status: Text = None, trusted: bool = False, data: Data = None, **options: Any
) -> "pd.DataFrame":
    """The steps of the printed calculations, as printed and as recomputed."""
    return _load("worked_examples", locals())


def measurements(
    *,
    table_id: Text = None,
    quantity: Text = None,
    row: Number = None,
    row_labels: Text = None,
    trusted: bool = False,
    data: Data = None,
    **options: Any,
) -> "pd.DataFrame":
    """The numbers of tables on any other subject, one to a row, as printed and in SI units."""
    return _load("measurements", locals())


def cells(
    *,
    cell_id: Text = None,
    table_id: Text = None,
    field: Text = None,
    status: Text = None,
    manual: bool | None = None,
    trusted: bool = False,
    data: Data = None,
    **options: Any,
) -> "pd.DataFrame":
    """Every printed cell: what was read, what was decided, and why."""
    return _load("cells", locals())


def tables(
    *,
    table_id: Text = None,
    source: Text = None,
    kind: Text = None,
    trusted: bool = False,
    data: Data = None,
    **options: Any,
) -> "pd.DataFrame":
    """The printed tables, with their counts by status. They have no status, so `trusted` keeps all."""
    return _load("tables", locals())
