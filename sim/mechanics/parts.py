"""The things that move: masses, rotors and planar bodies."""

from __future__ import annotations

from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import model_validator

from sim.errors import InputError
from sim.inputs import fields
from sim.inputs.fields import Angle, AngularSpeed, Declared, Inertia, Length, Side, Unit, Velocity, field
from sim.mechanics.builder import EquationBuilder
from sim.mechanics.geometry import GROUND, Frame, Measure, Point, Vector
from sim.mechanics.rod import Rod
from sim.mechanics.system import Given
from sim.outlines.mass import MassProperties, plate
from sim.outlines.mass_text import read_mass_properties
from sim.outlines.shape import Shape
from sim.symbolic.expr import Value

Place = tuple[Length, Length]

_MASS_KEYS = ("mass", "inertia", "centre_of_mass")


class Placed(NamedTuple):
    """What a part offers to the elements."""

    measure: Measure
    points: dict[str, Point]
    echo_time: Value = 0.0
    """Of a rod's end: in which a wave runs to the other end and back."""
    frame: Frame = GROUND


class Ground(Declared):
    """The frame that stands still."""

    points: dict[str, Place] = field({}, "Fixed points by name, each as [x, y]")
    outlines: dict[str, Shape] = field({}, "Fixed outlines by name")

    @model_validator(mode="after")
    def _usable(self) -> Self:
        _check_outline_names(self)
        return self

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
    mass: fields.Mass = field(
        0.0,
        "Required, unless `density` or `mass_properties` gives it. It may be 0 where the joints fix the motion",
        ge=0,
    )
    inertia: Inertia = field(0.0, "About the centre of mass", ge=0)
    centre_of_mass: Place = field((0.0, 0.0), "In the body's own frame")
    points: dict[str, Place] = field({}, "Points by name, in the body's own frame")
    origin: Place = field((0.0, 0.0), "Where the body's own frame starts; a first guess, if it has joints")
    angle: Angle = field(0.0, "At the start, counter-clockwise; a first guess, if it has joints")
    velocity: tuple[Velocity, Velocity] | None = field(
        None, "Of the centre of mass at the start; by default 0, or what the joints give it"
    )
    speed: AngularSpeed | None = field(None, "At the start; by default 0, or what the joints give it")
    outlines: dict[str, Shape] = field({}, "Outlines by name, in the body's own frame")
    thickness: Length | None = field(None, "With `density`: the body is a plate within its outlines", gt=0)
    density: Annotated[float, Unit("kg/m^3")] | None = field(
        None, "With `thickness`: mass, centre and inertia come from the outlines", gt=0
    )
    mass_properties: str | None = field(
        None, "The text of SolidWorks' Mass Properties or Fusion's Properties, for mass, centre and inertia"
    )

    @model_validator(mode="after")
    def _usable(self) -> Self:
        """Values that follow from others are filled in, but do not count as given: a changed copy finds them anew."""
        _check_outline_names(self)
        sources = [key for key in ("density", "mass_properties") if getattr(self, key) is not None]
        given = [key for key in _MASS_KEYS if key in self.model_fields_set]
        if (self.thickness is None) != (self.density is None):
            raise InputError(
                "is missing: thickness and density go together", "density" if self.thickness else "thickness"
            )
        if not sources and "mass" not in given:
            raise InputError("is missing; give it, or outlines with thickness and density, or mass_properties", "mass")
        if sources and (others := sources[1:] + given):
            raise InputError(
                f"does not go with `{sources[0]}`, which gives mass, centre and inertia; leave it out", others[0]
            )
        try:
            found = self.derived_mass()
        except InputError as error:
            raise error.within(sources[0]) from None
        if found:
            centre = found.centre.real, found.centre.imag
            self.__dict__.update(mass=found.mass, inertia=found.inertia, centre_of_mass=centre)
        return self

    def derived_mass(self) -> MassProperties | None:
        """From the outlines or the pasted text; None where the mass is given."""
        if self.mass_properties is not None:
            return read_mass_properties(self.mass_properties)
        if self.density is None or self.thickness is None:
            return None
        if not self.outlines:
            raise InputError("needs the body's outlines; add them, or give its mass instead")
        outlines = tuple(self.outlines[name].outline() for name in sorted(self.outlines))
        return plate(outlines, self.density * self.thickness)

    def table(self, side: Side = "linear") -> dict[str, Any]:
        derived = _MASS_KEYS if self.derived_mass() else ()
        return {key: value for key, value in super().table(side).items() if key not in derived}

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
        return Placed(turn, points, frame=frame)


Part = Mass | Rotor | Body | Rod


def _check_outline_names(part: Ground | Body) -> None:
    for name in part.outlines:
        if name in part.points:
            raise InputError("a point has this name too; choose another", f"outlines.{name}")
        if not name or set(name) & set("./\\"):
            raise InputError(f"{name[:40]!r} is no name; use one with no dot or slash", "outlines")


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
