"""A bushing: an elastic pin."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import model_validator

from sim.errors import InputError
from sim.inputs.fields import Angle, Damping, Stiffness, TorsionDamping, TorsionStiffness, field
from sim.mechanics.context import ElementContext
from sim.mechanics.elements.base import Element
from sim.mechanics.geometry import GROUND, Measure, Point, Vector
from sim.symbolic.expr import Value


class Bushing(Element):
    """Joins two points elastically, alike in all directions, as a rubber bush or a flexible bearing does."""

    type: Literal["bushing"] = "bushing"
    between: tuple[str, str] = field(help="A point of the housing, and the point that it holds")
    stiffness: Stiffness = field(help="Radial: force per offset of the two points", ge=0)
    damping: Damping = field(0.0, "Radial: force per rate of that offset", ge=0)
    torsional_stiffness: TorsionStiffness | None = field(None, "Torque per twist; by default it turns freely", ge=0)
    torsional_damping: TorsionDamping | None = field(None, "Torque per rate of twist", ge=0)
    free_angle: Angle | None = field(
        None, "The second body's angle less the first's, with no twist; by default as they are assembled"
    )

    @model_validator(mode="after")
    def _twists(self) -> Self:
        if self.free_angle is not None and self.torsional_stiffness is None:
            raise InputError("goes only with `torsional_stiffness`; give that too, or leave this out", "free_angle")
        return self

    def declare(self, context: ElementContext) -> None:
        a, b = context.points(self.between, directed=False)
        if self._given("torsional_stiffness", "torsional_damping"):
            angle = b.frame.angle - a.frame.angle
            twist = angle - (context.as_assembled(angle) if self.free_angle is None else self.free_angle)
            torque = _resist(context, twist, self.torsional_stiffness or 0.0, self.torsional_damping or 0.0)
            context.signal("torque", torque, "N*m")
            context.signal("twist", twist, "rad")

        # The offset's components are smooth through zero, which its length and direction are not.
        apart, housing = b.place - a.place, self._housing_angle(context, a, b)
        offset = apart.turned(-housing)
        measures = [context.acts_on(Measure(each, angular=False)) for each in (offset.x, offset.y)]
        force = Vector(*(_resist(context, each.value, self.stiffness, self.damping) for each in measures))
        force = force.turned(housing)
        context.signal("fx", force.x, "N")
        context.signal("fy", force.y, "N")
        context.magnitude("force", "fx", "fy")
        context.signal("dx", apart.x, "m")
        context.signal("dy", apart.y, "m")
        context.magnitude("offset", "dx", "dy")

    def _housing_angle(self, context: ElementContext, a: Point, b: Point) -> Value:
        """The damper turns with the housing. That is the ground, if it holds either point; a point mass has no turn."""
        if not self.damping or a.frame is GROUND or b.frame is GROUND:
            return 0.0
        inertia = getattr(context.layout.parts[self.between[0].partition(".")[0]], "inertia", 0.0)
        return a.frame.angle if inertia or a.place != a.frame.centre else 0.0


def _resist(context: ElementContext, deflection: Value, stiffness: Value, damping: Value) -> Value:
    rate = context.rate(deflection)
    force = -stiffness * deflection - damping * rate
    if force:
        context.load(rate, force)
    context.store(0.5 * stiffness * deflection * deflection)
    context.dissipate(damping * rate * rate)
    return force
