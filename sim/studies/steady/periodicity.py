"""The periodicity check: running an orbit for many periods, to see that its state and every signal repeat."""

from __future__ import annotations

from collections.abc import Iterator
from math import ceil

import numpy as np
from numpy.typing import NDArray

from sim.engine.simulation import Simulation
from sim.errors import SimulationError
from sim.kernel import data
from sim.mechanics.geometry import FRAME_SIGNALS
from sim.results.result import Floats
from sim.studies.steady.shooting import CLOSED, Orbit, advance_of

LEAST_PERIODS = 3
STATE = "the motion"
"""What `aperiodic` names if the state itself does not return."""

_HELD_TURNS = 48  # for which a cycle must repeat, so that a slow cam or a second drive shows
_HELD_STEPS = 30_000  # or for these, if they come first
_RETURNS = 1e-5  # of the motion's size
_ALIKE = 1e-4  # of a signal's size
_POSITIONS, _VELOCITIES = ("m", "rad"), ("m/s", "rad/s")


def periods(run: Simulation, orbit: Orbit, count: int) -> Iterator[float]:
    """Run for so many periods, and give by how much each one misses its start.

    Each period begins on the orbit again, so an unstable one can be followed too. Time and the modes go on, so a
    drive of another period shows, and so does a latch, or a rock face that recedes.
    """
    start, advance = orbit.start, advance_of(run, orbit)
    run.restore(start)
    begins = start.state
    for done in range(1, count + 1):
        run.place(begins)
        run.go(start.time + done * orbit.period)
        begins = start.state + done * advance
        yield float(np.abs((run.state - begins) / orbit.scale).max(initial=0.0))


def aperiodic(run: Simulation, orbit: Orbit) -> str | None:
    """The name of a signal that differs from period to period, or `STATE`. None if everything repeats.

    A position may gain the same in every period, as a shaft's angle does.
    """
    enough = run.integration.steps + _HELD_STEPS
    figures: list[Floats] = []
    try:
        perturbed = _perturbed_figures(run, orbit)
        for miss in periods(run, orbit, max(LEAST_PERIODS, ceil(_HELD_TURNS / orbit.turns))):
            if miss > _RETURNS:
                return STATE
            figures.append(_figures(run, orbit.period))
            differs = _differing(run, figures, noise=100 * abs(perturbed - figures[0]).sum(axis=0))
            if differs.any():
                return list(run.program.units)[differs.argmax()]
            if len(figures) >= LEAST_PERIODS and run.integration.steps > enough:
                break
    except SimulationError:
        return STATE
    return None


def _differing(run: Simulation, figures: list[Floats], noise: Floats) -> NDArray[np.bool_]:
    """For each signal, whether its last period differs from its first."""
    change, (mean, size, _), advances = figures[-1] - figures[0], figures[0], _in_units(run, _POSITIONS)
    gains = np.diff([each[0] for each in figures], axis=0)
    change[0] = np.where(advances, gains[-1] - gains[0] if len(gains) else 0.0, change[0])
    floors = run.integration.workspace["signal_floors"][list(run.program.signal_rows.values())]
    sizes = size + floors + np.where(advances, 1e-2 * abs(figures[-1][0]), abs(mean))
    differs = (abs(change) > _ALIKE * sizes + noise).any(axis=0)
    # The frame's load follows from the other signals, and its moment grows as a weight travels on.
    differs &= np.array([name not in FRAME_SIGNALS for name in run.program.units])
    # Reactions have no bound at a singular position, so what is measured of them means nothing.
    return differs & _in_units(run, _POSITIONS + _VELOCITIES) if run.integration.header.poles else differs


def _in_units(run: Simulation, units: tuple[str, ...]) -> NDArray[np.bool_]:
    return np.array([unit in units for unit in run.program.units.values()])


def _figures(run: Simulation, period: float) -> Floats:
    """Rows with each signal's mean; its RMS, or its range if it is a position; and its last value less the mean."""
    window = run.integration.window()[list(run.program.signal_rows.values())].T
    mean, rms = window[data.SUM] / period, np.sqrt(window[data.SQUARES] / period)
    size = np.where(_in_units(run, _POSITIONS), window[data.HIGH] - window[data.LOW], rms)
    return np.array([mean, size, window[data.FINAL] - mean])


def _perturbed_figures(run: Simulation, orbit: Orbit) -> Floats:
    """Those of a period that is as far from the orbit as the orbit may be from the truth."""
    run.restore(orbit.start)
    run.place(orbit.start.state + CLOSED * orbit.scale * np.cos(np.arange(len(orbit.scale)) ** 2))
    run.go(orbit.start.time + orbit.period * (1 + CLOSED / 100))
    return _figures(run, orbit.period)
