"""The cases of a sweep, in their fixed order. Each is worked out from its number when it is needed."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable, Mapping
from typing import Any

from sim.errors import InputError
from sim.inputs.limits import SWEEP_CASES
from sim.results.result import Floats
from sim.scenario.layout import full_steps
from sim.scenario.scenario import Scenario
from sim.studies.sweep.axes import Value, read_axis

_PAGE = 65_536  # samples drawn at a time


class Plan:
    """Every sample with every combination of the other values. The last key changes fastest."""

    def __init__(
        self, scenario: Scenario, vary: Mapping[str, str | Iterable[Any]], samples: int | None, seed: int
    ) -> None:
        if not vary:
            raise InputError('nothing is varied; give a key with its values, such as "gap=2 mm:14 mm:25"')
        self.axes = [read_axis(scenario, key, values) for key, values in vary.items()]
        self.full_keys = _full_keys(scenario, vary)
        sampled = [axis.key for axis in self.axes if not axis.count]
        if sampled and samples is None:
            raise InputError('add a count, as in "2 mm:14 mm:25", or ask for a number of samples', sampled[0])
        if samples is not None and not sampled:
            raise InputError('are drawn only from a range with no count, such as "gap=2 mm:14 mm"', "samples")
        self.samples = 0 if samples is None else whole_number(samples, 1, "samples")
        self.seed = whole_number(seed, 0, "seed")
        self._dimensions = len(sampled)
        self._drawn: tuple[int, Floats] | None = None
        self.size = math.prod(axis.count or 1 for axis in self.axes) * (self.samples or 1)
        if self.size > SWEEP_CASES:
            raise InputError(f"this makes {self.size:,} cases, and the limit is {SWEEP_CASES:,}; take fewer values")

    def values(self, cases: Iterable[int]) -> list[tuple[Value, ...]]:
        """For each case, the value of each axis."""
        cases, columns, stride, sampled = list(cases), [], 1, self._dimensions
        grid = self.size // (self.samples or 1)
        for axis in reversed(self.axes):
            if axis.count:
                places = [case // stride % axis.count for case in cases]
                steps = {place: axis.step(place) for place in set(places)}
                columns.append([steps[place] for place in places])
                stride *= axis.count
            else:
                sampled -= 1
                columns.append([axis.sample(self._fraction(case // grid, sampled)) for case in cases])
        return list(zip(*reversed(columns), strict=True))

    def _fraction(self, sample: int, dimension: int) -> float:
        page, row = divmod(sample, _PAGE)
        if self._drawn is None or self._drawn[0] != page:
            self._drawn = page, _sobol(self._dimensions, self.seed, page)
        return self._drawn[1].item(row, dimension)


def whole_number(value: Any, least: int, key: str) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise InputError(f"must be a whole number, at least {least}", key)
    return int(value)


def _full_keys(scenario: Scenario, keys: Iterable[str]) -> list[str]:
    meant: dict[str, str] = {}
    for key in keys:
        full = ".".join(full_steps(key, type(scenario.model), vars(scenario.model)))
        if meant.setdefault(full, key) != key:
            raise InputError(f"is the same as {meant[full]}; vary it once", key)
    return list(meant)


def _sobol(dimensions: int, seed: int, page: int) -> Floats:
    """One page of the scrambled Sobol sequence, which does not depend on how many samples are taken."""
    from scipy.stats.qmc import Sobol

    sequence = Sobol(dimensions, rng=seed)
    if page:
        sequence.fast_forward(page * _PAGE)
    return sequence.random(_PAGE)
