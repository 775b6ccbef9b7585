"""Which parts of a mechanism can affect each other."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

from sim.mechanics.system import Constraint, FirstOrderState, System
from sim.symbolic.calculus import symbols_in
from sim.symbolic.expr import Expr, Value


class Component(NamedTuple):
    """A connected component of the mechanism. Its coordinates are given by their places in the system."""

    coordinates: list[int]
    rows: list[Constraint]
    states: list[FirstOrderState]


def components(system: System, rows: list[Constraint]) -> list[Component]:
    """Split the coordinates, the first-order states and these rows, by the union-find method."""
    parents: dict[Hashable, Hashable] = {}
    members: dict[Expr, Hashable] = {state.value: state for state in system.states}
    members |= {row.reaction: row for row in system.constraints}
    for own in system.coordinates:
        members[own.position] = members[own.velocity] = own.owner

    def root(member: Hashable) -> Hashable:
        while (parent := parents.get(member, member)) != member:
            parents[member] = member = parents.get(parent, parent)
        return member

    def join(*values: Value, to: Hashable = None) -> None:
        for symbol in symbols_in(*values):
            if symbol in members:
                to = members[symbol] if to is None else to
                parents[root(members[symbol])] = root(to)

    for row in system.constraints + system.pinned:
        join(row.rate, to=row)
    for load in system.loads:
        join(load.rate, load.force)
    for state in system.states:
        join(state.rate, to=state)

    found: dict[Hashable, Component] = {}
    for index, own in enumerate(system.coordinates):
        found.setdefault(root(own.owner), Component([], [], [])).coordinates.append(index)
    for row in rows:
        found.setdefault(root(row), Component([], [], [])).rows.append(row)
    for state in system.states:
        found.setdefault(root(state), Component([], [], [])).states.append(state)
    return list(found.values())
