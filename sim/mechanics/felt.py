"""What the elements feel, and which parts are connected: the mechanics that error control needs."""

from __future__ import annotations

from typing import NamedTuple

from sim.mechanics.reduction import Reduction
from sim.mechanics.system import System
from sim.symbolic.calculus import symbols_in
from sim.symbolic.expr import Level, Value


class Felt(NamedTuple):
    owner: str
    value: Value
    unit: str


def felt_quantities(system: System, reduction: Reduction) -> list[Felt]:
    """The forces that follow from the state alone, the rates on which they act, and the rates of the joints."""
    state = {symbol for own in system.coordinates for symbol in (own.position, own.velocity)}
    state |= {each.value for each in system.states}

    def follows_the_state(value: Value) -> bool:
        moving = [symbol for symbol in symbols_in(value) if symbol.level == Level.STATE]
        return bool(moving) and state.issuperset(moving)

    found = [Felt(name, rate, "rad/s" if turns else "m/s") for name, (rate, turns) in system.joint_rates.items()]
    elastic = {own.owner for own in system.coordinates if own.frequency}  # their inner forces only repeat their state
    for load in system.loads:
        if load.owner not in elastic and follows_the_state(reduction.known(load.force)):
            units = ("rad/s", "N*m") if system.sides.get(load.owner) == "angular" else ("m/s", "N")
            found += [Felt(load.owner, load.rate, units[0]), Felt(load.owner, load.force, units[1])]
    distinct: dict[Value, Felt] = {}
    for owner, value, unit in found:
        value = reduction.known(value)
        if follows_the_state(value) and value not in state and -value not in state and -value not in distinct:
            distinct.setdefault(value, Felt(owner, value, unit))
    return list(distinct.values())


def components(system: System) -> dict[str, str]:
    """For each part and element, one name that stands for all that it is connected to, other than by the ground."""
    parent: dict[str, str] = {}

    def root(name: str) -> str:
        while parent.setdefault(name, name) != name:
            parent[name] = name = parent[parent[name]]
        return name

    acting = [(load.owner, load.rate) for load in system.loads] + [(row.owner, row.rate) for row in system.constraints]
    for owner, rate in acting:
        for index in system.jacobian(rate):
            parent[root(system.coordinates[index].owner)] = root(owner)
    return {name: root(name) for name in list(parent)}
