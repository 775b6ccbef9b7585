"""Rigid contact: Newton's restitution in an impact, and Signorini's condition between impacts.

state      until                                   then
open       the gap falls to zero                   an impact
closed     the reaction falls to zero              unloaded
unloaded   the gap would accelerate inward         closed
           it moves outward                        open, with a `release` event

Every contact that touches takes part in an impact, wherever that began.

struck     its impulse would pull                  passed
passed     it would part slower than its target    struck
either     all impulses agree                      closed if it is left at rest, and else open

A massless node does not bounce, and is never unloaded: it opens as its reaction falls to zero.
"""

from __future__ import annotations

from sim.mechanics.builder import EquationBuilder
from sim.mechanics.context import NormalContact
from sim.mechanics.laws.complementarity import JAM_LIFT, Unilateral
from sim.mechanics.scales import NEGLIGIBLE, NOISE, Scales
from sim.mechanics.system import EventRecord, Priority, Rough, Switch
from sim.symbolic.expr import Value, less, maximum, select, sqrt

_BURIED = 1e4  # times the gap that counts as none. No touch is located this late: the surface must have jumped
_LEAST_BOUNCE = 100  # times the rate that counts as rest. A slower touch does not bounce, and is no event


def rigid_contact(
    builder: EquationBuilder, gap: Value, restitution: Value, present: Value = 1.0, rough: Rough | None = None
) -> NormalContact:
    """Keep `gap` from falling below zero. While the flag `present` is 0 the contact is open, whatever its gap."""
    law = _RigidContact(builder, gap, restitution, present)
    law.row.rough = rough
    builder.system.laws.append(law.add_switches)
    return NormalContact(law.row.reaction, law.touching, law.row, law.near)


