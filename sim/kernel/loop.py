"""The main loop. It can return between any two steps, and go on from there as if it had not."""

from __future__ import annotations

import math

from sim.kernel import accuracy, detection, outlines, signals, singular, statistics, stepper
from sim.kernel.data import (
    ASSIGN,
    CHATTERING,
    DIVERGED,
    DONE,
    NOTHING,
    OFF,
    PAUSED,
    PREPARE,
    ROUNDING,
    RUNNING,
    STALLED,
    START,
    Data,
)
from sim.kernel.guards import evaluate
from sim.kernel.interpreter import run
from sim.kernel.jit import compiled, inlined
from sim.kernel.pointers import data_at
from sim.kernel.state import broadcast
from sim.kernel.stepper import step_factor
from sim.kernel.switches import settle

_RUNAWAY_SPEED = 1e20  # m/s or rad/s
_BURST = 4096  # so many switches...
_BURST_TIME = 1e-3  # ...in this fraction of `least_time` are chatter, and not the end of a run of bounces
_FINEST_DETAIL = 1e-12  # of the time so far
_NOISE_EVERY = 16  # steps, after which the noise of the guards may have changed


def advance(address: int) -> int:
    """The entry of the kernel: integrate until it is time to stop or to pause, and say why it returned."""
    d = data_at(address)
    status = DONE if d.closing else RUNNING
    was_implicit = d.implicit
    if d.pending == START:
        status = _start(d)
    while status == RUNNING:
        if d.sample_count and d.steps and not statistics.store_samples(d):
            status = PAUSED
        elif d.t >= d.t_stop or d.cycles_done >= d.cycle_stop:
            status = DONE
        elif (
            d.steps >= d.step_stop
            or 2 * d.event_count > d.event_room
            or d.cycle_count == d.cycle_room
            or d.implicit != was_implicit
        ):
            status = PAUSED
        elif d.pending != NOTHING:
            status = _switch(d)
        elif d.remaining:
            _take_part(d)
        else:
            status = _step(d)
    if status != PAUSED:
        statistics.fold(d)
        statistics.store_finals(d)
        d.energy_end = _energy(d)
    return status


@inlined
def _energy(d: Data) -> float:
    broadcast(d, d.y, d.t)
    run(d, ASSIGN)
    return d.energy[0][0]


@inlined
def _start(d: Data) -> int:
    run(d, PREPARE)
    if d.pairs:
        outlines.update_slots(d, d.pending)
    if not d.remaining:
        accuracy.update_scales(d, False)
    statistics.open_cycle(d)
    statistics.open_window(d)
    d.energy_start = _energy(d)
    d.pending = NOTHING
    return RUNNING if d.remaining else settle(d, NOTHING)


@inlined
def _switch(d: Data) -> int:
    switch, d.pending = d.pending, NOTHING
    status = settle(d, switch)
    if d.remaining:
        singular.stand_within(d)
    d.learning = 2 * switch + (d.firings[switch] & 1)
    d.h = max(d.steps_after[d.learning] or d.h, _FINEST_DETAIL * (abs(d.t) + 1e-3 * d.least_time))
    d.switchings += 1
    if d.switchings % _BURST == 0:
        if d.t - d.burst_start < _BURST_TIME * d.least_time:
            return CHATTERING
        d.burst_start = d.t
    return status


@inlined
def _prediction(d: Data, h: float, h_before: float, error: float) -> float:
    """Gustafsson's predictive step control: if the steps have been getting harder, the next will be harder still."""
    before, d.error_old = d.error_old, max(error, 1e-2)
    return max(min(h / h_before * step_factor(d.error_old / before) / 0.9, 1.0), 0.3) if before else 1.0


@inlined
def _try(d: Data, end: float) -> float:
    """Integrate up to `end` and observe the guards. Returns the worst error as a multiple of what is allowed."""
    d.position_allowance, d.speed_allowance = singular.allowance(d)
    error = stepper.attempt(d, end - d.t)
    if not error <= 1:
        return error
    if d.constrained and not singular.close_step(d, end):
        return math.inf
    stepper.dense_output(d, end - d.t)
    detection.observe(d, 1.0)
    return max(error, detection.fit_error(d, of_guards=True))


