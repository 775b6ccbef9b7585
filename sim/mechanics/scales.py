"""How small is small: the sizes against which contacts and friction measure a gap, a speed or a force.

None is absolute. Each is a fraction of a size of the mechanism itself, so a scaled copy behaves the same.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from functools import cached_property

from sim.mechanics.builder import EquationBuilder
from sim.mechanics.nodes import Node, Snaps
from sim.mechanics.reduction import Reduction
from sim.mechanics.system import Constraint, Load, System
from sim.symbolic.calculus import rounding_scale
from sim.symbolic.expr import Expr, Value, select, sqrt, total

NOISE = 1e-12
"""Of the terms that make a value: what a few thousand roundings can add up to."""
NEGLIGIBLE = 1e-10
"""Of the motion so far: a gap or a speed this small counts as none."""

_REGULARISATION = 1e-9
_LIGHTEST = 1e-4  # of its island: the least mass that a coordinate counts with


class Island:
    """Free coordinates that joints, rigid contacts or friction tie together. No impulse leaves an island."""

    def __init__(self, system: System, coordinates: list[int]) -> None:
        self._system = system
        members = {i: system.coordinates[i] for i in coordinates}
        whole = {kind: total(own.mass for own in members.values() if own.angular == kind) for kind in (False, True)}
        self.masses: dict[int, Value] = {}
        """A light part that carries a heavy one feels the rounding of the heavy one's forces. So each counts with
        a fraction of the whole on top of its own mass, and one with no mass counts with the whole."""
        for i, own in members.items():
            reference = whole[own.angular] or whole[not own.angular] or 1.0
            self.masses[i] = own.mass + _LIGHTEST * reference if own.mass else reference

    @cached_property
    def forces(self) -> Value:
        """The sum of F²/m, where F adds up the magnitudes of all forces on a coordinate."""
        return self._gross(lambda row: row.reaction, lambda load: load.force)

    @cached_property
    def impulses(self) -> Value:
        return self._gross(lambda row: row.impulse, lambda load: load.impulse)

    def _gross(self, of_row: Callable[[Constraint], Value], of_load: Callable[[Load], Value]) -> Value:
        system, sums = self._system, dict.fromkeys(self.masses, 0.0)
        pushes = [(row.rate, of_row(row)) for row in system.constraints]
        for rate, force in pushes + [(load.rate, of_load(load)) for load in system.loads]:
            for i, entry in system.jacobian(rate).items() if force else ():
                if i in sums:
                    sums[i] += abs(entry * force)
        return total(sums[i] * sums[i] / mass for i, mass in self.masses.items())

    @cached_property
    def touches(self) -> Expr:
        """In an impact: how many contacts take part."""
        return self._sum_in_impact()

    @cached_property
    def rest_threshold(self) -> Expr:
        """In an impact: the speed of the touches that are too slight to bounce, times the root of their mass."""
        return self._sum_in_impact()

    def _sum_in_impact(self) -> Expr:
        mode = EquationBuilder(self._system, "").mode(0.0)
        self._system.impact_begins.sets[mode] = 0.0
        return mode


class Scales:
    def __init__(self, reduction: Reduction) -> None:
        self.reduction = reduction
        self._system = system = reduction.system
        self._entries = {row: reduction.entries(row) for row in system.constraints}
        members = {i: [i] for i in reduction.free}
        for entries in self._entries.values():
            groups = sorted({id(members[i]): members[i] for i in entries}.values(), key=len)
            for group in groups[:-1]:
                groups[-1] += group
                members |= dict.fromkeys(group, groups[-1])
        islands = {group[0]: Island(system, sorted(group)) for i, group in members.items() if i == group[0]}
        self._islands = {i: islands[group[0]] for i, group in members.items()}
        self._counts = Counter(map(self.island, system.constraints))

    def node(self, row: Constraint) -> Node | None:
        """The massless node that it holds, if any."""
        return next((node for node in self.reduction.nodes.values() if row in node.holders), None)

    @cached_property
    def snaps(self) -> Snaps:
        return Snaps(self._system, self.reduction.nodes)

    def driven(self, row: Constraint) -> bool:
        """Whether motors alone decide its rate, so that no reaction can change that."""
        return not self._entries[row]

    def island(self, row: Constraint) -> Island:
        return Island(self._system, []) if self.driven(row) else self._islands[next(iter(self._entries[row]))]

    def softness(self, row: Constraint) -> Value:
        """The regularisation of a constraint that may repeat others. It picks the least reactions of all that fit."""
        return _REGULARISATION * self.mobility(row) if row.rough or self._counts[self.island(row)] > 1 else 0.0

    def mobility(self, row: Constraint) -> Value:
        """The inverse of its effective mass: about the acceleration that a unit of its reaction gives it."""
        entries, masses = self._entries[row], self.island(row).masses
        if not entries:
            return 1.0
        if row.rough:
            levers, coordinates = row.rough.levers, self._system.coordinates
            entries = {i: self.reduction.known(levers.get(coordinates[i].position, 1.0)) for i in entries}
        mobility = total(entry * entry / masses[i] for i, entry in entries.items())
        return select(mobility, mobility, 1 / masses[next(iter(entries))])

    def force_noise(self, row: Constraint) -> Value:
        return NOISE * sqrt(self.island(row).forces / self.mobility(row))

    def impulse_noise(self, row: Constraint) -> Value:
        return NOISE * sqrt(self.island(row).impulses / self.mobility(row))

    def travel(self, row: Constraint) -> Value:
        """The size of the motion so far, as its gap sees it."""
        return total(abs(entry) * self._system.coordinates[i].travel for i, entry in self._entries[row].items())

    def gap_noise(self, row: Constraint, gap: Value) -> Value:
        """How well the positions, as they are and as they were given, and the time can tell this gap from zero."""
        coordinates, entries = self._system.coordinates, self.reduction.jacobians[row]
        positions = total(
            abs(e) * (abs(coordinates[i].position) + abs(coordinates[i].start)) for i, e in entries.items()
        )
        driven = total(abs(e * coordinates[i].velocity) for i, e in entries.items() if i in self.reduction.prescribed)
        return NOISE * (rounding_scale(gap) + positions + 0.01 * driven * abs(self._system.time))

    def rate_noise(self, row: Constraint) -> Value:
        coordinates, entries = self._system.coordinates, self.reduction.jacobians[row]
        velocities = total(abs(entry * coordinates[i].velocity) for i, entry in entries.items())
        return NEGLIGIBLE * velocities + NOISE * rounding_scale(self.reduction.known(row.rate))

    def slow(self, row: Constraint) -> Value:
        """A rate below this is rest."""
        coordinates, entries = self._system.coordinates, self._entries[row]
        return self.rate_noise(row) + NEGLIGIBLE * total(abs(e) * coordinates[i].speed for i, e in entries.items())
