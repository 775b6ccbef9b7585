"""The periodic cycle of a machine, found directly, and whether the machine holds it."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterator
from math import isclose, isnan, log
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import NDArray

from sim.display import show, show_number, titled
from sim.engine.simulation import Simulation
from sim.errors import InputError
from sim.mechanics.elements import Contact
from sim.model import Mechanism, to_stderr
from sim.model.running import interpret, with_simulation
from sim.model.selection import keep_only
from sim.results.document import result_document
from sim.results.result import Result
from sim.scenario.references import add_checks
from sim.scenario.scenario import Scenario
from sim.studies.steady.clock import drive_of
from sim.studies.steady.periodicity import LEAST_PERIODS, periods
from sim.studies.steady.search import MOST_TURNS, NEUTRAL, Found, Search
from sim.studies.subject import Subject, as_scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_SAMPLES = 200_000


@dataclasses.dataclass(frozen=True, eq=False)
class SteadyCycle:
    """One period of a motion that repeats."""

    result: Result
    """Metrics, signals, events and energy over exactly one period, with its time counted from 0."""
    period: float
    turns: int | None
    """Of the drive in one period; None for a swing that keeps its own time."""
    multipliers: NDArray[np.complex128]
    """The factors by which one period changes each kind of small disturbance, the greatest first."""
    idle: bool
    """Whether the machine has contacts, and strikes no blow."""
    reached: bool
    """Whether a run from the scenario's start was seen to settle in this cycle."""

    @property
    def metrics(self) -> dict[str, float | str]:
        return self.result.metrics

    @property
    def margin(self) -> float:
        """One less the greatest multiplier's size: the fraction of a disturbance that each period removes."""
        return 1 - float(np.abs(self.multipliers).max(initial=0.0))

    @property
    def stability(self) -> Literal["stable", "neutral", "unstable"]:
        return "stable" if self.margin > NEUTRAL else "unstable" if self.margin < -NEUTRAL else "neutral"

    @property
    def stable(self) -> bool:
        return self.stability == "stable"

    @property
    def verdict(self) -> str:
        """The findings in words."""
        turns = "turn, " if self.turns == 1 else f"{self.turns} turns, " if self.turns else ""
        idle = " The machine idles in it: no blow is struck." if self.idle else ""
        return f"The motion repeats every {turns}{show(self.period, 's', 6)}.{idle} {self._fate()}"

    def _fate(self) -> str:
        size, margin = 1 - self.margin, show_number(self.margin, 3)
        if not len(self.multipliers):
            return "It is stable: the drive, the joints and the contacts let no disturbance last."
        if self.stability == "neutral":
            return f"It is only neutrally stable: a disturbance changes by less than {NEUTRAL:.2%} in a period."
        if self.stability == "unstable":
            return (
                f"It is unstable, with a margin of {margin}: each period multiplies a disturbance by "
                f"{show_number(size, 4)}, so the machine does not stay in it."
            )
        count = log(0.01) / log(size) if size else 0
        within = f"in about {count:.0f} periods" if count >= 1.5 else "in about one period"
        return f"It is stable, with a margin of {margin}: a small disturbance falls to 1% {within}."

    def figures(self) -> Iterator[tuple[str, Figure]]:
        """The multipliers in the unit circle, and the model's own figures of the cycle, by file stem."""
        from sim.report.figures import all_figures
        from sim.studies.steady.figure import multipliers_figure

        if len(self.multipliers):
            yield "multipliers", multipliers_figure(self.multipliers, self.stability, self.margin)
        yield from all_figures(self.result)

    def document(self) -> dict[str, Any]:
        """What `--json` prints: a run's document, and the findings."""
        names = ("period", "turns", "stable", "stability", "margin", "idle", "reached", "verdict")
        multipliers = [{"real": z.real, "imag": z.imag, "modulus": abs(z)} for z in self.multipliers]
        findings = {name: getattr(self, name) for name in names}
        return result_document(self.result) | findings | {"multipliers": multipliers}


