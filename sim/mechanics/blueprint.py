"""Splitting a mechanism into its structure and its numbers.

Ten thousand designs of one machine share a structure, so its equations are derived only once.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping
from fractions import Fraction
from typing import Any, NamedTuple

from sim.errors import InputError
from sim.inputs.fields import Declared, Formula
from sim.inputs.formulas.dimension import Dimension
from sim.inputs.formulas.values import Quantity
from sim.kernel.search.layout import MOST_SLOTS
from sim.mechanics.curve_tables import Form, tabulate
from sim.mechanics.formulas.logic import add_stop
from sim.mechanics.frame_load import list_frame_load_last
from sim.mechanics.layout import Layout, Probe, add_probes, declare
from sim.mechanics.pairs.pair import Pair, PairForm, pair_of
from sim.mechanics.piecewise import Piecewise
from sim.mechanics.system import System
from sim.mechanics.waves.resolution import modal_rods
from sim.outlines.shape import Shape
from sim.symbolic.expr import Value

Observer = Callable[[Any, Mapping[str, Value]], Mapping[str, Probe]]
"""Takes a model and its mechanism's signals, and returns further signals."""

_NUMBER = ...  # stands in a structure for a number that has been taken out
_LITERAL = {0.0, 1.0, -1.0}  # these stay, so that the terms which they cancel cost nothing
_PLAIN = {str, int, bool, Dimension, Fraction}


class Structure(NamedTuple):
    layout: Hashable
    curves: tuple[tuple[str, str, Form], ...]
    observer: Observer | None
    model: Hashable
    stop_when: Hashable
    pairs: tuple[tuple[str, PairForm], ...]

    def trace(self) -> System:
        """The equations, with a parameter for each number."""
        system = System()
        system.pair_forms = dict(self.pairs)
        layout, model = _rebuilt(self.layout, system.parameter), _rebuilt(self.model, system.parameter)
        stop_when = _rebuilt(self.stop_when, system.parameter)
        curves: dict[str, dict[str, Piecewise]] = {}
        for owner, name, form in self.curves:
            curves.setdefault(owner, {})[name] = Piecewise(form, system.parameter())
        reader = declare(system, layout, curves)
        if self.observer:
            signals = {name: signal.value for name, signal in system.signals.items()}
            add_probes(system, self.observer(model, signals))
        if stop_when:
            add_stop(reader, stop_when)
        list_frame_load_last(system)
        return system


class Blueprint(NamedTuple):
    structure: Structure
    numbers: list[float]
    """The value of each of the system's parameters."""
    tables: list[float]
    """The tables of its curves."""
    pairs: dict[str, Pair]
    """Of its contacts between outlines."""

    def with_more_slots(self, owner: str) -> Blueprint:
        pair = self.pairs[owner]
        if pair.form.slots >= MOST_SLOTS:
            problem = f"its outlines touch at more than {MOST_SLOTS} places at once"
            remedy = "Give `fit` to a curve of many facets, or divide the outline among several contacts"
            raise InputError(f"{problem}. {remedy}", f"elements.{owner}")
        pairs = self.pairs | {owner: pair_of(pair.names, pair.sides, pair.rigid, 2 * pair.form.slots)}
        return self._replace(structure=self.structure._replace(pairs=_forms(pairs)), pairs=pairs)


def blueprint(
    layout: Layout, observer: Observer | None = None, model: Declared | None = None, stop_when: Formula | None = None
) -> Blueprint:
    if rods := modal_rods(layout):
        layout = layout.model_copy(update={"parts": layout.parts | rods})
    numbers: list[float] = []
    shapes = _shape(layout, numbers), model and _shape(model, numbers), stop_when and _shape(stop_when, numbers)
    curves, pairs = [], {}
    tables: list[float] = []
    for owner, element in sorted(layout.elements.items()):
        try:
            if pair := element.outlines(layout):
                pairs[owner] = pair
        except InputError as error:
            raise error.within(f"elements.{owner}") from None
        for name, curve in element.curves().items():
            form, table = tabulate(curve, end=-len(tables))
            tables = table.tolist() + tables
            curves.append((owner, name, form))
            numbers.append(-len(tables))
    structure = Structure(shapes[0], tuple(curves), observer, shapes[1], shapes[2], _forms(pairs))
    return Blueprint(structure, numbers, tables, pairs)


def _forms(pairs: Mapping[str, Pair]) -> tuple[tuple[str, PairForm], ...]:
    return tuple((owner, pair.form) for owner, pair in pairs.items())


def _shape(value: Any, numbers: list[float]) -> Any:
    """A declaration or a list, with its numbers moved to `numbers`."""
    if type(value) is Shape:  # an outline belongs in a table, and only its name in the structure
        return None
    listed = type(value) in (tuple, list)
    shape: list[Any] = [tuple if listed else type(value)]
    for item in value if listed else value.__dict__.values():
        if item is None or type(item) in _PLAIN:
            shape.append(item)
        elif type(item) is dict:
            shape.append(_shape_of_table(item, numbers) if item else (dict,))
        elif type(item) is Quantity:  # it comes back as the pair of its value and its dimension
            shape.append(_shape(tuple(item.term), numbers))
        elif not isinstance(item, float):
            shape.append(_shape(item, numbers))
        elif item in _LITERAL:
            shape.append(float(item))
        else:
            shape.append(_NUMBER)
            numbers.append(item)
    return tuple(shape)


def _shape_of_table(table: dict[str, Any], numbers: list[float]) -> Any:
    """Names are sorted, so that their order changes no result."""
    names = sorted(table)
    return dict, *zip(names, _shape([table[name] for name in names], numbers)[1:], strict=True)


def _rebuilt(shape: Any, parameter: Callable[[], Value]) -> Any:
    if type(shape) is not tuple:
        return parameter() if shape is _NUMBER else shape
    kind, *items = shape
    if kind is dict:
        return {key: _rebuilt(item, parameter) for key, item in items}
    values = [_rebuilt(item, parameter) for item in items]
    if kind is tuple:
        return tuple(values)
    if kind is Formula:
        return Formula(*values)
    return kind.model_construct(**dict(zip(kind.model_fields, values, strict=True)))
