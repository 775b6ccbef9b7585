"""Which cycle to shoot for: the one that the machine's own start leads to, or failing that any other."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf
from typing import NamedTuple

import numpy as np

from sim.display import show
from sim.engine.integration import Moment
from sim.engine.simulation import OutOfStepsError, Simulation
from sim.errors import SimulationError
from sim.results.result import Floats
from sim.studies.steady.clock import STILL, Drive, Pace, mark_swings, mark_turns
from sim.studies.steady.drift import Drift
from sim.studies.steady.periodicity import STATE, aperiodic, periods
from sim.studies.steady.scales import scale_of
from sim.studies.steady.shooting import Floquet, Orbit, floquet, shoot

MOST_TURNS = 500
NEUTRAL = 1e-4
"""A multiplier whose size is this near to 1 is not told from 1."""

_STAGES = (1, 4, 16, 64)  # the machine runs for so many spans before each look at it
_SPAN = 30  # driven turns; without a drive, a span is the scenario's duration
_WORK = 200_000_000  # steps times rows of tape that each part of the search may take: some seconds
_ROD_EFFORT = 30  # times the steps of three turns, for each mode: about ten Jacobians at the finer tolerance
_COARSE, _FINE = 1e-8, 1e-10  # the least strict tolerances for the run, and for differences between periods
_NEAR = 0.02  # of the motion's size: a run this near to a stable cycle is taken to end in it
_ALMOST = 1e-3  # of the motion's size: a cycle that returns so nearly part of the way round may be a shorter one
_IRRATIONAL = 0.6180339887  # samples this far apart keep in step with no swing
_SEEDS = 4  # for each period in the wider search


class Found(NamedTuple):
    orbit: Orbit
    floquet: Floquet
    reached: bool = False
    """Whether the run from the scenario's start came to it."""

    @property
    def unstable(self) -> bool:
        return bool(np.any(np.abs(self.floquet.multipliers) > 1 + NEUTRAL))


class _Return(NamedTuple):
    """A stretch of the run that ends near where it began."""

    distance: float
    orbit: Orbit
    gain: Floats