class _RigidContact:
    def __init__(self, builder: EquationBuilder, gap: Value, restitution: Value, present: Value) -> None:
        self._builder, self._gap, self._restitution, self._present = builder, gap, restitution, present
        self._solid = 1.0  # 0 on a massless node
        self.touching = builder.mode(0.0)  # closed or unloaded
        self._closed = builder.mode(self.touching)
        self.near = builder.mode(0.0)  # struck or passed
        self._struck = builder.mode(0.0)
        self._hit = builder.mode(0.0)  # whether it began the impact
        self._rebound = builder.mode(0.0)  # the rate that restitution asks for
        self._lift = builder.mode(0.0)  # and a jam
        self._sunk = builder.mode(0.0)  # by how much the last touch was located late; the next one counts from there
        self._kept = builder.mode(0.0)  # the depth at which it rests; lifting one of several would press in the others
        target = self._rebound * builder.system.restitution_scale + self._lift
        self.row = builder.constrain(gap + self._kept, active=self._closed, in_impact=self._struck, target=target)
        self._unilateral = Unilateral(builder, self.row)

    def add_switches(self, scales: Scales) -> None:
        modes, gap, row = self._builder.system.modes, self._gap, self.row
        self._unilateral.measure(scales, on_contact=True)
        still = scales.rate_noise(row) + (row.rough.rate if row.rough else 0.0)
        apart = maximum(less(scales.gap_noise(row, gap), gap), less(still, abs(row.rate)))
        modes[self.touching] = self._present * (1 - apart)
        modes[self._sunk] = self._present * maximum(-gap, 0.0)
        self._solid = 0.0 if scales.node(row) else 1.0
        row.spare = self._unilateral.spare_motion
        self._between_impacts(scales)
        self._begin_impact(scales)
        self._in_impact()
        self._end_impact(scales)

    def _between_impacts(self, scales: Scales) -> None:
        builder, own, row, closed, touching = self._builder, self._unilateral, self.row, self._closed, self.touching
        free = self._present * (1 - closed)
        builder.switch(self._gap + self._sunk, {self._hit: 1.0}, when=free, priority=Priority.TOUCH, impacts=True)
        parts = {touching: 0.0, closed: 0.0, self._sunk: maximum(-self._gap, 0.0)}
        if self._solid:
            own.pivot(False, touching, closed, row.reaction, own.acceleration + row.spare, {closed: 1 - closed})
            builder.system.restart.sets[closed] = 0.0
            unloaded = touching - closed
            releases = [own.commit(False, unloaded, own.acceleration, parts), own.drift(unloaded, row.rate, parts)]
        else:
            releases = [own.give_way(closed, row.reaction, parts | scales.snaps.expect(row))]
        for release in releases:
            release.records.append(builder.record("release"))
        if self._present != 1:
            idle = dict.fromkeys((touching, closed, self._sunk, self._kept), 0.0)
            leaves = (1 - self._present) * (touching + self._sunk)
            builder.switch(-1.0, idle, [builder.record("release", touching)], when=leaves)

    @property
    def _approach(self) -> Value:
        return maximum(-self._builder.before_impact(self.row.rate), 0.0)

    def _begin_impact(self, scales: Scales) -> None:
        """A bounce too low to resolve is the last of an endless run of them, and the contact comes to rest."""
        system, own, row, approach = self._builder.system, self._unilateral, self.row, self._approach
        clearance, travel, noise = self._gap + self._sunk, scales.travel(row), scales.gap_noise(row, self._gap)
        resolution = maximum(NOISE * travel + 0.01 * noise, -clearance)
        bounces = less(8 * maximum(-own.acceleration, 0.0) * resolution, approach * approach)
        no_gap = NEGLIGIBLE * travel + noise
        reach = no_gap * select(self.touching, _BURIED, 1.0)  # a surface that drops away has left the contact
        near = self._present * maximum(self._hit, 1 - less(reach, clearance))
        begins, island = system.impact_begins, scales.island(row)
        begins.sets |= {
            self._hit: 0.0,
            self.near: near,
            self._struck: near,
            self._rebound: self._solid
            * self._restitution
            * approach
            * bounces
            * less(_LEAST_BOUNCE * own.slow, approach),
            self._lift: system.jammed * JAM_LIFT * own.weight * own.slow,
        }
        begins.sets[island.rest_threshold] += near * approach * (1 - bounces) / sqrt(scales.mobility(row))
        begins.sets[island.touches] += near
        fault = "its surface has stepped into the other, as when a cam turns backwards against its drop"
        # Parts that start in touch, and closing, have moved by only the rounding of time. All of that is depth.
        from_start = less(abs(clearance + approach * self._builder.time), -1e-3 * clearance)
        buried = self._solid * self._present * less(clearance, -_BURIED * no_gap) * (1 - from_start)
        if not row.rough:  # an outline has no steps; an overlap that a study has made is removed by projection
            begins.records.append(EventRecord(row.owner, "jam", buried, fault=fault))

    def _in_impact(self) -> None:
        system, own, row, struck = self._builder.system, self._unilateral, self.row, self._struck
        own.pivot(True, self.near, struck, row.impulse, own.after - row.target + row.spare, {struck: 1 - struck})
        system.impact_restart.sets[struck] = 0.0
        # Other contacts, or their friction, may leave it no way to rebound. It then stops dead.
        shortfall = own.after + _LEAST_BOUNCE * own.slow - (1 - 1e-6) * row.target
        wedged = Switch(row.owner, shortfall, struck * system.restitution_scale, priority=Priority.COMMIT)
        wedged.sets[system.restitution_scale] = 0.0
        system.impact_switches.append(wedged)

    def _end_impact(self, scales: Scales) -> None:
        builder, own, row, near = self._builder, self._unilateral, self.row, self.near
        system, island, depth = builder.system, scales.island(row), maximum(-self._gap, 0.0)
        rests = near * (1 - less(own.at_rest, own.after))
        arrives = near * maximum((1 - self.touching) * rests, less(_LEAST_BOUNCE * own.slow, self._approach))
        jams = system.jammed * (1 - arrives) * less(1e4 * own.slow * own.mass, row.impulse)
        system.impact_ends.sets |= {
            self.touching: rests,
            self._closed: rests,
            self._sunk: select(near, depth, self._sunk),
            self._kept: self._solid * depth * less(1.0, island.touches),
        }
        system.impact_ends.records += [
            builder.record("touch", arrives, self._approach, row.impulse),
            builder.record("jam", jams, 0.0, row.impulse),
            builder.record("release", maximum(arrives, self.touching) * (1 - rests), maximum(own.after, 0.0)),
        ]
