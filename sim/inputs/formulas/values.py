"""Formulas and parameters as a declaration holds them."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Self

from sim.errors import InputError
from sim.inputs.formulas.corners import Corners
from sim.inputs.formulas.dimension import ANY, PURE, Dimension, conversion, describe, dimension_of, named, unit_of
from sim.inputs.formulas.evaluation import Lookup, Term, evaluate
from sim.inputs.formulas.names import unknown_name
from sim.inputs.formulas.syntax import Node, Tree, parse
from sim.inputs.quantities import kind_of, split_quantity, to_si

Scope = Mapping[str, Term]
"""The parameters, by name."""


class Quantity(float):
    """A number in SI that knows what it measures, as no field says so for it."""

    dimension: Dimension

    def __new__(cls, value: float, dimension: Dimension = PURE) -> Self:
        quantity = super().__new__(cls, value)
        quantity.dimension = dimension
        return quantity

    @classmethod
    def read(cls, text: str) -> Self:
        number, written = split_quantity(text)
        if not written and not float(number):
            return cls(0.0, ANY)
        dimension = dimension_of(written)
        return cls(to_si(text, unit_of(dimension)), dimension)

    @property
    def unit(self) -> str:
        return unit_of(self.dimension)

    @property
    def term(self) -> Term:
        return Term(float(self), self.dimension)

    def written(self) -> float | str:
        return f"{float(self)!r} {self.unit}" if self.unit else float(self)


def in_units(term: Term, tree: Tree, units: Sequence[str]) -> tuple[Any, int | None]:
    """A formula's value in the first of `units` that suits it, and which that is; None for a bare zero."""
    try:
        for place, unit in enumerate(units):
            if (factor := conversion(term.dimension, dimension_of(unit))) is not None:
                return term.value * factor, None if term.dimension == ANY else place
    except InputError as error:
        raise tree.error(tree.root, error.problem) from None
    wanted = " or ".join(f"{kind_of(unit)} ({unit})" if unit else kind_of(unit) for unit in units)
    raise tree.error(tree.root, f"this is {describe(term.dimension)}, but {wanted} is needed; check the units")


def with_name(term: Term, tree: Tree) -> Term:
    """A formula's value as a parameter, a signal or a metric."""
    try:
        return Term(term.value, named(term.dimension))
    except InputError as error:
        raise tree.error(tree.root, error.problem) from None


def constant(text: str, names: Mapping[str, Any], lookup: Lookup) -> Term:
    """The value of a formula that may read only these `names`."""

    def read(name: str) -> Term:
        if name not in names:
            changes = name == "time" or "." in name
            raise unknown_name(name, names, "only parameters can stand here, as this value is fixed" * changes)
        return lookup(name)

    tree = parse(text)
    tree.check_units(names)
    term = evaluate(tree, read)
    if not math.isfinite(term.value):
        raise tree.error(tree.root, "the result is too large")
    return term


class Bound(str):
    """The text of a formula on its way through validation, with the parameters that it may read."""

    scope: Scope

    def __new__(cls, text: str, scope: Scope) -> Self:
        bound = super().__new__(cls, text)
        bound.scope = scope
        return bound

    @property
    def tree(self) -> Tree:
        return parse(str(self))

    def term(self) -> Term:
        return constant(str(self), self.scope, self.scope.__getitem__)


@dataclass(frozen=True)
class Formula:
    """A formula that is worked out in the run or after it. Its parameters become symbols, like any other numbers."""

    text: str
    parameters: tuple[tuple[str, Any, Dimension], ...] = ()
    units: tuple[str, ...] = ()
    """The SI units that its field has on a length and on an angle."""
    reads_state: bool = True
    """Whether it may read more than the time."""

    @classmethod
    def of(cls, bound: Bound, units: tuple[str, ...] = (), reads_state: bool = True) -> Self:
        tree = bound.tree
        tree.check_units(bound.scope)
        exponents = _exponents(tree)
        terms = [(name, *bound.scope[name]) for name in sorted(tree.names) if name in bound.scope]
        parameters = tuple((name, Fraction(x) if name in exponents else x, kind) for name, x, kind in terms)
        return cls(str(bound), parameters, units, reads_state)

    @property
    def tree(self) -> Tree:
        return parse(self.text)

    def evaluate(self, lookup: Lookup, corners: Corners | None = None) -> Term:
        """`lookup` is for the names that are not parameters."""
        own = {name: Term(float(x) if type(x) is Fraction else x, kind) for name, x, kind in self.parameters}
        return evaluate(self.tree, lambda name: own.get(name) or lookup(name), corners)

    def part(self, node: Node) -> float:
        """The value of a part of it that reads only parameters."""
        own = {name: Term(float(x), kind) for name, x, kind in self.parameters}
        return float(evaluate(self.tree._replace(root=node), own.__getitem__).value)


def _exponents(tree: Tree) -> set[str]:
    """The names on which a dimension may depend. They are held as fractions, which do not become symbols."""
    powers = [node.operands for node in tree.root.walk() if node.kind == "^"]
    return {
        node.name
        for base, exponent in powers
        if not any(part.kind == "/" for part in base.walk())  # a ratio is taken to have no dimension
        for node in exponent.walk()
    }
