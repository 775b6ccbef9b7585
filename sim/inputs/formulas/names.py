"""What the names in a formula stand for: definitions that may read each other, but not in a circle."""

from __future__ import annotations

import difflib
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Generic, TypeVar

from sim.errors import InputError
from sim.inputs import unit_names
from sim.inputs.formulas.syntax import KEYWORDS, WORD

T = TypeVar("T")

_RESERVED = (*KEYWORDS, "time", "pi")
_LONGEST_CHAIN = 30


class KeyedError(InputError):
    """Its key is whole already, as the definition at fault may stand in another table than the formula that read it."""


def check_name(name: str, key: str) -> None:
    if not re.fullmatch(WORD, name) or len(name) > 100:
        raise InputError("is no name for a formula; use letters, digits and _, and start with a letter", key)
    if name.lower() in _RESERVED:
        raise InputError(f'"{name}" has a meaning of its own in formulas; choose another name', key)


def unknown_name(name: str, known: Iterable[str], remedy: str = "") -> InputError:
    """`remedy` is for a name that is like none of those that are known."""
    known = list(known)
    nearest = [each for each in known if each.lower() == name.lower()] or difflib.get_close_matches(name, known, n=1)
    if nearest:
        remedy = f'did you mean "{nearest[0]}"?'
    elif unit_names.is_everyday(name):
        remedy = f"if it is a unit, put the whole unit in square brackets after its number, as in 2 [1/{name}]"
    return InputError(f'unknown name "{name}"; {remedy or "declare it under [parameters]"}')


class Definitions(Generic[T]):
    """Each is worked out once, when it is first read."""

    def __init__(self, keys: Mapping[str, str], work_out: Callable[[str], T]) -> None:
        """`keys` has, for each name, the key at which it is defined."""
        self.keys, self._work_out = keys, work_out
        self._known: dict[str, T] = {}
        self._open: list[str] = []

    def __call__(self, name: str) -> T:
        if name in self._open:
            circle = " -> ".join([*self._open[self._open.index(name) :], name])
            raise InputError(f"the definitions go round in a circle, {circle}; give one of them a value of its own")
        if name not in self._known:
            too_long = InputError("reads too long a chain of definitions; put each below those that it reads")
            if len(self._open) > _LONGEST_CHAIN:
                raise too_long
            self._open.append(name)
            try:
                self._known[name] = self._work_out(name)
            except RecursionError:
                raise KeyedError(too_long.problem, self.keys[name]) from None
            except InputError as error:
                raise KeyedError(error.problem, error.key or self.keys[name]) from None
            finally:
                self._open.pop()
        return self._known[name]
