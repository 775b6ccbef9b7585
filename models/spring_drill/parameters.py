"""The spring drill's parameters, and the rules between them."""

from __future__ import annotations

import math
from typing import Literal, Self

from pydantic import model_validator

from models.drive import RealMotor
from models.steel import DrillSteel
from sim.errors import InputError
from sim.inputs import fields
from sim.inputs.fields import (
    Angle,
    AngularSpeed,
    Area,
    Damping,
    Declared,
    Length,
    Number,
    Pressure,
    SpringRate,
    Stiffness,
    Time,
    field,
)
from sim.mechanics.elements.couplings import check_rod

FITTED_DAMPING = 2000.0
_STUDY_ROCK = 7.376e6


class ToolPlate(Declared):
    """A plate on the rock's spring, struck through a steel contact with the IMPACT law."""

    mass: fields.Mass = field("0.2 kg", "Of the plate", gt=0)
    exponent: Number = field(1.5, "Of the steel contact", ge=1)
    stiffness: SpringRate = field("1e5 N/mm^1.5", "Of the steel contact", gt=0)
    damping: Damping = field("50 N*s/mm", "Of the steel contact, at its full value", ge=0)
    ramp_depth: Length = field("0.1 mm", "The depth at which that damping is full", ge=0)


class SpringDrillParameters(Declared):
    """What a scenario says of the spring drill."""

    crank_radius: Length = field("15 mm", "Half the slider's stroke", gt=0)
    rod_length: Length = field("60 mm", "Of the connecting rod", gt=0)
    speed: AngularSpeed = field("1500 rpm", "Of the crank", gt=0)
    striker_mass: fields.Mass = field("2.07 kg", "Of the striker", gt=0)
    spring_stiffness: Stiffness = field("50.29 N/mm", "Of the spring between slider and striker", gt=0)
    gap: Length = field("7 mm", "From the striker's middle position to the rock; fitted to the study")
    rock_stiffness: Stiffness = field("7376 N/mm", "Of the rock under the tool", gt=0)
    rock_damping: Damping = field(f"{FITTED_DAMPING:g} N*s/m", "Of the rock; fitted to the study, with no steel", ge=0)
    rock_strength: Pressure | None = field(
        None,
        "With this or the next two, the stiffness is 0.013 strength area / depth; 200 MPa if left out",
        gt=0,
    )
    face_area: Area | None = field(None, "Of the tool's face; 5674 mm^2 if left out", gt=0)
    depth_per_blow: Length | None = field(None, "For which the rock is sized; 2 mm if left out", gt=0)
    restitution: Number | None = field(None, "Makes the rock rigid, with this rebound", ge=0, le=1)
    unloading_stiffness: Stiffness | None = field(None, "Makes the rock crush, and the drill feed", gt=0)
    tool: ToolPlate | None = field(None, "A tool plate between the striker and the rock")
    steel: DrillSteel | None = field(None, "A drill steel between the striker and the rock")
    drive: Literal["crank", "harmonic"] = field("crank", "Harmonic leaves out the rod's obliquity")
    spring_mass: fields.Mass = field(0.0, "A third of it moves with the striker", ge=0)
    preload: fields.Force = field(0.0, "Of the spring, towards the rock")
    barrel_friction: fields.Force = field(0.0, "Dry friction on the striker", ge=0)
    tilt: Angle = field(0.0, "Below the level: 90 deg drills straight down", ge=-math.pi / 2, le=math.pi / 2)
    ramp_time: Time = field(0.0, "In which the crank comes up to speed", ge=0)
    motor: RealMotor | None = field(None, "A real motor, in place of one that holds `speed`")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_rod(self.crank_radius, self.rod_length if self.drive == "crank" else None)
        kinds = [key for key in ("restitution", "unloading_stiffness", "tool") if getattr(self, key) is not None]
        if len(kinds) > 1:
            raise InputError(f"does not go with {kinds[0]}; leave one of them out", kinds[1])
        if self.steel and kinds and kinds[0] != "unloading_stiffness":
            raise InputError(f"does not go with {kinds[0]}; leave one of them out", "steel")
        if self.steel and self.gap < -self.crank_radius:
            raise InputError("must be at least minus the crank radius, or the striker starts inside the steel", "gap")
        if self._sized_rock and not math.isclose(self.rock_stiffness, _STUDY_ROCK):
            raise InputError("follows from the rock's strength, area and depth; leave it out", "rock_stiffness")
        if self.unloading_stiffness is not None and self.unloading_stiffness < self.rock_rate:
            raise InputError("must be at least the rock's stiffness", "unloading_stiffness")
        if self.motor and self.ramp_time:
            raise InputError("a real motor comes up to speed by itself; leave this out", "ramp_time")
        return self

    @property
    def _sized_rock(self) -> bool:
        return bool(self.rock_strength or self.face_area or self.depth_per_blow)

    @property
    def rock_rate(self) -> float:
        """The rock's stiffness, however it was given."""
        if not self._sized_rock:
            return self.rock_stiffness
        return 0.013 * (self.rock_strength or 200e6) * (self.face_area or 5674e-6) / (self.depth_per_blow or 2e-3)
