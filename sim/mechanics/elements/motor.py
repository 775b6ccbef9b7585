"""A motor: it prescribes a motion, or gives a torque that depends on its speed."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from math import tau
from typing import Annotated, Literal, Self

from pydantic import model_validator

from sim.curves.curve import Curve, polyline
from sim.curves.tables import AT_REST, TableSpline, columns, table_spline
from sim.errors import InputError
from sim.inputs.fields import Angle, Declared, Formula, Frequency, Load, Number, Rate, Time, Travel, Unit, field
from sim.mechanics.context import ElementContext
from sim.mechanics.elements.base import Active, Directed, Review, active_field
from sim.mechanics.elements.formula_motion import formula_speed, formula_travel
from sim.mechanics.elements.jumps import impact_warnings, record_impacts
from sim.mechanics.elements.nameplates import Induction, Universal
from sim.mechanics.formulas.reading import Activation
from sim.mechanics.geometry import Measure
from sim.mechanics.piecewise import Guided
from sim.mechanics.system import Constraint
from sim.symbolic.expr import Value, select, sin

_ROUNDING = 1e-9  # of its range: a table that ends this near to 0 returns to its start

VaryingRate = Annotated[float, Unit("m/s", angular="rad/s", varies="time")]
VaryingTravel = Annotated[float, Unit("m", angular="rad", varies="time")]


class Oscillation(Declared):
    """Travel as amplitude * sin(2 pi frequency t + phase), less its value at the start."""

    amplitude: Travel = field(help="Half the range")
    frequency: Frequency = field(help="Cycles per unit of time", gt=0)
    phase: Angle = field(0.0, "At the start; -90 deg starts from rest at the low end")


class Course(Declared):
    """Travel from the start through rows of [time, travel]. After the last row the motor stands."""

    over_time: tuple[tuple[Time, Travel], ...] = field(help="Rows, the first of them [0, 0]")
    smooth: bool = field(
        True, "Splines from rest to rest, with a dwell between equal rows; false gives straight lines, with impacts"
    )
    repeat: bool = field(False, "Go on from the last row as from the first")
    at_repeat: Literal["rest", "moving"] | None = field(
        None, "How a spline passes from its last row to its first; by default at rest if it advances, else moving"
    )
    smoothing: Travel | None = field(
        None, "For measured rows: follow the smoothest curve within this travel of them, such as half a digit", ge=0
    )

    @model_validator(mode="after")
    def _usable(self) -> Self:
        if self.at_repeat and not (self.repeat and self.smooth):
            raise InputError("goes only with a smooth table that has repeat = true; leave it out", "at_repeat")
        if self.smoothing and not self.smooth:
            raise InputError("does not go with smooth = false; leave out one of the two", "smoothing")
        self.curve()
        if self.over_time[0] != (0, 0):
            raise InputError("the first row must be [0, 0]: travel counts from the start", "over_time")
        return self

    def spline(self) -> TableSpline:
        travels = [travel for _, travel in self.over_time]
        returns = bool(travels) and abs(travels[-1]) <= _ROUNDING * max(map(abs, travels))
        moving = self.repeat and (self.at_repeat == "moving" if self.at_repeat else returns)
        return table_spline(self.over_time, "joined" if moving else AT_REST, self.smoothing or 0.0)

    def curve(self) -> Curve:
        times, travels = columns(self.over_time)
        if self.smooth:
            curve = self.spline().curve
            powers = curve.powers.copy()
            powers[:, 0] -= powers[0, 0]  # smoothing may have moved the first row, from which travel counts
            return replace(curve, powers=powers, periodic=self.repeat, gain=travels[-1] if self.repeat else 0.0)
        if len(set(times)) < len(times):
            raise InputError("a motor cannot jump; give each time once", "over_time")
        lines = polyline(times, travels, self.repeat)
        return Curve(lines.breaks, lines.powers, lines.waves, self.repeat, travels[-1] if self.repeat else 0.0)


class Motor(Directed):
    """A motor with a set speed, a set motion, or a torque-speed curve under which it slows with the load."""

    type: Literal["motor"] = "motor"
    speed: VaryingRate | None = field(None, "The speed that it holds, whatever the load; it may be a formula of time")
    ramp_time: Time = field(0.0, "The time in which it comes up to `speed` from rest, at a steady rate", ge=0)
    motion: Oscillation | Course | VaryingTravel | None = field(
        None, "The motion that it follows, whatever the load: a sine, rows, or its travel as a formula of time"
    )
    curve: tuple[tuple[Rate, Load], ...] | None = field(
        None, "Rows of [speed, torque] at its own shaft, joined by straight lines; the end values hold beyond"
    )
    induction: Induction | None = field(None, "An induction motor's nameplate")
    universal: Universal | None = field(None, "A universal (series) motor's nameplate")
    ratio: Number = field(1.0, "With a curve or nameplate: its own speed over the measure's, by a lossless gear")
    inertia: Annotated[float, Unit("kg", angular="kg*m^2")] = field(0.0, "Of its rotor, at its own shaft", ge=0)
    active: Active = active_field()

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        self._exactly_one("speed", "motion", "curve", "induction", "universal")
        if self.ramp_time and not isinstance(self.speed, float):
            raise InputError("goes only with `speed`, and not with a formula of time; leave it out", "ramp_time")
        if isinstance(self.motion, float):
            remedy = 'give a table, or a formula such as "=step(time, 0, 0, 1 s, 20 mm)"; to hold still, give speed = 0'
            raise InputError(f"must change with time; {remedy}", "motion")
        if not self.ratio or (self.ratio != 1 and self._given("speed", "motion")):
            raise InputError("must not be 0, and goes only with a curve or a nameplate", "ratio")
        self.curves()
        return self

    def curves(self) -> dict[str, Curve]:
        if self.curve is not None:
            try:
                return {"torque": polyline(*columns(self.curve))}
            except InputError as error:
                raise error.within("curve") from None
        return {"travel": self.motion.curve()} if isinstance(self.motion, Course) else {}

    def declare(self, context: ElementContext) -> None:
        measure = self.measure(context)
        start, rate, units = context.at_start(measure.value), context.rate(measure.value), measure.units
        impulse: Value = 0.0
        active = context.activation(self.active)
        if self._given("speed", "motion") and (self.active or isinstance(self.speed, Formula)):
            constraint = self._hold_speed(context, measure, active)
            torque, impulse = constraint.reaction, constraint.impulse
        elif self._given("speed", "motion"):
            travel = self._travel(context, measure)
            constraint = context.constrain(measure.value - start - travel.value, drives=True)
            record_impacts(context, travel, constraint)
            torque, impulse = constraint.reaction, constraint.impulse
        else:
            torque = active.flag * self.ratio * self._torque(context, measure, self.ratio * rate)
            context.load(rate, torque)
            context.pin_at_start(measure.value - start, self._top_speed() / self.ratio)
        if self.inertia:
            rotor = context.system.coordinate(context.owner, self.inertia * self.ratio**2, start, measure.angular)
            context.constrain(rotor.position - measure.value)
        if measure.angular and self.motion is None and self.speed != 0:
            context.system.cycles.append(measure.value - start)
        context.supply(torque * rate)
        context.signal(units.force_name, torque, units.force, impulse)
        context.signal(units.velocity_name, rate, units.velocity)
        context.signal("power", torque * rate, "W", impulse * context.mean_in_impact(rate))

    def warnings(self, review: Review) -> Iterator[str]:
        if isinstance(self.motion, Course) and self.motion.smooth:
            yield from self.motion.spline().warnings(("s", review.units.position))
        elif isinstance(self.motion, Course):
            yield from impact_warnings(review, "For finite forces, leave out `smooth = false`.")
        elif isinstance(self.motion or self.speed, Formula):
            yield from impact_warnings(review, "For finite forces, round the corner with step().")

    def _hold_speed(self, context: ElementContext, measure: Measure, active: Activation) -> Constraint:
        """Where the travel is not known beforehand, the speed is held. Being switched on is an impact."""
        if isinstance(self.speed, Formula):
            speed = formula_speed(context, self.speed)
        else:
            travel = self._travel(context, measure)
            speed = travel._replace(value=context.rate(travel.value))
        slip = context.rate(measure.value) - speed.value
        constraint = context.constrain(None, slip, active=active.flag, in_impact=active.flag, drives=True)
        record_impacts(context, speed._replace(jump=active.flag * speed.jump), constraint)
        context.pin_at_start(measure.value - context.at_start(measure.value))
        if self.active:
            active.starts_off = active.on.impacts = True
            active.on.records.append(context.record("on", speed=abs(slip)))
        return constraint

    def _travel(self, context: ElementContext, measure: Measure) -> Guided:
        if isinstance(self.motion, Formula):
            return formula_travel(context, self.motion, measure)
        if not isinstance(self.motion, Course):
            return Guided(self._formula(context), jump=0.0)
        system = context.system
        driven = {system.coordinates[index].velocity for index in system.jacobian(context.rate(measure.value))}
        under_way = any(given.wanted and given.actual in driven for given in system.givens)
        return context.curves["travel"].guide(context, context.time, from_rest=not under_way)

    def _formula(self, context: ElementContext) -> Value:
        time, motion = context.time, self.motion
        if isinstance(motion, Oscillation):
            angle = tau * motion.frequency * time
            context.system.cycles.append(angle)
            return motion.amplitude * (sin(angle + motion.phase) - sin(motion.phase))
        if not self.ramp_time:
            return self.speed * time
        ramping = context.positive(self.ramp_time - time)
        return self.speed * select(ramping, 0.5 / self.ramp_time * time * time, time - 0.5 * self.ramp_time)

    def _top_speed(self) -> Value:
        if self.curve:
            return self.curve[-1][0]
        return self.induction.synchronous_speed if self.induction else self.universal and self.universal.no_load_speed

    def _torque(self, context: ElementContext, measure: Measure, speed: Value) -> Value:
        nameplate = self.induction or self.universal
        if nameplate is None:
            return context.curves["torque"].follow(context, speed)
        if not measure.angular:
            raise InputError("a motor with a nameplate must act on an angle", self._given("between", "on")[0])
        return nameplate.torque(context, speed)
