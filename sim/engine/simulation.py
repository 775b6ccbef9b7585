"""The driver: it runs a mechanism to its result, and can stop anywhere, go back, and restart from another state."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

from sim.display import show
from sim.engine import outcome
from sim.engine.derivation import Derivation
from sim.engine.diagnosis import Diagnosis, instant_of
from sim.engine.integration import Integration, Moment, sample_count
from sim.engine.lead_in import lead_in
from sim.engine.memory import NEVER
from sim.engine.pairs import OutOfSlotsError, load_search
from sim.engine.settings import RunSettings
from sim.engine.sinks import MemorySink, Sink
from sim.engine.statics import Instant
from sim.engine.trust import doubts
from sim.errors import InputError, SimulationError
from sim.inputs import limits
from sim.interrupts import uninterrupted
from sim.kernel import data
from sim.mechanics.blueprint import Blueprint
from sim.mechanics.formulas.logic import STOP
from sim.mechanics.pairs.slots import FULL
from sim.results.result import Floats, Result, Status

_FAIR_TRIAL = 200_000  # steps, before the pace of a run is judged
_CRAWL = 5_000  # steps in a cycle


class OutOfStepsError(Exception):
    """The run has used up its allowance of steps, which is no fault of the mechanism."""


class Simulation:
    """A mechanism, assembled and ready to run. `integration` is the run as it stands."""

    def __init__(
        self,
        blueprint: Blueprint,
        settings: RunSettings,
        per_cycle: Sequence[str] | None = None,
        measured: tuple[str, ...] | None = None,
        sampled: bool = False,
        notify: Callable[[str], None] = lambda _: None,
    ) -> None:
        self.blueprint, self.settings, self._notify, self._sampled = blueprint, settings, notify, sampled
        if blueprint.pairs:
            load_search(notify)
        derivation = Derivation.of(blueprint.structure)
        self.statics, self.start = derivation.statics, derivation.start(blueprint, settings.start)
        self.program = derivation.program(self.start.redundant, per_cycle and tuple(per_cycle), measured)
        self.integration = Integration(self.program, blueprint, self.start, settings, notify)
        self.warnings = list(self.start.warnings)
        if self.start.time_scale and not lead_in(self.integration, self.start):
            self.warnings.append(
                "No step could be taken through the singular position at the start, so the first instants may be "
                "wrong. Start the linkage a little off that position."
            )
        self.allowance = math.inf
        """The count of the integration's `steps` at which to give up."""
        self.tolerance = settings.tolerance
        """It applies from the next `restore` on."""
        self._crawl = ""
        self._last_look = (0, 0.0)

    def run(self, model: str, sink: Sink | None = None, progress: Callable[[float], None] | None = None) -> Result:
        """Run to the end, or as far as it goes. While samples are being stored, Ctrl-C ends the run tidily."""
        end, opens = self.settings.duration, self.settings.measure_from
        if not self._sampled:
            return self._result(model, opens, *self._advance(end, progress=progress))
        sink = self._open(sink, sample_count(self.settings))
        self.integration.start_sampling(self.settings.samples_per_second, 0, sample_count(self.settings), sliced=True)
        with uninterrupted() as interrupts:
            status, message = self._advance(end, sink=sink, progress=progress, interrupts=interrupts)
            result = self._result(model, opens, status, message, sink)
            if status == "interrupted":
                interrupts.clear()
        return result

    def go(self, until: float, turns: int | None = None, steps: int | None = None, sink: Sink | None = None) -> bool:
        """Run until that time, or for so many turns or steps. Returns whether the turns ended; raises if it fails."""
        status, message = self._advance(until, turns, steps, sink)
        if status == "failed":
            raise SimulationError(message)
        return bool(self.integration.header.cycles_done >= self.integration.header.cycle_stop)

    def record(self, model: str, until: float, turns: int | None, rate: float) -> Result:
        """As `go`, with samples. The result's window and energy ledger cover this stretch alone."""
        run, start = self.integration, self.time
        self.place(self.state)
        run.workspace["totals"][:] = 0.0
        first, last = math.floor(start * rate) + 1, math.ceil(until * rate)
        sink = self._open(None, last - first + 3)
        sink.append(*run.last_sample())
        run.start_sampling(rate, first, last + 1, sliced=False)
        self.go(until, turns, sink=sink)
        if max(run.last_sampled, start) < self.time:
            sink.append(*run.last_sample())
        return self._result(model, start, sink=sink)

    @property
    def time(self) -> float:
        return self.integration.time

    @property
    def state(self) -> Floats:
        return self.integration.state.copy()

    def instant(self, time: float, state: Floats) -> Instant:
        """For evaluating expressions in the present modes."""
        return instant_of(self.statics, self.blueprint, self.integration, time, state)

    def save(self) -> Moment:
        return self.integration.save()

    def restore(self, moment: Moment) -> None:
        """Go back, or forward, to a saved moment. The events so far are forgotten."""
        self.integration.restore(moment)
        self.integration.set_tolerance(self.tolerance)

    def place(self, state: Floats) -> None:
        """Go on from the nearest state that meets the constraints, and open the window anew."""
        run, cycle = self.integration, self.integration.open_cycle.copy()
        run.header.remaining &= bool((run.state == state).all())
        run.state[:] = state
        run.header.pending = data.START
        self.go(self.time)
        run.open_cycle[:] = cycle

    def _advance(
        self,
        until: float,
        turns: int | None = None,
        steps: int | None = None,
        sink: Sink | None = None,
        progress: Callable[[float], None] | None = None,
        interrupts: Sequence[int] = (),
    ) -> tuple[Status, str]:
        """Keep the kernel going. Returns how that ended, and why."""
        run, header = self.integration, self.integration.header
        header.t_stop, header.cycle_stop = until, NEVER if turns is None else header.cycles_done + turns
        while run.steps < self.allowance:
            code = run.advance(steps)
            if sink and run.header.sample_fill:
                sink.append(*run.take_samples())
            if progress:
                progress(run.time / until)
            if code == data.DONE or (steps and code == data.PAUSED):
                return "finished", ""
            fault = run.program.records[int(run.event_rows[-1][-1, 1])] if code == data.FAULT else None
            if fault and fault.kind == STOP:
                return self._stop(sink)
            if fault and fault.kind == FULL:
                raise OutOfSlotsError(fault.element)
            if code != data.PAUSED:
                return "failed", self._diagnosis().of_stop(code)
            message = f"Interrupted at {show(run.time, 's', 6)}." if interrupts else self._hopeless(until)
            if message:
                run.close()
                return "interrupted" if interrupts else "failed", message
        raise OutOfStepsError

    def _stop(self, sink: Sink | None) -> tuple[Status, str]:
        """The run has finished by `stop_when`. Its last sample is of that instant."""
        if sink and self.integration.last_sampled < self.time:
            sink.append(*self.integration.last_sample())
        when = f"run.stop_when ended the run at {show(self.time, 's', 6)}"
        if not self.time:
            self.warnings.append("run.stop_when holds at the very start, so nothing was simulated.")
        elif self.time < self.settings.measure_from:
            self.warnings.append(f"{when}, before run.measure_from. The results cover the whole run.")
        return "finished", ""

    def _result(
        self, model: str, opens: float, status: Status = "finished", message: str = "", sink: Sink | None = None
    ) -> Result:
        window = (opens if self.time >= opens else 0.0, self.time)
        result = outcome.read(self.integration, model, window, sink)
        result.status, result.message = status, message
        result.warnings = self.warnings + doubts(result, self.integration, self.start.masses)
        return result

    def _open(self, sink: Sink | None, count: int) -> Sink:
        units = {name: self.program.units[name] for name in self.integration.stored}
        limit = limits.STORED_VALUES_ON_DISK if sink else limits.STORED_VALUES_IN_MEMORY
        if count * len(units) > limit:
            raise InputError(
                f"{count:,} samples of {len(units):,} signals are more than the limit of {limit:,} values; "
                "lower the rate, which changes no result",
                "run.sample_rate",
            )
        sink = sink or MemorySink(count)
        sink.open(units)
        return sink

    def _diagnosis(self) -> Diagnosis:
        return Diagnosis(self.statics, self.blueprint, self.integration)

    def _hopeless(self, until: float) -> str:
        """Warn of a run that crawls. Returns why it must be given up, if it must."""
        header, most = self.integration.header, self.settings.max_steps
        steps, now = header.steps, self.time
        if steps < min(_FAIR_TRIAL, most):
            return ""
        if not self._crawl and steps > _CRAWL * (header.cycles_done + 1):
            self._crawl = self._diagnosis().of_crawl()
            if self._crawl and now < until / 10:
                self.warnings.append(f"This run is slow: {self._crawl}")
                self._notify(self.warnings[-1])
        (steps_then, then), self._last_look = self._last_look, (steps, now)
        pace = max(now / steps, (now - then) / max(steps - steps_then, 1))
        if steps >= most or until - now > pace * most:
            return (
                f"At {show(now, 's', 6)} the run was stopped, because it needs more than run.max_steps "
                f"({most:,}) steps. {self._crawl or 'Shorten the run, or raise that limit.'}"
            )
        if header.switchings > limits.EVENTS:
            reason = self._crawl or "Shorten the run."
            return f"At {show(now, 's', 6)} the run reached the limit of {limits.EVENTS:,} events. {reason}"
        return ""
