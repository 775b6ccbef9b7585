"""Working a formula out, with its dimensions. Its values may be floats, symbols or both."""

from __future__ import annotations

import difflib
import math
from collections.abc import Callable
from functools import reduce
from typing import NamedTuple

from sim.errors import InputError
from sim.inputs.formulas import dimension as dimensions
from sim.inputs.formulas.corners import Corner, Corners, UndefinedError, moves
from sim.inputs.formulas.dimension import ANGLE, ANY, PI, PURE, RATIO, Dimension, common, describe, dimension_of
from sim.inputs.formulas.syntax import COMPARISONS, Node, Tree
from sim.symbolic import expr
from sim.symbolic.calculus import walk
from sim.symbolic.expr import Expr, Level, Value, less, maximum, select

_ARGUMENTS = {
    **dict.fromkeys(["sin", "cos", "tan", "asin", "acos", "atan", "sqrt", "exp", "log", "abs", "sign", "tanh"], "x"),
    "atan2": "y, x",
    "min": "a, b, ...",
    "max": "a, b, ...",
    "mod": "x, period",
    "if": "condition, value if it holds, value if not",
    "step": "x, x0, h0, x1, h1",
    "count": "event",
}
_NEARLY_PI = 1e-3  # 3.14 and 6.28 are taken for what they stand for
_HIGH_POWER = 6  # beyond it, a power of a sine is a narrow pulse
_FLANKS = (-9.0, -3.0, 0.0, 3.0, 9.0)  # the noise of the state can hide a pulse that is seen only from its middle
_TINY = 1e-300


class Term(NamedTuple):
    value: Value
    dimension: Dimension


Lookup = Callable[[str], Term]
"""What a name stands for. An `InputError` that has no key is about that name, and gets its place in the text."""


def evaluate(tree: Tree, lookup: Lookup, corners: Corners | None = None) -> Term:
    try:
        return _Evaluation(tree, lookup, corners or Corners()).term(tree.root, 1.0)
    except _MisuseError as error:
        raise tree.error(error.node, error.problem) from None


def truth(term: Term) -> Value:
    """The flag for whether a condition holds."""
    if moves(term.value) or not (term.dimension == ANY or term.dimension.is_pure):
        raise InputError("a condition is needed here; compare the value with another, as in x > 0")
    return _choose(term.value, 1.0, 0.0)


class _MisuseError(Exception):
    def __init__(self, node: Node, problem: str) -> None:
        self.node, self.problem = node, problem


def _choose(flag: Value, a: Value, b: Value) -> Value:
    return math.nan if flag != flag else select(flag, a, b)


def _floored(value: Value, least: float) -> Value:
    """A step must be able to go a little beyond the edge of a function's domain, to locate it."""
    return value if value != value else maximum(value, least)


