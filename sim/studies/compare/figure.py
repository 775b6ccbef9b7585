"""The figure of a comparison: the two curves, and their difference below."""

from __future__ import annotations

from pathlib import Path

from matplotlib.figure import Figure

from sim.display import show, titled
from sim.figures.series import thinned
from sim.figures.style import COLOURS, GREY, add_legend, label_axis, new_figure
from sim.studies.compare.curves import Overlay

MOST_DOTS = 300
"""Up to this many frames are drawn one by one, so that a sparse file looks sparse."""


def overlay_figure(overlay: Overlay, source: str) -> Figure:
    figure, (curves, gaps) = new_figure(f"{titled(overlay.signal)} beside {Path(source).name}", rows=2)
    figure.axes[0].get_gridspec().set_height_ratios([2, 1])  # type: ignore[union-attr]
    unit, time = overlay.unit, overlay.frames.time
    marker = "o" if len(time) <= MOST_DOTS else ""
    curves.plot(*thinned(*overlay.simulated), label=f"simulated, peak {show(overlay.simulated.peak, unit)}")
    curves.plot(
        *thinned(*overlay.measured),
        linestyle=":" if marker else "--",
        linewidth=0.9,
        marker=marker,
        markersize=2.5,
        label=f"file: {overlay.column[:40]}, peak {show(overlay.measured.peak, unit)}",
    )
    gaps.axhline(0, color=GREY, linewidth=0.6)
    gaps.plot(
        *thinned(time, overlay.differences),
        color=COLOURS[2],
        marker=marker,
        markersize=2.5,
        label=f"simulated minus file, RMS {show(overlay.rms_difference, unit)}",
    )
    gaps.set_xlim(time[0], time[-1])
    label_axis(curves.yaxis, titled(overlay.signal), unit)
    label_axis(gaps.yaxis, "Difference", unit)
    label_axis(gaps.xaxis, "Time", "s")
    add_legend(curves)
    add_legend(gaps)
    figure.align_ylabels()
    return figure
