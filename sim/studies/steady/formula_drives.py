"""How a mechanism's formulas depend on time in the long run: their periods, and when their ramps and steps are over."""

from __future__ import annotations

from collections.abc import Iterator
from math import tau
from typing import NamedTuple

from sim.errors import InputError
from sim.inputs.fields import Formula
from sim.inputs.formulas.dimension import dimension_of
from sim.inputs.formulas.evaluation import Term
from sim.inputs.formulas.syntax import COMPARISONS, Node
from sim.inputs.formulas.values import in_units
from sim.model import Mechanism

_FADED = 30.0  # an argument of exp or tanh at which nothing is left of its change


class Trend(NamedTuple):
    """From the time `since` on, a value is `level` + `slope` * time. The level is None if it varies."""

    level: float | None
    slope: float = 0.0
    since: float = 0.0
    periods: tuple[float, ...] = ()


def formulas_of(mechanism: Mechanism) -> Iterator[tuple[str, Formula]]:
    """Those that act on the motion, by key."""
    for table in ("elements", "switches", "states"):
        for name, owner in getattr(mechanism, table).items():
            yield from ((f"{table}.{name}.{key}", each) for key, each in owner if isinstance(each, Formula))


def trend_of(mechanism: Mechanism, key: str, formula: Formula) -> Trend:
    """Only a motor's travel may grow without end."""
    try:
        trend = _Trends(mechanism, formula).of(formula.tree.root)
        if trend.slope and not key.endswith(".motion"):
            raise _endless(formula, formula.tree.root)
    except InputError as error:
        raise InputError(error.problem, key) from None
    return trend


def value_at(formula: Formula, time: float, unit: str) -> float:
    """Of a formula of time alone."""
    return float(in_units(formula.evaluate(lambda _: Term(time, dimension_of("s"))), formula.tree, [unit])[0])


def _endless(formula: Formula, node: Node) -> InputError:
    problem = (
        "a steady cycle needs a formula of time that repeats or comes to rest, and this is not seen to; "
        "write the time within sin(), cos() or mod(), or in a step() or a comparison"
    )
    return formula.tree.error(node, problem)


class _Trends:
    def __init__(self, mechanism: Mechanism, formula: Formula) -> None:
        self._mechanism, self._formula = mechanism, formula
        self._fixed = {"pi", *(name for name, _, _ in formula.parameters)}

    def of(self, node: Node) -> Trend:
        if all(part.name in self._fixed for part in node.walk() if part.kind == "name"):
            return Trend(self._formula.part(node))
        if node.kind == "name":
            if signal := self._mechanism.signals.get(node.name):
                return _Trends(self._mechanism, signal).of(signal.tree.root)
            return Trend(0.0, 1.0) if node.name == "time" else Trend(None)
        operation = node.name if node.kind == "call" else node.kind
        if operation == "if" and (condition := self.of(node.operands[0])).level is not None:
            parts = [condition, self.of(node.operands[1 if condition.level else 2])]
            own: Trend | None = parts[1]
        else:
            parts = [self.of(operand) for operand in node.operands]
            own = _combined(operation, parts)
        if own is None:
            raise _endless(self._formula, node)
        periods = tuple(dict.fromkeys(period for each in (own, *parts) for period in each.periods))
        return own._replace(since=max(each.since for each in (own, *parts)), periods=periods)


def _combined(operation: str, parts: list[Trend]) -> Trend | None:
    """The trend of an operation; None if it neither repeats nor comes to rest."""
    a, b = parts[0], parts[-1]
    if operation == "negative":
        return _scaled(a, -1.0)
    if operation in ("+", "-"):
        return _sum(a, _scaled(b, 1.0 if operation == "+" else -1.0))
    if operation in ("*", "/") and b.level and not b.slope:
        return _scaled(a, b.level if operation == "*" else 1 / b.level)
    if operation == "*" and a.level is not None and not a.slope:
        return _scaled(b, a.level)
    if not any(part.slope for part in parts):
        return Trend(None)
    if operation in ("sin", "cos", "tan"):
        return Trend(None, periods=(tau / abs(a.slope),))
    if operation == "mod" and b.level and not b.slope:
        return Trend(None, periods=(abs(b.level / a.slope),))
    if operation == "step" and a.slope and not any(part.slope for part in parts[1:]):
        end, height = (parts[3], parts[4]) if a.slope > 0 else (parts[1], parts[2])
        return _after(a, end, height)
    if operation in (*COMPARISONS, "min", "max") and len(parts) == 2:
        gains = a.slope > b.slope
        chosen = a if gains == (operation == "max") else b
        return _after(a, b, chosen if operation in ("min", "max") else Trend(float(gains == (">" in operation))))
    way = 1.0 if a.slope > 0 else -1.0
    if operation in ("abs", "sign"):
        return _after(a, Trend(0.0), _scaled(a, way) if operation == "abs" else Trend(way))
    if operation == "tanh" or (operation == "exp" and way < 0):
        return _after(a, Trend(way * _FADED), Trend(way if operation == "tanh" else 0.0))
    return None


def _scaled(a: Trend, factor: float) -> Trend:
    return Trend(None if a.level is None else factor * a.level, factor * a.slope)


def _sum(a: Trend, b: Trend) -> Trend:
    return Trend(None if a.level is None or b.level is None else a.level + b.level, a.slope + b.slope)


def _after(a: Trend, b: Trend, then: Trend) -> Trend | None:
    """`then`, from when `a` has crossed `b`."""
    apart = _sum(a, _scaled(b, -1.0))
    return None if apart.level is None or not apart.slope else then._replace(since=-apart.level / apart.slope)
