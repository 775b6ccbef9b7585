"""Massless nodes: where springs, dampers, contacts and friction meet with no mass, their forces balance.

That balance is a constraint: on the node's velocity where a damper acts on it, and else on its position. While a rigid
contact or stuck friction holds the node, their reaction makes the balance, and the constraint is not active.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from math import prod
from typing import NamedTuple

from sim.mechanics.builder import EquationBuilder
from sim.mechanics.system import Constraint, Coordinate, Priority, System
from sim.symbolic.calculus import Derivative, Substitution, symbols_in
from sim.symbolic.expr import Expr, Level, Value, less, select, total


class Node(NamedTuple):
    balance: Constraint
    holders: list[Constraint]
    """The rigid contacts and frictions that act on it."""

    @property
    def contacts(self) -> list[Constraint]:
        return [row for row in self.holders if row.gap is not None]


def find_nodes(
    system: System, free: Sequence[int], jacobians: Mapping[Constraint, Mapping[int, Value]]
) -> dict[int, Node]:
    """The massless coordinates that no joint binds, and whose forces fix their motion."""
    rows = {
        i: [row for row in system.constraints if i in jacobians[row]] for i in free if not system.coordinates[i].mass
    }
    loose = {i: holders for i, holders in rows.items() if all(row.switched for row in holders)}
    if not loose:
        return {}
    plain, switching = (
        system.forces([(load.rate, load.force) for load in system.loads if (load.owner in system.passive) == passive])
        for passive in (False, True)
    )
    reactions, nodes = {row.reaction for row in system.constraints}, {}
    for index, holders in loose.items():
        own, force = system.coordinates[index], plain[index] + switching[index]
        shared = any(other != index and other in loose for row in holders for other in jacobians[row])
        if not shared and reactions.isdisjoint(symbols_in(force)) and _determined(system, own, plain[index], force):
            nodes[index] = Node(_balance(system, own, force, holders), holders)
    return nodes


def _slopes(own: Coordinate, force: Value) -> tuple[Value, Value]:
    """By the velocity and by the position."""
    return Derivative({own.velocity: 1.0})(force), Derivative({own.position: 1.0})(force)


def _determined(system: System, own: Coordinate, plain: Value, force: Value) -> bool:
    """Linear springs or dampers must carry the `plain` part of the force, which acts even while all contacts are open.

    Without a damper the contacts must be linear too. Hertz's law would give the node an acceleration with no bound.
    """
    damping, stiffness = _slopes(own, plain)
    slopes = [damping] if damping else _slopes(own, force)
    linear = all(getattr(slope, "level", Level.SETTING) == Level.SETTING for slope in slopes)
    carried = bool(damping or stiffness) if plain else any(slopes)
    return linear and carried and system.modes.keys().isdisjoint(symbols_in(plain))


def _balance(system: System, own: Coordinate, force: Value, holders: list[Constraint]) -> Constraint:
    """With no force on it at all, a node stands still."""
    damping, stiffness = _slopes(own, force)
    damped = 1.0 if damping in system.parameters or -damping in system.parameters else damping
    coasting = Substitution({each.acceleration: 0.0 for each in system.coordinates})  # those go with dampers
    change = coasting(system.rate(force))
    gap = select(damped, 0.0, select(stiffness, force / stiffness, 0.0))
    rate = select(damped, force / damping, select(stiffness, change / stiffness, own.velocity))
    active, in_impact = prod(1 - row.active for row in holders), prod(1 - row.in_impact for row in holders)
    return Constraint(own.owner, gap or None, rate, system.unknown(), system.unknown(), active, in_impact, ideal=True)


class Snaps:
    """A node with no damper jumps to its balance: at the start, and where friction breaks away to a lower force.

    The energy that its springs give up is lost. This enters it in the ledger, once the instant's switching is over.
    """

    def __init__(self, system: System, nodes: Mapping[int, Node]) -> None:
        held = {system.coordinates[i].position: node for i, node in nodes.items() if node.holders}
        builder = EquationBuilder(system, "")
        self._energy = total(term for term in system.stored if not held.keys().isdisjoint(symbols_in(term)))
        self._before = builder.mode(self._energy)
        holders = sorted((row for node in held.values() for row in node.holders), key=lambda row: row.gap is not None)
        self._pending = {row: builder.mode(float(row is holders[0])) for row in holders}
        for row, pending in self._pending.items():
            loss = system.account(system.losses, row.owner)
            booked = {pending: 0.0, self._before: self._energy, loss: loss + (self._before - self._energy)}
            builder.switch(-1.0, booked, when=pending, priority=Priority.REPORT)

    def expect(self, row: Constraint) -> dict[Expr, Value]:
        """What a switch assigns that may let a node jump."""
        under_way = less(0.0, total(self._pending.values()))
        return {self._pending[row]: 1.0, self._before: select(under_way, self._before, self._energy)}
