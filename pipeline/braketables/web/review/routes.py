"""The review page's requests. They serve that page alone and are no public interface."""

from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Annotated

from fastapi import Depends, FastAPI, HTTPException, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, JSONResponse
from pydantic import BaseModel

from braketables.errors import BrakeTablesError, UsageError
from braketables.sources.decisions import DecidedMeanwhileError
from braketables.web.media_types import media_type
from braketables.web.report.templating import ASSETS
from braketables.web.review import crops, deciding, views
from braketables.web.review.deciding import Acceptance, Decision, one_line
from braketables.web.review.state import ReviewState

_LOOPBACK_NAMES = ("127.0.0.1", "localhost")
_HEADERS = {
    "content-security-policy": "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'",
    "cross-origin-resource-policy": "same-origin",
    "x-content-type-options": "nosniff",
    "cache-control": "no-store",
}

Filters = Annotated[views.Filters, Depends()]


class _Undo(BaseModel):
    token: str


def _refusal(request: Request) -> str:
    """Keeps out the pages of other sites, also where their name has been pointed at this machine."""
    host = request.headers.get("host", "")
    if host.partition(":")[0].lower() not in _LOOPBACK_NAMES:
        return "The review page answers at 127.0.0.1 and localhost only."
    if request.method in ("GET", "HEAD"):
        return ""
    if request.headers.get("origin", f"http://{host}") != f"http://{host}":
        return "Only the review page itself may write."
    # A form on another site cannot send this type.
    if request.headers.get("content-type", "").partition(";")[0].strip() != "application/json":
        return "Send application/json."
    return ""


async def _guard(request: Request, answer: Callable[[Request], Awaitable[Response]]) -> Response:
    refusal = _refusal(request)
    response = JSONResponse({"error": refusal}, 403) if refusal else await answer(request)
    response.headers.update(_HEADERS)
    return response


async def _explain(request: Request, error: Exception) -> Response:
    if isinstance(error, RequestValidationError):
        fault = error.errors()[0]
        return JSONResponse({"error": one_line(f"{fault['loc'][-1]}: {fault['msg']}")}, 400)
    message = one_line(str(error).replace("\n", ". ", 1) if getattr(error, "remedy", "") else str(error))
    status = (
        400 if isinstance(error, UsageError) else 409 if isinstance(error, DecidedMeanwhileError) else 503
    )
    return JSONResponse({"error": message}, status)


def create_app(state: ReviewState, by: str) -> FastAPI:
    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        yield
        # The last decision may still have to be rolled back.
        await run_in_threadpool(state.wait)

    app = FastAPI(openapi_url=None, lifespan=lifespan)
    app.middleware("http")(_guard)
    for kind in (BrakeTablesError, RequestValidationError):
        app.add_exception_handler(kind, _explain)
    files = {
        path.name: path for each in (ASSETS, Path(__file__).parent / "assets") for path in each.iterdir()
    }

    @app.get("/")
    def page() -> Response:
        return HTMLResponse(views.templates.get_template("review.html").render(by=by))

    @app.get("/assets/{name}")
    def asset(name: str) -> Response:
        if name not in files:
            raise HTTPException(404)
        return Response(files[name].read_bytes(), media_type=media_type(name))

    @app.get("/state")
    def queue(filters: Filters, known: int = 0, at: str | None = None) -> Response:
        state.notice_edits()
        if known == state.version:
            return Response(status_code=204)
        return JSONResponse(views.queue(state, filters, at))

    @app.get("/card")
    def card(cell: str) -> Response:
        return JSONResponse(views.card(state, cell))

    @app.get("/table")
    def table(cell: str, filters: Filters) -> Response:
        return JSONResponse(views.table(state, cell, filters))

    @app.get("/crop")
    def crop(cell: str, view: str) -> Response:
        evidence = state.evidence
        if view not in crops.regions(evidence, cell):
            raise HTTPException(404)
        return Response(crops.crop(evidence, cell, view), media_type="image/png")

    @app.get("/scan")
    def scan(table: str) -> Response:
        evidence = state.evidence
        cells = evidence.by_table.get(table, [])
        if not (region := crops.table_region(evidence, cells)):
            raise HTTPException(404)
        return Response(crops.table_picture(evidence, cells[0], region), media_type="image/png")

    @app.post("/decide")
    def decide(decision: Decision) -> Response:
        return JSONResponse(deciding.decide(state, decision, by))

    @app.post("/accept")
    def accept(acceptance: Acceptance) -> Response:
        return JSONResponse(deciding.accept(state, acceptance, by))

    @app.post("/undo")
    def undo(request: _Undo) -> Response:
        return JSONResponse(deciding.undo(state, request.token))

    return app