class Search:
    def __init__(self, run: Simulation, drive: Drive, duration: float, counts: Sequence[int]) -> None:
        """`counts` are the numbers of turns to try, in rising order."""
        self._run, self._drive, self._asked = run, drive, counts
        self._counts = _in_step(drive, counts)
        self._drift = Drift(run)
        self._drifting: str | None = None
        self._aperiodic: str | None = None
        self._span = _SPAN * drive.turn if drive.turn else duration
        self._marks = 2 * self._counts[-1] + 16
        self._looks: list[tuple[Pace, list[Moment]]] = []
        self._latest = run.save()
        self._steps = _WORK // (run.program.size + 50)
        if modes := [own for own in run.program.equations.free if own.frequency]:
            self._steps = max(self._steps, self._steps_for_rods(len(modes)))
        self._coarse = min(run.tolerance, _COARSE)
        self._fine = min(run.tolerance, _FINE) if run.state.size else self._coarse

    def _steps_for_rods(self, modes: int) -> int:
        """Rods take many steps in a turn, and a Jacobian takes four turns for each of their modes."""
        run, before = self._run, self._run.integration.steps
        with suppress(SimulationError):  # the first look reports it
            run.go(run.time + (self._span / 10 if self._drive.turn else self._span))
        spent = run.integration.steps - before
        run.restore(self._latest)
        return _ROD_EFFORT * (modes + 4) * spent

    @property
    def watched(self) -> float:
        """For how long the machine ran from its start."""
        return self._latest.time

    def find(self) -> Found:
        """Raises `SimulationError` if there is no cycle."""
        found = self._follow_the_run() or self._search_widely()
        if not found:
            raise SimulationError(self._why_none())
        self._allow(inf, self._fine)
        return found

    def _allow(self, steps: float, tolerance: float) -> None:
        self._run.allowance, self._run.tolerance = self._run.integration.steps + steps, tolerance

    def _follow_the_run(self) -> Found | None:
        run, enough = self._run, self._run.integration.steps + self._steps
        with suppress(OutOfStepsError):
            for spans in _STAGES:
                self._look(spans)
                if found := self._settling_in(*self._looks[-1]):
                    return found
                if run.integration.steps > enough:
                    break
            if self._drive.turn and len(self._asked) > 1 and not self._drive.periods:
                # A drum at a set speed may keep up a swing whose period has nothing to do with its turns.
                self._allow(self._steps, self._coarse)
                run.restore(self._latest)
                return self._settling_in("free", mark_swings(run, self._marks, self._span))
        return None

    def _look(self, spans: int) -> None:
        """Let the machine run on, and mark some turns."""
        run, drive = self._run, self._drive
        self._allow(self._steps, self._coarse)
        run.restore(self._latest)
        try:
            run.go(max(drive.quiet_after + spans * self._span, run.time))
            self._looks.append(mark_turns(run, drive.turn, self._marks, 4 * spans * self._span))
        except SimulationError as error:
            raise SimulationError(f"No steady cycle was found, as the run fails. {error}") from None
        self._latest = run.save()

    def _settling_in(self, pace: Pace, marks: list[Moment]) -> Found | None:
        self._allow(self._steps, self._fine)
        for turns in self._counts:
            for guess in self._returns(pace, marks[-2 * turns - 1 :], turns):
                found = self._solve(guess) if guess.distance < _NEAR else None
                if found and found.reached:
                    return found
        return None

    def _is_near(self, cycle: Orbit, guess: _Return) -> bool:
        self._run.restore(guess.orbit.start)
        self._run.go(cycle.start.time)
        apart = np.abs(self._run.state - cycle.start.state) / cycle.scale
        return bool(apart.max(initial=guess.distance) < _NEAR)

    def _search_widely(self) -> Found | None:
        """From the run's closest returns: the shortest cycle that is not unstable, or else the shortest."""
        unstable = None
        self._allow(self._steps, self._fine)
        with suppress(OutOfStepsError):
            for turns in self._counts:
                guesses = [guess for look in self._looks for guess in self._returns(*look, turns)]
                guesses.sort(key=lambda guess: guess.distance)
                for guess in guesses[:_SEEDS] + guesses[_SEEDS :: len(guesses) // _SEEDS + 1]:
                    found = self._solve(guess)
                    if found and not found.unstable:
                        return found
                    unstable = unstable or found
        return unstable

    def _returns(self, pace: Pace, marks: list[Moment], turns: int) -> list[_Return]:
        if marks:
            self._run.restore(marks[-1])
        stretches = []
        for first, middle, last in zip(marks, marks[turns:], marks[2 * turns :], strict=False):
            period = turns * (self._drive.turn or 0) if pace == "driven" else last.time - middle.time
            scale = scale_of(self._run, period)
            before, gain = (middle.state - first.state) / scale, (last.state - middle.state) / scale
            advancing = (np.abs(gain - before) < 0.5 * np.abs(gain)) & (np.abs(gain) > STILL)
            advancing[self._run.program.layout.velocities :] = False
            distance = np.abs(gain - advancing * before).max(initial=0.0)
            stretches.append(_Return(distance, Orbit(middle, period, turns, pace, advancing, scale), gain))
        return stretches

    def _solve(self, guess: _Return) -> Found | None:
        """A position that creeps is first taken to be settling, and only then to travel on for ever."""
        run, creeping = self._run, guess.orbit.advancing & (np.abs(guess.gain) < 0.1)
        choices = [guess.orbit.advancing & ~creeping] + [guess.orbit.advancing] * bool(creeping.any())
        for advancing in choices:
            orbit = shoot(run, replace(guess.orbit, advancing=advancing))
            if orbit and self._is_cycle(orbit):
                near = self._is_near(orbit, guess)
                found = self._shortest(Found(orbit, floquet(run, orbit)))
                return found._replace(reached=near and not found.unstable)
        return None

    def _is_cycle(self, orbit: Orbit) -> bool:
        if self._drive.out_of_step(orbit.period) or (orbit.pace == "free" and not self._swings(orbit)):
            return False
        self._run.tolerance = self._coarse
        culprit = aperiodic(self._run, orbit)
        self._run.tolerance = self._fine
        if culprit:
            self._aperiodic = self._aperiodic if culprit == STATE else culprit
            return False
        if name := self._drift.find(orbit):
            self._drifting = name
        return not name

    def _swings(self, orbit: Orbit) -> bool:
        """Rest repeats after any time, and any motion after none; neither is a cycle. Nor is a swing that only
        seems to repeat because it has all but died away."""
        run, states = self._run, []
        run.restore(orbit.start)
        for fraction in (*sorted(np.arange(23) * _IRRATIONAL % 1), 1.0):
            run.go(orbit.start.time + fraction * orbit.period)
            states.append(run.state / orbit.scale)
        swing = np.ptp(states, axis=0)[run.program.layout.velocities :].max()
        miss = np.abs((states[-1] - states[0]) * ~orbit.advancing).max()
        return bool(swing > 1e-4 and miss < 1e-6 * swing)

    def _shortest(self, found: Found) -> Found:
        """A cycle of four turns may be one of two turns, gone round twice.

        The errors of the longer one may hide that, so the shorter one is solved for afresh. Just after a period has
        doubled, that gives the unstable cycle which the machine has left.
        """
        run, orbit = self._run, found.orbit
        for turns in (turns for turns in range(1, orbit.turns) if orbit.turns % turns == 0):
            period = orbit.period * turns / orbit.turns
            guess = replace(orbit, turns=turns, period=period)
            if self._drive.out_of_step(period) or max(periods(run, guess, 2)) > _ALMOST:
                continue
            if (shorter := shoot(run, guess)) and self._is_cycle(shorter):
                candidate = Found(shorter, floquet(run, shorter))
                if found.unstable or not candidate.unstable:
                    return candidate
        return found

    def _why_none(self) -> str:
        run, watched = self._run, show(self.watched, "s", 3)
        if not self._looks:
            return f"No steady cycle was found: the search was given up after {run.integration.steps:,} steps."
        if not self._looks[-1][1]:
            run.restore(self._latest)
            speeds = run.program.layout.split(np.abs(run.state) / scale_of(run, self._span))[1]
            if speeds.max(initial=0.0) < 1e-4:
                return f"There is no steady cycle: the mechanism comes to rest, within {watched}."
            return (
                f"There is no steady cycle: after {watched} the mechanism moves on without swinging. "
                "If its cycle is slower than that, raise run.duration."
            )
        if self._aperiodic and not self._drifting:
            return (
                f"{_none_of(self._asked)} The motion comes back, but the signal {self._aperiodic!r} differs from "
                "one period to the next. It may be dying away slowly, or take longer to repeat (see --max-turns)."
            )
        if self._looks[-1][0] == "free":
            return (
                f"No steady cycle was found. In {watched} from its start the swing did not repeat: it may be "
                "dying away, growing or irregular. If it is slow to settle, raise run.duration."
            )
        opening = f"{_none_of(self._asked)} In {watched} from its start the motion did not repeat:"
        if self._drifting:
            return (
                f"{opening} {self._drifting!r} changes a little in every turn. Start the machine nearer to where "
                "it settles; or, if that element has a slow cycle of its own, raise --max-turns."
            )
        return (
            f"{opening} it may be slow to settle, be irregular, grow without bound, or take more turns to repeat "
            "(see --max-turns)."
        )


def _none_of(counts: Sequence[int]) -> str:
    return f"No steady cycle of {'up to ' * (len(counts) > 1)}{counts[-1]} turn{'s' * (counts[-1] > 1)} was found."


def _in_step(drive: Drive, counts: Sequence[int]) -> list[int]:
    """The numbers of turns in which every drive comes round. Raises `SimulationError` if there are none."""
    turn = drive.turn or 0.0
    if fitting := [turns for turns in counts if not drive.out_of_step(turns * turn)]:
        return fitting
    name = drive.out_of_step(counts[-1] * turn)[0]
    least = next((turns for turns in range(1, MOST_TURNS + 1) if not drive.out_of_step(turns * turn)), None)
    remedy = f"All drives come round together in {least} turns: give --turns {least}."
    if least is None:
        remedy = f"The drives do not come round together within {MOST_TURNS} turns: put them in a simple ratio."
    raise SimulationError(
        f"{_none_of(counts)} A turn takes {show(turn, 's', 7)}, but {name!r} repeats every "
        f"{show(drive.periods[name], 's', 7)}. {remedy}"
    )
