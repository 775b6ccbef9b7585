"""What the manual says about each declared parameter."""

from __future__ import annotations

import json
from typing import Any, NamedTuple

from pydantic.fields import FieldInfo

from sim.inputs import hints
from sim.inputs.bounds import Bounds
from sim.inputs.declared import Declared


class FieldDoc(NamedTuple):
    name: str
    unit: str
    default: Any
    """As it was declared, such as "7 mm"; None where there is none."""
    range: str
    help: str
    required: bool


def describe(cls: type[Declared]) -> list[FieldDoc]:
    """One row for each key of a table, in the order of declaration."""
    cls.model_rebuild()
    return [_row(key, info) for key, (_, info) in hints.fields_of(cls).items()]


def _row(key: str, info: FieldInfo) -> FieldDoc:
    units = hints.units_within(info.rebuild_annotation())
    si = units[0].si if units and len(units[0].sides) == 1 else ""
    ranges = [bounds.text(si) for bounds in info.metadata if isinstance(bounds, Bounds)]
    ranges += [json.dumps(word) for word in hints.choices(info.annotation)]
    return FieldDoc(
        name=key,
        unit=", ".join(unit.label for unit in units if unit.label),
        default=None if info.is_required() else info.get_default(call_default_factory=True),
        range=", ".join(ranges),
        help=info.description or "",
        required=info.is_required(),
    )
