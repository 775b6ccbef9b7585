"""Writes reference.md and scenario.schema.json from the parameter declarations: python docs/generate.py"""

from __future__ import annotations

import inspect
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from sim.display import show
from sim.engine.settings import RunSettings
from sim.inputs import hints
from sim.inputs.fields import Declared, FieldDoc, Formula, describe
from sim.inputs.formulas.values import Quantity
from sim.mechanics.elements import AnyElement
from sim.mechanics.parts import Part
from sim.model import Mechanism
from sim.scenario import catalogue
from sim.scenario.references import Reference
from sim.scenario.schema import schema_text

PLAIN_TYPES = {
    bool: "true or false",
    int: "whole number",
    float: "number",
    str: "text",
    Formula: "formula",
    Quantity: "any quantity",
}
VARIES = {"time": "time", "state": "time and state"}
HEAD = """\
# Scenario reference

Every key of a scenario file. `python docs/generate.py` writes this page and the
[schema for editors](commands.md#schema) from the declarations in the code, so edit those.

| At the top of a file | Holds |
|---|---|
| `model` | the name of a [model](#models), or `"mechanism"` for [your own](#mechanism) |
| `title` | any text, for the report |
| `format` | 1, or left out. A program refuses a format newer than its own |
| `[parameters]` | a model's keys, or a mechanism's [names of your own](formulas.md) |
| `[run]` | the [run settings](#run-settings) |
| `[reference.LABEL]` | [reference figures](#reference-figures) |

*Takes* names the SI unit, but [any unit of that kind](input.md#quantities) will do. Of two with "or"
between them, the first is for an element that acts on a length, and the second for one on an angle. A key
with no default is optional, unless it is marked as required. Any quantity may be a [formula](formulas.md).
"""


def files() -> dict[str, str]:
    return {"reference.md": "\n".join([HEAD, *_sections()]), "scenario.schema.json": schema_text()}


def _sections() -> Iterator[str]:
    models = [catalogue.find_model(name) for name in catalogue.model_names() if name != Mechanism.name]
    designs = [catalogue.find_design(name) for name in catalogue.design_names()]
    groups: dict[str, list[type[Declared]]] = {
        "Parts": list(get_args(Part)),
        "Elements": list(get_args(AnyElement)),
        "Models": sorted(models, key=_heading),
        "Sizing methods": sorted(designs, key=_heading),
    }
    listed = [RunSettings, Reference, Mechanism, *(cls for group in groups.values() for cls in group)]
    for cls in listed:  # the loop also comes to those that it adds
        listed += [inner for inner in _tables_in(cls) if inner not in listed]
    groups["Tables within others"] = sorted(
        (cls for cls in listed[3:] if not any(cls in group for group in groups.values())), key=_heading
    )

    yield from (f"- {title}: {', '.join(map(_link, group))}" for title, group in groups.items())
    yield ""
    for title, cls in (
        ("Run settings", RunSettings),
        ("Reference figures", Reference),
        ("Mechanism", Mechanism),
    ):
        yield _section(f"## {title}", cls)
    for title, group in groups.items():
        yield f"## {title}\n"
        yield from (_section(f"### {_heading(cls)}", cls) for cls in group)


def _section(heading: str, cls: type[Declared]) -> str:
    annotations = {key: info.rebuild_annotation() for key, (_, info) in hints.fields_of(cls).items()}
    rows = [
        f"| `{row.name}` | {_takes(row, annotations[row.name])} | {_default(row)} | {_plain(row.help)} |"
        for row in describe(cls)
        if row.help  # the `type` of a part or an element has none, and is the heading
    ]
    summary = " ".join((inspect.getdoc(cls) or "").split())
    if hasattr(cls, "default_run") and cls is not Mechanism:
        summary += f" With these defaults it runs for {show(cls().default_run()['duration'], 's')}."
    table = ["| Key | Takes | Default | Meaning |", "|---|---|---|---|", *rows, ""]
    return "\n".join([heading, "", _plain(summary), "", *table])


def _heading(cls: Any) -> str:
    """A class goes by the name that a file gives it, or else by its name in Python."""
    if hasattr(cls, "solve"):
        return f"design {cls.name}"
    kind = cls.model_fields.get("type")
    return kind.default if kind and not kind.is_required() else getattr(cls, "name", cls.__name__)


def _link(cls: type[Declared]) -> str:
    return f"[{_heading(cls)}](#{_heading(cls).lower().replace(' ', '-')})"


def _tables_in(cls: type[Declared]) -> list[type[Declared]]:
    found = (table for info in cls.model_fields.values() for table in _tables_within(info.annotation))
    return list(dict.fromkeys(found))


def _tables_within(annotation: Any) -> list[Any]:
    table = hints.model_in(annotation)
    return [table] if table else [found for part in get_args(annotation) for found in _tables_within(part)]


def _takes(row: FieldDoc, annotation: Any) -> str:
    return "; ".join(filter(None, [_form(annotation), _plain(row.range)]))


def _form(annotation: Any) -> str:
    return ", ".join(filter(None, map(_form_of_branch, hints.leaves(annotation))))


def _form_of_branch(annotation: Any) -> str:
    if unit := hints.unit_in(annotation):
        return (_plain(unit.label) or "number") + (f", or a formula of {VARIES[unit.varies]}" if unit.varies else "")
    if table := hints.model_in(annotation):
        return _link(table)
    kind, items = get_origin(hints.bare(annotation)), get_args(hints.bare(annotation))
    if kind is dict:
        return f"by name: {_form(items[1])}"
    if kind is tuple:
        return f"list of {_form(items[0])}" if ... in items else rf"\[{', '.join(map(_form, items))}\]"
    return "" if kind is Literal else PLAIN_TYPES[hints.bare(annotation)]


def _default(row: FieldDoc) -> str:
    if row.required:
        return "required"
    if row.default in (None, {}) or isinstance(row.default, Declared):
        return ""
    needs_unit = isinstance(row.default, float) and row.default and row.unit
    written = json.dumps(f"{row.default} {row.unit}" if needs_unit else row.default, ensure_ascii=False)
    return "`" + re.sub(r"\.0\b", "", written) + "`"


def _plain(text: str) -> str:
    return text.replace("*", r"\*").replace("|", r"\|")


if __name__ == "__main__":
    for name, text in files().items():
        Path(__file__).with_name(name).write_text(text, encoding="utf-8", newline="\n")
