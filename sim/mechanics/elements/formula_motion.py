"""The motion or the speed that a motor prescribes by a formula of time."""

from __future__ import annotations

from sim.inputs.fields import Formula
from sim.mechanics.context import ElementContext
from sim.mechanics.formulas.locating import Located
from sim.mechanics.geometry import Measure
from sim.mechanics.piecewise import Guided
from sim.mechanics.system import Priority
from sim.symbolic.calculus import Substitution
from sim.symbolic.expr import Value, less, select

_SAME_PLACE = 1e-9  # m or rad, and as a fraction of the travel


def formula_speed(context: ElementContext, formula: Formula) -> Guided:
    corners = context.corners("speed")
    speed = context.value(formula, "speed", corners)
    return Guided(speed, _impacts(corners, speed))


def formula_travel(context: ElementContext, formula: Formula, measure: Measure) -> Guided:
    """The formula, less its value at the start."""
    corners = context.corners("motion")
    travel = context.value(formula, "motion", corners)
    first = context.reader.quantity(formula, measure.units.position, corners, time=0.0)
    _refuse_jumps(corners, travel)
    return Guided(travel - first, _impacts(corners, context.rate(travel)))


def _impacts(corners: Located, speed: Value) -> Value:
    """Make each corner an impact. Returns the jump of the speed in it."""
    if not corners.breaks:
        return 0.0
    jump = corners.builder.mode(0.0)
    corners.system.impact_ends.sets[jump] = 0.0
    for switch in corners.breaks:
        switch.sets[jump], switch.impacts = Substitution(switch.sets)(speed) - speed, True
    return jump


def _refuse_jumps(corners: Located, travel: Value) -> None:
    """Several corners may fall at one instant, so the travel is compared before the first and after the last."""
    if not corners.breaks:
        return
    builder = corners.builder
    turning, before, jumped = builder.mode(0.0), builder.mode(0.0), builder.mode(0.0)
    for switch in corners.breaks:
        switch.sets |= {turning: 1.0, before: select(turning, before, travel)}
    moved = less(_SAME_PLACE * (1 + abs(before)), abs(travel - before))
    builder.switch(-1.0, {turning: 0.0, jumped: moved}, when=turning, priority=Priority.TOUCH)
    corners.forbid(jumped, 1.0, "the travel jumps, which no motor can follow; join the two levels with step()")
