"""A system with its unknowns solved for: everything as a function of time, state, modes and parameters."""

from __future__ import annotations

from functools import cached_property, reduce
from math import tau

from sim.mechanics.builder import EquationBuilder
from sim.mechanics.kkt import ConstraintEquation, KKTSystem
from sim.mechanics.reduction import Reduction
from sim.mechanics.scales import Scales
from sim.mechanics.system import Constraint, Priority, Switch, System
from sim.symbolic.calculus import Substitution, rounding_scale
from sim.symbolic.expr import Expr, Value, less, maximum, select, total

# Where all is at 0 and nothing has moved, each projection leaves a rounding of the gap before, and no size to judge by.
_VANISHED = 1e-60
_EARLY = 1e-9  # rad by which a cycle ends early, so that a run of whole turns has its last one complete


def complete(system: System) -> Scales:
    """Add what no single element can: the count of cycles, the switches of the laws, and the ledger of impacts."""
    builder = EquationBuilder(system, "")
    if system.cycles:
        turns = builder.mode(0.0)
        left = tau * (turns + 1) - _EARLY - abs(system.cycles[0])
        builder.switch(left, {turns: turns + 1}, priority=Priority.REPORT, ends_cycle=True)
    reduction = Reduction(system)
    scales = Scales(reduction)
    for add_switches in system.laws:
        add_switches(scales)
    impacts = system.impacts
    if impacts:
        _book_impacts(system)
    for index, own in enumerate(system.coordinates):
        if index in reduction.prescribed and impacts:
            before = builder.mode(0.0)
            for switch in [*system.switches, system.jam]:
                if switch.impacts:
                    switch.sets[before] = own.velocity
            reduction.known.values |= {own.before: before, own.jump: reduction.known(own.velocity) - before}
        else:
            reduction.known.values[own.before] = reduction.known(own.velocity)
    return scales


def _book_impacts(system: System) -> None:
    """Enter each impulse's work in the ledger.

    With friction or several contacts, Newton's restitution can give energy. Where it would, it is lowered until
    it does not. Friction that reverses in an impact can seem to give energy too; that is set against the other losses.
    """
    builder, ends = EquationBuilder(system, ""), system.impact_ends.sets
    impulses = [(row.owner, row.rate, row.impulse, row.drives) for row in system.constraints if row.works]
    impulses += [(load.owner, load.rate, load.impulse, False) for load in system.loads if load.impulse]
    losses: dict[Expr, Value] = {}
    at_stake = []
    for owner, rate, impulse, drives in impulses:
        work = impulse * builder.mean_in_impact(rate)
        entry = system.account(system.inputs if drives else system.losses, system.struck_with.get(owner, owner))
        if drives:
            ends[entry] = ends.get(entry, entry) + work
        else:
            losses[entry] = losses.get(entry, 0.0) - work
        at_stake.append(abs(impulse * rate))
    net, gross = total(losses.values()), total(maximum(loss, 0.0) for loss in losses.values())
    for entry, loss in losses.items():
        ends[entry] = entry + select(less(0.0, net), maximum(loss, 0.0) * (net / gross), loss)
    if sum(row.switched and row.works for row in system.constraints) > 1:
        lost = net + 1e-9 * total(at_stake)  # an elastic impact loses nothing, give or take rounding
        lower = {system.restitution_scale: maximum(system.restitution_scale - 0.02, 0.0)}
        system.impact_switches.append(Switch("", lost, system.restitution_scale, lower, priority=Priority.COMMIT))


class Equations:
    def __init__(self, system: System, redundant: bool) -> None:
        """`redundant` says that some of the joints repeat others."""
        self.system = system
        scales = complete(system)
        self.reduction = reduction = scales.reduction
        self.free = [system.coordinates[i] for i in reduction.free]
        self._kkt = KKTSystem(scales, redundant)

        if system.impacts:
            system.impact_ends.sets |= {own.velocity: own.velocity + own.jump for own in self.free}
        self._solved = Substitution(self._motion(refined=True) | self._impact(refined=True))

    @cached_property
    def _regularised(self) -> Substitution:
        return Substitution(self._motion(refined=False) | self._impact(refined=False))

    def __call__(self, value: Value) -> Value:
        """The value with no unknown left in it."""
        return self._solved(self.reduction.known(value))

    def regularised(self, value: Value) -> Value:
        """The same before refinement. Contacts that repeat each other then have one solution, and make no ties."""
        return self._regularised(self.reduction.known(value))

    def _motion(self, refined: bool) -> dict[Expr, Value]:
        system, known = self.system, self.reduction.known
        coasting = Substitution({own.acceleration: 0.0 for own in self.free})
        equations = {
            row: ConstraintEquation(row.reaction, row.active, coasting(known(system.rate(row.rate))) + row.spare)
            for row in system.constraints
        }
        accelerations = [own.acceleration for own in system.coordinates]
        return self._kkt.solve([(load.rate, load.force) for load in system.loads], equations, accelerations, refined)

    def _impact(self, refined: bool) -> dict[Expr, Value]:
        system = self.system
        jumps = [own.jump for own in system.coordinates]
        if not system.impacts:
            return dict.fromkeys(jumps + [row.impulse for row in system.constraints], 0.0)
        equations = {
            row: ConstraintEquation(row.impulse, row.in_impact, row.rate - row.target + row.spare)
            for row in system.constraints
        }
        return self._kkt.solve([(load.rate, load.impulse) for load in system.loads], equations, jumps, refined)

    def _drift(self, row: Constraint) -> Value:
        """A sharply curved contact, such as a loose pin, is no singular position. The estimate leaves it out."""
        return select(self.system.probing, 0.0, row.rate) if row.switched else row.rate

    def projection(self) -> tuple[list[Value], list[Value], Value]:
        """Positions and velocities moved onto the constraints, and the greatest gap beyond rounding before that."""
        system, known = self.system, self.reduction.known
        jumps = [own.jump for own in system.coordinates]
        moved = []
        for name, residual in (("position", lambda row: row.gap or 0.0), ("velocity", self._drift)):
            equations = {row: ConstraintEquation(row.impulse, row.active, residual(row)) for row in system.constraints}
            solved = self._kkt.solve([], equations, jumps)
            moved.append([getattr(own, name) + solved[own.jump] for own in self.free])
        gaps = [known(row.active * row.gap) for row in self.reduction.constraints if row.gap]
        residuals = (abs(gap) - 1e-12 * rounding_scale(gap) - _VANISHED for gap in gaps)
        return moved[0], moved[1], reduce(maximum, residuals, 0.0)
