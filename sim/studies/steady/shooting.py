"""The shooting method, which is Newton's method on the period map, and that map's Floquet multipliers.

The map is the engine itself, so its central differences hold the shift of every impact and switch.
States are measured in units of `scale`, the size of each coordinate's motion.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.engine.integration import Moment
from sim.engine.simulation import Simulation
from sim.errors import SimulationError
from sim.results.result import Floats
from sim.studies.steady.clock import Pace

CLOSED = 1e-7
"""The greatest residual that counts as a cycle, once Newton's method gains no more."""

_PERTURBATION = 1e-5  # for differences: with the solver's error at 1e-10, both their errors are small
_NOISE = 1e-6  # of a derivative; a direction in which the map does less than this is left alone
_EXACT = 1e-12
_ITERATIONS = 25
_LONGEST_STEP = 0.5
_SECTION = 0.447  # of the longest quiet stretch: near its middle, but at no round angle of a cam


@dataclass(frozen=True)
class Orbit:
    """A cycle, or a guess at one."""

    start: Moment
    period: float
    turns: int
    pace: Pace
    advancing: NDArray[np.bool_]
    """The positions that may move on with each cycle, as a shaft's angle does."""
    scale: Floats


class Floquet(NamedTuple):
    multipliers: NDArray[np.complex128]
    """The greatest first."""
    smooth: bool
    """Whether a perturbation one way has the opposite effect of a perturbation the other way."""


class _Image(NamedTuple):
    """Where the period map takes a state."""

    end: Floats
    residual: Floats


def shoot(run: Simulation, orbit: Orbit) -> Orbit | None:
    """The cycle near a guess, if there is one. The second round starts clear of the events that moved."""
    try:
        for _ in range(2):
            orbit = _at_quiet_section(run, orbit)
            if orbit.pace != "driven":  # the period first, so that an undamped motion keeps its energy
                orbit, residual = _newton(run, orbit, period_only=True)
            orbit, residual = _newton(run, orbit)
            if residual > CLOSED:
                return None
    except SimulationError:
        return None
    return orbit


def _at_quiet_section(run: Simulation, orbit: Orbit) -> Orbit:
    """The same orbit, cut as far from its events as can be, where a small change of state changes no mode."""
    start, period = orbit.start.time, orbit.period
    run.restore(orbit.start)
    run.go(start + period)
    times = run.integration.event_times()
    times = times if len(times) else np.array([start])
    gaps = np.diff(times, append=times[0] + period)
    phase = (times[gaps.argmax()] + _SECTION * gaps.max() - start) % period
    run.restore(orbit.start)
    run.go(start + phase)
    return replace(orbit, start=run.save())


def _image(run: Simulation, orbit: Orbit, change: Floats) -> _Image:
    """The period map, from a changed start. The last entry of `change` lengthens the period by that fraction.

    A position that advances has no known place to return to, but must gain as much in a second period.
    """
    period, begins = orbit.period * (1 + change[-1]), orbit.start.time
    states = [_placed(run, orbit, change[:-1])]
    placed = run.save() if orbit.pace == "turning" else None
    for count in (1, 2) if orbit.advancing.any() else (1,):
        run.go(begins + count * period)
        states.append(run.state)
    gains = np.diff(states, axis=0) / orbit.scale
    residual = (gains - orbit.advancing * gains.mean(axis=0)).ravel()
    if placed:
        run.restore(placed)
        residual = np.append(residual, _time_of_turns(run, orbit) / period - 1)
    return _Image(states[1] / orbit.scale, residual)


def _time_of_turns(run: Simulation, orbit: Orbit) -> float:
    limit = run.time + 4 * orbit.period
    run.go(limit, turns=1)
    first = run.time
    run.go(limit, turns=orbit.turns)
    return run.time - first


def _placed(run: Simulation, orbit: Orbit, change: Floats) -> Floats:
    run.restore(orbit.start)
    run.place(orbit.start.state + change * orbit.scale)
    return run.state


def _freedoms(run: Simulation, orbit: Orbit) -> Floats:
    """Orthonormal columns for the changes of state that joints, closed contacts and stuck friction allow."""
    size = len(orbit.scale)
    if not (size and run.program.equations.reduction.constraints):
        return np.eye(size)
    changes = _PERTURBATION * np.eye(size)
    kept = np.array([_placed(run, orbit, change) - _placed(run, orbit, -change) for change in changes])
    directions, gains, _ = np.linalg.svd((kept / (2 * _PERTURBATION * orbit.scale)).T)
    return directions[:, gains > 0.5]  # those of a projection are 0, or at least 1


def _perturbed(run: Simulation, orbit: Orbit, directions: Floats) -> tuple[_Image, _Image]:
    """The images after a perturbation along each column, and after one against it, as columns."""

    def images(size: float) -> _Image:
        ends, residuals = zip(*(_image(run, orbit, size * each) for each in directions.T), strict=True)
        return _Image(np.column_stack(ends), np.column_stack(residuals))

    return images(_PERTURBATION), images(-_PERTURBATION)


