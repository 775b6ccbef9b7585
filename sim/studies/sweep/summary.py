"""A sweep in brief: as the JSON document of `--json`, and as tables for the console."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np

from sim.display import show
from sim.results.readout import Readout, show_value, words
from sim.scenario.catalogue import MECHANISM
from sim.scenario.references import STATISTICS
from sim.studies.sweep.table import CSV_NAME, SweepTable

_LISTED_FAILURES = 100
_PRINTED_FAILURES = 5
_PRINTED_RESULTS = 30
_PRINTED_WORDS = 8
_RANKS = ("peak", "max", "min", "rms", "mean", "final")
_QUANTITIES = ("torque", "force", "position", "angle", "velocity", "speed")


def sweep_document(sweep: SweepTable) -> dict[str, Any]:
    statuses, messages = sweep["status"], sweep["message"]
    unfinished = np.flatnonzero(statuses != "finished")
    warned = np.count_nonzero(messages != "") - len(unfinished)
    notes = [f"{len(unfinished):,} of {len(sweep):,} cases did not finish."] if len(unfinished) else []
    notes += [f"{warned:,} of {len(sweep):,} cases finished with a warning."] if warned else []
    return {
        "model": sweep.model,
        "title": sweep.title,
        "status": "finished" if sweep.counts["finished"] else "failed",
        "message": " ".join([*notes, f"See the last column of {CSV_NAME}."]) if notes else "",
        "cases": len(sweep),
        **sweep.counts,
        "varied": {name: _column_summary(sweep, name) for name in sweep.varied},
        "results": {name: _column_summary(sweep, name) for name in sweep.results},
        "failures": [
            {"case": case, "status": statuses[case], "message": messages[case]}
            for case in unfinished[:_LISTED_FAILURES].tolist()
        ],
        "solver": {"seconds": sweep.seconds},
    }


def _column_summary(sweep: SweepTable, name: str) -> dict[str, Any]:
    """How often each word comes, or a number's extremes with the first cases that have them."""
    values, unit = sweep[name], sweep.units[name]
    if values.dtype == object:
        return {"unit": unit, "counts": dict(Counter(filter(None, values)).most_common())}
    if np.isnan(values).all():
        return {"unit": unit} | dict.fromkeys(("min", "max", "case_of_min", "case_of_max"))
    low, high = int(np.nanargmin(values)), int(np.nanargmax(values))
    return {"unit": unit, "min": values[low], "max": values[high], "case_of_min": low, "case_of_max": high}


def chosen_results(sweep: SweepTable, most: int) -> list[str]:
    """The columns of numbers that tell most, where there is room for so many.

    Rounding noise is left out. First come those that change and repeat no other, and of these the
    statistics that were asked for beside a model's metrics. Loads and maxima lead the rest.
    """
    sizes, changes = {}, {}
    for name in sweep.results:
        values = sweep[name]
        if values.dtype != object and (values := values[np.isfinite(values)]).size:
            sizes[name] = abs(values).max()
            changes[name] = hash(values.tobytes()) if np.ptp(values) > 1e-6 * sizes[name] else None
    originals = {change: name for name, change in reversed(changes.items()) if change}

    def is_noise(name: str) -> bool:
        signal, _, statistic = name.rpartition(".")
        peak = max(sizes.get(f"{signal}.{each}", 0.0) for each in STATISTICS)
        return statistic in STATISTICS and 0 < sizes[name] < 1e-9 * peak + 1e-12

    def rank(name: str) -> tuple[int, ...]:
        repeats = originals.get(changes[name] or 0) != name
        *owner, quantity, statistic = f".{name}".split(".")
        if statistic not in _RANKS:
            return repeats, sweep.model != MECHANISM
        kind = _QUANTITIES.index(quantity) if quantity in _QUANTITIES else len(_QUANTITIES)
        aside = len(owner) > 2 or owner[-1] == "ground"  # a point, or the load on the frame
        return repeats, False, aside, kind == len(_QUANTITIES), _RANKS.index(statistic), kind

    chosen = sorted((name for name in sizes if not is_noise(name)), key=rank)[:most]
    return [name for name in sizes if name in chosen]


def count_line(sweep: SweepTable) -> str:
    counts = ", ".join(f"{count:,} {status}" for status, count in sweep.counts.items() if count)
    return f"{len(sweep):,} case{'s' * (len(sweep) > 1)} over {', '.join(sweep.varied)}: {counts}"


def sweep_readouts(sweep: SweepTable, document: dict[str, Any]) -> list[Readout]:
    varied = {name: sweep[name] for name in sweep.varied}

    def where(case: int) -> str:
        return ", ".join(_shown(values[case], sweep.units[name]) for name, values in varied.items())

    def extremes(name: str) -> tuple[str, ...]:
        digest = document["results"][name]
        low, high = (show(digest[end], digest["unit"]) for end in ("min", "max"))
        if low == high:
            return words(name), low, "", high, ""
        return words(name), low, where(digest["case_of_min"]), high, where(digest["case_of_max"])

    numbers = list(map(extremes, chosen_results(sweep, _PRINTED_RESULTS)))
    counted = {name: each["counts"] for name, each in document["results"].items() if "counts" in each}
    title = f"Results, with the {', '.join(map(words, varied))} at which they occur"
    headings = ("Result", "Least", "At", "Greatest", "At")
    readouts = [_part(Readout(title, headings, "<><><", numbers), len(sweep.results) - len(counted))]
    for name, counts in counted.items():
        rows = [(word, f"{count:,}") for word, count in counts.items()][:_PRINTED_WORDS]
        readouts.append(_part(Readout(words(name).capitalize(), ("Kind", "Cases"), "<>", rows), len(counts)))
    first = document["failures"][:_PRINTED_FAILURES]
    failures = [(str(each["case"]), where(each["case"]), each["message"]) for each in first]
    unfinished = len(sweep) - sweep.counts["finished"]
    return [*readouts, _part(Readout("Not finished", ("Case", "At", "Reason"), "><<", failures), unfinished)]


def _shown(value: Any, unit: str) -> str:
    return value if isinstance(value, str) else show(value, unit) if unit else show_value(float(value), "")


def _part(readout: Readout, whole: int) -> Readout:
    """Say so in the title, if a table has fewer rows than the whole."""
    note = f" ({len(readout.rows)} of {whole:,}; {CSV_NAME} has all)" if len(readout.rows) < whole else ""
    return readout._replace(title=readout.title + note)
