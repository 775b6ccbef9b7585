"""Solving for motion and reactions together. Accelerations, impacts and drift all take this one form:

    M x - f(r) = 0        J x + misfit = 0, for each active constraint

M is the diagonal of masses and J the constraints' Jacobian. The force f is J' r plus all other loads, some of
which, such as friction, depend on the reactions r too.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from sim.mechanics.reduction import Reduction
from sim.mechanics.system import Row
from sim.symbolic.calculus import Derivative, Substitution, gradient, symbols_in
from sim.symbolic.expr import Expr, Value, total
from sim.symbolic.linear import Factors, Matrix

# Constraints that may repeat each other are softened by this share. That picks the least reactions of all that
# fit, whatever the order of the joints. Each pass of refinement multiplies the error that it makes by as much.
_SOFTENING = 1e-9
_REFINEMENTS = 3
# Friction in a pin grows with the length of the reaction. Newton's method squares its error in each pass.
_NEWTON_PASSES = 3


class Demand(NamedTuple):
    """What is asked of one constraint."""

    reaction: Expr
    active: Value
    misfit: Value


class Balance:
    def __init__(self, reduction: Reduction, redundant: bool) -> None:
        self._reduction = reduction
        self._coordinates = reduction.system.coordinates
        place = {index: k for k, index in enumerate(reduction.free)}
        shares = {row: {place[i]: s for i, s in reduction.shares(row).items()} for row in reduction.rows}
        self._shares = {row: found for row, found in shares.items() if found or row.switched}
        self._soft = {row for row in self._shares if redundant or row.switched} if len(self._shares) > 1 else set()
        self._masses = [self._coordinates[i].mass for i in reduction.free]
        self._ballast = {row: self._ballast_for(found) for row, found in self._shares.items()}

    def _ballast_for(self, shares: dict[int, Value]) -> Value:
        """Adding b J'(J x + misfit), which is zero, gives a massless coordinate a pivot. Any b > 0 would do."""
        massless = [k for k in shares if not self._masses[k]]
        if not massless:
            return 0.0
        angular = all(self._coordinates[self._reduction.free[k]].angular for k in massless)
        massive = [each for each in self._coordinates if each.mass]
        alike = [each for each in massive if each.angular == angular] or massive
        return total(each.mass for each in alike) / len(alike) if alike else 1.0

    def solve(
        self, loads: Sequence[tuple[Value, Value]], demands: dict[Row, Demand], unknowns: Sequence[Expr]
    ) -> dict[Expr, Value]:
        """The value of each free coordinate's entry in `unknowns`, and of every reaction."""
        reduction = self._reduction
        pushes = [(row.rate, demand.reaction) for row, demand in demands.items()]
        forces = [reduction.known(force) for force in reduction.system.forces([*loads, *pushes])]
        idle = [row for row in reduction.rows if row not in self._shares]  # they only repeat a motor
        found: dict[Expr, Value] = {demands[row].reaction: 0.0 for row in idle}
        names = [unknowns[i] for i in reduction.free] + [demands[row].reaction for row in self._shares]
        free_forces = [Substitution(found)(forces[i]) if idle else forces[i] for i in reduction.free]
        found |= dict(zip(names, self._solve_free(free_forces, demands), strict=True))

        # The reaction that drives a prescribed coordinate is what its own balance lacks.
        for index, row in reversed(reduction.prescribed.items()):
            reaction = demands[row].reaction
            at_zero = Substitution({symbol: found.get(symbol, symbol) for symbol in symbols_in(forces[index])})
            at_zero.values[reaction] = 0.0
            lacking = self._coordinates[index].mass * reduction.known(unknowns[index]) - at_zero(forces[index])
            found[reaction] = lacking / at_zero(Derivative({reaction: 1.0})(forces[index]))
        return found

    def _solve_free(self, forces: list[Value], demands: dict[Row, Demand]) -> list[Value]:
        count = len(forces)
        columns = {demands[row].reaction: count + k for k, row in enumerate(self._shares)}
        slopes = [gradient(force, columns) for force in forces]
        linear = columns.keys().isdisjoint(symbols_in(*(slope for row in slopes for slope in row.values())))
        solution: list[Value] = [0.0] * (count + len(columns))
        for _ in range(1 if linear else _NEWTON_PASSES):
            about = Substitution({reaction: solution[column] for reaction, column in columns.items()})
            tangents = [{column: about(slope) for column, slope in row.items()} for row in slopes]
            rest = [
                about(force) - total(slope * solution[column] for column, slope in row.items())
                for force, row in zip(forces, tangents, strict=True)
            ]
            solution = self._solve_linear(rest, tangents, demands)
        return solution

    def _solve_linear(
        self, forces: list[Value], slopes: list[dict[int, Value]], demands: dict[Row, Demand]
    ) -> list[Value]:
        """An inactive constraint keeps its place in the matrix, and says only that its reaction is zero."""
        count, known = len(forces), self._reduction.known
        actives = [demands[row].active for row in self._shares]
        matrix: Matrix = [
            {k: mass} | {column: -slope * actives[column - count] for column, slope in slopes[k].items()}
            for k, mass in enumerate(self._masses)
        ]
        right = list(forces)
        for (row, shares), active in zip(self._shares.items(), actives, strict=True):
            misfit, ballast = known(demands[row].misfit), self._ballast[row] * active
            matrix.append({k: -share * active for k, share in shares.items()})
            right.append(misfit * active)
            for k, share in shares.items() if ballast else ():
                right[k] -= ballast * share * misfit
                for j, other in shares.items():
                    matrix[k][j] = matrix[k].get(j, 0.0) + ballast * (share * other)

        softness: dict[int, Value] = {}
        for k, ((row, shares), active) in enumerate(zip(self._shares.items(), actives, strict=True), count):
            give = 1e-20 if row.switched else 0.0  # a brake on a part that a motor drives has no other pivot
            if row in self._soft:
                give += _SOFTENING * total(share * share / matrix[j][j] for j, share in shares.items())
                softness[k] = give * active
            matrix[k][k] = active - 1 - give * active

        after = {k: set(shares) for k, shares in enumerate(self._shares.values(), count)}
        factors = Factors(matrix, after)
        solution = factors.solve(right)
        for _ in range(_REFINEMENTS - 1 if softness else 0):
            solution = factors.solve([b - softness.get(k, 0.0) * solution[k] for k, b in enumerate(right)])
        return solution
