"""Evaluating expressions in plain Python, for the work done once per run: assembly and diagnosis."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import repeat
from operator import itemgetter
from typing import Any

from sim.symbolic.calculus import walk
from sim.symbolic.expr import Expr, Value


class Evaluator:
    """Computes a fixed list of expressions from the values of their symbols."""

    def __init__(self, outputs: Iterable[Value]) -> None:
        outputs = list(outputs)
        exprs = walk(outputs)
        steps = [expr for expr in exprs if expr.op != "symbol"]
        operands = [*outputs, *(arg for expr in steps for arg in expr.args)]
        self.symbols = [expr for expr in exprs if expr.op == "symbol"]
        self._constants = list(dict.fromkeys(value for value in operands if type(value) is not Expr))
        places = {value: place for place, value in enumerate([*self._constants, *self.symbols, *steps])}
        self._steps = [(expr.op, _picker([places[arg] for arg in expr.args])) for expr in steps]
        self._outputs = _picker([places[output] for output in outputs])

    def __call__(self, symbols: Mapping[Expr, float], operations: Mapping[str, Callable[..., float]]) -> list[float]:
        """`operations` are those of `ARITHMETIC`, and any that read tables. A symbol with no value is NaN."""
        values = [*self._constants, *map(symbols.get, self.symbols, repeat(math.nan))]
        for op, operands in self._steps:
            values.append(operations[op](*operands(values)))
        return list(self._outputs(values))


def _picker(places: list[int]) -> Callable[[list[Any]], Sequence[Any]]:
    """Takes the entries at these places from a list."""
    if len(places) > 1:
        return itemgetter(*places)
    return itemgetter(slice(places[0], places[0] + 1) if places else slice(0))
