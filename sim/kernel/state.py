"""Moving states between the kernel's arrays and the wide tapes, which see eight instants at once."""

from __future__ import annotations

from sim.kernel.data import ROUNDING, Data, Floats
from sim.kernel.jit import compiled, inlined
from sim.kernel.lanes import Lanes, magnitude, muladd, spread
from sim.kernel.pointers import flat

_LEAST_FOR_STATE, _LEAST_FOR_FELT = 1e-3, 1e-6  # of the greatest scale in the group


@inlined
def least_scale(d: Data, i: int) -> float:
    """Ahead of a wave, a motion starts as a high power of time, and no step follows that to a fraction of itself."""
    return (_LEAST_FOR_STATE if i < d.size else _LEAST_FOR_FELT) * d.group_scale[d.group[i]]


@inlined
def uncertainty(d: Data, i: int) -> float:
    """The error that a step may make in an entry of the state."""
    return d.tolerance * max(d.scale[i], least_scale(d, i)) + d.noise_floor[i]


@compiled
def interpolate(d: Data, fraction: Lanes) -> None:
    """Show the wide tapes eight instants of the last step, from its dense output."""
    d.now[0] = muladd(fraction, d.h_old, d.t_old)
    dense, rest = flat(d.dense), 1.0 - fraction
    for i in range(d.size):
        value = spread(dense[8 * i + 7])
        for k in range(6, -1, -1):
            value = muladd(value, rest if k & 1 else fraction, dense[8 * i + k])
        d.state[i] = value


@compiled
def broadcast(d: Data, y: Floats, t: float) -> None:
    """Show the wide tapes one instant, in every lane."""
    d.now[0] = spread(t)
    for i in range(d.size):
        d.state[i] = spread(y[i])


@compiled
def extract(d: Data, y: Floats) -> None:
    """Copy the state in the first lane to `y`."""
    for i in range(d.size):
        y[i] = d.state[i][0]


@compiled
def perturb(d: Data, by_rounding: Lanes, by_tolerance: Lanes) -> None:
    """Disturb the chosen lanes of the wide state by about as much as it is uncertain."""
    for i in range(d.size):
        turn = 1.0 if d.greatest_scale[i] == 1 else 0.0  # an angle near 0 takes the rounding of its sine and cosine
        size = by_rounding * (magnitude(d.state[i]) + (d.scale[i] + turn)) * (8 * ROUNDING)
        d.state[i] += d.jitter[i] * muladd(by_tolerance, uncertainty(d, i), size)
    late = by_rounding * d.now[0] * (4 * ROUNDING) + by_tolerance * (0.01 * d.tolerance * d.h_old)
    d.now[0] += d.jitter[d.size] * late
