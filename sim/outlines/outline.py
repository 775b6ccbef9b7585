"""The boundary of a part's material, with all that is asked of it as arrays over its pieces."""

from __future__ import annotations

import cmath
from dataclasses import dataclass
from functools import cached_property
from math import comb
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sim.outlines.pieces import Chain, reverse

Floats = NDArray[np.float64]
Points = NDArray[np.complex128]
Indices = NDArray[np.intp]
A = TypeVar("A", bound=np.ndarray)

SEGMENT, ARC, SPLINE = range(3)
DEGREE = 5

_TO_POWERS = np.array(
    [[comb(DEGREE, j) * comb(j, i) * (-1) ** (j + i) for j in range(DEGREE + 1)] for i in range(DEGREE + 1)], float
)
_GAUSS_POINTS = 16  # exact for the moments of a spline, and to rounding for those of a half circle


class Moments(NamedTuple):
    """Of an area, about some point: the integrals of 1, of the place, and of the squared distance."""

    area: float
    first: complex
    polar: float


@dataclass(frozen=True, eq=False)
class Outline:
    """Closed loops of pieces, with the material on the left of each: round a part counter-clockwise, a hole clockwise.

    The first loop is the rim, and the others are holes in it. A clockwise loop alone has material all round it.
    Pieces are numbered through all loops. A place on one is `(piece, u)`, with u from 0 to 1; both may be arrays.
    """

    loops: tuple[Chain, ...]

    def __len__(self) -> int:
        return len(self.pieces)

    @cached_property
    def pieces(self) -> Chain:
        return tuple(piece for loop in self.loops for piece in loop)

    @cached_property
    def kinds(self) -> Indices:
        """SEGMENT, ARC or SPLINE."""
        return _fixed(np.array([SPLINE if one.controls else ARC if one.bulge else SEGMENT for one in self.pieces]))

    @cached_property
    def starts(self) -> Points:
        return _fixed(np.array([piece.start for piece in self.pieces], complex))

    @cached_property
    def ends(self) -> Points:
        return _fixed(np.array([piece.end for piece in self.pieces], complex))

    @cached_property
    def following(self) -> Indices:
        """The piece that starts where each one ends."""
        own = np.split(np.arange(len(self)), np.cumsum([len(loop) for loop in self.loops[:-1]], dtype=int))
        return _fixed(np.concatenate([np.roll(each, -1) for each in own]))

    @cached_property
    def preceding(self) -> Indices:
        return _fixed(np.argsort(self.following))

    @cached_property
    def sweeps(self) -> Floats:
        """The angle that each arc turns through: at most pi in size, and positive if it is convex. Others have 0."""
        return _fixed(4 * np.arctan([piece.bulge for piece in self.pieces]))

    @cached_property
    def centres(self) -> Points:
        """Of each arc; other pieces have their chord's middle."""
        half = np.where(self.sweeps == 0, np.pi, self.sweeps) / 2
        centres = (self.starts + self.ends) / 2 + 0.5j * (self.ends - self.starts) / np.tan(half)
        return _fixed(centres)

    @cached_property
    def powers(self) -> Points:
        """Shape (pieces, 6): the point of a spline or segment is the sum of powers[k] u^k. An arc has its chord's."""
        powers = (self._controls - self.starts[:, None]) @ _TO_POWERS
        powers[self.kinds != SPLINE, 2:] = 0
        powers[:, 0] = self.starts
        return _fixed(powers)

    @cached_property
    def _controls(self) -> Points:
        controls = np.linspace(self.starts, self.ends, DEGREE + 1, axis=1).astype(complex)
        if inner := [piece.controls for piece in self.pieces if piece.controls]:
            controls[self.kinds == SPLINE, 1:-1] = inner
        return controls

    def point(self, piece: ArrayLike, u: ArrayLike, order: int = 0) -> Points:
        """The point, or its derivative of that order by u."""
        piece, u = np.asarray(piece, int), np.asarray(u, float)
        powers = np.polynomial.polynomial.polyder(np.moveaxis(self.powers[piece], -1, 0), order)
        on_polynomial = np.polynomial.polynomial.polyval(u, powers, tensor=False)
        # An arc is written from its chord, which stays accurate however far away its centre is.
        sweep, start = self.sweeps[piece], self.starts[piece]
        launch = (self.ends[piece] - start) * np.exp(-0.5j * sweep) / np.sinc(sweep / (2 * np.pi))
        if order:
            on_arc = launch * (1j * sweep) ** (order - 1) * np.exp(1j * sweep * u)
        else:
            on_arc = start + launch * u * np.sinc(sweep * u / (2 * np.pi)) * np.exp(0.5j * sweep * u)
        return np.where(sweep == 0, on_polynomial, on_arc)

    def tangent(self, piece: ArrayLike, u: ArrayLike) -> Points:
        """Of length 1. Times -1j it is the normal, which points out of the material."""
        along = self.point(piece, u, 1)
        return along / abs(along)

    def curvature(self, piece: ArrayLike, u: ArrayLike) -> Floats:
        """Positive where the material is convex."""
        along, bend = self.point(piece, u, 1), self.point(piece, u, 2)
        return (along.conjugate() * bend).imag / abs(along) ** 3

    @cached_property
    def corners(self) -> Floats:
        """The angle that the outline turns through at the start of each piece; positive at a convex corner."""
        return _fixed(np.angle(self.tangent(np.arange(len(self)), 0.0) / self.tangent(self.preceding, 1.0)))

    @cached_property
    def lengths(self) -> Floats:
        piece, u, weights = self._quadrature()
        return _fixed(abs(self.point(piece, u, 1)) @ weights)

    @cached_property
    def boxes(self) -> Floats:
        """Shape (pieces, 4): the least x and y, and the greatest. A spline's box is that of its control points."""
        piece, sweep = np.arange(len(self))[:, None], self.sweeps[:, None]
        to_axis = np.sign(sweep) * np.angle(1j ** np.arange(4) / self.tangent(piece, 0.0)) % (2 * np.pi)
        extremes = self.point(piece, np.where(to_axis < abs(sweep), to_axis / np.where(sweep, abs(sweep), 1), 0))
        points = np.hstack([self._controls, extremes])
        return _fixed(np.column_stack([f(xy, axis=1) for f in (np.min, np.max) for xy in (points.real, points.imag)]))

    @cached_property
    def size(self) -> float:
        """The longer side of the box round it."""
        return float((self.boxes[:, 2:].max(axis=0) - self.boxes[:, :2].min(axis=0)).max())

    def moments(self, about: complex) -> Moments:
        """By Green's theorem. A clockwise loop counts as negative."""
        piece, u, weights = self._quadrature()
        arm = self.point(piece, u) - about
        swept = (arm.conjugate() * self.point(piece, u, 1)).imag * weights
        return Moments(
            float(swept.sum()) / 2, complex((swept * arm).sum()) / 3, float((swept * abs(arm) ** 2).sum()) / 4
        )

    @cached_property
    def area(self) -> float:
        """Less its holes; negative if the material lies outside."""
        return self.moments(self.pieces[0].start).area

    def flattened(self, tolerance: float) -> list[Points]:
        """Each loop as the corners of a polygon that stays within this distance of it. The first is not repeated."""
        bends = DEGREE * (DEGREE - 1) * abs(np.diff(self._controls, 2)).max(axis=1) + abs(self.sweeps) * self.lengths
        counts = np.maximum(np.ceil(np.sqrt(bends / (8 * tolerance))), 1).astype(int)
        piece, passed = np.repeat(np.arange(len(self)), counts), np.cumsum(counts)
        points = self.point(piece, (np.arange(len(piece)) - (passed - counts)[piece]) / counts[piece])
        return np.split(points, passed[np.cumsum([len(loop) for loop in self.loops[:-1]], dtype=int) - 1])

    def placed(self, origin: complex, angle: float = 0.0) -> Outline:
        """Turned about its own origin, which is then put at `origin`."""
        turn = cmath.exp(1j * angle)
        return Outline(tuple(tuple(piece.moved(origin, turn) for piece in loop) for loop in self.loops))

    def _quadrature(self) -> tuple[Indices, Floats, Floats]:
        nodes, weights = np.polynomial.legendre.leggauss(_GAUSS_POINTS)
        return np.arange(len(self))[:, None], (nodes + 1) / 2, weights / 2


def oriented(loop: Chain, material_inside: bool) -> Chain:
    """The loop in the sense that has the material on its left."""
    return loop if (Outline((loop,)).area > 0) == material_inside else reverse(loop)


def _fixed(array: A) -> A:
    array.flags.writeable = False
    return array