def _flow(run: Simulation, orbit: Orbit) -> Floats:
    """The direction in which the state moves on from the start, as one column."""
    states = []
    run.restore(orbit.start)
    for fraction in (0, _PERTURBATION, 2 * _PERTURBATION):
        run.go(orbit.start.time + fraction * orbit.period)
        states.append(run.state / orbit.scale)
    rate = 4 * (states[1] - states[0]) - (states[2] - states[0])
    return (rate / (np.linalg.norm(rate) or 1.0))[:, None]


def _null_space(matrix: Floats, noise: float) -> Floats:
    _, gains, directions = np.linalg.svd(matrix)
    return directions[np.sum(gains > noise) :].T


def _unknowns(run: Simulation, orbit: Orbit, period_only: bool) -> Floats:
    """The changes that may be made. Where no clock drives, the period replaces a shift along the orbit."""
    longer = np.eye(len(orbit.scale) + 1)[:, -1:]
    if period_only:
        return longer
    freedoms = _freedoms(run, orbit)
    if orbit.pace == "driven":
        return np.pad(freedoms, ((0, 1), (0, 0)))
    across = freedoms @ _null_space(_flow(run, orbit).T @ freedoms, _NOISE)
    return np.hstack([np.pad(across, ((0, 1), (0, 0))), longer])


def _newton(run: Simulation, orbit: Orbit, period_only: bool = False) -> tuple[Orbit, float]:
    """The best orbit that damped steps reach, and its residual."""
    residual = _image(run, orbit, np.zeros(len(orbit.scale) + 1)).residual
    for _ in range(_ITERATIONS):
        size = np.linalg.norm(residual)
        if size < _EXACT or not (unknowns := _unknowns(run, orbit, period_only)).size:
            break
        ahead, behind = _perturbed(run, orbit, unknowns)
        left, gains, right = np.linalg.svd(
            (ahead.residual - behind.residual) / (2 * _PERTURBATION), full_matrices=False
        )
        ranked = gains > _NOISE
        step = -unknowns @ right[ranked].T @ (left[:, ranked].T @ residual / gains[ranked])
        step *= _LONGEST_STEP / max(np.abs(step).max(), _LONGEST_STEP)
        if not (better := _descend(run, orbit, step, float(size))):
            break
        orbit, residual = better
        if np.linalg.norm(residual) > (0.5 if size < CLOSED else 0.98) * size:
            break
    return orbit, float(np.linalg.norm(residual))


def _descend(run: Simulation, orbit: Orbit, step: Floats, size: float) -> tuple[Orbit, Floats] | None:
    """The longest part of a step that lowers the residual. One that buries a part in a stop does not."""
    for halvings in range(1 if size < CLOSED else 7):
        change = step / 2**halvings
        try:
            residual = _image(run, orbit, change).residual
        except SimulationError:
            continue
        if np.linalg.norm(residual) < size:
            _placed(run, orbit, change[:-1])
            return replace(orbit, start=run.save(), period=orbit.period * (1 + change[-1])), residual
    return None


def advance_of(run: Simulation, orbit: Orbit) -> Floats:
    """What a cycle adds to the state: zero, but for the positions that advance."""
    run.restore(orbit.start)
    run.go(orbit.start.time + orbit.period)
    return (run.state - orbit.start.state) * orbit.advancing


def floquet(run: Simulation, orbit: Orbit) -> Floquet:
    """The multipliers of the motions that the mechanism is free to make.

    Left out are those that are 1 whatever the design: a shift along an orbit that no clock drives, and a
    shift of parts that travel on and on without feeling where they are.
    """
    freedoms = _freedoms(run, orbit)
    if not freedoms.size:
        return Floquet(np.empty(0, complex), True)
    centre = _image(run, orbit, np.zeros(len(orbit.scale) + 1)).end[:, None]
    ahead, behind = _perturbed(run, orbit, np.pad(freedoms, ((0, 1), (0, 0))))
    change, bend = ahead.end - behind.end, ahead.end + behind.end - 2 * centre
    monodromy = freedoms.T @ change / (2 * _PERTURBATION)

    travels = np.abs(advance_of(run, orbit)) > 10 * CLOSED * orbit.scale
    shifts = _null_space(np.vstack([freedoms[~travels], monodromy - np.eye(len(monodromy))]), 10 * _NOISE)
    if orbit.pace != "driven":
        shifts = np.hstack([shifts, freedoms.T @ _flow(run, orbit)])
    rest = _null_space(shifts.T, 1e-3) if shifts.size else np.eye(len(monodromy))
    values = np.linalg.eigvals(rest.T @ monodromy @ rest).astype(complex)
    values[np.abs(values) < _NOISE] = 0
    smooth = np.linalg.norm(bend) < 0.05 * max(float(np.linalg.norm(change)), _PERTURBATION)
    return Floquet(values[np.lexsort((-values.imag, -np.abs(values)))], bool(smooth))
