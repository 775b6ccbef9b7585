"""The natural modes of a machine about its equilibrium, beside the harmonics of its drive."""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from functools import partial
from itertools import groupby
from math import tau
from typing import TYPE_CHECKING, Any

import numpy as np

from sim.display import show
from sim.engine.assembly import balanced
from sim.engine.equilibrium import Balance
from sim.engine.simulation import Simulation
from sim.engine.statics import Instant
from sim.engine.vibration import vibrations
from sim.errors import InputError
from sim.mechanics.system import System
from sim.model.base import Mechanism
from sim.model.running import to_stderr, with_simulation
from sim.scenario.scenario import Scenario
from sim.studies.steady.clock import drive_of
from sim.studies.subject import Subject, as_scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_RESONANT = 0.05  # of a harmonic's frequency
_STRONG_ORDERS = 6  # above these, every frequency is near some harmonic


@dataclasses.dataclass(frozen=True)
class Mode:
    """One natural mode."""

    frequency: float
    """Undamped, in Hz. It is 0 for a motion that nothing resists."""
    damping_ratio: float
    shape: dict[str, float]
    """The amplitude of each position and angle that takes part, by its signal's name, in m and rad."""
    order: float | None
    """Its frequency over the drive's, if there is a drive."""


@dataclasses.dataclass(frozen=True)
class Modes:
    """The natural modes of a machine, by rising frequency."""

    modes: list[Mode]
    drive_frequency: float | None
    """Turns of the drive in a second."""
    units: dict[str, str]
    """Of each signal in the shapes."""
    warnings: list[str]

    @property
    def frequencies(self) -> list[float]:
        return [mode.frequency for mode in self.modes]

    def figures(self) -> Iterator[tuple[str, Figure]]:
        """The shapes of the lowest modes, by file stem."""
        from sim.studies.modes.figure import shapes_figure

        if self.modes:
            titles = [f"Mode {k}: {show(mode.frequency, 'Hz', 4)}" for k, mode in enumerate(self.modes, 1)]
            yield "modes", shapes_figure(titles, [mode.shape for mode in self.modes], self.units)

    def document(self) -> dict[str, Any]:
        """What `--json` prints."""
        return dataclasses.asdict(self)


def modes(scenario: Subject) -> Modes:
    """Find the natural modes of a scenario, a model or a scenario file.

    They are those about its stable rest; or about its steady motion, if its `run.start` is "running".
    """
    scenario = as_scenario(scenario)
    mechanism = scenario.model.build()
    given = scenario.settings.replace(start="given")
    return with_simulation(partial(_modes, scenario, mechanism), scenario.model, mechanism, given, False, to_stderr)


def _modes(scenario: Scenario, mechanism: Mechanism, run: Simulation) -> Modes:
    statics, plan = run.statics, run.blueprint
    instant, system = Instant(statics, plan.numbers, plan.tables, plan.pairs), statics.system
    try:
        balances = balanced(instant, running=scenario.settings.start == "running")
    except InputError as error:
        if error.key != "run.start":
            raise
        reason = error.problem.split(". ")[0]
        remedy = 'Hold it with a spring or a stop, take the load off, or try start = "running" under [run]'
        raise InputError(f"modes are found about an equilibrium, but {reason}. {remedy}", "elements") from None

    turn = drive_of(mechanism, system.sides).turn
    drive = 1 / turn if turn else _motor_frequency(system, list(balances.values()))
    names = {signal.value: name for name, signal in reversed(system.signals.items())}
    for owner, owned in groupby((own for own in system.coordinates if own.frequency), lambda own: own.owner):
        names |= {own.position: f"{owner}.mode_{k}" for k, own in enumerate(owned, 1)}
    found = []
    for subsystem, balance in balances.items():
        signals = [names.get(own.position, f"{own.owner}.rotor") for own in subsystem.free]
        for frequency, ratio, shape in vibrations(balance, np.array(instant(subsystem.masses))):
            moving = abs(shape / balance.scales.units) > 1e-9
            amplitudes = {name: size for name, size, on in zip(signals, shape.tolist(), moving, strict=True) if on}
            found.append(Mode(frequency / tau, ratio, amplitudes, frequency / tau / drive if drive else None))
    found.sort(key=lambda mode: mode.frequency)
    units = {names.get(own.position, f"{own.owner}.rotor"): "rad" if own.angular else "m" for own in statics.free}
    return Modes(found, drive, units, [*scenario.warnings, *_warnings(found, system)])


def _motor_frequency(system: System, balances: list[Balance]) -> float | None:
    """The working speed of the first real motor that turns."""
    for balance in balances:
        rates = balance.constraints.at(balance.instant)[1]
        for row, rate, pinned in zip(balance.constraints.rows, rates, balance.constraints.pinned, strict=True):
            if pinned and rate and system.sides[row.owner] == "angular":
                return abs(float(rate)) / tau
    return None


def _warnings(found: list[Mode], system: System) -> Iterator[str]:
    if not found:
        yield "There are no modes: the joints, the motors and the closed rigid contacts leave nothing free to vibrate."
    if system.states:
        yield "First-order states, such as a motor's current or the flow through a port, are taken to have no lag."
    for number, mode in enumerate(found, 1):
        harmonic = round(mode.order or 0)
        if mode.order and 1 <= harmonic <= _STRONG_ORDERS and abs(mode.order / harmonic - 1) < _RESONANT:
            yield (
                f"Mode {number}, at {show(mode.frequency, 'Hz', 4)}, is within {_RESONANT:.0%} of harmonic "
                f"{harmonic} of the drive. It resonates if the load has that harmonic."
            )
