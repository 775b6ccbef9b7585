"""The KKT system of Lagrange's equations of the first kind. Accelerations, impacts and projection all take its form:

    M x - f(r) = 0        J x + residual = 0, for each active constraint

M is the diagonal mass matrix and J the constraint Jacobian. The reactions r are the Lagrange multipliers. The force f
is J' r plus all other loads, some of which, such as friction, depend on the reactions too.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from sim.mechanics.scales import Scales
from sim.mechanics.system import Constraint
from sim.symbolic.calculus import Derivative, Substitution, gradient, symbols_in
from sim.symbolic.expr import Expr, Value, total
from sim.symbolic.linear import Factors, Matrix

# Each pass of iterative refinement multiplies the error of the regularisation by its own small fraction.
_REFINEMENTS = 3
# Friction in a pin grows with the length of the reaction. Newton's method squares its error in each pass.
_NEWTON_PASSES = 3


class ConstraintEquation(NamedTuple):
    """What is asked of one constraint."""

    reaction: Expr
    active: Value
    residual: Value


Equations = dict[Constraint, ConstraintEquation]


class KKTSystem:
    def __init__(self, scales: Scales, redundant: bool) -> None:
        self._reduction = reduction = scales.reduction
        self._coordinates = reduction.system.coordinates
        place = {index: k for k, index in enumerate(reduction.free)}
        rows = [row for row in reduction.constraints if not scales.driven(row)]
        self._jacobian = {row: {place[i]: s for i, s in reduction.entries(row).items()} for row in rows}
        self._masses = [self._coordinates[i].mass for i in reduction.free]
        # The modes of a rod have mass enough of their own. Augmenting their rows would join each to all the others.
        self._elastic = {k for k, i in enumerate(reduction.free) if self._coordinates[i].frequency}
        self._softness, self._augmentation = {}, {}
        for row, entries in self._jacobian.items():
            soft = self._softness[row] = scales.softness(row) if redundant or row.switched else 0.0
            # Augmented Lagrangian: adding b J'(J x + residual), which is 0, gives a massless coordinate a pivot.
            # It also makes a light part as hard to move as its load, so that one regularisation suits both.
            augmented = soft or not all(self._masses[k] for k in entries)
            self._augmentation[row] = 1 / scales.mobility(row) if augmented else 0.0

    def solve(
        self,
        loads: Sequence[tuple[Value, Value]],
        equations: Equations,
        unknowns: Sequence[Expr],
        refined: bool = True,
    ) -> dict[Expr, Value]:
        """The value of each free coordinate's entry in `unknowns`, and of every reaction."""
        reduction = self._reduction
        pushes = [(row.rate, equation.reaction) for row, equation in equations.items()]
        forces = [reduction.known(force) for force in reduction.system.forces([*loads, *pushes])]
        idle = [row for row in reduction.constraints if row not in self._jacobian]  # they only repeat a motor
        found: dict[Expr, Value] = {equations[row].reaction: 0.0 for row in idle}
        names = [unknowns[i] for i in reduction.free] + [equations[row].reaction for row in self._jacobian]
        free_forces = [Substitution(found)(forces[i]) if idle else forces[i] for i in reduction.free]
        found |= dict(zip(names, self._solve_free(free_forces, equations, refined), strict=True))

        # The reaction that drives a prescribed coordinate is what its own balance lacks.
        for index, row in reversed(reduction.prescribed.items()):
            reaction = equations[row].reaction
            at_zero = Substitution({symbol: found.get(symbol, symbol) for symbol in symbols_in(forces[index])})
            at_zero.values[reaction] = 0.0
            lacking = self._coordinates[index].mass * reduction.known(unknowns[index]) - at_zero(forces[index])
            found[reaction] = lacking / at_zero(Derivative({reaction: 1.0})(forces[index]))
        return found

    def _solve_free(self, forces: list[Value], equations: Equations, refined: bool) -> list[Value]:
        count = len(forces)
        columns = {equations[row].reaction: count + k for k, row in enumerate(self._jacobian)}
        slopes = [gradient(force, columns) for force in forces]
        linear = columns.keys().isdisjoint(symbols_in(*(slope for row in slopes for slope in row.values())))
        solution: list[Value] = [0.0] * (count + len(columns))
        for left in reversed(range(1 if linear else _NEWTON_PASSES)):
            about = Substitution({reaction: solution[column] for reaction, column in columns.items()})
            tangents = [{column: about(slope) for column, slope in row.items()} for row in slopes]
            rest = [
                about(force) - total(slope * solution[column] for column, slope in row.items())
                for force, row in zip(forces, tangents, strict=True)
            ]
            solution = self._solve_linear(rest, tangents, equations, refined or left > 0)
        return solution

    def _solve_linear(
        self, forces: list[Value], slopes: list[dict[int, Value]], equations: Equations, refined: bool
    ) -> list[Value]:
        """An inactive constraint keeps its place in the matrix, and says only that its reaction is zero."""
        count, known = len(forces), self._reduction.known
        actives = [equations[row].active for row in self._jacobian]
        matrix: Matrix = [
            {k: mass} | {column: -slope * actives[column - count] for column, slope in slopes[k].items()}
            for k, mass in enumerate(self._masses)
        ]
        right = list(forces)
        for (row, entries), active in zip(self._jacobian.items(), actives, strict=True):
            residual, augmentation = known(equations[row].residual), self._augmentation[row] * active
            matrix.append({k: -entry * active for k, entry in entries.items()})
            right.append(residual * active)
            for k, entry in entries.items() if augmentation else ():
                if k in self._elastic:
                    continue
                right[k] -= augmentation * entry * residual
                for j, other in entries.items():
                    matrix[k][j] = matrix[k].get(j, 0.0) + augmentation * (entry * other)

        softness: dict[int, Value] = {}
        for k, (row, active) in enumerate(zip(self._jacobian, actives, strict=True), count):
            softness[k] = self._softness[row] * active
            matrix[k][k] = active - 1 - softness[k]

        after = {k: set(entries) for k, entries in enumerate(self._jacobian.values(), count)}
        factors = Factors(matrix, after)
        solution = factors.solve(right)
        for _ in range(_REFINEMENTS - 1 if refined and any(softness.values()) else 0):
            solution = factors.solve([b - softness.get(k, 0.0) * solution[k] for k, b in enumerate(right)])
        return solution
