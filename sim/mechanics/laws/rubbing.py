"""Dry friction. It is stuck, or at its static limit with nothing moving yet, or sliding.

The middle state lets brakes share a load: one stays at its limit while another holds the rest.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from sim.mechanics.laws.rigid import SLOW
from sim.mechanics.scope import Scope
from sim.mechanics.site import Pressing
from sim.mechanics.system import Priority, Row, Switch
from sim.symbolic.expr import Expr, Value, less, maximum, select, sign

Limit = Callable[[Value], Value]
"""The size of the friction against motion one way, +1 or -1."""

_MARGIN = 1 + 1e-12  # a load exactly at the limit is held
_STIRRING = 1e-8  # m/s^2 or rad/s^2; so another brake that can take hold again does so before this one slides


class Rubbing(NamedTuple):
    force: Value
    impulse: Value


def rub(
    scope: Scope,
    rate: Value,
    static: Limit,
    kinetic: Limit,
    contact: Pressing | None = None,
    impact_coefficient: Value = 0.0,
    reports: bool = False,
) -> Rubbing:
    """Resist `rate`; on a `contact`, only while that is engaged."""
    engaged = contact.engaged if contact else 1.0
    way = scope.mode(sign(rate, SLOW))  # 0 is stuck
    sliding = scope.mode(abs(way))
    stuck = engaged * (1 - abs(way))
    at_limit = engaged * (abs(way) - sliding)

    row = scope.constrain(None, rate, active=stuck, bears=0.0)
    drag = -engaged * way * select(sliding, kinetic(way), static(way))
    kick = _grip(scope, row, contact.row, impact_coefficient) if contact and contact.row else 0.0
    scope.load(rate, drag, kick)
    scope.dissipate(-drag * rate)

    gaining = way * scope.rate(rate)
    for side in (1.0, -1.0):
        scope.switch(_MARGIN * static(side) + side * row.reaction, {way: side}, when=stuck, priority=Priority.FORCE)
    untried = scope.mode(0.0)  # whether the other way has yet to be tried
    scope.switch(gaining, {way: -way * untried, untried: 0.0}, when=at_limit, priority=Priority.FORCE)
    lag = scope.mode(0.0)  # by how much the rate fell short of zero as the sliding began
    begins = {sliding: 1.0, untried: 0.0, lag: maximum(-way * rate, 0.0)}
    scope.switch(_STIRRING - gaining, begins, when=at_limit, priority=Priority.COMMIT)
    # Both ways are tried before sticking. Where either would do too, sticking is a wedge that nothing has driven in.
    scope.switch(way * rate + lag, {way: -way, sliding: 0.0, untried: 1.0}, when=engaged * sliding)

    def as_it_moves(speed: Value) -> dict[Expr, Value]:
        return {way: sign(speed, SLOW), sliding: abs(sign(speed, SLOW))}

    scope.system.impact_ends.sets |= as_it_moves(rate + scope.jump(rate))
    if contact and contact.row:  # it could neither stay stuck nor leave, so it is about to slide
        contact.engages[0].sets[way] = select(way, way, sign(scope.rate(rate)))
    elif contact:
        for switch in contact.engages:
            switch.sets |= as_it_moves(rate)
    if reports:
        _report(scope, way * sliding, engaged, rate)
    return Rubbing(row.reaction + drag, row.impulse + kick)


def _grip(scope: Scope, row: Row, normal: Row, coefficient: Value) -> Value:
    """Friction in an impact. Returns its impulse while it slides; while it sticks, that is the row's.

    It slides on if it can, else back, else it sticks. If sticking leaves no way to rebound, it stops dead.
    """
    if not coefficient:
        return 0.0
    system, way, untried = scope.system, scope.mode(0.0), scope.mode(0.0)
    row.bears = normal.bears * (1 - abs(way))
    limit, after = coefficient * normal.impulse, row.rate + scope.jump(row.rate)
    system.impact_begins.sets |= {way: sign(row.rate, SLOW) * less(normal.rate, -100 * SLOW), untried: 1.0}
    wedged = SLOW + 1e-6 * normal.target - abs(after)
    system.impact_switches += [
        Switch(scope.owner, way * after + SLOW, normal.bears, {way: -way * untried, untried: 0.0}),
        Switch(scope.owner, -abs(way), 1 - normal.bears, {way: 0.0}),
        *(
            Switch(scope.owner, _MARGIN * limit + side * row.impulse, row.bears, {way: side, untried: 0.0})
            for side in (1.0, -1.0)
        ),
        Switch(
            scope.owner,
            wedged,
            row.bears * system.liveliness,
            {system.liveliness: 0.0},
            priority=Priority.COMMIT,
        ),
    ]
    system.struck_with[scope.owner] = normal.owner
    return -way * limit


def _report(scope: Scope, moving: Value, engaged: Value, rate: Value) -> None:
    """Note what has changed once an instant's switching is over, and nothing that was only tried."""
    told = scope.mode(moving)
    was, now = abs(told), abs(moving)
    notes = [
        scope.note("stick", was * (1 - now)),
        scope.note("slip", now * (1 - was), abs(rate)),
        scope.note("reverse", less(told * moving, 0.0)),
    ]
    scope.switch(-1.0, {told: moving}, notes, when=engaged * abs(told - moving), priority=Priority.REPORT)
