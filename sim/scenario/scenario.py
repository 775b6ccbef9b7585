"""A scenario: one model with its parameters, how to run it, and the figures to compare it with."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from sim.engine.settings import RunSettings
from sim.errors import InputError
from sim.inputs import hints
from sim.inputs.binding import holds_formula
from sim.inputs.declared import in_scope, scope_of
from sim.inputs.fields import Declared, side_of, to_table
from sim.inputs.formulas.values import Quantity
from sim.inputs.toml import format_toml
from sim.mechanics.blueprint import blueprint
from sim.model import Mechanism, Model, finished, sides_of, to_stderr
from sim.results.result import Result
from sim.scenario import keys
from sim.scenario.layout import FORMAT, full_steps, home_of
from sim.scenario.references import Reference, add_checks


@dataclasses.dataclass(frozen=True)
class Scenario:
    """What a scenario file holds. It never changes; `with_values` gives a changed copy."""

    model: Model
    run_settings: Mapping[str, Any] = dataclasses.field(default_factory=dict)
    """The keys of `[run]` that were given. The others follow the model, and its parameters as they change."""
    title: str = ""
    references: Mapping[str, Reference] = dataclasses.field(default_factory=dict)
    warnings: tuple[str, ...] = dataclasses.field(default=(), compare=False)
    """What its file left in doubt."""

    @cached_property
    def settings(self) -> RunSettings:
        """The run settings with the model's defaults filled in."""
        try:
            return self.model.settings(**self.run_settings)
        except InputError as error:
            raise error.within("run" if error.key in keys.attributes_of(RunSettings) else "") from None

    def run(self) -> Result:
        """Simulate. A run that cannot finish raises `SimulationError`, whose `result` is what it had."""
        return finished(self.simulate(notify=to_stderr))

    def simulate(self, **options: Any) -> Result:
        """As `Model.simulate`, with the same options: the result's `status` says whether the run finished."""
        result = self.model.simulate(self.settings, **options)
        result.title = self.title
        result.warnings[:0] = self.warnings
        if result.scenario:
            result.scenario = self._framed(result.scenario)
        if result.status == "finished":
            add_checks(result, self.references, self.settings.signals is None)
        return result

    def to_toml(self) -> str:
        """The text of a scenario file, with every default filled in and every value exact."""
        return self._framed(format_toml(self.model.scenario_table(self.settings)))

    def _framed(self, body: str) -> str:
        head = format_toml({"format": FORMAT, "title": self.title} if self.title else {"format": FORMAT})
        tables = {label: to_table(reference) for label, reference in self.references.items()}
        return head + body + (f"\n{format_toml({'reference': tables})}" if tables else "")

    def with_values(self, values: Mapping[str, Any]) -> Scenario:
        """A checked copy with other values, as SI numbers or as texts with units, by key as in `--set`."""
        model_changes: dict[keys.Steps, Any] = {}
        run_changes: dict[keys.Steps, Any] = {}
        home = home_of(type(self.model))
        for key, value in values.items():
            in_run, steps = self._locate(key)
            (run_changes if in_run else model_changes)[steps] = value
        model = keys.changed(self.model, model_changes, ".".join(home)) if model_changes else self.model
        given = keys.changed(self.run_settings, run_changes, "run") if run_changes else self.run_settings
        references = self.references
        if self._references_follow:
            scope = scope_of(model)
            references = {label: in_scope(each, scope) for label, each in references.items()}
        scenario = Scenario(model, given, self.title, references)
        if run_changes:
            _ = scenario.settings  # refuse a bad setting now, and not when it is run
        return scenario

    @cached_property
    def _references_follow(self) -> bool:
        return holds_formula(self.references.values())

    def value(self, key: str) -> Any:
        """The value that a key has, in SI; None for an option that is not in use."""
        value = self._held(key)
        return float(value) if isinstance(value, Quantity) else value

    def _held(self, key: str) -> Any:
        in_run, steps = self._locate(key)
        return keys.get(self.settings if in_run else self.model, steps, "run" if in_run else "")

    def unit(self, key: str) -> str:
        """The SI unit of a key's value; "" for a pure number or a word."""
        value = self._held(key)
        if isinstance(value, Quantity):
            return value.unit
        in_run, steps = self._locate(key)
        node: Any = self.settings if in_run else self.model
        annotation, owner = Any, node
        for step in steps:
            if isinstance(node, Declared):
                annotation, owner = hints.fields_of(type(node))[step][1].rebuild_annotation(), node
            else:
                annotation = hints.item_type(annotation, step if isinstance(node, Mapping) else int(step))
            node = keys.get(node, (step,))
        unit = hints.unit_in(annotation)
        if unit is None:
            return ""
        side = side_of(value)
        if side is None and len(unit.sides) > 1 and isinstance(self.model, Mechanism):
            side = sides_of(blueprint(self.model)).get(steps[1])
        return unit.on(side or "linear", getattr(owner, "exponent", None))

    @cached_property
    def _located(self) -> dict[str, tuple[bool, keys.Steps]]:
        """The answers of `_locate`, which a study asks about the same keys for every case."""
        return {}

    def _locate(self, key: str) -> tuple[bool, keys.Steps]:
        """Whether a key is a run setting, and its steps within the settings or the model."""
        if key not in self._located:
            model = type(self.model)
            steps = full_steps(key, model, vars(self.model))
            if steps[0] in ("title", "reference"):
                raise InputError("is neither a parameter nor a run setting", key)
            self._located[key] = (True, steps[1:]) if steps[0] == "run" else (False, steps[len(home_of(model)) :])
        return self._located[key]
