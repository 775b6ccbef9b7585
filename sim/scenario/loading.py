"""From a file, a bundled name or a trace to a checked `Scenario`. It is data: none of it is executed."""

from __future__ import annotations

import dataclasses
import functools
import re
from collections.abc import Callable, Mapping
from typing import Any

from sim.engine.settings import RunSettings
from sim.errors import InputError
from sim.files import PathName
from sim.inputs.beside import files_in
from sim.inputs.binding import holds_formula, is_formula
from sim.inputs.declared import as_given, scope_of
from sim.inputs.fields import parse
from sim.inputs.formulas.values import Quantity
from sim.inputs.quantities import kind_of
from sim.inputs.text import read_toml
from sim.inputs.toml import parse_toml
from sim.inputs.validation import unknown
from sim.model import Model
from sim.results.result import Result
from sim.scenario import keys
from sim.scenario.catalogue import find_model, find_scenario, model_names
from sim.scenario.layout import COMMON_KEYS, FORMAT, OWNER_TABLES, full_steps, home_of
from sim.scenario.references import read_references, reference_tables
from sim.scenario.scenario import Scenario

Table = dict[str, Any]

_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


def load_scenario(name: PathName, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """Read a scenario file, or the bundled scenario of that name.

    `overrides` replace values of the file, as `--set` does, and so carry their units: `{"gap": "8 mm"}`.
    """
    path = find_scenario(name)
    try:
        with files_in(path.parent) as folder:
            scenario = read_scenario(read_toml(path), overrides)
    except InputError as error:
        raise error.within(source=str(name)) from None
    return dataclasses.replace(scenario, warnings=(*scenario.warnings, *folder.notes))


def scenario_of(result: Result) -> Scenario:
    """The scenario that gave a result, to run it again or to change it."""
    try:
        return read_scenario(parse_toml(result.scenario))
    except InputError as error:
        raise error.within(source="the scenario in the trace") from None


def read_scenario(table: Table, overrides: Mapping[str, Any] | None = None) -> Scenario:
    """As `load_scenario`, from the tables of a file."""
    model = _model_named_in(table)
    _check_top_level(table, model)
    if not overrides:
        return _build(table, model)
    try:
        changes = {full_steps(key, model, table): value for key, value in overrides.items()}
        if not home_of(model):
            _check_units_kept(table, model, changes)
        overridden = _overridden(table, changes, functools.cache(lambda: _filled(table, model)))
    except InputError as error:
        raise error.within(source="--set") from None
    try:
        return _build(overridden, model)
    except InputError as error:
        at_fault = keys.split_key(error.key) if error.key else ()
        was_set = any(at_fault[: len(steps)] == steps for steps in changes)
        raise error.within(source="--set" if was_set else "") from None


def _check_units_kept(table: Table, model: type[Model], changes: keys.Changes) -> None:
    """No field says what a mechanism's own parameter measures, so 30 in the place of "45 deg" would be radians."""
    for steps, value in changes.items():
        if steps[0] == "parameters" and len(steps) == 2 and not is_formula(value):
            try:
                old, new = Quantity(*model._scope_of(table)[steps[1]]), Quantity.read(str(value))
            except InputError:
                continue  # building the scenario reports it, if it is still there
            if old.unit and new and not new.unit:
                raise InputError(f"{value} needs a unit, as the file gives {kind_of(old.unit)}", ".".join(steps))


def _model_named_in(table: Table) -> type[Model]:
    version = table.get("format", FORMAT)
    if type(version) is not int or version < 1:
        raise InputError(f"must be {FORMAT}, or left out", "format")
    if version > FORMAT:
        raise InputError(f"is {version}, from a newer cyclodyn; this one reads {FORMAT}. Upgrade it", "format")
    if not isinstance(table.get("model"), str):
        problem = f"must name one of {', '.join(model_names())}, in quotes and above the first [table]"
        raise InputError(problem, "model")
    return find_model(table["model"])


def _check_top_level(table: Table, model: type[Model]) -> None:
    home = home_of(model)
    known = [*COMMON_KEYS, *(home or keys.attributes_of(model))]
    for key, value in table.items():
        if key in ("run", "reference", *home) and not isinstance(value, dict):
            raise InputError(f"must be a table: a line [{key}], with its keys below it", key)
        if key in known:
            continue
        if key in keys.attributes_of(model):
            raise InputError("belongs below the line [parameters]", key)
        if key in keys.attributes_of(RunSettings):
            raise InputError("belongs below the line [run]", key)
        raise InputError(unknown(key, known), key)


def _build(table: Table, model: type[Model]) -> Scenario:
    if home_of(model):
        built = parse(model, table.get("parameters", {}), prefix="parameters")
    else:
        built = parse(model, {key: value for key, value in table.items() if key not in COMMON_KEYS})
    run, references = table.get("run", {}), table.get("reference", {})
    scope = scope_of(built) if holds_formula([run, references]) else {}
    given = as_given(parse(RunSettings, run, prefix="run", scope=scope))
    title = table.get("title", "")
    if not isinstance(title, str) or _CONTROL_CHARACTER.search(title):
        raise InputError("must be plain text, in quotes", "title")
    scenario = Scenario(built, given, title, read_references(references, scope), _untyped(built, table))
    _ = scenario.settings  # settings that do not suit this model are a fault of the file
    return scenario


def _untyped(model: Model, table: Table) -> tuple[str, ...]:
    """A part or an element without a `type` is of the first one that its keys fit, which may not be what was meant."""
    return tuple(
        f'{group}.{name} has no type, and is taken to be a {owner.type}. Add type = "{owner.type}" or the right one.'
        for group in OWNER_TABLES
        if group in table
        for name, owner in getattr(model, group).items()
        if "type" not in owner.model_fields_set
    )


def _filled(table: Table, model: type[Model]) -> Table:
    scenario = _build(table, model)
    return scenario.model.scenario_table(scenario.settings)


def _overridden(table: Table, changes: keys.Changes, filled: Callable[[], Table]) -> Table:
    """A change inside a list or table that the file leaves to its default starts from that default."""
    table = {**table, "reference": reference_tables(table.get("reference", {}))}
    for steps, value in changes.items():
        if steps[0] == "reference":
            steps = _reference_steps(steps[1:])
        elif missing := _first_missing(table, steps):
            default = None if _first_missing(filled(), (*missing, "")) else keys.get(filled(), missing)
            table = keys.changed(table, {missing: default})
        table = keys.changed(table, {steps: value})
    return table


def _reference_steps(steps: keys.Steps) -> keys.Steps:
    """A label may have dots in it, and a label alone stands for its value."""
    if len(steps) > 1 and steps[-1] in ("value", "of", "tolerance", "source"):
        return "reference", ".".join(steps[:-1]), steps[-1]
    return "reference", ".".join(steps), "value"


def _first_missing(table: Table, steps: keys.Steps) -> keys.Steps:
    """The steps to the first absent list or table on the way, other than `[parameters]` and `[run]`."""
    for depth in range(2 if steps[0] in ("parameters", "run") else 1, len(steps)):
        try:
            keys.get(table, steps[:depth])
        except InputError:
            return steps[:depth]
    return ()
