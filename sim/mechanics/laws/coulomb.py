"""Coulomb friction. It is stuck, or at its static limit with nothing moving yet, or sliding.

The middle state lets brakes share a load: one stays at its limit while another holds the rest.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from sim.mechanics.builder import EquationBuilder
from sim.mechanics.context import NormalContact
from sim.mechanics.laws.rigid import SLOW
from sim.mechanics.system import Constraint, Priority, Switch
from sim.symbolic.expr import Expr, Value, less, maximum, select, sign

Limit = Callable[[Value], Value]
"""The size of the friction against motion one way, +1 or -1."""

_MARGIN = 1 + 1e-12  # a load exactly at the limit is held
_BREAKAWAY = 1e-8  # m/s^2 or rad/s^2; so another brake that can take hold again does so before this one slides


class FrictionForce(NamedTuple):
    force: Value
    impulse: Value


def coulomb_friction(
    builder: EquationBuilder,
    rate: Value,
    static: Limit,
    kinetic: Limit,
    contact: NormalContact | None = None,
    impact_coefficient: Value = 0.0,
    reports: bool = False,
) -> FrictionForce:
    """Resist `rate`; on a `contact`, only while that is engaged."""
    engaged = contact.engaged if contact else 1.0
    sense = builder.mode(sign(rate, SLOW))  # 0 is stuck
    sliding = builder.mode(abs(sense))
    stuck = engaged * (1 - abs(sense))
    at_limit = engaged * (abs(sense) - sliding)

    constraint = builder.constrain(None, rate, active=stuck, in_impact=0.0)
    drag = -engaged * sense * select(sliding, kinetic(sense), static(sense))
    kick = (
        _friction_in_impact(builder, constraint, contact.constraint, impact_coefficient)
        if contact and contact.constraint
        else 0.0
    )
    builder.load(rate, drag, kick)
    builder.dissipate(-drag * rate)

    gaining = sense * builder.rate(rate)
    for side in (1.0, -1.0):
        builder.switch(
            _MARGIN * static(side) + side * constraint.reaction, {sense: side}, when=stuck, priority=Priority.FORCE
        )
    untried = builder.mode(0.0)  # whether the other way has yet to be tried
    builder.switch(gaining, {sense: -sense * untried, untried: 0.0}, when=at_limit, priority=Priority.FORCE)
    lag = builder.mode(0.0)  # by how much the rate fell short of zero as the sliding began
    begins = {sliding: 1.0, untried: 0.0, lag: maximum(-sense * rate, 0.0)}
    builder.switch(_BREAKAWAY - gaining, begins, when=at_limit, priority=Priority.COMMIT)
    # Both ways are tried before sticking. Where both solutions exist, prefer sliding to self-locking.
    builder.switch(sense * rate + lag, {sense: -sense, sliding: 0.0, untried: 1.0}, when=engaged * sliding)

    def as_it_moves(speed: Value) -> dict[Expr, Value]:
        return {sense: sign(speed, SLOW), sliding: abs(sign(speed, SLOW))}

    builder.system.impact_ends.sets |= as_it_moves(builder.after_impact(rate))
    if contact and contact.constraint:  # it could neither stay stuck nor leave, so it is about to slide
        contact.engages[0].sets[sense] = select(sense, sense, sign(builder.rate(rate)))
    elif contact:
        for switch in contact.engages:
            switch.sets |= as_it_moves(rate)
    if reports:
        _report(builder, sense * sliding, engaged, rate)
    return FrictionForce(constraint.reaction + drag, constraint.impulse + kick)


def _friction_in_impact(
    builder: EquationBuilder, constraint: Constraint, normal: Constraint, coefficient: Value
) -> Value:
    """Friction in an impact. Returns its impulse while it slides; while it sticks, that is the constraint's.

    It slides on if it can, else back, else it sticks. If sticking leaves no way to rebound, it stops dead.
    """
    if not coefficient:
        return 0.0
    system, sense, untried = builder.system, builder.mode(0.0), builder.mode(0.0)
    constraint.in_impact = normal.in_impact * (1 - abs(sense))
    limit, after = coefficient * normal.impulse, builder.after_impact(constraint.rate)
    system.impact_begins.sets |= {sense: sign(constraint.rate, SLOW) * less(normal.rate, -100 * SLOW), untried: 1.0}
    wedged = SLOW + 1e-6 * normal.target - abs(after)
    system.impact_switches += [
        Switch(builder.owner, sense * after + SLOW, normal.in_impact, {sense: -sense * untried, untried: 0.0}),
        Switch(builder.owner, -abs(sense), 1 - normal.in_impact, {sense: 0.0}),
        *(
            Switch(
                builder.owner,
                _MARGIN * limit + side * constraint.impulse,
                constraint.in_impact,
                {sense: side, untried: 0.0},
            )
            for side in (1.0, -1.0)
        ),
        Switch(
            builder.owner,
            wedged,
            constraint.in_impact * system.restitution_scale,
            {system.restitution_scale: 0.0},
            priority=Priority.COMMIT,
        ),
    ]
    system.struck_with[builder.owner] = normal.owner
    return -sense * limit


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
