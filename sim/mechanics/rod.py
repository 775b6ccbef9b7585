"""A rod as the user declares it, and the places along it at which its force is measured."""

from __future__ import annotations

import math
import re
from itertools import accumulate
from operator import mul
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import model_validator

from sim.display import show
from sim.errors import InputError
from sim.inputs import fields, limits
from sim.inputs.fields import Declared, Length, Number, Pressure, Stiffness, Unit, Velocity, field

ENDS = ("back", "front")

_STEEL = {"modulus": 210e9, "density": 7850.0}
_INTERVALS = 32  # between the stations. With 16, a peak where two waves cross can be missed by 12%; with 32, by 4%
_OWN_NAME = re.compile(r"back|front|(station|step)_\d+")
_ROUNDING = 1e-9  # of the length


class Section(Declared):
    """A part of a stepped rod."""

    length: Length = field(help="Along the rod", gt=0)
    diameter: Length = field(help="Of a solid round bar with the same area", gt=0)


class Station(NamedTuple):
    """A place at which the rod has the signal `NAME.force`."""

    name: str
    fraction: float
    """Of the length, from the back."""


class Rod(Declared):
    """An elastic rod along x that carries stress waves, or a spring that surges. Its ends are `back` and `front`."""

    type: Literal["rod"] = "rod"
    length: Length | None = field(None, "With `diameter`: a plain rod. A spring needs it only for gauges", gt=0)
    diameter: Length | None = field(None, "Of a solid round bar with the same area", gt=0)
    sections: tuple[Section, ...] | None = field(None, "A stepped rod, from the back to the front")
    modulus: Pressure = field("210 GPa", "Young's modulus", gt=0)
    density: Annotated[float, Unit("kg/m^3")] = field("7850 kg/m^3", "Of the material", gt=0)
    stiffness: Stiffness | None = field(None, "With `mass`: a spring that surges, from end to end", gt=0)
    mass: fields.Mass | None = field(None, "Of that spring", gt=0)
    position: Length | None = field(None, "Of both ends at the start; by default 0, or where a coupling puts it")
    velocity: Velocity | None = field(None, "Of the whole rod at the start; by default 0")
    modes: int | None = field(None, "How many; by default enough for what strikes it", ge=1, le=limits.ROD_MODES)
    damping_ratio: Number = field(0.0, "Of each mode, as a fraction of critical damping", ge=0, le=1)
    gauges: dict[str, Length] = field({}, "Places by name, from the back, that report force and stress")

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if self.stiffness or self.mass:
            self._check_form(("stiffness", "mass"), refused=("diameter", "sections", *_STEEL))
        elif self.sections is not None:
            self._check_form(("sections",), refused=("length", "diameter"))
            if not 1 <= len(self.sections) <= limits.ROD_SECTIONS:
                raise InputError(f"give 1 to {limits.ROD_SECTIONS} sections", "sections")
        else:
            self._check_form(("length", "diameter"), refused=())
        self._check_gauges()
        return self

    def _check_form(self, needed: tuple[str, ...], refused: tuple[str, ...]) -> None:
        for key in needed:
            if getattr(self, key) is None:
                forms = "`length` and `diameter`, or `sections`, or for a spring `stiffness` and `mass`"
                raise InputError(f"is missing; give {forms}", key)
        for key in refused:
            value = getattr(self, key)
            if value is not None and not (key in _STEEL and math.isclose(value, _STEEL[key])):
                raise InputError(f"does not go with `{needed[0]}`; leave it out", key)

    def _check_gauges(self) -> None:
        if len(self.gauges) > limits.ROD_GAUGES:
            raise InputError(f"there are more than {limits.ROD_GAUGES}; leave some out", "gauges")
        if self.gauges and self.is_spring and self.length is None:
            raise InputError("is missing; a spring needs it for its gauges", "length")
        for name, place in self.gauges.items():
            if not name or set(name) & set("./\\"):
                raise InputError(f"{name[:40]!r} is no name; use one with no dot or slash", "gauges")
            if _OWN_NAME.fullmatch(name):
                raise InputError("the rod has signals of its own by this name; choose another", f"gauges.{name}")
            if not 0 <= place <= self.span * (1 + _ROUNDING):
                problem = f"must lie on the rod, from 0 at its back to {show(self.span, 'm')} at its front"
                raise InputError(problem, f"gauges.{name}")

    @property
    def is_spring(self) -> bool:
        return self.stiffness is not None

    @property
    def lengths(self) -> list[float]:
        """Of each section. A spring that has no length counts as 1 m long, which changes no result."""
        return [each.length for each in self.sections] if self.sections else [self.length or 1.0]

    @property
    def areas(self) -> list[float]:
        """Of each section. A spring counts with 1 m², so that its stress is its force."""
        if self.is_spring:
            return [1.0]
        diameters = [each.diameter for each in self.sections] if self.sections else [self.diameter or 0.0]
        return [math.pi / 4 * diameter**2 for diameter in diameters]

    @property
    def span(self) -> float:
        return math.fsum(self.lengths)

    @property
    def whole_mass(self) -> float:
        return self.mass or self.density * math.fsum(map(mul, self.lengths, self.areas))

    @property
    def transit_time(self) -> float:
        """In which a wave runs from end to end."""
        if self.mass and self.stiffness:
            return math.sqrt(self.mass / self.stiffness)
        return self.span * math.sqrt(self.density / self.modulus)

    def impedance(self, end: str) -> float:
        """The force per unit of velocity in a wave at that end."""
        if self.is_spring:
            return self.whole_mass / self.transit_time
        return math.sqrt(self.density * self.modulus) * self.areas[0 if end == "back" else -1]

    def area_at(self, fraction: float) -> float:
        """At a step, the smaller of the two."""
        lengths, span = self.lengths, self.span
        pieces = zip(accumulate(lengths), lengths, self.areas, strict=True)
        near = _ROUNDING * span
        return min(area for end, length, area in pieces if end - length - near <= fraction * span <= end + near)

    def gauge_stations(self) -> list[Station]:
        return [Station(name, min(place / self.span, 1.0)) for name, place in self.gauges.items()]

    def stations(self) -> list[Station]:
        """The gauges, the ends, evenly spaced places between them, and each step in the section."""
        even = [Station(f"station_{k:02}", k / _INTERVALS) for k in range(1, _INTERVALS)]
        steps = [Station(f"step_{k}", end / self.span) for k, end in enumerate(accumulate(self.lengths[:-1]), 1)]
        return [*self.gauge_stations(), Station("back", 0.0), Station("front", 1.0), *even, *steps]

    def distinct_stations(self) -> list[Station]:
        """From the back to the front, with one for each place."""
        by_place = {round(each.fraction, 9): each for each in self.stations()}
        return [by_place[place] for place in sorted(by_place)]
