"""Reference figures: published or measured values that a scenario carries, to be set beside each run."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from sim.errors import InputError
from sim.inputs.binding import is_formula, source_of
from sim.inputs.fields import Declared, Formula, Number, field, parse
from sim.inputs.formulas.values import Bound, Scope, in_units
from sim.inputs.quantities import to_si
from sim.inputs.validation import join_key, unknown
from sim.model.metrics import STATISTICS, Figures
from sim.results.result import Check, Metric, Result


class Reference(Declared):
    """A figure from a publication, a test or another program."""

    value: str | float = field(help="The figure with its unit, or a formula of parameters and results")
    of: str | None = field(None, "A metric, or a signal's .min, .max, .mean, .rms, .final or .peak; else the label")
    tolerance: Number | None = field(None, "The relative difference that still counts as agreement", gt=0)
    source: str | None = field(None, "Where the figure comes from")

    def check(self, label: str, result: Result) -> Check:
        """The run beside this figure. Only a run tells the metrics and their units, so mistakes show here."""
        key = join_key("reference", label)
        try:
            simulated, unit = measure(result, self.of or label)
            if isinstance(simulated, str):
                raise InputError(f'"{self.of or label}" is a word, and only numbers can be compared')
            expected = self._expected(result, unit)
        except InputError as error:
            raise InputError(error.problem, key) from None
        formula = str(self.value)[1:].strip() if is_formula(self.value) else ""
        return Check(label, simulated, expected, unit, formula, self.tolerance, self.source or "", "reference")

    def formula(self) -> Formula | None:
        source = source_of(self)
        return Formula.of(Bound(str(self.value), (source and source.scope) or {})) if is_formula(self.value) else None

    def _expected(self, result: Result, unit: str) -> float:
        if formula := self.formula():
            return float(in_units(formula.evaluate(Figures.of(result)), formula.tree, [unit])[0])
        return to_si(str(self.value), unit)


def measure(result: Result, name: str) -> Metric:
    """A metric such as `stroke`, or a signal's statistic such as `striker.velocity.max`, with its unit."""
    if name in result.metrics:
        return Metric(result.metrics[name], result.metric_units.get(name, ""))
    signal, _, statistic = name.rpartition(".")
    if signal in result.signals and statistic in STATISTICS:
        return Metric(getattr(result.signals[signal], statistic), result.signals[signal].unit)
    if name in result.signals:
        raise InputError(f'"{name}" is a signal; add one of .{", .".join(STATISTICS)}')
    statistic = statistic if statistic in STATISTICS else "max"
    known = [*result.metrics, *(f"{signal}.{statistic}" for signal in result.signals)]
    raise InputError(unknown(name, known, f'metric "{name}"'))


def add_checks(result: Result, references: Mapping[str, Reference], all_signals: bool = True) -> None:
    """Set a run beside its reference figures. One that cannot be used warns, unless signals were left out."""
    for label, reference in references.items():
        try:
            result.checks.append(reference.check(label, result))
        except InputError as error:
            note = error.problem if all_signals else f"run.signals may have left out what this needs: {error.problem}"
            result.checks.append(Check(label, math.nan, math.nan, note=note, kind="reference"))
            result.warnings += [str(error)] if all_signals else []


def reference_tables(table: Mapping[str, Any], prefix: str = "") -> dict[str, Mapping[str, Any]]:
    """The `[reference]` table, its short forms written out: `stroke = "29 mm"`, `rock.force.max = ...`."""
    tables: dict[str, Mapping[str, Any]] = {}
    for key, entry in table.items():
        label = join_key(prefix, key)
        if not isinstance(entry, Mapping):
            tables[label] = {"value": entry}
        elif entry and all(isinstance(item, Mapping) or name in STATISTICS for name, item in entry.items()):
            tables |= reference_tables(entry, label)
        else:
            tables[label] = entry
    return tables


def read_references(table: Mapping[str, Any], scope: Scope | None = None) -> dict[str, Reference]:
    references = {}
    for label, entry in reference_tables(table).items():
        key = join_key("reference", label)
        references[label] = parse(Reference, entry, prefix=key, scope=scope)
        try:
            references[label].formula()
        except InputError as error:
            raise error.within(key) from None
    return references
