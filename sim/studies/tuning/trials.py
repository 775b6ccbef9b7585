"""What `fit` and `optimize` share: parameters within ranges, runs among them, and the scenario found.

A point has one share for each parameter: 0 at the low end of its range, and 1 at the high end.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import product
from typing import NamedTuple

import numpy as np

from sim.display import show
from sim.errors import InputError, SimulationError
from sim.inputs.quantities import to_si
from sim.results.result import Floats, Metric, Result
from sim.scenario.layout import full_steps
from sim.scenario.references import measure
from sim.scenario.scenario import Scenario

Quantity = float | str
Vary = Mapping[str, tuple[Quantity, Quantity] | None] | Sequence[str]
"""The low and the high end for each key. Without them, from a tenth of its present value to ten times it."""

_WIDE = 20  # a range whose ends differ by more than this factor is searched by ratios
_AT_END = 1e-4


class Range(NamedTuple):
    key: str
    low: float
    high: float
    unit: str
    given: float
    """The scenario's own value; NaN for an option that it does not use."""

    @property
    def logarithmic(self) -> bool:
        return self.high > _WIDE * self.low > 0

    def value(self, share: float) -> float:
        """SciPy stops a hair short of a bound, which is taken for the bound itself."""
        if min(share, 1 - share) < 1e-8:
            return self.low if share < 0.5 else self.high
        if self.logarithmic:
            return float(self.low * (self.high / self.low) ** share)
        return float(self.low + share * (self.high - self.low))

    def share(self, value: float) -> float:
        value = min(max(value, self.low), self.high)
        if self.logarithmic:
            return math.log(value / self.low) / math.log(self.high / self.low)
        return (value - self.low) / (self.high - self.low)

    def slope(self, share: float) -> float:
        """Of the value over the share."""
        return self.value(share) * math.log(self.high / self.low) if self.logarithmic else self.high - self.low


class _SpentError(Exception):
    """Ends a SciPy routine that has used up its runs."""


class Trials:
    """Runs of a scenario at points, counted against a budget."""

    def __init__(
        self, scenario: Scenario, vary: Vary, runs: int, seed: int, progress: Callable[[float], None] | None
    ) -> None:
        for key, number, least in (("runs", runs, 20), ("seed", seed, 0)):
            if type(number) is not int or number < least:
                raise InputError(f"must be a whole number, at least {least}", key)
        self.scenario, self.ranges = scenario, _ranges(scenario, vary)
        self.budget, self.count, self._most = runs, 0, math.inf
        self.failures: list[str] = []
        self._refused = 0
        self._progress = progress
        self._check_ends(chosen=[key for key in vary if vary[key]] if isinstance(vary, Mapping) else [])

    @property
    def start(self) -> Floats:
        """The scenario's own values."""
        return np.array([0.5 if math.isnan(one.given) else one.share(one.given) for one in self.ranges])

    def values(self, point: Floats) -> dict[str, float]:
        return {one.key: one.value(share) for one, share in zip(self.ranges, point, strict=True)}

    def describe(self, point: Floats) -> str:
        values = self.values(point)
        return ", ".join(f"{one.key} = {show(values[one.key], one.unit)}" for one in self.ranges)

    def run(self, point: Floats, samples: bool = False, **settings: float | None) -> Result | None:
        """The result, or None for a design that is refused or cannot finish."""
        if self.count >= self._most:
            raise _SpentError
        self.count += 1
        if self._progress:
            self._progress(min(self.count / self.budget, 1.0))
        values = self.values(point) | {f"run.{key}": value for key, value in settings.items()}
        try:
            result = self.scenario.with_values(values).simulate(samples=samples)
        except InputError as error:
            reason = str(error)
            self._refused += 1
        else:
            if result.status == "interrupted":
                raise KeyboardInterrupt
            if result.status == "finished":
                return result
            reason = result.message
        self.failures.append(f"With {self.describe(point)}: {reason}")
        return None

    def figure(self, point: Floats, result: Result, name: str) -> Metric:
        """A metric or a statistic of the run at a point; or else the value of a parameter there."""
        try:
            return measure(result, name)
        except InputError:
            with suppress(InputError):
                design = self.scenario.with_values(self.values(point))
                if isinstance(value := design.value(name), float):
                    return Metric(value, design.unit(name))
            raise

    @contextmanager
    def up_to(self, share: float) -> Iterator[None]:
        """End the block once this share of the budget has been used."""
        self._most = share * self.budget
        with suppress(_SpentError):
            yield
        self._most = math.inf

    def none_ran(self) -> Exception:
        fault = InputError if self._refused == self.count else SimulationError
        return fault(f"None of the {self.count} designs that were tried ran. {self.failures[0]}")

    def warnings(self, point: Floats, ignored: Sequence[str] = ()) -> list[str]:
        """About the scenario's file, the runs that failed, and the parameters that end on a bound."""
        warnings = [
            f"{one.key} ends on the {'low' if share < 0.5 else 'high'} end of its range, "
            f"{show(one.value(share), one.unit)}; a better value may lie beyond it."
            for one, share in zip(self.ranges, point, strict=True)
            if min(share, 1 - share) < _AT_END and one.key not in ignored
        ]
        if self.failures:
            warnings.append(
                f"{len(self.failures)} of {self.count} designs did not run, and were passed over. {self.failures[0]}"
            )
        return [*self.scenario.warnings, *warnings]

    def _check_ends(self, chosen: Sequence[str]) -> None:
        """Refuse an end, such as a negative mass, that no choice of the other parameters makes good.

        One that the user has not `chosen` is drawn in instead.
        """
        for place, end in product(range(len(self.ranges)), (0.0, 1.0)):
            one, others = self.ranges[place], [self.start, np.zeros_like(self.start), np.ones_like(self.start)]
            errors = [self._refusal(self.values(np.r_[rest[:place], end, rest[place + 1 :]])) for rest in others]
            if not all(errors):
                continue
            if one.key not in chosen:
                furthest = self._furthest(one.key, one.given, one.value(end))
                self.ranges[place] = one._replace(high=furthest) if end else one._replace(low=furthest)
            if one.key in chosen or self.ranges[place].low == self.ranges[place].high:
                raise InputError(f"cannot be {show(one.value(end), one.unit)}: {errors[0]}", one.key)

    def _furthest(self, key: str, allowed: float, refused: float) -> float:
        """The last value on the way that the scenario accepts, to six digits."""
        while min(allowed, refused) < (middle := float(f"{(allowed + refused) / 2:.6g}")) < max(allowed, refused):
            allowed, refused = (allowed, middle) if self._refusal({key: middle}) else (middle, refused)
        return allowed

    def _refusal(self, values: Mapping[str, float]) -> str:
        try:
            self.scenario.with_values(values)
        except InputError as error:
            return str(error)
        return ""


