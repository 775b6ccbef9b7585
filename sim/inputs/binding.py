"""Formulas within the values of a declaration: finding them, giving them their parameters, and keeping their texts.

A declaration's fields hold what its formulas give, so nothing that reads them needs to know of formulas. Beside
them it keeps its `Source`, from which it is written to a file, and is made again when a parameter changes.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from pydantic import BaseModel

from sim.errors import InputError
from sim.inputs import hints
from sim.inputs.formulas.syntax import parse
from sim.inputs.formulas.values import Bound, Formula, Scope
from sim.inputs.validation import join_key

_SOURCE = "_formula_source"


class Source(NamedTuple):
    given: dict[str, Any]
    """The fields that hold a formula at any depth, with the text in the place of each."""
    scope: Scope | None
    """None while the parameters are not known. Nothing has been checked then, and `given` has every field."""


def source_of(declared: BaseModel) -> Source | None:
    private = declared.__pydantic_private__
    return private.get(_SOURCE) if private else None


def set_source(declared: BaseModel, source: Source) -> None:
    """Among pydantic's private attributes, which are copied, pickled and compared with the object."""
    object.__setattr__(declared, "__pydantic_private__", (declared.__pydantic_private__ or {}) | {_SOURCE: source})


def is_formula(value: Any) -> bool:
    return isinstance(value, str) and value.startswith("=")


def holds_formula(values: Iterable[Any]) -> bool:
    """Every declaration that is made asks this, so it is written for speed."""
    for value in values:
        kind = type(value)
        if kind is float or value is None:
            continue
        if kind is str:
            if value[:1] == "=":
                return True
        elif kind is tuple or kind is list or kind is dict:
            if holds_formula(value.values() if kind is dict else value):
                return True
        elif kind is Formula or _SOURCE in (getattr(value, "__pydantic_private__", None) or ()):
            return True
    return False


def bound(value: Any, scope: Scope, remake: Callable[[Any, Scope], Any], key: str = "") -> Any:
    """The value, ready for validation. `remake` works a declaration within it out for these parameters."""
    if is_formula(value) or isinstance(value, Formula):
        return Bound(value.text if isinstance(value, Formula) else value, scope)
    if isinstance(value, BaseModel):
        try:
            return remake(value, scope)
        except InputError as error:
            raise error.within(key) from None
    if isinstance(value, dict):
        return {name: bound(item, scope, remake, join_key(key, name)) for name, item in value.items()}
    if isinstance(value, list | tuple) and holds_formula(value):
        return [bound(item, scope, remake, join_key(key, place)) for place, item in enumerate(value)]
    return value


def keep_source(declared: BaseModel, values: dict[str, Any], scope: Scope) -> None:
    """Have a declaration, and those within it, keep the formulas among the `values` that it was made from."""
    names = {key: name for key, (name, _) in hints.fields_of(type(declared)).items()}
    held = {names.get(key, key): value for key, value in values.items() if holds_formula([value])}
    given = {name: _with_texts(getattr(declared, name), value, scope) for name, value in held.items()}
    set_source(declared, Source(given, scope))


def _with_texts(made: Any, given: Any, scope: Scope) -> Any:
    if not holds_formula([given]) or isinstance(given, BaseModel):
        return made
    if isinstance(given, str | Formula):
        return given if isinstance(given, str) else given.text
    if isinstance(made, BaseModel) and isinstance(given, dict):
        keep_source(made, given, scope)
        return made
    if isinstance(made, dict) and isinstance(given, dict):
        return {name: _with_texts(item, given.get(name), scope) for name, item in made.items()}
    if isinstance(made, list | tuple) and isinstance(given, list | tuple) and len(made) == len(given):
        return tuple(_with_texts(item, text, scope) for item, text in zip(made, given, strict=True))
    return made if isinstance(given, dict) else given


def is_current(source: Source, scope: Scope) -> bool:
    """Whether these parameters would give the same values again."""
    old = source.scope
    if old is None or old.keys() != scope.keys():
        return False
    return all(old.get(name) == scope.get(name) for text in _texts(source.given) for name in parse(text).names)


def _texts(value: Any) -> Iterator[str]:
    if is_formula(value):
        yield value
    elif isinstance(value, BaseModel):
        yield from _texts(source.given) if (source := source_of(value)) else ()
    elif isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            yield from _texts(item)
