"""The search for the best design, and the doubts about what it finds."""

from __future__ import annotations

import math
import warnings
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from sim.display import show
from sim.errors import InputError, SimulationError
from sim.results.result import Floats
from sim.studies.optimize.limits import Limit, read_limit, split_limit
from sim.studies.tuning.trials import Trials

_INSIDE = 1e-7  # of a bound: the polish aims this far within it, as it ends a little to either side
_WORST = 1e6  # stands for the score and the excesses of a design that does not run
_LONGER = 4  # times the duration, to see whether the best design had settled
_CHANGED = 0.01
_SLIP, _CLIFF = 0.002, 0.1  # a step of this share of a range that costs that share of the objective


class _Design(NamedTuple):
    point: Floats
    value: float
    unit: str
    limits: list[Limit]

    @property
    def breach(self) -> float:
        return sum(max(limit.excess, 0.0) for limit in self.limits)


class Search:
    """Differential evolution, which needs no smoothness; then slopes, to reach the limits; then a simplex."""

    def __init__(self, trials: Trials, objective: str, sign: float, limits: Sequence[str]) -> None:
        self._trials, self._objective, self._sign = trials, objective, sign
        self._limits = list(map(split_limit, limits))
        self.designs: dict[bytes, _Design | None] = {}

    def _run(self, point: Floats, **settings: float) -> _Design | None:
        result = self._trials.run(point, False, **settings)
        if result is None:
            return None
        value, unit = self._trials.figure(point, result, self._objective)
        if isinstance(value, str):
            raise InputError(f'is a word, so it can only be a limit: "{self._objective} = {value}"', self._objective)
        limits = [read_limit(self._trials.figure(point, result, limit[0]), *limit) for limit in self._limits]
        return _Design(point, value, unit, limits) if math.isfinite(value) else None

    def _design(self, point: Floats) -> _Design | None:
        point = np.clip(point, 0, 1)
        if point.tobytes() not in self.designs:
            self.designs[point.tobytes()] = self._run(point)
        return self.designs[point.tobytes()]

    def _best(self) -> _Design:
        """Of those that keep the limits; or else the one that comes nearest to it."""
        designs = list(filter(None, self.designs.values()))
        if not designs and len(self._trials.failures) == self._trials.count:
            raise self._trials.none_ran()
        if not designs:
            raise SimulationError(f"{self._objective} is undefined in every design that ran.")
        return min(designs, key=lambda design: (design.breach, self._sign * design.value))

    def _score(self, point: Floats, size: float = 1.0) -> float:
        design = self._design(point)
        return self._sign * design.value / size if design else _WORST

    def _room(self, point: Floats) -> Floats:
        """Within each limit, and first whether the design runs at all."""
        design = self._design(point)
        if not design:
            return np.full(len(self._limits) + 1, -_WORST)
        return np.array([1.0, *(-limit.excess for limit in design.limits)])

    def _remedy(self, best: _Design) -> str:
        """A word that no design gave may be mistyped."""
        for place, limit in enumerate(best.limits):
            seen = {design.limits[place].value for design in self.designs.values() if design}
            if isinstance(limit.bound, str) and limit.bound not in seen:
                words = ", ".join(sorted(f'"{word}"' for word in seen)[:12])
                return f"Check the wording, or widen a range: the designs gave {words}."
        return "Relax a limit, or widen a range."

    def best_design(self, seed: int) -> _Design:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="scipy")  # about bounds and flat slopes; every run is judged here
            self._evolve(seed)
            self._polish()
        best = self._best()
        if best.breach:
            broken = "; ".join(limit.breach for limit in best.limits if limit.excess > 0)
            raise SimulationError(
                f"No design was found that keeps the limits, in {self._trials.count} runs. The nearest, with "
                f"{self._trials.describe(best.point)}, gives {broken}. {self._remedy(best)}"
            )
        return best

    def _evolve(self, seed: int) -> None:
        from scipy.optimize import NonlinearConstraint, differential_evolution

        trials, count = self._trials, len(self._trials.start)
        with trials.up_to(0.7):
            differential_evolution(
                self._score, [(0, 1)] * count, constraints=NonlinearConstraint(self._room, 0, np.inf),
                strategy="randtobest1bin", popsize=max(trials.budget // (30 * count), 5), maxiter=200, tol=0,
                x0=np.clip(trials.start, 1e-12, 1 - 1e-12), init="halton", polish=False, seed=seed,
            )  # fmt: skip

    def _polish(self) -> None:
        from scipy.optimize import NonlinearConstraint, minimize

        best, bounds = self._best(), [(0, 1)] * len(self._trials.start)
        size = abs(best.value) or 1.0
        with self._trials.up_to(0.85):
            within = NonlinearConstraint(self._room, _INSIDE, np.inf)
            options: Any = {"initial_tr_radius": 0.01, "final_tr_radius": 1e-7}
            minimize(self._score, best.point, (size,), "COBYQA", bounds=bounds, constraints=within, options=options)

        def penalised(point: Floats) -> float:
            breach = np.maximum(-self._room(point), 0).sum()
            return float(_WORST * (1 + breach) if breach else self._score(point, size))

        start = self._best().point
        simplex = np.vstack([start, start + np.diag(np.where(start < 0.5, 0.01, -0.01))])
        with self._trials.up_to(1.0):
            options = {"initial_simplex": simplex, "xatol": 1e-7, "fatol": 1e-9}
            minimize(penalised, start, method="Nelder-Mead", bounds=bounds, options=options)

    def doubts(self, best: _Design) -> list[str]:
        values = [design.value for design in self.designs.values() if design]
        if np.ptp(values) <= 1e-7 * abs(best.value):
            return [f"{self._objective} is the same in every design that was tried, so this one is no better."]
        return [*self._unsettled(best), *self._on_edge(best, max(abs(best.value), float(np.std(values))))]

    def _unsettled(self, best: _Design) -> Iterator[str]:
        """A search gladly makes use of a start that has not died away."""
        settings = self._trials.scenario.with_values(self._trials.values(best.point)).settings
        if not settings.measure_from:
            return
        extra = (_LONGER - 1) * settings.duration
        later = self._run(best.point, duration=settings.duration + extra, measure_from=settings.measure_from + extra)
        changes = [limit.breach for limit in later.limits if limit.excess > _CHANGED] if later else ["no result"]
        if later and not math.isclose(later.value, best.value, rel_tol=_CHANGED, abs_tol=1e-9):
            changes.insert(0, f"{self._objective} = {show(later.value, later.unit)}")
        if changes:
            yield (
                f"This design may not have settled: a run {_LONGER} times as long gives "
                f"{'; '.join(changes)}. Raise run.duration and run.measure_from, and search again."
            )

    def _on_edge(self, best: _Design, size: float) -> Iterator[str]:
        for one, step in zip(self._trials.ranges, _SLIP * np.eye(len(best.point)), strict=True):
            for near in filter(None, (self._run(np.clip(best.point + way * step, 0, 1)) for way in (1, -1))):
                if self._sign * (near.value - best.value) > _CLIFF * size or near.breach > _CLIFF:
                    yield (
                        f"This design stands at an edge: a change in {one.key} of {_SLIP:.1%} of its range "
                        f"gives {self._objective} = {show(near.value, near.unit)}"
                        + "".join(f"; {limit.breach}" for limit in near.limits if limit.excess > 0)
                        + ". Leave a margin."
                    )
                    return
