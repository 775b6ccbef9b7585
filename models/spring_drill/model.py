"""The spring drill's parameters, its mechanism, and its metrics."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self

from pydantic import model_validator

from models.blows import Blows, blow_metrics, drive_metrics, find_blows, regime_advice, timing_of
from models.drive import RealMotor, motor, motor_advice, motor_metrics
from models.spring_drill import formulas
from sim.display import show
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
from sim.mechanics.elements import Contact, CrankSlider, Friction, Spring
from sim.mechanics.elements.couplings import check_rod
from sim.mechanics.parts import Mass, Rotor
from sim.model import Mechanism, Model
from sim.results.result import Check, Metric, Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

GRAVITY = 9.81
_STUDY_ROCK = 7.376e6
_TAP = 0.05  # a touch slower than this share of the crank pin's speed is no blow


class ToolPlate(Declared):
    """A plate on the rock's spring, struck through a steel contact with the IMPACT law."""

    mass: fields.Mass = field("0.2 kg", "Of the plate", gt=0)
    exponent: Number = field(1.5, "Of the steel contact", ge=1)
    stiffness: SpringRate = field("1e5 N/mm^1.5", "Of the steel contact", gt=0)
    damping: Damping = field("50 N*s/mm", "Of the steel contact, at its full value", ge=0)
    ramp_depth: Length = field("0.1 mm", "The depth at which that damping is full", ge=0)


class SpringDrill(Model):
    """A rock drill: a crank-slider shakes a spring, which throws a striker at the rock."""

    name: ClassVar[str] = "spring-drill"
    animated: ClassVar[tuple[str, ...]] = (
        "striker.position",
        "rock.force",
        "motor.torque",
        "striker.velocity",
    )
    per_cycle: ClassVar[tuple[str, ...]] = (
        "striker.position", "striker.velocity", "rock.force", "motor.torque", "motor.speed", "motor.power",
    )  # fmt: skip

    crank_radius: Length = field("15 mm", "Half the slider's stroke", gt=0)
    rod_length: Length = field("60 mm", "Of the connecting rod", gt=0)
    speed: AngularSpeed = field("1500 rpm", "Of the crank", gt=0)
    striker_mass: fields.Mass = field("2.07 kg", "Of the striker", gt=0)
    spring_stiffness: Stiffness = field("50.29 N/mm", "Of the spring between slider and striker", gt=0)
    gap: Length = field("7 mm", "From the striker's middle position to the rock; fitted to the study")
    rock_stiffness: Stiffness = field("7376 N/mm", "Of the rock under the tool", gt=0)
    rock_damping: Damping = field("2000 N*s/m", "Of the rock; fitted to the study", ge=0)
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

    @property
    def moving_mass(self) -> float:
        """The striker, with the spring's share."""
        return self.striker_mass + self.spring_mass / 3

    @property
    def struck(self) -> str:
        """The contact on which the blows land."""
        return "steel" if self.tool else "rock"

    @property
    def _least_blow(self) -> float:
        """The speed below which a touch is a tap."""
        return _TAP * self.crank_radius * self.speed

    @property
    def _starts_in_rock(self) -> bool:
        return self.restitution is None and self.gap < -self.crank_radius

    def default_run(self) -> dict[str, Any]:
        return {"duration": 0.5}

    def build(self) -> Mechanism:
        radius, rod = self.crank_radius, self.rod_length if self.drive == "crank" else None
        parts: dict[str, Any] = {
            "crank": Rotor(inertia=0.0),
            "slider": Mass(mass=0.0),
            "striker": Mass(mass=self.moving_mass, position=-radius),
        }
        elements: dict[str, Any] = {
            "motor": motor(self.motor, self.speed, self.ramp_time, between=("ground", "crank")),
            "rod": CrankSlider(between=("crank", "slider"), crank_radius=radius, rod_length=rod),
            "spring": Spring(between=("slider", "striker"), stiffness=self.spring_stiffness, preload=self.preload),
            **self._rock(),
        }
        if self.tool:
            parts["tool"] = Mass(mass=self.tool.mass, position=self.gap)
        if self.barrel_friction:
            elements["barrel"] = Friction(between=("ground", "striker"), kinetic=self.barrel_friction)
        gravity = (GRAVITY * math.sin(self.tilt), 0.0)
        return Mechanism(gravity=gravity, parts=parts, elements=elements)

    def _rock(self) -> dict[str, Contact | Spring]:
        if self.restitution is not None:
            return {"rock": Contact(between=("striker", "ground"), gap=self.gap, restitution=self.restitution)}
        law: dict[str, Any] = {"stiffness": self.rock_rate, "damping": self.rock_damping}
        if self.tool:
            steel = {key: value for key, value in self.tool if key != "mass"}
            return {
                "steel": Contact(between=("striker", "tool"), **steel),
                "rock": Spring(between=("tool", "ground"), free_length=-self.gap, **law),
            }
        law |= {"unloading_stiffness": self.unloading_stiffness, "feed": bool(self.unloading_stiffness)}
        return {"rock": Contact(between=("striker", "ground"), gap=self.gap, **law)}

    def blows(self, result: Result) -> Blows:
        """On a tool plate, the striker's rattle within one swing of the rock's spring is one blow."""
        lasting = math.tau * math.sqrt((self.moving_mass + self.tool.mass) / self.rock_rate) if self.tool else 0.0
        return find_blows(result, self.struck, self._least_blow, lasting)

    def measure(self, result: Result) -> dict[str, Metric]:
        signals, blows = result.signals, self.blows(result)
        furthest = signals["tool.position" if self.tool else "striker.position"].max
        metrics = blow_metrics(timing_of(result), blows, self.moving_mass) | drive_metrics(result)
        rigid = self.restitution is not None
        metrics["peak_rock_force"] = Metric(math.nan if rigid else signals["rock.force"].max, "N")
        metrics["penetration"] = Metric(0.0 if rigid else max(furthest - self.gap, 0.0), "m")
        if self.unloading_stiffness:
            advance, count = signals["rock.advance"], len(blows.since(result.window[0]).times)
            per_blow = (advance.max - advance.min) / count if count else 0.0
            metrics["advance_per_blow"] = Metric(per_blow, "m")
            metrics["drilling_rate"] = Metric(per_blow * float(metrics["blow_rate"].value), "m/s")
        return metrics | (motor_metrics(result) if self.motor else {})

    def impacts(self, result: Result) -> dict[str, tuple[list[float], str]]:
        return {"blows": (self.blows(result).since(result.window[0]).speeds, "m/s")}

    def check(self, result: Result) -> list[Check]:
        return formulas.checks(self, result)

    def advise(self, result: Result) -> list[str]:
        advice = motor_advice(result) + regime_advice(result)
        if self._starts_in_rock:
            depth = show(-self.crank_radius - self.gap, "m")
            advice.append(f"The striker starts {depth} deep in the rock, which throws it out. Measure from later on.")
        return advice

    def figures(self, result: Result) -> Iterator[tuple[str, Figure]]:
        from models.drill_figures import drill_figures

        strokes = {"striker.position": "striker", "slider.position": "slider"}
        return drill_figures(result, strokes, self.gap, self.blows(result).times)
