"""The sizing method: from the energy and rate of the blows to a catch drill, which is then simulated."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, ClassVar

from models.catch_drill import formulas
from models.catch_drill.model import CatchDrill
from sim.display import show
from sim.errors import InputError
from sim.inputs.fields import Damping, Energy, Frequency, Length, Mass, Stiffness, Velocity, field
from sim.results.result import Check, Result
from sim.scenario.design import Design, Sizing, Step
from sim.scenario.references import Reference
from sim.scenario.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SHORTFALL = 0.05
"""A drill delivers if it strikes once a turn, with the energy asked for to within this share."""
_SETTLING_TURNS, _MEASURED_TURNS = 20, 10


class CatchDrillDesign(Design):
    """Sizes a catch drill for the energy and rate of its blows, and simulates it."""

    name: ClassVar[str] = "catch-drill"

    energy: Energy = field("50 J", "Of a blow; the method covers 25 to 125 J", gt=0)
    blow_rate: Frequency = field("1500 1/min", "The method covers 500 to 3000 a minute", gt=0)
    impact_speed: Velocity = field("7 m/s", "Steel allows 9 m/s", gt=0)
    crank_radius: Length | None = field(None, "By default 22.496 m over the blows in a minute", gt=0)
    spring_mass: Mass = field(0.0, "The method makes no allowance for it, but the simulation does", ge=0)
    rock_stiffness: Stiffness = field("7376 N/mm", "Of the rock on which the drill is tried", gt=0)
    rock_damping: Damping = field("4000 N*s/m", "Of that rock", ge=0)

    def solve(self) -> Sizing:
        steps = self._method()
        sized = {step.name: float(step.value) for step in steps}
        steps += self._details(sized)
        warnings = self._warnings(sized)
        try:
            scenario = self._scenario(steps)
        except InputError as error:
            verdict = f"No drill can be built to these sizes: its {error.key} {error.problem}."
            return Sizing(steps, None, verdict, warnings=warnings, figures=self._charts)
        result = scenario.simulate(samples=False)
        if result.status != "finished":
            verdict = f"This drill does not deliver: its simulation could not finish. {result.message}"
            return Sizing(steps, scenario, verdict, warnings=warnings, figures=self._charts)
        checks = self._checks(sized, result)
        return Sizing(
            steps,
            scenario,
            self._verdict(result, checks),
            (),
            checks,
            warnings + result.warnings,
            self._charts,
        )

    def _method(self) -> list[Step]:
        mass = formulas.striker_mass(self.energy, self.impact_speed)
        speed = math.tau * self.blow_rate
        radius = self.crank_radius or formulas.crank_radius(self.blow_rate)
        stiffness = formulas.resonant_stiffness(mass, self.blow_rate)
        mean_force = self.energy / (2 * radius)
        preload = mean_force - stiffness * radius
        torque = formulas.rule_torque(radius, stiffness)
        natural = math.sqrt(stiffness / (mass + self.spring_mass / 3))
        return [
            Step("striker_mass", "m = 2 A / v²", mass, "kg"),
            Step("speed", "ω = π n / 30", speed, "rad/s"),
            Step("crank_radius", "r, as given" if self.crank_radius else "r = 22.496 m / n", radius, "m"),
            Step("rod_length", "4 r", 4 * radius, "m"),
            Step("link_length", "l = 2 r", 2 * radius, "m"),
            Step("spring_stiffness", "c = m ω², for resonance", stiffness, "N/m"),
            Step("natural_frequency", f"ω₀ = √(c / (m + mₛ/3)) = {natural:.6g} rad/s", natural, "rad/s"),
            Step("frequency_ratio", "ω₀ / ω", natural / speed),
            Step("mean_force", "Fm = A / 2r", mean_force, "N"),
            Step("preload", "F₀ = Fm - c r", preload, "N"),
            Step("peak_spring_force", "2 Fm - F₀", 2 * mean_force - preload, "N"),
            Step("flight_time", "4 r / v", 4 * radius / self.impact_speed, "s"),
            Step("flight_angle", "4 r ω / v, of the crank", 4 * radius * speed / self.impact_speed, "rad"),
            Step("inertia_latch_force", "m r (1 - λ) ω², with λ = r / rod", 0.75 * mass * radius * speed**2, "N"),
            Step("feed_force", "m v n / 60", mass * self.impact_speed * self.blow_rate, "N"),
            Step("torque", "M = 1.5 r² c", torque, "N*m"),
            Step("power", "M ω", torque * speed, "W"),
        ]

    def _details(self, sized: dict[str, float]) -> list[Step]:
        """What the method leaves open, scaled from the default drill so that the two move alike."""
        known = CatchDrill()
        mass = sized["striker_mass"] / known.striker_mass
        inertia, pace = mass * (sized["link_length"] / known.link_length) ** 2, sized["speed"] / known.speed
        sunk = max(sized["preload"], 0.0) / self.rock_stiffness
        scaled = "the default drill's, scaled by"
        return [
            Step("gap", "-(F₀ / rock stiffness + r / 200), to latch", -sunk - sized["crank_radius"] / 200, "m"),
            Step("rod_mass", f"{scaled} m", known.rod_mass * mass, "kg"),
            Step("link_mass", f"{scaled} m", known.link_mass * mass, "kg"),
            Step("stop_stiffness", f"{scaled} m l² ω²", known.stop_stiffness * inertia * pace**2, "N*m/rad"),
            Step("stop_damping", f"{scaled} m l² ω", known.stop_damping * inertia * pace, "N*m*s/rad"),
            Step("hinge_damping", f"{scaled} m l² ω", known.hinge_damping * inertia * pace, "N*m*s/rad"),
        ]

    def _scenario(self, steps: list[Step]) -> Scenario:
        turn = 1 / self.blow_rate
        values: dict[str, Any] = {
            **dict(self),
            **{step.name: step.value for step in steps},
            "ramp_time": turn,
        }
        drill = CatchDrill(**{key: value for key, value in values.items() if key in CatchDrill.model_fields})
        settled = (_SETTLING_TURNS + 0.5) * turn  # the ramp loses half a turn
        return Scenario(
            drill,
            {"duration": settled + _MEASURED_TURNS * turn, "measure_from": settled},
            f"Catch drill sized for {show(self.energy, 'J')} at {60 * self.blow_rate:.4g} blows a minute",
            {"energy asked for": Reference(of="impact_energy", value=f"{self.energy!r} J", tolerance=SHORTFALL)},
        )

    def _warnings(self, sized: dict[str, float]) -> list[str]:
        warnings = [
            f"{name} is {value:.4g} {unit}, outside {whose} range of {low:g} to {high:g} {unit}."
            for name, value, low, high, unit, whose in (
                ("The energy", self.energy, 25, 125, "J", "the method's"),
                ("The rate", 60 * self.blow_rate, 500, 3000, "blows a minute", "the method's"),
                ("The striker", sized["striker_mass"], 1, 2.5, "kg", "the favoured"),
            )
            if not low <= round(value, 6) <= high
        ]
        if self.impact_speed > 9:
            warnings.append(f"The impact speed is {show(self.impact_speed, 'm/s')}; steel allows 9 m/s.")
        if sized["preload"] < 0:
            radius = show(self.impact_speed / (2 * sized["speed"]), "m")
            warnings.append(
                f"The method gives a negative preload, {show(sized['preload'], 'N')}: the spring would "
                f"hold the striker off the rock. Set crank_radius below {radius}, or raise impact_speed."
            )
        return warnings

    def _checks(self, sized: dict[str, float], result: Result) -> list[Check]:
        def beside(metric: str, expected: float, formula: str, tolerance: float | None = None) -> Check:
            simulated, unit = float(result.metrics[metric]), result.metric_units[metric]
            return Check(metric.replace("_", " "), simulated, expected, unit, formula, tolerance)

        return [
            beside("impact_energy", self.energy, "A", SHORTFALL),
            beside("blow_rate", self.blow_rate, "n", 1e-3),
            beside("impact_speed", self.impact_speed, "v"),
            beside("peak_spring_force", sized["peak_spring_force"], "2 Fm - F₀"),
            beside("flight_time", sized["flight_time"], "4 r / v"),
            beside("feed_force", sized["feed_force"], "m v n / 60"),
            beside("cocking_torque", sized["torque"], "M"),
            beside("peak_torque", sized["torque"], "M"),
            beside("mean_power", sized["power"], "M ω"),
        ]

    def _verdict(self, result: Result, checks: list[Check]) -> str:
        metrics, (energy, rate, *_) = result.metrics, checks
        if not energy.simulated:
            return "This drill does not deliver: the catch never cocks the striker, and it idles."
        blow = f"{show(energy.simulated, 'J', 3)} of the {show(self.energy, 'J')} asked for"
        if metrics["missed_blows"] or not rate.passed:
            return (
                f"This drill does not deliver: it misses {metrics['missed_blows']:.0f} blows in "
                f"{_MEASURED_TURNS} turns. Its hardest blow has {blow}."
            )
        if not energy.passed:
            return f"This drill does not deliver: it strikes once a turn, but with {blow}."
        verdict = f"This drill delivers: {blow}, once a turn."
        if metrics["stop_knocks"]:
            peak = show(float(metrics["peak_torque"]), "N*m", 3)
            return f"{verdict} But the rebound knocks on the stop, with a torque of {peak} at the crank."
        return f"{verdict} It takes {show(float(metrics['cocking_torque']), 'N*m', 3)} to cock."

    def _charts(self) -> Iterator[tuple[str, Figure]]:
        from models.catch_drill.charts import charts

        return charts(self.energy, self.blow_rate, {step.name: float(step.value) for step in self._method()})
