"""The sizing method: the crank and the gap for a wanted blow, and a run that shows whether it is reached from rest."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, ClassVar, NamedTuple

from models.spring_drill.formulas import RESONANT, best_gap, periodic_speeds, radius_for
from models.spring_drill.model import SpringDrill
from sim.display import show
from sim.inputs.fields import Energy, Frequency, Length, Number, Velocity, field
from sim.results.result import Check
from sim.scenario.design import Design, Sizing, Step, Table
from sim.scenario.references import Reference
from sim.scenario.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SETTLING_TURNS, _MEASURED_TURNS = 190, 10
_REACHED = 1e-3  # of the impact speed
_OF_BEST_GAP = (1.0, 0.8, 0.6, 0.4, 0.2, 0.0)
_OF_SWING = (0.25, 0.5, 0.75, 1.0, 2.0)  # of v / ω: gaps that also suit resonance and above
_COLUMNS = {"gap": "m", "crank_radius": "m", "regime_from_rest": "", "impact_speed": "m/s"}


class _Trial(NamedTuple):
    """A row of the table of gaps."""

    gap: float
    radius: float
    regime: str
    impact_speed: float


class SpringDrillDesign(Design):
    """Sizes a spring drill's crank and gap for a blow on a rigid rock, and starts it from rest."""

    name: ClassVar[str] = "spring-drill"

    energy: Energy = field("25 J", "Of a blow", gt=0)
    impact_speed: Velocity = field("5 m/s", "Steel allows 9 m/s", gt=0)
    blow_rate: Frequency = field("1500 1/min", "One blow for each turn of the crank", gt=0)
    frequency_ratio: Number = field(0.6, "The striker's natural frequency over the crank's", ge=0.05, lt=2)
    restitution: Number = field(0.5, "Of the rock: speed of rebound over speed of impact", ge=0, lt=1)
    gap: Length | None = field(None, "By default the one that needs the smallest crank; at resonance, half that crank")

    @property
    def _speed(self) -> float:
        return math.tau * self.blow_rate

    @property
    def _mass(self) -> float:
        return 2 * self.energy / self.impact_speed**2

    @property
    def _stiffness(self) -> float:
        return self._mass * (self.frequency_ratio * self._speed) ** 2

    @property
    def _resonant(self) -> bool:
        return abs(self.frequency_ratio - 1) < RESONANT

    @property
    def _best_gap(self) -> float:
        if self._resonant:
            return self._radius(0.0) / 2
        return round(best_gap(self.impact_speed, self._speed, self.frequency_ratio, self.restitution), 15) + 0.0

    def _radius(self, gap: float) -> float:
        return radius_for(self.impact_speed, self._speed, self.frequency_ratio, self.restitution, gap)

    def solve(self) -> Sizing:
        gap = self._best_gap if self.gap is None else self.gap
        steps = self._steps(gap)
        others = [fraction * self._best_gap + 0.0 for fraction in _OF_BEST_GAP]
        others += [fraction * self.impact_speed / self._speed for fraction in _OF_SWING]
        trials = [self._trial(each) for each in dict.fromkeys([gap, *others])]
        own = trials[0]
        return Sizing(
            steps,
            self._scenario(gap) if self._has_cycle(gap) else None,
            self._verdict(trials),
            [Table("gaps", _COLUMNS, sorted(trials))],
            [Check("impact speed from rest", own.impact_speed, self.impact_speed, "m/s", "v", _REACHED, own.regime)],
            figures=lambda: self._chart(gap),
        )

    def _steps(self, gap: float) -> list[Step]:
        radius, q, e = self._radius(gap), self.frequency_ratio, self.restitution
        steps = [
            Step("striker_mass", "m = 2 A / v²", self._mass, "kg"),
            Step("speed", "ω = π n / 30", self._speed, "rad/s"),
            Step("spring_stiffness", "c = m (q ω)²", self._stiffness, "N/m"),
        ]
        if self._resonant:
            return [
                *steps,
                Step("gap", "Δ; at resonance it does not change the blow", gap, "m"),
                Step("crank_radius", "r = (1 + e) v / π ω", radius, "m"),
            ]
        swing = radius * q**2 / abs(q**2 - 1)
        return [
            *steps,
            Step("best_gap", "Δ₀ = -(1 + e) v cot(π q) / 2 q ω", self._best_gap, "m"),
            Step("gap", "Δ = Δ₀" if self.gap is None else "Δ, as given", gap, "m"),
            Step("forced_swing", "X = √((Δ - Δ₀)² + ((1 - e) v / 2ω)²)", swing, "m"),
            Step("crank_radius", "r = X |q² - 1| / q²", radius, "m"),
            Step("greatest_impact_speed", "2 X ω / (1 - e), with this crank", 2 * swing * self._speed / (1 - e), "m/s"),
        ]

    def _has_cycle(self, gap: float) -> bool:
        """Whether the striker stays clear of the rock between those blows."""
        speeds = periodic_speeds(self._radius(gap), self._speed, self.frequency_ratio, self.restitution, gap, 1)
        return any(math.isclose(each, self.impact_speed, rel_tol=_REACHED) for each in speeds)

    def _scenario(self, gap: float) -> Scenario:
        drill = SpringDrill(
            drive="harmonic",
            crank_radius=self._radius(gap),
            speed=self._speed,
            striker_mass=self._mass,
            spring_stiffness=self._stiffness,
            gap=gap,
            restitution=self.restitution,
        )
        settled = _SETTLING_TURNS / self.blow_rate
        return Scenario(
            drill,
            {"duration": settled + _MEASURED_TURNS / self.blow_rate, "measure_from": settled},
            f"Spring drill sized for {show(self.energy, 'J')} at {60 * self.blow_rate:.4g} blows a minute",
            {"energy asked for": Reference(of="impact_energy", value=f"{self.energy!r} J", tolerance=2 * _REACHED)},
        )

    def _trial(self, gap: float) -> _Trial:
        result = self._scenario(gap).simulate(samples=False)
        regime, speed = result.metrics.get("regime", "failed"), result.metrics.get("impact_speed", math.nan)
        return _Trial(gap, self._radius(gap), str(regime), float(speed))

    def _reaches(self, trial: _Trial) -> bool:
        return trial.regime == "one blow a turn" and abs(trial.impact_speed / self.impact_speed - 1) <= _REACHED

    def _verdict(self, trials: list[_Trial]) -> str:
        own, working = trials[0], [trial for trial in trials if self._reaches(trial)]
        if self._reaches(own):
            return f"This drill delivers: from rest it settles to one blow a turn, of {show(self.energy, 'J', 3)}."
        if self._has_cycle(own.gap):
            blow = "" if own.regime == "idle" else f", at up to {show(own.impact_speed, 'm/s', 3)}"
            verdict = f"This cycle is not reached from rest. The run ends as: {own.regime}{blow}."
        else:
            verdict = "There is no such cycle: the striker would meet the rock between those blows."
        if not working:
            return f"{verdict} No gap in the table does better; try another frequency_ratio."
        best = min(working, key=lambda trial: trial.radius)
        return (
            f"{verdict} The blow is reached with gap = {show(best.gap, 'm')} and a crank of {show(best.radius, 'm')}."
        )

    def _chart(self, gap: float) -> Iterator[tuple[str, Figure]]:
        from models.spring_drill.charts import speed_chart

        point = (self.frequency_ratio, gap, self.impact_speed)
        yield "impact-speed", speed_chart(self._radius(gap), self._speed, self.restitution, point)
