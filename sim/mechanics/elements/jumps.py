"""Impacts with no touch, and their warnings: a jump in the velocity that a motor or a cam prescribes, and a jam."""

from __future__ import annotations

from collections.abc import Sequence

from sim.display import show
from sim.mechanics.builder import EquationBuilder
from sim.mechanics.elements.base import Review
from sim.mechanics.piecewise import Guided
from sim.mechanics.system import Constraint
from sim.symbolic.expr import less


def record_impacts(builder: EquationBuilder, motion: Guided, constraint: Constraint) -> None:
    """Write an event at each jump, with the impulse of the constraint that enforces the motion."""
    if motion.jump:
        size = abs(motion.jump)
        builder.system.impact_ends.records.append(builder.record("impact", less(0.0, size), size, constraint.impulse))


def impact_warnings(review: Review, remedy: str) -> list[str]:
    """The warning for the jumps in velocity that a motor or a cam has enforced, if there were any."""
    events, units = review.events("impact"), review.units
    times = events["time"]
    if not events["impulse"].any():  # a part with no mass jumps freely
        return []
    return [
        f"The {units.velocity_name} jumps {_when(times)}, by up to {show(events['speed'].max(), units.velocity)}. "
        f"That is an impact, with an impulse of up to {show(abs(events['impulse']).max(), f'{units.force}*s')}. Its "
        f"peak {units.force_name} has no bound, and the extremes and RMS of all loads leave it out. {remedy}"
    ]


def jam_warnings(review: Review) -> list[str]:
    """The warning for the jams of a rigid contact or of a joint's friction, if there were any."""
    events = review.events("jam")
    jams = events["impulse"] != 0  # one with no impulse has ended the run, whose message tells of it
    if not jams.any():
        return []
    largest = show(abs(events["impulse"]).max(), f"{review.units.force}*s")
    return [
        f"It jams {_when(events['time'][jams])}: sliding friction wedges it, and no finite force can follow "
        f"(Painlevé's paradox). That is an impact, with an impulse of up to {largest}. Real parts chatter or dig in "
        "there, so check the friction, and try a contact with a stiffness."
    ]


def _when(times: Sequence[float]) -> str:
    return f"at {show(times[0], 's')}" if len(times) == 1 else f"{len(times):,} times, first at {show(times[0], 's')}"
