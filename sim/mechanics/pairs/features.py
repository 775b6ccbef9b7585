"""An outline as a chain of features, in the rows that `kernel/search/layout.py` describes."""

from __future__ import annotations

from math import factorial
from typing import NamedTuple

import numpy as np

from sim.kernel.search import layout as at
from sim.outlines.outline import ARC, DEGREE, SPLINE, Floats, Indices, Outline, Points

SMOOTH = 1e-4
"""A joint that turns by fewer radians is no corner. Exported curves are rounded, and meet at such angles."""

_LONGEST_ARC = 2.0  # rad; well below a half turn, so the distance from it has at most one turning point
_LONGEST_SPAN = 0.1  # rad that a span of a spline turns through, so that Newton's method converges from its middle
_MOST_SPANS = 50_000
_EXTENSION = 0.2  # rad by which a feature may go on past its end
_SHARP = 1e30  # the curvature of a corner


class Spans(NamedTuple):
    """Stretches of pieces, in order along each loop."""

    piece: Indices
    start: Floats
    end: Floats

    def at(self, fractions: Floats) -> tuple[Indices, Floats]:
        """The arguments for an `Outline`, with a row for each span."""
        return self.piece[:, None], self.start[:, None] + (self.end - self.start)[:, None] * fractions

    def divided(self, counts: Indices) -> Spans:
        whole = np.repeat(np.arange(len(counts)), counts)
        passed, width = np.arange(len(whole)) - (np.cumsum(counts) - counts)[whole], (self.end - self.start) / counts
        start = self.start[whole] + passed * width[whole]
        return Spans(self.piece[whole], start, start + width[whole])


def thickness(outline: Outline) -> float:
    """Twice the area over the perimeter: the thickness of a strip, or the radius of a disc."""
    return 2 * abs(outline.area) / float(outline.lengths.sum())


def point_feature(place: complex) -> Floats:
    """A corner whose normals point every way."""
    row = np.zeros((1, at.FEATURE))
    for column, value in ((at.CENTRE, place), (at.AXIS, 1), (at.SURFACE, place), (at.SURFACE + 2, 1)):
        _put(row, column, np.array([value], complex))
    row[:, at.HALF_ANGLE], row[:, at.SURFACE + at.CURVATURE], row[:, at.MID_CURVATURE] = np.pi, 1, _SHARP
    return row


def features(outline: Outline, centre: complex, rigid: bool) -> Floats:
    """About `centre`. A compliant contact sinks in, so its features go further on past their ends."""
    spans = _spans(outline)
    count, first = len(spans.piece), np.searchsorted(spans.piece, np.arange(len(outline)))
    is_last = np.append(np.diff(spans.piece) != 0, True)
    following = np.where(is_last, first[outline.following[spans.piece]], np.arange(count) + 1)
    beside = np.column_stack([np.argsort(following), following])

    ends = spans.at(np.array([0.0, 1.0]))
    tangents, bends = outline.tangent(*ends), outline.curvature(*ends)
    turn = np.angle(tangents[:, 0] / tangents[beside[:, 0], 1])
    turns = np.column_stack([turn, turn[following]])
    smooth, concave = abs(turns) < SMOOTH, turns <= -SMOOTH
    neighbours = np.where(smooth, bends[beside, [1, 0]], _SHARP)

    lengths = abs(outline.point(*spans.at(np.array([0.5])), 1)) * (spans.end - spans.start)[:, None]
    is_spline = outline.kinds[spans.piece, None] == SPLINE
    onward = np.where(smooth & ~is_spline, 0.5 * lengths[beside, 0], 0.0)
    onward = np.where(
        concave, np.minimum((1e-4 if rigid else 0.02) * thickness(outline), lengths[beside, 0] / 4), onward
    )
    sharpest = np.maximum(abs(bends), abs(neighbours) * smooth)
    onward = np.minimum(onward / np.maximum(onward * sharpest / _EXTENSION, 1.0) / lengths, np.where(is_spline, 0.1, 1))
    extended = spans.at(np.array([0.0, 1.0]) + onward * [-1, 1])
    shared = np.exp(0.5j * turns * smooth * [-1, 1])  # both sides of a smooth joint take the mean tangent

    rows = _span_rows(outline, spans, extended, centre)
    further = outline.point(*extended) - centre, outline.tangent(*extended) * shared
    strict = np.where(concave, further, (outline.point(*ends) - centre, tangents * shared))
    _put_ends(rows, strict[0], strict[1], *further, neighbours)

    convex = np.flatnonzero(turn >= SMOOTH)
    before = beside[convex, 0]
    corner_bends = np.column_stack([bends[before, 1], bends[convex, 0]])
    corners = _corner_rows(strict[0, convex, 0], tangents[before, 1], turn[convex], corner_bends, rigid)

    # Each corner stands before the span that it starts.
    place = np.arange(count) + np.cumsum(turn >= SMOOTH)
    table = np.empty((count + len(convex), at.FEATURE))
    table[place], table[place[convex] - 1] = rows, corners
    links = np.tile(np.arange(len(table))[:, None], 2)
    links[place, 0] = np.where(concave[:, 1], place, place[following] - ~smooth[:, 1])
    links[place, 1] = np.where(concave[:, 0], place, np.where(smooth[:, 0], place[beside[:, 0]], place - 1))
    links[place[convex] - 1] = np.column_stack([place[convex], place[before]])
    table[:, [at.NEXT, at.PREVIOUS]] = at.FEATURE * (links - np.arange(len(table))[:, None])
    return table


