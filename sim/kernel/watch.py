"""Following guards and signals through a step, and finding the first guard that falls through zero.

Each is evaluated at eight points, and stands from then on for the polynomial through them. A step is accepted
only if those polynomials resolve them, however easy the motion itself is to integrate.
"""

from __future__ import annotations

from sim.kernel import polynomial
from sim.kernel.data import NOTHING, OFF, WATCH, Data
from sim.kernel.interpreter import run
from sim.kernel.jit import compiled, inlined
from sim.kernel.lanes import Lanes, highest, lowest, magnitude, spread
from sim.kernel.polynomial import NO_ROOT, first_below
from sim.kernel.stepper import keep, perturb, place, project

FIT_ROUNDING = 1e-13
"""What a fitted polynomial loses to rounding, as a share of the greatest value."""
_LEAST_SHARE = 1e-3  # of the greatest signal with its unit, below which a signal is resolved no more finely
_NUDGE = 1e-7  # of a step: too little to be worth observing again


@compiled
def observe(d: Data, share: float) -> None:
    """Evaluate all that is watched over the first `share` of the last step."""
    d.observed = share
    place(d, polynomial.shares() * share)
    if d.leaping:
        project(d, 2)
    run(d, WATCH)


@inlined
def _size(values: Lanes) -> float:
    return max(abs(values[0]), abs(values[3]), abs(values[7]))


@inlined
def _unresolved(d: Data, k: int) -> float:
    values = d.watched[k]
    if k < d.guards:  # far from zero, a guard need only be known well enough to tell that it is far
        allowed = (
            d.detail * (_size(values) + 0.01 * d.sizes[k]) + 0.01 * max(lowest(values), 0.0) + d.slack[k]
        )
    else:
        allowed = d.detail * max(
            _size(values), d.sizes[k], _LEAST_SHARE * d.unit_sizes[d.units[k - d.guards]]
        )
    return (polynomial.tail(d.shapes[k]) - d.blur[k]) / (allowed + 1e-13)


@compiled
def _roughness(d: Data, first: int, last: int) -> float:
    worst = 0.0
    for k in range(first, last):
        if d.watched[k][0] != OFF:
            d.shapes[k] = polynomial.fit(d.watched[k])
            ratio = _unresolved(d, k)
            if not ratio <= worst:
                worst = ratio if ratio == ratio else OFF
    return worst


@compiled
def roughness(d: Data, first: int, last: int) -> float:
    """How far the watched values `first` to `last` are from being resolved, as a multiple of what is allowed.

    A value that should be zero is all noise, and no step resolves it. So before a step is failed, the state is
    perturbed, and each value is forgiven as much as that moves it.
    """
    worst = _roughness(d, first, last)
    if worst <= 1:
        return worst
    count = d.guards + d.signals
    for k in range(count):
        d.unperturbed[k] = d.watched[k]
    perturb(d, spread(1.0), spread(1.0))
    run(d, WATCH)
    for k in range(count):
        d.blur[k] = max(d.blur[k], 4 * highest(magnitude(d.watched[k] - d.unperturbed[k])))
    observe(d, d.observed)
    return _roughness(d, first, last)


@compiled
def remember_sizes(d: Data) -> None:
    for k in range(d.guards + d.signals):
        if d.watched[k][0] != OFF:
            d.sizes[k] = max(d.sizes[k], _size(d.watched[k]))
        d.blur[k] *= 0.8
    for k in range(d.signals):
        d.unit_sizes[d.units[k]] = max(d.unit_sizes[d.units[k]], d.sizes[d.guards + k])


@compiled
def first_crossing(d: Data) -> tuple[int, float]:
    """The guard that falls through zero first, or NOTHING, and the share of the step at which it does."""
    first, when = NOTHING, 1.0
    for k in range(d.guards):
        values = d.watched[k]
        if values[0] == OFF:
            continue
        slack = max(d.slack[k], FIT_ROUNDING * _size(values))
        if lowest(polynomial.hull(values)) < -slack:
            x = _crossing(d.shapes[k], values[0], slack, when)
            if x != NO_ROOT and (first == NOTHING or x < when):
                first, when = k, x
    return first, (when + 1) / 2


@inlined
def _crossing(shape: Lanes, start: float, slack: float, end: float) -> float:
    """A guard that has stood clear of zero fires at zero. One that has not fires at -slack.

    So a guard must travel before it fires, and two switches cannot undo each other without end.
    """
    if start > slack:
        return first_below(shape, -start, -1.0, end)
    sunk = first_below(shape, -slack - start, -1.0, end)
    clear = first_below(0.0 - shape, start - slack, -1.0, min(sunk, end))
    return sunk if clear == NO_ROOT else first_below(shape, -start, clear, end)


@compiled
def home_in(d: Data, k: int, share: float) -> tuple[bool, float, float]:
    """Observe up to where guard `k` itself, and not its polynomial, crosses.

    Returns whether it does, the level that it crosses, and its slope there per share of the step.
    """
    rise, slope = polynomial.value_and_slope(d.shapes[k], 2 * share - 1)
    level, slope = d.watched[k][0] + rise, 2 * slope
    for _ in range(4):
        observe(d, share)
        miss = d.watched[k][7] - level
        if abs(miss) <= _NUDGE * abs(slope):
            return True, level, slope
        if not 0 < share - miss / slope < min(2 * share, 1.0):  # it only grazes, and Newton's method strays
            break
        share -= miss / slope
    return not miss > d.slack[k], level, 0.0


@compiled
def land(d: Data, k: int, level: float, slope: float) -> None:
    """Move `t` and `y` to the end of what has been observed, nudged so that guard `k` stands at `level`."""
    for j in range(d.guards):
        d.due[j] = d.watched[j][6] - d.watched[j][7] > d.slack[j]
    share, miss = d.observed, d.watched[k][7] - level
    for _ in range(3):
        if abs(miss) < 100 * _NUDGE * abs(slope):
            share = max(share - miss / slope, 0.0)
        place(d, spread(share))
        if not d.constrained:
            break
        project(d, 2)
        run(d, WATCH)
        miss = d.watched[k][0] - level
        if abs(miss) < 0.1 * d.slack[k]:
            break
    keep(d, d.y)
    d.t = d.now[0][0]
