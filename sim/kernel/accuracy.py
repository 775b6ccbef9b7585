"""The error scales: what the error of each entry of the state is measured against."""

from __future__ import annotations

from sim.kernel.data import ROUNDING, Data
from sim.kernel.jit import compiled, inlined

# An error is measured against the scale of its own coordinate, but never against less than these: a part at
# rest must not be followed down to the rounding noise of the forces on it.
_LEAST_TRAVEL = 1e-6  # m or rad
_LEAST_SPEED = 1e-4  # m/s or rad/s
_LEAST_FRACTION = 1e-3  # of the greatest scale of any coordinate
_MOST_TRAVEL = 1.0  # so that a shaft is followed as closely in its last turn as in its first


@inlined
def _extent(d: Data, value: float, i: int) -> float:
    size = abs(value - d.origin[i])
    return max(d.scale[i], min(size, _MOST_TRAVEL) if i < d.velocities else size)


@inlined
def weight(d: Data, i: int, allowance: tuple[float, float]) -> float:
    """The inverse of the error that entry `i` of `y_new` may have."""
    least = abs(d.y[i]) * (4 * ROUNDING) + (allowance[0] if i < d.velocities else allowance[1])
    return 1 / (_extent(d, d.y_new[i], i) * d.tolerance + least)


@inlined
def _widen(d: Data, first: int, last: int, least: float) -> float:
    most = 0.0
    for i in range(first, last):
        most = max(most, _extent(d, d.y[i], i))
    for i in range(first, last):
        d.scale[i] = max(_extent(d, d.y[i], i), least, _LEAST_FRACTION * most)
    return most


@compiled
def update_scales(d: Data) -> None:
    """Take the present state into the error scales."""
    d.most_travel = _widen(d, 0, d.velocities, _LEAST_TRAVEL)
    d.most_speed = _widen(d, d.velocities, d.first_order, _LEAST_SPEED)
    for i in range(d.first_order, d.size):
        d.scale[i] = max(_extent(d, d.y[i], i), _LEAST_SPEED)
