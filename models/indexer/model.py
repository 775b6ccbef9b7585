"""The indexer's mechanism and its metrics."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from math import tau
from typing import TYPE_CHECKING, Any, ClassVar

from models.indexer.checks import checks
from models.indexer.parameters import ROUNDING, IndexerParameters
from models.phases import per_turn, share, turn_advice
from sim.curves.spans import Span
from sim.mechanics.elements import Cam, Force, Motor
from sim.mechanics.layout import Probe
from sim.mechanics.parts import Rotor
from sim.model import Mechanism, Model
from sim.results.result import Check, Metric, Result
from sim.symbolic.expr import Value

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from sim.figures.shapes import Motion, Sketch


class Indexer(IndexerParameters, Model):
    """An intermittent gear whose unloader cam stores the wheel's energy, run beside one without it."""

    name: ClassVar[str] = "indexer"
    animated: ClassVar[tuple[str, ...]] = ("wheel.speed", "energy.spring", "plain_motor.torque")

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
            *([Span(type="constant", angle=run / self.speed_ratio, lift=run)] if run > ROUNDING else []),
            start.replace(lift=self.stop_travel, half="second"),
            *([Span(type="dwell", angle=rest)] if rest > ROUNDING else []),
        )

    def _unloader_cam(self) -> Cam:
        lobe = [
            self.lever_span(self.law, self.start_travel, charging=False),
            *([Span(type="dwell", angle=self.run_travel)] if self.run_travel > ROUNDING else []),
            self.lever_span(self.law, self.stop_travel, charging=True),
        ]
        spans = tuple(lobe) * round(tau / self.index_angle)
        return Cam(between=("wheel", "lever"), spans=spans, offset=self.lever_swing, follower=self._follower())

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
        return checks(self, result)

    def advise(self, result: Result) -> list[str]:
        return turn_advice(result)

    def sketch(self, motion: Motion) -> Sketch:
        from models.indexer.sketch import indexer_sketch

        return indexer_sketch(self, self._unloader_cam(), motion)

    def figures(self, result: Result) -> Iterator[tuple[str, Figure]]:
        from models.indexer.figures import figures

        yield from figures(self, result)
        yield from (drawn for drawn in self.build().cam_figures() if drawn[0].endswith("profile"))
