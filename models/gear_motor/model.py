"""The gear motor's mechanism and its metrics."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from models.gear_motor.checks import checks, last_turn, unsteady
from models.gear_motor.formulas import Pitch
from models.gear_motor.parameters import STUDIED_RATIOS, GearMotorParameters
from sim.display import show
from sim.mechanics.elements import Friction, Mesh, Motor
from sim.mechanics.layout import Probe
from sim.mechanics.parts import Rotor
from sim.model import Mechanism, Model
from sim.results.result import Check, Metric, Result
from sim.symbolic.expr import Value

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from sim.figures.shapes import Motion, Sketch

STEEL = 7850.0  # kg/m^3


class GearMotor(GearMotorParameters, Model):
    """A hydraulic gear motor that starts under load, with teeth that may be relieved."""

    name: ClassVar[str] = "gear-motor"
    animated: ClassVar[tuple[str, ...]] = ("shaft.torque", "shaft.speed", "mesh.force")
    per_cycle: ClassVar[tuple[str, ...]] = (
        "shaft.torque", "shaft.speed", "mesh.force", "mesh.sliding", "mesh.flow", "shaft.power",
    )  # fmt: skip

    def pitch(self, contact_ratio: float | None, pumps: bool = False) -> Pitch:
        """The statics with another relief, or with None unrelieved."""
        return Pitch.of(self, contact_ratio, pumps)

    @property
    def statics(self) -> Pitch:
        return self.pitch(self.contact_ratio, self.pumps)

    @property
    def starts_at(self) -> float:
        """The start angle, with its default worked out."""
        if self.start_angle is not None:
            return self.start_angle
        pitch = self.statics
        return float(pitch.angle(np.array(pitch.worst)))

    @property
    def _gear_inertia(self) -> float:
        return self.gear_inertia or STEEL * math.pi * self.width * (self.centre_distance / 2) ** 4 / 2

    def default_run(self) -> dict[str, Any]:
        """Long enough to settle, and then make some turns."""
        if self.speed:
            return {"duration": self.rise_time + 3 * math.tau / self.speed}
        lag = (self.load_inertia + 2 * self._gear_inertia) / self.viscous if self.viscous else 0.0
        return {"duration": round(self.rise_time + min(12 * lag, 5.0) + 0.1, 2)}

    def build(self) -> Mechanism:
        angle, shaft = self.starts_at, ("ground", "shaft")
        outside: dict[str, Any] = (
            {"drive": Motor(between=shaft, speed=self.speed)}
            if self.speed
            else {"load": Friction(between=shaft, kinetic=self.load, viscous=self.viscous)}
        )
        parts: dict[str, Any] = {
            "idler": Rotor(inertia=self._gear_inertia, angle=-angle),
            "shaft": Rotor(inertia=self._gear_inertia + self.load_inertia, angle=angle),
        }
        return Mechanism(cycle="shaft", parts=parts, elements={"mesh": self._mesh(), **outside})

    def _mesh(self) -> Mesh:
        return Mesh(
            between=("shaft", "idler") if self.pumps else ("idler", "shaft"),
            rotation="counter-clockwise" if self.pumps else "clockwise",
            teeth=(self.teeth, self.teeth),
            tip_radii=(self.tip_radius, self.tip_radius),
            pressure=-self.pressure if self.pumps else self.pressure,
            **{key: getattr(self, key) for key in _OF_THE_MESH},
        )

    def derived(self, signals: Mapping[str, Value]) -> dict[str, Probe]:
        torque = signals["mesh.input_torque" if self.pumps else "mesh.torque"]
        return {
            "shaft.torque": Probe(torque, "N*m"),
            "shaft.power": Probe(torque * signals["shaft.speed"], "W"),
        }

    def measure(self, result: Result) -> dict[str, Metric]:
        return self._of_the_pitch() | ({} if self.speed else self._of_the_start(result)) | _running(result)

    def _of_the_pitch(self) -> dict[str, Metric]:
        pitch, pair = self.statics, self.pair(self.contact_ratio)
        stress = pitch.contact_stress(pitch.places, self.youngs_modulus, self.poisson_ratio)
        return {
            "contact_ratio": Metric(pair.contact_ratio),
            "engagement_radius": Metric(pair.engagement_radius, "m"),
            "gap_length": Metric(pair.gap, "m"),
            "displacement": Metric(pitch.displacement, "m^3"),
            "engagement_torque": Metric(pitch.engagement_torque, "N*m"),
            "least_torque": Metric(pitch.least_torque, "N*m"),
            "mean_torque": Metric(pitch.mean_torque, "N*m"),
            "mean_efficiency": Metric(pitch.mean_efficiency),
            "least_efficiency": Metric(pitch.efficiency(pitch.places).min()),
            "peak_contact_stress": Metric(stress.max(), "Pa"),
        }

    def _of_the_start(self, result: Result) -> dict[str, Metric]:
        slips, pressure = result.events_of("load", "slip")["time"], math.nan
        if not self.load:
            pressure = 0.0
        elif len(slips) and self.rise_time:
            pressure = self.pressure * min(slips[0] / self.rise_time, 1.0)
        pitch, unrelieved = self.statics, self.pitch(None)
        return {
            "breakaway_pressure": Metric(pressure, "Pa"),
            "worst_breakaway_pressure": Metric(pitch.worst_pressure(self.load), "Pa"),
            "unrelieved_breakaway_pressure": Metric(unrelieved.worst_pressure(self.load), "Pa"),
            "breakaway_gain": Metric(pitch.gain_over(unrelieved)),
            "motor_state": Metric(self._state(result)),
        }

    def _state(self, result: Result) -> str:
        if result.signals["shaft.speed"].final > 1e-9:
            return "starting" if unsteady(self, result) else "running"
        return "stalled" if len(result.events_of("load", "slip")["time"]) else "stuck"

    def check(self, result: Result) -> list[Check]:
        return checks(self, result, self.starts_at)

    def advise(self, result: Result) -> list[str]:
        advice, pair = [], self.pair(self.contact_ratio)
        if pair.gap:
            advice.append(
                f"No teeth touch over {pair.gap / pair.base_pitch:.1%} of each pitch. There the oil is "
                "assumed to turn both gears together, with no friction and no leak. Confirm that by a test."
            )
        if pair.contact_ratio < STUDIED_RATIOS[-1]:
            advice.append(f"The source proposes no contact ratio below {STUDIED_RATIOS[-1]}.")
        needed = float(result.metrics.get("worst_breakaway_pressure", 0.0))
        if not needed < self.pressure:
            advice.append(
                f"At {show(self.pressure, 'Pa')} the motor does not start this load from every position"
                + ("." if math.isnan(needed) else f": that takes {show(needed, 'Pa')}.")
            )
        if result.metrics.get("motor_state") == "starting":
            remedy = "run for longer" if self.viscous else "with no viscous loss it never will"
            advice.append(f"The speed has not settled by the end of the run; {remedy}.")
        return advice

    def sketch(self, motion: Motion) -> Sketch:
        from models.gear_motor.sketch import motor_sketch

        return motor_sketch(self._mesh(), motion)

    def figures(self, result: Result) -> Iterator[tuple[str, Figure]]:
        from models.gear_motor.figures import motor_figures

        return motor_figures(self, result)


_OF_THE_MESH = (
    "module",
    "pressure_angle",
    "centre_distance",
    "contact_ratio",
    "friction",
    "width",
    "rise_time",
)


def _running(result: Result) -> dict[str, Metric]:
    """From the shaft's last whole turn. A ripple is the range over the mean."""

    def ripple(signal: str) -> Metric:
        spread = last_turn(result, signal, "max") - last_turn(result, signal, "min")
        return Metric(spread / (last_turn(result, signal) or math.nan))

    sliding = max(last_turn(result, "mesh.sliding", "max"), -last_turn(result, "mesh.sliding", "min"))
    return {
        "mean_speed": Metric(last_turn(result, "shaft.speed"), "rad/s"),
        "mean_power": Metric(last_turn(result, "shaft.power"), "W"),
        "speed_ripple": ripple("shaft.speed"),
        "torque_ripple": ripple("shaft.torque"),
        "peak_sliding_speed": Metric(sliding, "m/s"),
    }
