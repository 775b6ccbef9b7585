"""The values of a scenario that the page offers as sliders, lists and boxes."""

from __future__ import annotations

import itertools
import math
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from pydantic.fields import FieldInfo

from sim.display import show
from sim.errors import InputError
from sim.inputs import hints
from sim.inputs.binding import is_formula
from sim.inputs.bounds import Bounds
from sim.inputs.fields import Declared
from sim.inputs.quantities import split_quantity, to_si
from sim.inputs.validation import join_key
from sim.scenario.layout import home_of
from sim.scenario.scenario import Scenario

_ALWAYS = ("run.duration", "run.measure_from")
_LONGEST_LIST = 8  # a longer one is a table of data
_MOST_KEYS = 2000
_WITHOUT_PARAMETERS = 12  # of a mechanism's other numbers are shown at first


class _Value(NamedTuple):
    key: str
    held: Any
    """As the checked scenario has it."""
    written: Any
    """As the text has it; None for a default."""
    field: FieldInfo


def controls(
    scenario: Scenario, table: Mapping[str, Any], chosen: Collection[str], comments: Mapping[str, str]
) -> dict[str, Any]:
    """The parameters that the text gives, with those `chosen`; and the keys of the others, to choose from."""
    home = ".".join(home_of(type(scenario.model)))
    model = _values(scenario.model, table.get(home, {}) if home else table, home, FieldInfo())
    own = list(itertools.islice(model, _MOST_KEYS))
    values = {each.key: each for each in (*own, *_values(scenario.settings, table.get("run", {}), "run", FieldInfo()))}
    first = _first_keys(own, list(table.get("parameters", ())))
    shown = [key for key in dict.fromkeys([*first, *chosen]) if key in values and key not in _ALWAYS] + [*_ALWAYS]
    return {
        "shown": [
            _control(scenario, values[key], comments) for key in sorted(shown, key=lambda key: key[:4] == "run.")
        ],
        "others": [key for key in values if key not in shown],
    }


def _first_keys(values: list[_Value], parameters: list[str]) -> list[str]:
    """The parameters in the text's order. Failing those, some of a mechanism's numbers, or a model's defaults."""
    given = [each for each in values if each.written is not None]
    places = {f"parameters.{name}": place for place, name in enumerate(parameters)}
    if keys := [each.key for each in given if each.key.startswith("parameters.")]:
        return sorted(keys, key=lambda key: places.get(key, len(places)))
    keys = sorted((each.key for each in given if each.held), key=lambda key: key.endswith("]"))  # coordinates last
    return keys[:_WITHOUT_PARAMETERS] or [each.key for each in values]


def _values(held: Any, written: Any, key: str, field: FieldInfo) -> Iterator[_Value]:
    """Each single value within the tables and lists that the text has."""
    if isinstance(held, Declared) and isinstance(written, dict):
        for name, (attribute, info) in hints.fields_of(type(held)).items():
            yield from _values(getattr(held, attribute), written.get(name), join_key(key, name), info)
    elif isinstance(held, Mapping) and isinstance(written, dict):
        for name, item in held.items():
            yield from _values(item, written.get(name), join_key(key, name), field)
    elif isinstance(held, tuple | list) and isinstance(written, list) and len(held) == len(written) <= _LONGEST_LIST:
        for index, item in enumerate(held):
            yield from _values(item, written[index], join_key(key, index), field)
    elif isinstance(held, int | float) or (
        (held is None and hints.unit_in(field.rebuild_annotation()))
        or (isinstance(held, str) and _is_choice(field, held))
    ):
        yield _Value(key, held, written, field)


def _is_choice(field: FieldInfo, word: str) -> bool:
    words = hints.choices(field.annotation)
    return len(words) > 1 and word in words


def _control(scenario: Scenario, value: _Value, comments: Mapping[str, str]) -> dict[str, Any]:
    key, held, written, field = value
    name = key.removeprefix("parameters.")
    is_own = name != key and not home_of(type(scenario.model))
    control = {
        "key": key,
        "label": re.sub(r"^(parts|elements|run)\.", "", name).replace("_", " "),
        "help": comments.get(name, "") if is_own else field.description or "",
        "given": written is not None,
    }
    if isinstance(held, bool):
        return control | {"text": str(held).lower(), "choices": ["true", "false"]}
    if isinstance(held, str):
        return control | {"text": held, "choices": hints.choices(field.annotation)}
    if held is None:
        return control | {"text": ""}
    si = scenario.unit(key)
    worked = show(held, si, 6)
    if is_formula(written):
        return control | {"text": written, "worked": worked}
    text = worked if written is None else str(written)
    with suppress(InputError):
        number, unit = split_quantity(text)
        if not unit and si:  # a bare 0
            unit = show(0.0, si).partition(" ")[2]
        whole = any(hints.bare(leaf) is int for leaf in hints.leaves(field.annotation))
        control |= {"number": float(number), "unit": unit, "whole": whole, "limits": _limits(field, unit, si)}
    return control | {"text": text}


def _limits(field: FieldInfo, unit: str, si: str) -> dict[str, float]:
    """The field's bounds, in the unit that the user wrote. That may have an offset, as degC has."""
    bounds = [vars(each) for each in field.metadata if isinstance(each, Bounds)]
    if not bounds:
        return {}
    one, two = (to_si(f"{number} {unit}", si) for number in (1, 2))
    finite = {name: limit for name, limit in bounds[0].items() if math.isfinite(limit)}
    return {name: round(1 + (limit - one) / (two - one), 9) for name, limit in finite.items()}
