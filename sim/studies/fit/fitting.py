"""Parameters fitted to a scenario's reference figures, or to measured curves, by least squares."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from sim.display import show, titled
from sim.errors import InputError, SimulationError
from sim.files import PathName, write_text
from sim.results.result import Check, Floats, Result
from sim.scenario.scenario import Scenario
from sim.studies.compare.comparison import Comparison
from sim.studies.fit.errors import certainty
from sim.studies.fit.targets import Curves, Figures, Target
from sim.studies.subject import Subject, as_scenario
from sim.studies.tuning.trials import Range, Trials, Vary, labelled_toml

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_RUNS = 300  # by default, for each parameter
_SAMPLED = 0.35  # of the runs, to sample the ranges
_DESCENTS = 6
_STEPS = 60  # of one descent, before the next has its turn
_NUDGE = 1e-4  # of a range
_APART = 0.05  # of a range: two fits this far apart are different answers
_POOR = 0.3  # an RMS residual, as a share of the figures or of the curves' spread


@dataclasses.dataclass(frozen=True, eq=False)
class Fit:
    """The values that suit the data best, and how far to trust them."""

    values: dict[str, float]
    standard_errors: dict[str, float]
    """Infinite for a parameter that the data do not fix; NaN where no figure is left over."""
    correlation: Floats
    scenario: Scenario
    """With the fitted values."""
    result: Result
    """The run of that scenario."""
    comparison: Comparison | None
    """The run beside the curves, if it was fitted to curves."""
    rms_residual: float
    """Relative to the figures, or to the standard deviation of each curve."""
    target: str
    ranges: list[Range]
    runs: int
    warnings: list[str]

    @property
    def residuals(self) -> list[Check]:
        """Each figure that was fitted to, beside the run. Those of curves are in `comparison`."""
        return [] if self.comparison else [check for check in self.result.checks if check.kind == "reference"]

    def save(self, path: PathName) -> Path:
        """Write the scenario, with its fitted values labelled."""
        heading = [f"Fitted to {self.target}. Agreement with those data is a calibration, and not a test."]
        for key, _, _, unit, _ in self.ranges:
            error = self.standard_errors[key]
            spread = f", standard error {show(error, unit, 2)}" if np.isfinite(error) else ""
            heading.append(f"{key} = {show(self.values[key], unit, 6)}{spread}")
        heading += [f"Warning: {warning}" for warning in self.warnings]
        return write_text(path, labelled_toml(self.scenario, self.ranges, "fitted", heading))

    def figures(self) -> Iterator[tuple[str, Figure]]:
        """The residuals, by file stem."""
        from sim.studies.tuning.figures import residuals_figure

        if not self.comparison:
            yield "fit", residuals_figure(self.residuals, f"Residuals after fitting {', '.join(self.values)}")
        for number, figure in enumerate(self.comparison.figures() if self.comparison else (), 1):
            yield "fit" if number == 1 else f"fit-{number}", figure

    def document(self) -> dict[str, Any]:
        """What `--json` prints."""
        parameters = {
            key: {"value": self.values[key], "unit": unit, "standard_error": self.standard_errors[key]}
            | {"low": low, "high": high}
            for key, low, high, unit, _ in self.ranges
        }
        figures = [
            {name: getattr(check, name) for name in ("name", "simulated", "expected", "unit", "relative_error")}
            for check in self.residuals
        ]
        return {
            "status": "finished",
            "parameters": parameters,
            "correlation": self.correlation,
            "residuals": self.comparison.document()["comparisons"] if self.comparison else figures,
            "rms_residual": self.rms_residual,
            "runs": self.runs,
            "warnings": self.warnings,
        }


def fit(
    scenario: Subject,
    vary: Vary,
    data: Result | PathName | None = None,
    mapping: Mapping[str, str] | None = None,
    *,
    runs: int | None = None,
    seed: int = 0,
    progress: Callable[[float], None] | None = None,
    **reading: Any,
) -> Fit:
    """Fit the parameters in `vary`, each with its (low, high), to the scenario's reference figures.

    With `data` and `mapping`, fit them to curves instead; those and any other keywords are as for `compare`.
    `runs` bounds the search, and `seed` chooses its starting points.
    """
    if data is None and (mapping or reading):
        raise InputError("goes only with a measured curve; name its file", next(iter(reading), "mapping"))
    trials = Trials(as_scenario(scenario), vary, _RUNS * (len(vary) or 1) if runs is None else runs, seed, progress)
    target: Target = Figures(trials) if data is None else Curves(trials, data, mapping or {}, reading)
    descent = _Descent(trials, target)
    point, rivals = descent.search(seed)
    residuals = descent.residuals(point)
    keys = [one.key for one in trials.ranges]
    sure = certainty(keys, descent.slopes(point, both_ways=True), residuals, target.sizes)
    result, comparison = target.outcome(point)
    rms = float(np.linalg.norm(residuals) / np.sqrt(len(target.sizes) if comparison else len(residuals)))

    warnings = sure.warnings + trials.warnings(point, sure.without_effect)
    if rivals and np.isfinite(sure.errors).all():
        warnings.append(f"Quite other values fit about as well: {trials.describe(rivals[0])}.")
    if not descent.converged:
        warnings.append("The search ended before the fit had settled; allow more with --runs, or narrow the ranges.")
    if rms > _POOR:
        warnings.append(f"The fit is poor: the RMS residual is {rms:.0%}. Check the ranges, signs and units.")
    warnings += result.warnings + (comparison.warnings if comparison else [])
    errors = {one.key: float(e * one.slope(x)) for one, e, x in zip(trials.ranges, sure.errors, point, strict=True)}
    fitted = trials.scenario.with_values(values := trials.values(point))
    fitted = dataclasses.replace(
        fitted, title=f"{fitted.title or titled(fitted.model.name)} (fitted: {', '.join(keys)})"
    )
    return Fit(
        values, errors, sure.correlation, fitted, result, comparison, rms, target.name, trials.ranges,
        trials.count, warnings,
    )  # fmt: skip


class _End(NamedTuple):
    cost: float
    point: Floats
    settled: bool
    """Whether the descent came to rest, and was not cut short."""


class _Descent:
    """Least squares from the scenario's own values and the best samples, as there may be many local minima."""

    def __init__(self, trials: Trials, target: Target) -> None:
        self._trials, self._target = trials, target
        self._last = (b"", np.empty(0))
        self._best = (np.inf, trials.start)
        self.converged = False

    def residuals(self, point: Floats) -> Floats:
        """NaN where the design does not run, from which SciPy steps back."""
        if point.tobytes() != self._last[0]:
            found = self._target.residuals(point)
            self._last = point.tobytes(), np.full(sum(self._target.sizes), np.nan) if found is None else found
        return self._last[1]

    def _cost(self, point: Floats) -> float:
        cost = float(np.nan_to_num(np.sum(self.residuals(point) ** 2), nan=np.inf, posinf=np.inf))
        if cost < self._best[0]:
            self._best = cost, point.copy()
        return cost

    def slopes(self, point: Floats, both_ways: bool = False) -> Floats:
        """By differences, taken on the other side where one lies beyond a bound or does not run."""
        self._cost(point)
        centre, columns = self.residuals(point), []
        for direction in np.eye(len(point)):
            sides: list[Floats] = []
            for nudge in (_NUDGE, -_NUDGE):
                if 0 <= point @ direction + nudge <= 1 and (both_ways or not sides):
                    slope = (self.residuals(point + nudge * direction) - centre) / nudge
                    sides += [slope] if np.isfinite(slope).all() else []
            columns.append(np.mean(sides, axis=0) if sides else np.zeros_like(centre))
        return np.column_stack(columns)

    def search(self, seed: int) -> tuple[Floats, list[Floats]]:
        """The best point, and others far from it that are about as good."""
        ends: list[_End] = []
        starts = self._starts(seed)
        with self._trials.up_to(1.0):
            for start in starts:
                ends.append(self._descend(start))
            while not (lowest := min(ends, key=lambda end: end.cost)).settled:
                further = self._descend(lowest.point)
                ends = [further if end is lowest else end for end in ends]
                if further.cost >= lowest.cost:
                    break
        least, best = self._best
        spare = max(sum(self._target.sizes) - len(best), 1)
        good = [end for end in ends if end.cost <= least * (1 + 1 / spare) + 1e-10]
        self.converged = any(end.settled for end in good)
        if ends and ends[0].cost <= least * (1 + 1e-6) + 1e-14:
            best = ends[0].point  # of equals, the one that the scenario's own values lead to
        return best, [end.point for end in good if np.abs(end.point - best).max() > _APART]

    def _descend(self, start: Floats) -> _End:
        from scipy.optimize import least_squares

        # SciPy sizes its first step by the start, which must therefore lie away from 0.
        end = least_squares(
            lambda x: self.residuals(x - 1), start + 1, lambda x: self.slopes(x - 1), (1, 2),
            xtol=1e-7, ftol=1e-8, gtol=1e-12, max_nfev=_STEPS,
        )  # fmt: skip
        return _End(self._cost(end.x - 1), end.x - 1, end.success)

    def _starts(self, seed: int) -> list[Floats]:
        from scipy.stats import qmc

        trials = self._trials
        samples = qmc.Halton(len(trials.start), seed=seed).random(int(_SAMPLED * trials.budget))
        points = [trials.start, *samples]
        costs = np.array([self._cost(point) for point in points])
        if np.isinf(costs).all():
            if len(trials.failures) >= len(points):
                raise trials.none_ran()
            raise SimulationError(f"In every design that ran, something in {self._target.name} is undefined.")
        order = dict.fromkeys([0, *np.argsort(costs, kind="stable")])
        return [points[k] for k in order if np.isfinite(costs[k])][:_DESCENTS]
