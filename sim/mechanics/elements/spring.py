"""A spring with a damper across it."""

from __future__ import annotations

from typing import Literal

from sim.errors import InputError
from sim.inputs.fields import Angle, Length, Load, Number, SpringRate, Viscosity, field
from sim.mechanics.context import ElementContext
from sim.mechanics.elements.base import Active, Directed, active_field
from sim.symbolic.expr import maximum


class Spring(Directed):
    """A spring and damper. Its force is preload - stiffness * stretch^exponent - damping * rate."""

    type: Literal["spring"] = "spring"
    exponent: Number = field(1.0, "Of the stretch", ge=1)
    stiffness: SpringRate = field(0.0, "With an exponent n, per length to the power n", ge=0)
    free_length: Length = field(0.0, "The measure at which the stretch is zero")
    free_angle: Angle = field(0.0, "The same, for a spring on an angle")
    damping: Viscosity = field(0.0, "Force per unit of the measure's rate", ge=0)
    preload: Load = field(0.0, "The force at zero stretch; a positive one drives the measure up")
    active: Active = active_field()

    def declare(self, context: ElementContext) -> None:
        measure = self.measure(context)
        free, unused = ("free_angle", "free_length") if measure.angular else ("free_length", "free_angle")
        if getattr(self, unused):
            raise InputError(f"does not fit what this spring acts on; give {free}", unused)
        stretch = measure.value - getattr(self, free)
        rate = context.rate(stretch)

        elastic = self.stiffness * stretch
        if self.exponent != 1:
            side = 2 * context.positive(stretch) - 1
            elastic = self.stiffness * side * maximum(side * stretch, 0.0) ** self.exponent
        active = context.activation(self.active)
        force = active.flag * (self.preload - elastic - self.damping * rate)

        context.load(rate, force)
        active.store((elastic / (self.exponent + 1) - self.preload) * stretch)
        context.dissipate(active.flag * self.damping * rate * rate)
        context.signal(measure.units.force_name, force, measure.units.force)
        context.signal("twist" if measure.angular else "stretch", stretch, measure.units.position)
