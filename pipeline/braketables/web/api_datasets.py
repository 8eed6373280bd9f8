"""Routes for the datasets and for a cell's explanation."""

import io
from collections import Counter
from urllib.parse import urlencode

import pyarrow.parquet as pq
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response

from braketables.query.dictionary import field_rows
from braketables.query.explanation import explain
from braketables.query.filters import to_flag
from braketables.query.names import ParameterError, invalid, pick
from braketables.query.selection import Selection, select
from braketables.query.store import Snapshot
from braketables.query.units import ambiguous_readings
from braketables.schema.fields import DATASETS
from braketables.web.api_replies import JSON, MEDIA_TYPES, encode, not_found, reply, single_values

_SINGLE = ("format", "trusted", "limit", "offset")
_LISTS = ("where", "columns", "sort")
# Beyond these sizes the work goes to a thread, so that it does not hold up other requests.
_QUICK_QUERY_BYTES = 500
_QUICK_VALUES = 2000
_MOST_NOTES = 3


async def list_datasets(request: Request) -> Response:
    snapshot = await request.app.state.data.current()
    single_values(request.query_params.multi_items(), ())

    def describe() -> bytes:
        return encode(
            [
                {
                    "name": name,
                    "description": DATASETS[name].description if name in DATASETS else "",
                    "rows": snapshot.table(name).num_rows,
                    "path": f"/datasets/{name}",
                    "fields": field_rows(snapshot, name),
                }
                for name in snapshot.names
            ]
        )

    return reply(request, snapshot, snapshot.remember("dataset list", describe), JSON)


async def descriptor(request: Request) -> Response:
    snapshot = await request.app.state.data.current()
    return reply(
        request, snapshot, snapshot.remember("descriptor", lambda: encode(snapshot.descriptor)), JSON
    )


def _select(
    snapshot: Snapshot, name: str, pairs: list[tuple[str, str]], options: dict[str, str]
) -> Selection:
    lists = {key: [value for each, value in pairs if each == key] for key in _LISTS}
    filters = [pair for pair in pairs if pair[0] not in _SINGLE and pair[0] not in _LISTS]
    for key, count in Counter(key for key, _ in filters if "__" not in key).most_common(1):
        # Many clients write a list this way, and would get no rows in silence.
        if count > 1:
            raise invalid(
                key, "it is given more than once", f"For any of several values write {key}__in=a,b."
            )
    return select(
        name,
        where=[*filters, *lists["where"]],
        trusted=to_flag(options.get("trusted", False), "trusted"),
        columns=lists["columns"],
        sort=lists["sort"],
        limit=options.get("limit"),
        offset=options.get("offset", 0),
        data=snapshot,
    )


def _render(selection: Selection, format: str) -> bytes:
    if format == "json":
        return selection.json()
    if format == "csv":
        return selection.csv()
    stream = io.BytesIO()
    pq.write_table(selection.arrow(), stream)
    return stream.getvalue()


def _format(suffix: str, options: dict[str, str]) -> str:
    format = pick(options.get("format", suffix or "json"), MEDIA_TYPES, "format", "format")
    if suffix and format != suffix:
        raise invalid("format", f"it contradicts the ending .{suffix}", "Give one of the two.")
    return format


def _paging(request: Request, selection: Selection, offset: int) -> dict[str, str]:
    headers = {"x-total-count": str(selection.total)}
    if selection and offset + len(selection) < selection.total:
        kept = [pair for pair in request.query_params.multi_items() if pair[0] != "offset"]
        query = urlencode([*kept, ("offset", offset + len(selection))])
        headers["link"] = f'<{request.url.replace(query=query)}>; rel="next"'
    return headers


async def dataset(request: Request) -> Response:
    snapshot = await request.app.state.data.current()
    stem, dot, suffix = request.path_params["name"].partition(".")
    try:
        name = pick(stem, snapshot.names, "dataset", "dataset")
        suffix = pick(suffix, MEDIA_TYPES, "format", "format") if dot else ""
    except ParameterError as error:
        return not_found(error)
    pairs = request.query_params.multi_items()
    options = single_values([pair for pair in pairs if pair[0] in _SINGLE], _SINGLE)
    format = _format(suffix, options)
    with ambiguous_readings() as notes:
        if len(request.scope["query_string"]) > _QUICK_QUERY_BYTES:
            selection = await run_in_threadpool(_select, snapshot, name, pairs, options)
        else:
            selection = _select(snapshot, name, pairs, options)
    if format == "parquet" and all(key == "format" for key, _ in pairs):
        content = snapshot.content(name)
    elif (format != "parquet" and "columns" not in request.query_params) or (
        len(selection) * len(selection.columns) <= _QUICK_VALUES
    ):
        content = _render(selection, format)
    else:
        content = await run_in_threadpool(_render, selection, format)
    headers = _paging(request, selection, int(options.get("offset", 0)))
    if notes:
        # A header holds ASCII alone.
        headers["x-note"] = " ".join(notes[:_MOST_NOTES]).encode("unicode_escape").decode()
    if format != "json":
        headers["content-disposition"] = f'attachment; filename="{name}.{format}"'
    return reply(request, snapshot, content, MEDIA_TYPES[format], headers)


async def cell(request: Request) -> Response:
    snapshot = await request.app.state.data.current()
    single_values(request.query_params.multi_items(), ())
    try:
        explanation = explain(request.path_params["cell_id"], data=snapshot)
    except ParameterError as error:
        return not_found(error)
    return reply(request, snapshot, encode(explanation.to_dict()), JSON)
