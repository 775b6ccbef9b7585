"""The parameters that formulas read: a mechanism's own, or the fields of a model."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from types import SimpleNamespace
from typing import Any

from pydantic import BaseModel

from sim.errors import InputError
from sim.inputs import hints
from sim.inputs.binding import is_formula, source_of
from sim.inputs.dimensions import AnyUnit, Unit, side_of
from sim.inputs.formulas.dimension import dimension_of
from sim.inputs.formulas.evaluation import Term
from sim.inputs.formulas.names import Definitions, check_name
from sim.inputs.formulas.syntax import parse
from sim.inputs.formulas.values import Scope, constant, in_units, with_name
from sim.inputs.validation import join_key

_PLAIN_CALL: Any = SimpleNamespace(context=None, data=None)  # stands for pydantic's account of a validation


def scope_of_table(table: Any, key: str) -> Scope:
    """Of a table of parameters, each of which has the dimension that it is given with."""
    if not isinstance(table, Mapping):
        raise InputError(f"must be a table: a line [{key}], with its keys below it", key)

    def work_out(name: str) -> Term:
        check_name(name, "")
        if is_formula(table[name]):
            return with_name(constant(table[name], table, definitions), parse(table[name]))
        return AnyUnit.validate(table[name]).term

    definitions = Definitions({name: join_key(key, str(name)) for name in table}, work_out)
    return {name: definitions(name) for name in table}


def scope_of_fields(cls: type[BaseModel], values: Mapping[str, Any]) -> Scope:
    """Of the quantities and whole numbers of a class, given or by default. Those of its tables have dotted names."""
    fields = {key: (unit, value) for key, unit, value in _numbers(cls, values, "")}

    def work_out(name: str) -> Term:
        unit, value = fields[name]
        if is_formula(value):
            units = [unit.on(side) for side in unit.sides]
            number, place = in_units(constant(value, fields, definitions), parse(value), units)
            return Term(number, dimension_of(units[place or 0]))
        number = unit.validate(value, _PLAIN_CALL)
        return Term(float(number), dimension_of(unit.on(side_of(number) or "linear")))

    definitions = Definitions({name: name for name in fields}, work_out)
    return {name: definitions(name) for name in fields}


def _numbers(cls: type[BaseModel], values: Mapping[str, Any], prefix: str) -> Iterator[tuple[str, Unit, Any]]:
    for key, (name, info) in hints.fields_of(cls).items():
        annotation, value = info.rebuild_annotation(), values.get(key, values.get(name, info.default))
        members = hints.branches(annotation)
        unit = hints.unit_in(annotation) or (Unit("") if hints.bare(members[0]) in (int, float) else None)
        if isinstance(value, BaseModel):
            source = source_of(value)
            yield from _numbers(type(value), vars(value) | (source.given if source else {}), join_key(prefix, key))
        elif isinstance(value, Mapping) and len(members) == 1 and (inner := hints.model_in(members[0])):
            yield from _numbers(inner, value, join_key(prefix, key))
        elif (
            unit
            and "^n" not in unit.si
            and isinstance(value, str | float | int)
            and value not in hints.choices(annotation)
        ):
            yield join_key(prefix, key), unit, value
