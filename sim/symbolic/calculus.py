"""Differentiating expressions, and putting values in the place of their symbols."""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping
from operator import attrgetter

from sim.symbolic.expr import Expr, Value, apply, cos, less, log, power, select, sign, sin, total

_NONE: dict[int, Value] = {}


def walk(roots: Iterable[Value], known: Container[Expr] = ()) -> list[Expr]:
    """Every expression under `roots`, operands first, without entering those that are `known`."""
    seen: set[Expr] = set()
    waiting = list(roots)
    while waiting:
        value = waiting.pop()
        if type(value) is Expr and value not in seen and value not in known:
            seen.add(value)
            waiting.extend(value.args)
    return sorted(seen, key=attrgetter("serial"))


def symbols_in(*roots: Value) -> list[Expr]:
    return [expr for expr in walk(roots) if expr.op == "symbol"]


class Derivative:
    """Differentiates along one direction, given as the rate of each symbol that moves."""

    def __init__(self, rates: Mapping[Expr, Value]) -> None:
        self.rates: dict[Expr, Value] = dict(rates)

    def __call__(self, value: Value) -> Value:
        rates = self.rates
        for expr in () if value in rates else walk([value], rates):
            moving = [rates.get(arg, 0.0) for arg in expr.args]
            rates[expr] = _chain_rule(expr, moving) if any(moving) else 0.0
        return rates.get(value, 0.0)


def _chain_rule(expr: Expr, rates: list[Value]) -> Value:
    a, b, da, db = expr.args[0], expr.args[len(rates) > 1], rates[0], rates[len(rates) > 1]
    match expr.op:
        case "add" | "sub" | "neg":
            return apply(expr.op, *rates)
        case "mul":
            return da * b + a * db
        case "div":
            return (da - expr * db) / b
        case "abs":
            return sign(a) * da
        case "sin":
            return cos(a) * da
        case "cos":
            return -(sin(a) * da)
        case "sqrt":
            return select(expr, 0.5 * da / expr, 0.0)
        case "pow":
            by_base = select(a, b * power(a, b - 1) * da, 0.0)
            return by_base + select(a, expr * log(a) * db, 0.0) if db else by_base
        case "exp":
            return expr * da
        case "log":
            return da / a
        case "tanh":
            return (1 - expr * expr) * da
        case "atan2":
            return (b * da - a * db) / (a * a + b * b)
        case "max":
            return select(less(a, b), db, da)
        case "select":
            return select(a, db, rates[2])
        case "held" | "less" | "floor" | "lookup" | "locate":  # constant between switches, or taken as such
            return 0.0
    raise NotImplementedError(f"the derivative of {expr.op!r}")


def gradient(value: Value, variables: Mapping[Expr, int]) -> dict[int, Value]:
    """The partial derivatives that are not zero, by the index of their variable."""
    partials: dict[Value, dict[int, Value]] = {}
    for expr in walk([value]):
        if expr in variables:
            partials[expr] = {variables[expr]: 1.0}
        elif any(operands := [partials.get(arg, _NONE) for arg in expr.args]):
            indices = dict.fromkeys(index for each in operands for index in each)
            found = ((index, _chain_rule(expr, [each.get(index, 0.0) for each in operands])) for index in indices)
            partials[expr] = {index: partial for index, partial in found if partial}
    return dict(sorted(partials.get(value, _NONE).items()))


def rounding_scale(value: Value) -> Value:
    """The magnitudes of an expression's terms, added up. Its rounding error is a few roundings of that."""
    sizes: dict[Expr, Value] = {}
    for expr in walk([value]):
        terms = [sizes[arg] if type(arg) is Expr else abs(arg) for arg in expr.args]
        match expr.op:
            case "add" | "sub" | "neg":
                sizes[expr] = total(terms)
            case "mul":
                sizes[expr] = terms[0] * abs(expr.args[1]) + abs(expr.args[0]) * terms[1]
            case "select":
                sizes[expr] = select(expr.args[0], terms[1], terms[2])
            case "sin" | "cos":
                sizes[expr] = 1.0
            case _:
                sizes[expr] = abs(expr)
    return sizes[value] if type(value) is Expr else abs(value)


class Substitution:
    """Rewrites expressions with values in the place of some symbols."""

    def __init__(self, values: Mapping[Expr, Value]) -> None:
        self.values: dict[Expr, Value] = dict(values)

    def __call__(self, value: Value) -> Value:
        values = self.values
        for expr in () if value in values else walk([value], values):
            args = tuple([values.get(arg, arg) for arg in expr.args])
            values[expr] = expr if args == expr.args else apply(expr.op, *args)
        return values.get(value, value)
