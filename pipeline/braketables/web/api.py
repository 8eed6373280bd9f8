"""The read-only HTTP service."""

import contextlib
import socket
import sys
import threading
from os import PathLike

import uvicorn
from fastapi import FastAPI
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from braketables.errors import BrakeTablesError, OutputError
from braketables.query.names import invalid
from braketables.query.store import Snapshot
from braketables.query.units import to_number
from braketables.web import api_calc, api_datasets
from braketables.web.api_docs import docs_page
from braketables.web.api_live import LiveData
from braketables.web.api_replies import JSON, MEDIA_TYPES, encode, explain_error, reply
from braketables.web.api_schema import openapi
from braketables.web.media_types import media_type

__all__ = ["create_app", "serve"]

_rendering = threading.Lock()


def _page(snapshot: Snapshot, path: str) -> bytes | None:
    from braketables.web.report import render_site

    with _rendering:
        site = snapshot.remember("site", lambda: render_site(snapshot))
    return site.get(path)


async def _file(request: Request) -> Response:
    """The report's pages, and the Parquet files where the descriptor says that they are."""
    snapshot = await request.app.state.data.current()
    path = request.path_params["path"]
    if path.endswith(".parquet") and path.removesuffix(".parquet") in snapshot.names:
        file = snapshot.content(path.removesuffix(".parquet"))
        return reply(request, snapshot, file, MEDIA_TYPES["parquet"])
    path += "index.html" if not path or path.endswith("/") else ""
    content = await run_in_threadpool(_page, snapshot, path)
    if content is None:
        raise HTTPException(404)
    return reply(request, snapshot, content, media_type(path))


def create_app(*, data: str | PathLike[str] | None = None) -> FastAPI:
    """The service as an ASGI application. It follows the folder `data` as builds replace its dataset."""
    app = FastAPI(openapi_url=None)
    app.state.data = LiveData(data)
    app.openapi = openapi  # type: ignore[method-assign]
    document = openapi()
    fixed = {"/openapi.json": (encode(document), JSON), "/docs": (docs_page(document), "text/html")}
    # Pint takes a second to load, which no request should have to wait for.
    to_number("1 atm", "bar", "pressure")

    async def describe(request: Request) -> Response:
        name = "/" + request.scope["path"].rpartition("/")[2]
        return reply(request, await app.state.data.current(), *fixed[name])

    # The filter grammar is open-ended, so the routes read their own parameters.
    app.add_route("/datasets/{name}", api_datasets.dataset)
    app.add_route("/calc/rigging", api_calc.rigging, methods=["GET", "POST"])
    app.add_route("/calc/{name}", api_calc.calculate)
    app.add_route("/cells/{cell_id:path}", api_datasets.cell)
    app.add_route("/datasets", api_datasets.list_datasets)
    app.add_route("/datapackage.json", api_datasets.descriptor)
    for path in fixed:
        app.add_route(path, describe)
    app.add_route("/{path:path}", _file)
    for kind in (BrakeTablesError, HTTPException, Exception):
        app.add_exception_handler(kind, explain_error)
    return app


def _listen(host: str, port: int) -> socket.socket:
    if not 0 <= port <= 65535:
        raise invalid("port", f"{port} is no port", "Give one from 1 to 65535, or 0 for any that is free.")
    if not host.strip():
        raise invalid("host", "it is empty", "Give an address, such as 127.0.0.1.")
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except (OSError, TypeError) as error:
        cause = f"cannot listen on {host}, port {port}: {getattr(error, 'strerror', None) or error}"
        raise OutputError(cause, "Choose another with --port or --host.") from error
    # asyncio turns off Nagle's delay, 40 ms on each reply, only on sockets that are marked as TCP.
    return socket.socket(family, socket.SOCK_STREAM, socket.IPPROTO_TCP, listener.detach())


def serve(
    *,
    host: str = "127.0.0.1",
    port: int = 8000,
    access_log: bool = False,
    data: str | PathLike[str] | None = None,
) -> None:
    """Run the service until it is interrupted. Its address is printed to standard error."""
    app = create_app(data=data)
    with _listen(host, port) as listener, contextlib.suppress(KeyboardInterrupt):
        address = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
        print(
            f"Serving on {address} (routes at {address}/docs). Stop with Ctrl+C.", file=sys.stderr, flush=True
        )
        level = "info" if access_log else "warning"
        uvicorn.Server(uvicorn.Config(app, log_level=level, access_log=access_log)).run([listener])
