"""`braketables calc`. Each calculator's flags are made from its signature."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from braketables import calc
from braketables.calc.examples import EXAMPLES
from braketables.calc.parameters import Measure, Parameter, parameters_of
from braketables.calc.result import Result
from braketables.cli.output import DataOption, Format, FormatOption, print_json, print_rows
from braketables.errors import UsageError
from braketables.query.names import ParameterError
from braketables.terminal import print_text

command = typer.Typer(
    no_args_is_help=True,
    help="Calculate forces, ratios and distances, with the steps and the cells used.\n\n"
    "Example: braketables calc piston-force --cylinder 14 --pressure 3.6kgf/cm2 --stroke 120mm",
)


def _flag(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _print(result: Result, format: Format) -> None:
    document = result.to_dict()
    if format is Format.JSON:
        print_json(document)
    elif format is Format.CSV:
        print_rows([document], list(document), format)
    else:
        print_text(f"{result}\n")


def _option(parameter: Parameter) -> inspect.Parameter:
    metavar = None if parameter.is_flag else "VALUE" if isinstance(parameter.about, Measure) else "TEXT"
    option = typer.Option(_flag(parameter.name), help=parameter.about.help, metavar=metavar)
    kind: Any = bool if parameter.is_flag else str | None
    default = inspect.Parameter.empty if parameter.required else parameter.default
    return inspect.Parameter(
        parameter.name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=Annotated[kind, option]
    )


def _add(name: str, calculator: Callable[..., Result]) -> None:
    described = parameters_of(calculator)

    def run(*, format: FormatOption = Format.TABLE, data: DataOption = None, **arguments: Any) -> None:
        try:
            _print(calculator(**arguments, data=data), format)
        except ParameterError as error:
            raise error.respelt({each: _flag(each) for each in described}) from None

    shared = list(inspect.signature(run).parameters.values())[:-1]
    run.__signature__ = inspect.Signature([*map(_option, described.values()), *shared])  # type: ignore[attr-defined]
    example = " ".join(f"{_flag(key)} {value}" for key, value in EXAMPLES[name].items())
    summary = (calculator.__doc__ or "").splitlines()[0]
    spelt = name.replace("_", "-")
    command.command(spelt, help=f"{summary}\n\nExample: braketables calc {spelt} {example}")(run)


for _name in EXAMPLES:
    _add(_name, getattr(calc, _name))


@command.command()
def rigging(
    file: Annotated[Path | None, typer.Argument(metavar="[FILE]", help="The vehicle, in TOML.")] = None,
    example: Annotated[bool, typer.Option("--example", help="Calculate the Danish railcar.")] = False,
    template: Annotated[
        bool, typer.Option("--template", help="Print the railcar's file, to adapt it.")
    ] = False,
    untrusted: Annotated[
        bool, typer.Option("--untrusted", help="Also use values that are not trusted.")
    ] = False,
    extrapolate: Annotated[
        bool, typer.Option("--extrapolate", help="Go beyond the range of the data.")
    ] = False,
    format: FormatOption = Format.TABLE,
    data: DataOption = None,
) -> None:
    """Block forces, block pressure and braking percentage of a chain of levers.

    Example: braketables calc rigging --template > railcar.toml; braketables calc rigging railcar.toml
    """
    from braketables.calc.methods.rigging import example_text

    if (file is not None) + example + template != 1:
        raise UsageError(
            "give one of FILE, --example and --template", "--template prints a file to start from."
        )
    if template:
        print_text(example_text())
        return
    text = example_text() if example else None
    _print(calc.rigging(file, text=text, untrusted=untrusted, extrapolate=extrapolate, data=data), format)
