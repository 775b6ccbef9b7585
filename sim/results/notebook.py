"""A result as a notebook shows it."""

from __future__ import annotations

from html import escape

from sim.display import show, titled
from sim.results import readout
from sim.results.readout import Readout
from sim.results.record import RunRecord

_MOST_OPEN_ROWS = 40


def result_html(result: RunRecord) -> str:
    """Its metrics, checks and warnings. The signals are folded away, unless they are few and all that there is."""
    problems = [] if result.status == "finished" else [f"The run did not finish: {result.message or result.status}"]
    problems += [f"Warning: {warning}" for warning in result.warnings]
    findings = [readout.metrics_readout(result), *readout.checks_readouts(result.checks)]
    unfolded = not result.metrics and len(result.signals) <= _MOST_OPEN_ROWS
    return "\n".join(
        [
            f"<h4>{escape(result.title or titled(result.model))}</h4>",
            *(f"<p><strong>{escape(problem)}</strong></p>" for problem in problems),
            *(_section(each, unfolded=True) for each in findings if each.rows),
            *([_section(_signals_readout(result), unfolded)] if result.signals else []),
            f"<p>{escape(readout.balance_line(result))}</p>",
        ]
    )


def _signals_readout(result: RunRecord) -> Readout:
    rows = [
        (name, *(show(value, each.unit) for value in (each.min, each.max, each.mean, each.rms, each.final)))
        for name, each in result.signals.items()
    ]
    headings = ("Signal", "Min", "Max", "Mean", "RMS", "Final")
    return Readout(f"Signals, {readout.window_text(result)}", headings, "<>>>>>", rows)


def _section(table: Readout, unfolded: bool) -> str:
    title, headings, align, rows, _ = table.trimmed()
    styles = [f'style="text-align:{"right" if side == ">" else "left"}"' for side in align]
    body = ""
    for tag, row in [("th", headings), *(("td", row) for row in rows)]:
        cells = (f"<{tag} {style}>{escape(cell)}</{tag}>" for cell, style in zip(row, styles, strict=True))
        body += f"<tr>{''.join(cells)}</tr>"
    return f"<details{' open' * unfolded}><summary>{escape(title)}</summary><table>{body}</table></details>"