def in_si(value: Quantity, unit: str, key: str) -> float:
    """A text carries its unit; a number is in SI already."""
    try:
        return to_si(value if isinstance(value, str) else f"{value} {unit}", unit)
    except InputError as error:
        raise error.within(key) from None


def _ranges(scenario: Scenario, vary: Vary) -> list[Range]:
    ends = vary if isinstance(vary, Mapping) else dict.fromkeys([vary] if isinstance(vary, str) else vary)
    if not ends:
        raise InputError('name at least one parameter, as in --vary "gap=2 mm:14 mm"', "vary")
    places = []
    for key in ends:
        places.append(full_steps(key, type(scenario.model), vars(scenario.model)))
        if places[-1][0] == "run":
            raise InputError("is a run setting, and only the machine's parameters can be varied", key)
        if places[-1] in places[:-1]:
            raise InputError("is varied twice", key)
    return [_range(scenario, key, pair) for key, pair in ends.items()]


def _range(scenario: Scenario, key: str, ends: tuple[Quantity, Quantity] | None) -> Range:
    given, unit = scenario.value(key), scenario.unit(key)
    if not isinstance(given, float | None):
        raise InputError("is not a quantity that can vary smoothly; try its values with a sweep", key)
    if ends is None:
        if not given:
            raise InputError(f'has no size to start from; give its range, as in "{key}=LOW:HIGH"', key)
        ends = (given / 10, given * 10)
    if not isinstance(ends, tuple | list) or len(ends) != 2:
        raise InputError("needs the two ends of its range, low and high", key)
    low, high = sorted(in_si(end, unit, key) for end in ends)
    if low == high:
        raise InputError("has a range whose ends are the same; to fix its value, set it instead", key)
    return Range(key, low, high, unit, math.nan if given is None else given)


def labelled_toml(scenario: Scenario, ranges: Sequence[Range], label: str, heading: Sequence[str]) -> str:
    """A scenario's text under comment lines, with `label` beside each value that was varied."""
    lines = scenario.to_toml().splitlines()
    marked = set()
    for one in ranges:  # a key's line is the one that changes with it
        value = scenario.value(one.key)
        nudged = value + 1e-9 * ((one.low + one.high) / 2 - value or one.high - value)
        with suppress(InputError):
            others = scenario.with_values({one.key: nudged}).to_toml().splitlines()
            marked |= set([k for k, (a, b) in enumerate(zip(lines, others, strict=False)) if a != b][:1])
    body = [f"{line}  # {label}" if number in marked else line for number, line in enumerate(lines)]
    return "\n".join([*(f"# {' '.join(line.split())}" for line in heading), *body, ""])
