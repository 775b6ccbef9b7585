"""A picture of each coupling, with its driver's axis at 0."""

from __future__ import annotations

from collections.abc import Sequence
from math import tau
from typing import Any

import numpy as np

from sim.curves.geometry import CamShape, Follower
from sim.drawing import gears
from sim.drawing.symbols import (
    DRIVE,
    HOLE,
    ROD,
    STEEL,
    STROKE,
    THIN,
    End,
    arc,
    box,
    disc,
    flash,
    hull,
    line,
    path,
)
from sim.figures.shapes import Look, Motion, Moving, Shape, Sketch, moved
from sim.mechanics.elements import Cam, Contact, CrankSlider, Differential, Gear, Mesh

_TURN = np.linspace(0.0, tau, 361)
_OUTLINE_POINTS = 900
_NOMINAL_ARM, _NOMINAL_PIVOT, _NOMINAL_SWING = 2.2, 2.4, 0.25
_NOMINAL = Follower(prime_radius=1.0, roller_radius=0.0, arm_length=_NOMINAL_ARM, centre_distance=_NOMINAL_PIVOT)


def reach(element: Any) -> float:
    """For a coupling that drives a mass, and is drawn to scale: the radius that it takes up."""
    if isinstance(element, CrankSlider):
        return 1.2 * element.crank_radius
    if isinstance(element, Cam):
        rise = float(np.ptp(element.curves()["lift"](_TURN)))
        return rise + (element.follower.prime_radius if element.follower else 1.5 * rise)
    return abs(element.radius)


def drive(name: str, element: Any, ends: Sequence[End], motion: Motion) -> tuple[Sketch, Moving]:
    """A coupling that moves a mass along +x, to scale; and the point from which a rod leads to it."""
    shaft, slide = ends
    if isinstance(element, CrankSlider):
        return _crank(element, shaft, slide)
    if isinstance(element, Cam):
        sketch, tip = cam(name, element, shaft, slide, motion)
        return moved(sketch, factor=-1j), -1j * tip
    radius, travel = element.radius, slide.value - slide.value.mean()
    half = np.ptp(travel) / 2 + 1.2 * abs(radius)
    rack = Shape(box(half, 0.12 * abs(radius)), slide.look, travel - 1.12j * radius)
    return [rack, *gears.wheel(abs(radius), 24, shaft.look, shaft.value)], travel + half - 1.12j * radius


def _crank(element: CrankSlider, shaft: End, slide: End) -> tuple[Sketch, Moving]:
    radius, pin = element.crank_radius, -element.crank_radius * np.exp(1j * shaft.value)
    sketch: Sketch = [Shape(arc(1.2 * radius), shaft.look), line(0j, pin, ROD)]
    if element.rod_length is None:
        wrist = pin.real + 0.13 * radius
        sketch.append(Shape(box(0.13 * radius, 1.2 * radius), slide.look, pin.real))
    else:
        wrist = element.rod_length + slide.value - element.offset
        rod = hull([0, element.rod_length], [0.16 * radius] * 2)
        sketch += [Shape(rod, STEEL, pin, np.angle(wrist - pin)), Shape(arc(0.09 * radius), HOLE, wrist)]
    return sketch + [Shape(arc(0.09 * radius), HOLE, place) for place in (0j, pin)], wrist + 0j


