"""Planar joints. Each reports the reaction that the first body puts on the second."""

from __future__ import annotations

from typing import ClassVar, Literal

from sim.inputs.fields import Angle, field
from sim.mechanics.context import ElementContext, JointInterface, axis
from sim.mechanics.elements.base import Direction, Element
from sim.mechanics.geometry import Measure
from sim.symbolic.expr import Value


class Pin(Element):
    """A hinge: two points stay together. Its own measure is the second body's angle less the first's."""

    order: ClassVar[int] = 0
    type: Literal["pin"] = "pin"
    between: tuple[str, str] = field(help='Two points, such as "ground.axis" and "crank.hub"')

    def declare(self, context: ElementContext) -> None:
        a, b = context.points(self.between, directed=False)
        apart = b.place - a.place
        x, y = context.constrain(apart.x), context.constrain(apart.y)
        _publish(context, Measure(b.frame.angle - a.frame.angle, angular=True), x.reaction, y.reaction)
        context.signal("fx", x.reaction, "N", x.impulse)
        context.signal("fy", y.reaction, "N", y.impulse)
        context.magnitude("force", "fx", "fy")


class Slider(Element):
    """A guide: the second point stays on a line through the first. Its own measure is the travel along it."""

    order: ClassVar[int] = 0
    type: Literal["slider"] = "slider"
    between: tuple[str, str] = field(help="A point of the guide, and the point that slides")
    direction: Direction = field((1.0, 0.0), "Of the line, as [x, y] in the first body's frame")
    angle: Angle | None = field(None, "The second body's angle less the first's; by default as they are given")
    turns: bool = field(False, "Let the second body turn, as a pin does in a slot")

    def declare(self, context: ElementContext) -> None:
        a, b = context.points(self.between, directed=True)
        along, apart = axis(a, self.direction), b.place - a.place
        side = context.constrain(apart.dot(along.across))
        _publish(context, Measure(apart.dot(along), angular=False), side.reaction)
        context.signal("force", side.reaction, "N", side.impulse)
        if not self.turns:
            lock = context.constrain(self.twist(context))
            context.signal("torque", lock.reaction, "N*m", lock.impulse)

    def twist(self, context: ElementContext) -> Value:
        """How far the second body has turned from the angle at which the guide holds it."""
        a, b = context.points(self.between, directed=True)
        angle = b.frame.angle - a.frame.angle
        return angle - (context.at_start(angle) if self.angle is None else self.angle)


def _publish(context: ElementContext, measure: Measure, *reactions: Value) -> None:
    rate, units = context.rate(measure.value), measure.units
    context.interfaces[context.owner] = JointInterface(measure, rate, reactions)
    context.signal(units.position_name, measure.value, units.position)
    context.signal(units.velocity_name, rate, units.velocity)
