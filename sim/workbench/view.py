"""What the user has chosen to look at, and the curves and the span of the animation that follow from it."""

from __future__ import annotations

from typing import Any, Literal

import numpy as np
from pydantic import BaseModel, FiniteFloat

from sim.figures.series import Span
from sim.model import Model
from sim.report.viewer import curves
from sim.results.result import Result
from sim.workbench.spectra import SPECTRUM, spectra

_POINTS = (300, 2000, 300)  # before, within and after the span in view; the outer ones show while it moves
_MOST_CYCLES = 2.5  # that the animation plays of a zoomed span; of a longer one it plays one


class View(BaseModel):
    """It outlives the runs, so it may name signals and times that the latest lacks."""

    signals: list[str] = []
    x: str = curves.TIME
    span: Literal["whole", "measured", "cycle"] = "whole"
    zoom: tuple[FiniteFloat, FiniteFloat] | None = None
    at: FiniteFloat | None = None
    """A time that the animation is to cover."""

    def shown_signals(self, model: Model, result: Result) -> list[str]:
        return [name for name in self.signals if name in result.signals] or curves.first_signals(model, result)

    def shown_span(self, result: Result) -> Span:
        spans = curves.named_spans(result)
        start, end = self.zoom or spans[self.span]
        start, end = max(start, spans["whole"][0]), min(end, spans["whole"][1])
        return (start, end) if start < end else spans[self.span]

    def curves(self, model: Model, result: Result, pinned: Result | None) -> dict[str, Any]:
        signals, span = self.shown_signals(model, result), self.shown_span(result)
        pinned_span = self.shown_span(pinned or result)
        if self.x == SPECTRUM:
            drawn = spectra(result, signals, span, pinned, pinned_span)
        elif self.x in result.signals:
            drawn = curves.over_signal(result, signals, self.x, span, pinned, pinned_span)
        else:
            now, then = (curves.named_spans(run)["cycle"][0] for run in (result, pinned or result))
            shift = round(now - then, 12) if self.span == "cycle" else 0.0
            drawn = curves.over_time(result, signals, span, pinned, shift, _POINTS)
        return drawn | {"signals": signals}

    def film_span(self, result: Result) -> Span:
        """The last cycle, or the one that was clicked on; or all that the plots show, if that is not much more."""
        last, (start, end) = curves.named_spans(result)["cycle"], self.shown_span(result)
        if self.zoom is None and self.at is None:
            return last
        period = last[1] - last[0]
        if end - start <= _MOST_CYCLES * period:
            return start, end
        at = end - period if self.at is None else float(np.clip(self.at, start, end))
        first = float(np.clip(last[0] + period * np.floor((at - last[0]) / period), start, end - period))
        return first, first + period
