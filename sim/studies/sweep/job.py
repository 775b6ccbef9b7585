"""Running cases: the same code in this process, in a worker process and on a cluster."""

from __future__ import annotations

import time
from array import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass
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
Progress = Callable[[float], None] | None

_USUAL_STATISTICS = STATISTICS[:5]
_TIME_SLICE = 0.5  # seconds, after which the finished cases of a chunk are returned


@dataclass(frozen=True)
class Job:
    """A scenario, the keys that vary, and the columns that are wanted beside the metrics."""

    scenario: Scenario
    keys: tuple[str, ...]
    columns: tuple[str, ...]

    def run(self, values: Values, progress: Progress = None) -> Block:
        """Run the first of these cases, and as many more as a time slice allows. `progress` is called often."""
        rows: list[Row] = []
        runner, deadline = _Runner(self, progress), time.perf_counter() + _TIME_SLICE
        for each in values:
            rows.append(runner.row(each))
            if time.perf_counter() > deadline:
                break
        statuses, messages, results, impacts = zip(*rows, strict=True)
        cells = list(statuses), list(messages), by_column(results), by_column(impacts)
        return Block(*cells, runner.units, runner.impact_units, runner.seconds)

    def case(self, values: tuple[Value, ...]) -> Scenario:
        return self.scenario.with_values(dict(zip(self.keys, values, strict=True)))

    def check_columns(self, values: Values, notify: Callable[[str], None]) -> None:
        """Refuse a column that none of these cases has. Only a run tells its metrics."""
        missing: dict[str, InputError | None] = dict.fromkeys(self.columns)
        for each in values:
            if missing and (result := self._trial(each, notify)):
                missing = {name: error for name in missing if (error := _column_error(result, name))}
        for name, error in missing.items():
            if error:
                raise InputError(error.problem, name, "column")

    def _trial(self, values: tuple[Value, ...], notify: Callable[[str], None]) -> Result | None:
        try:
            result = self.case(values).simulate(samples=False, notify=notify)
        except Exception:  # the case's own row will say why
            return None
        return result if result.status == "finished" else None


class _Runner:
    """Turns the cases of one chunk into rows, and collects the units and the kernel's time on the way."""

    def __init__(self, job: Job, progress: Progress) -> None:
        self._job, self._progress = job, progress
        self._statistic_columns: dict[str, list[tuple[str, str]]] = {}
        self.units: dict[str, str] = {}
        self.impact_units: dict[str, str] = {}
        self.seconds = 0.0

    def row(self, values: tuple[Value, ...]) -> Row:
        try:
            case = self._job.case(values)
            result = simulate(case.model, case.settings, samples=False, checks=False, progress=self._progress)
            self.seconds += result.solver.seconds
            if result.status != "finished":
                return "failed", result.message, {}, {}
            impacts = {}
            for name, (speeds, unit) in case.model.impacts(result).items():
                impacts[name], self.impact_units[name] = array("d", speeds).tobytes(), unit
            return "finished", " ".join(result.warnings), self._results(result), impacts
        except InputError as error:
            return "invalid", str(error), {}, {}
        except MemoryError:
            raise
        except Exception as error:  # a fault in a model's own code must not cost the other cases
            return "failed", f"{type(error).__name__}: {error}", {}, {}

    def _results(self, result: Result) -> dict[str, Any]:
        results = dict(result.metrics)
        self.units |= result.metric_units
        everything = isinstance(self._job.scenario.model, Mechanism) or not results
        for name in self._job.columns or (result.signals if everything else ()):
            if name in result.signals and name not in result.metrics:
                summary = result.signals[name]
                for column, statistic in self._columns_of(name, summary.unit):
                    results[column] = getattr(summary, statistic)
            elif not _column_error(result, name):
                results[name], self.units[name] = measure(result, name)
        return results

    def _columns_of(self, signal: str, unit: str) -> list[tuple[str, str]]:
        """A mechanism has hundreds of columns, and naming them again for each case takes a tenth of its Python."""
        if signal not in self._statistic_columns:
            self._statistic_columns[signal] = [(f"{signal}.{each}", each) for each in _USUAL_STATISTICS]
            self.units |= {column: unit for column, _ in self._statistic_columns[signal]}
        return self._statistic_columns[signal]


def _column_error(result: Result, column: str) -> InputError | None:
    """Why a result cannot fill a column, if it cannot."""
    try:
        if column not in result.signals:
            measure(result, column)
    except InputError as error:
        return error
    return None
