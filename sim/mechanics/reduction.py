"""Finding the coordinates that need no integration, because a motor prescribes them."""

from __future__ import annotations

from sim.mechanics.nodes import find_nodes
from sim.mechanics.system import Constraint, System
from sim.symbolic.calculus import Substitution, symbols_in
from sim.symbolic.expr import Expr, Value


class Reduction:
    """A system split into prescribed and free coordinates.

    A constraint that is linear in one free coordinate, and has no other, gives that coordinate as a function
    of time. That may leave the next constraint with only one: a motor, its crank, the crank's slider.
    """

    def __init__(self, system: System) -> None:
        self.system = system
        self.known = Substitution({})
        """Puts functions of time in the place of the prescribed coordinates."""
        self.prescribed: dict[int, Constraint] = {}
        """Each prescribed coordinate with its constraint, in the order in which they were found."""
        system.constraints += _steady_point_masses(system)
        self.jacobians = {row: system.jacobian(row.rate) for row in system.constraints + system.pinned}
        self._parameters = set(system.parameters)
        self._pushed = _pushed_by_reactions(system)

        self.constraints = list(system.constraints)
        while len(left := [row for row in self.constraints if not self._eliminate(row)]) < len(self.constraints):
            self.constraints = left
        self.free = [i for i in range(len(system.coordinates)) if i not in self.prescribed]
        self.nodes = find_nodes(system, self.free, self.jacobians)
        for node in self.nodes.values():
            self.jacobians[node.balance] = system.jacobian(node.balance.rate)
            self.constraints.append(node.balance)
            system.constraints.append(node.balance)
        for state in system.states:
            self.known.values[state.derivative] = self.known(state.rate)

    def entries(self, row: Constraint) -> dict[int, Value]:
        """The constraint's Jacobian over the free coordinates."""
        found = {i: self.known(entry) for i, entry in self.jacobians[row].items() if i not in self.prescribed}
        return {i: entry for i, entry in found.items() if entry}

    def _eliminate(self, row: Constraint) -> bool:
        free = [i for i in self.jacobians[row] if i not in self.prescribed]
        if row.switched or row.gap is None or len(free) != 1:
            return False
        (index,) = free
        entry = self.jacobians[row][index]
        pushes = self._pushed.get(row.reaction, set()) - {index}
        if not self._never_zero(entry) or any(i not in self.prescribed for i in pushes):
            return False
        own, rate = self.system.coordinates[index], self.system.rate
        position = -self.known(Substitution({own.position: 0.0})(row.gap)) / entry
        self.known.values |= {
            own.position: position,
            own.velocity: rate(position),
            own.acceleration: rate(rate(position)),
        }
        self.prescribed[index] = row
        return True

    def _never_zero(self, entry: Value) -> bool:
        return type(entry) is not Expr or (-entry if entry.op == "neg" else entry) in self._parameters


def _steady_point_masses(system: System) -> list[Constraint]:
    """A body with no inertia, on whose angle nothing acts, is a point mass. It keeps the angle that it has."""
    bodies = {own.owner for own in system.coordinates if not own.angular}
    points = {
        i: own for i, own in enumerate(system.coordinates) if own.angular and not own.mass and own.owner in bodies
    }
    rates = [row.rate for row in system.constraints] + [load.rate for load in system.loads]
    for rate in rates if points else ():
        for index in system.jacobian(rate):
            points.pop(index, None)
    return [
        Constraint(own.owner, own.position - own.start, own.velocity, system.unknown(), system.unknown())
        for own in points.values()
    ]


def _pushed_by_reactions(system: System) -> dict[Expr, set[int]]:
    """For each reaction, the coordinates on which it acts through friction."""
    reactions = {row.reaction for row in system.constraints}
    pushed: dict[Expr, set[int]] = {}
    for load in system.loads:
        for reaction in reactions.intersection(symbols_in(load.force)):
            pushed.setdefault(reaction, set()).update(system.jacobian(load.rate))
    return pushed