class _Evaluation:
    def __init__(self, tree: Tree, lookup: Lookup, corners: Corners) -> None:
        self.tree, self.lookup, self.corners = tree, lookup, corners

    def term(self, node: Node, when: Value) -> Term:
        try:
            return self._term(node, when)
        except InputError as error:
            if error.key or isinstance(error, UndefinedError):
                raise
            raise _MisuseError(node, error.problem) from None

    def _term(self, node: Node, when: Value) -> Term:
        kind = node.kind
        if kind == "number":
            return _literal(node)
        if kind == "name":
            return Term(math.pi, PI) if node.name == "pi" else self.lookup(node.name)
        if kind == "call":
            return self._call(node, when)
        a = self.term(node.operands[0], when)
        if kind == "negative":
            return Term(-a.value, a.dimension)
        if kind == "not":
            return Term(1 - truth(a), PURE)
        if kind in ("and", "or"):
            undecided = truth(a) if kind == "and" else 1 - truth(a)
            second = truth(self.term(node.operands[1], when * undecided))
            return Term(_choose(undecided, second, truth(a)), PURE)
        b = self.term(node.operands[1], when)
        if kind == "*":
            return Term(a.value * b.value, dimensions.product(a.dimension, b.dimension))
        if kind == "/":
            dimension = dimensions.product(a.dimension, dimensions.raised(b.dimension, -1))
            return Term(self._divide(a.value, b.value, node, when), dimension)
        if kind == "^":
            return self._power(a, b, node, when)
        dimension = common(a.dimension, b.dimension)
        if kind in COMPARISONS:
            return Term(self._compare(kind, a.value - b.value, when), PURE)
        return Term(a.value + b.value if kind == "+" else a.value - b.value, dimension)

    def _forbid(self, flag: Value, node: Node, when: Value, problem: str) -> None:
        self.corners.forbid(flag, when, f"{self.tree.place(node)} {problem}")

    def _compare(self, kind: str, excess: Value, when: Value) -> Value:
        if kind in ("==", "!="):
            if moves(excess):
                raise InputError("two values that change are equal only for an instant; use < or >")
            return _choose(excess, float(kind == "!="), float(kind == "=="))
        flag = self.corners.positive(excess if kind in (">", "<=") else -excess, when, Corner.JUMP)
        return flag if kind in ("<", ">") else 1 - flag

    def _divide(self, a: Value, b: Value, node: Node, when: Value) -> Value:
        for each in walk([b]) if moves(b) else ():  # 1 / (1 + x^2) is a pulse
            if each.op == "pow" or (each.op == "mul" and each.args[0] is each.args[1]):
                self.corners.landmark(each.args[0], when)
        self._forbid(
            self.corners.vanishes(b, when),
            node,
            when,
            "divides by zero; keep the divisor clear of zero with max() or if()",
        )
        return a / b if b else math.nan

    def _root(self, value: Value, node: Node, when: Value) -> Value:
        """The value, as a root may have it."""
        problem = "takes the root of a negative number; keep it from that with max(..., 0), abs() or if()"
        self._forbid(self.corners.negative(value, when), node, when, problem)
        return _floored(value, 0.0)

    def _power(self, base: Term, exponent: Term, node: Node, when: Value) -> Term:
        x, n = base.value, _pure(exponent, "an exponent")
        if type(n) is not Expr and math.isfinite(n):
            dimension = dimensions.raised(base.dimension, n)
            if abs(n) > _HIGH_POWER:
                self.corners.landmark(x, when, turning=True)
            size = expr.power(x if n == int(n) else self._root(x, node, when), abs(n))
            return Term(size if n >= 0 else self._divide(1.0, size, node, when), dimension)
        _pure(base, "the base of a power whose exponent can change")
        self.corners.landmark(x, when, turning=True)
        self.corners.landmark(n, when, turning=True)
        fractional = 1.0 if moves(n) else less(expr.node("floor", n), n)
        return Term(expr.power(select(fractional, self._root(x, node, when * fractional), x), n), RATIO)

    def _call(self, node: Node, when: Value) -> Term:
        name, count = node.name, len(node.operands)
        if name not in _ARGUMENTS:
            nearest = difflib.get_close_matches({"ln": "log"}.get(name, name), _ARGUMENTS, n=1)
            remedy = f'did you mean "{nearest[0]}"?' if nearest else f"the functions are {', '.join(_ARGUMENTS)}"
            raise InputError(f'unknown function "{name}"; {remedy}')
        if count < 2 if name in ("min", "max") else count != _ARGUMENTS[name].count(",") + 1:
            raise InputError(f"{name} has {count} arguments here; write {name}({_ARGUMENTS[name]})")
        if name == "count":
            if node.operands[0].kind != "name":
                raise InputError("count takes an element and its kind of event, as in count(rock.touch)")
            return self.lookup(f"count({node.operands[0].name})")
        if name == "if":
            flag = truth(self.term(node.operands[0], when))
            a, b = self.term(node.operands[1], when * flag), self.term(node.operands[2], when * (1 - flag))
            return Term(_choose(flag, a.value, b.value), common(a.dimension, b.dimension))
        terms = [self.term(operand, when) for operand in node.operands]
        if count == 1:
            return self._function(name, terms[0], node, when)
        if name == "step":
            return self._step(terms, node, when)
        dimension, values = reduce(common, (term.dimension for term in terms)), [term.value for term in terms]
        if name == "atan2":
            return Term(self._atan2(values[0], values[1], when), ANGLE)
        if name == "mod":
            periods = self.corners.floor(self._divide(values[0], values[1], node, when), when)
            return Term(values[0] - periods * values[1], dimension)
        best = values[0]
        for value in values[1:]:
            beats = self.corners.positive(value - best if name == "max" else best - value, when, Corner.KINK)
            best = _choose(beats, value, best)
        return Term(best, dimension)

    def _function(self, name: str, argument: Term, node: Node, when: Value) -> Term:
        corners, x = self.corners, argument.value
        if name == "abs":
            return Term(_choose(corners.positive(x, when, Corner.KINK), x, -x), argument.dimension)
        if name == "sign":
            return Term(corners.positive(x, when, Corner.JUMP) - corners.positive(-x, when, Corner.JUMP), PURE)
        if name == "sqrt":
            return Term(expr.sqrt(self._root(x, node, when)), dimensions.raised(argument.dimension, 0.5))
        _pure(argument, f"the argument of {name}")
        if name in ("sin", "cos", "tan"):
            if dimensions.settled(argument.dimension).hertz:
                raise InputError(f"the argument counts cycles, and {name} takes an angle; multiply it by 2 * pi")
            value = self._divide(expr.sin(x), expr.cos(x), node, when) if name == "tan" else expr.node(name, x)
            return Term(value, RATIO)
        if name in ("asin", "acos"):
            self._forbid(corners.negative(1 - x * x, when), node, when, "has an argument beyond -1 to 1")
            other = expr.sqrt(_floored(1 - x * x, 0.0))
            return Term(expr.atan2(x, other) if name == "asin" else expr.atan2(other, x), ANGLE)
        if name == "log":
            wrong = maximum(corners.negative(x, when), corners.vanishes(x, when))
            self._forbid(wrong, node, when, "takes the logarithm of a number that is not above zero")
            return Term(expr.log(_floored(x, _TINY)), RATIO)
        for level in _FLANKS if moves(x) and x.level == Level.STATE else (0.0,):
            corners.landmark(x - level, when)
        if name == "exp":
            corners.landmark(x, when, turning=True)
        return Term(expr.atan2(x, 1.0), ANGLE) if name == "atan" else Term(expr.node(name, x), RATIO)

    def _step(self, terms: list[Term], node: Node, when: Value) -> Term:
        reduce(common, (terms[k].dimension for k in (0, 1, 3)))
        x, x0, h0, x1, h1 = (term.value for term in terms)
        empty = 1 - self.corners.positive(x1 - x0, when, Corner.SMOOTH)
        self._forbid(empty, node, when, "must have its x1 above its x0; for a jump, use if()")
        begun, over = (self.corners.positive(x - end, when, Corner.SMOOTH) for end in (x0, x1))
        u = (x - x0) / (x1 - x0) if x1 - x0 else math.nan
        value = _choose(over, h1, _choose(begun, h0 + (h1 - h0) * u * u * (3 - 2 * u), h0))
        return Term(value, common(terms[2].dimension, terms[4].dimension))

    def _atan2(self, y: Value, x: Value, when: Value) -> Value:
        """It jumps where y changes its sign. Until the flag has changed, it goes on smoothly beyond the jump."""
        angle, below = expr.atan2(y, x), self.corners.positive(-y, when, Corner.JUMP)
        return angle + math.tau * _choose(below, -less(math.pi / 2, angle), less(angle, -math.pi / 2))


def _literal(node: Node) -> Term:
    if node.name:
        return Term(node.number, dimension_of(node.name))
    is_pi = any(abs(node.number / each - 1) < _NEARLY_PI for each in (math.pi, math.tau))
    return Term(node.number, PI if is_pi else PURE if node.number else ANY)


def _pure(term: Term, role: str) -> Value:
    if term.dimension != ANY and not term.dimension.is_pure:
        raise InputError(
            f"{role} must be a pure number or an angle, but is {describe(term.dimension)}; check the units"
        )
    return term.value
