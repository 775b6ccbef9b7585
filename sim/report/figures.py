"""All the figures of a result."""

from __future__ import annotations

from collections.abc import Iterator

from matplotlib.figure import Figure

from sim.drawing.still import mechanism_figures
from sim.drawing.waves import wave_figures
from sim.figures.chambers import pressure_volume_figures
from sim.figures.standard import standard_figures
from sim.report.source import model_of
from sim.results.result import Result


def all_figures(result: Result) -> Iterator[tuple[str, Figure]]:
    """By file stem, the mechanism and its model's figures; the standard ones for a partial or unknown run."""
    model = model_of(result, all_signals=True)
    if model is not None:
        yield from mechanism_figures(model, result)
    if model is not None and result.status == "finished":
        yield from model.figures(result)
        yield from wave_figures(model.build(), result)
    else:
        yield from standard_figures(result)
    yield from pressure_volume_figures(result)
