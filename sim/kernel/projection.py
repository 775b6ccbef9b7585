"""Coordinate projection, which removes the drift of positions and velocities from the constraints."""

from __future__ import annotations

from sim.kernel.data import PROJECT, Data
from sim.kernel.interpreter import run
from sim.kernel.jit import compiled
from sim.kernel.lanes import highest, magnitude

# A residual is a fraction of the greatest travel so far.
CLOSED = 1e-8  # from one this small, one step of Newton's method reaches rounding
_OPEN = 1e-7  # one this great that Newton's method does not remove is no rounding
ILL_CONDITIONED = 10.0  # from this condition estimate on, the end of a step is given a second pass
_NEAR_SINGULAR = 2.0  # and from this all within it, as an easy step may have a singular position between its ends


@compiled
def correct(d: Data) -> float:
    """One step of Newton's method towards the constraints. Returns the greatest residual before it."""
    run(d, PROJECT)
    travel = d.most_travel + 1e-300
    for i in range(d.first_order):
        if i < d.velocities:
            travel = max(travel, min(highest(magnitude(d.state[i] - d.origin[i])), d.greatest_scale[i]))
        d.state[i] = d.projected[i]
    return highest(d.projected[d.first_order]) / travel


@compiled
def project(d: Data, least_passes: int) -> bool:
    """Move the wide state to the nearest one that meets the constraints. Returns whether there is one.

    The first pass corrects the velocities by the Jacobian from before it. To be exact they need a second.
    """
    if max(d.condition_old, d.condition, d.condition_new) > _NEAR_SINGULAR:
        least_passes = 2
    residual = 0.0
    for count in range(5 * d.constrained):
        residual = correct(d)
        if residual < CLOSED and count + 1 >= (3 if d.stepping_over else least_passes):
            break
    return residual < _OPEN
