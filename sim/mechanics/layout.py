"""A mechanism as the user declares it, and its translation into a `System`."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Self

from pydantic import Field, model_validator

from sim.errors import InputError
from sim.inputs import limits
from sim.inputs.fields import Acceleration, AnyQuantity, Declared, Expression, Formula, field
from sim.inputs.formulas.names import KeyedError, check_name
from sim.inputs.formulas.values import Scope
from sim.inputs.scopes import scope_of_table
from sim.mechanics.builder import EquationBuilder
from sim.mechanics.context import ElementContext, JointInterface
from sim.mechanics.elements import AnyElement, Element
from sim.mechanics.formulas.declarations import Latch, State
from sim.mechanics.formulas.logic import add_logic
from sim.mechanics.formulas.reading import Reader
from sim.mechanics.frame_load import add_frame_load
from sim.mechanics.geometry import Vector
from sim.mechanics.parts import Body, Ground, Part, Placed
from sim.mechanics.piecewise import Piecewise
from sim.mechanics.system import Priority, Signal, System
from sim.mechanics.waves.equations import ModalRod, RodEquations
from sim.symbolic.expr import Value, select

_NAME = re.compile(r"[^./\\\x00-\x1f]{1,100}")


class Probe(NamedTuple):
    """A signal derived from others, and measured like them. It is 0 unless each of `when` is above zero."""

    value: Value
    unit: str
    when: Sequence[Value] = ()


def _named(help: str) -> Any:
    """A table that is empty by default. Pydantic would be slow to copy a default that was declared as {}."""
    return Field(default_factory=dict, description=help)


class Layout(Declared):
    """Parts, and the elements that act on them."""

    parameters: dict[str, AnyQuantity] = _named("Quantities with names of your own, for formulas and studies")
    gravity: tuple[Acceleration, Acceleration] = field((0.0, 0.0), "As [x, y]; a `mass` feels only its x")
    cycle: str | None = field(
        None, "The part or pin of which one turn is a cycle; by default the first motor's turn or period"
    )
    ground: Ground = field(Ground.model_construct(), "The fixed points")
    parts: dict[str, Part] = _named("The things that move, by name")
    elements: dict[str, AnyElement] = field({}, "The things that act on them, by name")
    switches: dict[str, Latch] = _named("Latches that formulas read, by name")
    states: dict[str, State] = _named("First-order states that formulas read, by name")
    signals: dict[str, Expression] = _named("Signals of your own, as formulas of any others")
    metrics: dict[str, Expression] = _named("Results of your own, as formulas of statistics and events")

    @classmethod
    def _scope_of(cls, values: Mapping[str, Any]) -> Scope:
        return scope_of_table(values.get("parameters", {}), "parameters")

    @model_validator(mode="after")
    def _well_named(self) -> Self:
        if not self.parts and not any(each.type == "chamber" for each in self.elements.values()):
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
        if self.parameters or self.switches or self.states or self.signals or self.metrics:
            self._check_own_names()
        return self

    def _check_own_names(self) -> None:
        """A metric may have a signal's name, as a formula never reads both a signal and a metric."""
        tables: dict[str, str] = {}
        for table in ("parameters", "switches", "states", "signals", "metrics"):
            for name in getattr(self, table):
                check_name(name, f"{table}.{name}")
                first = tables.setdefault(name, table)
                if first != table and (table != "metrics" or first == "parameters"):
                    raise InputError(f"this name is taken by {first}.{name}; choose another", f"{table}.{name}")
                if table in ("switches", "states") and (name in self.elements or name in self.parts):
                    raise InputError("this name is taken by a part or an element; choose another", f"{table}.{name}")


def _check_name(name: str, key: str) -> None:
    if not _NAME.fullmatch(name):
        raise InputError(f"{name[:40]!r} is no name; use 1 to 100 characters, with no dot or slash", key)


def declare(system: System, layout: Layout, curves: Mapping[str, Mapping[str, Piecewise]]) -> Reader:
    """Have every part and element state its equations."""
    gravity = Vector(*layout.gravity)
    placed, rods = _place(system, layout.parts, gravity)
    placed["ground"] = layout.ground.place()
    interfaces: dict[str, JointInterface] = {}
    reader = Reader(system, layout)
    for name, element in sorted(layout.elements.items(), key=lambda item: _turn(item[1])):
        try:
            element.declare(ElementContext(system, name, placed, interfaces, curves.get(name, {}), layout, reader))
        except KeyedError:
            raise
        except InputError as error:
            raise error.within(f"elements.{name}") from None
    for rod in rods:
        rod.add_forces()
    add_frame_load(system, layout, gravity)
    system.joint_rates = {name: (at.sliding, at.measure.angular) for name, at in interfaces.items() if at.measure}
    if layout.cycle is not None:
        turn = ElementContext(system, "", placed, interfaces, {}, layout, reader).own_measure(layout.cycle, "cycle")
        if not turn.angular:
            raise InputError("must name something that turns: a rotor, a body or a pin", "cycle")
        system.cycles.insert(0, turn.value - system.at_start(turn.value))
    add_logic(reader)
    return reader


def _turn(element: Element) -> tuple[bool, int]:
    """An element whose law is a formula of the state comes after those whose signals it may read."""
    fields = vars(element).values()
    return any(isinstance(each, Formula) and each.units and each.reads_state for each in fields), element.order


def _place(system: System, parts: Mapping[str, Any], gravity: Vector) -> tuple[dict[str, Placed], list[RodEquations]]:
    """What elements can act on, by name. A rod offers its two ends, and not itself."""
    placed: dict[str, Placed] = {}
    rods = []
    for name, part in parts.items():
        if isinstance(part, ModalRod):
            rods.append(RodEquations(EquationBuilder(system, name), part, gravity))
            placed |= rods[-1].ends
        else:
            placed[name] = part.place(EquationBuilder(system, name), gravity)
    return placed, rods


def add_probes(system: System, probes: Mapping[str, Probe]) -> None:
    flags: dict[Value, Value] = {}
    for name, (value, unit, conditions) in probes.items():
        builder = EquationBuilder(system, name)
        for condition in conditions:
            if condition not in flags:
                flags[condition] = builder.positive(condition, priority=Priority.REPORT)
            value = select(flags[condition], value, 0.0)
        system.signals[name] = Signal(value, unit)
