"""What all routes share: reading parameters, ETags, and the one error form."""

import hashlib
from collections.abc import Collection, Mapping
from http import HTTPStatus
from typing import Any

from pydantic_core import to_json
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from braketables.distribution import VERSION
from braketables.errors import BrakeTablesError, UsageError
from braketables.query.names import ParameterError, invalid, pick, quoted
from braketables.query.store import Snapshot

JSON = "application/json"
PROBLEM = "application/problem+json"
MEDIA_TYPES = {"json": JSON, "csv": "text/csv", "parquet": "application/vnd.apache.parquet"}
MAX_BODY_BYTES = 64 * 1024

_HEADERS = {"cache-control": "no-cache", "x-content-type-options": "nosniff"}
_REMEDIES = {
    404: "The routes are listed at /docs and in /openapi.json.",
    405: "The service is read-only; the Allow header has this route's methods.",
}


def encode(document: Any) -> bytes:
    return to_json(document, inf_nan_mode="null")


def reply(
    request: Request,
    snapshot: Snapshot,
    content: bytes,
    media_type: str,
    headers: Mapping[str, str] | None = None,
) -> Response:
    """The answer to a GET, or 304 if the client has it. Release, build and URL together fix an answer."""
    identity = f"{VERSION} {snapshot.version} {request.scope['path']}?".encode(errors="replace")
    tag = f'"{hashlib.sha256(identity + request.scope["query_string"]).hexdigest()[:32]}"'
    sent = {**_HEADERS, "etag": tag, "x-dataset-version": snapshot.version, **(headers or {})}
    known = request.headers.get("if-none-match")
    if known and {tag, "*"} & {each.strip().removeprefix("W/") for each in known.split(",")}:
        return Response(status_code=304, headers=sent)
    return Response(content, media_type=media_type, headers=sent)


def single_values(pairs: list[tuple[str, str]], valid: Collection[str]) -> dict[str, str]:
    """Parameters that may each be given once."""
    values = {}
    for key, value in pairs:
        name = pick(key, valid, "parameter", key)
        if name in values:
            raise invalid(key, "it is given more than once", "Give it once.")
        if not value.strip():
            raise invalid(key, "it is empty", "Give a value, or leave the parameter out.")
        values[name] = value
    return values


def problem(
    status: int,
    detail: str,
    remedy: str,
    parameter: str | None = None,
    headers: Mapping[str, str] | None = None,
    gap: str | None = None,
) -> Response:
    """An error as RFC 9457 problem details."""
    document = {
        "title": HTTPStatus(status).phrase,
        "status": status,
        "detail": detail,
        "remedy": remedy,
        "parameter": parameter,
        **({"gap": gap} if gap else {}),
    }
    return Response(encode(document), status, {**_HEADERS, **(headers or {})}, PROBLEM)


def not_found(error: ParameterError) -> Response:
    return problem(404, error.cause, error.remedy, error.parameter)


async def explain_error(request: Request, error: Exception) -> Response:
    if isinstance(error, UsageError):
        parameter, gap = getattr(error, "parameter", None), getattr(error, "gap", None)
        return problem(400, error.cause, error.remedy, parameter, gap=gap)
    if isinstance(error, BrakeTablesError):
        # The request is sound, but the dataset lacks what it needs. The folder is not the client's business.
        return problem(409, error.cause, error.remedy)
    if isinstance(error, HTTPException):
        detail = f"{request.method} {quoted(request.scope['path'])}: {error.detail}"
        return problem(error.status_code, detail, _REMEDIES.get(error.status_code, ""), headers=error.headers)
    return problem(500, "the service failed", "Its log has the cause.")
