"""Coulomb friction.

state      until                                   then
stuck      the force reaches the static limit      at its limit, that way
at limit   it would accelerate the other way       stuck
           it moves                                sliding
sliding    the rate falls to zero                  at its limit, the other way

At its limit nothing moves yet. That lets brakes share a load: one stays there while another holds the rest. Having
slid, it tries both ways before it sticks: where both solutions exist, prefer sliding to self-locking.

Friction that grows with a reaction also takes part in impacts, by the first three lines, with impulses for forces and
the rate afterwards for the acceleration. It comes out stuck or sliding. Where an impact reverses a joint, the friction
acts each way for the part of the change of rate that lies on that side of zero.

On a massless node it is only ever stuck or sliding.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from sim.mechanics.builder import EquationBuilder
from sim.mechanics.context import NormalContact
from sim.mechanics.laws.complementarity import Unilateral
from sim.mechanics.scales import Scales
from sim.mechanics.system import EventRecord, Priority, Switch
from sim.symbolic.calculus import Substitution, symbols_in
from sim.symbolic.expr import Expr, Value, less, maximum, select, sign, total

Coefficient = Callable[[Value, Value], Value]
"""Friction per unit of load, given the direction of the motion and the sign of the load, each +1 or -1."""


class Grip(NamedTuple):
    """The friction is a coefficient times the magnitude of `load`, which may be made of reactions."""

    static: Coefficient
    kinetic: Coefficient
    load: Value = 1.0
    reverses: bool = False
    """Whether the load can be negative."""


class FrictionForce(NamedTuple):
    force: Value
    impulse: Value


def coulomb_friction(
    builder: EquationBuilder, rate: Value, grip: Grip, contact: NormalContact | None = None, reports: bool = False
) -> FrictionForce:
    """Resist `rate`; on a `contact`, only while that is engaged."""
    law = _Friction(builder, rate, grip, contact, reports)
    builder.system.laws.append(law.add_switches)
    return law.force


class _State:
    """The modes of one friction, either between impacts or in one."""

    def __init__(self, builder: EquationBuilder, grip: Grip, engaged: Value) -> None:
        self.grip, self.engaged = grip, engaged
        self.sense = builder.mode(0.0)  # 0 is stuck
        self.sliding = builder.mode(0.0)
        self.untried = builder.mode(0.0)  # whether the other way has yet to be tried
        self.side: Value = builder.mode(-1.0) if grip.reverses else 1.0  # the sign of the load
        self.stuck = engaged * (1 - abs(self.sense))
        self.at_limit = engaged * abs(self.sense) * (1 - self.sliding)

    def limit(self, direction: Value) -> Value:
        static, kinetic, load, _ = self.grip
        coefficient = select(self.sliding, kinetic(direction, self.side), static(direction, self.side))
        return coefficient * self.side * load


class _Friction:
    def __init__(
        self, builder: EquationBuilder, rate: Value, grip: Grip, contact: NormalContact | None, reports: bool
    ) -> None:
        self._builder, self._contact, self._reports = builder, contact, reports
        system, present = builder.system, set(symbols_in(grip.load))
        self._pressing = [row for row in system.constraints if row.reaction in present]
        self._state = state = _State(builder, grip, contact.engaged if contact else 1.0)
        self._row = row = builder.constrain(None, rate, active=state.stuck, in_impact=0.0)
        row.rough = contact.constraint.rough if contact and contact.constraint else None
        self._unilateral = own = Unilateral(builder, row)
        drag = -state.engaged * state.sense * (state.limit(state.sense) + (1 - state.sliding) * own.spare_force)
        system.signs |= {state.side: grip.load} if grip.reverses else {}
        self._struck, kick = None, 0.0
        if self._pressing:
            blow = Substitution({each.reaction: each.impulse for each in self._pressing})(grip.load)
            self._struck = struck = _State(builder, grip._replace(load=blow), contact.near if contact else 1.0)
            row.in_impact = struck.stuck
            self._turned: Value = 0.0 if contact else builder.mode(0.0)
            early = maximum(self._turned * struck.sense, 0.0)  # the part of the impact before its rate changed sign
            limit = (1 - early) * struck.limit(struck.sense) - early * struck.limit(-struck.sense)
            kick = -struck.engaged * struck.sense * (limit + own.spare_force)
            if contact and contact.constraint:
                system.struck_with[builder.owner] = contact.constraint.owner
        builder.load(rate, drag, kick)
        builder.dissipate(-drag * rate)
        self.force = FrictionForce(row.reaction + drag, row.impulse + kick)

    def add_switches(self, scales: Scales) -> None:
        builder, state, own, row, contact = self._builder, self._state, self._unilateral, self._row, self._contact
        own.measure(scales, on_contact=bool(contact and contact.constraint))
        at_start, after_impact = sign(row.rate, scales.rate_noise(row)), sign(own.after, own.at_rest)
        if node := scales.node(row):  # its velocity follows from the modes, unless a contact carries it along
            at_start *= less(0.0, total(each.active for each in node.contacts))
            after_impact = select(total(each.in_impact for each in node.contacts), after_impact, state.sense)
            self._on_node(scales)
        else:
            self._between_impacts(scales)
        builder.system.modes |= self._as_it_moves(at_start)
        builder.system.impact_ends.sets |= self._as_it_moves(after_impact)
        for switch in contact.engages if contact else ():
            switch.sets |= self._as_it_moves(sign(row.rate, own.slow))
        if self._struck:
            self._in_impact(self._struck, scales)
        if self._reports:
            _report(builder, state.sense * state.sliding, state.engaged, row.rate)

    def _between_impacts(self, scales: Scales) -> None:
        builder, state, own, rate = self._builder, self._state, self._unilateral, self._row.rate
        self._add_pivots(state, scales, in_impact=False)
        builder.system.restart.sets |= {state.sense: state.sense * state.sliding, state.untried: 0.0}
        lag = builder.mode(0.0)  # by how much the rate fell short of zero as the sliding began
        builder.system.impact_ends.sets[lag] = 0.0
        begins = {state.sliding: 1.0, state.untried: 0.0, lag: maximum(-state.sense * rate, 0.0)}
        own.commit(False, state.at_limit, state.sense * own.acceleration, begins)
        own.drift(state.at_limit, abs(rate), self._as_it_moves(sign(rate)) | {lag: 0.0})
        stops = {state.sense: -state.sense, state.sliding: 0.0, state.untried: 1.0}
        builder.switch(state.sense * rate + lag, stops, when=state.engaged * state.sliding)

    def _on_node(self, scales: Scales) -> None:
        state, row, switches = self._state, self._row, self._builder.system.switches
        for way in (1.0, -1.0):
            slips = self._as_it_moves(way) | scales.snaps.expect(row)
            self._unilateral.give_way(state.stuck, state.limit(way) + way * row.reaction, slips)
            switches.insert(0, switches.pop())  # until it has slipped, a contact on the node has no true reaction
        self._builder.switch(state.sense * row.rate, self._as_it_moves(0.0), when=state.engaged * state.sliding)

    def _as_it_moves(self, sense: Value) -> dict[Expr, Value]:
        return {self._state.sense: sense, self._state.sliding: abs(sense), self._state.untried: 0.0}

    def _add_pivots(self, state: _State, scales: Scales, in_impact: bool) -> None:
        system, own, row, sense = self._builder.system, self._unilateral, self._row, state.sense
        force, motion = (row.impulse, own.after) if in_impact else (row.reaction, own.acceleration)
        undecided = state.engaged if in_impact else state.engaged * (1 - state.sliding)
        if state.grip.reverses:
            noise = scales.impulse_noise if in_impact else scales.force_noise
            least = Substitution({r.impulse if in_impact else r.reaction: noise(r) for r in self._pressing})
            flips = Switch(row.owner, state.side * state.grip.load, sets={state.side: -state.side})
            flips.priority, flips.noise = Priority.FORCE, abs(least(state.grip.load))
            (system.impact_switches if in_impact else system.switches).append(flips)
        for way in (1.0, -1.0):
            limit = state.limit(way) + own.spare_force
            sets = {sense: select(sense, -way * state.untried, way), state.untried: 0.0}
            slip = way * motion - own.softness * limit  # beyond the creep that the regularisation allows while stuck
            own.pivot(in_impact, undecided * less(-0.5, way * sense), state.stuck, limit + way * force, slip, sets)

    def _in_impact(self, struck: _State, scales: Scales) -> None:
        """It starts as it moves, but a jam starts with it stuck. A joint at rest tries sliding first."""
        builder, own, row = self._builder, self._unilateral, self._row
        system, before = builder.system, builder.before_impact(row.rate)
        moving = sign(before, own.slow)
        sense = (1 - system.jammed) * (moving if self._contact else select(moving, moving, 1.0))
        system.impact_begins.sets |= {struck.sense: sense, struck.sliding: abs(moving), struck.untried: abs(sense)}
        self._add_pivots(struck, scales, in_impact=True)
        system.impact_restart.sets |= {struck.sense: 0.0, struck.untried: 0.0}
        if struck.grip.static(struck.sense, struck.side) != struck.grip.kinetic(struck.sense, struck.side):
            own.commit(True, struck.at_limit, struck.sense * own.after, {struck.sliding: 1.0})

        if not self._contact:
            system.impact_begins.sets[self._turned] = 0.0
            reverses = less(moving * struck.sense, 0.0) * select(self._turned, 0.0, 1.0)
            turned = struck.sense * abs(before) / (abs(before) + abs(own.after))
            own.commit(True, reverses, struck.sense * own.after, {self._turned: turned})
        if not self._contact and not scales.driven(row):
            system.joints_can_jam = True
            jams = system.jammed * abs(moving) * less(abs(own.after), 0.999 * abs(before))
            system.impact_ends.records.append(builder.record("jam", jams, abs(before), self.force.impulse))
        forced = struck.stuck * less(1e-3 * abs(before) + 1e4 * own.slow + 4 * own.at_rest, abs(own.after))
        fault = "its friction has wedged it, and a motor drives it on. Lower the friction, or let the motor stall"
        system.impact_ends.records.append(EventRecord(row.owner, "jam", forced, fault=fault))


def _report(builder: EquationBuilder, moving: Value, engaged: Value, rate: Value) -> None:
    """Record what has changed once an instant's switching is over, and nothing that was only tried."""
    told = builder.mode(moving)
    was, now = abs(told), abs(moving)
    records = [
        builder.record("stick", was * (1 - now)),
        builder.record("slip", now * (1 - was), abs(rate)),
        builder.record("reverse", less(told * moving, 0.0)),
    ]
    builder.switch(-1.0, {told: moving}, records, when=engaged * abs(told - moving), priority=Priority.REPORT)
