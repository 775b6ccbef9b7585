"""The contract of a stepper. The loop, event detection and the statistics know nothing else of the method.

1. `attempt(d, h)` steps from `y` at `t` to `y_new`, and returns its local error as a multiple of what is allowed.
   It may be called again with another `h`. Unless `stale`, `y` comes with its derivatives.
2. That error falls as the eighth power of `h`.
3. `dense_output(d, h)` follows an attempt that passed, once `y_new` has been projected. It adds the derivatives
   to `y_new`, and writes the polynomial of degree 7 from `y` to `y_new` to `dense`. With x the fraction of the
   step and r = 1 - x, that is c0 + x (c1 + r (c2 + x (c3 + r (c4 + x (c5 + r (c6 + x c7)))))).
"""

from __future__ import annotations

import math

from sim.kernel import dop853
from sim.kernel.data import Data
from sim.kernel.jit import inlined


@inlined
def attempt(d: Data, h: float, allowance: tuple[float, float]) -> float:
    return dop853.attempt(d, h, allowance)


@inlined
def step_factor(error: float) -> float:
    """By how much to change a step whose error was this multiple of what is allowed."""
    return min(0.9 / math.sqrt(math.sqrt(math.sqrt(error))), 10.0) if error < 1e6 else 0.15


@inlined
def dense_output(d: Data, h: float) -> None:
    dop853.dense_output(d, h)
    d.t_old, d.h_old = d.t, h
