"""The cam-stop's mechanism and its metrics."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from math import tau
from typing import TYPE_CHECKING, Any, ClassVar, Self

from pydantic import model_validator

from models.cam_stop.checks import checks
from models.cam_stop.formulas import Losses
from models.cam_stop.parameters import CamStopParameters
from models.drive import motor, motor_advice, motor_metrics, not_running
from models.phases import during, mean_of_turns, per_turn, share, turn_advice
from sim.curves.laws import half_law
from sim.curves.spans import Span
from sim.mechanics.elements import Cam, Differential, Force, Gear
from sim.mechanics.layout import Probe
from sim.mechanics.parts import Rotor
from sim.model import Mechanism, Model
from sim.results.result import Check, Metric, Result
from sim.symbolic.expr import Value, maximum

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_TINY = 1e-30  # keeps a ratio defined where its terms all vanish


class CamStop(CamStopParameters, Model):
    """A differential whose carrier a cam rocks, so that its output stops once in each turn."""

    name: ClassVar[str] = "cam-stop"
    animated: ClassVar[tuple[str, ...]] = ("output.speed", "carrier.speed", "cam.power")

    @model_validator(mode="after")
    def _cam_can_be_made(self) -> Self:
        self._cam()
        return self

    @property
    def losses(self) -> Losses:
        return Losses.of(self)

    @property
    def stop_ratio(self) -> float:
        """The carrier's speed over the input's, while the output stands."""
        return self.ratio / (self.ratio - 1)

    def default_run(self) -> dict[str, Any]:
        return {"duration": (5 if self.motor else 2) * tau / self.speed}

    def build(self) -> Mechanism:
        massless = Rotor(inertia=0.0)
        shafts = ("sun", "carrier", "output")
        return Mechanism(
            parts={
                "input": massless,
                "sun": massless,
                "carrier": massless,
                "output": Rotor(inertia=self.output_inertia),
            },
            elements={
                "motor": motor(self.motor, self.speed, 0.0, between=("ground", "input")),
                "gears": Gear(between=("input", "sun"), ratio=1.0, efficiency=1 - self.gear_loss),
                "cam": self._cam(),
                "differential": Differential(between=shafts, ratio=self.ratio, efficiency=1 - self.differential_loss),
                "load": Force(between=("ground", "output"), value=-self.load_torque),
            },
        )

    def _cam(self) -> Cam:
        law, slope = self.law, self.stop_ratio
        gaining = slope * self.slowing_angle / float(half_law(law, True)(1.0, 1))
        losing = slope * self.starting_angle / float(half_law(law, False)(0.0, 1))
        held = slope * self.stop_angle
        spans = [
            Span(type="rise", angle=self.slowing_angle, lift=gaining, law=law, half="first"),
            *([Span(type="constant", angle=self.stop_angle, lift=held)] if held else []),
            Span(type="rise", angle=self.starting_angle, lift=losing, law=law, half="second"),
            Span(type="return", angle=tau - self.restarted, lift=gaining + held + losing, law=self.return_law),
        ]
        return Cam(
            between=("input", "carrier"),
            spans=tuple(spans),
            efficiency=1 - self.cam_loss,
            follower=self.follower,
        )

    def derived(self, signals: Mapping[str, Value]) -> dict[str, Probe]:
        angle, speed, torque = signals["input.angle"], signals["input.speed"], signals["differential.torque"]
        u = signals["carrier.speed"] * speed / (self.stop_ratio * (speed * speed + (1e-8 * self.speed) ** 2))
        useful, circulating = signals["differential.power"], -signals["cam.power"]
        lost = sum(signals.get(f"{name}.loss", 0.0) for name in ("gears", "cam", "differential"))
        delivered = maximum(useful, 0.0) + maximum(-useful - lost, 0.0)  # to the output, or back to the input
        spent = maximum(lost, 0.0)  # a step that looks past a reversal finds a negative loss, and so a pole
        published, simulated = self._published_efficiency(u), 1 - spent / (delivered + spent + _TINY)
        slowing = during(angle, 0.0, self.slowing_angle)
        stop = during(angle, self.slowing_angle, self.slowing_angle + self.stop_angle) if self.stop_angle else [-1.0]
        return {
            "carrier.speed_share": Probe(u, ""),
            "power.circulating": Probe(circulating, "W", during(angle, 0.0, self.restarted)),
            "power.lost": Probe(lost, "W"),
            "power.misfit": Probe(circulating * (1 - u) - useful * u, "W"),
            "efficiency.published": Probe(published, ""),
            "efficiency.simulated": Probe(simulated, ""),
            "jam.at_risk": Probe(1.0, "", [self.jam_efficiency - published]),
            "slowing.active": Probe(1.0, "", slowing),
            "slowing.published_efficiency": Probe(published, "", slowing),
            "slowing.simulated_efficiency": Probe(simulated, "", slowing),
            "slowing.overrun": Probe(1.0, "", [*slowing, _TINY - torque]),
            "stop.active": Probe(1.0, "", stop),
            "stop.output_speed": Probe(signals["output.speed"], "rad/s", stop),
        }

    def _published_efficiency(self, u: Value) -> Value:
        """The source's estimate as a signal of the run. It is written apart from the formula that checks it."""
        overall = self.ratio * (1 - u)
        relative = abs(overall - self.ratio * u / (self.ratio - 1))
        cam_branch = self.cam_loss / (1 - self.cam_loss) * self.ratio * abs(u)
        lost = self.gear_loss * self.ratio + cam_branch + self.differential_loss * relative
        return 1 - lost / (abs(overall) + lost + _TINY)

    def measure(self, result: Result) -> dict[str, Metric]:
        signals, slowing_time = result.signals, per_turn(result, "slowing.active")
        work = -per_turn(result, "load.power")
        metrics = {
            "output_advance": Metric(per_turn(result, "output.speed"), "rad"),
            "stop_time": Metric(per_turn(result, "stop.active"), "s"),
            "speed_in_stop": Metric(signals["stop.output_speed"].peak, "rad/s"),
            "peak_output_speed": Metric(signals["output.speed"].peak, "rad/s"),
            "peak_output_acceleration": Metric(signals["output.acceleration"].peak, "rad/s^2"),
            "carrier_swing": Metric(signals["carrier.angle"].max - signals["carrier.angle"].min, "rad"),
            "peak_torque": Metric(signals["motor.torque"].peak, "N*m"),
            "peak_sun_torque": Metric(signals["gears.torque"].peak, "N*m"),
            "peak_carrier_torque": Metric(signals["cam.torque"].peak, "N*m"),
            "mean_power": Metric(mean_of_turns(result, "motor.power"), "W"),
            "peak_circulating_power": Metric(max(signals["power.circulating"].max, 0.0), "W"),
            "mean_slowing_efficiency": Metric(share(per_turn(result, "slowing.published_efficiency"), slowing_time)),
            "simulated_slowing_efficiency": Metric(
                share(per_turn(result, "slowing.simulated_efficiency"), slowing_time)
            ),
            "cycle_efficiency": Metric(share(work, work + per_turn(result, "power.lost"))),
            "jam_risk_share": Metric(share(per_turn(result, "jam.at_risk"), per_turn(result))),
        }
        if self.motor:
            metrics |= motor_metrics(self.build(), result)
            if metrics["motor_state"].value == "stalled":
                metrics["stall_angle"] = Metric(signals["input.angle"].max % tau, "rad")
        return metrics

    def check(self, result: Result) -> list[Check]:
        return checks(self, result)

    def advise(self, result: Result) -> list[str]:
        return motor_advice(result) if not_running(result) else turn_advice(result)

    def figures(self, result: Result) -> Iterator[tuple[str, Figure]]:
        from models.cam_stop.figures import figures

        yield from figures(self, result)
        yield from self.build().cam_figures()
