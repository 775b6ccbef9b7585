"""Expressions: numbers whose arithmetic is recorded in a graph.

Equal expressions are one object, and anything multiplied by a literal zero vanishes. So an element is written
once, in full generality, and a mechanism pays only for the terms that it has.
"""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable
from enum import IntEnum
from typing import Any, TypeAlias

Value: TypeAlias = Any
"""A float or an `Expr`. The two mix freely, and declared floats become expressions while they are traced."""


class Level(IntEnum):
    """How often a value changes. Each is computed no more often than its level demands."""

    SETTING = 0  # parameters, and modes that change only at a switch
    CLOCK = 1  # functions of time
    STATE = 2  # functions of the state


def _quotient(a: float, b: float) -> float:
    return a / b if b else math.nan


def _as_in_c(function: Callable[..., float]) -> Callable[..., float]:
    """Python raises where the kernel gets NaN or infinity."""

    def evaluate(*args: float) -> float:
        try:
            return function(*args)
        except ValueError:
            return math.nan
        except OverflowError:
            return math.inf

    return evaluate


ARITHMETIC: dict[str, Callable[..., float]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": _quotient,
    "neg": operator.neg,
    "abs": abs,
    **{op: _as_in_c(getattr(math, op)) for op in ("sin", "cos", "sqrt", "pow", "floor", "exp", "log", "tanh", "atan2")},
    "max": max,
    "held": lambda a: a,  # which counts as constant in derivatives
    "less": lambda a, b: float(a < b),
    "select": lambda flag, a, b: a if flag else b,
}
"""The operations on plain floats. Two more, `lookup` and `locate`, read the tables of curves."""


class Graph:
    """Holds the expressions of one mechanism. An expression's `serial` is greater than its operands'."""

    def __init__(self) -> None:
        self._known: dict[tuple[Any, ...], Expr] = {}

    def symbol(self, level: Level) -> Expr:
        return self.record("symbol", (), level, key=("symbol", len(self._known)))

    def record(self, op: str, args: tuple[Value, ...], level: Level, key: tuple[Any, ...]) -> Expr:
        found = self._known.get(key)
        if found is None:
            found = self._known[key] = Expr(self, op, args, level, len(self._known))
        return found


class Expr:
    """A node of a graph. It has no order: use `less` and `select` where a float would use `if`."""

    __slots__ = ("args", "graph", "level", "op", "serial")

    def __init__(self, graph: Graph, op: str, args: tuple[Value, ...], level: Level, serial: int) -> None:
        self.graph = graph
        self.op = op
        self.args = args
        self.level = level
        self.serial = serial

    def __repr__(self) -> str:
        return f"<{self.op} {self.serial}>"

    def __add__(self, other: Value) -> Value:
        return add(self, other)

    def __sub__(self, other: Value) -> Value:
        return sub(self, other)

    def __rsub__(self, other: Value) -> Value:
        return sub(other, self)

    def __mul__(self, other: Value) -> Value:
        return mul(self, other)

    def __truediv__(self, other: Value) -> Value:
        return div(self, other)

    def __rtruediv__(self, other: Value) -> Value:
        return div(other, self)

    def __neg__(self) -> Value:
        return neg(self)

    def __abs__(self) -> Value:
        return node("abs", self)

    def __pow__(self, exponent: Value) -> Value:
        return power(self, exponent)

    def __rpow__(self, base: Value) -> Value:
        return power(base, self)

    __radd__ = __add__
    __rmul__ = __mul__


def node(op: str, *args: Value) -> Value:
    """The operation as it stands: a float if its operands are, else an expression."""
    latest = None
    for arg in args:
        if type(arg) is Expr and (latest is None or arg.level > latest.level):
            latest = arg
    if latest is None:
        return float(ARITHMETIC[op](*args))
    return latest.graph.record(op, args, latest.level, (op, *args))


def _negated(a: Value) -> bool:
    return type(a) is Expr and a.op == "neg"


def _rank(a: Value) -> int:
    return a.serial if type(a) is Expr else -1


# Signs are moved outward and operands put in order, so that b - a and -(a - b) are found to be the same.


def neg(a: Value) -> Value:
    return a.args[0] if _negated(a) else node("neg", a)


def add(a: Value, b: Value) -> Value:
    if not a or not b:
        return a or b
    if _negated(b):
        return sub(a, b.args[0])
    if _negated(a):
        return sub(b, a.args[0])
    return node("add", a, b) if _rank(a) <= _rank(b) else node("add", b, a)


def sub(a: Value, b: Value) -> Value:
    if a is b:
        return 0.0
    if not a or not b:
        return a or neg(b)
    if _negated(b):
        return add(a, b.args[0])
    if _negated(a):
        return neg(add(a.args[0], b))
    return node("sub", a, b) if _rank(a) <= _rank(b) else neg(node("sub", b, a))


def mul(a: Value, b: Value) -> Value:
    if _rank(a) > _rank(b):
        a, b = b, a
    if not a or not b:
        return 0.0
    if _negated(a):
        return neg(mul(a.args[0], b))
    if _negated(b):
        return neg(mul(a, b.args[0]))
    if a == 1:
        return b
    return neg(b) if a == -1 else node("mul", a, b)


def div(a: Value, b: Value) -> Value:
    """A product with the reciprocal, which is then shared, and computed as seldom as `b` changes."""
    if _negated(b):
        return neg(div(a, b.args[0]))
    return mul(a, node("div", 1.0, b)) if a else 0.0


def power(a: Value, exponent: Value) -> Value:
    if exponent in (0, 1, 2):
        return (1.0, a, a * a)[int(exponent)]
    return node("pow", a, exponent)


def select(flag: Value, a: Value, b: Value) -> Value:
    """`a` where `flag` is not zero, else `b`."""
    if type(flag) is not Expr:
        return a if flag else b
    return a if a == b else node("select", flag, a, b)


def less(a: Value, b: Value) -> Value:
    """A flag: 1 where a < b, else 0. Flags combine as numbers do: `p * q` is and, `1 - p` is not."""
    return node("less", a, b)


def maximum(a: Value, b: Value) -> Value:
    return node("max", a, b)


def sign(a: Value, dead_band: Value = 0.0) -> Value:
    return less(dead_band, a) - less(a, -dead_band)


def sin(a: Value) -> Value:
    return node("sin", a)


def cos(a: Value) -> Value:
    return node("cos", a)


def sqrt(a: Value) -> Value:
    return node("sqrt", a)


def exp(a: Value) -> Value:
    return node("exp", a)


def log(a: Value) -> Value:
    return node("log", a)


def tanh(a: Value) -> Value:
    return node("tanh", a)


def atan2(y: Value, x: Value) -> Value:
    return node("atan2", y, x)


def hypot(a: Value, b: Value) -> Value:
    return sqrt(a * a + b * b)


def total(terms: Iterable[Value]) -> Value:
    return sum(terms, 0.0)


_SIMPLIFYING: dict[str, Callable[..., Value]] = {
    "add": add,
    "sub": sub,
    "mul": mul,
    "div": div,
    "neg": neg,
    "pow": power,
    "select": select,
}


def apply(op: str, *args: Value) -> Value:
    """The operation named `op`, simplified."""
    return _SIMPLIFYING[op](*args) if op in _SIMPLIFYING else node(op, *args)
