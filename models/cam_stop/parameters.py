"""The cam-stop's parameters, and the rules between them."""

from __future__ import annotations

from math import tau
from typing import Self

from pydantic import model_validator

from models.drive import RealMotor
from sim.curves.geometry import Follower
from sim.curves.spans import LAW_HELP, Law
from sim.display import show
from sim.errors import InputError
from sim.inputs.fields import Angle, AngularSpeed, Declared, Inertia, Number, Torque, field


class CamStopParameters(Declared):
    """What a scenario says of the cam-stop."""

    speed: AngularSpeed = field("60 rpm", "Of the input shaft and the sun", gt=0)
    ratio: Number = field(1.6, "i0: the output's speed over the sun's, with the carrier held", gt=1)
    law: Law = field("cycloidal", LAW_HELP)
    slowing_angle: Angle = field("20 deg", "Of the input, while the output slows", gt=0)
    stop_angle: Angle = field("10 deg", "Of the input, while the output stands", ge=0)
    starting_angle: Angle = field("20 deg", "Of the input, while the output starts again", gt=0)
    return_law: Law = field("cycloidal", "The law by which the carrier swings back in the rest of the turn")
    load_torque: Torque = field("20 N*m", "A constant torque against the output", ge=0)
    output_inertia: Inertia = field("0.01 kg*m^2", "Of all that turns with the output", ge=0)
    gear_loss: Number = field(0.015, "The share of their power that the gears to the sun lose", ge=0, lt=1)
    cam_loss: Number = field(0.2, "The share of its power that the cam loses", ge=0, lt=1)
    differential_loss: Number = field(0.052, "The differential's loss with its carrier held", ge=0, lt=1)
    jam_efficiency: Number = field(0.5, "Below this efficiency the drive counts as at risk of jamming", gt=0, lt=1)
    follower: Follower | None = field(None, "The carrier's arm and roller, for the cam's profile")
    motor: RealMotor | None = field(None, "A real motor, in place of one that holds `speed`")

    @model_validator(mode="after")
    def _fits_in_a_turn(self) -> Self:
        if self.restarted >= tau * (1 - 1e-9):
            total = show(self.restarted, "rad")
            problem = f"slowing, stop and starting take {total}, and leave no angle for the carrier's return"
            raise InputError(f"{problem}; shorten them", "stop_angle")
        if self.follower and not self.follower.swings:
            raise InputError("the carrier swings; give arm_length and centre_distance", "follower")
        return self

    @property
    def restarted(self) -> float:
        """The input angle at which the output is back at speed."""
        return self.slowing_angle + self.stop_angle + self.starting_angle
