"""Looking inside the type of a field: its branches, its items and its unit."""

from __future__ import annotations

import types
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from sim.inputs.dimensions import Unit


def fields_of(cls: type[BaseModel]) -> dict[str, tuple[str, FieldInfo]]:
    """For each key as it stands in a file, the attribute's name and its declaration."""
    return {info.alias or name: (name, info) for name, info in cls.model_fields.items()}


def bare(annotation: Any) -> Any:
    return get_args(annotation)[0] if get_origin(annotation) is Annotated else annotation


def branches(annotation: Any) -> list[Any]:
    """The members of a union other than None; any other type is its own only branch."""
    if get_origin(bare(annotation)) not in (Union, types.UnionType):
        return [annotation]
    members = [member for member in get_args(bare(annotation)) if member is not types.NoneType]
    return branches(members[0]) if len(members) == 1 else members


def leaves(annotation: Any) -> Iterator[Any]:
    """The branches, with unions within unions opened."""
    members = branches(annotation)
    if len(members) == 1:
        yield members[0]
    else:
        for member in members:
            yield from leaves(member)


def model_in(annotation: Any) -> type[BaseModel] | None:
    cls = bare(annotation)
    return cls if get_origin(cls) is None and isinstance(cls, type) and issubclass(cls, BaseModel) else None


def choices(annotation: Any) -> list[Any]:
    """The words that a field may be."""
    literals = (bare(leaf) for leaf in leaves(annotation) if get_origin(bare(leaf)) is Literal)
    return [word for literal in literals for word in get_args(literal)]


def item_type(annotation: Any, key: int | str) -> Any:
    """The type of the item at an index of a list or tuple, or at a key of a dictionary."""
    for leaf in leaves(annotation):
        origin, arguments = get_origin(bare(leaf)), get_args(bare(leaf))
        if not isinstance(origin, type) or not arguments:
            continue
        if isinstance(key, str) and issubclass(origin, Mapping):
            return arguments[-1]
        if isinstance(key, int) and issubclass(origin, Sequence):
            fixed = origin is tuple and arguments[-1] is not Ellipsis
            return arguments[min(key, len(arguments) - 1) if fixed else 0]
    return Any


def unit_in(annotation: Any) -> Unit | None:
    """The unit that a single number takes in this field."""
    marks = (mark for leaf in (annotation, *leaves(annotation)) for mark in getattr(leaf, "__metadata__", ()))
    return next((mark for mark in marks if isinstance(mark, Unit)), None)


def units_within(annotation: Any) -> list[Unit]:
    """Every unit in a type, those of its items too, in order and once each."""
    if isinstance(annotation, Unit):
        return [annotation]
    return list(dict.fromkeys(unit for part in get_args(annotation) for unit in units_within(part)))
