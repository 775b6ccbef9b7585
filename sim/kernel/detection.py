"""Event detection: following guards and signals through a step, and finding the first guard that falls through zero.

Each is evaluated at eight points, and stands from then on for the polynomial through them. A step is accepted
only if those polynomials resolve them, however easy the motion itself is to integrate.
"""

from __future__ import annotations

from typing import NamedTuple

from sim.kernel import polynomial, signals
from sim.kernel.data import NOTHING, OBSERVE, OFF, Data
from sim.kernel.interpreter import run
from sim.kernel.jit import compiled, inlined
from sim.kernel.lanes import Lanes, highest, lowest, magnitude, spread
from sim.kernel.pointers import flat
from sim.kernel.polynomial import NO_ROOT, first_below
from sim.kernel.projection import project
from sim.kernel.state import extract, interpolate, least_scale, perturb
from sim.kernel.stochastic import run_disturbed

_FIT_ROUNDING = 1e-13  # what a fitted polynomial loses to rounding, as a fraction of the greatest value
_NUDGE = 1e-7  # of a step: too little to be worth observing again


class Crossing(NamedTuple):
    guard: int
    real: bool
    """Whether the guard itself crosses, and not only its polynomial."""
    level: float
    slope: float
    """The guard's, per fraction of the step."""
    retry: float
    """If not 0, the step must be taken again, this fraction as long."""


@compiled
def observe(d: Data, fraction: float) -> None:
    """Evaluate guards, signals and powers over the first `fraction` of the last step."""
    d.observed = fraction
    interpolate(d, polynomial.fractions() * fraction)
    if d.constrained and d.signals + d.guards:  # the powers alone are exact enough without
        project(d, 1)
    run(d, OBSERVE)


@inlined
def _size(values: Lanes) -> float:
    return max(abs(values[0]), abs(values[3]), abs(values[7]))


@compiled
def _guard_fit_error(d: Data) -> float:
    worst = 0.0
    for k in range(d.guards):
        values = d.guard_values[k]
        if values[0] == OFF:
            continue
        d.shapes[k] = shape = polynomial.fit(values)
        # Far from zero, a guard need only be known well enough to tell that it is far.
        allowed = d.detail * (_size(values) + 0.01 * d.guard_sizes[k]) + 0.01 * max(lowest(values), 0.0)
        allowed = allowed + d.hysteresis[k] + 1e-300
        ratio = (polynomial.tails(abs(shape[7]), abs(shape[6])) - d.guard_noise[k]) / allowed
        if not ratio <= worst:
            worst = ratio if ratio == ratio else OFF
    return worst


@inlined
def fit_error(d: Data, of_guards: bool) -> float:
    """How far the guards, or else the signals, are from being resolved, as a multiple of what is allowed."""
    worst = _guard_fit_error(d) if of_guards else signals.fit_error(d)
    if worst <= (1.0 if d.steps % 16 else 0.3):  # noise that just passes would shorten every step, without end
        return worst
    _measure_noise(d)
    return _guard_fit_error(d) if of_guards else signals.fit_error(d)


@compiled
def _measure_noise(d: Data) -> None:
    """A value that should be zero is all noise, and no step resolves it. So before a step is failed, the state
    is perturbed, and each value gets as its noise floor how far that moves it."""
    first_guard = 8 * d.banks
    for k in range(first_guard + d.guards):
        d.unperturbed[k] = d.signal_values[k]
    perturb(d, spread(1.0), spread(1.0))
    if d.rejections:  # this takes longer, and is seldom needed
        run_disturbed(d, OBSERVE, 0)
    else:
        run(d, OBSERVE)
    for k in range(first_guard + d.guards):
        noise, index = (flat(d.signal_noise), k) if k < first_guard else (d.guard_noise, k - first_guard)
        noise[index] = max(noise[index], 4 * highest(magnitude(d.signal_values[k] - d.unperturbed[k])))
    signals.raise_floors(d)
    observe(d, d.observed)


@inlined
def remember_guards(d: Data) -> None:
    for k in range(d.guards):
        if d.guard_values[k][0] != OFF:
            d.guard_sizes[k] = max(d.guard_sizes[k], _size(d.guard_values[k]))
        d.guard_noise[k] *= 0.8