def _spans(outline: Outline) -> Spans:
    """Long arcs are divided, and splines until their curvature and their pace vary little within a span."""
    count = len(outline)
    spans = Spans(np.arange(count), np.zeros(count), np.ones(count))
    spans = spans.divided(np.maximum(np.ceil(abs(outline.sweeps) / _LONGEST_ARC), 1).astype(np.intp))
    for _ in range(8 if SPLINE in outline.kinds else 0):
        places = spans.at(np.linspace(0, 1, 5))
        bends, paces = outline.curvature(*places), abs(outline.point(*places, 1))
        sharpest, length = abs(bends).max(axis=1), paces.mean(axis=1) * (spans.end - spans.start)
        uneven = np.ptp(bends, axis=1) > 0.25 * np.maximum(sharpest, 0.1 / outline.size)
        uneven |= np.ptp(paces, axis=1) > 0.1 * paces.max(axis=1)
        splits = (uneven & (length > 1e-3 * outline.size)) | (sharpest * length > _LONGEST_SPAN)
        splits &= outline.kinds[spans.piece] == SPLINE
        if not splits.any() or len(splits) + splits.sum() > _MOST_SPANS:
            break
        spans = spans.divided(1 + splits)
    return spans


def _span_rows(outline: Outline, spans: Spans, extended: tuple[Indices, Floats], centre: complex) -> Floats:
    rows, kinds = np.zeros((len(spans.piece), at.FEATURE)), outline.kinds[spans.piece]
    middle, is_spline = (spans.piece, (spans.start + spans.end) / 2), kinds == SPLINE
    tangent, bend = outline.tangent(*middle), outline.curvature(*middle)
    for order in range(DEGREE + 1):
        power = outline.point(*middle, order) * (spans.end - spans.start) ** order / factorial(order)
        plain = tangent if order == 1 else 0.0
        _put(rows, at.SURFACE + 2 * order, np.where(is_spline, power, plain) if order else power - centre)
    rows[:, at.SURFACE + at.CURVATURE] = bend * (kinds == ARC)
    rows[:, at.SURFACE + at.WEIGHT], rows[:, at.SURFACE + at.IS_SPLINE] = 1, is_spline
    rows[:, at.MID_CURVATURE] = bend

    samples = extended[0], np.hstack([extended[1], spans.at(np.linspace(0.125, 0.875, 7))[1]])
    points, axis = outline.point(*samples), -1j * tangent
    chord_middle = points[:, :2].mean(axis=1)
    arms = (points - chord_middle[:, None]) / axis[:, None]
    half_angle = 1.05 * abs(np.angle(outline.tangent(*samples) / tangent[:, None])).max(axis=1) + SMOOTH
    _put(rows, at.CENTRE, chord_middle - centre)
    _put(rows, at.AXIS, axis)
    rows[:, at.RADIUS], rows[:, at.HALF_ANGLE] = abs(arms).max(axis=1), half_angle
    rows[:, at.TOP] = arms.real.max(axis=1) + 0.05 * is_spline * half_angle * rows[:, at.RADIUS]
    return rows


def _corner_rows(places: Points, arriving: Points, turns: Floats, neighbours: Floats, rigid: bool) -> Floats:
    """Of a rigid polyline's many corners, no more than two at a time are to count as facing a flat."""
    rows, middle = np.repeat(point_feature(0j), len(places), axis=0), arriving * np.exp(0.5j * turns)
    onward = np.minimum(np.minimum(0.45 * (np.pi - turns), _EXTENSION), 0.4 * turns if rigid else np.inf)
    for column, value in ((at.CENTRE, places), (at.SURFACE, places), (at.AXIS, -1j * middle), (at.INWARD, 1j * middle)):
        _put(rows, column, value)
    rows[:, at.HALF_ANGLE] = turns / 2 + onward
    strict, further = (
        middle[:, None] * np.exp(1j * np.outer(half, [-1, 1])) for half in (turns / 2, turns / 2 + onward)
    )
    both = np.column_stack([places, places])
    _put_ends(rows, both, strict, both, further, neighbours)
    return rows


def _put_ends(
    rows: Floats, points: Points, tangents: Points, further: Points, further_tangents: Points, neighbours: Floats
) -> None:
    """Each argument has a column for the start and one for the end."""
    for end, sense in enumerate((-1, 1)):
        for offset, place, tangent in ((0, points, tangents), (at.EXTENDED, further, further_tangents)):
            _put(rows, at.ENDS + end * at.END_SIZE + offset + at.POINT, place[:, end])
            _put(rows, at.ENDS + end * at.END_SIZE + offset + at.OUTWARD, sense * tangent[:, end])
        rows[:, at.ENDS + end * at.END_SIZE + at.NEIGHBOUR] = neighbours[:, end]


def _put(rows: Floats, column: int, values: Points) -> None:
    rows[:, column], rows[:, column + 1] = values.real, values.imag
