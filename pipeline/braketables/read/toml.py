"""Reads a TOML file into a Pydantic model, and reports what is wrong with it by line."""

import re
import tomllib
from collections.abc import Iterator
from difflib import get_close_matches
from os import PathLike
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from braketables.errors import InputError
from braketables.read.decode import read_text
from braketables.read.toml_lines import Location, line_of

__all__ = ["line_of", "parse_toml", "read_toml"]

Model = TypeVar("Model", bound=BaseModel)

_SYNTAX_PLACE = re.compile(r" \(at (?:line (\d+), column \d+|end of document)\)$")
_SYNTAX_HINTS = (
    (re.compile("\u00a0"), "The line holds a no-break space; type an ordinary one."),
    (re.compile("[“”„‘’]"), 'Use straight quotes ("), not curly ones.'),
    (re.compile(r"=\s*-?\d+,\d+\s*(#.*)?$"), "Write numbers with a decimal point: 3.1, not 3,1."),
    (re.compile(r'"[^"]*\\'), "Write paths with /, and put text that holds \\ in 'single quotes'."),
    (re.compile(r"=\s*(True|False|TRUE|FALSE)\b"), "Write true and false in lower case."),
)
_SYNTAX_REMEDY = 'Write each key once, as key = value, with text in "quotes" and every bracket closed.'
_EXPECTED = {
    "string": 'text in "quotes"',
    "int": "a whole number",
    "float": "a number with a decimal point, such as 3.1",
    "bool": "true or false",
    "list": "a list in [brackets]",
    "tuple": "a list in [brackets]",
    "dict": "a table of keys",
    "model": "a table of keys",
}


def read_toml(path: str | PathLike[str], model: type[Model]) -> Model:
    """The file as a `model`. Any fault, an unknown key too, is an InputError with line and remedy."""
    return parse_toml(read_text(path), model, path)


def parse_toml(text: str, model: type[Model], file: str | PathLike[str]) -> Model:
    """As `read_toml`, for a caller that keeps the text to pass to `line_of`."""
    try:
        data = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise _syntax_error(str(error), text, file) from None
    except (RecursionError, ValueError):
        raise InputError("a value is nested too deeply or too long", _SYNTAX_REMEDY, file) from None
    try:
        return model.model_validate(data, extra="forbid")
    except ValidationError as error:
        # A misspelt key is also a missing one; the misspelling is the cause.
        fault = min(error.errors(), key=lambda fault: fault["type"] != "extra_forbidden")
        location = _location_in(data, fault["loc"])
        cause, remedy = _explain(fault, location, model)
        raise InputError(cause, remedy, file, line_of(text, location) or 1) from None


def _syntax_error(message: str, text: str, file: str | PathLike[str]) -> InputError:
    lines = text.rstrip("\n").split("\n")
    place = _SYNTAX_PLACE.search(message)
    line = min(int(place[1]), len(lines)) if place and place[1] else len(lines)
    remedy = next((hint for sign, hint in _SYNTAX_HINTS if sign.search(lines[line - 1])), _SYNTAX_REMEDY)
    return InputError(f"not valid TOML: {_SYNTAX_PLACE.sub('', message)}", remedy, file, line)


def _location_in(data: Any, path: Location) -> Location:
    """Pydantic's path without the steps that are not in the file, such as the members of a union."""
    location: list[str | int] = []
    for place, step in enumerate(path):
        # A tagged union puts its tag after the list index; the entry may have a key of that name too.
        after_index = place > 0 and isinstance(path[place - 1], int)
        if after_index and place + 1 < len(path) and isinstance(data, dict) and step in data.values():
            continue
        in_list = isinstance(data, list) and isinstance(step, int) and step < len(data)
        if in_list or (isinstance(data, dict) and step in data):
            location.append(step)
            data = data[step]
    return tuple(location)


def _explain(fault: ErrorDetails, location: Location, model: type[BaseModel]) -> tuple[str, str]:
    kind, context = fault["type"], fault.get("ctx", {})
    key = next((f"'{step}'" for step in reversed(location) if isinstance(step, str)), "the file")
    if kind == "extra_forbidden":
        return f"unknown key {key}", _suggest(str(location[-1]), _keys_at(model, location[:-1]))
    if kind == "missing" and isinstance(name := fault["loc"][-1], str):
        within = f" from {key}" if location else ""
        return f"the key '{name}' is missing{within}", f"Add a line {name} = ..."
    if kind in ("value_error", "assertion_error"):
        cause = str(context.get("error", fault["msg"]))
        return (f"{key}: {cause}" if location else cause), "Correct the entry that starts on this line."
    given = f"{fault['input']!r:.60}"
    if kind == "literal_error" and location == ("format",):
        remedy = f"This release reads format {context['expected']}. If a newer one wrote the file, upgrade."
        return f"unknown format {given}", remedy
    if kind in ("literal_error", "enum"):
        choices = re.findall(r"'([^']*)'", context["expected"]) or [context["expected"]]
        return f"{key} cannot be {given}", _suggest(str(fault["input"]), choices)
    expected = _EXPECTED.get(kind.split("_")[0])
    if expected and kind.endswith(("_type", "_parsing", "_from_float")):
        return f"{key} has the wrong type: {given}", f"Write {expected}."
    return f"{key} cannot be {given}", f"{fault['msg']}."


def _suggest(word: str, choices: list[str]) -> str:
    by_lower_case = {choice.lower(): choice for choice in choices}
    nearest = get_close_matches(word.lower(), by_lower_case, n=1)
    question = f"Did you mean '{by_lower_case[nearest[0]]}'? " if nearest else ""
    return f"{question}Valid here: {', '.join(choices)}." if choices else "Remove it."


def _keys_at(model: type[BaseModel], location: Location) -> list[str]:
    models = [model]
    for step in location:
        inner = [
            found
            for outer in models
            for name, field in outer.model_fields.items()
            if step in (name, field.alias)
            for found in _models_in(field.annotation)
        ]
        # A list index or a key of a free table leaves the model as it is.
        models = inner or models
    return list(
        dict.fromkeys(field.alias or name for each in models for name, field in each.model_fields.items())
    )


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    arguments = get_args(annotation)
    for argument in arguments:
        yield from _models_in(argument)
    if not arguments and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
