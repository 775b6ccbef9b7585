"""The indexer's parameters, its mechanism, and its metrics."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from math import cos, pi, tau
from typing import TYPE_CHECKING, Any, ClassVar, Literal, Self

from pydantic import model_validator

from models.indexer import formulas
from models.phases import per_turn, share, turn_advice
from models.unloader.balance import Balanced
from sim.curves.curve import Curve
from sim.curves.geometry import CamShape, Follower
from sim.curves.laws import half_law
from sim.curves.spans import LAW_HELP, Law, Span
from sim.display import show
from sim.errors import InputError
from sim.inputs.fields import Angle, AngularSpeed, Inertia, Length, Number, Torque, field
from sim.mechanics.elements import Cam, Force, Motor
from sim.mechanics.layout import Probe
from sim.mechanics.parts import Rotor
from sim.model import Mechanism, Model
from sim.results.result import Check, Metric, Result
from sim.symbolic.expr import Value

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from sim.figures.shapes import Motion, Sketch

_ROUNDING = 1e-10  # rad: a run or a rest shorter than this is left out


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
        if self.run_travel < -_ROUNDING:
            excess = show(-self.run_travel, "rad")
            raise InputError(
                f"starting and stopping turn the wheel {excess} more than one index; shorten it",
                "start_angle",
            )
        if self.rest_angle < -_ROUNDING:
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


class Indexer(Indexing, Model):
    """An intermittent gear whose unloader cam stores the wheel's energy, run beside one without it."""

    name: ClassVar[str] = "indexer"
    animated: ClassVar[tuple[str, ...]] = ("wheel.speed", "energy.spring", "plain_motor.torque")

    prime_radius: Length = field("60 mm", "R: from the wheel's axis to the roller's centre, at the lowest lift", gt=0)

    @model_validator(mode="after")
    def _lever_reaches(self) -> Self:
        most = 2 * self.centre_distance * cos(self.lever_swing / 2)
        if self.prime_radius >= most:
            raise InputError(f"must be below {show(most, 'm')}, for this lever and its swing", "prime_radius")
        self._follower()
        return self

    def default_run(self) -> dict[str, Any]:
        return {"duration": 2 * tau / self.speed}

    def build(self) -> Mechanism:
        parts: dict[str, Any] = {"lever": Rotor(inertia=0.0)}
        elements: dict[str, Any] = {
            "unloader_cam": self._unloader_cam(),
            "unloader": self.lever_spring(self.energy),
        }
        for prefix in ("", "plain_"):
            driver, wheel = f"{prefix}driver", f"{prefix}wheel"
            parts |= {driver: Rotor(inertia=0.0), wheel: Rotor(inertia=self.wheel_inertia)}
            elements[f"{prefix}motor"] = Motor(between=("ground", driver), speed=self.speed)
            elements[f"{prefix}gear"] = Cam(between=(driver, wheel), spans=self._index(), advance=self.index_angle)
            if self.load_torque:
                elements[f"{prefix}load"] = Force(between=("ground", wheel), value=-self.load_torque)
        return Mechanism(parts=parts, elements=elements)

    def _index(self) -> tuple[Span, ...]:
        run, rest = self.run_travel, self.rest_angle
        start = Span(type="rise", angle=self.start_angle, lift=self.start_travel, law=self.law, half="first")
        return (
            start,
            *([Span(type="constant", angle=run / self.speed_ratio, lift=run)] if run > _ROUNDING else []),
            start.replace(lift=self.stop_travel, half="second"),
            *([Span(type="dwell", angle=rest)] if rest > _ROUNDING else []),
        )

    def _follower(self) -> Follower:
        return Follower(
            prime_radius=self.prime_radius,
            roller_radius=self.roller_radius,
            arm_length=self.centre_distance,
            centre_distance=self.centre_distance,
            rotation=self.rotation,
        )

    def _unloader_cam(self) -> Cam:
        lobe = [
            self.lever_span(self.law, self.start_travel, charging=False),
            *([Span(type="dwell", angle=self.run_travel)] if self.run_travel > _ROUNDING else []),
            self.lever_span(self.law, self.stop_travel, charging=True),
        ]
        spans = tuple(lobe) * round(tau / self.index_angle)
        return Cam(between=("wheel", "lever"), spans=spans, offset=self.lever_swing, follower=self._follower())

    def charging_flank(self) -> CamShape:
        """The part of the unloader cam that lifts the lever, from its own cam angle 0."""
        span = self.lever_span(self.law, self.stop_travel, charging=True)
        return CamShape(Curve.of(span.pieces(0.0)), self._follower())

    def derived(self, signals: Mapping[str, Value]) -> dict[str, Probe]:
        return {
            "energy.kinetic": Probe(self.wheel_inertia / 2 * signals["wheel.speed"] ** 2, "J"),
            "energy.spring": Probe(-signals["unloader.torque"] * signals["unloader.twist"] / 2, "J"),
        }

    def measure(self, result: Result) -> dict[str, Metric]:
        signals = result.signals
        peak, plain_peak = signals["motor.torque"].peak, signals["plain_motor.torque"].peak
        return {
            "index_angle": Metric(per_turn(result, "wheel.speed"), "rad"),
            "start_time": Metric(self.start_angle / self.speed, "s"),
            "run_time": Metric(max(self.run_travel, 0.0) / (self.speed_ratio * self.speed), "s"),
            "rest_time": Metric(max(self.rest_angle, 0.0) / self.speed, "s"),
            "peak_wheel_speed": Metric(signals["wheel.speed"].peak, "rad/s"),
            "peak_wheel_acceleration": Metric(signals["wheel.acceleration"].peak, "rad/s^2"),
            "peak_torque": Metric(peak, "N*m"),
            "plain_peak_torque": Metric(plain_peak, "N*m"),
            "peak_torque_cut": Metric(1 - share(peak, plain_peak)),
            **self.lever_metrics(self.energy),
            "charging_pressure_angle": Metric(self.charging_flank().steepest[1], "rad"),
        }

    def check(self, result: Result) -> list[Check]:
        return formulas.checks(self, result)

    def advise(self, result: Result) -> list[str]:
        return turn_advice(result)

    def sketch(self, motion: Motion) -> Sketch:
        from models.indexer.sketch import indexer_sketch

        return indexer_sketch(self, self._unloader_cam(), motion)

    def figures(self, result: Result) -> Iterator[tuple[str, Figure]]:
        from models.indexer.figures import figures

        yield from figures(self, result)
        yield from (drawn for drawn in self.build().cam_figures() if drawn[0].endswith("profile"))
