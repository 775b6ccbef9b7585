"""Planar joints. Each reports the reaction that the first body puts on the second."""

from __future__ import annotations

from typing import ClassVar, Literal

from sim.inputs.fields import Angle, field
from sim.mechanics.elements.base import Direction, Element
from sim.mechanics.geometry import Measure
from sim.mechanics.site import Seat, Site, axis
from sim.symbolic.expr import Value


class Pin(Element):
    """A hinge: two points stay together. Its own measure is the second body's angle less the first's."""

    order: ClassVar[int] = 0
    type: Literal["pin"] = "pin"
    between: tuple[str, str] = field(help='Two points, such as "ground.axis" and "crank.hub"')

    def declare(self, site: Site) -> None:
        a, b = site.points(self.between, directed=False)
        apart = b.place - a.place
        x, y = site.constrain(apart.x), site.constrain(apart.y)
        _offer(site, Measure(b.frame.angle - a.frame.angle, angular=True), x.reaction, y.reaction)
        site.signal("fx", x.reaction, "N", x.impulse)
        site.signal("fy", y.reaction, "N", y.impulse)
        site.magnitude("force", "fx", "fy")


class Slider(Element):
    """A guide: the second point stays on a line through the first. Its own measure is the travel along it."""

    order: ClassVar[int] = 0
    type: Literal["slider"] = "slider"
    between: tuple[str, str] = field(help="A point of the guide, and the point that slides")
    direction: Direction = field((1.0, 0.0), "Of the line, as [x, y] in the first body's frame")
    angle: Angle | None = field(None, "The second body's angle less the first's; by default as they are given")
    turns: bool = field(False, "Let the second body turn, as a pin does in a slot")

    def declare(self, site: Site) -> None:
        a, b = site.points(self.between, directed=True)
        along, apart = axis(a, self.direction), b.place - a.place
        side = site.constrain(apart.dot(along.across))
        _offer(site, Measure(apart.dot(along), angular=False), side.reaction)
        site.signal("force", side.reaction, "N", side.impulse)
        if not self.turns:
            twist = b.frame.angle - a.frame.angle
            lock = site.constrain(twist - (site.at_start(twist) if self.angle is None else self.angle))
            site.signal("torque", lock.reaction, "N*m", lock.impulse)


def _offer(site: Site, measure: Measure, *reactions: Value) -> None:
    rate, units = site.rate(measure.value), measure.units
    site.seats[site.owner] = Seat(measure, rate, reactions)
    site.signal(units.position_name, measure.value, units.position)
    site.signal(units.velocity_name, rate, units.velocity)
