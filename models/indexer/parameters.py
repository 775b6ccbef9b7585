"""The indexer's parameters, and the rules between them."""

from __future__ import annotations

from math import cos, pi, tau
from typing import Literal, Self

from pydantic import model_validator

from models.unloader.balance import Balanced
from sim.curves.curve import Curve
from sim.curves.geometry import CamShape, Follower
from sim.curves.laws import half_law
from sim.curves.spans import LAW_HELP, Law
from sim.display import show
from sim.errors import InputError
from sim.inputs.fields import Angle, AngularSpeed, Inertia, Length, Number, Torque, field

ROUNDING = 1e-10  # rad: a run or a rest shorter than this is left out


class Indexing(Balanced):
    """An indexer, all but the size of its unloader cam."""

    scheme: Literal["half-turn", "whole-turn"] = field("half-turn", "How far the wheel turns in each index")
    speed: AngularSpeed = field("60 rpm", "Of the driver, which makes one index in each turn", gt=0)
    speed_ratio: Number = field(2.0, "The wheel's speed over the driver's, while the teeth run it", gt=0)
    start_angle: Angle = field("60 deg", "Of the driver, while the wheel starts; it stops over as much", gt=0)
    law: Law = field("cycloidal", LAW_HELP)
    wheel_inertia: Inertia = field("0.5 kg*m^2", "Of all that turns with the wheel", gt=0)
    load_torque: Torque = field(0.0, "A constant torque against the wheel", ge=0)
    centre_distance: Length = field("150 mm", "a: from the wheel's axis to the lever's pivot; also the lever", gt=0)
    roller_radius: Length = field(0.0, "Of the lever's roller; 0 gives the pitch curve as the profile", ge=0)
    rotation: Literal["counter-clockwise", "clockwise"] = field(
        "clockwise", "Of the wheel, with the lever's pivot to its right and the roller above it"
    )

    @model_validator(mode="after")
    def _fits_in_a_turn(self) -> Self:
        if self.run_travel < -ROUNDING:
            excess = show(-self.run_travel, "rad")
            raise InputError(
                f"starting and stopping turn the wheel {excess} more than one index; shorten it",
                "start_angle",
            )
        if self.rest_angle < -ROUNDING:
            excess = show(-self.rest_angle, "rad")
            raise InputError(
                f"an index takes {excess} more than a turn of the driver; raise this, or shorten start_angle",
                "speed_ratio",
            )
        return self

    @property
    def index_angle(self) -> float:
        return pi if self.scheme == "half-turn" else tau

    @property
    def start_travel(self) -> float:
        """The wheel's angle while it starts."""
        return self.speed_ratio * self.start_angle / float(half_law(self.law, True)(1.0, 1))

    @property
    def stop_travel(self) -> float:
        """The wheel's angle while it stops, and charges the spring."""
        return self.speed_ratio * self.start_angle / float(half_law(self.law, False)(0.0, 1))

    @property
    def run_travel(self) -> float:
        return self.index_angle - self.start_travel - self.stop_travel

    @property
    def rest_angle(self) -> float:
        """Of the driver, while the wheel rests."""
        return tau - 2 * self.start_angle - self.run_travel / self.speed_ratio

    @property
    def energy(self) -> float:
        """The wheel's kinetic energy in its run, at the design speed."""
        return self.wheel_inertia / 2 * (self.speed_ratio * (self.design_speed or self.speed)) ** 2


class IndexerParameters(Indexing):
    """What a scenario says of the indexer."""

    prime_radius: Length = field("60 mm", "R: from the wheel's axis to the roller's centre, at the lowest lift", gt=0)

    @model_validator(mode="after")
    def _lever_reaches(self) -> Self:
        most = 2 * self.centre_distance * cos(self.lever_swing / 2)
        if self.prime_radius >= most:
            raise InputError(f"must be below {show(most, 'm')}, for this lever and its swing", "prime_radius")
        self._follower()
        return self

    def _follower(self) -> Follower:
        return Follower(
            prime_radius=self.prime_radius,
            roller_radius=self.roller_radius,
            arm_length=self.centre_distance,
            centre_distance=self.centre_distance,
            rotation=self.rotation,
        )

    def charging_flank(self) -> CamShape:
        """The part of the unloader cam that lifts the lever, from its own cam angle 0."""
        span = self.lever_span(self.law, self.stop_travel, charging=True)
        return CamShape(Curve.of(span.pieces(0.0)), self._follower())
