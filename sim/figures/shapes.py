"""What a picture of a mechanism is made of: outlines and labels, each with its pose in every frame.

Points are complex numbers x + iy, in metres.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from sim.results.result import Floats

Moving: TypeAlias = Any
"""A number, or an array with one for each frame. A NaN hides what it places."""

SMALL = 8.5
"""The size of labels, ticks, legends and notes, in points."""
_LINGER = 3  # frames for which a bounce stays marked


@dataclass(frozen=True)
class Motion:
    """A run's signals at the `times` of the frames."""

    times: Floats
    sample_times: Floats
    samples: Mapping[str, Floats]
    touches: Mapping[str, Floats] = field(default_factory=dict)
    """The times at which each contact closes."""
    shown: slice = field(default_factory=lambda: slice(None))
    """The frames that will be seen. The others only tell how far the parts travel."""

    def __call__(self, signal: str, default: Moving = 0.0) -> Moving:
        if signal not in self.samples:
            return default + np.zeros(len(self.times))
        return np.interp(self.times, self.sample_times, self.samples[signal])

    def nearest(self, signal: str) -> Moving:
        """At the sample nearest each frame, for a signal that jumps from one place to another."""
        index = np.interp(self.times, self.sample_times, np.arange(len(self.sample_times)))
        return self.samples[signal][np.rint(index).astype(int)]

    def coordinate(self, name: str) -> Moving:
        """The angle or position of a part or a joint; 0 for the ground."""
        return self(f"{name}.angle", self(f"{name}.position"))

    def while_closed(self, contact: str, place: Moving) -> Moving:
        """`place` while a contact is closed or has just bounced, and hidden in the other frames."""
        count = np.searchsorted(self.touches.get(contact, ()), self.times, "right")
        bounced = count > count[np.maximum(np.arange(len(count)) - _LINGER, 0)]
        return np.where(bounced | (self(f"{contact}.gap", 1.0) <= 1e-9), place, np.nan)


class Look(NamedTuple):
    edge: str
    fill: str = "none"
    width: float = 1.0
    """In points."""
    dashed: bool = False


class Shape(NamedTuple):
    """An outline that is stretched along its own x, turned, and put in its place.

    A NaN lifts the pen. In a filled shape each stroke is a loop, and one that runs the other way round is a hole.
    """

    outline: Any
    look: Look
    place: Moving = 0j
    turn: Moving = 0.0
    stretch: Moving = 1.0

    def points(self, frame: int) -> Any:
        place, turn, stretch = (in_frame(value, frame) for value in (self.place, self.turn, self.stretch))
        return place + (self.outline.real * stretch + 1j * self.outline.imag) * np.exp(1j * turn)


class Label(NamedTuple):
    """A name, centred on its place; or if it is `loose`, beside it wherever there is room."""

    text: str
    place: Moving
    strong: bool = False
    loose: bool = False
    side: complex = 1j
    """Where a loose one stands, if all else is equal."""


class ContactForce(NamedTuple):
    """A force in newtons, and where it acts. It is drawn as an arrow once the whole picture's scale is known."""

    place: Moving
    force: Moving


Sketch: TypeAlias = list[Shape | Label | ContactForce]
"""From back to front."""
Item = TypeVar("Item", bound=Shape | Label | ContactForce)


def in_frame(value: Moving, frame: int) -> Any:
    return value[frame] if np.ndim(value) else value


def strokes(points: Any, closed: bool) -> list[Any]:
    """The stretches between which the pen is lifted."""
    lifts = np.flatnonzero(~np.isfinite(points))
    parts = [points[start + 1 : end] for start, end in zip([-1, *lifts], [*lifts, len(points)], strict=True)]
    return [np.append(part, part[:closed]) for part in parts if len(part) > 1]


def moved(sketch: Sequence[Item], by: Moving = 0j, factor: complex = 1.0, turn: Moving = 0.0) -> list[Item]:
    """Scaled and turned about 0 by the complex `factor`, turned further by `turn`, and then shifted."""
    turn, scale = turn + np.angle(factor), abs(factor)
    way = np.exp(1j * turn)

    def one(item: Any) -> Any:
        if isinstance(item, Shape):
            item = item._replace(outline=scale * item.outline, turn=item.turn + turn)
        elif isinstance(item, ContactForce):
            item = item._replace(force=way * item.force)
        return item._replace(place=by + scale * way * item.place)

    return list(map(one, sketch))


def bounds(sketch: Sketch, frames: slice = slice(None)) -> tuple[complex, complex]:
    """The lower left and upper right corners of all that shows in those frames."""
    points = np.concatenate([_reach(item, frames) for item in sketch])
    points = points[np.isfinite(points)]
    return complex(points.real.min(), points.imag.min()), complex(points.real.max(), points.imag.max())


def _reach(item: Shape | Label | ContactForce, frames: slice) -> Any:
    def column(value: Moving) -> Any:
        return np.reshape(value[frames] if np.ndim(value) else value, (-1, 1))

    if not isinstance(item, Shape):
        return column(item.place).ravel() + 0j
    outline = item.outline[np.isfinite(item.outline)]
    outline = outline[(outline[:, None] * np.exp(1j * np.pi * np.arange(16) / 8)).real.argmax(axis=0)]
    stretched = outline.real * column(item.stretch) + 1j * outline.imag
    return (column(item.place) + stretched * np.exp(1j * column(item.turn))).ravel()
