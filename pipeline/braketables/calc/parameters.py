"""A calculator's parameters are described once, in its signature; flags and routes are made from that."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any, SupportsFloat, get_args, get_origin

from braketables.query.names import invalid, quoted
from braketables.query.units import convert, split_quantity

# A number in the parameter's own unit, a text such as "3,6 at", or a Pint quantity.
Amount = SupportsFloat | str

# Within these magnitudes no formula overflows.
_SMALLEST, _LARGEST = 1e-6, 1e9


@dataclass(frozen=True)
class About:
    """Describes a parameter that is a text or a flag."""

    description: str

    @property
    def help(self) -> str:
        return f"{self.description}."


@dataclass(frozen=True)
class Measure(About):
    """Describes a quantity, which is positive unless `least` allows less.

    `bare` is the range in which a number without a unit is believable as one in `unit`.
    """

    unit: str = ""
    least: float | None = None
    most: float = _LARGEST
    bare: tuple[float, float] = (-_LARGEST, _LARGEST)
    whole: bool = False

    @property
    def help(self) -> str:
        return f"{self.description} (default unit: {self.unit})." if self.unit else f"{self.description}."

    def read(self, value: object, parameter: str) -> float:
        """`value` in this measure's unit, held to its range."""
        bare, written = split_quantity(value, self.unit, parameter, self.most)
        number = convert(bare, written, self.unit, parameter)
        least = _SMALLEST if self.least is None else self.least
        if not least <= number <= self.most or 0 < abs(number) < _SMALLEST:
            lower = "above 0" if self.least is None else f"from {self.least:g}"
            upper = f" up to {self.most:g} {self.unit}".rstrip()
            raise invalid(parameter, f"{quoted(value)} is out of range", f"Give a value {lower}{upper}.")
        if self.whole and not number.is_integer():
            raise invalid(parameter, f"{quoted(value)} is not a whole number", "Give a count, such as 2.")
        if not written and number and not self.bare[0] <= number <= self.bare[1]:
            cause = f"{quoted(value)} has no unit, and is unlikely to be meant in {self.unit}"
            raise invalid(parameter, cause, f"Write the unit too, as in {number:g}{self.unit}.")
        return number


def weight(description: str, unit: str = "kg", *, least: float | None = None) -> Measure:
    """A vehicle's weight, where a bare number that suits the other of kg and t is refused."""
    return Measure(description, unit, least, bare=(500, _LARGEST) if unit == "kg" else (0, 500))


def percentage(description: str) -> Measure:
    return Measure(description, "%", most=1000, bare=(2, 1000))


def cylinder_pressure(description: str, unit: str = "kgf/cm2") -> Measure:
    return Measure(description, unit, most=1000, bare=(0, 30))


Untrusted = Annotated[bool, About("Also use values that are not trusted")]
Extrapolate = Annotated[bool, About("Go beyond the range of the data, and say so")]


@dataclass(frozen=True)
class Parameter:
    name: str
    about: About
    is_flag: bool
    required: bool
    default: Any


@cache
def parameters_of(calculator: Callable[..., Any]) -> dict[str, Parameter]:
    """The described parameters of a calculator, in the order of its signature."""
    found = {}
    for name, each in inspect.signature(calculator).parameters.items():
        if get_origin(each.annotation) is Annotated:
            kind, about = get_args(each.annotation)
            required = each.default is each.empty
            found[name] = Parameter(name, about, kind is bool, required, None if required else each.default)
    return found
