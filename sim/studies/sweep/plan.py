"""The cases of a sweep, in their fixed order. Each is worked out from its number when it is needed."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from sim.errors import InputError
from sim.inputs.limits import SWEEP_CASES
from sim.results.result import Floats
from sim.scenario.layout import full_steps
from sim.scenario.scenario import Scenario
from sim.studies.sweep.axes import Axis, Value, read_axis

_PAGE = 65_536  # samples drawn at a time


class Plan:
    """Each row of `paired` values, with every sample and every combination of the other values.

    The rows change slowest, then the samples, and the last key fastest.
    """

    def __init__(
        self,
        scenario: Scenario,
        vary: Mapping[str, str | Iterable[Any]],
        samples: int | None,
        seed: int,
        paired: Sequence[Axis] = (),
    ) -> None:
        if not vary and not paired:
            raise InputError(
                'nothing is varied; give a key with its values, such as "gap=2 mm:14 mm:25", or a table of cases'
            )
        self.axes = [*paired, *(read_axis(scenario, key, values) for key, values in vary.items())]
        self.full_keys = _full_keys(scenario, [axis.key for axis in self.axes])
        sampled = [axis.key for axis in self.axes if not axis.count]
        if sampled and samples is None:
            raise InputError('add a count, as in "2 mm:14 mm:25", or ask for a number of samples', sampled[0])
        if samples is not None and not sampled:
            raise InputError('are drawn only from a range with no count, such as "gap=2 mm:14 mm"', "samples")
        self.samples = 0 if samples is None else whole_number(samples, 1, "samples")
        self.seed = whole_number(seed, 0, "seed")
        self._dimensions = len(sampled)
        self._drawn: tuple[int, Floats] | None = None
        self._grid = math.prod(axis.count or 1 for axis in self.axes if not axis.paired)
        self._per_row = self._grid * (self.samples or 1)
        self.paired_rows = paired[0].count if paired else 0
        self.size = self._per_row * (self.paired_rows or 1)
        if self.size > SWEEP_CASES:
            raise InputError(f"this makes {self.size:,} cases, and the limit is {SWEEP_CASES:,}; take fewer values")

    def values(self, cases: Iterable[int]) -> list[tuple[Value, ...]]:
        """For each case, the value of each axis."""
        cases, columns, stride, sampled = list(cases), [], 1, self._dimensions
        for axis in reversed(self.axes):
            if axis.paired:
                columns.append([axis.step(case // self._per_row) for case in cases])
            elif axis.count:
                places = [case // stride % axis.count for case in cases]
                steps = {place: axis.step(place) for place in set(places)}
                columns.append([steps[place] for place in places])
                stride *= axis.count
            else:
                sampled -= 1
                samples = (case % self._per_row // self._grid for case in cases)
                columns.append([axis.sample(self._fraction(sample, sampled)) for sample in samples])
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
        if full in meant:
            raise InputError(f"is varied already, as {meant[full]}; vary it once", key)
        meant[full] = key
    return list(meant)


def _sobol(dimensions: int, seed: int, page: int) -> Floats:
    """One page of the scrambled Sobol sequence, which does not depend on how many samples are taken."""
    from scipy.stats.qmc import Sobol

    sequence = Sobol(dimensions, rng=seed)
    if page:
        sequence.fast_forward(page * _PAGE)
    return sequence.random(_PAGE)
