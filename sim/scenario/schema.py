"""The JSON Schema of scenario files, with which an editor completes keys and marks slips.

It is of draft 7, and chooses between models by `anyOf`, which is what editors of TOML follow best.
"""

from __future__ import annotations

import json
import math
from typing import Any

from pydantic.json_schema import GenerateJsonSchema, models_json_schema

from sim.engine.settings import RunSettings
from sim.inputs import hints
from sim.inputs.bounds import Bounds
from sim.inputs.fields import Declared, FieldDoc, describe
from sim.model import Model
from sim.scenario.catalogue import find_model, model_names, summary_of
from sim.scenario.layout import FORMAT, home_of
from sim.scenario.references import STATISTICS, Reference

Schema = dict[str, Any]

_PLACE = "#/definitions/"
_LIMIT_WORDS = {"gt": "exclusiveMinimum", "ge": "minimum", "lt": "exclusiveMaximum", "le": "maximum"}


def schema_text() -> str:
    """The schema for all the installed models, as the content of a file."""
    models = [find_model(name) for name in model_names()]
    declared: list[type[Declared]] = [RunSettings, Reference, *models]
    references, tables = models_json_schema(
        [(cls, "validation") for cls in declared],
        ref_template=_PLACE + "{model}",
        schema_generator=_ForToml,
    )
    definitions = tables["$defs"]
    own = [definitions.pop(references[cls, "validation"]["$ref"].removeprefix(_PLACE)) for cls in models]
    schema = {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "A cyclodyn scenario",
        "anyOf": list(map(_file_of, models, own)),
        "definitions": definitions | {"Figure": _figure()},
    }
    return json.dumps(schema, indent=1) + "\n"


def _file_of(model: type[Model], fields: Schema) -> Schema:
    """A whole file for one model, given the schema of that model's fields."""
    common = {
        "model": {"const": model.name, "description": summary_of(model)},
        "title": {"type": "string"},
        "format": {"const": FORMAT},
        "run": {"$ref": _PLACE + RunSettings.__name__},
        "reference": {"type": "object", "additionalProperties": {"$ref": _PLACE + "Figure"}},
    }
    top = {"properties": {"parameters": fields}} if home_of(model) else fields
    return {
        "type": "object",
        "properties": common | top["properties"],
        "required": ["model", *top.get("required", ())],
        "additionalProperties": False,
        **({} if home_of(model) else {"anyOf": [{"required": ["parts"]}, {"required": ["elements"]}]}),
    }


def _figure() -> Schema:
    """A reference figure in full, or its value alone, or the tables that a label with dots opens."""
    figure = {"$ref": _PLACE + "Figure"}
    dotted = {
        "type": "object",
        "properties": dict.fromkeys(STATISTICS, figure),
        "additionalProperties": {"type": "object", "allOf": [figure]},
    }
    return {"anyOf": [{"$ref": _PLACE + Reference.__name__}, {"type": ["string", "number"]}, dotted]}


class _ForToml(GenerateJsonSchema):
    def field_title_should_be_set(self, schema: Any) -> bool:
        return False

    def nullable_schema(self, schema: Any) -> Schema:
        """TOML has no null: such a key is left out."""
        return self.generate_inner(schema["schema"])

    def int_schema(self, schema: Any) -> Schema:
        return {"anyOf": [super().int_schema(schema), {"type": "string", "pattern": "^="}]}

    def tuple_schema(self, schema: Any) -> Schema:
        array = super().tuple_schema(schema)
        if "prefixItems" in array:
            items = array.pop("prefixItems")
            array["items"] = items[0] if items.count(items[0]) == len(items) else items
        return array

    def model_schema(self, schema: Any) -> Schema:
        table, cls = super().model_schema(schema), schema["cls"]
        for row, (_, info) in zip(describe(cls), hints.fields_of(cls).values(), strict=True):
            entry = table["properties"][row.name]
            if text := _hover_text(row):
                entry["description"] = text
            if isinstance(row.default, str):
                entry["default"] = row.default
            for bounds in info.metadata:
                entry |= _limits(bounds) if isinstance(bounds, Bounds) else {}
        return table


def _hover_text(row: FieldDoc) -> str:
    notes = "; ".join(filter(None, [row.unit and f"SI unit {row.unit}", row.range]))
    return f"{row.help} ({notes})" if row.help and notes else row.help


def _limits(bounds: Bounds) -> Schema:
    """A schema cannot convert units, so of a quantity in quotes it checks only the sign."""
    limits = {word: getattr(bounds, name) for name, word in _LIMIT_WORDS.items()}
    sign = {"pattern": r"^\s*[^-\s]"} if max(bounds.gt, bounds.ge) >= 0 else {}
    return {word: limit for word, limit in limits.items() if math.isfinite(limit)} | sign
