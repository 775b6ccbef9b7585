"""The unloader's parameters, and the rules between them."""

from __future__ import annotations

from math import pi, sqrt
from typing import Literal, Self

from pydantic import model_validator

from models.unloader.balance import Balanced
from sim.curves.geometry import Follower
from sim.curves.spans import LAW_HELP, Law
from sim.errors import InputError
from sim.inputs.fields import Angle, AngularSpeed, Declared, Inertia, TorsionDamping, TorsionStiffness, field


class Train(Declared):
    """A cam that swings an inertia to and fro through an elastic shaft."""

    speed: AngularSpeed = field("100 rpm", "Of the camshaft; a turn is a stroke, a dwell, a return and a dwell", gt=0)
    swing: Angle = field("30 deg", "G: of the rocker", gt=0, le=pi)
    stroke_angle: Angle = field(
        "60 deg", "Of the camshaft in each stroke; a dwell takes the rest of 180 deg", gt=0, lt=pi
    )
    driven_inertia: Inertia = field("0.36 kg*m^2", "I1: of what the shaft drives", gt=0)
    unloader_inertia: Inertia = field("0.04 kg*m^2", "I2: what the unloader adds to it", ge=0)
    shaft_stiffness: TorsionStiffness = field("1000 N*m/rad", "k: of the shaft from the rocker", gt=0)
    shaft_damping: TorsionDamping = field("2 N*m*s/rad", "Of the damper across that shaft", ge=0)

    @property
    def inertia(self) -> float:
        return self.driven_inertia + self.unloader_inertia

    @property
    def stroke_time(self) -> float:
        return self.stroke_angle / self.speed

    @property
    def dwell_ratio(self) -> float:
        """The dwell's time over the stroke's."""
        return pi / self.stroke_angle - 1

    @property
    def stiffness_number(self) -> float:
        """N2."""
        return self.stroke_time * sqrt(self.shaft_stiffness / self.inertia)

    @property
    def damping_number(self) -> float:
        """P."""
        return self.stroke_time * self.shaft_damping / (2 * self.inertia)


class UnloaderParameters(Balanced, Train):
    """What a scenario says of the unloader."""

    law: Law = field("harmonic", LAW_HELP)
    kind: Literal["linear", "shaped"] | None = field(
        None,
        "A linear spring, or one behind a cam shaped for the law; by default shaped unless harmonic",
    )
    rigid_shaft: bool = field(False, "Leave out the shaft's twist, stiffness and damping")
    follower: Follower | None = field(None, "The rocker's arm and roller, for the main cam's profile")
    lever: Follower | None = field(None, "The lever's arm and roller, for the shaped cam's profile")

    @model_validator(mode="after")
    def _can_be_made(self) -> Self:
        if self.lever and not self.shaped:
            raise InputError('goes only with kind = "shaped"; leave it out', "lever")
        for key, follower in (("follower", self.follower), ("lever", self.lever)):
            if follower and not follower.swings:
                raise InputError("it swings; give arm_length and centre_distance", key)
        return self

    @property
    def shaped(self) -> bool:
        return self.kind == "shaped" if self.kind else self.law != "harmonic"

    @property
    def rings(self) -> bool:
        """Whether a linear spring pulls against an elastic shaft in the dwell."""
        return not (self.shaped or self.rigid_shaft)
