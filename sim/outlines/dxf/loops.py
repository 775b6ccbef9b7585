"""Loose strokes joined into loops. They are the edges of a planar graph, and the loops are its faces."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from sim.outlines.dxf.strokes import Stroke
from sim.outlines.outline import Indices, Outline, Points
from sim.outlines.pieces import Chain, Piece, joined, reverse

_SAME = 0.01  # of the allowed gap: ends this close are one point
_OPENING = 0.5  # of a chain's length: ends that are further apart than this were never meant to meet
_NEIGHBOURS = 8


class Loop(NamedTuple):
    pieces: Chain
    layer: str
    openings: tuple[Piece, ...] = ()
    """The segments that were added to close it, where its gaps are larger than allowed."""


def find_loops(strokes: list[Stroke], gap: float) -> tuple[list[Loop], list[Chain]]:
    """Every closed loop, and every open one that was probably meant to be closed; and the stray lines."""
    closed = [abs(one.pieces[0].start - one.pieces[-1].end) <= gap and _reach(one) > 4 * gap for one in strokes]
    loops = [Loop(joined(one.pieces, _SAME * gap), one.layer) for one, own in zip(strokes, closed, strict=True) if own]
    strays = []
    if loose := [one for one, own in zip(strokes, closed, strict=True) if not own]:
        graph = _Graph(loose, gap)
        graph.close_small_gaps()
        loops += graph.take_loops()
        graph.close_large_gaps()
        loops += graph.take_loops()
        strays = [edge.pieces for edge in graph.edges]
    return [loop for loop in loops if len(loop.pieces) > 1], strays


def _reach(stroke: Stroke) -> float:
    return max(abs(piece.end - stroke.pieces[0].start) for piece in stroke.pieces)


class _Edge(NamedTuple):
    nodes: tuple[int, int]
    pieces: Chain
    layer: str | None
    """None for an edge that was added across a gap."""
    length: float
    bearings: tuple[float, float]
    """The direction in which it leaves each node. Of two that are tangent, curvature tells which is on the left."""


class _Graph:
    def __init__(self, strokes: list[Stroke], gap: float) -> None:
        self.gap = gap
        ends = np.array([(one.pieces[0].start, one.pieces[-1].end) for one in strokes]).ravel()
        nodes = _groups(_tree(ends).query_pairs(_SAME * gap, output_type="ndarray"), len(ends))
        self.places = np.zeros(nodes.max() + 1, complex)
        self.places[nodes] = ends
        every, counts = Outline(tuple(one.pieces for one in strokes)), np.array([len(one.pieces) for one in strokes])
        first, last = np.cumsum(counts) - counts, np.cumsum(counts) - 1
        lengths = np.add.reduceat(every.lengths, first)
        leaving = every.tangent(first, 0) * np.exp(1j * gap * every.curvature(first, 0))
        returning = -every.tangent(last, 1) * np.exp(-1j * gap * every.curvature(last, 1))
        bearings = np.angle([leaving, returning]).T.tolist()
        middles = np.add.reduceat(every.point(np.arange(len(every)), 0.5) * every.lengths, first) / lengths
        self.edges: list[_Edge] = []
        drawn: dict[frozenset[int], list[complex]] = defaultdict(list)
        for index, (a, b) in enumerate(nodes.reshape(-1, 2).tolist()):
            others = drawn[frozenset((a, b))]
            if a != b and all(abs(middles[index] - other) > gap for other in others):  # else it is drawn twice
                others.append(middles[index])
                self.edges.append(_Edge((a, b), *strokes[index], lengths[index], tuple(bearings[index])))

    def close_small_gaps(self) -> None:
        """A loose end meets the nearest other one; or else the nearest node, where a stray line may end too."""
        pairs = self._pairs()
        degrees, linked = np.bincount(pairs.ravel(), minlength=len(self.places)), set(map(frozenset, pairs.tolist()))
        free = set(np.flatnonzero(degrees == 1).tolist())
        near = self._near(sorted(free), np.flatnonzero(degrees), self.gap * (1 + 1e-6))
        for _, a, b in sorted(near, key=lambda each: (degrees[each[2]] != 1, each[0])):
            if a in free and frozenset((a, b)) not in linked and (b in free or degrees[b] > 1):
                free -= {a, b}
                self._bridge(a, b)

    def close_large_gaps(self) -> None:
        """Loose ends meet, the nearest first, where they are near beside the lengths of their chains."""
        pairs = self._pairs()
        chains = _groups(pairs, len(self.places))
        lengths = np.bincount(chains[pairs[:, 0]], [edge.length for edge in self.edges], len(self.places))
        loose = np.flatnonzero(np.bincount(pairs.ravel()) == 1)
        free = set(loose.tolist())
        for distance, a, b in sorted(self._near(loose.tolist(), loose, np.inf)):
            if a in free and b in free and distance <= _OPENING * min(lengths[chains[[a, b]]]):
                free -= {a, b}
                self._bridge(a, b)

    def take_loops(self) -> list[Loop]:
        """The loops round the faces. Only the edges that are in none stay in the graph."""
        face_of = {half: index for index, face in enumerate(_faces(self.edges)) for half in face}
        stray = [face_of[index, 0] == face_of[index, 1] for index in range(len(self.edges))]
        edges = [edge for edge, own in zip(self.edges, stray, strict=True) if not own]
        self.edges = [edge for edge, own in zip(self.edges, stray, strict=True) if own]
        faces = {frozenset(index for index, _ in face): face for face in _faces(edges)}
        return [self._loop([(edges[index], side) for index, side in face]) for face in faces.values()]

    def _loop(self, walk: list[tuple[_Edge, int]]) -> Loop:
        kept = [(edge, side) for edge, side in walk if edge.layer is not None or edge.length > self.gap * (1 + 1e-6)]
        pieces = [piece for edge, side in kept for piece in (reverse(edge.pieces) if side else edge.pieces)]
        layer = next((edge.layer for edge, _ in kept if edge.layer), "0")
        openings = tuple(edge.pieces[0] for edge, _ in kept if edge.layer is None)
        return Loop(joined(pieces, _SAME * self.gap), layer, openings)

    def _pairs(self) -> Indices:
        return np.array([edge.nodes for edge in self.edges], int).reshape(-1, 2)

    def _near(self, nodes: list[int], others: Indices, reach: float) -> Iterator[tuple[float, int, int]]:
        if nodes:
            found = _tree(self.places[others]).query(_xy(self.places[nodes]), _NEIGHBOURS, distance_upper_bound=reach)
            for a, distances, places in zip(nodes, *found, strict=True):
                within = zip(distances[places < len(others)], others[places[places < len(others)]], strict=True)
                yield from ((float(distance), a, int(b)) for distance, b in within if b != a)

    def _bridge(self, a: int, b: int) -> None:
        start, end = self.places[[a, b]].tolist()
        bearings = float(np.angle(end - start)), float(np.angle(start - end))
        self.edges.append(_Edge((a, b), (Piece(start, end),), None, abs(end - start), bearings))


def _faces(edges: list[_Edge]) -> Iterator[list[tuple[int, int]]]:
    """The walk round each face, as pairs of an edge and the end by which it is entered: always the sharpest left."""
    leaving = defaultdict(list)
    for index, edge in enumerate(edges):
        for side in (0, 1):
            # Of two that lie on each other, the longer counts as being on the same side at both ends.
            turns = round(edge.bearings[side] / math.tau + 0.1, 9) % 1
            leaving[edge.nodes[side]].append(((turns, edge.length if turns < 0.5 else -edge.length), index, side))
    onward: dict[tuple[int, int], tuple[int, int]] = {}
    for fan in map(sorted, leaving.values()):
        onward |= {(index, 1 - side): fan[place - 1][1:] for place, (_, index, side) in enumerate(fan)}
    for half in list(onward):
        face = []
        while half in onward:
            face.append(half)
            half = onward.pop(half)
        if face:
            yield face


def _groups(pairs: Indices, count: int) -> Indices:
    """For each of so many things, the number of the group that the pairs link it to."""
    links = coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(count, count))
    return connected_components(links, directed=False)[1]


def _xy(points: Points) -> np.ndarray:
    return np.column_stack([points.real, points.imag])


def _tree(points: Points) -> KDTree:
    return KDTree(_xy(points))
