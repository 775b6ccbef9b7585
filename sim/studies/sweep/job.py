"""Running cases: the same code in this process, in a helper and on a cluster."""

from __future__ import annotations

import sys
import time
from array import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

from sim.errors import InputError
from sim.model import Mechanism
from sim.model.running import simulate
from sim.results.result import Result
from sim.scenario.references import STATISTICS, measure
from sim.scenario.scenario import Scenario
from sim.studies.sweep.axes import Value
from sim.studies.sweep.block import Block, Row, by_column

Values = Sequence[tuple[Value, ...]]
Tick = Callable[[float], None] | None

_USUAL_STATISTICS = STATISTICS[:5]
_SHIFT = 0.5  # seconds of work, after which what is done is handed in


@dataclass
class Notes:
    """What cases tell beside their rows."""

    units: dict[str, str] = field(default_factory=dict)
    impact_units: dict[str, str] = field(default_factory=dict)
    seconds: float = 0.0


@dataclass(frozen=True)
class Job:
    """A scenario, the keys that vary, and the columns that are wanted beside the metrics."""

    scenario: Scenario
    keys: tuple[str, ...]
    columns: tuple[str, ...]

    def run(self, values: Values, tick: Tick = None) -> Block:
        """Run the first of these cases, and as many more as a shift has time for. `tick` is called often."""
        rows: list[Row] = []
        notes, deadline = Notes(), time.perf_counter() + _SHIFT
        for each in values:
            rows.append(self._case(each, notes, tick))
            if time.perf_counter() > deadline:
                break
        statuses, messages, results, impacts = zip(*rows, strict=True)
        return Block(list(statuses), list(messages), by_column(results), by_column(impacts), **vars(notes))

    def check_columns(self, values: Values, notify: Callable[[str], None]) -> None:
        """Refuse a column that none of these cases has. Only a run tells its metrics."""
        missing: dict[str, InputError | None] = dict.fromkeys(self.columns)
        for each in values:
            if missing and (result := self._trial(each, notify)):
                missing = {name: error for name in missing if (error := _lack(result, name))}
        for name, error in missing.items():
            if error:
                raise InputError(error.problem, name, "column")

    def _trial(self, values: tuple[Value, ...], notify: Callable[[str], None]) -> Result | None:
        try:
            result = self._scenario(values).simulate(samples=False, notify=notify)
        except Exception:  # the case's own row will say why
            return None
        return result if result.status == "finished" else None

    def _scenario(self, values: tuple[Value, ...]) -> Scenario:
        return self.scenario.with_values(dict(zip(self.keys, values, strict=True)))

    def _case(self, values: tuple[Value, ...], notes: Notes, tick: Tick) -> Row:
        try:
            scenario = self._scenario(values)
            model = scenario.model
            result = simulate(model, scenario.settings, samples=False, checks=False, progress=tick)
            notes.seconds += result.solver.seconds
            if result.status != "finished":
                return "failed", result.message, {}, {}
            impacts = {}
            for name, (speeds, unit) in model.impacts(result).items():
                impacts[name], notes.impact_units[name] = array("d", speeds).tobytes(), unit
            return "finished", " ".join(result.warnings), self._results(result, notes.units), impacts
        except InputError as error:
            return "invalid", str(error), {}, {}
        except MemoryError:
            raise
        except Exception as error:  # a fault in a model's own code must not cost the other cases
            return "failed", f"{type(error).__name__}: {error}", {}, {}

    def _results(self, result: Result, units: dict[str, str]) -> dict[str, Any]:
        results = dict(result.metrics)
        units |= result.metric_units
        everything = isinstance(self.scenario.model, Mechanism) or not results
        for name in self.columns or (result.signals if everything else ()):
            if name in result.signals and name not in result.metrics:
                summary = result.signals[name]
                for column, statistic in _statistics_of(name):
                    results[column], units[column] = getattr(summary, statistic), summary.unit
            elif not _lack(result, name):
                results[name], units[name] = measure(result, name)
        return results


@lru_cache(maxsize=4096)
def _statistics_of(signal: str) -> list[tuple[str, str]]:
    return [(sys.intern(f"{signal}.{statistic}"), statistic) for statistic in _USUAL_STATISTICS]


def _lack(result: Result, column: str) -> InputError | None:
    """Why a result cannot fill a column, if it cannot."""
    try:
        if column not in result.signals:
            measure(result, column)
    except InputError as error:
        return error
    return None
