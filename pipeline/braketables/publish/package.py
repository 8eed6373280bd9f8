"""The files of a dataset: Parquet, and a Data Package v2 descriptor. The same rows give the same bytes."""

import hashlib
import json
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from braketables.distribution import VERSION
from braketables.locations import DESCRIPTOR
from braketables.publish.rights import rights_of
from braketables.schema.arrow import FORMAT, arrow_schema
from braketables.schema.fields import DATASETS, Dataset, Field


def to_arrow(name: str, rows: Iterable[Mapping[str, Any]]) -> pa.Table:
    """Rows as a table with the dataset's schema; a column that a row lacks is null."""
    return pa.Table.from_pylist(list(rows), arrow_schema(name))


def _parquet(table: pa.Table) -> bytes:
    sink = pa.BufferOutputStream()
    pq.write_table(table, sink, compression="zstd", version="2.6")
    return sink.getvalue().to_pybytes()


def _described(field: Field) -> dict[str, Any]:
    constraints: dict[str, Any] = {"required": True} if field.required else {}
    if field.choices:
        constraints["enum"] = list(field.choices)
    extras = {"unit": field.unit, "constraints": constraints}
    return {"name": field.name, "type": field.type, "description": field.description} | {
        key: value for key, value in extras.items() if value
    }


def _resource(dataset: Dataset, file: str, content: bytes, rows: int) -> dict[str, Any]:
    links = [
        {"fields": [column], "reference": {"resource": other, "fields": [column]}}
        for column, other in (("table_id", "tables"), ("cell_id", "cells"))
        if column in dataset.columns and other != dataset.name
    ]
    schema = {
        "fields": [_described(field) for field in dataset.fields],
        "primaryKey": [dataset.key],
        # Validators that read Parquet through pandas see a null as nan. Empty text is a value.
        "missingValues": ["nan"],
    }
    return {
        "name": dataset.name,
        "type": "table",
        "description": dataset.description,
        "path": file,
        "format": "parquet",
        "mediatype": "application/vnd.apache.parquet",
        "hash": f"sha256:{hashlib.sha256(content).hexdigest()}",
        "braketables:rows": rows,
        "schema": schema | ({"foreignKeys": links} if links else {}),
    }


def package_files(tables: Mapping[str, pa.Table], sources: Sequence[Mapping[str, Any]]) -> dict[str, bytes]:
    """File name -> content, with the descriptor last."""
    files = {f"{name}.parquet": _parquet(table) for name, table in tables.items()}
    descriptor = {
        "$schema": "https://datapackage.org/profiles/2.0/datapackage.json",
        "name": "braketables",
        "title": "Historic railway brake tables",
        "description": "Historic data, checked by arithmetic. No basis for approving a vehicle.",
        "version": VERSION,
        "braketables:format": FORMAT,
        "braketables:versions": {"braketables": VERSION, "pyarrow": pa.__version__},
        **rights_of(sources),
        "sources": list(sources),
        "resources": [
            _resource(DATASETS[name], file, files[file], table.num_rows)
            for (name, table), file in zip(tables.items(), files, strict=True)
        ],
    }
    return files | {DESCRIPTOR: (json.dumps(descriptor, indent=2, ensure_ascii=False) + "\n").encode()}
