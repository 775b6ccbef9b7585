"""From a mechanism and its run to a sketch."""

from __future__ import annotations

import cmath
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from sim.drawing import symbols
from sim.drawing.fluids import circuit, is_in_circuit
from sim.drawing.forces import with_arrows
from sim.drawing.lumped import Diagram
from sim.drawing.mounted import can_mount
from sim.drawing.planar import Linkage
from sim.drawing.rods import as_masses, wave_sketch
from sim.drawing.spots import ends_of
from sim.figures.shapes import Label, Motion, Sketch, bounds, moved
from sim.mechanics.elements import Slider
from sim.mechanics.elements.couplings import Coupling
from sim.mechanics.layout import Layout
from sim.mechanics.parts import Body, Mass
from sim.mechanics.waves.resolution import rods_of
from sim.model import Model
from sim.results.result import Floats, Result


def sketch_of(model: Model, motion: Motion) -> Sketch:
    """The model's own picture, if it has one."""
    return with_arrows(model.sketch(motion) or general_sketch(model.build(), motion), motion.shown)


def general_sketch(layout: Layout, motion: Motion, without: Collection[str] = ()) -> Sketch:
    """Bodies to scale, and below them a diagram of masses, rotors and couplings; `without` some parts."""
    if any(map(is_in_circuit, layout.elements.values())):
        pipes = circuit(layout.elements, motion)
        machine = general_sketch(_without_circuit(layout), motion, without) if layout.parts else []
        return machine + (_below(pipes, machine, motion.shown) if machine else pipes)
    if rods := rods_of(layout):
        waves = wave_sketch(rods, motion, symbols.tints(layout.parts))
        if len(rods) == len(layout.parts):
            return waves
        return waves + _below(general_sketch(as_masses(layout, rods), motion, without), waves, motion.shown)
    parts = {name: part for name, part in layout.parts.items() if name not in without}
    kept = {name: each for name, each in layout.elements.items() if set(without).isdisjoint(ends_of(each))}
    lumps, lumped = _in_diagram(layout, parts, kept)
    shown = [
        *(name for name in parts if name in lumps),
        *(end for each in lumped.values() for end in ends_of(each)),
    ]
    slides = {name: isinstance(parts.get(name) or kept[name], Mass | Slider) for name in shown if name != "ground"}

    looks = symbols.tints(parts)
    sketch = Diagram(slides, lumped, motion, looks).sketch() if slides else []
    gravity = complex(layout.gravity[0] * any(slides.values()))
    if len(lumps) < len(parts):
        others = {name: each for name, each in kept.items() if name not in lumped}
        linkage, gravity = Linkage(layout, others, motion, looks).sketch(), complex(*layout.gravity)
        sketch = linkage + (_below(sketch, linkage, motion.shown) if sketch else [])
    return sketch + (_gravity_arrow(sketch, gravity) if gravity else [])


def is_to_scale(layout: Layout) -> bool:
    """Whether the picture has no diagram."""
    return not any(map(is_in_circuit, layout.elements.values())) and not any(
        _in_diagram(layout, layout.parts, layout.elements)
    )


def _without_circuit(layout: Layout) -> Layout:
    """For drawing only, and so not checked again: its formulas may read what is left out."""
    kept = {name: each for name, each in layout.elements.items() if not is_in_circuit(each)}
    return layout.model_copy(update={"elements": kept})


def _in_diagram(
    layout: Layout, parts: Mapping[str, Any], elements: Mapping[str, Any]
) -> tuple[set[str], dict[str, Any]]:
    """The parts and the elements that have no place in the plane."""
    mounted = {name for name, each in elements.items() if can_mount(layout, each)}
    lumps = {name for name, part in parts.items() if not isinstance(part, Body)}
    lumps -= _camshafts(lumps, elements, mounted)
    return lumps, {
        name: each
        for name, each in elements.items()
        if name not in mounted
        and (isinstance(each, Coupling) or any(end in lumps or end in elements for end in each.between or ()))
    }


def _camshafts(lumps: Collection[str], elements: Mapping[str, Any], mounted: Collection[str]) -> set[str]:
    """The rotors that only turn a mounted cam. They are drawn at that cam, with what joins them to the ground."""
    shafts = {elements[name].between[0] for name in mounted}.intersection(lumps)
    others = [ends_of(each) for name, each in elements.items() if name not in mounted]
    return shafts - {end for ends in others if len(ends) > 2 or "ground" not in ends for end in ends}


def _below(sketch: Sketch, other: Sketch, frames: slice) -> Sketch:
    """Scaled to the width of `other`, and put under it, as both are in these frames."""
    (low, high), (corner, far) = bounds(sketch, frames), bounds(other, frames)
    width = max((far - corner).real, (far - corner).imag)
    scale = width / max((high - low).real, 3 * (high - low).imag)
    return moved(sketch, corner - 0.08j * width - scale * complex(low.real, high.imag), scale)


def _gravity_arrow(sketch: Sketch, gravity: complex) -> Sketch:
    low, high = bounds(sketch, slice(1))
    length, way = 0.06 * abs(high - low), gravity / abs(gravity)
    middle = high + length * (0.8 - 0.5j * abs(way.imag))
    arrow = symbols.arrow(length, middle + way * length / 2, cmath.phase(way))._replace(look=symbols.STROKE)
    return [arrow, Label("g", middle + 0.35j * way * length)]


def motion_of(result: Result, times: Floats, shown: slice = slice(None)) -> Motion:
    touched = set(result.events["element"][result.events["kind"] == "touch"].tolist())
    touches = {name: result.events_of(name, "touch")["time"] for name in touched}
    return Motion(times, result.time, result.samples, touches, shown)


def pose(values: Mapping[str, float]) -> Motion:
    """A single frame, from the value of each signal."""
    return Motion(np.zeros(1), np.zeros(1), {name: np.array([value]) for name, value in values.items()})


def pose_as_given(layout: Layout) -> Motion:
    """The parts where the user put them, before any joint is closed."""
    values: dict[str, float] = {}
    for name, part in layout.parts.items():
        if isinstance(part, Body):
            centre = complex(*part.origin) + complex(*part.centre_of_mass) * cmath.exp(1j * part.angle)
            values |= {f"{name}.x": centre.real, f"{name}.y": centre.imag}
        key = "position" if part.type in ("mass", "rod") else "angle"
        values[f"{name}.{key}"] = getattr(part, key) or 0.0
    return pose(values)
