"""The datasets' Arrow schemas, and the version of the format in which they are stored."""

import pyarrow as pa

from braketables.schema.fields import DATASETS, Field

# Format 2 added datasets and columns to format 1, and changed none.
FORMAT = 2

_ARROW_TYPES = {"string": pa.string(), "integer": pa.int64(), "number": pa.float64(), "boolean": pa.bool_()}


def _arrow_field(field: Field) -> pa.Field:
    metadata = {"description": field.description} | ({"unit": field.unit} if field.unit else {})
    return pa.field(field.name, _ARROW_TYPES[field.type], nullable=not field.required, metadata=metadata)


def arrow_schema(name: str) -> pa.Schema:
    dataset = DATASETS[name]
    metadata = {"description": dataset.description, "braketables:format": str(FORMAT)}
    return pa.schema(map(_arrow_field, dataset.fields), metadata)


def with_all_columns(name: str, table: pa.Table) -> pa.Table:
    """A table of an earlier format, with the columns that it lacks added at the end and null in every row."""
    present = set(table.column_names)
    for field in DATASETS[name].fields if name in DATASETS else ():
        if field.name not in present:
            added = _arrow_field(field).with_nullable(True)
            table = table.append_column(added, pa.nulls(table.num_rows, added.type))
    return table
