"""Derivatives against finite differences, and simplified expressions against plain arithmetic."""

import math
import operator
import random

import numpy as np
import pytest
from pytest import approx

from sim.symbolic import expr
from sim.symbolic.calculus import Derivative, Substitution, gradient
from sim.symbolic.evaluator import Evaluator
from sim.symbolic.expr import ARITHMETIC, Graph, Level, node
from sim.symbolic.linear import Factors

# For each operation: how it is written on symbols, and on floats.
FORMS = {
    "add": (operator.add, operator.add),
    "sub": (operator.sub, operator.sub),
    "mul": (operator.mul, operator.mul),
    "div": (lambda a, b: a / (1 + b * b), lambda a, b: a / (1 + b * b)),
    "neg": (lambda a, b: -a, lambda a, b: -a),
    "abs": (lambda a, b: abs(a), lambda a, b: abs(a)),
    "sin": (lambda a, b: expr.sin(a), lambda a, b: math.sin(a)),
    "cos": (lambda a, b: expr.cos(a), lambda a, b: math.cos(a)),
    "sqrt": (lambda a, b: expr.hypot(a, 1.0), lambda a, b: math.hypot(a, 1)),
    "pow": (lambda a, b: (1 + a * a) ** expr.sin(b), lambda a, b: (1 + a * a) ** math.sin(b)),
    "floor": (lambda a, b: node("floor", a + 0.123) * b, lambda a, b: math.floor(a + 0.123) * b),
    "exp": (lambda a, b: expr.exp(expr.sin(a)), lambda a, b: math.exp(math.sin(a))),
    "log": (lambda a, b: expr.log(2 + a * a), lambda a, b: math.log(2 + a * a)),
    "tanh": (lambda a, b: expr.tanh(a), lambda a, b: math.tanh(a)),
    "atan2": (lambda a, b: expr.atan2(a + 0.123, b), lambda a, b: math.atan2(a + 0.123, b)),
    "max": (expr.maximum, max),
    "less": (lambda a, b: expr.less(a + 0.123, b) * a, lambda a, b: (a + 0.123 < b) * a),
    "select": (lambda a, b: expr.select(expr.less(a, 0.123), a, b), lambda a, b: a if a < 0.123 else b),
}


def symbols(count):
    graph = Graph()
    return [graph.symbol(Level.STATE) for _ in range(count)]


def evaluate(values, at):
    return Evaluator(values)(at, ARITHMETIC)


def grown(draw, depth):
    """A random function of (x, y) and of the column of FORMS to use."""
    if not depth:
        leaf = draw.choice([0, 1, 0, 1, 2, 3, 4, 5])
        return lambda x, y, _: (x, y, 0.0, 1.0, -1.0, 0.7)[leaf]
    form, a, b = FORMS[draw.choice(list(FORMS))], grown(draw, depth - 1), grown(draw, depth - 1)
    return lambda x, y, column: form[column](a(x, y, column), b(x, y, column))


def check(function, at):
    x, y = symbols(2)
    value = function(x, y, 0)
    partials = gradient(value, {x: 0, y: 1})
    found = evaluate([value, partials.get(0, 0.0), partials.get(1, 0.0)], {x: at[0], y: at[1]})
    differences = [(function(*(at + step), 1) - function(*(at - step), 1)) / 2e-6 for step in 1e-6 * np.eye(2)]
    assert found[0] == approx(function(*at, 1), rel=1e-12, abs=1e-12)
    assert found[1:] == approx(differences, rel=1e-6, abs=1e-8)


def test_a_held_value_counts_as_constant():
    x = Graph().symbol(Level.STATE)
    product = x * node("held", x)
    assert evaluate([product, gradient(product, {x: 0})[0]], {x: 3.0}) == [9, 3]


@pytest.mark.parametrize("op", [op for op in ARITHMETIC if op != "held"])
@pytest.mark.parametrize("at", [(0.4, 1.3), (-1.7, 0.6), (0.9, -2.2)])
def test_each_operation_has_its_derivative(op, at):
    check(lambda x, y, column: FORMS[op][column](x, y), np.array(at))


def test_random_expressions_keep_their_value_and_have_their_gradient():
    draw = random.Random(1)
    for _ in range(300):
        check(grown(draw, 3), np.array([draw.uniform(-2, 2), draw.uniform(-2, 2)]))


def test_a_power_follows_its_exponent_and_takes_a_negative_base():
    (x,) = symbols(1)
    rate = Derivative({x: 1.0})
    assert evaluate([rate(2**x), rate(x**x)], {x: 3.0}) == approx([8 * math.log(2), 27 * (1 + math.log(3))])
    assert evaluate([x**3, rate(x**3)], {x: -2.0}) == approx([-8, 12])


def test_an_unknown_operation_has_no_derivative():
    (x,) = symbols(1)
    with pytest.raises(NotImplementedError, match="gamma"):
        Derivative({x: 1.0})(node("gamma", x))


def test_a_substitution_obeys_the_chain_rule():
    x, y = symbols(2)
    composed = Substitution({y: x * x})(expr.sin(y) * x)
    assert evaluate([Derivative({x: 1.0})(composed)], {x: 0.7}) == approx([math.sin(0.49) + 0.98 * math.cos(0.49)])


def test_elimination_solves_a_sparse_system():
    draw = np.random.default_rng(1)
    numbers = draw.normal(size=(8, 8)) * (draw.random((8, 8)) < 0.3) + 4 * np.eye(8)
    places = list(zip(*map(np.ndarray.tolist, numbers.nonzero()), strict=True))
    entries = dict(zip(places, symbols(len(places)), strict=True))
    matrix = [{j: entry for (i, j), entry in entries.items() if i == row} for row in range(8)]
    right = draw.normal(size=8)
    found = evaluate(Factors(matrix, {}).solve(right.tolist()), {entries[at]: numbers[at] for at in places})
    assert found == approx(np.linalg.solve(numbers, right))
