"""How far the rows of a table may lie from the true curve, by their rounding or their noise."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sim.curves.curve import Array

_WINDOW = 7  # rows
_FEWEST_WINDOWS = 24
_FEWEST_STEPS = 20  # in the range of a measurement, unless it lingers on them


def rounding_error(y: Array) -> float:
    """Half the rounding step. It is 0 for round numbers that were typed as meant."""
    step, level = _rounding_step(y), np.diff(y) == 0
    lingers = (level[1:] & level[:-1]).any()
    stations = (level[1:] != level[:-1]).all()  # moves and dwells take turns
    return step / 2 if lingers or (np.ptp(y) >= _FEWEST_STEPS * step and not stations) else 0.0


def noise_bound(x: Array, y: Array) -> float:
    """What normal noise is unlikely to exceed in so many rows. It is 0 for a zigzag that was typed as meant."""
    bound = float(f"{(np.sqrt(2 * np.log(len(x))) + 0.5) * _noise(x, y):.2g}")
    return bound if bound < np.ptp(y) / 4 else 0.0


def _noise(x: Array, y: Array) -> float:
    """The standard deviation, from the median of sixth divided differences, which all but cancel a smooth curve."""
    moving = sliding_window_view(np.diff(y) != 0, _WINDOW - 1).all(axis=1)
    if moving.sum() < _FEWEST_WINDOWS:
        return 0.0
    xs, ys = (sliding_window_view(column, _WINDOW)[moving] for column in (x, y))
    apart = (xs[:, :, None] - xs[:, None, :]) / np.ptp(xs, axis=1)[:, None, None]
    weights = 1 / (apart + np.eye(_WINDOW)).prod(axis=2)
    samples = (weights * ys).sum(axis=1) / np.linalg.norm(weights, axis=1)
    alternates = np.mean(samples[1:] * samples[:-1] < 0) > 0.5  # noise does, and what is left of the curve does not
    return 1.48 * float(np.median(abs(samples))) if alternates else 0.0


def _rounding_step(y: Array) -> float:
    """The greatest common divisor of the differences between the values, by Euclid's method; 0 if there is none."""
    gaps, finest = np.diff(np.unique(y)), 1e-7 * np.ptp(y)
    gaps = gaps[gaps > 1e-5 * finest]
    step = gaps.min(initial=np.inf)
    while finest < step < np.inf:
        left = abs(gaps - step * np.round(gaps / step))
        if left.max() < 1e-3 * step:
            return float(step)
        step = left[left >= 1e-3 * step].min()
    return 0.0
