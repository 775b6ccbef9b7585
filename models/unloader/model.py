"""The unloader's mechanism and its metrics."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from math import pi, tau
from typing import TYPE_CHECKING, Any, ClassVar

from models.phases import during, share, turn_advice
from models.unloader.checks import checks
from models.unloader.parameters import UnloaderParameters
from sim.curves.laws import Table, peak_factors
from sim.curves.spans import Span
from sim.mechanics.elements import Cam, Motor, Spring
from sim.mechanics.layout import Probe
from sim.mechanics.parts import Rotor
from sim.model import Mechanism, Model
from sim.results.result import Check, Metric, Result
from sim.symbolic.expr import Value

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from sim.figures.shapes import Motion, Sketch

_MASSLESS = Rotor(inertia=0.0)


class Unloader(UnloaderParameters, Model):
    """A spring that balances the inertia of a cam-driven rocker, run beside the same train without it."""

    name: ClassVar[str] = "unloader"
    animated: ClassVar[tuple[str, ...]] = ("driven.angle", "cam.torque", "plain_cam.torque")

    @property
    def design_time(self) -> float:
        """The stroke time for which the unloader is made."""
        return self.stroke_angle / (self.design_speed or self.speed)

    @property
    def _energy(self) -> float:
        """The greatest kinetic energy at the design speed."""
        return self.inertia / 2 * (peak_factors(self.law).velocity * self.swing / self.design_time) ** 2

    def default_run(self) -> dict[str, Any]:
        return {"duration": 10 * tau / self.speed}

    def build(self) -> Mechanism:
        parts: dict[str, Any] = {}
        elements: dict[str, Any] = {}
        for prefix, inertia in (("", self.inertia), ("plain_", self.driven_inertia)):
            camshaft, rocker, driven = (prefix + name for name in ("camshaft", "rocker", "driven"))
            parts |= {camshaft: _MASSLESS, driven: Rotor(inertia=inertia)}
            elements[f"{prefix}motor"] = Motor(between=("ground", camshaft), speed=self.speed)
            elements[f"{prefix}cam"] = Cam(
                between=(camshaft, driven if self.rigid_shaft else rocker),
                spans=self._strokes(),
                follower=None if prefix else self.follower,
            )
            if not self.rigid_shaft:
                parts[rocker] = _MASSLESS
                elements[f"{prefix}shaft"] = Spring(
                    between=(rocker, driven), stiffness=self.shaft_stiffness, damping=self.shaft_damping
                )
        if self.shaped:
            parts["lever"] = _MASSLESS
            elements |= {"unloader_cam": self._shaped_cam(), "unloader": self.lever_spring(self._energy)}
        else:
            elements["unloader"] = self._linear_spring("driven")
        if self.rings:  # the same shaft and spring with no inertia show where an endless dwell would settle
            parts["settled"] = _MASSLESS
            elements["settled_unloader"] = self._linear_spring("settled")
            elements["settled_shaft"] = Spring(between=("ground", "settled"), stiffness=self.shaft_stiffness)
        return Mechanism(parts=parts, elements=elements)

    def _strokes(self) -> tuple[Span, ...]:
        rise = Span(type="rise", angle=self.stroke_angle, lift=self.swing, law=self.law)
        dwell = Span(type="dwell", angle=pi - self.stroke_angle)
        return rise, dwell, rise.replace(type="return", law=_backwards(self.law)), dwell

    def _linear_spring(self, part: str) -> Spring:
        stiffness = self.inertia * (pi / self.design_time) ** 2
        return Spring(between=("ground", part), stiffness=stiffness, free_angle=self.swing / 2)

    def _shaped_cam(self) -> Cam:
        spans = self.rocking_spans(self.law, self.swing)
        return Cam(between=("driven", "lever"), spans=spans, offset=self.lever_swing, follower=self.lever)

    def derived(self, signals: Mapping[str, Value]) -> dict[str, Probe]:
        angle = signals["camshaft.angle"]
        stroke, dwell = during(angle, 0.0, self.stroke_angle, 2), during(angle, self.stroke_angle, pi, 2)
        outward = 2 * signals["cam.lift"] / self.swing - 1  # +1 in one dwell, -1 in the other
        probes = {}
        for prefix in ("", "plain_"):
            lag = outward * (signals["cam.lift"] - signals[f"{prefix}driven.angle"])
            probes[f"stroke.{prefix}torque"] = Probe(signals[f"{prefix}cam.torque"], "N*m", stroke)
            probes[f"dwell.{prefix}torque"] = Probe(signals[f"{prefix}cam.torque"], "N*m", dwell)
            probes[f"dwell.{prefix}error"] = Probe(lag, "rad", dwell)
        if self.rings:
            lag = probes["dwell.error"].value
            probes["dwell.ringing"] = Probe(lag - signals["settled.angle"], "rad", dwell)
            probes["dwell.unbalance"] = Probe(2 * lag / self.swing, "", dwell)
            probes["dwell.first_unbalance"] = Probe(2 * lag / self.swing, "", [*dwell, pi - angle])
        return probes

    def measure(self, result: Result) -> dict[str, Metric]:
        metrics = {"stroke_time": Metric(self.stroke_time, "s")}
        if self.shaped:
            metrics |= self.lever_metrics(self._energy)
        else:
            metrics["unloader_stiffness"] = Metric(self._linear_spring("driven").stiffness, "N*m/rad")
        for name, signal, plain in (
            ("stroke_torque", "stroke.torque", "stroke.plain_torque"),
            ("peak_torque", "motor.torque", "plain_motor.torque"),
        ):
            peak, plain_peak = result.signals[signal].peak, result.signals[plain].peak
            metrics |= {name: Metric(peak, "N*m"), f"plain_{name}": Metric(plain_peak, "N*m")}
            metrics[f"{name}_ratio"] = Metric(share(peak, plain_peak))
            metrics[f"{name}_cut"] = Metric(1 - share(peak, plain_peak))
        metrics["dwell_torque"] = Metric(result.signals["dwell.torque"].peak, "N*m")
        metrics["plain_dwell_torque"] = Metric(result.signals["dwell.plain_torque"].peak, "N*m")
        return metrics if self.rigid_shaft else metrics | self._dwell_metrics(result)

    def _dwell_metrics(self, result: Result) -> dict[str, Metric]:
        signals = result.signals
        metrics = {
            "stiffness_number": Metric(self.stiffness_number),
            "damping_number": Metric(self.damping_number),
            "positioning_error": Metric(signals["dwell.error"].peak, "rad"),
            "plain_positioning_error": Metric(signals["dwell.plain_error"].peak, "rad"),
        }
        for name, signal in (("dwell_torque", "torque"), ("positioning_error", "error")):
            peak, plain_peak = (signals[f"dwell.{prefix}{signal}"].peak for prefix in ("", "plain_"))
            metrics[f"{name}_ratio"] = Metric(share(peak, plain_peak))
        if self.rings:
            metrics |= {
                "static_offset": Metric(signals["settled.angle"].final, "rad"),
                "ringing": Metric(signals["dwell.ringing"].peak, "rad"),
                "peak_unbalance": Metric(signals["dwell.unbalance"].peak),
                "settled_unbalance": Metric(2 * signals["settled.angle"].final / self.swing),
            }
        return metrics

    def check(self, result: Result) -> list[Check]:
        return checks(self, result)

    def advise(self, result: Result) -> list[str]:
        advice = turn_advice(result)
        if float(result.metrics["stroke_torque_cut"]) < 0:
            advice.append("The unloader raises the peak torque. Run nearer its design speed, or stiffen the shaft.")
        return advice

    def sketch(self, motion: Motion) -> Sketch:
        from sim.drawing.scene import general_sketch

        mechanism = self.build()
        references = [name for name in mechanism.parts if name.startswith(("plain_", "settled"))]
        return general_sketch(mechanism, motion, without=references)

    def figures(self, result: Result) -> Iterator[tuple[str, Figure]]:
        from models.unloader.figures import figures

        yield from figures(self, result)
        yield from (drawn for drawn in self.build().cam_figures() if not drawn[0].startswith("plain_"))


def _backwards(law: str | Table) -> str | Table:
    """The law that retraces this one, so that each angle is passed at the same speed both ways."""
    return law if isinstance(law, str) else tuple((-k, -a) for k, a in reversed(law))
