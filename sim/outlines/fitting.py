"""Polylines that stand for curves: finding their facets, and fitting arcs and splines to them."""

from __future__ import annotations

import cmath
from collections.abc import Collection, Iterator
from functools import partial
from itertools import pairwise
from math import radians
from typing import NamedTuple

import numpy as np

from sim.errors import InputError
from sim.outlines.outline import DEGREE, SEGMENT, Floats, Outline, Points
from sim.outlines.pieces import Chain, Piece, circle, joined, polyline, reverse, show_place
from sim.outlines.splines import spline_pieces

_CORNER = radians(20.5)  # any sharper turn is a corner
_GRADUAL = 1.5  # unless it is within this factor of a facet's beside it
_STANDS_OUT = (
    4  # a turn this many times its neighbours' is a corner too; and a segment this many times as long is a flat
)
_LEAST_CORNER = radians(0.5)
_FEWEST_FACETS = 3
_END_WEIGHT = 100.0
_TRIALS = 12
_TOO_MANY_KNOTS = 1  # as FITPACK reports it


class Facets(NamedTuple):
    """Segments that seem to stand for a curve."""

    number: int
    place: complex
    turn: float
    """The largest angle between two of them, which is at `place`."""


def facets(outline: Outline) -> Facets | None:
    """None where every run of segments is short or straight, or has true corners."""
    number = 0
    turns: list[tuple[float, complex]] = []
    for loop in outline.loops:
        for run in _runs(loop, 0.0, ()):
            bent = [(abs(_turn(*pair)), pair[1].start) for pair in pairwise(run) if abs(_turn(*pair)) > 1e-6]
            if len(bent) >= _FEWEST_FACETS:
                number, turns = number + len(run), turns + bent
    if not turns:
        return None
    turn, place = max(turns, key=lambda each: each[0])
    return Facets(number, place, turn)


def fitted(loop: Chain, tolerance: float, joints: Collection[complex] = ()) -> Chain:
    """The loop with each run of facets replaced by an arc or a spline that passes within `tolerance` of its points.

    Corners, flats, arcs and splines stay. A run also ends at each of the `joints`, where its curvature may jump.
    """
    runs = _runs(loop, tolerance, joints)
    pieces: list[Piece] = []
    for index, run in enumerate(runs):
        if len(run) < _FEWEST_FACETS:
            pieces += run
            continue
        points = np.array([run[0].start, *(piece.end for piece in run)])
        before, after = runs[index - 1], runs[(index + 1) % len(runs)]
        headings = _heading(before, 1), _heading(after, 0)
        periodic = len(runs) == 1 and not _breaks(loop, tolerance, joints).any()
        pieces += _circular(points, tolerance, periodic) or _smooth(points, tolerance, periodic, headings)
    return joined(pieces)


def _runs(loop: Chain, tolerance: float, joints: Collection[complex]) -> list[Chain]:
    """The loop cut into runs of facets, and single pieces of other kinds."""
    cuts = np.flatnonzero(_breaks(loop, tolerance, joints)).tolist() or [0]
    twice = loop + loop
    return [twice[first:last] for first, last in pairwise([*cuts, cuts[0] + len(loop)])]


def _breaks(loop: Chain, tolerance: float, joints: Collection[complex]) -> np.ndarray:
    """Whether a run ends at the start of each piece."""
    outline = Outline((loop,))
    turn, after, curved = abs(outline.corners), outline.lengths, outline.kinds != SEGMENT
    before = np.roll(after, 1)
    usual = np.sort([np.roll(turn, step) for step in (-2, -1, 1, 2)], axis=0)[-2]  # one may be a corner too
    by_rounding = 4 * tolerance / np.minimum(before, after)
    gentle = np.where(turn > _CORNER, 0, turn)
    limit = np.maximum(_CORNER, _GRADUAL * np.maximum(np.roll(gentle, 1), np.roll(gentle, -1)))
    corner = (turn > limit) | (turn > _STANDS_OUT * usual + by_rounding + _LEAST_CORNER)
    flat_after = after > _STANDS_OUT * np.maximum(before, np.roll(before, 1))
    flat_before = before > _STANDS_OUT * np.maximum(after, np.roll(after, -1))
    return curved | np.roll(curved, 1) | corner | flat_after | flat_before | np.isin(outline.starts, list(joints))


def _turn(before: Piece, after: Piece) -> float:
    return cmath.phase((after.end - after.start) / (before.end - before.start))


def _heading(run: Chain, u: int) -> complex | None:
    """The tangent at one end of a run, if the run stays as it is."""
    return complex(Outline((run,)).tangent(-u, u)) if len(run) < _FEWEST_FACETS else None


