"""A result as tables of text in engineers' units, the same on the console and in the report."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

from sim.display import show, show_number
from sim.results.record import Check, RunRecord

VERDICTS = {True: "agrees", False: "DIFFERS", None: ""}


class Readout(NamedTuple):
    """A table ready to show. `align` has "<" for each column of words, and ">" for each of numbers.

    `notes` are sentences to put under it.
    """

    title: str
    headings: Sequence[str]
    align: str
    rows: Sequence[Sequence[str]]
    notes: Sequence[str] = ()

    def trimmed(self) -> Readout:
        """Without the columns that are empty."""
        used = [index for index in range(len(self.headings)) if any(row[index] for row in self.rows)]
        headings, align, *rows = ([row[i] for i in used] for row in (self.headings, self.align, *self.rows))
        return Readout(self.title, headings, "".join(align), rows, self.notes)


def words(name: str) -> str:
    """A key such as `impact_speed` as it is read."""
    return name.replace("_", " ")


def show_value(value: float | str, unit: str, digits: int = 4) -> str:
    """A word as it is, a count in full, and any other number in its unit."""
    if isinstance(value, str):
        return value
    if not unit and float(value).is_integer() and abs(value) < 1e12:
        return f"{value:.0f}"
    if unit == "Hz" and 0 < value < 1e3:  # machines are rated by the minute
        return f"{show(value, unit, digits)} ({show_number(60 * value, digits)} a minute)"
    return show(value, unit, digits)


def metrics_readout(result: RunRecord) -> Readout:
    units = result.metric_units
    rows = [(words(name), show_value(value, units.get(name, ""))) for name, value in result.metrics.items()]
    return Readout(f"Results, {window_text(result)}", ("Metric", "Value"), "<<", rows)


def window_text(result: RunRecord) -> str:
    return f"from {result.window[0]:.6g} to {result.window[1]:.6g} s"


def checks_readouts(checks: Sequence[Check]) -> list[Readout]:
    """The simulation beside the formulas, then beside the reference figures."""
    kinds = {
        "formula": ("formulas", "Formula", "Basis"),
        "reference": ("reference figures", "Reference", "Source"),
    }
    return [
        Readout(
            f"Beside the {plural}",
            ("Quantity", "Simulated", expected, "Difference", "Verdict", remark),
            "<>>><<",
            [_check_row(check) for check in checks if check.kind == kind],
        )
        for kind, (plural, expected, remark) in kinds.items()
    ]


def _check_row(check: Check) -> tuple[str, ...]:
    name, simulated = words(check.name), show(check.simulated, check.unit)
    remark = "; ".join(filter(None, (check.formula, check.note)))
    if math.isnan(check.expected):
        return name, simulated, "", "", "does not apply", remark
    difference = percent(check.relative_error) if check.expected else show(check.simulated, check.unit, 2)
    verdict = "guide only" if check.kind == "formula" and check.tolerance is None else VERDICTS[check.passed]
    return name, simulated, show(check.expected, check.unit), difference, verdict, remark


def percent(share: float) -> str:
    if math.isnan(share):
        return ""
    share = share if abs(share) > 1e-13 else 0.0  # rounding alone
    return f"{'+' if share > 0 else ''}{show_number(100 * share, 2 if abs(share) < 0.1 else 3)} %"


def energy_readout(result: RunRecord) -> Readout:
    energy = result.energy
    rows = [
        *((f"put in by {name}", work) for name, work in energy.inputs.items()),
        ("stored, kinetic and potential", energy.stored),
        *((f"lost in {name}", loss) for name, loss in energy.losses.items()),
        ("residual", energy.residual),
    ]
    shown = [(name, show(value, "J")) for name, value in rows]
    return Readout("Energy ledger of the whole run", ("Item", "Energy"), "<>", shown)


def balance_line(result: RunRecord) -> str:
    energy = result.energy
    return (
        f"Energy: {show(energy.input, 'J')} put in, {show(energy.stored, 'J')} stored, "
        f"{show(energy.dissipated, 'J')} lost, residual {show(energy.residual, 'J', 2)}."
    )


def effort_line(result: RunRecord) -> str:
    solver = result.solver
    return f"Solved in {show(solver.seconds, 's', 2)}: {solver.steps} steps, {solver.events} events."
