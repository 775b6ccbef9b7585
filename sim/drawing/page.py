"""A film as one HTML page that needs no network. Lengths on it are points, from the top left corner."""

from __future__ import annotations

import base64
import math
from typing import Any

import jinja2
import numpy as np

from sim.drawing.film import CLOCK, FRAME_RATE, SIZE, Curve, Film
from sim.drawing.stage import DASHES, NOTE
from sim.drawing.symbols import DRIVE
from sim.figures.saving import render
from sim.figures.shapes import Label, Moving, Shape
from sim.figures.style import INK, SMALL

_WIDTH, _HEIGHT = 72 * SIZE[0], 72 * SIZE[1]
SKETCH_STYLE = {"ink": INK, "note": NOTE, "cursor": DRIVE.edge, "small": SMALL, "dashes": DASHES}
"""What sketch.css asks for as `style`."""


def as_page(film: Film) -> bytes:
    stage = film.stage
    data = sketch_data(stage.shapes, stage.labels, stage.offsets, *stage.in_points(), _HEIGHT) | {
        "rate": FRAME_RATE,
        "clock": film.clock,
        "curves": [_curve(curve, film) for curve in film.curves],
    }
    for artist in stage.artists:
        artist.set_visible(False)
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("sim.drawing", "."), autoescape=True, undefined=jinja2.StrictUndefined
    )
    page = environment.get_template("page.html").render(
        film=film,
        data=data,
        size=(_WIDTH, _HEIGHT),
        clock=(CLOCK[0] * _WIDTH, (1 - CLOCK[1]) * _HEIGHT),
        style=SKETCH_STYLE,
        backdrop=base64.b64encode(render(film.figure)).decode(),
    )
    return page.encode("utf-8")


def sketch_data(
    shapes: list[Shape], labels: list[Label], offsets: list[complex], origin: complex, scale: float, height: float
) -> dict[str, Any]:
    """What sketch.js draws. `origin` is where 0 lies from the lower left corner, and `scale` the points in a metre."""

    def placed(place: Moving, offset: complex = 0j) -> dict[str, Any]:
        point = origin + scale * np.asarray(place) + offset
        return {"x": _numbers(point.real, 2), "y": _numbers(height - point.imag, 2)}

    return {
        "shapes": [_shape(shape, scale) | placed(shape.place) for shape in shapes],
        "labels": [
            {"text": label.text, "strong": label.strong} | placed(label.place, offset)
            for label, offset in zip(labels, offsets, strict=True)
        ],
    }


def _numbers(values: Moving, places: int) -> list[float | None]:
    """A value for each frame, or a single one if it never changes. None hides."""
    rounded = np.round(np.atleast_1d(values), places)
    return _listed(rounded[:1] if (rounded == rounded[0]).all() else rounded)


def _listed(values: Moving) -> list[float | None]:
    return [value if math.isfinite(value) else None for value in values.tolist()]


def _shape(shape: Shape, scale: float) -> dict[str, Any]:
    """The page stretches each outline's points itself, so that the pen keeps its width."""
    longest = float(np.max(np.abs(shape.stretch))) or 1.0
    return shape.look._asdict() | {
        "along": _listed(np.round(scale * longest * shape.outline.real, 2)),
        "across": _listed(np.round(-scale * shape.outline.imag, 2)),
        "turn": _numbers(-np.degrees(shape.turn), 2),
        "stretch": _numbers(shape.stretch / longest, 4),
    }


def _curve(curve: Curve, film: Film) -> dict[str, Any]:
    to_points = 72 / film.figure.dpi
    x, y = curve.axes.transData.transform(np.column_stack([film.times, curve.values])).T * to_points
    _, bottom, right, top = np.array(curve.axes.bbox.extents) * to_points
    return {
        "x": _numbers(x, 2),
        "y": _numbers(_HEIGHT - y, 2),
        "top": _HEIGHT - top,
        "bottom": _HEIGHT - bottom,
        "right": right,
        "readings": curve.readings,
    }
