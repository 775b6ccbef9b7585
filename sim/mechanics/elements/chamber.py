"""A volume of air or liquid: a cylinder with a piston, or a tank."""

from __future__ import annotations

from collections.abc import Iterator
from math import pi
from typing import Literal, Self

from pydantic import model_validator

from sim.display import show
from sim.errors import InputError
from sim.inputs.fields import Area, Length, Pressure, Temperature, Volume, field
from sim.mechanics.context import ElementContext
from sim.mechanics.elements.base import Directed, Review
from sim.mechanics.fluids.air import AirColumn
from sim.mechanics.fluids.liquid import CAVITATION, LiquidColumn
from sim.mechanics.fluids.vessel import AMBIENT_PRESSURE, AMBIENT_TEMPERATURE, Fluid, Vessel
from sim.mechanics.system import EventRecord
from sim.symbolic.expr import Value, log

_EMPTY = 1e-6  # of its volume at the start: the pressure has no bound at zero, so no step would get right up to it


class Chamber(Directed):
    """Air or liquid behind a piston, or in a tank. Its pressure above that of the outside drives the measure up."""

    type: Literal["chamber"] = "chamber"
    bore: Length | None = field(None, "The piston's diameter", gt=0)
    area: Area | None = field(None, "The piston's area, in place of `bore`", gt=0)
    length: Length | None = field(None, "Of the column, where the measure is 0")
    volume: Volume | None = field(None, "Of a tank. With a piston: any further volume, as of a hose", ge=0)
    fluid: Fluid = field("air", '"air", or a liquid as { bulk_modulus, density }')
    pressure: Pressure = field(AMBIENT_PRESSURE, "At the start. It is absolute: add 1 atm to a gauge's reading", gt=0)
    temperature: Temperature = field(AMBIENT_TEMPERATURE, "At the start", gt=0)

    @property
    def is_tank(self) -> bool:
        return not (self.between or self.on)

    @model_validator(mode="after")
    def _acts_somewhere(self) -> Self:
        if self.is_tank:
            if self._given("bore", "area", "length", "direction"):
                problem = "is missing: name the two parts that it pushes apart. A tank has only `volume`"
                raise InputError(problem, "between")
            if not self.volume:
                raise InputError("give a volume for a tank, or `between`, `bore` and `length` for a cylinder", "volume")
            return self
        self._exactly_one("between", "on")
        self._exactly_one("bore", "area")
        if not self._given("length", "volume"):
            raise InputError("is missing: give the length of the column where the measure is 0", "length")
        return self

    def piston_area(self) -> Value:
        """Zero for a tank."""
        return pi / 4 * self.bore * self.bore if self.bore else self.area or 0.0

    def declare(self, context: ElementContext) -> None:
        area, travel = self.piston_area(), 0.0 if self.is_tank else self._travel(context)
        first_travel = 0.0 if self.is_tank else context.as_assembled(travel)
        first_volume = (self.volume or 0.0) + area * ((self.length or 0.0) + first_travel)
        growth = area * (travel - first_travel)
        volume = first_volume + growth
        if not self.is_tank:
            remedy = "The column is `length` plus the measure, the second part's position less the first's"
            context.require(first_volume, "length", f"leaves the chamber no volume at the start. {remedy}")
            fault = "its volume has fallen to zero. Give it a greater `length`, or a contact that stops the piston"
            record = EventRecord(context.owner, "empty", fault=fault)
            context.switch(log(volume / first_volume / _EMPTY), {}, [record])

        start = Vessel(None if self.fluid == "air" else self.fluid, self.pressure, self.temperature)
        others = context.layout.elements.values()
        sealed = not any(each.type == "orifice" and context.owner in each.between for each in others)
        contents = (LiquidColumn if start.liquid else AirColumn)(context, start, first_volume, growth, sealed)
        contents.offer(context)

        force = (contents.pressure - AMBIENT_PRESSURE) * area
        if not self.is_tank:
            gross = start.liquid.bulk_modulus if start.liquid else AMBIENT_PRESSURE
            context.load(context.rate(travel), force, gross=gross * area)
        context.signal("pressure", contents.pressure, "Pa")
        context.signal("temperature", contents.temperature, "K")
        context.signal("volume", volume, "m^3")
        context.signal("force", force, "N")

    def _travel(self, context: ElementContext) -> Value:
        measure = self.measure(context)
        if measure.angular:
            problem = "names something that turns, and a piston slides; name two masses, two points or a slider"
            raise InputError(problem, "between" if self.between else "on")
        return measure.value

    def warnings(self, review: Review) -> Iterator[str]:
        if self.fluid != "air" and len(times := review.events(CAVITATION)["time"]):
            yield (
                f"The liquid would cavitate, first at {show(times[0], 's')}. Cavitation is left out, so the pressure "
                "falls on below the vapour pressure, and the results are wrong from there. Widen the port that feeds "
                "it, raise the pressure behind that port, or add a one-way orifice from the outside."
            )
