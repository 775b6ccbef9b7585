"""A sweep in brief: as the JSON document of `--json`, and as tables for the console."""

from __future__ import annotations

from collections import Counter
from typing import Any

import numpy as np

from sim.inputs.display import show
from sim.results.readout import Readout, show_value, words
from sim.studies.sweep.table import CSV_NAME, Sweep

_LISTED_FAILURES = 100
_PRINTED_FAILURES = 5
_PRINTED_RESULTS = 30


def sweep_document(sweep: Sweep) -> dict[str, Any]:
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
        "varied": {name: _digest(sweep, name) for name in sweep.varied},
        "results": {name: _digest(sweep, name) for name in sweep.results},
        "failures": [
            {"case": case, "status": statuses[case], "message": messages[case]}
            for case in unfinished[:_LISTED_FAILURES].tolist()
        ],
        "solver": {"seconds": sweep.seconds},
    }


def _digest(sweep: Sweep, name: str) -> dict[str, Any]:
    """How often each word comes, or a number's extremes with the first cases that have them."""
    values, unit = sweep[name], sweep.units[name]
    if values.dtype == object:
        return {"unit": unit, "counts": dict(Counter(filter(None, values)).most_common())}
    if np.isnan(values).all():
        return {"unit": unit} | dict.fromkeys(("min", "max", "case_of_min", "case_of_max"))
    low, high = int(np.nanargmin(values)), int(np.nanargmax(values))
    return {"unit": unit, "min": values[low], "max": values[high], "case_of_min": low, "case_of_max": high}


def count_line(sweep: Sweep) -> str:
    counts = ", ".join(f"{count:,} {status}" for status, count in sweep.counts.items() if count)
    return f"{len(sweep):,} case{'s' * (len(sweep) > 1)} over {', '.join(sweep.varied)}: {counts}"


def sweep_readouts(sweep: Sweep, document: dict[str, Any]) -> list[Readout]:
    varied = {name: sweep[name] for name in sweep.varied}

    def where(case: int) -> str:
        return ", ".join(_shown(values[case], sweep.units[name]) for name, values in varied.items())

    numbers, tallies = [], []
    for name, digest in document["results"].items():
        if "counts" in digest:
            rows = [(word, f"{count:,}") for word, count in digest["counts"].items()]
            tallies.append(_shortened(Readout(words(name).capitalize(), ("Kind", "Cases"), "<>", rows), 8))
        elif digest["min"] is not None:
            low, high = (show(digest[end], digest["unit"]) for end in ("min", "max"))
            places = ("", "") if low == high else (where(digest["case_of_min"]), where(digest["case_of_max"]))
            numbers.append((words(name), low, places[0], high, places[1]))
    numbers.sort(key=lambda row: (not row[2], row[0].count(".") > 2))  # last what is constant, then points
    failures = [(str(each["case"]), where(each["case"]), each["message"]) for each in document["failures"]]
    title = f"Results, with the {', '.join(map(words, varied))} at which they occur"
    return [
        _shortened(
            Readout(title, ("Result", "Least", "At", "Greatest", "At"), "<><><", numbers), _PRINTED_RESULTS
        ),
        *tallies,
        _shortened(Readout("Not finished", ("Case", "At", "Reason"), "><<", failures), _PRINTED_FAILURES),
    ]


def _shown(value: Any, unit: str) -> str:
    return value if isinstance(value, str) else show(value, unit) if unit else show_value(float(value), "")


def _shortened(readout: Readout, most: int) -> Readout:
    if len(readout.rows) <= most:
        return readout
    return readout._replace(
        title=f"{readout.title} (the first {most}; {CSV_NAME} has all)", rows=readout.rows[:most]
    )
