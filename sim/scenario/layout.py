"""Where things stand in a scenario file, and which of them a short key means."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from sim.engine.settings import RunSettings
from sim.errors import InputError
from sim.inputs.fields import Declared
from sim.inputs.validation import unknown
from sim.model import Mechanism, Model
from sim.scenario.keys import Steps, attributes_of, split_key

FORMAT = 1
COMMON_KEYS = ("format", "title", "model", "run", "reference")
OWNER_TABLES = ("parts", "elements")
_NAMED_TABLES = (*OWNER_TABLES, "switches", "states")


def home_of(model: type[Model]) -> Steps:
    """The table that holds a model's fields. Those of a mechanism stand at the top level."""
    return () if model.name == Mechanism.name else ("parameters",)


def full_steps(key: str, model: type[Model], fields: Mapping[str, Any]) -> Steps:
    """The steps from the top of the file to what `key` means, given the values of the model's `fields`.

    The name of a parameter or a run setting may stand alone. In a mechanism, `parts.` or `elements.` may be
    left out, and so may the owner's name where only one owner sets the key.
    """
    steps, home = split_key(key), home_of(model)
    own = {} if home else _owners(fields, "parameters")
    if len(steps) == 1 and steps[0] in own:
        return ("parameters", *steps)
    if steps[0] in attributes_of(model):
        if not home and ((steps[0] in _NAMED_TABLES and len(steps) > 2) or (steps[0] == "parameters" and steps[1:])):
            _require_owner(steps[1], _owners(fields, steps[0]), key)
        return home + steps
    if len(steps) > 1 and steps[0] in ("run", "reference", *home):
        return steps
    if steps[0] in attributes_of(RunSettings):
        return ("run", *steps)
    if steps == ("title",):
        return steps
    owners = {} if home else {(t, name): owner for t in _NAMED_TABLES for name, owner in _owners(fields, t).items()}
    meant = [(table, *steps) for table, name in owners if name == steps[0]]
    meant = meant or [(*place, *steps) for place, owner in owners.items() if steps[0] in _given_keys(owner)]
    if len(meant) > 1:
        raise InputError(f"could be {' or '.join('.'.join(steps) for steps in meant[:4])}; say which", key)
    if not meant:
        known = [*own, *attributes_of(model), *attributes_of(RunSettings), *(name for _, name in owners)]
        raise InputError(unknown(steps[0], known), key)
    return meant[0]


def _owners(fields: Mapping[str, Any], table: str) -> Mapping[str, Any]:
    owners = fields.get(table)
    return owners if isinstance(owners, Mapping) else {}


def _require_owner(name: str, owners: Mapping[str, Any], key: str) -> None:
    if name not in owners:
        raise InputError(unknown(name, owners, f'name "{name}"'), key)


def _given_keys(owner: Any) -> Any:
    if isinstance(owner, Declared):
        return owner.model_fields_set
    return owner if isinstance(owner, Mapping) else ()
