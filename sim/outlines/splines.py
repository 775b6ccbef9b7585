"""Splines as pieces of degree 5, which have the spline's own point, tangent and curvature at each of their ends."""

from __future__ import annotations

from math import factorial

import numpy as np
from numpy.polynomial import polynomial
from numpy.typing import ArrayLike

from sim.errors import InputError
from sim.outlines.outline import Floats, Points
from sim.outlines.pieces import Chain, Piece

_ACCURACY = 1e-9  # of its size, for a spline that is rational or of a degree above 5; others are exact
_HALVINGS = 8
_ROUND = 1e-6  # a span whose curvature is this constant is an arc
_STRAIGHT = 1e-9  # radians
_SAMPLES = np.linspace(-1.0, 1.0, 9)
_MIDDLE = np.array([1, 5, 10, 10, 5, 1]) / 32  # the weights of the control points halfway along


def closed_spline(points: ArrayLike) -> Chain:
    """The periodic cubic through the points, by chord length. The first may be repeated at the end."""
    from scipy.interpolate import make_interp_spline

    ring = np.asarray(points, complex)
    ring = ring[abs(ring - np.roll(ring, -1)) > 1e-9 * abs(ring - ring.mean()).max()]
    if len(ring) < 3:
        raise InputError("needs at least 3 different points")
    ring = np.append(ring, ring[0])
    along = np.append(0, np.cumsum(abs(np.diff(ring))))
    spline = make_interp_spline(along, np.column_stack([ring.real, ring.imag]), 3, bc_type="periodic")
    return spline_pieces(spline.t, spline.c @ [1, 1j], 3)[0]


def spline_pieces(knots: ArrayLike, controls: Points, degree: int, weights: ArrayLike = 1.0) -> tuple[Chain, Floats]:
    """A B-spline, rational if it has weights, and the parameter at which each of its pieces starts.

    A span that is straight or circular becomes a segment or an arc.
    """
    from scipy.interpolate import BSpline

    knots, centre = np.asarray(knots, float), controls.mean()
    weights = np.broadcast_to(weights, controls.shape)
    spline = BSpline(knots, np.column_stack([(controls - centre) * weights, weights]), degree)
    breaks = np.unique(knots[degree : len(controls) + 1])
    low, high = breaks[:-1], breaks[1:]
    found: list[tuple[float, Piece]] = []
    for halving in range(_HALVINGS + 1):
        middle, half = (low + high) / 2, (high - low) / 2
        taylor = np.array([spline(middle, k) * half[:, None] ** k / factorial(k) for k in range(degree + 1)])
        samples, bezier = _hermite(taylor[..., 0], taylor[..., 1].real)
        sweeps = _constant_sweeps(samples)
        close = abs(bezier @ _MIDDLE - samples[:, len(_SAMPLES) // 2]) <= _ACCURACY * abs(controls - centre).max()
        done = np.where(np.isnan(sweeps), close, abs(sweeps) <= np.pi + _ROUND) | (halving == _HALVINGS)
        found += zip(low[done], map(_piece, (bezier[done] + centre).tolist(), sweeps[done].tolist()), strict=True)
        low, high = np.append(low[~done], middle[~done]), np.append(middle[~done], high[~done])
        if not len(low):
            break
    found = sorted((each for each in found if each[1].start != each[1].end), key=lambda each: each[0])
    return tuple(piece for _, piece in found), np.array([start for start, _ in found])


def _hermite(top: Points, bottom: Floats) -> tuple[Points, Points]:
    """Of quotients of polynomials over -1 to 1: samples, and the control points that match both ends."""
    (n0, n1, n2), (w0, w1, w2) = (
        [polynomial.polyval(_SAMPLES, polynomial.polyder(powers, order, scl=2)) for order in range(3)]
        for powers in (top, bottom)
    )
    point = n0 / w0
    along = (n1 - point * w1) / w0
    bend = (n2 - 2 * along * w1 - point * w2) / w0
    (p, d, b), (q, e, c) = ((point[:, end], along[:, end] / 5, bend[:, end] / 20) for end in (0, -1))
    return point, np.column_stack([p, p + d, p + 2 * d + b, q - 2 * e + c, q - e, q])


def _constant_sweeps(samples: Points) -> Floats:
    """The angle that each span turns through if it is circular, by the inscribed angle theorem; else NaN."""
    inner = samples[:, 1:-1]
    sweeps = 2 * np.angle((samples[:, -1:] - inner) * (inner - samples[:, :1]).conjugate())
    sweep = sweeps.mean(axis=1)
    circular = np.where(np.ptp(sweeps, axis=1) <= _ROUND * abs(sweep), sweep, np.nan)
    return np.where(abs(sweeps).max(axis=1) < _STRAIGHT, 0.0, circular)


def _piece(points: list[complex], sweep: float) -> Piece:
    start, *inner, end = points
    if not np.isnan(sweep):
        return Piece(start, end, float(np.tan(sweep / 4)))
    for outer, near, far in ((start, 0, 1), (end, 3, 2)):  # a doubled control point would leave an end no tangent
        if abs(inner[near] - outer) < 1e-6 * abs(end - start):
            inner[near] = outer + 1e-6 * (inner[far] - outer + 1e-3 * (inner[3 - far] - outer))
    return Piece(start, end, 0.0, tuple(inner))
