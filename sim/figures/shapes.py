"""What a picture of a mechanism is made of: outlines and labels, each with its pose in every frame.

Points are complex numbers x + iy, in metres.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from sim.results.result import Floats

Moving: TypeAlias = Any
"""A number, or an array with one for each frame. A NaN hides what it places."""

_LINGER = 3  # frames for which a bounce stays marked


@dataclass(frozen=True)
class Motion:
    """A run's signals at the `times` of the frames."""

    times: Floats
    sample_times: Floats
    samples: Mapping[str, Floats]
    touches: Mapping[str, Floats] = field(default_factory=dict)
    """The times at which each contact closes."""

    def __call__(self, signal: str, default: Moving = 0.0) -> Moving:
        if signal not in self.samples:
            return default + np.zeros(len(self.times))
        return np.interp(self.times, self.sample_times, self.samples[signal])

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
    """An outline that is stretched along its own x, turned, and put in its place. A NaN lifts the pen."""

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


Sketch: TypeAlias = list[Shape | Label]
"""From back to front."""


def in_frame(value: Moving, frame: int) -> Any:
    return value[frame] if np.ndim(value) else value


def moved(sketch: Sketch, by: Moving = 0j, factor: complex = 1.0) -> Sketch:
    """Scaled and turned about 0 by the complex `factor`, and then shifted."""
    placed = [item._replace(place=by + factor * item.place) for item in sketch]
    return [
        item._replace(outline=abs(factor) * item.outline, turn=item.turn + np.angle(factor))
        if isinstance(item, Shape)
        else item
        for item in placed
    ]


def bounds(sketch: Sketch, frames: slice = slice(None)) -> tuple[complex, complex]:
    """The lower left and upper right corners of all that shows in those frames."""
    points = np.concatenate([_reach(item, frames) for item in sketch])
    points = points[np.isfinite(points)]
    return complex(points.real.min(), points.imag.min()), complex(points.real.max(), points.imag.max())


def _reach(item: Shape | Label, frames: slice) -> Any:
    def column(value: Moving) -> Any:
        return np.reshape(value[frames] if np.ndim(value) else value, (-1, 1))

    if isinstance(item, Label):
        return column(item.place).ravel() + 0j
    outline = item.outline[np.isfinite(item.outline)]
    outline = outline[(outline[:, None] * np.exp(1j * np.pi * np.arange(16) / 8)).real.argmax(axis=0)]
    stretched = outline.real * column(item.stretch) + 1j * outline.imag
    return (column(item.place) + stretched * np.exp(1j * column(item.turn))).ravel()
