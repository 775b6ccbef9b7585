"""Rods to scale, each with the force along it as bars: compression above, tension below."""

from __future__ import annotations

from collections.abc import Mapping
from math import pi, sqrt

import numpy as np

from sim.display import show
from sim.drawing.symbols import box
from sim.figures.shapes import Label, Look, Motion, Shape, Sketch
from sim.figures.style import COLOURS
from sim.mechanics.layout import Layout
from sim.mechanics.parts import Mass
from sim.mechanics.rod import ENDS, Rod
from sim.results.result import Floats

COMPRESSION, TENSION = COLOURS[1], COLOURS[0]

_BARS = 80  # over all the rods together
# As fractions of the length of all the rods together:
_HEIGHT = 0.09  # of the tallest bar
_THICKEST = 0.012  # half the width of the thickest section, unless it is thicker to scale
_APART = 0.02


def as_masses(layout: Layout, rods: Mapping[str, Rod]) -> Layout:
    """For the diagram, in which a rod is one block."""
    owners = {f"{name}.{end}": name for name in rods for end in ENDS}
    elements = {}
    for name, element in layout.elements.items():
        between = tuple(owners.get(end, end) for end in getattr(element, "between", None) or ())
        if len(set(between)) == len(between):
            elements[name] = element.model_copy(update={"between": between}) if between else element
    masses = {name: Mass(mass=rod.whole_mass) for name, rod in rods.items()}
    return layout.model_copy(update={"parts": layout.parts | masses, "elements": elements})


def wave_sketch(rods: Mapping[str, Rod], motion: Motion, looks: Mapping[str, Look]) -> Sketch:
    """The rods in a row, as they were declared. They share one scale of length, and one of force."""
    size = sum(rod.span for rod in rods.values())
    forces = {name: _forces(name, rod, motion, max(round(_BARS * rod.span / size), 1)) for name, rod in rods.items()}
    is_film = len(motion.times[motion.shown]) > 1
    peak = max(float(abs(each).max()) for each in forces.values()) if is_film else 0.0
    radii = {name: [0.0 if rod.is_spring else sqrt(area / pi) for area in rod.areas] for name, rod in rods.items()}
    thickest = max(map(max, radii.values()))
    half = max(_THICKEST * size, thickest)
    clear = half + size * (_APART + _HEIGHT * bool(peak))
    sketch: Sketch = []
    back = 0.0
    for name, rod in rods.items():
        edges = np.repeat(np.cumsum([0.0, *rod.lengths]), 2)[1:-1]
        top = edges + 1j * half * np.repeat([radius / thickest if radius else 1.0 for radius in radii[name]], 2)
        sketch.append(Shape(np.append(top, top[::-1].conj()), looks[name], back))
        sketch += _bars(forces[name] * _HEIGHT * size / peak, back, rod.span, half) if peak else []
        sketch.append(Label(name, back + rod.span / 2 - 1j * clear, strong=True))
        back += rod.span + _APART * size
    if peak:
        sketch.append(Label(f"up to {show(peak, 'N', 3)}", 0.85 * back + 1j * clear))
        sketch += [
            Label("compression", 0.15 * back + 1j * clear),
            Label("tension", 0.15 * back - 1j * (clear - 2 * _APART * size)),
        ]
    return sketch


def _forces(name: str, rod: Rod, motion: Motion, count: int) -> Floats:
    """For each bar, its force in every frame."""
    stations = rod.distinct_stations()
    known = np.array([motion(f"{name}.{each.name}.force") for each in stations])
    places, middles = [each.fraction for each in stations], (np.arange(count) + 0.5) / count
    return np.array([np.interp(middles, places, frame) for frame in known.T]).T


def _bars(heights: Floats, back: float, span: float, half: float) -> Sketch:
    width = span / len(heights)
    outline = box(0.5, 0.4 * width) + 0.5
    bars: Sketch = []
    for k, height in enumerate(heights):
        for side, colour in ((1, COMPRESSION), (-1, TENSION)):
            foot = np.where(side * height > 0, back + (k + 0.5) * width + side * 1j * half, np.nan)
            if np.isfinite(foot).any():
                bars.append(Shape(outline, Look(colour, colour, 0.1), foot, side * pi / 2, abs(height)))
    return bars
