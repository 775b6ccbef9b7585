"""A jump in the velocity that a motor or a cam prescribes: its event, and its warning."""

from __future__ import annotations

from sim.display import show
from sim.mechanics.builder import EquationBuilder
from sim.mechanics.elements.base import Review
from sim.mechanics.laws.rigid import SLOW
from sim.mechanics.piecewise import Guided
from sim.mechanics.system import Constraint
from sim.symbolic.expr import less

_NO_IMPULSE = 1e-12  # N s or N m s: the rounding that is left where a part with no mass jumps


def record_impacts(builder: EquationBuilder, motion: Guided, constraint: Constraint) -> None:
    """Write an event at each jump, with the impulse of the constraint that enforces the motion."""
    if motion.jump:
        size = abs(motion.jump)
        builder.system.impact_ends.records.append(builder.record("impact", less(SLOW, size), size, constraint.impulse))


def impact_warnings(review: Review, remedy: str) -> list[str]:
    """The warning for the jumps in velocity that a motor or a cam has enforced, if there were any."""
    events, units = review.events("impact"), review.units
    times = events["time"]
    if abs(events["impulse"]).max(initial=0.0) < _NO_IMPULSE:
        return []
    when = f"at {show(times[0], 's')}" if len(times) == 1 else f"{len(times):,} times, first at {show(times[0], 's')}"
    return [
        f"The {units.velocity_name} jumps {when}, by up to {show(events['speed'].max(), units.velocity)}. That is an "
        f"impact, with an impulse of up to {show(abs(events['impulse']).max(), f'{units.force}*s')}. Its peak "
        f"{units.force_name} has no bound, and the extremes and RMS of all loads leave it out. {remedy}"
    ]
