"""A mechanism as the user declares it, and its translation into a `System`."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple, Self

from pydantic import model_validator

from sim.errors import InputError
from sim.inputs import limits
from sim.inputs.fields import Acceleration, Declared, field
from sim.mechanics.builder import EquationBuilder
from sim.mechanics.context import ElementContext, JointInterface
from sim.mechanics.elements import AnyElement
from sim.mechanics.geometry import Vector
from sim.mechanics.parts import Body, Ground, Part
from sim.mechanics.piecewise import Piecewise
from sim.mechanics.system import Priority, Signal, System
from sim.symbolic.expr import Value, select

_NAME = re.compile(r"[^./\\\x00-\x1f]{1,100}")


class Probe(NamedTuple):
    """A signal derived from others, and measured like them. It is 0 unless each of `when` is above zero."""

    value: Value
    unit: str
    when: Sequence[Value] = ()


class Layout(Declared):
    """Parts, and the elements that act on them."""

    gravity: tuple[Acceleration, Acceleration] = field((0.0, 0.0), "As [x, y]; a `mass` feels only its x")
    cycle: str | None = field(
        None, "The part or pin of which one turn is a cycle; by default the first motor's turn or period"
    )
    ground: Ground = field(Ground.model_construct(), "The fixed points")
    parts: dict[str, Part] = field(help="The things that move, by name")
    elements: dict[str, AnyElement] = field({}, "The things that act on them, by name")

    @model_validator(mode="after")
    def _well_named(self) -> Self:
        if not self.parts:
            raise InputError("there is nothing to move; declare at least one part", "parts")
        for key, limit in (("parts", limits.PARTS), ("elements", limits.ELEMENTS)):
            names = getattr(self, key)
            if len(names) > limit:
                raise InputError(f"there are {len(names):,}, and the limit is {limit:,}; simplify the model", key)
            for name in names:
                _check_name(name, key)
                if name == "ground" or (key == "elements" and name in self.parts):
                    raise InputError("this name is taken; choose another", f"{key}.{name}")
        for name, part in self.parts.items():
            for point in part.points if isinstance(part, Body) else ():
                _check_name(point, f"parts.{name}.points")
        return self


def _check_name(name: str, key: str) -> None:
    if not _NAME.fullmatch(name):
        raise InputError(f"{name[:40]!r} is no name; use 1 to 100 characters, with no dot or slash", key)


def declare(system: System, layout: Layout, curves: Mapping[str, Mapping[str, Piecewise]]) -> None:
    """Have every part and element state its equations."""
    gravity = Vector(*layout.gravity)
    placed = {name: part.place(EquationBuilder(system, name), gravity) for name, part in layout.parts.items()}
    placed["ground"] = layout.ground.place()
    interfaces: dict[str, JointInterface] = {}
    for name, element in sorted(layout.elements.items(), key=lambda item: item[1].order):
        try:
            element.declare(ElementContext(system, name, placed, interfaces, curves.get(name, {}), layout))
        except InputError as error:
            raise error.within(f"elements.{name}") from None
    system.joint_rates = {name: (at.sliding, at.measure.angular) for name, at in interfaces.items() if at.measure}
    if layout.cycle is not None:
        turn = ElementContext(system, "", placed, interfaces, {}, layout).own_measure(layout.cycle, "cycle")
        if not turn.angular:
            raise InputError("must name something that turns: a rotor, a body or a pin", "cycle")
        system.cycles.insert(0, turn.value - system.at_start(turn.value))


def add_probes(system: System, probes: Mapping[str, Probe]) -> None:
    flags: dict[Value, Value] = {}
    for name, (value, unit, conditions) in probes.items():
        builder = EquationBuilder(system, name)
        for condition in conditions:
            if condition not in flags:
                flags[condition] = builder.positive(condition, priority=Priority.REPORT)
            value = select(flags[condition], value, 0.0)
        system.signals[name] = Signal(value, unit)
