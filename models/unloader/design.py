"""Sizing an unloader: its spring, and a shaft or a dwell in which the ringing comes to a trough."""

from __future__ import annotations

from collections.abc import Iterator
from math import floor, isnan, pi, sqrt, tau
from typing import TYPE_CHECKING, Any, ClassVar, Literal

from models.unloader.formulas import Ringing, linear_stiffness, settled_unbalance
from models.unloader.model import Unloader
from models.unloader.parameters import Train
from sim.errors import InputError
from sim.inputs.fields import field
from sim.model import finished
from sim.results.result import Check
from sim.scenario.design import Design, Sizing, Step, Table
from sim.scenario.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_CHOICES = 5
_WORSE = "This leaves more unbalance than the shaft and dwell as given; ask for more periods, or keep those."
_COLUMNS = {
    "periods": "",
    "shaft_stiffness": "N*m/rad",
    "or_dwell_time": "s",
    "speed_with_that_dwell": "rad/s",
}


class UnloaderDesign(Train, Design):
    """The linear spring for a harmonic stroke, with a whole number of ringing periods in the dwell."""

    name: ClassVar[str] = "unloader"

    adjust: Literal["shaft_stiffness", "dwell"] = field(
        "shaft_stiffness", "What may change. A new dwell keeps the stroke time, and so changes the speed"
    )
    periods: int | None = field(None, "Of ringing in each dwell; by default the nearest whole number", ge=1)

    def solve(self) -> Sizing:
        ringing = Ringing(self.stiffness_number, self.damping_number)
        if self.adjust == "dwell" and isnan(ringing.period):
            raise InputError("damps the shaft so heavily that it does not ring, and any dwell will do", "shaft_damping")
        given = 0.0 if isnan(ringing.period) else self.dwell_ratio / ringing.period
        periods = self.periods or max(round(given), self._fewest if self.adjust == "shaft_stiffness" else 1)
        sized = self._sized(periods)
        expected = round(Ringing(sized.stiffness_number, sized.damping_number).unbalance(sized.dwell_ratio), 12)
        before, after = _left_after_a_dwell(self._machine()), _left_after_a_dwell(sized)
        first = max(periods - _CHOICES // 2, 1)
        return Sizing(
            steps=self._steps(given, periods, sized),
            scenario=Scenario(sized, title=f"Unloader with {periods} ringing periods in each dwell"),
            verdict=(
                f"In simulation the first dwell ends with an unbalanced torque of {after:.1%} of the "
                f"peak inertia torque, against {before:.1%} with the shaft and dwell as given."
            ),
            tables=[Table("choices", _COLUMNS, [self._choice(n, ringing) for n in range(first, first + _CHOICES)])],
            checks=[Check("unbalance as the first dwell ends", after, expected, "", "M(t)", 1e-6 / (expected or 1))],
            warnings=[_WORSE] if after > before + 1e-6 else [],
            figures=lambda: _charts(sized),
        )

    @property
    def _fewest(self) -> int:
        """The spring rings even on a shaft of no stiffness, so a dwell holds at least this many periods."""
        return floor(self.dwell_ratio * sqrt(max(pi**2 - self.damping_number**2, 0.0)) / tau + 1e-9) + 1

    def _stiffness(self, periods: int) -> float:
        number_squared = (tau * periods / self.dwell_ratio) ** 2 - pi**2 + self.damping_number**2
        return number_squared * self.inertia / self.stroke_time**2

    def _machine(self, **changes: Any) -> Unloader:
        return Unloader(**{key: getattr(self, key) for key in Train.model_fields} | changes)

    def _sized(self, periods: int) -> Unloader:
        if self.adjust == "dwell":
            angle = pi / (1 + periods * Ringing(self.stiffness_number, self.damping_number).period)
            return self._machine(stroke_angle=angle, speed=angle / self.stroke_time)
        if periods < self._fewest:
            raise InputError(f"no shaft is soft enough for that; ask for at least {self._fewest}", "periods")
        return self._machine(shaft_stiffness=self._stiffness(periods))

    def _choice(self, periods: int, ringing: Ringing) -> list[float | str]:
        dwell = periods * ringing.period * self.stroke_time
        stiffness = self._stiffness(periods) if periods >= self._fewest else "none"
        return [periods, stiffness, dwell, pi / (self.stroke_time + dwell)]

    def _steps(self, given: float, periods: int, sized: Unloader) -> list[Step]:
        spring, kept = linear_stiffness(self.inertia, self.stroke_time), "as given"
        by_dwell = self.adjust == "dwell"
        return [
            Step("stroke_time", "T = stroke angle / speed", self.stroke_time, "s"),
            Step("unloader_stiffness", "c = (π/T)² (I1 + I2), relaxed at mid-stroke", spring, "N*m/rad"),
            Step("peak_spring_torque", "c G / 2", spring * self.swing / 2, "N*m"),
            Step("damping_number", "P = T b / (2 (I1 + I2))", self.damping_number),
            Step("periods_as_given", "t N / 2π, with t = dwell / T and N² = N2² + π² - P²", given),
            Step("periods", kept if self.periods else "n, the nearest whole number that is possible", periods),
            Step(
                "shaft_stiffness",
                kept if by_dwell else "((2π n/t)² - π² + P²) (I1 + I2) / T²",
                sized.shaft_stiffness,
                "N*m/rad",
            ),
            Step("dwell_time", "2π n T / N" if by_dwell else kept, sized.dwell_ratio * sized.stroke_time, "s"),
            Step("speed", "π / (T + dwell)", sized.speed, "rad/s"),
            Step("stroke_angle", "T × speed", sized.stroke_angle, "rad"),
            Step("stiffness_number", "N2 = T √(k / (I1 + I2))", sized.stiffness_number),
            Step("settled_unbalance", "1 / (1 + N2²/π²)", settled_unbalance(sized.stiffness_number)),
        ]


def _left_after_a_dwell(machine: Unloader) -> float:
    """The simulated unbalance at the end of the first dwell."""
    result = machine.simulate(machine.settings(duration=pi / machine.speed, tolerance=1e-10), samples=False)
    return -2 * finished(result).signals["shaft.twist"].final / machine.swing


def _charts(train: Train) -> Iterator[tuple[str, Figure]]:
    from models.unloader.figures import charts

    yield "charts", charts(train)
