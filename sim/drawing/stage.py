"""A sketch on a matplotlib axes, one frame at a time."""

from __future__ import annotations

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.path import Path
from matplotlib.text import Annotation

from sim.figures.saving import drawing
from sim.figures.shapes import Label, Moving, Shape, Sketch, bounds, in_frame
from sim.figures.style import INK, SMALL

MOST_LABELS = 60
"""More would hide the picture. Beyond this only the parts are named, and then nothing."""
LONGEST_LABEL = 24
DASHES = (4.0, 2.5)
NOTE = "#555555"
_MARGIN = 0.08
_WAYS = np.exp(1j * np.pi / 4 * np.array([2, 6, 1, 7, 3, 5, 0, 4]))


def proportions(sketch: Sketch, frames: slice) -> float:
    """Width over height."""
    low, high = bounds(sketch, frames)
    return (high - low).real / (high - low).imag


class Stage:
    """Fills the axes with what shows in `frames`. The figure's layout is settled here, so make this last."""

    def __init__(self, axes: Axes, sketch: Sketch, frames: slice = slice(None)) -> None:
        self.axes = axes
        self.shapes = [item for item in sketch if isinstance(item, Shape)]
        self.labels = _legible([item for item in sketch if isinstance(item, Label)])
        self._fit(*bounds(sketch, frames))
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
        self.offsets = self._room_for_labels()
        """Of each label from its place, in points."""
        self._texts = [self._write(*each) for each in zip(self.labels, self.offsets, strict=True)]
        self.show(0)

    @property
    def artists(self) -> list[Artist]:
        return [self._outlines, *self._texts]

    def show(self, frame: int) -> None:
        paths = []
        for shape in self.shapes:
            points = shape.points(frame)
            points = points if shape.look.fill == "none" else np.append(points, points[0])
            paths.append(Path(np.column_stack([points.real, points.imag])))
        self._outlines.set_paths(paths)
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
            room = complex(*axes.bbox.size)
            size = room * (1 + 2 * _MARGIN) * max((high - low).real / room.real, (high - low).imag / room.imag)
        axes.set(xlim=(middle.real - size.real / 2, middle.real + size.real / 2))
        axes.set(ylim=(middle.imag - size.imag / 2, middle.imag + size.imag / 2))
        figure.set_layout_engine("none")  # type: ignore[union-attr]

    def _room_for_labels(self) -> list[complex]:
        """Each loose label takes the nearest place that covers no other, and the least of the drawing."""
        origin, scale = self.in_points()
        inked = np.concatenate([_along(origin + scale * shape.points(0)) for shape in self.shapes[:500]])
        width = 72 * self.axes.figure.bbox.width / self.axes.figure.dpi
        taken: list[tuple[complex, complex]] = []

        def cost(middle: complex, half: complex) -> float:
            clashes = sum(_within(other - middle, half + its) for other, its in taken)
            cut_off = not half.real < middle.real < width - half.real
            return float(100 * (clashes + cut_off) + _within(inked - middle, half).sum())

        offsets = []
        for label in self.labels:
            anchor = origin + scale * in_frame(label.place, 0)
            half = complex(0.32 * SMALL * len(label.text) + 1, 0.62 * SMALL)
            ring = _WAYS.real * half.real + 1j * _WAYS.imag * half.imag
            near = [(clear / 3, way) for clear in (5, 11, 18, 27) for way in ring + clear * _WAYS]
            _, best = min(near, key=lambda each: each[0] + cost(anchor + each[1], half)) if label.loose else (0, 0j)
            taken.append((anchor + best, half))
            offsets.append(complex(best))
        return offsets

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


def _legible(labels: list[Label]) -> list[Label]:
    strong = [label for label in labels if label.strong]
    kept = next(some for some in (labels, strong, []) if len(some) <= MOST_LABELS)
    return [
        label._replace(text=label.text[: LONGEST_LABEL - 1] + "…") if len(label.text) > LONGEST_LABEL else label
        for label in sorted(kept, key=lambda label: (label.loose, not label.strong))
    ]


def _along(outline: np.ndarray) -> np.ndarray:
    """Marks along an outline, three points apart."""
    outline = outline[np.isfinite(outline)]
    if not len(outline):
        return outline
    lengths = np.concatenate([[0.0], np.cumsum(np.abs(np.diff(outline)))])
    return np.interp(np.linspace(0.0, lengths[-1], min(int(lengths[-1] / 3) + 1, 1000)), lengths, outline)


def _within(offset: Moving, half: complex) -> Moving:
    return (abs(offset.real) < half.real) & (abs(offset.imag) < half.imag)
