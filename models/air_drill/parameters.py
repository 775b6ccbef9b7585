"""The air drill's parameters, and the rules between them. Every default is assumed."""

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
    Area,
    Damping,
    Declared,
    Force,
    Length,
    Mass,
    Number,
    Stiffness,
    Time,
    field,
)
from sim.mechanics.elements.couplings import check_rod

RESTITUTION, ROCK_STIFFNESS, ROCK_DAMPING = 0.2, 20e6, 2000.0


class BeatPiece(Declared):
    """A mass that the striker hits. Without a steel it includes the bit, and the rock holds it both ways."""

    mass: Mass = field("150 g", "Of the beat piece; assumed", gt=0)
    restitution: Number = field(0.8, "Of the striker on it; assumed", ge=0, le=1)


class AirDrillParameters(Declared):
    """What a scenario says of the air drill."""

    crank_radius: Length = field("10 mm", "Half the piston's stroke; assumed", gt=0)
    rod_length: Length = field("45 mm", "Of the connecting rod; assumed", gt=0)
    speed: AngularSpeed = field("4000 rpm", "Of the crank; assumed", gt=0)
    bore: Length = field("25 mm", "Of the piston and the striker; assumed", gt=0)
    cushion_length: Length = field("30 mm", "Of the air, with the piston and the striker both at 0; assumed", gt=0)
    striker_mass: Mass = field("70 g", "Of the striker; assumed", gt=0)
    start_position: Length = field("-16 mm", "Of the striker, with the cushion at the pressure outside; assumed")
    gap: Length = field(0.0, "The striker's position at the blow. Beyond the idle port, the drill is off the rock")
    leak_area: Area = field("0.1 mm^2", "Effective, past the seals, and always open; assumed", ge=0)
    vent_area: Area = field("3 mm^2", "Effective, of the port that refills the cushion; assumed", ge=0)
    vent_start: Length = field("-14 mm", "The striker's position at which the vent begins to open; assumed")
    vent_end: Length = field("-12 mm", "The one beyond which it is fully open; assumed")
    idle_area: Area = field("40 mm^2", "Effective, of the port that stops the blows; assumed", ge=0)
    idle_start: Length = field("3 mm", "The striker's position at which the idle port begins to open; assumed")
    idle_end: Length = field("6 mm", "The one beyond which it is fully open; assumed")
    restitution: Number = field(
        RESTITUTION, "Of the blow on a fixed face, with no beat piece or steel; assumed", ge=0, le=1
    )
    beat_piece: BeatPiece | None = field(None, "A beat piece that moves, in place of the fixed face")
    steel: DrillSteel | None = field(None, "A drill steel, which carries the blow to the rock as a stress wave")
    rock_stiffness: Stiffness = field(ROCK_STIFFNESS, "Of the rock under a beat piece or a steel; assumed", gt=0)
    rock_damping: Damping = field(ROCK_DAMPING, "Of that rock; assumed", ge=0)
    unloading_stiffness: Stiffness | None = field(None, "Under a steel: makes the rock crush, and the drill feed", gt=0)
    barrel_friction: Force = field(0.0, "Dry friction on the striker", ge=0)
    tilt: Angle = field(0.0, "Below the level: 90 deg drills straight down", ge=-math.pi / 2, le=math.pi / 2)
    ramp_time: Time = field(0.0, "In which the crank comes up to speed", ge=0)
    motor: RealMotor | None = field(None, "A real motor, in place of one that holds `speed`")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        check_rod(self.crank_radius, self.rod_length)
        for port in ("vent", "idle"):
            if getattr(self, f"{port}_end") <= getattr(self, f"{port}_start"):
                raise InputError(f"must be beyond {port}_start, as a port opens along its length", f"{port}_end")
        nearest = -self.crank_radius - self.cushion_length
        if not nearest < self.start_position <= self.gap:
            between = f"the piston, at {show(nearest, 'm')}, and the blow, at gap = {show(self.gap, 'm')}"
            raise InputError(f"must lie between {between}", "start_position")
        if self.motor and self.ramp_time:
            raise InputError("a real motor comes up to speed by itself; leave this out", "ramp_time")
        self._check_rock()
        return self

    def _check_rock(self) -> None:
        """A key that would change nothing is refused."""
        if self.beat_piece or self.steel:
            if self.restitution != RESTITUTION:
                raise InputError("is that of a fixed face, and does not go with a beat piece or a steel", "restitution")
        else:
            for key, default in (("rock_stiffness", ROCK_STIFFNESS), ("rock_damping", ROCK_DAMPING)):
                if getattr(self, key) != default:
                    raise InputError(
                        "goes only with a `beat_piece` or a `steel`; a fixed face has a `restitution`", key
                    )
        if self.unloading_stiffness is not None:
            if not self.steel:
                raise InputError("goes only with a `steel`; leave it out", "unloading_stiffness")
            if self.unloading_stiffness < self.rock_stiffness:
                raise InputError("must be at least the rock's stiffness", "unloading_stiffness")
