"""Torque-speed curves of electric motors, from the figures on their nameplates."""

from __future__ import annotations

from typing import Self

from pydantic import model_validator

from sim.errors import InputError
from sim.inputs.fields import AngularSpeed, Declared, Number, Power, field
from sim.mechanics.builder import EquationBuilder
from sim.symbolic.expr import Value, select, sqrt


class Induction(Declared):
    """Kloss's curve through the rated point and the breakdown torque, bent to the starting torque if given."""

    power: Power = field(help="Rated power at the shaft", gt=0)
    rated_speed: AngularSpeed = field(help="At the rated power", gt=0)
    synchronous_speed: AngularSpeed = field(help="Of the field: 1500 rpm for four poles at 50 Hz", gt=0)
    breakdown_ratio: Number = field(2.2, "Greatest torque over rated torque", gt=1)
    starting_ratio: Number | None = field(None, "Torque at rest over rated torque; by default Kloss's", gt=0)

    @model_validator(mode="after")
    def _plausible(self) -> Self:
        if self.rated_speed >= self.synchronous_speed:
            raise InputError("must be below the synchronous speed", "rated_speed")
        if self._breakdown_slip() >= 1:
            raise InputError("is too far below the synchronous speed for this breakdown ratio", "rated_speed")
        if (self.starting_ratio or 0) > self.breakdown_ratio:
            raise InputError("must not be above breakdown_ratio", "starting_ratio")
        return self

    def _breakdown_slip(self) -> Value:
        ratio = self.breakdown_ratio
        return (1 - self.rated_speed / self.synchronous_speed) * (ratio + sqrt(ratio * ratio - 1))

    def _kloss(self, slip: Value) -> Value:
        worst = self._breakdown_slip()
        return 2 * self.breakdown_ratio * slip * worst / (slip * slip + worst * worst)

    def torque(self, builder: EquationBuilder, speed: Value) -> Value:
        slip, worst = 1 - speed / self.synchronous_speed, self._breakdown_slip()
        fraction = self._kloss(slip)
        if self.starting_ratio is not None:
            beyond = builder.positive(slip - worst) * select(builder.positive(speed), (slip - worst) / (1 - worst), 1.0)
            fraction += (self.starting_ratio - self._kloss(1.0)) * beyond * beyond
        return fraction * self.power / self.rated_speed


class Universal(Declared):
    """The hyperbola through the torque at rest, the rated point and the speed with no load."""

    power: Power = field(help="Rated power at the shaft", gt=0)
    rated_speed: AngularSpeed = field(help="At the rated power", gt=0)
    no_load_speed: AngularSpeed = field(help="At which it gives no torque", gt=0)
    starting_ratio: Number = field(5.0, "Torque at rest over rated torque", gt=1)

    @model_validator(mode="after")
    def _plausible(self) -> Self:
        if self.rated_speed >= self.no_load_speed:
            raise InputError("must be below the speed with no load", "rated_speed")
        least = self.no_load_speed / (self.no_load_speed - self.rated_speed)
        if self.starting_ratio < least:
            raise InputError(f"must be at least {least:.3g}, which a straight line gives", "starting_ratio")
        return self

    def torque(self, builder: EquationBuilder, speed: Value) -> Value:
        bend = (self.starting_ratio * (1 - self.rated_speed / self.no_load_speed) - 1) / self.rated_speed
        fraction = self.starting_ratio * (1 - speed / self.no_load_speed) / (1 + builder.positive(speed) * bend * speed)
        return fraction * self.power / self.rated_speed
