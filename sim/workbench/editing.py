"""Changing values in a scenario's text, and finding a key's line, with its comments and layout kept."""

from __future__ import annotations

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError
from tomlkit.items import AoT, Item, Table

from sim.errors import InputError
from sim.inputs.toml import parse_toml
from sim.scenario.keys import Steps, read_value, split_key

_MARK = "cyclodyn-marks-this-line"
_SYNTAX_ERROR = re.compile(r"line (\d+) is not valid TOML")
_CANNOT = (TOMLKitError, LookupError, TypeError, ValueError, AttributeError)


def edited(text: str, values: Mapping[str, str]) -> str:
    """The text with these values, typed as for `--set`. An empty one removes its key, so that the default holds."""
    for key, typed in values.items():
        steps, value = split_key(key), read_value(typed.strip()) if typed.strip() else None
        wanted = parse_toml(text)
        try:
            document = tomlkit.parse(text)
            _put(wanted, steps, value)
            _put(document, steps, value)
            text = document.as_string()
            if parse_toml(text) != wanted and value == value:  # a NaN equals nothing, and is refused later
                raise ValueError  # tomlkit can misplace a key among dotted keys
        except _CANNOT:
            raise InputError("cannot be set from here; change it in the text", key) from None
    return text


def _put(node: Any, steps: Steps, value: Any) -> None:
    for step in steps[:-1]:
        if isinstance(node, dict) and step not in node:
            if value is None:
                return
            node[step] = {}
        node = node[_place(node, step)]
    place = _place(node, steps[-1])
    old = node[place] if isinstance(node, list) else node.get(place)
    if value is None:
        if isinstance(node, list):
            raise ValueError  # the items after it would move up
        node.pop(place, None)
        return
    node[place] = value
    if isinstance(old, Item) and isinstance(new := node[place], Item) and len(old.trivia.comment_ws) > 1:
        gap = len(old.as_string()) + len(old.trivia.comment_ws) - len(new.as_string())
        new.trivia.comment_ws = " " * max(gap, 2)  # the comment stays in its column


def _place(node: Any, step: str) -> Any:
    return int(step) if isinstance(node, list) else step


def comments(text: str, table: str) -> dict[str, str]:
    """The comment at the end of each line of a top-level table, by key."""
    with suppress(*_CANNOT):
        items: Any = tomlkit.parse(text)[table]
        return {key: item.trivia.comment.lstrip("# ") for key, item in items.items() if isinstance(item, Item)}
    return {}


def line_of(text: str, error: InputError) -> int | None:
    """The line at fault, from 1: that of its key, or of the nearest table around it that the text has."""
    if found := _SYNTAX_ERROR.match(error.problem):
        return int(found[1])
    with suppress(*_CANNOT):
        document, steps = tomlkit.parse(text), split_key(error.key)
        in_parameters = steps[0] not in document and steps[0] in document.get("parameters", {})
        _mark(document, ("parameters", *steps) if in_parameters else steps)
        before, mark, _ = document.as_string().partition(_MARK)
        return before.count("\n") + 1 if mark else None
    return None


def _mark(node: Any, steps: Steps) -> None:
    """tomlkit keeps no positions, so the place is marked, and then found in the text."""
    parent = place = None
    for step in steps:
        try:
            parent, place, node = (
                node,
                _place(node, step),
                (node if isinstance(node, dict | list) else {})[_place(node, step)],
            )
        except (LookupError, ValueError):
            break
    if parent is None:
        return
    if isinstance(node, Table) and not node.is_super_table():
        node.comment(_MARK)
    elif isinstance(node, AoT) or (isinstance(node, dict) and not isinstance(node, tomlkit.items.InlineTable)):
        _mark(node, ("0" if isinstance(node, list) else next(iter(node)),))  # it has no line of its own
    else:
        parent[place] = _MARK
