"""The spring drill's mechanism and its metrics."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, ClassVar

from models.blows import Blows, advance_metrics, blow_metrics, drive_metrics, find_blows, regime_advice, timing_of
from models.drive import motor, motor_advice, motor_metrics
from models.spring_drill.checks import checks
from models.spring_drill.parameters import FITTED_DAMPING, SpringDrillParameters
from models.steel import STRUCK, damping_advice, per_cycle
from sim.display import show
from sim.mechanics.elements import Contact, CrankSlider, Friction, Spring
from sim.mechanics.parts import Mass, Rotor
from sim.model import Mechanism, Model
from sim.results.result import Check, Metric, Result

if TYPE_CHECKING:
    from matplotlib.figure import Figure

GRAVITY = 9.81
_TAP = 0.05  # a touch slower than this share of the crank pin's speed is no blow


class SpringDrill(SpringDrillParameters, Model):
    """A rock drill: a crank-slider shakes a spring, which throws a striker at the rock."""

    name: ClassVar[str] = "spring-drill"
    reads: ClassVar[tuple[str, ...]] = (
        "slider.position", "slider.velocity", "slider.acceleration", "spring.force", "tool.position", "rock.advance",
    )  # fmt: skip
    animated: ClassVar[tuple[str, ...]] = (
        "striker.position",
        "rock.force",
        "motor.torque",
        "striker.velocity",
    )

    @property
    def per_cycle(self) -> tuple[str, ...]:  # type: ignore[override]
        return per_cycle(self.steel)

    @property
    def moving_mass(self) -> float:
        """The striker, with the spring's share."""
        return self.striker_mass + self.spring_mass / 3

    @property
    def struck(self) -> str:
        """The contact on which the blows land."""
        return STRUCK if self.steel else "steel" if self.tool else "rock"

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
        drill = Mechanism(gravity=gravity, parts=parts, elements=elements)
        return self.steel.fitted_to(drill, "striker", self.gap) if self.steel else drill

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
        """On a tool plate or a steel, the striker's rattle within one swing of the rock's spring is one blow."""
        lasting = math.tau * math.sqrt((self.moving_mass + self.tool.mass) / self.rock_rate) if self.tool else 0.0
        lasting = self.steel.blow_time(self.moving_mass, self.rock_rate) if self.steel else lasting
        return find_blows(result, self.struck, self._least_blow, lasting)

    def measure(self, result: Result) -> dict[str, Metric]:
        signals, blows = result.signals, self.blows(result)
        furthest = signals[f"{'steel.front' if self.steel else 'tool' if self.tool else 'striker'}.position"].max
        metrics = blow_metrics(timing_of(result), blows, self.moving_mass) | drive_metrics(result)
        rigid = self.restitution is not None
        metrics["peak_rock_force"] = Metric(math.nan if rigid else signals["rock.force"].max, "N")
        metrics["penetration"] = Metric(0.0 if rigid else max(furthest - self.gap, 0.0), "m")
        metrics |= advance_metrics(result, blows, metrics["blow_rate"]) if self.unloading_stiffness else {}
        metrics |= self.steel.metrics(result, blows, self.moving_mass) if self.steel else {}
        return metrics | (motor_metrics(self.build(), result) if self.motor else {})

    def impacts(self, result: Result) -> dict[str, tuple[list[float], str]]:
        return {"blows": (self.blows(result).since(result.window[0]).speeds, "m/s")}

    def check(self, result: Result) -> list[Check]:
        return checks(self, result, self.blows(result))

    def advise(self, result: Result) -> list[str]:
        advice = motor_advice(result) + regime_advice(result)
        advice += damping_advice(self.rock_damping, FITTED_DAMPING) if self.steel else []
        if self._starts_in_rock:
            depth = show(-self.crank_radius - self.gap, "m")
            advice.append(f"The striker starts {depth} deep in the rock, which throws it out. Measure from later on.")
        return advice

    def figures(self, result: Result) -> Iterator[tuple[str, Figure]]:
        from models.drill_figures import drill_figures

        strokes = {"striker.position": "striker", "slider.position": "slider"}
        return drill_figures(result, strokes, self.gap, self.blows(result).times)
