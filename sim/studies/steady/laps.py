"""Going round an orbit again and again, to see that it truly repeats."""

from __future__ import annotations

from collections.abc import Iterator
from math import ceil

import numpy as np

from sim.engine.simulation import Simulation
from sim.errors import SimulationError
from sim.kernel import data
from sim.results.result import Floats
from sim.studies.steady.shooting import Orbit, advance_of
from sim.symbolic.expr import Level

LEAST_LAPS = 3

_HELD_TURNS = 48  # for which a cycle must repeat, so that a slow cam or a second drive shows
_HELD_STEPS = 30_000  # or for these, if they come first
_RETURNS = 1e-5  # of the motion's size
_ALIKE = 1e-4


def laps(run: Simulation, orbit: Orbit, count: int) -> Iterator[float]:
    """Go round, and give by how much each lap misses its start.

    Each lap is put back on the orbit, so an unstable one can be followed too. Time and the modes go on, so a
    drive of another period shows, and so does a rock face that recedes.
    """
    start, advance = orbit.start, advance_of(run, orbit)
    run.restore(start)
    begins = start.state
    for lap in range(1, count + 1):
        run.place(begins)
        run.go(start.time + lap * orbit.period)
        begins = start.state + lap * advance
        yield float(np.abs((run.state - begins) / orbit.scale).max(initial=0.0))


def repeats(run: Simulation, orbit: Orbit) -> bool:
    """Whether lap after lap ends where it began, under the same motion of the drive."""
    enough, first = run.integration.steps + _HELD_STEPS, None
    try:
        for lap, miss in enumerate(laps(run, orbit, max(LEAST_LAPS, ceil(_HELD_TURNS / orbit.turns))), 1):
            figures, sizes = _signature(run, orbit.period)
            first = figures if first is None else first
            if miss > _RETURNS or np.any(np.abs(figures - first) > _ALIKE * sizes):
                return False
            if lap >= LEAST_LAPS and run.integration.steps > enough:
                break
    except SimulationError:
        return False
    return True


def _signature(run: Simulation, period: float) -> tuple[Floats, Floats]:
    """The mean and RMS of each signal that time alone decides, and the size against which to judge them.

    Positions are left out, as they may advance.
    """
    program = run.program
    names = [
        name
        for name, (value, unit, *_) in program.system.signals.items()
        if unit not in ("m", "rad") and getattr(program.equations(value), "level", None) != Level.STATE
    ]
    units = np.array([program.units[name] for name in names])
    window = run.integration.window()[[program.signal_rows[name] for name in names]]
    figures = np.array([window[:, data.SUM] / period, np.sqrt(window[:, data.SQUARES] / period)])
    sizes = np.abs(np.vstack([figures, window[:, data.LOW], window[:, data.HIGH]])).max(axis=0)
    for unit in set(units):
        sizes[units == unit] += 1e-2 * sizes[units == unit].max() + 1e-3
    return figures, sizes
