"""How a cam's contact force loads the joints of its follower and its shaft.

The cam's constraint alone drives the follower's measure, by a pure torque or a force along the guide. The true force
acts at the roller, along the contact normal. The difference is a load that only the joints carry. So each joint's own
gap, which is zero, is added to the cam's, times that load per unit of the cam's reaction. The motion is the same, and
the Jacobian, which turns the reaction into forces and impulses, becomes that of the true contact.

Everything here works on plain numbers, for the warnings, and on symbols, for the equations.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from sim.curves.geometry import Follower
from sim.display import show
from sim.errors import InputError
from sim.mechanics.context import Declarations, ElementContext, axis
from sim.mechanics.elements.joints import Pin, Slider
from sim.mechanics.geometry import Vector
from sim.mechanics.parts import Body
from sim.symbolic.expr import Value, less, sqrt, total

_AGREES = 0.01  # of a length: the parts and the follower's geometry may differ by rounding


class Bearing(NamedTuple):
    """A joint that carries the cam or its follower, by the names of its two points."""

    joint: Pin | Slider
    fixed: str
    moving: str
    sense: int
    """+1 if the moving body turns counter-clockwise, or slides along the guide, as the cam's measure of it grows."""


class Lift(NamedTuple):
    """The follower's place on the cam."""

    measure: Value
    height: Value
    """Above the prime circle."""
    slope: Value
    """Per radian of the cam."""


