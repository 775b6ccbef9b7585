"""Spur gears tooth by tooth: friction on the flanks, and the oil of a gear motor or pump.

The flanks press along the line of action with a force n. Friction acts across it with f n, where f is the friction
coefficient with the sign of the sliding. On a gear of base radius r, whose flank has the radius of curvature
R, that is a torque n (r + f R). The constraint carries the follower's torque, so that
n = carried / (1 + f R2 / r2). What the driver gives beyond that is friction: f n (R1 - R2 r1 / r2).
"""

from __future__ import annotations

from math import pi, radians
from typing import Literal, NamedTuple, Self

from pydantic import model_validator

from sim.curves.spur import SpurPair
from sim.errors import InputError
from sim.inputs.fields import Angle, Length, Number, Pressure, Time, field
from sim.mechanics.context import ElementContext
from sim.mechanics.elements.couplings import Coupling
from sim.mechanics.geometry import Vector
from sim.mechanics.laws.coulomb import FrictionForce, Grip, coulomb_friction
from sim.symbolic.expr import Value, cos, less, maximum, node, select, sqrt, total

FEWEST_TEETH, MOST_TEETH = 4, 1000


class _Line(NamedTuple):
    """The line of action, and the pair of teeth that seals and carries on it."""

    bases: list[Value]
    """The base radii."""
    flanks: list[Value]
    """The radii of curvature at the contact."""
    place: Value
    """From the pitch point to the contact, negative in approach."""
    touching: Value


