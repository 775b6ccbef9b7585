"""A system with its unknowns solved for: everything as a function of time, state, modes and parameters."""

from __future__ import annotations

from functools import reduce
from math import tau

from sim.mechanics.builder import EquationBuilder
from sim.mechanics.kkt import ConstraintEquation, KKTSystem
from sim.mechanics.reduction import Reduction
from sim.mechanics.system import Priority, Switch, System
from sim.symbolic.calculus import Substitution, rounding_scale
from sim.symbolic.expr import Expr, Value, maximum, total

_EARLY = 1e-9  # rad by which a cycle ends early, so that a run of whole turns has its last one complete


def complete(system: System) -> Reduction:
    """Add what no single element can: the count of cycles, and the bookkeeping of impacts."""
    builder = EquationBuilder(system, "")
    if system.cycles:
        turns = builder.mode(0.0)
        left = tau * (turns + 1) - _EARLY - abs(system.cycles[0])
        builder.switch(left, {turns: turns + 1}, priority=Priority.REPORT, ends_cycle=True)
    reduction = Reduction(system)
    impacts = system.impacts
    if impacts:
        _book_impacts(system)
    for index, own in enumerate(system.coordinates):
        if index in reduction.prescribed and impacts:
            before = builder.mode(0.0)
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
    builder = EquationBuilder(system, "")
    impulses = [(row.owner, row.rate, row.impulse, row.drives) for row in system.constraints if row.works]
    impulses += [(load.owner, load.rate, load.impulse, False) for load in system.loads if load.impulse]
    losses, at_stake = [], []
    for owner, rate, impulse, drives in impulses:
        work = impulse * builder.mean_in_impact(rate)
        entry = system.account(system.inputs if drives else system.losses, system.struck_with.get(owner, owner))
        system.impact_ends.sets[entry] = system.impact_ends.sets.get(entry, entry) + (work if drives else -work)
        losses += [] if drives else [-work]
        at_stake.append(abs(impulse * rate))
    if sum(row.switched and row.works for row in system.constraints) > 1:
        lost = total(losses) + 1e-9 * total(at_stake)  # an elastic impact loses nothing, give or take rounding
        lower = {system.restitution_scale: maximum(system.restitution_scale - 0.02, 0.0)}
        system.impact_switches.append(Switch("", lost, system.restitution_scale, lower, priority=Priority.COMMIT))


class Equations:
    def __init__(self, system: System, redundant: bool) -> None:
        """`redundant` says that some of the joints repeat others."""
        self.system = system
        self.reduction = reduction = complete(system)
        self.free = [system.coordinates[i] for i in reduction.free]
        self._kkt = KKTSystem(reduction, redundant)

        coasting = Substitution({own.acceleration: 0.0 for own in self.free})
        solved = self._kkt.solve(
            [(load.rate, load.force) for load in system.loads],
            {
                row: ConstraintEquation(row.reaction, row.active, coasting(reduction.known(system.rate(row.rate))))
                for row in system.constraints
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
        if not system.impacts:
            return dict.fromkeys(jumps + [row.impulse for row in system.constraints], 0.0)
        system.impact_ends.sets |= {own.velocity: own.velocity + own.jump for own in self.free}
        equations = {
            row: ConstraintEquation(row.impulse, row.in_impact, row.rate - row.target) for row in system.constraints
        }
        return self._kkt.solve([(load.rate, load.impulse) for load in system.loads], equations, jumps)

    def projection(self) -> tuple[list[Value], list[Value], Value]:
        """Positions and velocities moved onto the constraints, and the greatest gap beyond rounding before that."""
        system, known = self.system, self.reduction.known
        jumps = [own.jump for own in system.coordinates]
        moved = []
        for name, residual in (("position", lambda row: row.gap or 0.0), ("velocity", lambda row: row.rate)):
            equations = {row: ConstraintEquation(row.impulse, row.active, residual(row)) for row in system.constraints}
            solved = self._kkt.solve([], equations, jumps)
            moved.append([getattr(own, name) + solved[own.jump] for own in self.free])
        gaps = [known(row.active * row.gap) for row in self.reduction.constraints if row.gap]
        return moved[0], moved[1], reduce(maximum, (abs(gap) - 1e-12 * rounding_scale(gap) for gap in gaps), 0.0)
