"""The look of every figure: a blank sheet, axes in engineers' units, legends and labelled points."""

from __future__ import annotations

import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import Formatter, MaxNLocator

from sim.display import engineering, typeset
from sim.figures.points import PointLabel
from sim.figures.saving import render
from sim.figures.shapes import SMALL as SMALL
from sim.files import heading

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
"""Okabe and Ito's set, which colour-blind readers tell apart."""
INK = "#222222"
GREY = "#777777"
SHADE = "#f0f0f0"
PHASE = "#fdf4e3"
"""The shade of a phase of the cycle, such as a dwell."""
WIDTH = 6.7
"""Inches: the 170 mm between the margins of an A4 page."""
LINE = 1.2
"""The width of a curve, in points."""


class Sheet(Figure):
    """A figure whose text is drawn as written, so that `$` in a user's name starts no formula."""

    def draw(self, renderer: RendererBase) -> None:
        for text in self.findobj(Text):
            # The powers of ten on a logarithmic axis are formulas, and are still empty at the first drawing.
            if text.get_text() and not text.get_text().startswith(r"$\mathdefault{"):
                text.set_parse_math(False)
        super().draw(renderer)

    def _repr_png_(self) -> bytes:
        """A notebook shows a figure that pyplot has not made only if it has this method."""
        return render(self, dots_per_inch=110)


def new_figure(
    title: str = "", rows: int = 1, columns: int = 1, *, height: float | None = None, share_x: bool = True
) -> tuple[Figure, list[Axes]]:
    """A page-wide figure and its axes, row by row. `height` is in inches. Write symbols in Unicode."""
    figure = Sheet(figsize=(WIDTH, height or 1.9 + 1.6 * rows), layout="constrained")
    if title:
        figure.suptitle(textwrap.fill(title, 75), fontsize=11, color=INK)
    grid = figure.subplots(rows, columns, sharex="col" if share_x else False, squeeze=False)
    for axes in grid.flat:
        axes.set_prop_cycle(color=COLOURS)
        axes.spines[["top", "right"]].set_visible(False)
        axes.tick_params(labelsize=SMALL, length=3)
        axes.grid(color="#dddddd", linewidth=0.5)
        axes.set_axisbelow(True)
    return figure, list(grid.flat)


class _RoundTicks(MaxNLocator):
    """Ticks at values that are round in the unit shown."""

    def __init__(self, factor: float, degrees: bool) -> None:
        super().__init__("auto", steps=[1, 2, 5, 10])
        self.factor = factor
        self.degrees = degrees

    def tick_values(self, vmin: float, vmax: float) -> Any:
        low, high = sorted((vmin * self.factor, vmax * self.factor))
        if self.degrees and 150 < high - low < 800:
            step = 30 if high - low < 250 else 90
            return step * np.arange(low // step, high // step + 2) / self.factor
        return np.asarray(super().tick_values(low, high)) / self.factor

    def nonsingular(self, v0: float, v1: float) -> tuple[float, float]:
        """Draw a constant flat, without magnifying its rounding noise."""
        if abs(v1 - v0) < 1e-7 * abs(v0):
            return v0 - 0.05 * abs(v0), v0 + 0.05 * abs(v0)
        return super().nonsingular(v0, v1)


class _ShownValues(Formatter):
    def __init__(self, factor: float) -> None:
        self.factor = factor

    def __call__(self, x: float, pos: int | None = None) -> str:
        low, high = self.axis.get_view_interval() if self.axis else (0, 0)
        value = 0 if abs(x) < 1e-9 * abs(high - low) else x * self.factor
        return self.fix_minus(f"{value:.10g}")


def label_axis(axis: Axis, name: str, unit: str = "", shown: tuple[str, float] | None = None) -> None:
    """Name `axes.xaxis` or `axes.yaxis`, after plotting data in the SI `unit`; its ticks read as mm, rpm, kN.

    `shown` chooses the unit instead, as its label and its factor from SI: `("%", 100)`.
    """
    size = float(np.max(np.abs(axis.get_data_interval())))
    label, factor = shown or engineering(unit, size if np.isfinite(size) else 1.0)
    axis.set_label_text(heading(name, typeset(label)), fontsize=9.5, color=INK)
    axis.set_major_formatter(_ShownValues(factor))
    if axis.get_scale() == "linear":
        axis.set_major_locator(_RoundTicks(factor, degrees=unit == "rad" and factor > 1))


def add_legend(axes: Axes) -> None:
    """List what has a label above the axes, where it hides nothing. Call it again after adding more."""
    handles, labels = axes.get_legend_handles_labels()
    if labels:
        width = int(115 * axes.get_position().width)  # in characters
        lengths = [len(label) + 6 for label in labels]
        axes.legend(
            handles,
            labels,
            loc="lower left",
            bbox_to_anchor=(0, 1),
            ncols=len(labels) if sum(lengths) <= width else max(1, width // max(lengths)),
            fontsize=SMALL,
            frameon=False,
            borderaxespad=0.1,
            columnspacing=1.4,
            handlelength=1.6,
        )


def label_point(axes: Axes, x: float, y: float, text: str, *, below: bool = False, colour: Any = INK) -> None:
    """Put a dot at a point, with its text above or below it, or else wherever it covers no curve."""
    axes.plot(x, y, "o", markersize=3.5, color=colour, clip_on=False, zorder=4)
    text = typeset(text.replace("-", "−", 1) if text.startswith("-") else text)
    axes.add_artist(PointLabel(text, (x, y), below, colour, SMALL)).set_clip_on(False)
    axes.set_ymargin(0.25)
