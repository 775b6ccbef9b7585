"""The spectra of some signals, as curves for plots.js."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from sim.display import show, show_number, typeset
from sim.errors import InputError
from sim.figures.series import Span, thinned
from sim.report.viewer.curves import Curve, panels, shares
from sim.results.result import Floats, Result
from sim.results.spectrum import Spectrum, spectrum

SPECTRUM = "(spectrum)"
"""Its name among the choices for the x axis."""
_LINES_IN_VIEW = 30  # the largest of each signal, until the user zooms
_LEAST_IN_VIEW = 8  # waves in a cycle, or in the span
_MOST_POINTS = 20_000


def spectra(
    result: Result, signals: Sequence[str], span: Span, pinned: Result | None, pinned_span: Span
) -> dict[str, Any]:
    """Amplitudes over the order of the cycle; or over the frequency, if `span` holds no whole cycle."""
    axis: dict[str, Any] = {"signal": SPECTRUM, "label": "", "factor": 1.0}
    try:
        found = {name: spectrum(result, name, span) for name in signals}
    except InputError as error:
        return {"axis": axis, "panels": [], "notes": [f"No spectrum: {error}."]}
    first, earlier = found[signals[0]], {}
    for name in signals:
        with suppress(InputError):
            before = spectrum(pinned, name, pinned_span) if pinned and shares(result, pinned, name) else None
            if before and bool(before.cycles) == bool(first.cycles):
                earlier[name] = _curve(before)

    start, end = min(each.span[0] for each in found.values()), first.span[1]
    ends = [1.15 * _places(each)[line] for each in found.values() for line in each.largest(_LINES_IN_VIEW)]
    axis["range"] = (0, max([*ends, _LEAST_IN_VIEW / (1 if first.cycles else end - start)]))
    axis["label"] = "Order, in waves per cycle" if first.cycles else "Frequency (Hz)"
    warnings = dict.fromkeys(warning for each in found.values() for warning in each.warnings)
    return {
        "axis": axis,
        "panels": panels(result, {name: _curve(each) for name, each in found.items()}, earlier),
        "notes": [f"Amplitudes from {show(start, 's')} to {show(end, 's')}.", *warnings],
    }


def _places(found: Spectrum) -> Floats:
    return found.frequency if found.order is None else found.order


def _curve(found: Spectrum) -> Curve:
    """A windowed spectrum is a curve. Any other is a row of upright lines."""
    x, y, reading = _places(found), found.amplitude, ""
    for line in found.largest(1):
        order = f"order {show_number(x[line])}, " if found.cycles else ""
        reading = f"largest: {typeset(show(y[line], found.unit))} at {order}{show(found.frequency[line], 'Hz')}"
    if not found.windowed:
        x, y = np.repeat(x, 3), np.outer(y, [0, 1, 0]).ravel()
    return Curve(*thinned(x, y, _MOST_POINTS), reading)
