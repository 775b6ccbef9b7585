"""A force or torque from outside: constant, harmonic, from a table, or by a formula."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from math import tau
from typing import Annotated, Literal, Self

from pydantic import model_validator

from sim.curves.curve import Curve, polyline
from sim.curves.tables import TableSpline, columns, table_spline
from sim.errors import InputError
from sim.inputs.fields import Angle, Declared, Formula, Frequency, Load, Time, Travel, Unit, field
from sim.mechanics.context import ElementContext
from sim.mechanics.elements.base import Active, Directed, Review, active_field
from sim.mechanics.elements.formula_force import formula_force
from sim.symbolic.expr import Value, sin

VaryingLoad = Annotated[float, Unit("N", angular="N*m", varies="state")]


class Harmonic(Declared):
    """mean + amplitude * sin(2 pi frequency t + phase)."""

    amplitude: Load = field(help="Half the range")
    frequency: Frequency = field(help="Cycles per unit of time", gt=0)
    phase: Angle = field(0.0, "At the start; 90 deg makes it a cosine")
    mean: Load = field(0.0, "The value about which it swings")


class Table(Declared):
    """Straight lines through rows of [time or measure, force]. Beyond its ends, the end values hold."""

    over_time: tuple[tuple[Time, Load], ...] | None = field(None, "Rows; a time given twice makes a step")
    over_measure: tuple[tuple[Travel, Load], ...] | None = field(None, "Rows over the measure instead")
    repeat: bool = field(False, "Start again from the first row after the last")
    smoothing: Load | None = field(
        None, "For measured rows: follow the smoothest curve within this force of them, in place of the lines", ge=0
    )

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if (self.over_time is None) == (self.over_measure is None):
            raise InputError("give either over_time or over_measure", "over_time")
        self.curve()
        return self

    def curve(self) -> Curve:
        if self.smoothing:
            return replace(self.spline().curve, periodic=self.repeat)
        return polyline(*columns(self.over_time or self.over_measure or ()), periodic=self.repeat)

    def spline(self) -> TableSpline:
        return table_spline(self.over_time or self.over_measure or (), "free", self.smoothing or 0.0)


class Force(Directed):
    """A force or torque. Its work counts as put in, and is negative where it resists."""

    type: Literal["force"] = "force"
    value: VaryingLoad | Harmonic | Table = field(
        help="A constant, a formula of time and state, a harmonic or a table; positive drives the measure up"
    )
    active: Active = active_field()

    def curves(self) -> dict[str, Curve]:
        return {"value": self.value.curve()} if isinstance(self.value, Table) else {}

    def warnings(self, review: Review) -> Iterator[str]:
        table, units = self.value, review.units
        if isinstance(table, Table) and table.smoothing:
            yield from table.spline().warnings(("s" if table.over_time else units.position, units.force))

    def declare(self, context: ElementContext) -> None:
        measure = self.measure(context)
        rate = context.rate(measure.value)
        force: Value = self.value
        if isinstance(force, Harmonic):
            angle = tau * force.frequency * context.time
            context.system.cycles.append(angle)
            force = force.mean + force.amplitude * sin(angle + force.phase)
        elif isinstance(force, Table):
            force = context.curves["value"].follow(context, context.time if force.over_time else measure.value)
        active = context.activation(self.active).flag
        if isinstance(force, Formula):
            force = formula_force(context, force, rate, active)
        else:
            force = active * force
            context.load(rate, force)
        context.supply(force * rate)
        context.signal(measure.units.force_name, force, measure.units.force)
        context.signal("power", force * rate, "W")