def cam(name: str, element: Cam, shaft: End, follower: End, motion: Motion) -> tuple[Sketch, Moving]:
    """A disc with its follower above it, and that one's tip. Without a `follower` the disc is nominal."""
    curve, angle, lift = (
        element.curves()["lift"],
        shaft.value - element.phase,
        follower.value - element.offset,
    )
    if element.advance:
        return _lift_diagram(curve(_TURN), angle, lift - element.advance * (angle // tau))
    if shape := element.shape():
        sketch, tip, size = _true_cam(shape, angle, lift, shaft.look, follower.look)
    else:
        heights = curve(_TURN)
        size = 1.5 * float(np.ptp(heights)) or 1.0
        tip = 1j * (size + lift - heights.min())
        outline = 1j * (size + heights - heights.min()) * np.exp(-1j * _TURN)
        sketch = [Shape(outline, shaft.look, 0j, angle), _knife(size, follower.look, tip)]
    sketch += disc(0.15 * size, HOLE, 0j, angle)
    return sketch + ([] if element.holds else [flash(motion.while_closed(name, tip), 0.08 * size)]), tip


def _rocker(name: str, element: Cam, shaft: End, follower: End, motion: Motion) -> tuple[Sketch, complex]:
    """A cam with a swinging follower, and that one's pivot. Without a `follower`, sizes and swing are nominal."""
    if element.follower or element.advance:
        return cam(name, element, shaft, follower, motion)[0], (
            element.follower and element.follower.centre_distance
        ) or 0j
    heights, angle = element.curves()["lift"](_TURN), shaft.value - element.phase
    scale = _NOMINAL_SWING / (np.ptp(heights) or 1.0)
    pitch = _NOMINAL.path(scale * (heights - heights.min()))[0] * np.exp(-1j * _TURN)
    tip, pivot = _NOMINAL.path(scale * (follower.value - element.offset - heights.min()))[0], _NOMINAL_PIVOT
    lever = hull([0, _NOMINAL_ARM + 0.3j], [0.22, 0.09])
    finger = hull([_NOMINAL_ARM - 0.3j, _NOMINAL_ARM], [0.09, 0.01])
    sketch: Sketch = [Shape(pitch, shaft.look, 0j, angle), *disc(0.18, HOLE, 0j, angle)]
    sketch += [Shape(outline, follower.look, pivot, np.angle(tip - pivot)) for outline in (finger, lever.conj())]
    sketch.append(Shape(arc(0.1), HOLE, pivot))
    return sketch + ([] if element.holds else [flash(motion.while_closed(name, tip), 0.15)]), pivot


def _knife(size: float, look: Look, tip: Moving) -> Shape:
    return Shape(size * path(0, 0.1 + 0.25j, 0.1 + 0.7j, -0.1 + 0.7j, -0.1 + 0.25j), look, tip)


def _true_cam(shape: CamShape, angle: Moving, lift: Moving, look: Look, own: Look) -> tuple[Sketch, Moving, float]:
    follower, profile = shape.follower, shape.outline().profile
    size, tip = follower.prime_radius, follower.path(shape.lift(lift))[0]
    sketch: Sketch = [Shape(profile[:: len(profile) // _OUTLINE_POINTS + 1], look, 0j, follower.sense * angle)]
    if follower.centre_distance and follower.arm_length:
        pivot, arm = follower.centre_distance, hull([0, follower.arm_length], [0.12 * size, 0.05 * size])
        sketch += [Shape(arm, own, pivot, np.angle(tip - pivot)), Shape(arc(0.06 * size), HOLE, pivot)]
    else:
        sketch.append(_knife(size, own, tip))
    return [*sketch, Shape(arc(follower.roller_radius), HOLE, tip)], tip, size


def _lift_diagram(heights: Any, angle: Moving, lift: Moving) -> tuple[Sketch, Moving]:
    """No disc can advance its follower, so such a cam is shown as a point on its diagram."""
    span = float(np.ptp(heights))

    def at(x: Moving, y: Moving) -> Moving:
        return span * (x / tau - 0.5) + 1j * (y - heights.min() - span / 2)

    frame = Shape(box(0.6 * span, 0.6 * span), HOLE._replace(edge=THIN.edge))
    point = Shape(arc(0.05 * span), DRIVE._replace(fill=DRIVE.edge), at(angle % tau, lift))
    return [frame, Shape(at(_TURN, heights), STROKE), point], 0.6j * span + 0 * angle


def teeth_in_mesh(name: str, element: Mesh, ends: Sequence[End], motion: Motion) -> Sketch:
    """To scale, with the path of contact and the contact on it."""
    pair, sense = element.pair(), element.sense

    def mirrored(points: Any) -> Any:
        return points if sense > 0 else np.conj(points)

    turns = pair.turns(pair.start + pair.base_radii[0] * sense * (ends[0].value - element.phase))
    sketch: Sketch = []
    for gear, centre in enumerate((0.0, pair.centre_distance)):
        sketch.append(Shape(mirrored(pair.outline(gear)), ends[gear].look, centre, sense * turns[gear]))
        sketch += disc(0.35 * pair.base_radii[gear], HOLE, centre, ends[gear].value)
    contact = mirrored(pair.contact_point(motion(f"{name}.position")))
    return [
        *sketch,
        Shape(mirrored(pair.contact_point(np.array([pair.start, pair.end]))), DRIVE),
        flash(np.where(motion(f"{name}.touching") > 0.5, contact, np.nan), 0.4 * pair.module),
    ]


def _stop(name: str, element: Contact, first: End, second: End, motion: Motion) -> Sketch:
    """An arm of each part; they meet as the contact closes."""
    sense, arm = -1 if element.reverse else 1, hull([0, 1], [0.05, 0.1])
    met = motion.while_closed(name, np.exp(1j * second.value))
    ahead = Shape(arm - 0.1j * sense, first.look, 0j, first.value - sense * element.gap)
    return [
        Shape(arc(1.1), THIN),
        ahead,
        Shape(arm + 0.1j * sense, second.look, 0j, second.value),
        flash(met, 0.2),
    ]


def station(name: str, element: Any, ends: Sequence[End], motion: Motion) -> tuple[Sketch, complex]:
    """A coupling or a stop between things that turn, at any scale; and the place of its follower's axis."""
    if isinstance(element, Cam):
        return _rocker(name, element, ends[0], ends[1], motion)
    if isinstance(element, Gear):
        wheels, apart = gears.pair(element, ends[0], ends[1])
        return [*wheels], apart
    if isinstance(element, Mesh):
        return teeth_in_mesh(name, element, ends, motion), element.pair().centre_distance
    if isinstance(element, Differential):
        wheels, apart = gears.epicyclic(element.ratio, *ends)
        return [*wheels], apart
    return _stop(name, element, ends[0], ends[1], motion), 0j
