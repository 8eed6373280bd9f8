"""The TOML file that describes a vehicle's brake rigging."""

from functools import partial
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, Field, model_validator

from braketables.calc.parameters import Measure, cylinder_pressure
from braketables.query.names import ParameterError, suggest

PISTON = "piston"


def _read(measure: Measure, value: object) -> float:
    try:
        return measure.read(value, "value")
    except ParameterError as error:
        raise ValueError(f"{error.cause.removeprefix('value: ')}. {error.remedy}") from None


def _as(measure: Measure) -> Any:
    return BeforeValidator(partial(_read, measure))


Force = Annotated[float, _as(Measure("Force", "kgf"))]
Loss = Annotated[float, _as(Measure("Force or weight", "kgf", least=0))]
Length = Annotated[float, _as(Measure("Length", "mm"))]
Place = Annotated[float, _as(Measure("Place along the vehicle", "mm", least=-1e9))]
Share = Annotated[float, _as(Measure("Share", most=1))]
Name = Annotated[str, Field(min_length=1, max_length=80)]


def _unique(names: list[str], what: str) -> None:
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise ValueError(f"there is more than one {what} named {twice!r}")


def _known(name: str, names: list[str], what: str) -> None:
    if name not in names:
        raise ValueError(f"{what} is {name!r}, which is not among those before it. {suggest(name, names)}")


class Case(BaseModel):
    """One way of braking: a piston force, or a cylinder whose force is in the dataset."""

    name: Name
    piston_force: Force | None = None
    cylinder: Annotated[float, _as(Measure("Cylinder", "inch"))] | None = None
    pressure: Annotated[float, _as(cylinder_pressure("Pressure"))] | None = None
    stroke: Annotated[float, _as(Measure("Stroke", "mm", least=0))] | None = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        looked_up = [each is not None for each in (self.cylinder, self.pressure, self.stroke)]
        if any(looked_up) if self.piston_force else not all(looked_up):
            raise ValueError("give either piston_force, or cylinder, pressure and stroke")
        return self


class Lever(BaseModel):
    """force = efficiency × (driving force × arms[0] / arms[1] − less)."""

    name: Name
    driven_by: Name | None = None
    arms: tuple[Length, Length]
    efficiency: Share = 1
    less: Loss = 0
    blocks: int = Field(0, ge=0, le=1000, strict=True)
    axles: list[Name] = []


class Axle(BaseModel):
    name: Name
    tare: Force
    wear: Loss = 0
    share: Share | None = None


class HandBrake(BaseModel):
    force: Force
    wheel_radius: Length
    screw_pitch: Length
    gear_efficiency: Share = 1
    levers: list[tuple[Length, Length]] = Field([], max_length=10)
    acts_on: Name


class Bogie(BaseModel):
    name: Name
    centre: Place | None = None
    block_area: Annotated[float, _as(Measure("Area", "cm2"))] | None = None
    case: list[Case] = Field(min_length=1, max_length=20)
    lever: list[Lever] = Field(min_length=1, max_length=100)
    axle: list[Axle] = Field([], max_length=20)
    hand_brake: HandBrake | None = None

    @model_validator(mode="after")
    def _linked(self) -> Self:
        earlier = [PISTON]
        axles = [axle.name for axle in self.axle]
        for lever in self.lever:
            lever.driven_by = lever.driven_by or earlier[-1]
            _known(lever.driven_by, earlier, f"driven_by of {lever.name}")
            _unique(lever.axles, f"axle of {lever.name}")
            for axle in lever.axles:
                _known(axle, axles, f"an axle of {lever.name}")
            earlier.append(lever.name)
        _unique(earlier, "lever")
        _unique(axles, "axle")
        _unique([case.name for case in self.case], "case")
        if not any(lever.blocks for lever in self.lever):
            raise ValueError("no lever has blocks; give the number of blocks where a chain ends")
        if self.hand_brake:
            _known(self.hand_brake.acts_on, earlier, "acts_on of the hand brake")
        shares = [axle.share for axle in self.axle if axle.share is not None]
        if shares and (len(shares) < len(axles) or abs(sum(shares) - 1) > 0.005):
            raise ValueError("give every axle a share, adding up to 1, or none for equal shares")
        return self


class Removable(BaseModel):
    """Water, fuel and the like, which the least tare is reckoned without."""

    name: Name
    weight: Force
    at: Place


class Vehicle(BaseModel):
    name: Name = "Vehicle"
    notes: list[Annotated[str, Field(max_length=400)]] = Field([], max_length=20)
    tare: Force | None = None
    gross: Force | None = None
    removable: list[Removable] = Field([], max_length=50)
    bogie: list[Bogie] = Field(min_length=1, max_length=10)

    @model_validator(mode="after")
    def _weighable(self) -> Self:
        _unique([bogie.name for bogie in self.bogie], "bogie")
        centres = {bogie.centre for bogie in self.bogie if bogie.centre is not None and bogie.axle}
        if self.removable and not (len(self.bogie) == len(centres) == 2 and max(centres) - min(centres) >= 1):
            raise ValueError("removable weights need two bogies, each with its axles and a centre of its own")
        return self
