"""The air drill's mechanism and its metrics."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar

from models.air_drill.checks import checks
from models.air_drill.parameters import ROCK_DAMPING, AirDrillParameters
from models.blows import (
    Blows,
    advance_metrics,
    blow_metrics,
    drive_metrics,
    find_blows,
    regime_advice,
    timing_of,
    turn_mean,
)
from models.drive import motor, motor_advice, motor_metrics
from models.steel import STRUCK, damping_advice, per_cycle
from sim.mechanics.elements import Chamber, Contact, CrankSlider, Friction, Orifice, Spring
from sim.mechanics.layout import Probe
from sim.mechanics.parts import Mass, Rotor
from sim.model import Mechanism, Model
from sim.results.result import Check, Metric, Result
from sim.symbolic.expr import Value

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from sim.figures.shapes import Motion, Sketch

GRAVITY = 9.81
_TAP = 0.05  # a touch slower than this share of the crank pin's speed is no blow
_TURNS, _MEASURED_TURNS = 72, 4  # the default drill settles to a millionth in 56
_START_UP = 2.0  # s that a real motor is given first
_OPENING = "={0}_area * min(max((striker.position - {0}_start) / ({0}_end - {0}_start), 0), 1)"


class AirDrill(AirDrillParameters, Model):
    """A hammer drill: a crank drives a piston, whose air cushion throws a striker."""

    name: ClassVar[str] = "air-drill"
    animated: ClassVar[tuple[str, ...]] = ("striker.position", "cushion.pressure", "motor.torque", "striker.velocity")

    @property
    def per_cycle(self) -> tuple[str, ...]:  # type: ignore[override]
        return (*per_cycle(self.steel), "cushion.pressure", "cushion.force", "cushion.power")

    def default_run(self) -> dict[str, Any]:
        """Long enough for the cushion's air to settle."""
        return {"duration": (_START_UP if self.motor else self.ramp_time) + _TURNS * math.tau / self.speed}

    def settings(self, **given: Any) -> Any:
        """By default only the last turns are measured, as the first blows are not the steady ones."""
        settings = super().settings(**given)
        last = settings.duration - _MEASURED_TURNS * math.tau / self.speed
        return settings if "measure_from" in given or last <= 0 else settings.replace(measure_from=last)

    def build(self) -> Mechanism:
        parts: dict[str, Any] = {
            "crank": Rotor(inertia=0.0),
            "piston": Mass(mass=0.0),
            "striker": Mass(mass=self.striker_mass, position=self.start_position),
        }
        elements: dict[str, Any] = {
            "motor": motor(self.motor, self.speed, self.ramp_time, between=("ground", "crank")),
            "rod": CrankSlider(between=("crank", "piston"), crank_radius=self.crank_radius, rod_length=self.rod_length),
            "cushion": Chamber(between=("piston", "striker"), bore=self.bore, length=self.cushion_length),
            **self._ports(),
            **self._rock(),
        }
        if self.beat_piece:
            parts["beat_piece"] = Mass(mass=self.beat_piece.mass, position=self.gap)
            elements["anvil"] = Contact(between=("striker", "beat_piece"), restitution=self.beat_piece.restitution)
        if self.barrel_friction:
            elements["barrel"] = Friction(between=("ground", "striker"), kinetic=self.barrel_friction)
        sizes: dict[str, Any] = {
            f"{port}_{key}": f"{getattr(self, f'{port}_{key}')!r} {unit}"
            for port in ("vent", "idle")
            for key, unit in (("area", "m^2"), ("start", "m"), ("end", "m"))
        }
        gravity = (GRAVITY * math.sin(self.tilt), 0.0)
        drill = Mechanism(parameters=sizes, gravity=gravity, parts=parts, elements=elements)
        if self.steel:
            return self.steel.fitted_to(drill, "beat_piece" if self.beat_piece else "striker", self.gap)
        return drill

    def _ports(self) -> dict[str, Orifice]:
        areas: dict[str, Any] = {
            "leak": self.leak_area,
            "vent": self.vent_area and _OPENING.format("vent"),
            "idle_port": self.idle_area and _OPENING.format("idle"),
        }
        return {name: Orifice(between=("cushion", "outside"), area=area) for name, area in areas.items() if area}

    def _rock(self) -> dict[str, Contact | Spring]:
        law: dict[str, Any] = {"stiffness": self.rock_stiffness, "damping": self.rock_damping}
        if not self.steel:
            if self.beat_piece:
                return {"rock": Spring(between=("beat_piece", "ground"), free_length=-self.gap, **law)}
            return {"rock": Contact(between=("striker", "ground"), gap=self.gap, restitution=self.restitution)}
        law |= {"unloading_stiffness": self.unloading_stiffness, "feed": bool(self.unloading_stiffness)}
        found: dict[str, Contact | Spring] = {"rock": Contact(between=("striker", "ground"), gap=self.gap, **law)}
        if self.beat_piece:  # it comes back off the steel, into a buffer like the steel's own
            stiffness = self.steel.collar_stiffness
            damping = 2 * math.sqrt(stiffness * self.beat_piece.mass)
            found["buffer"] = Contact(
                between=("ground", "beat_piece"), gap=-self.gap, stiffness=stiffness, damping=damping
            )
        return found

    def derived(self, signals: Mapping[str, Value]) -> dict[str, Probe]:
        squeezing = signals["piston.velocity"] - signals["striker.velocity"]
        return {
            "cushion.power": Probe(signals["cushion.force"] * squeezing, "W"),
            "piston.face": Probe(signals["piston.position"] - self.cushion_length, "m"),
        }

    def blows(self, result: Result) -> Blows:
        """On a beat piece or a steel, the striker's rattle within one swing on the rock is one blow."""
        struck, lasting = "rock", 0.0
        mass = self.striker_mass + (self.beat_piece.mass if self.beat_piece else 0.0)
        if self.beat_piece:
            struck, lasting = "anvil", math.tau * math.sqrt(mass / self.rock_stiffness)
        if self.steel:
            struck, lasting = "anvil" if self.beat_piece else STRUCK, self.steel.blow_time(mass, self.rock_stiffness)
        return find_blows(result, struck, _TAP * self.crank_radius * self.speed, lasting)

    def measure(self, result: Result) -> dict[str, Metric]:
        signals, blows = result.signals, self.blows(result)
        metrics = blow_metrics(timing_of(result), blows, self.striker_mass) | drive_metrics(result, spring="cushion")
        bit = "steel.front" if self.steel else "beat_piece" if self.beat_piece else ""
        metrics |= {
            "peak_rock_force": Metric(signals["rock.force"].peak if bit else math.nan, "N"),
            "penetration": Metric(max(signals[f"{bit}.position"].max - self.gap, 0.0) if bit else 0.0, "m"),
            "feed_force": Metric(abs(turn_mean(result, "rock.force")), "N"),
            "peak_pressure": Metric(signals["cushion.pressure"].max, "Pa"),
            "lowest_pressure": Metric(signals["cushion.pressure"].min, "Pa"),
            "peak_temperature": Metric(signals["cushion.temperature"].max, "K"),
            "air_loss": Metric(turn_mean(result, "cushion.power"), "W"),
        }
        metrics |= advance_metrics(result, blows, metrics["blow_rate"]) if self.unloading_stiffness else {}
        metrics |= self.steel.metrics(result, blows, self.striker_mass) if self.steel else {}
        return metrics | (motor_metrics(self.build(), result) if self.motor else {})

    def impacts(self, result: Result) -> dict[str, tuple[list[float], str]]:
        return {"blows": (self.blows(result).since(result.window[0]).speeds, "m/s")}

    def check(self, result: Result) -> list[Check]:
        return checks(self, result, self.blows(result))

    def advise(self, result: Result) -> list[str]:
        advice = motor_advice(result) + regime_advice(result)
        return advice + (damping_advice(self.rock_damping, ROCK_DAMPING) if self.steel else [])

    def figures(self, result: Result) -> Iterator[tuple[str, Figure]]:
        from models.drill_figures import drill_figures
        from sim.figures.plots import time_figure
        from sim.figures.series import last_cycles

        strokes = {"striker.position": "striker", "piston.face": "piston's face"}
        yield from drill_figures(result, strokes, self.gap, self.blows(result).times, spring="cushion")
        panels: dict[str, Any] = {"Absolute pressure": "cushion.pressure", "Temperature": "cushion.temperature"}
        if ports := {f"{name}.flow": name.replace("_", " ") for name in self._ports()}:
            panels["Flow out"] = ports
        title = "The cushion's air, over the last two turns"
        yield "cushion", time_figure(result, title, panels, span=last_cycles(result, 2))[0]

    def sketch(self, motion: Motion) -> Sketch | None:
        """With a steel, the general picture shows its wave."""
        from models.air_drill.sketch import air_sketch

        return None if self.steel else air_sketch(self, motion)