class Mesh(Coupling):
    """Two involute spur gears with friction between their teeth; with a `pressure`, those of a hydraulic motor or pump.

    The entering pair of teeth seals and carries the load for one base pitch. There is no backlash. Where a
    contact ratio below 1 leaves no teeth touching, the gears are assumed to turn together without friction.
    """

    type: Literal["mesh"] = "mesh"
    between: tuple[str, str] = field(help="The gear whose teeth push, and the other")
    module: Length = field(help="Of both gears", gt=0)
    teeth: tuple[int, int] = field(help="Of the driver and the follower")
    pressure_angle: Angle = field("20 deg", "Of the cutting rack", ge=radians(5), le=radians(45))
    centre_distance: Length | None = field(None, "By default that of gears without profile shift", gt=0)
    tip_radii: tuple[Length, Length] | None = field(None, "By default one module above the reference circles")
    contact_ratio: Number | None = field(None, "Relieves the driver's flank to give this ratio", gt=0)
    friction: Number = field(0.0, "The coefficient between the flanks, at rest and sliding", ge=0)
    rotation: Literal["counter-clockwise", "clockwise"] = field("counter-clockwise", "The way the driver turns to push")
    phase: Angle = field(0.0, "The driver's angle at which a pair of teeth engages")
    pressure: Pressure = field(0.0, "Inlet less outlet: positive for a motor, negative for a pump")
    rise_time: Time = field(0.0, "The time in which the pressure rises from 0, at a steady rate", ge=0)
    width: Length | None = field(None, "Of the gears; a pressure needs it", gt=0)

    @model_validator(mode="after")
    def _can_run(self) -> Self:
        if self.efficiency != 1:
            raise InputError("follows from `friction` here; leave it out", "efficiency")
        if not all(FEWEST_TEETH <= count <= MOST_TEETH for count in self.teeth):
            raise InputError(f"each gear must have {FEWEST_TEETH} to {MOST_TEETH} teeth", "teeth")
        if self.pressure and self.width is None:
            raise InputError("is needed for the pressure to act on", "width")
        self.pair().check(self.friction, self.pressure < 0, "tip_radii")
        return self

    @property
    def sense(self) -> int:
        """+1 for a driver that turns counter-clockwise, -1 for the other."""
        return 1 if self.rotation == "counter-clockwise" else -1

    @property
    def _distance(self) -> Value:
        return self.centre_distance or self.module * sum(self.teeth) / 2

    @property
    def _tips(self) -> tuple[Value, Value]:
        driver, follower = self.tip_radii or [self.module * (count / 2 + 1) for count in self.teeth]
        return driver, follower

    def pair(self) -> SpurPair:
        """The geometry, to check and to draw. The equations do not use it."""
        sizes = (self._distance, self._tips, self.contact_ratio)
        return SpurPair(self.module, self.teeth, self.pressure_angle, *sizes)

    def declare(self, context: ElementContext) -> None:
        driver, follower = self._ends(context, self.between, follower_turns=True)
        sense, ratio = self.sense, self.teeth[0] / self.teeth[1]
        slip = follower.value + ratio * driver.value
        constraint = context.constrain(slip - context.at_start(slip))
        rates = [sense * context.rate(driver.value), -sense * context.rate(follower.value)]
        line = self._line(context, sense * (driver.value - self.phase))
        friction = self._flank_friction(context, line, rates[0], -sense * constraint.reaction / line.bases[1])
        oil = self._oil_torques(context, line, rates) if self.pressure else [0.0, 0.0]
        context.signal("torque", constraint.reaction - sense * oil[1], "N*m", constraint.impulse)
        on_driver = ratio * constraint.reaction + sense * (friction.force + oil[0])
        context.signal("input_torque", -on_driver, "N*m", -ratio * constraint.impulse - sense * friction.impulse)
        context.signal("position", line.place, "m")
        context.signal("touching", line.touching, "")

    def _line(self, context: ElementContext, turned: Value) -> _Line:
        """Follow the contact, and hand it over to the next pair of teeth once in each pitch."""
        bases = [self.module * cos(self.pressure_angle) * count / 2 for count in self.teeth]
        pitch = 2 * pi * bases[0] / self.teeth[0]
        length = sqrt(self._distance**2 - total(bases) ** 2)
        last, other = (sqrt(tip * tip - base * base) for tip, base in zip(self._tips, bases, strict=True))
        first = length - other
        if self.contact_ratio:
            first = maximum(first, last - self.contact_ratio * pitch)
        gap = maximum(first + pitch - last, 0.0)

        rolled = gap + bases[0] * turned
        pairs = context.mode(node("floor", rolled / pitch))
        along = rolled - pairs * pitch
        for direction, room in ((1, pitch - along), (-1, along)):
            context.switch(room, {pairs: pairs + direction}, [context.record("handover")])
        touching = context.mode(1 - less(along, gap))
        context.switch((2 * touching - 1) * (along - gap), {touching: 1 - touching}, when=less(0.0, gap))

        flank = first - gap + along
        place = flank - length * self.teeth[0] / sum(self.teeth)
        return _Line(bases, [flank, length - flank], place, select(gap, touching, 1.0))

    def _flank_friction(self, context: ElementContext, line: _Line, rate: Value, carried: Value) -> FrictionForce:
        """The torque of the flanks' friction, referred to the driver."""
        arm = line.place * sum(self.teeth) / self.teeth[1]  # the sliding in one radian of the driver
        skew, friction = line.flanks[1] / line.bases[1], FrictionForce(0.0, 0.0)
        if self.friction:
            coefficient = line.touching * self.friction * (2 * context.positive(line.place) - 1)

            def lever(direction: Value, side: Value) -> Value:
                return coefficient * arm / (1 + direction * side * coefficient * skew)

            friction = coulomb_friction(context, rate, Grip(lever, lever, carried, reverses=True))
        context.signal("force", line.touching * (carried + select(arm, friction.force * skew / arm, 0.0)), "N")
        context.signal("sliding", line.touching * arm * rate, "m/s")
        context.signal("loss", -friction.force * rate, "W", -friction.impulse * context.mean_in_impact(rate))
        return friction

    def _oil_torques(self, context: ElementContext, line: _Line, rates: list[Value]) -> list[Value]:
        """The oil's torque on each gear: the pressure times the volume that it sweeps in a radian.

        The inlet is sealed at each gear's tips and at the contact, so that volume lies between two circles.
        """
        pressure = self.pressure
        if self.rise_time:
            pressure *= select(context.positive(self.rise_time - context.time), context.time / self.rise_time, 1.0)
        seals = [Vector(*legs) for legs in zip(line.bases, line.flanks, strict=True)]
        swept = [self.width * (tip * tip - at.dot(at)) / 2 for tip, at in zip(self._tips, seals, strict=True)]
        for rate, volume in zip(rates, swept, strict=True):
            context.load(rate, pressure * volume)
        flow = total(rate * volume for rate, volume in zip(rates, swept, strict=True))
        context.supply(pressure * flow)
        context.signal("pressure", pressure, "Pa")
        context.signal("flow", flow, "m^3/s")
        context.signal("power", pressure * flow, "W")
        return [pressure * volume for volume in swept]
