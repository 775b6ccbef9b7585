"""Keys such as `run.duration`, `gap` or `spans[1].angle`: finding their values, and changing them.

A key is split into steps, which lead through declared objects, dictionaries and lists alike.
"""

from __future__ import annotations

import functools
import re
import tomllib
from collections.abc import Iterable, Mapping, Sequence
from numbers import Real
from typing import Any

from sim.errors import InputError
from sim.inputs import hints
from sim.inputs.binding import source_of
from sim.inputs.declared import as_given, has_parameters, postponed
from sim.inputs.dimensions import Sided
from sim.inputs.fields import Declared
from sim.inputs.formulas.dimension import ANY
from sim.inputs.formulas.values import Quantity
from sim.inputs.limits import NESTING
from sim.inputs.validation import join_key, unknown

Steps = tuple[str, ...]
Changes = Mapping[Steps, Any]


def split_key(key: str) -> Steps:
    steps = tuple(step.strip() for step in re.sub(r"\[(\d+)\]", r".\1", key).split("."))
    if not all(steps) or len(steps) > NESTING:
        raise InputError("is not a key; write names joined by dots, such as run.duration", key)
    return steps


@functools.cache
def attributes_of(cls: Any) -> dict[str, str]:
    """For each key of a declared class, the name of its attribute."""
    return {key: name for key, (name, _) in hints.fields_of(cls).items()}


def get(node: Any, steps: Steps, key: str = "") -> Any:
    """The value at the end of `steps`. `key` is the dotted key of `node` itself, for messages."""
    for step in steps:
        place = _place(node, step, key)
        if isinstance(node, Mapping) and place not in node:
            raise InputError(unknown(step, node), join_key(key, step))
        node, key = _child(node, place), join_key(key, place)
    return node


def changed(node: Any, changes: Changes, key: str = "", texts: Any = None) -> Any:
    """A copy with new values. Each declared object is checked once, after all changes within it are made.

    `texts` is the same list or table with its formulas in place, if it has any.
    """
    node = {} if node is None else node
    source = source_of(node) if isinstance(node, Declared) else None
    texts = source.given if source else texts if isinstance(texts, dict | tuple | list) else None
    new: dict[Any, Any] = {}
    deeper: dict[Any, dict[Steps, Any]] = {}
    for steps, value in changes.items():
        place = _place(node, steps[0], key)
        if len(steps) == 1:
            new[place] = _on_side_of(_child(node, place), value)
        else:
            deeper.setdefault(place, {})[steps[1:]] = value
    for place, inner in deeper.items():
        inner_texts = _child(texts, place) if texts and place not in new else None
        new[place] = changed(new.get(place, _child(node, place)), inner, join_key(key, place), inner_texts)
    if source and not has_parameters(node):  # its parameters may be changing too
        return postponed(type(node), as_given(node) | new)
    if isinstance(node, Declared):
        try:
            return node.replace(**new)
        except InputError as error:
            raise error.within(key) from None
    if isinstance(node, Mapping):
        return {**(texts or node), **new}
    return [new.get(index, item) for index, item in enumerate(texts or node)]


def _on_side_of(old: Any, new: Any) -> Any:
    """A number stands for what it replaces, so that a friction coefficient does not turn into a force."""
    if isinstance(old, Sided) and isinstance(new, Real) and not isinstance(new, bool | Sided):
        return type(old)(new)
    if isinstance(old, Quantity) and old.dimension != ANY and isinstance(new, Real):
        return new if isinstance(new, bool | Quantity) else Quantity(float(new), old.dimension)
    return new


def _place(node: Any, step: str, key: str) -> str | int:
    """The attribute, dictionary key or list index that a step names."""
    if isinstance(node, Declared):
        attributes = attributes_of(type(node))
        if step not in attributes:
            raise InputError(unknown(step, attributes), join_key(key, step))
        return attributes[step]
    if isinstance(node, Mapping):
        return step
    if not isinstance(node, list | tuple):
        raise InputError(f'is not a table or a list here, so it has no "{step}"', key)
    if not (step.isdecimal() and len(step) < 10 and int(step) < len(node)):
        raise InputError(f'has {len(node)} entries, counted from 0, and none is "{step}"', key)
    return int(step)


def _child(node: Any, place: Any) -> Any:
    if isinstance(node, Declared):
        return getattr(node, place)
    return node.get(place) if isinstance(node, Mapping) else node[place]


def read_assignments(assignments: Iterable[str]) -> dict[str, Any]:
    """The keys and values of `--set KEY=VALUE` options. Of two with one key, the later counts."""
    values = {}
    for assignment in assignments:
        key, equals, text = (part.strip() for part in assignment.partition("="))
        if not (key and equals and text):
            raise InputError('write KEY=VALUE, in quotes if it has spaces: "gap=7 mm"', assignment, "--set")
        values[key] = text if key == "title" else read_value(text)
    return values


def read_value(text: str) -> Any:
    """A value as TOML would have it, except that texts need no quotes, which shells tend to remove."""
    try:
        value = tomllib.loads(f"value = {text}")["value"]
    except (ValueError, RecursionError):
        is_list = text.startswith("[") and text.endswith("]") and "[" not in text[1:]
        return [read_value(item.strip()) for item in text[1:-1].split(",")] if is_list else text
    return value if isinstance(value, str | int | float | Sequence | Mapping) else text