def _circular(points: Points, tolerance: float, periodic: bool) -> Chain:
    """The segment, arc or circle through the points; or nothing."""
    start, end = complex(points[0]), complex(points[-1])
    if periodic:  # Kåsa's least squares
        local = points - points.mean()
        x, y, _ = np.linalg.lstsq(np.column_stack([local.real, local.imag, np.ones(len(local))]), abs(local) ** 2)[0]
        centre = complex(points.mean()) + complex(x, y) / 2
        radii = abs(points - centre)
        ring = circle(centre, float(radii.mean())) if abs(radii - radii.mean()).max() <= tolerance else ()
        return ring if ((points[1] - centre) / (start - centre)).imag > 0 else reverse(ring)
    if start == end:
        return ()
    half = abs(end - start) / 2
    local = (points - (start + end) / 2) * 2 * half / (end - start)  # the chord is the x axis
    if abs(local.imag).max() <= tolerance:
        return (Piece(start, end),)
    # The arc from end to end that turns through 2a has power sin(a) = y cos(a); the difference is the distance from it.
    power, y = (abs(local) ** 2 - half**2) / (2 * half), local.imag
    side = -np.sign(y.sum())
    angle = float(np.arctan2(side * (y @ y), side * (power @ y)))
    fits = abs(power * np.sin(angle) - y * np.cos(angle)).max() <= tolerance
    return polyline([start, end], [float(np.tan(angle / 2))], closed=False) if fits else ()


def _smooth(points: Points, tolerance: float, periodic: bool, headings: tuple[complex | None, ...]) -> Chain:
    """Dierckx's smoothing spline, with as much smoothing as keeps every point within the tolerance."""
    along = _arc_lengths(points)
    along, scale = along / along[-1], along[-1]
    for knots, controls, degree in _splines((points - points[0]) / scale, along, tolerance / scale, periodic):
        pieces, starts = spline_pieces(knots, controls * scale + points[0], degree)
        if not periodic:
            pieces = _attached(pieces, points, tolerance, headings[0])
            pieces = reverse(_attached(reverse(pieces), points[::-1], tolerance, headings[1] and -headings[1]))
        if _distances(pieces, starts, points, along).max() <= tolerance:
            return pieces
    raise InputError(
        f"no smooth curve is this close to the points from {show_place(points[0])}; give a larger value", "fit"
    )


def _splines(points: Points, along: Floats, tolerance: float, periodic: bool) -> Iterator[tuple[Floats, Points, int]]:
    """Ever closer ones, as knots, control points and degree. The last passes through every point."""
    from scipy.interpolate import splprep

    count, degree = len(points), min(DEGREE, len(points) - 1)
    weights = np.ones(count)
    weights[[0, -1]] = 1.0 if periodic else _END_WEIGHT
    solve = partial(splprep, [points.real, points.imag], weights, along, k=degree, per=periodic, full_output=True)
    for step in range(_TRIALS):
        # More knots than these would smooth next to nothing, and take long to place.
        most = min(max(200, count // 3), count + 2 * degree + 2)
        ((knots, (x, y), _), _), _, outcome, _ = solve(s=count * tolerance**2 / 4 / 1.5**step, nest=most)
        if outcome == _TOO_MANY_KNOTS:
            break
        yield knots, x + 1j * y, degree
    ((knots, (x, y), _), _), *_ = solve(s=0)
    yield knots, x + 1j * y, degree


def _arc_lengths(points: Points) -> Floats:
    """From the first point, with each chord lengthened to the arc that its neighbours suggest."""
    chords = np.diff(points)
    curvatures = 2 * np.angle(chords[1:] / chords[:-1]) / (abs(chords[1:]) + abs(chords[:-1]))
    curvatures = np.pad(curvatures, 1, "edge")
    sweeps = abs(chords) * (curvatures[1:] + curvatures[:-1]) / 2
    return np.append(0, np.cumsum(abs(chords) / np.sinc(sweeps / (2 * np.pi))))


def _attached(pieces: Chain, points: Points, tolerance: float, heading: complex | None) -> Chain:
    """Starting at the first point; and along the neighbour's tangent, if the points cannot tell a kink from that."""
    first = pieces[0].with_ends(complex(points[0]), pieces[0].end)
    if heading and first.controls:
        one, two = points[1] - points[0], points[2] - points[1]
        turn = heading / (first.controls[0] - first.start)
        if abs(cmath.phase(turn)) <= abs(cmath.phase(two / one)) / 4 + 2 * tolerance / abs(one):
            turned = (first.start + (point - first.start) * turn / abs(turn) for point in first.controls[:2])
            first = first._replace(controls=(*turned, *first.controls[2:]))
    return (first, *pieces[1:])


def _distances(pieces: Chain, starts: Floats, points: Points, along: Floats) -> Floats:
    """Of each point from the curve, across it."""
    curve, piece = Outline((pieces,)), np.searchsorted(starts, along, side="right") - 1
    u = (along - starts[piece]) / np.diff(starts, append=1.0)[piece]
    return abs(((points - curve.point(piece, u)) / curve.tangent(piece, u)).imag)