def steady(
    scenario: Subject,
    *,
    turns: int | None = None,
    max_turns: int = 16,
    notify: Callable[[str], None] = to_stderr,
) -> SteadyCycle:
    """Find the cycle of a scenario, a model or a scenario file. Raises `SimulationError` if there is none.

    Its period is the least number of turns, up to `max_turns`, after which the motion repeats; or `turns`.
    """
    for key, count in (("turns", 1 if turns is None else turns), ("max_turns", max_turns)):
        if type(count) is not int or not 1 <= count <= MOST_TURNS:
            raise InputError(f"must be a whole number from 1 to {MOST_TURNS}", key)
    scenario = as_scenario(scenario)
    model, given = scenario.model, scenario.settings
    mechanism = model.build()
    settings = given.replace(measure_from=0.0, stop_when=None, signals=None)  # every signal must repeat

    def find(run: Simulation) -> tuple[Simulation, Search, Found, Result]:
        run.go(0.0)
        drive = drive_of(mechanism, run.program.system.sides)
        search = Search(run, drive, given.duration, [turns] if turns else range(1, max_turns + 1))
        found = search.find()
        return run, search, found, _record(run, scenario, found)

    run, search, found, recorded = with_simulation(find, model, mechanism, settings, False, notify)
    result = interpret(model, mechanism, recorded, run)
    # What belongs to the start of a run, or to its last instant, has no counterpart in a cycle.
    result.checks = [check for check in result.checks if not isnan(check.simulated)]
    references = scenario.references.items()
    kept = {key: one for key, one in references if not (one.of or key).endswith(".final")}
    add_checks(result, kept, True)
    if given.signals is not None:
        keep_only(given.signals, result)
    result.title, result.scenario = f"{scenario.title or titled(model.name)} (steady cycle)", scenario.to_toml()
    result.warnings[:0] = scenario.warnings
    result.warnings += _warnings(found, search.watched, turns)
    if given.stop_when:
        result.warnings.append("run.stop_when is left out here, as a steady cycle has no end.")
    result, orbit = _window_alone(result), found.orbit
    counted = None if orbit.pace == "free" else orbit.turns
    idle = _is_idle(mechanism, result)
    return SteadyCycle(result, orbit.period, counted, found.floquet.multipliers, idle, found.reached)


def _record(run: Simulation, scenario: Scenario, found: Found) -> Result:
    """One period from the start of a turn. Its events include earlier periods, for models to read patterns."""
    orbit = found.orbit
    run.restore(orbit.start)
    counted = orbit.pace != "free" and run.go(run.time + orbit.period, turns=1)
    first = run.time
    # Among several drives, the one whose turns the kernel counts may not be the one that sets the period.
    run.go(first + 2 * orbit.period, orbit.turns)
    whole_turns = orbit.turns if counted and isclose(run.time - first, orbit.period, rel_tol=1e-6) else None
    list(periods(run, orbit, LEAST_PERIODS))
    if counted:
        run.go(run.time + orbit.period, turns=1)
    rate = scenario.settings.model_copy(update={"duration": orbit.period}).samples_per_second
    until = run.time + orbit.period * (1 + 1e-6 if whole_turns else 1)
    return run.record(scenario.model.name, until, whole_turns, min(rate, _MOST_SAMPLES / orbit.period))


def _warnings(found: Found, watched: float, turns: int | None) -> list[str]:
    warnings = []
    if turns and found.orbit.turns != turns:
        warnings.append(f"The only cycle found for {turns} turns is this shorter one, gone round again.")
    if not found.reached:
        warnings.append(
            f"A run from the scenario's start had not settled in this cycle after {show(watched, 's', 3)}, "
            "so its figures differ from these. It may be irregular, or slow to settle."
        )
    if not found.floquet.smooth:
        warnings.append(
            "The cycle only just makes or misses a touch or a slip, so a disturbance acts differently each "
            "way. The multipliers are a mean of the two: do not rely on the margin."
        )
    return warnings


def _is_idle(mechanism: Mechanism, result: Result) -> bool:
    """A model may know better than the events what counts as a blow."""
    if "regime" in result.metrics:
        return result.metrics["regime"] == "idle"
    contacts = [name for name, element in mechanism.elements.items() if isinstance(element, Contact)]
    loads = [each for name, each in result.signals.items() if name.split(".")[0] in contacts]
    pressed = any(load.peak or load.mean for load in loads if load.unit in ("N", "N*m"))
    return bool(contacts) and not pressed and not np.isin(result.events["element"], contacts).any()


def _window_alone(result: Result) -> Result:
    """Without the periods before the window, and with its start as time 0."""
    start, end = result.window
    events, cycles = result.events, result.cycles
    later, within = events["time"] > start, cycles["start"] >= start
    events = {name: column[later] - start if name == "time" else column[later] for name, column in events.items()}
    return dataclasses.replace(
        result,
        window=(0.0, end - start),
        time=result.time - start,
        signals={
            name: each._replace(time_of_min=each.time_of_min - start, time_of_max=each.time_of_max - start)
            for name, each in result.signals.items()
        },
        peaks={name: rows - [start, 0] for name, rows in result.peaks.items()},
        events=events,
        cycles={name: column[within] - start * (name in ("start", "end")) for name, column in cycles.items()},
        solver=result.solver._replace(events=int(later.sum())),
    )