class Mounting:
    """The joints of a cam's shaft and follower, where they have any."""

    def __init__(self, layout: Declarations, between: tuple[str, str], follower: Follower, roller: str | None) -> None:
        self._layout, self._follower, self._between = layout, follower, between
        self.shaft, self.guide = (bearing_of(layout, name, other) for name, other in (between, between[::-1]))
        named = [name for name in self._follower_points() if name.endswith(".roller")]
        if roller is not None and roller not in self._follower_points():
            choices = ", ".join(self._follower_points()) or "none, as the follower is no body on a joint"
            raise InputError(f"must be a point of the follower's body; the choices are {choices}", "roller")
        self._roller = roller or next(iter(named), None)

    def gap(self, context: ElementContext, lift: Lift) -> Value:
        """What to add to the cam's gap. It is zero while the joints hold."""
        if self.guide is None and self.shaft is None:
            return 0.0
        force, gap = self._on_arm(context, lift) if self._follower.swings else self._on_slider(context, lift)
        return gap - (force.dot(_apart(context, self.shaft)) if self.shaft else 0.0)

    def _on_slider(self, context: ElementContext, lift: Lift) -> tuple[Vector, Value]:
        """The force on a sliding follower for a reaction of 1, and its guide's share of the gap."""
        follower, guide = self._follower, self.guide
        mirror = follower.sense * self.shaft.sense if self.shaft else 1  # -1 if the profile is drawn from behind
        reach = sqrt(follower.prime_radius**2 - follower.offset**2) + lift.height
        tangent = mirror * (follower.sense * lift.slope - follower.offset) / reach  # of the pressure angle
        if guide is None or not isinstance(guide.joint, Slider):
            return Vector(1.0, tangent), 0.0
        slider = guide.joint
        first, second = context.points(slider.between, directed=True)
        along = axis(first, slider.direction) * guide.sense
        force, side = along + along.across * tangent, along.across * tangent
        gap = side.dot(second.place - first.place) * guide.sense
        if self._roller:
            roller = context.point(self._roller).place
        elif self.shaft:
            roller = context.point(self.shaft.fixed).place + along * reach - along.across * (mirror * follower.offset)
        else:
            roller = second.place
        if not slider.turns:
            gap += (roller - second.place).across.dot(force) * guide.sense * slider.twist(context)
        return force, gap

    def _on_arm(self, context: ElementContext, lift: Lift) -> tuple[Vector, Value]:
        """The force on a swinging follower for a reaction of 1, and its pivot's share of the gap."""
        guide, (length, distance) = self.guide, self._lengths
        opening = self._opening.turned(lift.height)  # the cosine and sine of the arm's angle from the line of centres
        tangent = ((self._turning * lift.slope + 1) * length - distance * opening.x) / (distance * opening.y)
        sense = self._swing
        if guide is None:
            arm = Vector(-opening.x, -sense * opening.y)
        elif self.shaft and not self._roller:
            centres = (context.point(self.shaft.fixed).place - context.point(guide.fixed).place).unit
            arm = centres * opening.x + centres.across * (sense * opening.y)
        else:
            arm = self._arm(guide).turned(context.point(guide.fixed).frame.angle + sense * lift.measure)
        force = (arm.across * sense + arm * tangent) * (1 / length)
        return force, force.dot(_apart(context, guide)) if guide else 0.0

    @property
    def _lengths(self) -> tuple[Value, Value]:
        return self._follower.arm_length, self._follower.centre_distance

    @property
    def _opening(self) -> Vector:
        """The cosine and sine of the angle between the line of centres and the arm, on the prime circle."""
        length, distance = self._lengths
        cosine = (length**2 + distance**2 - self._follower.prime_radius**2) / (2 * length * distance)
        return Vector(cosine, sqrt(1 - cosine * cosine))

    @property
    def _swing(self) -> int:
        """+1 if the arm lifts counter-clockwise. In the profile's drawing it lifts clockwise."""
        if self.guide:
            return self.guide.sense
        return -self._follower.sense * self.shaft.sense if self.shaft else 1

    @property
    def _turning(self) -> int:
        """The sense of the cam in that drawing. Where both have joints, those decide."""
        return -self._swing * self.shaft.sense if self.shaft else self._follower.sense

    def _arm(self, guide: Bearing) -> Vector:
        """From the pivot towards the roller, in the follower's own frame; along x if nothing tells."""
        pivot = self._place(guide.moving)
        if self._roller:
            return (self._place(self._roller) - pivot).unit
        flags = self._at_arm_length(guide)
        alone = 1 - less(0.5, abs(total(flags.values()) - 1))
        arm = Vector(1 - alone, 0.0)
        for name, flag in flags.items():
            arm += (self._place(name) - pivot) * (alone * flag)
        return arm.unit

    def _at_arm_length(self, guide: Bearing) -> dict[str, Value]:
        """For each point of the follower, a flag: whether it is as far from the pivot as the roller."""
        pivot, length = self._place(guide.moving), self._lengths[0]
        return {
            name: less(abs((self._place(name) - pivot).length - length), _AGREES * length)
            for name in self._follower_points()
        }

    def _follower_points(self) -> list[str]:
        body = _owner(self.guide.moving) if self.guide else self._between[1]
        part = self._layout.parts.get(body)
        return [f"{body}.{point}" for point in part.points] if isinstance(part, Body) else []

    def _place(self, name: str) -> Vector:
        """A point in its own body's frame."""
        owner, _, point = name.partition(".")
        part = self._layout.parts.get(owner)
        return Vector(*(part if isinstance(part, Body) else self._layout.ground).points[point])

    def warnings(self, lowest: float) -> Iterator[str]:
        """Where the loads cannot be known, or the geometry contradicts the parts. `lowest` is of the measure."""
        guide, shaft = self.guide, self.shaft
        for name, bearing in zip(self._between, (shaft, guide), strict=True):
            if bearing is None and isinstance(self._layout.parts.get(name), Body):
                yield (
                    f"The cam acts on {name!r} as a pure torque, so the loads of that body's joints lack the roller's "
                    "force. In `between`, name the pin about which it turns."
                )
        if not self._follower.swings:
            return
        if guide is None:
            if shaft:
                yield (
                    "The follower has no pivot, so the direction of the load on the shaft's pin assumes one on +x of "
                    "the cam. Make the follower a body on a pin."
                )
        elif shaft is None and not self._roller and total(self._at_arm_length(guide).values()) != 1:
            yield (
                "The roller's place on the follower is not known, so the load on its pivot assumes an arm along the "
                "body's own x. Name the roller's centre in `roller`."
            )
        else:
            yield from self._contradictions(guide, lowest)

    def _contradictions(self, guide: Bearing, lowest: float) -> Iterator[str]:
        shaft, (length, distance) = self.shaft, self._lengths
        if self._roller and not self._at_arm_length(guide)[self._roller]:
            yield (
                f"{self._roller!r} is not the `arm_length`, {show(length, 'm')}, from the pivot. The loads use that "
                "length; correct one of the two."
            )
        if shaft is None:
            return
        if self._turning != self._follower.sense:
            way = "the same way" if self._turning < 0 else "opposite ways"
            rotation = "clockwise" if self._turning < 0 else "counter-clockwise"
            yield (
                f"By their pins, the cam and the lifting arm turn {way}, and the loads follow that. The profile and "
                f'the pressure angle are for the other case; give the follower `rotation = "{rotation}"`.'
            )
        if _owner(shaft.fixed) == _owner(guide.fixed):
            centres = self._place(shaft.fixed) - self._place(guide.fixed)
            expected = centres.unit
            if self._roller:
                arm, opening = self._arm(guide).turned(guide.sense * lowest), self._opening
                expected = arm * opening.x - arm.across * (guide.sense * opening.y)
            if (miss := (centres - expected * distance).length) > _AGREES * distance:
                yield (
                    f"The shaft's pin is {show(miss, 'm')} from where the follower's geometry puts it, so the loads "
                    "of the pins are in doubt. Check `centre_distance`, `prime_radius` and the cam's `offset`."
                )


def bearing_of(layout: Declarations, name: str, other: str) -> Bearing | None:
    """The joint of this name, or the pin between the body of this name and the ground."""
    joint = layout.elements.get(name)
    if isinstance(joint, Pin | Slider):
        first, second = joint.between
        partner = layout.elements.get(other)
        frames = {"ground", *(map(_owner, partner.between) if isinstance(partner, Pin | Slider) else ())}
        if _owner(second) in frames and _owner(first) not in frames:
            return Bearing(joint, second, first, -1)
        return Bearing(joint, first, second, 1)
    for pin in layout.elements.values():
        if isinstance(pin, Pin) and set(map(_owner, pin.between)) == {"ground", name}:
            fixed, moving = sorted(pin.between, key=lambda point: _owner(point) == name)
            return Bearing(pin, fixed, moving, 1)
    return None


def _owner(point: str) -> str:
    return point.partition(".")[0]


def _apart(context: ElementContext, pin: Bearing) -> Vector:
    return context.point(pin.moving).place - context.point(pin.fixed).place
