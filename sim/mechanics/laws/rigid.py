"""Rigid contact: Newton's restitution in an impact, and Signorini's condition between impacts.

state     until                             then
open      the gap falls to zero             an impact
closed    the reaction falls to zero        leaving
leaving   the gap would accelerate inward   closed, at the same instant
          all forces agree                  open, with a `release` event
(impact)  the gap's rate afterwards is 0    closed
          it is positive                    open
"""

from __future__ import annotations

from sim.mechanics.builder import EquationBuilder
from sim.mechanics.context import NormalContact
from sim.mechanics.system import EventRecord, Priority, Switch
from sim.symbolic.expr import Value, less, maximum, select

NEAR = 1e-10
"""Surfaces this close (m or rad) touch, and take part in any impact."""
SLOW = 1e-9
"""A rate below this (m/s or rad/s) is rest."""

_BURIED = 1e-6  # no touch is located this late: the surface itself must have jumped


def rigid_contact(builder: EquationBuilder, gap: Value, restitution: Value) -> NormalContact:
    """Keep `gap` from falling below zero, by a constraint that is active while the contact is closed."""
    system, rate = builder.system, builder.rate(gap)
    acceleration = builder.rate(rate)
    closed = builder.mode(less(gap, NEAR) * less(abs(rate), SLOW))
    leaving = builder.mode(0.0)  # it has let go at this instant, and may yet have to take hold again
    sunk = builder.mode(0.0)  # by how much the last touch was located late; the next one counts from there
    hit, near, in_impact, target = (builder.mode(0.0) for _ in range(4))
    kept = builder.mode(0.0)  # the depth at which it rests; lifting one of several would press it into the others
    constraint = builder.constrain(
        gap + kept, rate, active=closed, in_impact=in_impact, target=target * system.restitution_scale
    )
    clearance = gap + sunk

    builder.switch(clearance, {hit: 1.0}, when=(1 - closed) * (1 - leaving), priority=Priority.TOUCH, impacts=True)
    builder.switch(constraint.reaction, {closed: 0.0, leaving: 1.0}, when=closed, priority=Priority.FORCE)
    takes_hold = builder.switch(acceleration, {closed: 1.0, leaving: 0.0}, when=leaving, priority=Priority.FORCE)
    parts = {leaving: 0.0, sunk: maximum(-gap, 0.0)}
    builder.switch(-1.0, parts, [builder.record("release")], when=leaving, priority=Priority.COMMIT)

    # A touch is located late only after a flight too low to resolve. A bounce that could hardly climb out of
    # that depth is the last of an endless run of them, and the contact comes to rest. Nor does that
    # tremor lift any other contact.
    approach = maximum(-builder.before_impact(rate), 0.0)
    bounces = less(8 * maximum(-acceleration, 0.0) * maximum(-clearance, 0.0), approach * approach)
    touching = maximum(hit, less(clearance, NEAR))
    system.impact_begins.sets |= {
        hit: 0.0,
        near: touching,
        in_impact: touching,
        target: restitution * approach * bounces * less(100 * SLOW, approach),
    }
    system.impact_begins.sets[system.rest_threshold] += touching * approach * (1 - bounces)
    system.impact_begins.sets[system.touches] += touching
    fault = "its surface has stepped into the other, as when a cam turns backwards against its drop"
    system.impact_begins.records.append(EventRecord(builder.owner, "jam", less(clearance, -_BURIED), fault=fault))

    after = builder.after_impact(rate)
    system.impact_switches += [
        Switch(builder.owner, constraint.impulse, in_impact, {in_impact: 0.0}, priority=Priority.FORCE),
        Switch(
            builder.owner,
            after - constraint.target + SLOW,
            near * (1 - in_impact),
            {in_impact: 1.0},
            priority=Priority.FORCE,
        ),
    ]

    rests, was_on = near * less(after, SLOW + 10 * system.rest_threshold), maximum(closed, leaving)
    arrives = near * maximum((1 - was_on) * rests, less(100 * SLOW, approach))
    system.impact_ends.sets |= {
        closed: rests,
        leaving: 0.0,
        sunk: select(near, maximum(-gap, 0.0), sunk),
        kept: maximum(-gap, 0.0) * less(1.0, system.touches),
    }
    system.impact_ends.records += [
        builder.record("touch", arrives, approach, constraint.impulse),
        builder.record("release", maximum(arrives, was_on) * (1 - rests), maximum(after, 0.0)),
    ]
    return NormalContact(constraint.reaction, closed, constraint, (takes_hold,))
