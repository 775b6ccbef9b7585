"""The things that move: masses, rotors and planar bodies."""

from __future__ import annotations

from typing import Literal, NamedTuple, Self

from sim.inputs import fields
from sim.inputs.fields import Angle, AngularSpeed, Declared, Inertia, Length, Velocity, field
from sim.mechanics.builder import EquationBuilder
from sim.mechanics.geometry import GROUND, Frame, Measure, Point, Vector
from sim.mechanics.system import Given
from sim.symbolic.expr import Value

Place = tuple[Length, Length]


class Placed(NamedTuple):
    """What a part offers to the elements."""

    measure: Measure
    points: dict[str, Point]


class Ground(Declared):
    """The frame that stands still."""

    points: dict[str, Place] = field({}, "Fixed points by name, each as [x, y]")

    def __deepcopy__(self, memo: object = None) -> Self:
        """Pydantic would copy the default ground for every mechanism, and it never changes."""
        return self

    def place(self) -> Placed:
        points = {name: Point(GROUND, Vector(*place)) for name, place in self.points.items()}
        return Placed(Measure(0.0, angular=False), points)


class Mass(Declared):
    """A mass that slides along x."""

    type: Literal["mass"] = "mass"
    mass: fields.Mass = field(help="It may be 0 where a coupling or springs fix the motion", ge=0)
    position: Length | None = field(None, "At the start; by default 0, or where a coupling puts it")
    velocity: Velocity | None = field(None, "At the start; by default 0, or what a coupling gives it")

    def place(self, builder: EquationBuilder, gravity: Vector) -> Placed:
        measure = _moving(builder, self.mass, self.position, self.velocity, angular=False)
        _weigh(builder, self.mass * gravity.x, measure.value)
        return Placed(measure, {})


class Rotor(Declared):
    """A wheel or shaft that turns about a fixed axis."""

    type: Literal["rotor"] = "rotor"
    inertia: Inertia = field(help="It may be 0 where a motor or a coupling fixes the motion", ge=0)
    angle: Angle | None = field(None, "At the start; by default 0, or where a coupling puts it")
    speed: AngularSpeed | None = field(None, "At the start; by default 0, or what a motor or coupling gives it")

    def place(self, builder: EquationBuilder, gravity: Vector) -> Placed:
        return Placed(_moving(builder, self.inertia, self.angle, self.speed, angular=True), {})


class Body(Declared):
    """A rigid body that moves in the plane."""

    type: Literal["body"] = "body"
    mass: fields.Mass = field(help="It may be 0 where the joints fix the motion", ge=0)
    inertia: Inertia = field(0.0, "About the centre of mass", ge=0)
    centre_of_mass: Place = field((0.0, 0.0), "In the body's own frame")
    points: dict[str, Place] = field({}, "Points by name, in the body's own frame")
    origin: Place = field((0.0, 0.0), "Where the body's own frame starts; a first guess, if it has joints")
    angle: Angle = field(0.0, "At the start, counter-clockwise; a first guess, if it has joints")
    velocity: tuple[Velocity, Velocity] | None = field(
        None, "Of the centre of mass at the start; by default 0, or what the joints give it"
    )
    speed: AngularSpeed | None = field(None, "At the start; by default 0, or what the joints give it")

    def place(self, builder: EquationBuilder, gravity: Vector) -> Placed:
        system, owner = builder.system, builder.owner
        centre = Vector(*self.centre_of_mass)
        start = Vector(*self.origin) + centre.turned(self.angle)
        x, y = (system.coordinate(owner, self.mass, value, False).position for value in (start.x, start.y))
        turn = _moving(builder, self.inertia, None, self.speed, angular=True, start=self.angle)
        for axis, position, wanted in zip((0, 1), (x, y), self.velocity or (), strict=False):
            system.givens.append(Given(f"{owner}.velocity.{axis}", builder.rate(position), wanted, "m/s", True))
        _weigh(builder, self.mass * gravity.x, x)
        _weigh(builder, self.mass * gravity.y, y)

        frame = Frame(Vector(x, y), turn.value)
        _follow(builder, "", frame.centre)
        points = {}
        for name, place in self.points.items():
            points[name] = Point(frame, frame.centre + (Vector(*place) - centre).turned(frame.angle))
            _follow(builder, f"{name}.", points[name].place)
        return Placed(turn, points)


Part = Mass | Rotor | Body


def _moving(
    builder: EquationBuilder,
    mass: Value,
    position: Value | None,
    velocity: Value | None,
    angular: bool,
    start: Value = 0.0,
) -> Measure:
    """A new coordinate with its signals. `position` and `velocity` are what the user asked it to start at."""
    own = builder.system.coordinate(builder.owner, mass, start if position is None else position, angular)
    measure = Measure(own.position, angular)
    units = measure.units
    for name, actual, wanted, unit in (
        (units.position_name, own.position, position, units.position),
        (units.velocity_name, own.velocity, velocity, units.velocity),
    ):
        builder.signal(name, actual, unit)
        if wanted is not None:
            builder.system.givens.append(Given(f"{builder.owner}.{name}", actual, wanted, unit, actual is own.velocity))
    builder.signal("acceleration", own.acceleration, units.acceleration, own.jump)
    return measure


def _weigh(builder: EquationBuilder, weight: Value, position: Value) -> None:
    builder.load(builder.rate(position), weight)
    builder.store(-weight * position)


def _follow(builder: EquationBuilder, prefix: str, place: Vector) -> None:
    for axis, position in (("x", place.x), ("y", place.y)):
        velocity = builder.rate(position)
        builder.signal(f"{prefix}{axis}", position, "m")
        builder.signal(f"{prefix}v{axis}", velocity, "m/s")
        builder.signal(f"{prefix}a{axis}", builder.rate(velocity), "m/s^2", builder.jump(velocity))
