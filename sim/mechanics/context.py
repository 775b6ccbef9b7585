"""Where an element acts: the names in a scenario, turned into points and measures."""

from __future__ import annotations

import difflib
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple, Protocol

from sim.errors import InputError
from sim.inputs.fields import Formula
from sim.mechanics.builder import EquationBuilder
from sim.mechanics.formulas.locating import Located
from sim.mechanics.formulas.reading import Activation, Reader
from sim.mechanics.geometry import GROUND, Measure, Point, Vector
from sim.mechanics.parts import Ground, Part, Placed
from sim.mechanics.piecewise import Piecewise
from sim.mechanics.system import Constraint, Switch, System
from sim.symbolic.expr import Value


class NormalContact(NamedTuple):
    """A contact as friction sees it."""

    force: Value
    engaged: Value
    constraint: Constraint | None = None
    """A rigid contact's constraint."""
    near: Value = 0.0
    """Whether a rigid contact takes part in the impact that is being solved."""
    engages: tuple[Switch, ...] = ()
    """The switches at which a compliant contact starts to push."""


class JointInterface(NamedTuple):
    """What a joint or a contact offers to the elements that act `on` it."""

    measure: Measure | None
    sliding: Value
    """The rate against which friction acts."""
    reactions: tuple[Value, ...] = ()
    """Of a joint: the components of the load that presses its surfaces together."""
    contact: NormalContact | None = None
    tell: Callable[[Value, Value], None] = lambda force, impulse: None
    """Adds the force of friction, and its impulse, to the signals of a contact between outlines."""
    others: Sequence[JointInterface] = ()
    """The further places at which such a contact may touch."""


class Declarations(Protocol):
    """The mechanism as the user wrote it, for an element that depends on how others are arranged."""

    @property
    def ground(self) -> Ground: ...
    @property
    def parts(self) -> Mapping[str, Part]: ...
    @property
    def elements(self) -> Mapping[str, Any]: ...


class ElementContext(EquationBuilder):
    """An element's equation builder, which also knows the parts, the joint interfaces and the element's own curves."""

    def __init__(
        self,
        system: System,
        owner: str,
        parts: Mapping[str, Placed],
        interfaces: dict[str, JointInterface],
        curves: Mapping[str, Piecewise],
        layout: Declarations,
        reader: Reader,
    ) -> None:
        super().__init__(system, owner)
        self.parts = parts
        self.interfaces = interfaces
        self.curves = curves
        self.layout = layout
        self.reader = reader

    def value(self, given: Value, key: str, corners: Located | None = None) -> Value:
        """What the field `key` stands for, if its unit `varies`. For a two-sided one, ask after `acts_on`."""
        if not isinstance(given, Formula):
            return given
        unit = given.units[-1 if self.system.sides.get(self.owner) == "angular" else 0]
        return self.reader.quantity(given, unit, corners or self.corners(key))

    def corners(self, key: str) -> Located:
        return Located(self.system, f"elements.{self.owner}.{key}")

    def activation(self, condition: Formula | None) -> Activation:
        """What switches the element on and off, by its key `active`."""
        return self.reader.activation(self.owner, condition)

    def acts_on(self, measure: Measure) -> Measure:
        """Record whether the element's two-sided quantities are to be those of a length or of an angle."""
        self.system.sides[self.owner] = "angular" if measure.angular else "linear"
        return measure

    def point(self, name: str, key: str = "between") -> Point:
        part, _, point = name.partition(".")
        if name == "ground":
            remedy = (
                'name a fixed point, such as "ground.axis", and declare it in [ground] as points = { axis = [0, 0] }'
            )
            raise InputError(f'"ground" alone is no point here; {remedy}', key)
        if part not in self.parts or point not in self.parts[part].points:
            known = [f"{owner}.{each}" for owner, placed in self.parts.items() for each in placed.points]
            raise unknown_name("point", name, known, key)
        return self.parts[part].points[point]

    def interface(self, name: str) -> JointInterface:
        if name not in self.interfaces:
            raise unknown_name("joint or planar contact", name, self.interfaces, "on")
        return self.interfaces[name]

    def own_measure(self, name: str, key: str = "between") -> Measure:
        """The position of a mass, the angle of a rotor or body, or the angle or travel of a joint."""
        measures = {joint: interface.measure for joint, interface in self.interfaces.items() if interface.measure}
        if name in self.parts:
            return self.parts[name].measure
        if f"{name}.back" in self.parts:
            raise InputError(f"a rod is joined at its ends; name '{name}.back' or '{name}.front'", key)
        if name not in measures:
            raise unknown_name("part or joint", name, [*self.parts, *measures], key)
        return measures[name]

    def points(self, between: tuple[str, str], directed: bool) -> tuple[Point, Point]:
        """Along a direction, "ground" alone stands for the fixed origin."""
        a, b = (Point(GROUND, GROUND.centre) if directed and n == "ground" else self.point(n) for n in between)
        if a.frame is b.frame:
            raise InputError("both points are on the same part; give points of two parts", "between")
        return a, b

    def names_points(self, between: tuple[str, str]) -> bool:
        """A name with a dot is a point's, unless it is that of a rod's end."""
        return any("." in name and f"{name.partition('.')[0]}.back" not in self.parts for name in between)

    def measure(self, between: tuple[str, str], direction: tuple[Value, Value] | None = None) -> Measure:
        """b minus a; for points, their distance, or how far b is from a along a direction in a's frame."""
        if direction or self.names_points(between):
            a, b = self.points(between, direction is not None)
            apart = b.place - a.place
            return Measure(apart.dot(axis(a, direction)) if direction else apart.length, angular=False)
        first, second = map(self.own_measure, between)
        if first.value is second.value:
            raise InputError("names the same part twice; give two different parts", "between")
        if first.angular != second.angular and "ground" not in between:
            problem = "one of these slides and the other turns; join them with a coupling, or name two points"
            raise InputError(problem, "between")
        return Measure(second.value - first.value, first.angular or second.angular)


def axis(point: Point, direction: tuple[Value, Value]) -> Vector:
    """A direction in the frame of the point's body, as a unit vector in the fixed frame."""
    return Vector(*direction).unit.turned(point.frame.angle)


def unknown_name(what: str, name: str, known: Iterable[str], key: str) -> InputError:
    nearest = difflib.get_close_matches(name, list(known), n=1, cutoff=0)
    remedy = f"the nearest is {nearest[0]!r}" if nearest else "declare one first"
    return InputError(f"there is no {what} named {name!r}; {remedy}", key)
