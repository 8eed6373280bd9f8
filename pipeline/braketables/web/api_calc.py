"""Routes for the calculators."""

from collections.abc import Callable
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response

from braketables import calc
from braketables.calc.methods.rigging import example_text
from braketables.calc.parameters import parameters_of
from braketables.errors import InputError
from braketables.query.names import ParameterError, pick
from braketables.read.decode import decode
from braketables.web.api_replies import JSON, MAX_BODY_BYTES, encode, not_found, problem, reply, single_values

CALCULATORS: dict[str, Callable[..., calc.Result]] = {
    name.replace("_", "-"): getattr(calc, name) for name in calc.CALCULATORS
}


def _arguments(request: Request, calculator: Callable[..., calc.Result]) -> dict[str, Any]:
    """Only described parameters get through, so a request can never name a file or a folder."""
    described = parameters_of(calculator)
    required = {name: None for name, each in described.items() if each.required}
    return required | single_values(request.query_params.multi_items(), described)


async def _get(request: Request, name: str) -> Response:
    snapshot = await request.app.state.data.current()
    arguments = _arguments(request, CALCULATORS[name])
    if name == "rigging":
        arguments["text"] = example_text()
    return reply(request, snapshot, encode(CALCULATORS[name](**arguments, data=snapshot).to_dict()), JSON)


async def calculate(request: Request) -> Response:
    try:
        name = pick(request.path_params["name"], CALCULATORS, "calculator", "calculator")
    except ParameterError as error:
        return not_found(error)
    return await _get(request, name)


async def rigging(request: Request) -> Response:
    """The vehicle in the body of a POST, or the example for a GET."""
    if request.method != "POST":
        return await _get(request, "rigging")
    snapshot = await request.app.state.data.current()
    arguments, body = _arguments(request, calc.rigging), b""
    try:
        async for part in request.stream():
            body += part
            if len(body) > MAX_BODY_BYTES:
                return problem(
                    413, f"body: larger than {MAX_BODY_BYTES} bytes", "Send one vehicle's TOML.", "body"
                )
        result = await run_in_threadpool(calc.rigging, text=decode(body, "body"), **arguments, data=snapshot)
    except ClientDisconnect:
        return problem(400, "body: cut short", "Send it again.", "body")
    except InputError as error:
        place = "body" if error.line is None else f"body, line {error.line}"
        return problem(400, f"{place}: {error.cause}", error.remedy, "body")
    return Response(
        encode(result.to_dict()), media_type=JSON, headers={"x-dataset-version": snapshot.version}
    )
