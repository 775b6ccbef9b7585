"""A sketch on a matplotlib axes, one frame at a time."""

from __future__ import annotations

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.path import Path
from matplotlib.text import Annotation

from sim.figures.labels import Placed, legible, place_labels
from sim.figures.saving import drawing
from sim.figures.shapes import Label, Look, Shape, Sketch, bounds, in_frame, moved, strokes
from sim.figures.style import INK, SMALL

DASHES = (4.0, 2.5)
NOTE = "#555555"
MARGIN = 22.0
"""Points round the drawing, for its labels."""
_LEADER = Look(NOTE, width=0.5)
_DOT = 0.9 * np.exp(2j * np.pi * np.arange(8) / 8)
_LABELLED_FRAMES = 24  # of a film, in which the labels look for room


def proportions(sketch: Sketch, frames: slice) -> float:
    """Width over height."""
    low, high = bounds(sketch, frames)
    return (high - low).real / (high - low).imag


def find_room(
    shapes: list[Shape], labels: list[Label], frames: range, origin: complex, scale: float, room: complex
) -> list[Placed]:
    """Where the labels go, when the drawing has its 0 at `origin` in a `room` of so many points."""
    some = frames[:: -(-len(frames) // _LABELLED_FRAMES)]
    return place_labels(moved(shapes, origin, scale), moved(labels, origin, scale), some, room)


def leader_lines(labels: list[Label], places: list[Placed], scale: float) -> list[Shape]:
    lines = []
    for label, (_, leader) in zip(labels, places, strict=True):
        if leader:
            lines.append(Shape(np.array([0, leader]) / scale, _LEADER, label.place))
            lines.append(Shape(_DOT / scale, _LEADER._replace(fill=NOTE), label.place))
    return lines


class Stage:
    """Fills the axes with what shows in `frames`. The figure's layout is settled here, so make this last."""

    def __init__(self, axes: Axes, sketch: Sketch, frames: slice = slice(None)) -> None:
        self.axes = axes
        self.shapes = [item for item in sketch if isinstance(item, Shape)]
        self.labels = legible([item for item in sketch if isinstance(item, Label)])
        self._fit(*bounds(sketch, frames))
        self.offsets = self._find_room(range(max(np.size(item.place) for item in sketch))[frames])
        """Of each label from its place, in points."""
        looks = [shape.look for shape in self.shapes]
        self._outlines = PathCollection(
            [],
            edgecolors=[look.edge for look in looks],
            facecolors=[look.fill for look in looks],
            linewidths=[look.width for look in looks],
            linestyles=[(0, DASHES) if look.dashed else "solid" for look in looks],
            joinstyle="round",
            snap=False,
        )
        axes.add_collection(self._outlines, autolim=False)
        self._texts = [self._write(*each) for each in zip(self.labels, self.offsets, strict=True)]
        self.show(0)

    @property
    def artists(self) -> list[Artist]:
        return [self._outlines, *self._texts]

    def show(self, frame: int) -> None:
        self._outlines.set_paths([_path(shape, frame) for shape in self.shapes])
        for text, label in zip(self._texts, self.labels, strict=True):
            place = in_frame(label.place, frame)
            text.xy = (place.real, place.imag)

    def in_points(self) -> tuple[complex, float]:
        """Where 0 lies on the figure, from its lower left corner, and the points in a metre."""
        (x, y), (further, _) = self.axes.transData.transform([(0, 0), (1, 0)]) * 72 / self.axes.figure.dpi
        return complex(x, y), float(further - x)

    def _fit(self, low: complex, high: complex) -> None:
        axes, middle, size = self.axes, (low + high) / 2, high - low
        figure = axes.get_figure(root=False)
        for _ in range(2 if axes.axison else 1):  # the ticks' labels take room from the picture
            axes.set(xlim=(middle.real - size.real / 2, middle.real + size.real / 2))
            axes.set(ylim=(middle.imag - size.imag / 2, middle.imag + size.imag / 2))
            with drawing():
                figure.draw_without_rendering()  # type: ignore[union-attr]
            room = self._room()
            inner = room - 2 * MARGIN * (1 + 1j)
            size = room * max((high - low).real / inner.real, (high - low).imag / inner.imag)
        axes.set(xlim=(middle.real - size.real / 2, middle.real + size.real / 2))
        axes.set(ylim=(middle.imag - size.imag / 2, middle.imag + size.imag / 2))
        figure.set_layout_engine("none")  # type: ignore[union-attr]

    def _room(self) -> complex:
        """The size of the axes, in points."""
        return complex(*self.axes.bbox.size) * 72 / self.axes.figure.dpi

    def _find_room(self, frames: range) -> list[complex]:
        """Place the labels, and add their leader lines to the shapes."""
        scale, corner = self.in_points()[1], complex(*self.axes.viewLim.p0)
        places = find_room(self.shapes, self.labels, frames, -scale * corner, scale, self._room())
        self.shapes += leader_lines(self.labels, places, scale)
        return [place.offset for place in places]

    def _write(self, label: Label, offset: complex) -> Annotation:
        return self.axes.annotate(
            label.text,
            (0, 0),
            xytext=(offset.real, offset.imag),
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=SMALL,
            color=INK if label.strong else NOTE,
            weight="bold" if label.strong else "normal",
            parse_math=False,
            annotation_clip=False,
        )


def _path(shape: Shape, frame: int) -> Path:
    filled = shape.look.fill != "none"
    parts = [part.view(float).reshape(-1, 2) for part in strokes(shape.points(frame), closed=filled)]
    return Path.make_compound_path(*(Path(part, closed=filled) for part in parts))
