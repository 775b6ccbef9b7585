"""The catch drill's signals and its metrics."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar

from models.blows import blow_metrics, drive_metrics, regime_advice, timing_of
from models.catch_drill.checks import checks
from models.catch_drill.latch import catch_metrics, find_shots
from models.catch_drill.linkage import linkage
from models.catch_drill.parameters import USUAL_DAMPING, CatchDrillParameters
from models.drive import motor_advice, motor_metrics, not_running
from models.steel import damping_advice, per_cycle
from sim.display import show
from sim.mechanics.layout import Probe
from sim.model import Mechanism, Model
from sim.results.result import Check, Metric, Result
from sim.symbolic.expr import Value

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from sim.figures.shapes import Motion, Sketch


class CatchDrill(CatchDrillParameters, Model):
    """A rock drill: a hinged link catches the striker, cocks it against a spring, and lets it go."""

    name: ClassVar[str] = "catch-drill"
    animated: ClassVar[tuple[str, ...]] = ("striker.position", "striker.velocity", "motor.torque")

    @property
    def per_cycle(self) -> tuple[str, ...]:  # type: ignore[override]
        return per_cycle(self.steel)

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
        signals, blows = result.signals, find_shots(result).blows
        furthest = signals["steel.front.position" if self.steel else "striker.position"].max
        metrics = blow_metrics(timing_of(result), blows, self.moving_mass) | drive_metrics(result)
        metrics |= {
            "cocking_torque": Metric(signals["crank.cocking_torque"].max, "N*m"),
            "peak_rock_force": Metric(signals["rock.force"].max, "N"),
            "penetration": Metric(max(furthest - self.gap, 0.0), "m"),
            "draw_back": Metric(max(-signals["striker.position"].min, 0.0), "m"),
        }
        if self.steel:  # on which the spring keeps the striker rattling, so that it has no one rebound
            metrics |= self.steel.metrics(result, blows, self.moving_mass) | {"rebound_speed": Metric(math.nan, "m/s")}
        return metrics | catch_metrics(result) | (motor_metrics(self.build(), result) if self.motor else {})

    def impacts(self, result: Result) -> dict[str, tuple[list[float], str]]:
        return {"blows": (find_shots(result).blows.since(result.window[0]).speeds, "m/s")}

    def check(self, result: Result) -> list[Check]:
        return checks(self, result)

    def advise(self, result: Result) -> list[str]:
        metrics, advice = result.metrics, motor_advice(result)
        advice += damping_advice(self.rock_damping, USUAL_DAMPING) if self.steel else []
        if not_running(result):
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
