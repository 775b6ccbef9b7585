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


@compiled
def observe(d: Data, share: float) -> None:
    """Evaluate all that is watched over the first `share` of the last step."""
    d.observed = share
    place(d, polynomial.shares() * share)
    run(d, WATCH)


@inlined
def _size(values: Lanes) -> float:
    return max(abs(values[0]), abs(values[3]), abs(values[7]))


@compiled
def _roughness(d: Data, first: int, last: int) -> float:
    worst = 0.0
    for k in range(first, last):
        values = d.watched[k]
        if values[0] == OFF:
            continue
        d.shapes[k] = shape = polynomial.fit(values)
        if k < d.guards:  # far from zero, a guard need only be known well enough to tell that it is far
            allowed = d.detail * (_size(values) + 0.01 * d.sizes[k]) + 0.01 * max(lowest(values), 0.0)
        else:
            allowed = d.detail * max(_size(values), d.sizes[k])
        ratio = polynomial.tail(shape) / (allowed + d.blur[k] + 1e-14)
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
        d.blur[k] = highest(magnitude(d.watched[k] - d.unperturbed[k]))
    observe(d, d.observed)
    return _roughness(d, first, last)


@compiled
def remember_sizes(d: Data) -> None:
    for k in range(d.guards + d.signals):
        if d.watched[k][0] != OFF:
            d.sizes[k] = max(d.sizes[k], _size(d.watched[k]))
        d.blur[k] *= 0.7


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
def land(d: Data, k: int, share: float, level: float, slope: float) -> None:
    """Move `t` and `y` to where guard `k` itself, and not its polynomial, reaches `level`.

    `slope` is the guard's, per share of the step. The step has been observed up to `share`.
    """
    for j in range(d.guards):
        d.due[j] = d.watched[j][6] - d.watched[j][7] > d.slack[j]
    miss = d.watched[k][7] - level
    for _ in range(3):
        if abs(miss) < 1e-3 * abs(slope):  # else the guard only grazes, and Newton's method would stray
            share = max(share - miss / slope, 0.0)
        place(d, spread(share))
        if not d.constrained:
            break
        project(d)
        run(d, WATCH)
        miss = d.watched[k][0] - level
        if abs(miss) < 0.1 * d.slack[k]:
            break
    keep(d, d.y)
    d.t = d.now[0][0]
