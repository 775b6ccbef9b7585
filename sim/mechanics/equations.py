"""A system with its unknowns solved for: everything as a function of time, state, modes and parameters."""

from __future__ import annotations

from functools import reduce
from math import tau

from sim.mechanics.balance import Balance, Demand
from sim.mechanics.reduction import Reduction
from sim.mechanics.scope import Scope
from sim.mechanics.system import Priority, Switch, System
from sim.symbolic.calculus import Substitution
from sim.symbolic.expr import Expr, Value, maximum, total

_EARLY = 1e-9  # rad by which a cycle ends early, so that a run of whole turns has its last one complete


def complete(system: System) -> Reduction:
    """Add what no single element can: the count of cycles, and the bookkeeping of impacts."""
    scope = Scope(system, "")
    if system.cycles:
        turns = scope.mode(0.0)
        left = tau * (turns + 1) - _EARLY - abs(system.cycles[0])
        scope.switch(left, {turns: turns + 1}, priority=Priority.REPORT, ends_cycle=True)
    reduction = Reduction(system)
    jolts = system.jolts
    if jolts:
        _book_impacts(system)
    for index, own in enumerate(system.coordinates):
        if index in reduction.prescribed and jolts:
            before = scope.mode(0.0)
            for switch in system.switches:
                switch.sets[before] = own.velocity
            reduction.known.values |= {own.before: before, own.jump: reduction.known(own.velocity) - before}
        else:
            reduction.known.values[own.before] = reduction.known(own.velocity)
    return reduction


def _book_impacts(system: System) -> None:
    """Enter each impulse's work in the ledger.

    With friction or several contacts, Newton's restitution can give energy. Where it would, it is lowered until
    it does not.
    """
    scope = Scope(system, "")
    impulses = [(row.owner, row.rate, row.impulse, row.drives) for row in system.rows if row.works]
    impulses += [(load.owner, load.rate, load.impulse, False) for load in system.loads if load.impulse]
    losses, at_stake = [], []
    for owner, rate, impulse, drives in impulses:
        work = impulse * scope.mean_in_impact(rate)
        entry = system.account(system.inputs if drives else system.losses, system.struck_with.get(owner, owner))
        system.impact_ends.sets[entry] = system.impact_ends.sets.get(entry, entry) + (work if drives else -work)
        losses += [] if drives else [-work]
        at_stake.append(abs(impulse * rate))
    if sum(row.switched and row.works for row in system.rows) > 1:
        lost = total(losses) + 1e-9 * total(at_stake)  # an elastic impact loses nothing, give or take rounding
        lower = {system.liveliness: maximum(system.liveliness - 0.02, 0.0)}
        system.impact_switches.append(Switch("", lost, system.liveliness, lower, priority=Priority.COMMIT))


class Equations:
    def __init__(self, system: System, redundant: bool) -> None:
        """`redundant` says that some of the joints repeat others."""
        self.system = system
        self.reduction = reduction = complete(system)
        self.free = [system.coordinates[i] for i in reduction.free]
        self._balance = Balance(reduction, redundant)

        coasting = Substitution({own.acceleration: 0.0 for own in self.free})
        solved = self._balance.solve(
            [(load.rate, load.force) for load in system.loads],
            {
                row: Demand(row.reaction, row.active, coasting(reduction.known(system.rate(row.rate))))
                for row in system.rows
            },
            [own.acceleration for own in system.coordinates],
        )
        self._solved = Substitution(solved | self._impact())

    def __call__(self, value: Value) -> Value:
        """The value with no unknown left in it."""
        return self._solved(self.reduction.known(value))

    def _impact(self) -> dict[Expr, Value]:
        system = self.system
        jumps = [own.jump for own in system.coordinates]
        if not system.jolts:
            return dict.fromkeys(jumps + [row.impulse for row in system.rows], 0.0)
        system.impact_ends.sets |= {own.velocity: own.velocity + own.jump for own in self.free}
        demands = {row: Demand(row.impulse, row.bears, row.rate - row.target) for row in system.rows}
        return self._balance.solve([(load.rate, load.impulse) for load in system.loads], demands, jumps)

    def projection(self) -> tuple[list[Value], list[Value], Value]:
        """Positions and velocities moved onto the constraints, and the greatest gap before that."""
        system, known = self.system, self.reduction.known
        jumps = [own.jump for own in system.coordinates]
        moved = []
        for name, misfit in (("position", lambda row: row.gap or 0.0), ("velocity", lambda row: row.rate)):
            demands = {row: Demand(row.impulse, row.active, misfit(row)) for row in system.rows}
            solved = self._balance.solve([], demands, jumps)
            moved.append([getattr(own, name) + solved[own.jump] for own in self.free])
        gaps = [abs(known(row.active * row.gap)) for row in self.reduction.rows if row.gap]
        return moved[0], moved[1], reduce(maximum, gaps) if gaps else 0.0
