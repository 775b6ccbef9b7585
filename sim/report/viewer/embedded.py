"""The viewer as a page of its own with all its data, for a frame within the report."""

from __future__ import annotations

from sim.errors import InputError
from sim.report.viewer.assets import VIEWER_SCRIPTS, bokeh_script, joined_script, render
from sim.report.viewer.curves import first_signals, has_motion, named_spans, over_time
from sim.report.viewer.frames import Animator
from sim.results.result import Result
from sim.scenario.loading import scenario_of

_ROOM = 580 + 220j
_POINTS = (8000, 4000, 2000)  # before, within and after the last cycle; zooming can fetch no more


def embedded_viewer(result: Result) -> tuple[str, list[str]]:
    """The page and the scripts in it. A run that stopped at its start has neither."""
    if not has_motion(result):
        return "", []
    try:
        scenario = scenario_of(result)
    except InputError:  # its model is not installed here
        scenario = None
    signals, spans = first_signals(scenario.model if scenario else None, result), named_spans(result)
    points = _POINTS if spans["cycle"] != spans["whole"] else (2, sum(_POINTS), 2)
    data = {
        "spans": spans,
        "curves": over_time(result, signals, spans["cycle"], None, 0.0, points),
        "frames": Animator().frames(scenario, result, spans["cycle"], signals, _ROOM),
    }
    scripts = [bokeh_script(), joined_script([*VIEWER_SCRIPTS, "report/viewer/embedded.js"])]
    return render("report/viewer/embedded.html", data=data, scripts=scripts), scripts
