"""What a field's numbers must be, beyond having the right unit."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, get_args

from pydantic_core import core_schema

from sim.display import show
from sim.inputs.formulas.values import Bound, in_units


class OutOfRangeError(ValueError):
    """Put into words further out, where the field's unit is known."""

    def __init__(self, bounds: Bounds, value: float) -> None:
        super().__init__(bounds, value)
        self.bounds = bounds
        self.value = value


@dataclass(frozen=True)
class Bounds:
    """Limits in SI, which hold for a number and for each number in a list."""

    gt: float = -math.inf
    ge: float = -math.inf
    lt: float = math.inf
    le: float = math.inf

    def text(self, unit: str) -> str:
        limits = {"greater than": self.gt, "at least": self.ge, "less than": self.lt, "at most": self.le}
        return " and ".join(
            f"{words} {show(limit, unit, 6) if limit else 0}" for words, limit in limits.items() if math.isfinite(limit)
        )

    def validate(self, value: Any) -> Any:
        if isinstance(value, (float, int)):
            if not (self.gt < value < self.lt and self.ge <= value <= self.le):
                raise OutOfRangeError(self, value)
        elif isinstance(value, (tuple, list)):
            for item in value:
                self.validate(item)
        return value

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_after_validator_function(self.validate, handler(source))


@dataclass(frozen=True)
class PlainNumbers:
    """For whole numbers, and lists of them: works out their formulas, and refuses `true` for a count of 1."""

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        schema = handler(source)
        if source in (int, int | None):
            schema = core_schema.no_info_before_validator_function(_not_boolean, schema)
        plain = source is not float and _is_plain(source)  # a quantity's source is float, and its unit is yet to come
        return core_schema.no_info_before_validator_function(_worked_out, schema) if plain else schema


def _is_plain(annotation: Any) -> bool:
    parts = [part for part in get_args(annotation) if part not in (Ellipsis, type(None))]
    return annotation in (int, float) or (bool(parts) and all(map(_is_plain, parts)))


def _worked_out(value: Any) -> Any:
    if type(value) is list:
        return list(map(_worked_out, value))
    if type(value) is not Bound:
        return value
    number = in_units(value.term(), value.tree, [""])[0]
    return round(number) if math.isclose(number, round(number), rel_tol=1e-12) else number


def _not_boolean(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("must be a whole number")
    return value
