"""Evaluating expressions in plain Python, for the work done once per run: assembly and diagnosis."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping

from sim.symbolic.calculus import walk
from sim.symbolic.expr import Expr, Value


class Evaluator:
    """Computes a fixed list of expressions from the values of their symbols."""

    def __init__(self, outputs: Iterable[Value]) -> None:
        self._outputs = list(outputs)
        self._steps = [expr for expr in walk(self._outputs) if expr.op != "symbol"]

    def __call__(self, symbols: Mapping[Expr, float], operations: Mapping[str, Callable[..., float]]) -> list[float]:
        """`operations` are those of `ARITHMETIC`, and any that read tables."""
        values: dict[Value, float] = dict(symbols)
        get = values.get
        for expr in self._steps:
            values[expr] = operations[expr.op](*[get(arg, arg) for arg in expr.args])
        return [get(output, output) for output in self._outputs]
