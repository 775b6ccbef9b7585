"""A film as an animated GIF."""

from __future__ import annotations

import io
from collections.abc import Iterator
from itertools import chain

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image

from sim.drawing.film import CLOCK, FRAME_RATE, Film
from sim.drawing.symbols import DRIVE, FLASH
from sim.figures.saving import drawing
from sim.figures.style import INK

_DOTS_PER_INCH = 96


def as_gif(film: Film) -> bytes:
    """One palette serves all frames, so that only what has moved is stored."""
    with drawing():
        frames = _frames(film)
        first = next(frames)
        swatch = first.copy()
        swatch.paste(FLASH.fill, (0, 0, 60, 60))  # a blow's mark may not be in the first frame
        palette = swatch.quantize(200, Image.Quantize.FASTOCTREE)
        palette.putpalette([255 if level > 248 else level for level in palette.getpalette() or []])  # white paper
        head, *rest = (each.quantize(palette=palette, dither=Image.Dither.NONE) for each in chain([first], frames))
    buffer = io.BytesIO()
    head.save(buffer, "GIF", save_all=True, append_images=rest, duration=1000 // FRAME_RATE, loop=0, optimize=True)
    return buffer.getvalue()


def _frames(film: Film) -> Iterator[Image.Image]:
    figure, start = film.figure, film.times[0]
    figure.set_dpi(_DOTS_PER_INCH)
    canvas = FigureCanvasAgg(figure)
    clock = figure.text(*CLOCK, "", fontsize=9, color=INK)
    cursors = [curve.axes.axvline(start, color=DRIVE.edge, linewidth=1) for curve in film.curves]
    dots = [curve.axes.plot([], [], "o", color=DRIVE.edge, markersize=4)[0] for curve in film.curves]
    readings = [
        curve.axes.text(
            1, 1.02, "", ha="right", va="bottom", fontsize=9, color=DRIVE.edge, transform=curve.axes.transAxes
        )
        for curve in film.curves
    ]
    moving = [*film.stage.artists, clock, *cursors, *dots, *readings]
    for artist in moving:
        artist.set_animated(True)
    canvas.draw()
    backdrop = canvas.copy_from_bbox(figure.bbox)
    for frame, time in enumerate(film.times):
        film.stage.show(frame)
        clock.set_text(film.clock[frame])
        for curve, cursor, dot, reading in zip(film.curves, cursors, dots, readings, strict=True):
            cursor.set_xdata([time, time])
            dot.set_data([time], [curve.values[frame]])
            reading.set_text(curve.readings[frame])
        canvas.restore_region(backdrop)
        for artist in moving:
            figure.draw_artist(artist)
        yield Image.fromarray(np.asarray(canvas.buffer_rgba())).convert("RGB")