@inlined
def find_crossing(d: Data) -> Crossing:
    """Cut what has been observed short at the first guard that crosses, if any does."""
    k, fraction = _first_crossing(d)
    if k == NOTHING:
        return Crossing(k, False, 0.0, 0.0, 0.0)
    early = 0 < fraction < 0.02 and d.hysteresis[k] > 0  # with no noise, nothing has moved, and it crosses at once
    if early and _FIT_ROUNDING * highest(magnitude(d.guard_values[k])) > d.hysteresis[k]:
        return Crossing(k, False, 0.0, 0.0, 0.04)  # the guard's later values would drown its root in their rounding
    if early and _outgrown(d):
        return Crossing(k, False, 0.0, 0.0, 0.04)
    real, level, slope = _refine_root(d, k, fraction)
    late = _overshot(d) and d.observed * d.h_old > 1e-9 * (d.t + d.least_time)
    return Crossing(k, real, level, slope, d.observed / 2 if late else 0.0)


@inlined
def _outgrown(d: Data) -> bool:
    """Whether the state soars beyond the crossing, as under a law that holds only for an instant. The error of the
    step was then measured against a motion that never happens."""
    soars = False
    for i in range(d.size):
        soars = soars or abs(d.y_new[i] - d.y[i]) > 1e3 * max(d.scale[i], least_scale(d, i))
    return soars


@compiled
def _first_crossing(d: Data) -> tuple[int, float]:
    """The guard that falls through zero first, or NOTHING, and the fraction of the step at which it does."""
    first, when = NOTHING, 1.0
    for k in range(d.guards):
        values = d.guard_values[k]
        if values[0] == OFF:
            continue
        hysteresis = max(d.hysteresis[k], _FIT_ROUNDING * _size(values))
        if lowest(polynomial.hull(values)) < -hysteresis:
            x = _crossing(d.shapes[k], values[0], hysteresis, when)
            if x != NO_ROOT and (first == NOTHING or x < when):
                first, when = k, x
    return first, (when + 1) / 2


@inlined
def _crossing(shape: Lanes, start: float, hysteresis: float, end: float) -> float:
    """A guard that has stood clear of zero fires at zero. One that has not fires at -hysteresis.

    So a guard must travel before it fires, and two switches cannot undo each other without end.
    """
    if start > hysteresis:
        return first_below(shape, -start, -1.0, end)
    sunk = first_below(shape, -hysteresis - start, -1.0, end)
    clear = first_below(0.0 - shape, start - hysteresis, -1.0, min(sunk, end))
    return sunk if clear == NO_ROOT else first_below(shape, -start, clear, end)


@compiled
def _refine_root(d: Data, k: int, fraction: float) -> tuple[bool, float, float]:
    """Observe up to where guard `k` itself, and not its polynomial, crosses.

    Returns whether it does, the level that it crosses, and its slope there per fraction of the step.
    """
    rise, slope = polynomial.value_and_slope(d.shapes[k], 2 * fraction - 1)
    level, slope = d.guard_values[k][0] + rise, 2 * slope
    for _ in range(4):
        observe(d, fraction)
        miss = d.guard_values[k][7] - level
        if abs(miss) <= _NUDGE * abs(slope):
            return True, level, slope
        if not 0 < fraction - miss / slope < min(2 * fraction, 1.0):  # it only grazes, and Newton's method strays
            break
        fraction -= miss / slope
    return not miss > d.hysteresis[k], level, 0.0


@inlined
def _overshot(d: Data) -> bool:
    """Whether a guard ends well below zero, because it crept there and its polynomial put the crossing late."""
    for k in range(d.guards):
        values = d.guard_values[k]
        if values[7] < -2 * d.hysteresis[k] - 1e-5 * abs(values[0]) - _FIT_ROUNDING * _size(values):
            return True
    return False


@compiled
def land(d: Data, crossing: Crossing) -> None:
    """Move `t` and `y` to the end of what has been observed, nudged so that the guard stands at its level."""
    k, _, level, slope, _ = crossing
    for j in range(d.guards):
        d.due[j] = d.guard_values[j][6] - d.guard_values[j][7] > d.hysteresis[j]
    fraction, miss = d.observed, d.guard_values[k][7] - level
    for _ in range(3):
        if abs(miss) < 100 * _NUDGE * abs(slope):
            fraction = max(fraction - miss / slope, 0.0)
        interpolate(d, spread(fraction))
        if not d.constrained:
            break
        project(d, 2)
        run(d, OBSERVE)
        miss = d.guard_values[k][0] - level
        if abs(miss) < 0.1 * d.hysteresis[k]:
            break
    extract(d, d.y)
    d.t = d.now[0][0]
