"""The catch drill's parameters, and the rules between them."""

from __future__ import annotations

import math
from typing import Self

from pydantic import model_validator

from models.drive import RealMotor
from models.steel import DrillSteel
from sim.display import show
from sim.errors import InputError
from sim.inputs.fields import (
    Angle,
    AngularSpeed,
    Damping,
    Declared,
    Force,
    Length,
    Mass,
    Stiffness,
    Time,
    TorsionDamping,
    TorsionStiffness,
    field,
)
from sim.mechanics.elements.couplings import check_rod

USUAL_DAMPING = 4000.0
_RAMP_TIME = 0.04


class CatchDrillParameters(Declared):
    """What a scenario says of the catch drill."""

    crank_radius: Length = field("15 mm", "Half the distance by which the striker is drawn back", gt=0)
    rod_length: Length = field("60 mm", "From the crank pin to the link; usually 4 crank radii", gt=0)
    link_length: Length = field("30 mm", "From the rod to the striker's tail; 1.5 to 2 crank radii", gt=0)
    speed: AngularSpeed = field("1500 rpm", "Of the crank", gt=0)
    striker_mass: Mass = field("2.07 kg", "Of the striker", gt=0)
    rod_mass: Mass = field("40 g", "Of the rod, a uniform bar", gt=0)
    link_mass: Mass = field("20 g", "Of the link, a uniform bar", gt=0)
    spring_stiffness: Stiffness = field("50.29 N/mm", "Of the spring between housing and striker", gt=0)
    preload: Force = field("912 N", "Of the spring, with the striker at the rock's face")
    gap: Length = field("-0.2 mm", "From the zero line to the rock; a negative one is the catch's overtravel")
    rock_stiffness: Stiffness = field("7376 N/mm", "Of the rock under the tool", gt=0)
    rock_damping: Damping = field(f"{USUAL_DAMPING:g} N*s/m", "Of the rock; the less, the harder the rebound", ge=0)
    stop_stiffness: TorsionStiffness = field("2e4 N*m/rad", "Of the stop on which the link folds", gt=0)
    stop_damping: TorsionDamping = field("1 N*m*s/rad", "Of that stop", ge=0)
    hinge_damping: TorsionDamping = field("1e-4 N*m*s/rad", "Between the link and the striker", ge=0)
    spring_mass: Mass = field(0.0, "A third of it moves with the striker", ge=0)
    barrel_friction: Force = field(0.0, "Dry friction on the striker", ge=0)
    tilt: Angle = field(0.0, "Below the level: 90 deg drills straight down", ge=-math.pi / 2, le=math.pi / 2)
    ramp_time: Time = field(f"{_RAMP_TIME} s", "In which the crank comes up to speed, without a real motor", ge=0)
    motor: RealMotor | None = field(None, "A real motor, in place of one that holds `speed`")
    steel: DrillSteel | None = field(None, "A drill steel between the striker and the rock")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        radius, link = self.crank_radius, self.link_length
        check_rod(radius, self.rod_length)
        if not radius < link < self.rod_length:
            raise InputError(
                f"must be longer than the crank ({show(radius, 'm')}), or the striker cannot fly back to the "
                f"rock, and shorter than the rod ({show(self.rod_length, 'm')})",
                "link_length",
            )
        if not -2 * radius < self.gap < 2 * (link - radius) - self.resting_depth:
            raise InputError(
                f"must lie between {show(-2 * radius, 'm')} and {show(2 * (link - radius), 'm')}, less the "
                f"{show(self.resting_depth, 'm')} by which the preload sinks the striker into the rock; "
                "the rod and the link reach no further",
                "gap",
            )
        if self.motor and self.ramp_time and not math.isclose(self.ramp_time, _RAMP_TIME):
            raise InputError("a real motor comes up to speed by itself; leave this out", "ramp_time")
        return self

    @property
    def moving_mass(self) -> float:
        """The striker, with the spring's share."""
        return self.striker_mass + self.spring_mass / 3

    @property
    def resting_depth(self) -> float:
        """How far the preload presses the striker into the rock."""
        return max(self.preload, 0.0) / (self.rock_stiffness + self.spring_stiffness)
