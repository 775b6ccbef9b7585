"""The gear motor's parameters, and the rules between them."""

from __future__ import annotations

import math
from typing import Literal, Self

from pydantic import model_validator

from sim.curves.spur import SpurPair
from sim.errors import InputError
from sim.inputs.fields import (
    Angle,
    AngularSpeed,
    Declared,
    Inertia,
    Length,
    Number,
    Pressure,
    Time,
    Torque,
    TorsionDamping,
    field,
)
from sim.mechanics.elements.mesh import FEWEST_TEETH, MOST_TEETH

STUDIED_RATIOS = (0.95, 0.9, 0.85, 0.8, 0.75, 0.7)
"""The range of contact ratios that the source proposes."""


class Gears(Declared):
    """Two equal involute gears, their oil and their load."""

    module: Length = field("4 mm", "Of both gears", gt=0)
    teeth: int = field(10, "Of each gear", ge=FEWEST_TEETH, le=MOST_TEETH)
    pressure_angle: Angle = field("20 deg", "Of the cutting rack", ge=math.radians(5), le=math.radians(45))
    centre_distance: Length = field("44 mm", "Between the two axes", gt=0)
    tip_radius: Length = field("26 mm", "Of each gear", gt=0)
    width: Length = field("30 mm", "Of each gear", gt=0)
    friction: Number = field(0.12, "The coefficient between the flanks, at rest and sliding", ge=0)
    pressure: Pressure = field("10 MPa", "The difference between the two ports", gt=0)
    load: Torque = field("35 N*m", "Resists the shaft, and holds it at rest; it never drives it back", ge=0)

    def pair(self, contact_ratio: float | None) -> SpurPair:
        """The geometry with a relief, or with None unrelieved."""
        sizes = (self.centre_distance, (self.tip_radius, self.tip_radius), contact_ratio)
        return SpurPair(self.module, (self.teeth, self.teeth), self.pressure_angle, *sizes)


class GearMotorParameters(Gears):
    """What a scenario says of the gear motor."""

    contact_ratio: Number | None = field(None, "Relieves the teeth to give it; unrelieved if left out", gt=0)
    start_angle: Angle | None = field(None, "Turned since a pair of teeth engaged; by default the worst")
    rise_time: Time = field("50 ms", "In which the pressure rises from 0, at a steady rate", ge=0)
    viscous: TorsionDamping = field("0.1 N*m*s/rad", "Torque lost per unit of the shaft's speed", ge=0)
    load_inertia: Inertia = field("0.002 kg*m^2", "On the shaft", ge=0)
    gear_inertia: Inertia | None = field(None, "Of each gear; by default a steel pitch cylinder's", gt=0)
    youngs_modulus: Pressure = field("210 GPa", "Of the teeth, for the contact stress", gt=0)
    poisson_ratio: Number = field(0.3, "Of the teeth, for the contact stress", ge=0, le=0.5)
    speed: AngularSpeed | None = field(None, "Holds the shaft at this speed, in place of the load", gt=0)
    duty: Literal["motor", "pump"] = field("motor", "A pump is driven at `speed` against the pressure")

    @model_validator(mode="after")
    def _can_run(self) -> Self:
        self.pair(self.contact_ratio).check(self.friction, self.pumps, "tip_radius")
        if self.pumps and self.speed is None:
            raise InputError('a pump must be driven; give its speed, such as "1500 rpm"', "speed")
        return self

    @property
    def pumps(self) -> bool:
        return self.duty == "pump"
