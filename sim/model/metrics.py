"""The user's own `[metrics]`: formulas of a run's statistics and events."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Self

from sim.errors import InputError
from sim.inputs.formulas.corners import Corners, UndefinedError
from sim.inputs.formulas.dimension import PURE, dimension_of, product, unit_of
from sim.inputs.formulas.evaluation import Term
from sim.inputs.formulas.names import Definitions, unknown_name
from sim.inputs.formulas.values import with_name
from sim.mechanics.layout import Layout
from sim.mechanics.system import System
from sim.results.result import Metric, Result

STATISTICS = ("min", "max", "mean", "rms", "final", "peak")
_MOMENTS = ("time_of_min", "time_of_max")
_EVENT_COLUMNS = ("speed", "impulse", "time")
_EVENT_STATISTICS: dict[str, Callable[[Sequence[float]], float]] = {
    "min": min,
    "max": max,
    "mean": lambda x: math.fsum(x) / len(x),
    "final": lambda x: x[-1],
}
_TIME = dimension_of("s")


class Figures:
    """What the names in a metric stand for. Before a run there is no `result`, and each figure is NaN."""

    def __init__(
        self,
        units: Mapping[str, str],
        metrics: Mapping[str, Metric],
        result: Result | None,
        events: Collection[str] | None = None,
    ) -> None:
        """`units` are those of the signals, and `events` the kinds that can happen, such as "rock.touch"."""
        self._units, self._metrics, self._result, self._events = units, metrics, result, events
        self.others: Collection[str] = ()
        """Further names, to suggest for one that is unknown."""

    @classmethod
    def of(cls, result: Result) -> Self:
        metrics = {name: Metric(value, result.metric_units.get(name, "")) for name, value in result.metrics.items()}
        return cls({name: each.unit for name, each in result.signals.items()}, metrics, result)

    def __call__(self, name: str) -> Term:
        result, (stem, _, statistic) = self._result, name.rpartition(".")
        if name in self._metrics:
            value, unit = self._metrics[name]
            if isinstance(value, str):
                raise InputError(f'"{name}" is a word, and a formula takes only numbers')
            return Term(float(value), dimension_of(unit))
        if stem in self._units and statistic in STATISTICS + _MOMENTS:
            dimension = _TIME if statistic in _MOMENTS else dimension_of(self._units[stem])
            return Term(getattr(result.signals[stem], statistic) if result else math.nan, dimension)
        if stem == "time" and statistic in _EVENT_STATISTICS:
            return Term(_EVENT_STATISTICS[statistic](result.window) if result else math.nan, _TIME)
        if name.startswith("count("):
            times = self._column(name.removeprefix("count(").removesuffix(")"), "time")
            return Term(float(len(times)) if result else math.nan, PURE)
        event, _, column = stem.rpartition(".")
        if "." in event and column in _EVENT_COLUMNS and statistic in _EVENT_STATISTICS:
            return self._of_event(event, column, statistic)
        if name in self._units or name == "time":
            raise InputError(f'"{name}" changes through the run; add one of .{", .".join(STATISTICS)}')
        statistic = statistic if statistic in STATISTICS else "max"
        raise unknown_name(name, [*self.others, *self._metrics, *(f"{signal}.{statistic}" for signal in self._units)])

    def _column(self, event: str, column: str) -> list[float]:
        if self._events is not None and event not in self._events:
            remedy = f"the events are {', '.join(sorted(self._events)[:12]) or 'none'}"
            raise unknown_name(event, self._events, remedy)
        if self._result is None:
            return [math.nan]
        element, _, kind = event.rpartition(".")
        return self._result.events_of(element, kind, self._result.window[0])[column].tolist()

    def _of_event(self, event: str, column: str, statistic: str) -> Term:
        values, turns = self._column(event, column), f"{event.rpartition('.')[0]}.torque" in self._units
        speed, force = ("rad/s", "N*m") if turns else ("m/s", "N")
        dimension = {"speed": dimension_of(speed), "impulse": product(dimension_of(force), _TIME), "time": _TIME}
        return Term(_EVENT_STATISTICS[statistic](values) if values else math.nan, dimension[column])


class _Noting(Corners):
    """A metric that has no value is undefined, and the run stands."""

    def __init__(self, key: str, warnings: list[str]) -> None:
        self._key, self._warnings, self.failed = key, warnings, False

    def forbid(self, flag: float, when: float, problem: str) -> None:
        try:
            super().forbid(flag, when, problem)
        except UndefinedError:
            self._warnings.append(f"{self._key} is undefined: {problem}.")
            self.failed = True


def own_metrics(
    mechanism: Layout, system: System, others: Mapping[str, Metric], result: Result | None
) -> dict[str, Metric]:
    """The mechanism's metrics, which may read the `others`. Without a `result`, they are only checked."""
    switches = [*system.switches, system.impact_begins, system.impact_ends]
    events = {f"{record.element}.{record.kind}" for switch in switches for record in switch.records}
    figures = Figures({name: signal.unit for name, signal in system.signals.items()}, others, result, events)
    figures.others = [*mechanism.parameters, *mechanism.metrics]

    def work_out(name: str) -> Term:
        formula, corners = mechanism.metrics[name], _Noting(f"metrics.{name}", result.warnings if result else [])
        formula.tree.check_units(mechanism.metrics)
        term = formula.evaluate(lambda each: metric(each) if each in mechanism.metrics else figures(each), corners)
        return with_name(term._replace(value=math.nan) if corners.failed else term, formula.tree)

    metric = Definitions({name: f"metrics.{name}" for name in mechanism.metrics}, work_out)
    return {name: Metric(metric(name).value, unit_of(metric(name).dimension)) for name in mechanism.metrics}
