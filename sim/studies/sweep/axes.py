"""What one `--vary` means: a list, a range in steps, or a range to draw samples from."""

from __future__ import annotations

import math
import numbers
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from sim.errors import InputError
from sim.inputs.limits import SWEEP_CASES
from sim.inputs.numerals import plain_text, split_number
from sim.inputs.quantities import split_quantity, to_si
from sim.inputs.units import factor
from sim.scenario.scenario import Scenario

Value = float | int | str

_FORMS = 'write FROM:TO:COUNT, as in "2 mm:14 mm:25", or a list, as in "2 mm, 5 mm, 9 mm"'
_LOG_DIGITS = 12  # so that the middle of 1:100:3:log is 10, whatever the system's pow rounds to
_TRIED = 8  # values, to learn the unit and type of a key from one that the scenario accepts


@dataclass(frozen=True)
class Axis:
    """One varied key, with its values in SI. They are `listed`, or else lie from `low` to `high`."""

    key: str
    unit: str
    kind: type[Any]
    """The type of the values: `int`, `str`, or a float that may remember its side."""
    count: int
    """0 for a range that is sampled."""
    listed: Sequence[Value] = ()
    low: Fraction = Fraction(0)
    high: Fraction = Fraction(0)
    log: bool = False
    paired: bool = False
    """Whether it is a column of a table of cases, and so changes together with the other columns."""

    def step(self, index: int) -> Value:
        """Rounded once, so that a step of 2.5 mm is the very float that "2.5 mm" is."""
        if self.listed:
            return self.listed[index]
        if self.log:
            return self._geometric(index / (self.count - 1))
        (a, b), (c, d) = self.low.as_integer_ratio(), self.high.as_integer_ratio()
        return self.kind((a * d * (self.count - 1 - index) + c * b * index) / (b * d * (self.count - 1)))

    def sample(self, fraction: float) -> Value:
        """The value at a fraction of the range, from 0 up to 1."""
        if self.log:
            return self._geometric(fraction)
        low, high = float(self.low), float(self.high)
        if self.kind is int:
            return int(min(low, high)) + int(fraction * (abs(high - low) + 1))
        return self.kind(low + fraction * (high - low))

    def _geometric(self, fraction: float) -> Value:
        low, high = float(self.low), float(self.high)
        between = float(f"{low * (high / low) ** fraction:.{_LOG_DIGITS}g}")
        value = low if fraction == 0 else high if fraction == 1 else between
        return round(value) if self.kind is int else self.kind(value)


def read_axis(scenario: Scenario, key: str, values: str | Iterable[Any]) -> Axis:
    """`values` is the text after "KEY=", or a list of SI numbers and texts."""
    try:
        if isinstance(values, str) and ":" in values:
            return _range(scenario, key, [part.strip() for part in values.split(":")])
        if not isinstance(values, Iterable):
            raise InputError(f"needs several values: {_FORMS}")
        return listed_axis(scenario, key, _split(values) if isinstance(values, str) else list(values))
    except InputError as error:
        raise InputError(error.problem, key) from None


def _split(text: str) -> list[str]:
    """Commas part the values, unless there are semicolons; then a comma is a decimal mark."""
    text = text.strip().removeprefix("[").removesuffix("]")
    if ";" in text:
        return [item.strip() for item in text.removesuffix(";").split(";")]
    for piece in re.split(r"(?<!\d),|,(?!\d)", text):
        if piece.count(",") == 1 and "." not in piece:
            raise InputError(
                f'the comma in "{piece.strip()}" may part two values or mark decimals; '
                'put semicolons between the values, as in "2,5 mm; 4 mm"'
            )
    return [item.strip() for item in text.split(",")]


def listed_axis(scenario: Scenario, key: str, items: list[Any], lines: Sequence[int] = ()) -> Axis:
    """`lines` says where the items stand, if they come from a file."""
    if not items or not all(isinstance(item, str | numbers.Real) and item != "" for item in items):
        raise InputError(f"each value must be one number or word: {_FORMS}")
    unit, kind = _unit_and_type(scenario, key, items)
    values: list[Value] = []
    for place, item in enumerate(items):
        try:
            values.append(_word(item) if kind is str else _as_kind(kind, _number(item, unit)))
        except InputError as error:
            raise InputError(f"line {lines[place]}: {error.problem}" if lines else error.problem) from None
    return Axis(key, unit, kind, len(values), values)


def _range(scenario: Scenario, key: str, parts: list[str]) -> Axis:
    log = parts[-1].lower() == "log"
    parts = parts[:-1] if log else parts
    if len(parts) not in (2, 3) or not all(parts):
        raise InputError(_FORMS)
    unit, kind = _unit_and_type(scenario, key, parts[:2])
    if kind is str:
        raise InputError('has no range; give its values as a list, as in "one, other"')
    low, high = (_exact(text, unit) for text in parts[:2])
    count = _count(parts[2]) if len(parts) == 3 else 0
    if low == high:
        raise InputError("the range ends where it starts; give two different ends")
    if log and low * high <= 0:
        raise InputError("a logarithmic range cannot reach or pass 0")
    stride = (high - low) / (count - 1) if count and not log else 0
    if kind is int and (low % 1 or high % 1 or stride % 1):
        raise InputError("is a whole number, and this range has others in it; change the ends or the count")
    return Axis(key, unit, kind, count, low=low, high=high, log=log)


def _count(text: str) -> int:
    if not (text.isdecimal() and len(text) < 20 and 2 <= int(text) <= SWEEP_CASES):
        raise InputError(
            f'"{text[:20]}" must be the number of values, from 2 to the limit of {SWEEP_CASES:,}: {_FORMS}'
        )
    return int(text)


def _unit_and_type(scenario: Scenario, key: str, items: list[Any]) -> tuple[str, type[Any]]:
    """The SI unit and the type of a key's values.

    They are read off a scenario that has taken one of them, because an option may not be in use yet, and a
    friction may be a force or a coefficient.
    """
    ends_first = [items[-1], *items[:_TRIED]]
    for item in sorted(ends_first, key=lambda item: item in (0, "0")):  # a bare zero suits any unit
        with suppress(InputError):
            scenario = scenario.with_values({key: item})
            break
    value, unit = scenario.value(key), scenario.unit(key)
    if isinstance(value, str | bool):
        return "", str
    if isinstance(value, int | float):
        return unit, type(value)
    if value is not None:
        raise InputError(f"is a list or a table; vary one entry of it, such as {key}[0] or {key}.NAME")
    is_number = not isinstance(items[0], str) or split_number(plain_text(items[0]))
    return unit, float if unit or is_number else str


def _word(item: Any) -> str:
    return str(item).lower() if isinstance(item, bool) else str(item)


def _number(item: Any, unit: str) -> float:
    if isinstance(item, str):
        return to_si(item, unit)
    if isinstance(item, bool) or not math.isfinite(item):
        raise InputError(f"{item} is not a finite number")
    return float(item)


def _as_kind(kind: type[Any], number: float) -> Any:
    if kind is int and number % 1:
        raise InputError(f"is a whole number, and {number:g} is not")
    return kind(number)


def _exact(text: str, unit: str) -> Fraction:
    if not to_si(text, unit):
        return Fraction(0)
    number, written = split_quantity(text)
    return Fraction(number) * (factor(written, unit) or 1)
