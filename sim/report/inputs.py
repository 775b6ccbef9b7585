"""The inputs of a run as tables in engineers' units, read from the scenario in its trace."""

from __future__ import annotations

import re
import tomllib
from collections.abc import Iterator, Mapping
from typing import Any

from sim.display import show, show_number
from sim.engine.settings import RunSettings
from sim.inputs.fields import Declared, describe
from sim.inputs.validation import join_key
from sim.report.source import model_of
from sim.results.readout import Readout
from sim.results.result import Result
from sim.scenario.layout import COMMON_KEYS, OWNER_TABLES

DIGITS = 7
MOST_ITEMS = 12
"""Of a longer list, only the start is shown; the scenario at the end of the report has it all."""
SI_QUANTITY = re.compile(r"(-?\d+(?:\.\d+)?(?:e[-+]\d+)?) (\S+)")


def input_readouts(result: Result) -> list[Readout]:
    table = tomllib.loads(result.scenario)
    model = model_of(result)
    others = {key: value for key, value in table.items() if key not in (*COMMON_KEYS, *OWNER_TABLES)}
    parameters = others.pop("parameters", {})
    own = [key for key in ("switches", "states", "signals", "metrics") if key in others]
    formulas = {key: others.pop(key) for key in own}
    return [
        described("Parameters", parameters | others, type(model) if model else Declared),
        *(_owners(name.capitalize(), table.get(name, {})) for name in OWNER_TABLES),
        *([Readout("Formulas", ("Key", "Formula"), "<<", list(flattened(formulas)))] if formulas else ()),
        described("Run", table.get("run", {}), RunSettings),
    ]


def described(title: str, table: Mapping[str, Any], cls: type[Declared]) -> Readout:
    """A table of SI values as a file has them, each with the help that `cls` declares for it."""
    meanings = {field.name: field.help for field in describe(cls)}
    rows = [(key, value, meanings.get(key, "")) for key, value in flattened(table)]
    return Readout(title, ("Key", "Value", "Meaning"), "<<<", rows)


def _owners(title: str, owners: Mapping[str, Mapping[str, Any]]) -> Readout:
    rows = [
        (
            name,
            owner.get("type", ""),
            ";  ".join(f"{key} = {text}" for key, text in flattened(owner) if key != "type"),
        )
        for name, owner in owners.items()
    ]
    return Readout(title, ("Name", "Type", "Values"), "<<<", rows)


def flattened(table: Any, prefix: str = "") -> Iterator[tuple[str, str]]:
    """Each dotted key, with its value as it is shown."""
    for key, value in table.items() if isinstance(table, Mapping) else enumerate(table):
        if isinstance(value, Mapping) or (isinstance(value, list) and value and isinstance(value[0], Mapping)):
            yield from flattened(value, join_key(prefix, key))
        else:
            yield join_key(prefix, key), _shown(value)


def _shown(value: Any) -> str:
    if isinstance(value, list):
        rest = [f"… {len(value)} in all"] if len(value) > MOST_ITEMS else []
        return f"[{', '.join([*map(_shown, value[:MOST_ITEMS]), *rest])}]"
    if isinstance(value, str):
        quantity = SI_QUANTITY.fullmatch(value)
        return show(float(quantity[1]), quantity[2], DIGITS) if quantity else value
    return show_number(value, DIGITS) if isinstance(value, float) else str(value).lower()
