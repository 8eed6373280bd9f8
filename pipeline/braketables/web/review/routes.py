"""The review page's requests. They serve that page alone and are no public interface."""

import mimetypes
import unicodedata
from collections.abc import AsyncIterator, Awaitable, Callable
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Annotated, Any, Literal

from fastapi import FastAPI, HTTPException, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, JSONResponse
from pydantic import BaseModel, Field

from braketables.errors import BrakeTablesError, UsageError
from braketables.sources.corrections import Correction
from braketables.sources.decisions import DecidedMeanwhileError, in_words
from braketables.web.report.templating import ASSETS
from braketables.web.review import crops, views
from braketables.web.review.desk import Desk

_LOOPBACK_NAMES = ("127.0.0.1", "localhost")
_HEADERS = {
    "content-security-policy": "default-src 'self'; img-src 'self' data:; frame-ancestors 'none'",
    "cross-origin-resource-policy": "same-origin",
    "x-content-type-options": "nosniff",
    "cache-control": "no-store",
}
_REASONS = {
    "accept": "Accepted in review.",
    "type": "Typed in review.",
    "misprint": "Flagged as a misprint in review.",
    "illegible": "Flagged as illegible in review.",
}


class _Decision(BaseModel):
    cell: str
    # The raw text and the entry that the page showed.
    expect: str
    seen: Correction | None = None
    action: Literal["accept", "type", "misprint", "illegible"]
    # The candidate that is accepted, or the text that was typed.
    value: Annotated[float, Field(gt=-1e15, lt=1e15)] | None = None
    text: str = ""
    reason: Annotated[str, Field(max_length=1000)] = ""
    despite_warnings: bool = False


class _Undo(BaseModel):
    token: str


def one_line(text: str) -> str:
    """`text` as it will read back from a file: composed, and without controls or line breaks."""
    printable = "".join(letter if letter.isprintable() else " " for letter in text)
    return unicodedata.normalize("NFC", " ".join(printable.split()))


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


def _decide(desk: Desk, decision: _Decision, by: str) -> dict[str, Any]:
    evidence, cell, value = desk.evidence, decision.cell, None
    evidence.cell(cell)
    if decision.action in ("accept", "type"):
        accepted = decision.value if decision.action == "accept" else None
        value = evidence.parse(cell, decision.text) if accepted is None else accepted
        if not decision.despite_warnings and (warnings := evidence.warnings(cell, value, desk.newer)):
            return {"warnings": warnings}
    entry = Correction(
        cell=cell,
        expect=decision.expect,
        value=value,
        misprint=decision.action == "misprint",
        illegible=decision.action == "illegible",
        reason=one_line(decision.reason) or _REASONS[decision.action],
        by=by,
    )
    return {"token": desk.decide(entry, seen=decision.seen), "said": f"Saved: {cell} is {in_words(entry)}."}


def create_app(desk: Desk, by: str) -> FastAPI:
    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        yield
        # The last decision may still have to be rolled back.
        await run_in_threadpool(desk.wait)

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
        return Response(files[name].read_bytes(), media_type=mimetypes.guess_type(name)[0])

    @app.get("/state")
    def state(known: int = 0) -> Response:
        desk.notice_edits()
        return Response(status_code=204) if known == desk.version else JSONResponse(views.state(desk))

    @app.get("/card")
    def card(cell: str) -> Response:
        return JSONResponse(views.card(desk, cell))

    @app.get("/crop")
    def crop(cell: str, view: str) -> Response:
        evidence = desk.evidence
        if view not in crops.regions(evidence, cell):
            raise HTTPException(404)
        return Response(crops.crop(evidence, cell, view), media_type="image/png")

    @app.post("/decide")
    def decide(decision: _Decision) -> Response:
        return JSONResponse(_decide(desk, decision, by))

    @app.post("/undo")
    def undo(request: _Undo) -> Response:
        change = desk.undo(request.token)
        return JSONResponse(
            {"cell": change.cell, "said": f"Undone: {change.cell} is {in_words(change.old)} again."}
        )

    return app
