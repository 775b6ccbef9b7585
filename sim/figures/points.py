"""A labelled point on a plot. Its text finds room clear of the curves when the figure is drawn."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import RendererBase
from matplotlib.lines import Line2D
from matplotlib.text import Annotation

from sim.figures.labels import place_labels
from sim.figures.shapes import Label, Look, Shape

_MARKER = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j, 1 + 1j, np.nan]) / 2


class PointLabel(Annotation):
    """Text that stands above or below its point if it can, and else further off, on a leader line."""

    def __init__(self, text: str, point: tuple[float, float], below: bool, colour: Any, size: float) -> None:
        super().__init__(
            text,
            point,
            xytext=(0, 0),
            textcoords="offset points",
            arrowprops={"arrowstyle": "-", "color": colour, "linewidth": 0.5, "shrinkA": 0, "shrinkB": 2},
            ha="center",
            va="center",
            fontsize=size,
            color=colour,
            in_layout=False,
            zorder=5,
        )
        self.side = -1j if below else 1j

    def draw(self, renderer: RendererBase) -> None:
        """Only now are the axes' size and limits known. The first label of each axes places them all."""
        if isinstance(self.axes, Axes):
            own = [text for text in self.axes.texts if isinstance(text, PointLabel)]
            if self is own[0]:
                _place(self.axes, own)
        super().draw(renderer)


def _place(axes: Axes, texts: list[PointLabel]) -> None:
    def in_points(pixels: Any) -> Any:
        return (np.reshape(pixels, (-1, 2)) - axes.bbox.p0) @ np.array([1, 1j]) * 72 / axes.figure.dpi

    def inked(line: Line2D) -> Shape:
        points = in_points(line.get_transform().transform(line.get_xydata()))
        only_markers = line.get_linestyle() == "None"
        return Shape((points[:, None] + line.get_markersize() * _MARKER).ravel() if only_markers else points, Look(""))

    dots = {tuple(text.xy) for text in texts}
    curves = [inked(line) for line in axes.lines if set(map(tuple, np.array(line.get_xydata())[:2])) - dots]
    labels = [
        Label(text.get_text(), in_points(axes.transData.transform(text.xy))[0], loose=True, side=text.side)
        for text in texts
    ]
    places = place_labels(curves, labels, [0], in_points(axes.bbox.p1)[0])
    for text, (offset, leader) in zip(texts, places, strict=True):
        text.set_position((offset.real, offset.imag))
        if text.arrow_patch:
            text.arrow_patch.set_visible(bool(leader))
