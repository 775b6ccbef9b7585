"""Frames, points and measures: the geometry on which elements act."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

from sim.symbolic.calculus import Derivative
from sim.symbolic.expr import Value, cos, hypot, select, sin


@dataclass(frozen=True)
class Vector:
    x: Value
    y: Value

    def __add__(self, other: Vector) -> Vector:
        return Vector(self.x + other.x, self.y + other.y)

    def __sub__(self, other: Vector) -> Vector:
        return Vector(self.x - other.x, self.y - other.y)

    def __mul__(self, factor: Value) -> Vector:
        return Vector(self.x * factor, self.y * factor)

    def dot(self, other: Vector) -> Value:
        return self.x * other.x + self.y * other.y

    def turned(self, angle: Value) -> Vector:
        return self * cos(angle) + self.across * sin(angle)

    @property
    def across(self) -> Vector:
        """A quarter turn counter-clockwise."""
        return Vector(-self.y, self.x)

    @property
    def length(self) -> Value:
        return hypot(self.x, self.y)

    @property
    def unit(self) -> Vector:
        """Zero for the zero vector, as between a journal and its bore while they are concentric."""
        return self * select(self.length, 1.0 / self.length, 0.0)


class Frame(NamedTuple):
    """A rigid body's centre of mass and angle."""

    centre: Vector
    angle: Value

    def velocity_at(self, place: Vector, rate: Derivative) -> Vector:
        """The velocity of the body's own material that is passing through `place`."""
        return Vector(rate(self.centre.x), rate(self.centre.y)) + (place - self.centre).across * rate(self.angle)


GROUND = Frame(Vector(0.0, 0.0), 0.0)
FRAME_SIGNALS = {"ground.fx": "N", "ground.fy": "N", "ground.torque": "N*m"}
"""The load on the ground, with its units."""


class Point(NamedTuple):
    frame: Frame
    place: Vector


class Units(NamedTuple):
    """The units of a measure, and the names of the signals that go with it."""

    position: str
    velocity: str
    acceleration: str
    force: str
    position_name: str
    velocity_name: str
    force_name: str


LINEAR = Units("m", "m/s", "m/s^2", "N", "position", "velocity", "force")
ANGULAR = Units("rad", "rad/s", "rad/s^2", "N*m", "angle", "speed", "torque")


class Measure(NamedTuple):
    """A length or an angle that depends on the positions of the parts."""

    value: Value
    angular: bool

    @property
    def units(self) -> Units:
        return ANGULAR if self.angular else LINEAR
