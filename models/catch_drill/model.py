"""The catch drill's parameters and its metrics."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar, Self

from pydantic import model_validator

from models.blows import blow_metrics, drive_metrics, regime_advice, timing_of
from models.catch_drill import formulas
from models.catch_drill.latch import catch_metrics, find_shots
from models.catch_drill.linkage import linkage
from models.drive import RealMotor, motor_advice, motor_metrics
from sim.display import show
from sim.errors import InputError
from sim.inputs.fields import (
    Angle,
    AngularSpeed,
    Damping,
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
from sim.mechanics.layout import Probe
from sim.model import Mechanism, Model
from sim.results.result import Check, Metric, Result
from sim.symbolic.expr import Value

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from sim.figures.shapes import Motion, Sketch

_RAMP_TIME = 0.04


class CatchDrill(Model):
    """A rock drill: a hinged link catches the striker, cocks it against a spring, and lets it go."""

    name: ClassVar[str] = "catch-drill"
    animated: ClassVar[tuple[str, ...]] = ("striker.position", "striker.velocity", "motor.torque")
    per_cycle: ClassVar[tuple[str, ...]] = (
        "striker.position", "striker.velocity", "rock.force", "motor.torque", "motor.speed", "motor.power",
    )  # fmt: skip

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
    rock_damping: Damping = field("4000 N*s/m", "Of the rock; the less, the harder the rebound", ge=0)
    stop_stiffness: TorsionStiffness = field("2e4 N*m/rad", "Of the stop on which the link folds", gt=0)
    stop_damping: TorsionDamping = field("1 N*m*s/rad", "Of that stop", ge=0)
    hinge_damping: TorsionDamping = field("1e-4 N*m*s/rad", "Between the link and the striker", ge=0)
    spring_mass: Mass = field(0.0, "A third of it moves with the striker", ge=0)
    barrel_friction: Force = field(0.0, "Dry friction on the striker", ge=0)
    tilt: Angle = field(0.0, "Below the level: 90 deg drills straight down", ge=-math.pi / 2, le=math.pi / 2)
    ramp_time: Time = field(f"{_RAMP_TIME} s", "In which the crank comes up to speed, without a real motor", ge=0)
    motor: RealMotor | None = field(None, "A real motor, in place of one that holds `speed`")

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

    def default_run(self) -> dict[str, Any]:
        return {"duration": 0.5}

    def build(self) -> Mechanism:
        return linkage(self)

    def derived(self, signals: Mapping[str, Value]) -> dict[str, Probe]:
        """The striker under the spring drill's names, and the torque that the crank gives the rod.

        A real motor's own torque is smoother than that, by its inertia. Cocking is from 60 to 180 degrees.
        """
        x, y = signals["crank.A.x"], signals["crank.A.y"]
        torque = x * signals["crank_pin.fy"] - y * signals["crank_pin.fx"]
        return {
            "striker.position": Probe(signals["guide.position"], "m"),
            "striker.velocity": Probe(signals["guide.velocity"], "m/s"),
            "crank.torque": Probe(torque, "N*m"),
            "crank.cocking_torque": Probe(torque, "N*m", (y, 0.5 * self.crank_radius - x)),
        }

    def measure(self, result: Result) -> dict[str, Metric]:
        signals = result.signals
        metrics = blow_metrics(timing_of(result), find_shots(result).blows, self.moving_mass) | drive_metrics(result)
        metrics |= {
            "cocking_torque": Metric(signals["crank.cocking_torque"].max, "N*m"),
            "peak_rock_force": Metric(signals["rock.force"].max, "N"),
            "penetration": Metric(max(signals["striker.position"].max - self.gap, 0.0), "m"),
            "draw_back": Metric(max(-signals["striker.position"].min, 0.0), "m"),
        }
        return metrics | catch_metrics(result) | (motor_metrics(result) if self.motor else {})

    def impacts(self, result: Result) -> dict[str, tuple[list[float], str]]:
        return {"blows": (find_shots(result).blows.since(result.window[0]).speeds, "m/s")}

    def check(self, result: Result) -> list[Check]:
        return formulas.checks(self, result)

    def advise(self, result: Result) -> list[str]:
        metrics, advice = result.metrics, motor_advice(result)
        if advice:
            return advice
        if metrics["stop_knocks"]:
            advice.append(
                f"The rebound throws the link on its stop, and the crank's torque reaches "
                f"{show(result.signals['crank.torque'].peak, 'N*m')}. That peak depends on stop_stiffness."
            )
        if metrics["missed_blows"] and self.gap + self.resting_depth > 0:
            advice.append(
                "The striker rests past the zero line, so the link may not reach its stop. For a drill that "
                f"works, set gap below {show(-self.resting_depth, 'm')}."
            )
        elif metrics["missed_blows"]:
            advice.append(
                "Blows are missed: the striker is still bouncing when the crank comes to catch it. A slower "
                "crank, or more damping in the rock or the stop, lets it settle."
            )
        return advice + regime_advice(result)

    def sketch(self, motion: Motion) -> Sketch:
        from models.catch_drill.sketch import catch_sketch

        return catch_sketch(self.build(), self.crank_radius, self.link_length, motion)

    def figures(self, result: Result) -> Iterator[tuple[str, Figure]]:
        from models.catch_drill.figures import catch_figures

        return catch_figures(result, self.gap)
