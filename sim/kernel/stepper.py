"""The contract of a stepper, and the choice between the two. The rest of the kernel knows nothing else of the method.

1. `attempt(d, h)` steps from `y` at `t` to `y_new`, and returns its local error as a multiple of what is allowed,
   by `accuracy.norms`. It may be called again with another `h`.
2. That error falls as the eighth power of `h`.
3. `dense_output(d, h)` follows an attempt that passed, once `y_new` has been projected. It writes the polynomial of
   degree 7 from `y` to `y_new` to `dense`. With x the fraction of the step and r = 1 - x, that is
   c0 + x (c1 + r (c2 + x (c3 + r (c4 + x (c5 + r (c6 + x c7)))))).
4. It may leave the derivatives in `y_new`. Unless `stale`, it then finds them in `y` at the next step.
"""

from __future__ import annotations

import math

from sim.kernel import accuracy, dop853, iteration_matrix, radau
from sim.kernel.data import OBSERVE, RHS, Data
from sim.kernel.jit import compiled, inlined

_EXPLICIT_REACH = 5.0  # the longest stable explicit step, times the spectral radius
_IMPLICIT_TRIAL = 8  # steps in a row that do not pay, after which the implicit method is left
_LEAST_PATIENCE = 12
_NOISE_EVERY = 128  # steps


@inlined
def attempt(d: Data, h: float) -> float:
    """The noise is measured now and then, and for a step that may be failing on it."""
    d.h_new = h
    if d.steps % _NOISE_EVERY and d.rejections < 3:
        error = _attempt(d, h)
        if error <= 1 or not accuracy.near_noise(d):
            return error
    accuracy.measure_noise(d)
    error = _attempt(d, h)
    accuracy.end_noise(d, confirmed=error <= 1)
    return error


@compiled
def _attempt(d: Data, h: float) -> float:
    if not d.implicit or d.stepping_over:  # Newton's method does not converge across a singular position
        d.stale |= d.implicit
        return dop853.attempt(d, h)
    if d.jacobian_step != d.steps:
        iteration_matrix.evaluate_jacobian(d)
        d.jacobian_step = d.steps
    return radau.attempt(d, h)


@inlined
def step_factor(error: float) -> float:
    """By how much to change a step whose error was this multiple of what is allowed."""
    return min(0.9 / math.sqrt(math.sqrt(math.sqrt(error))), 10.0) if error < 1e6 else 0.15


@inlined
def dense_output(d: Data, h: float) -> None:
    if d.implicit and not d.stepping_over:
        radau.dense_output(d)
    else:
        dop853.dense_output(d, h)
    d.t_old, d.h_old = d.t, h


@inlined
def _implicit_cost(d: Data) -> float:
    """Of a step, as a multiple of an explicit one's. It is counted in operations, so that every run is the same."""
    evaluation = (d.tapes[RHS + 1] - d.tapes[RHS]) / 5 + 4 * d.size
    observation = (d.tapes[OBSERVE + 1] - d.tapes[OBSERVE]) / 5 + 20 * d.signals
    algebra = 3 * d.eliminations + 30 * d.derivatives * d.size + d.tangent_length / 5 * (d.size // 8 + 1)
    return 1.5 + algebra / (15 * evaluation + observation)


@inlined
def choose_method(d: Data) -> None:
    """After a step. The implicit method is tried when stability has limited `patience` more steps than accuracy has.

    It stays while its steps are cheaper than the explicit ones that would span them. A trial that fails doubles the
    patience, so a run that is not stiff loses next to nothing.
    """
    if not d.implicit:
        if d.stiff_steps > d.patience:
            d.implicit, d.stiff_steps, d.patience = 1, 0, 2 * d.patience
        return
    gain = iteration_matrix.spectral_radius(d, d.h_old) / (_EXPLICIT_REACH * _implicit_cost(d))
    d.stiff_steps = 0 if gain > 1 else d.stiff_steps + 1
    if gain > 4:
        d.patience = _LEAST_PATIENCE
    if d.stiff_steps > _IMPLICIT_TRIAL:
        d.implicit, d.stiff_steps, d.stale = 0, 0, 1