@inlined
def _signal_error(d: Data, h: float) -> float:
    """The fit error of the signals, but for a pole or a jump, which no step resolves."""
    unresolved = detection.fit_error(d, of_guards=False)
    if unresolved <= 1:
        return unresolved
    if d.stepping_over:
        d.poles, d.first_pole = d.poles + 1, d.first_pole if d.poles else max(d.t, 0.0)
        return 0.0
    if h < _FINEST_DETAIL * (d.t + d.least_time) and unresolved < OFF:
        signals.take_for_noise(d)
        return 0.0
    return unresolved


@inlined
def _limit(d: Data) -> float:
    return min(d.t_window, d.t_stop) if d.t < d.t_window else d.t_stop


@inlined
def _step(d: Data) -> int:
    """Take one step, up to the first switch if there is one in it."""
    if d.steps % _NOISE_EVERY == _NOISE_EVERY - 1:
        evaluate(d, ASSIGN)
        signals.raise_floors(d)
    limit = _limit(d)
    across, h_before, d.rejections = singular.step_across(d), d.h_old, -1
    while d.h > ROUNDING * (16 * abs(d.t) + 1e-3 * d.least_time):
        d.rejections += 1
        d.stepping_over, h, across = across > 0, across or d.h, 0.0
        end = limit if d.t + 1.01 * h >= limit and not d.stepping_over else d.t + h
        h = end - d.t

        error = _try(d, end)
        if not error <= 1:
            d.h = d.h if d.stepping_over else h * step_factor(error)
            continue
        in_parts = singular.in_parts(d)
        crossing = detection.find_crossing(d)
        if d.pairs and not crossing.retry:
            crossing = outlines.cut_step(d, crossing)
        if d.stepping_over and crossing.guard != NOTHING and d.t + d.observed * h > limit:
            continue
        if crossing.retry:
            d.h = crossing.retry * h
            continue
        unresolved = _signal_error(d, d.observed * h)
        if unresolved > 1:
            signals.update_sizes(d)  # a signal that starts as a high power of time is resolved against what follows
            d.h = d.observed * h * step_factor(unresolved)
            continue

        if (end < limit or h > d.h) and not d.stepping_over:
            error = max(error, unresolved)
            d.h = h * min(step_factor(error), 1.0 if d.rejections else 10.0) * _prediction(d, h, h_before, error)
        if in_parts and crossing.guard == NOTHING:
            _take_part(d)
            return RUNNING
        signals.add_step(d)
        detection.remember_guards(d)
        _move_on(d, end, crossing)
        return RUNNING if d.most_speed < _RUNAWAY_SPEED else DIVERGED
    d.stepping_over = 0
    return STALLED


@inlined
def _move_on(d: Data, end: float, crossing: detection.Crossing) -> None:
    if crossing.guard == NOTHING:
        for i in range(d.size + d.derivatives):
            d.y[i] = d.y_new[i]
        d.t = end
    else:
        detection.land(d, crossing)
        d.t, d.stale, d.error_old = min(d.t, end), 1, 0.0
    d.pending = crossing.guard if crossing.real else NOTHING
    _count_step(d, d.t_old)
    accuracy.update_scales(d, crossing.guard == NOTHING)
    singular.move_on(d, crossing.guard == NOTHING)
    if d.automatic:
        stepper.choose_method(d)
    if d.learning >= 0:
        d.steps_after[d.learning], d.learning = d.h, -1


@compiled
def _take_part(d: Data) -> None:
    """Go on within a step that is taken in part by part."""
    began = d.t
    d.pending = singular.take_part(d, _limit(d))
    _count_step(d, began)
    if not d.remaining:
        accuracy.update_scales(d, False)
        singular.move_on(d, True)
        evaluate(d, ASSIGN)


@inlined
def _count_step(d: Data, began: float) -> None:
    d.steps += 1
    if began < d.t_window <= d.t:
        statistics.fold(d)
        statistics.open_window(d)
    if d.slices and d.t * d.slices >= (d.slice + 1) * d.t_stop:
        statistics.fold_extremes(d)
        d.slice = min(int(d.t * d.slices / d.t_stop), d.slices - 1)
