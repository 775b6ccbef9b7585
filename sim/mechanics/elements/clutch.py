"""A one-way clutch."""

from __future__ import annotations

from typing import Literal

from sim.inputs.fields import field
from sim.mechanics.context import ElementContext
from sim.mechanics.elements.base import Directed
from sim.mechanics.laws.one_way import one_way
from sim.symbolic.expr import maximum


class Clutch(Directed):
    """A freewheel, a backstop or a ratchet with no teeth: it lets its measure only rise. It is rigid, with no play."""

    type: Literal["clutch"] = "clutch"
    reverse: bool = field(False, "Let the measure only fall instead")

    def declare(self, context: ElementContext) -> None:
        measure, sense = self.measure(context), -1 if self.reverse else 1
        lock, units = one_way(context, sense * measure.value), measure.units
        context.signal(units.force_name, sense * maximum(lock.reaction, 0.0), units.force, sense * lock.impulse)
        context.signal(units.velocity_name, context.rate(measure.value), units.velocity)
