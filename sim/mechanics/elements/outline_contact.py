"""A contact between outlines: its law in each slot, and the signals that add them up."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce

from sim.errors import InputError
from sim.mechanics.builder import EquationBuilder
from sim.mechanics.context import Declarations, ElementContext, JointInterface, NormalContact, unknown_name
from sim.mechanics.geometry import Frame, Measure, Point, Vector
from sim.mechanics.pairs.pair import Pair, Side, pair_of
from sim.mechanics.pairs.slots import Touch, add_slots
from sim.mechanics.parts import Body, Ground
from sim.mechanics.system import Priority, Rough, Signal, Switch
from sim.outlines.shape import Shape
from sim.symbolic.expr import Value, maximum, select, total

Law = Callable[[Value, Value, Rough], NormalContact]
"""States a law of contact, given a gap and the flag that says whether it is present."""


def shape_of(layout: Declarations, name: str) -> Shape | None:
    owner, _, own = name.partition(".")
    part = layout.ground if owner == "ground" else layout.parts.get(owner)
    return part.outlines.get(own) if isinstance(part, Body | Ground) else None


def outline_pair(layout: Declarations, between: tuple[str, str], rigid: bool) -> Pair | None:
    """None unless one of the names is an outline's."""
    if not any(shape_of(layout, name) for name in between):
        return None
    if len({name.partition(".")[0] for name in between}) == 1:
        raise InputError("both are on the same part; give outlines or points of two parts", "between")
    sides: dict[str, Side] = {}
    for owner, part in ({"ground": layout.ground} | dict(layout.parts)).items():
        if isinstance(part, Body | Ground):
            centre = complex(*part.centre_of_mass) if isinstance(part, Body) else 0j
            sides |= {f"{owner}.{name}": Side(complex(*place), centre) for name, place in part.points.items()}
            sides |= {f"{owner}.{name}": Side(shape.outline(), centre) for name, shape in part.outlines.items()}
    for name in between:
        if name not in sides:
            raise unknown_name("outline or point", name, sides, "between")
    return pair_of(between, (sides[between[0]], sides[between[1]]), rigid)


def outline_contact(context: ElementContext, between: tuple[str, str], law: Law) -> None:
    system, owner = context.system, context.owner
    first, second = (_side(context, name) for name in between)
    context.acts_on(Measure(0.0, angular=False))
    search, touches = add_slots(context, system.pair_forms[owner], (first, second))
    contacts, advances, stored = [], [], len(system.stored)
    for touch in touches:
        contacts.append(law(touch.gap, touch.present, touch.rough))
        advances += [system.signals.pop(f"{owner}.advance").value] if f"{owner}.advance" in system.signals else []
    if system.stored[stored:]:
        _book_jumps(context, search.switch, total(system.stored[stored:]))

    forces = [maximum(contact.force, 0.0) for contact in contacts]
    impulses = [contact.constraint.impulse if contact.constraint else 0.0 for contact in contacts]
    context.signal("force", total(forces), "N", total(impulses))
    context.signal("gap", search.gap, "m")
    if advances:
        context.signal("advance", reduce(maximum, advances), "m")
    for name, unit in (("fx", "N"), ("fy", "N"), ("torque", "N*m")):
        context.signal(name, 0.0, unit)
    places = []
    for number, (touch, contact) in enumerate(zip(touches, contacts, strict=True)):
        add_force = _point_signals(context, f"point{number + 1}", touch, second.frame)
        add_force(touch.normal, forces[number], impulses[number])
        places.append(JointInterface(None, touch.sliding, contact=contact, tell=_along(add_force, touch)))
    context.interfaces[owner] = places[0]._replace(others=places[1:])


def _side(context: ElementContext, name: str) -> Point:
    owner, _, own = name.partition(".")
    part = context.parts[owner]
    return part.points.get(own, Point(part.frame, part.frame.centre))


_AddForce = Callable[[Vector, Value, Value], None]


def _point_signals(builder: EquationBuilder, name: str, touch: Touch, second: Frame) -> _AddForce:
    """Returns what adds a force and its impulse, along a direction, to this point's signals and to the totals."""
    signals, owner = builder.system.signals, builder.owner
    builder.signal(f"{name}.x", touch.present * touch.place.x, "m")
    builder.signal(f"{name}.y", touch.present * touch.place.y, "m")
    builder.signal(f"{name}.fx", 0.0, "N")
    builder.signal(f"{name}.fy", 0.0, "N")

    def add_force(way: Vector, force: Value, impulse: Value) -> None:
        lever = (touch.place - second.centre).across.dot(way)
        shares: Sequence[tuple[str, Value]] = [("fx", way.x), ("fy", way.y)]
        for key, share in (*shares, *((f"{name}.{key}", share) for key, share in shares), ("torque", lever)):
            old = signals[f"{owner}.{key}"]
            signals[f"{owner}.{key}"] = Signal(old.value + share * force, old.unit, old.impulse + share * impulse)

    return add_force


def _along(add_force: _AddForce, touch: Touch) -> Callable[[Value, Value], None]:
    return lambda force, impulse: add_force(touch.normal.across * -1.0, force, impulse)


def _book_jumps(builder: EquationBuilder, update: Switch, stored: Value) -> None:
    """A corner that slides off an edge while it is pressed in loses the energy that its depth held."""
    pending, before = builder.mode(0.0), builder.mode(0.0)
    update.sets |= {pending: 1.0, before: select(pending, before, stored)}
    lost = builder.system.account(builder.system.losses, builder.owner)
    builder.switch(-1.0, {pending: 0.0, lost: lost + before - stored}, when=pending, priority=Priority.REPORT)
