"""What rigid contact and dry friction share: each either holds, within a limit on its force, or gives way.

That is a complementarity problem, of forces and accelerations between impacts, and of impulses and velocities in one.
Each of its conditions is a *pivot*: a switch that undoes itself when it fires twice. The kernel chooses the pivots.
"""

from __future__ import annotations

from collections.abc import Mapping

from sim.mechanics.builder import EquationBuilder
from sim.mechanics.scales import Scales
from sim.mechanics.system import Constraint, Priority, Switch
from sim.symbolic.expr import Expr, Value, less, select, sqrt

JAM_LIFT = 10
"""Times the rate that counts as rest: what a jam asks of each contact, so that no impulse at all is not a solution."""

_GOLDEN = (5**0.5 - 1) / 2


class Unilateral:
    """A constraint that can give way."""

    def __init__(self, builder: EquationBuilder, row: Constraint) -> None:
        self._builder, self.row = builder, row
        system = builder.system
        self.mass = builder.mode(1.0)
        """About its effective mass. With it a guard keeps one unit, whether it watches a force or an acceleration."""
        self.weight = 1 + len(system.constraints) * _GOLDEN % 1
        """Its entry in Lemke's covering vector. No two are alike, so symmetry and round numbers make no ties."""
        self.spare_force = system.artificial * (self.weight * sqrt(self.mass))
        self.spare_motion = system.artificial * (self.weight / sqrt(self.mass))

    def measure(self, scales: Scales, on_contact: bool) -> None:
        """Take its sizes, once all constraints are known."""
        builder, row, system = self._builder, self.row, self._builder.system
        self._driven = scales.driven(row)
        mass = system.modes[self.mass] = 1 / scales.mobility(row)
        system.restart.sets[self.mass] = system.impact_begins.sets[self.mass] = mass
        self.acceleration, self.after = builder.rate(row.rate), builder.after_impact(row.rate)
        self.softness = scales.softness(row)
        self.slow = scales.slow(row)
        self.force_noise = scales.force_noise(row)
        self.impulse_noise = scales.impulse_noise(row) + self.slow * self.mass
        self.at_rest = 2 * self.impulse_noise / self.mass  # an impact that leaves a lower rate leaves it at rest
        if on_contact:  # a last bounce moves no contact, and nor does the lift that starts a jam
            self.at_rest += (
                10 * scales.island(row).rest_threshold / sqrt(self.mass) + system.jammed * 10 * JAM_LIFT * self.slow
            )

    def pivot(
        self, in_impact: bool, when: Value, holds: Value, reserve: Value, motion: Value, sets: Mapping[Expr, Value]
    ) -> None:
        """While it `holds`, the `reserve` of force must not be negative, and else the `motion` must not.

        A motor does not yield to any force. Against one it holds only until the motion begins.
        """
        guard = select(holds, -motion * self.mass if self._driven else reserve, motion * self.mass)
        self._add(in_impact, guard, when, sets, Priority.FORCE)

    def commit(self, in_impact: bool, when: Value, motion: Value, sets: Mapping[Expr, Value]) -> Switch:
        """Assign `sets` once all forces agree, and the `motion` is above zero beyond doubt."""
        return self._add(in_impact, -motion * self.mass, when, sets, Priority.COMMIT)

    def drift(self, when: Value, rate: Value, sets: Mapping[Expr, Value]) -> Switch:
        """The same where the `rate` shows that it moves: a very light part's acceleration can be lost in noise."""
        builder = self._builder
        residue = builder.mode(0.0)  # what the last impact left, and counted as rest
        builder.system.impact_ends.sets[residue] = select(less(self.at_rest, abs(self.after)), 0.0, self.at_rest)
        return builder.switch(residue - rate, sets, when=when, priority=Priority.COMMIT, noise=self.slow)

    def give_way(self, holds: Value, reserve: Value, sets: Mapping[Expr, Value]) -> Switch:
        """For a massless node: assign `sets` once all forces agree, and the `reserve` is spent."""
        return self._add(False, reserve, holds, sets, Priority.COMMIT)

    def _add(
        self, in_impact: bool, guard: Value, when: Value, sets: Mapping[Expr, Value], priority: Priority
    ) -> Switch:
        system, noise = self._builder.system, self.impulse_noise if in_impact else self.force_noise
        switch = Switch(self.row.owner, guard, when, dict(sets), priority=priority, noise=noise)
        (system.impact_switches if in_impact else system.switches).append(switch)
        return switch
