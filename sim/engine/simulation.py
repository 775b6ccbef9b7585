"""Running a mechanism from its start to its result."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from sim.display import show
from sim.engine import outcome
from sim.engine.assembly import assemble
from sim.engine.diagnosis import Diagnosis
from sim.engine.integration import Integration, sample_count
from sim.engine.program import program_for
from sim.engine.settings import RunSettings
from sim.engine.sinks import MemorySink, Sink
from sim.engine.statics import statics_for
from sim.errors import InputError
from sim.inputs import limits
from sim.interrupts import uninterrupted
from sim.kernel import data
from sim.mechanics.blueprint import Blueprint
from sim.results.result import Energy, Result, Status, Summary

BALANCED = 1e-4
"""The share of the energy in play by which a ledger may be out."""

_FAIR_TRIAL = 200_000  # steps, before the pace of a run is judged
_CRAWL = 5_000  # steps in a cycle


class Simulation:
    """A mechanism, assembled and ready to run."""

    def __init__(
        self,
        blueprint: Blueprint,
        settings: RunSettings,
        per_cycle: Sequence[str] | None = None,
        sampled: bool = False,
        notify: Callable[[str], None] = lambda _: None,
    ) -> None:
        self.blueprint, self.settings, self._notify, self._sampled = blueprint, settings, notify, sampled
        self.statics = statics_for(blueprint.structure)
        self.start = assemble(self.statics, blueprint, settings.start == "equilibrium")
        program = program_for(blueprint.structure, self.start.redundant, per_cycle and tuple(per_cycle))
        self.integration = Integration(program, blueprint, self.start, settings, sampled, notify)
        self.warnings = list(self.start.warnings)
        self._crawl = ""
        self._last_look = (0, 0.0)

    def run(self, model: str, sink: Sink | None = None, progress: Callable[[float], None] | None = None) -> Result:
        """Run to the end, or as far as it goes. While samples are being stored, Ctrl-C ends the run tidily."""
        sink = self._open(sink) if self._sampled else None
        if sink is None:
            return self.result(model, *self.integrate(progress))
        with uninterrupted() as interrupts:
            result = self.result(model, *self.integrate(progress, sink, interrupts), sink)
            if result.status == "interrupted":
                interrupts.clear()
        return result

    def integrate(
        self,
        progress: Callable[[float], None] | None = None,
        sink: Sink | None = None,
        interrupts: Sequence[int] = (),
    ) -> tuple[Status, str]:
        """The part of `run` that keeps the kernel going. Returns how the run ended, and why."""
        run = self.integration
        while True:
            code = run.advance()
            if sink and (samples := run.take_samples()).size:
                sink.append(samples[-1].copy(), samples[list(run.program.signal_rows.values())])
            if progress:
                progress(run.time / self.settings.duration)
            if code == data.DONE:
                return "finished", ""
            if code != data.PAUSED:
                return "failed", self._diagnosis().of_stop(code)
            message = f"Interrupted at {show(run.time, 's', 6)}." if interrupts else self._hopeless()
            if message:
                run.close()
                return "interrupted" if interrupts else "failed", message

    def result(self, model: str, status: Status = "finished", message: str = "", sink: Sink | None = None) -> Result:
        run, opens = self.integration, self.settings.measure_from
        window = (opens if run.time >= opens else 0.0, run.time)
        time, samples = sink.close() if sink else (np.empty(0), {})
        tally, totals = run.window(), run.workspace.first_lanes("totals")
        signals, energy = outcome.Summaries(run, tally, window[1] - window[0]), outcome.energy(run, totals)
        unbalanced = self._unbalanced(energy, signals) if status == "finished" else []
        return Result(
            model=model,
            status=status,
            message=message,
            window=window,
            time=time,
            samples=samples,
            signals=signals,
            peaks=outcome.Peaks(run, tally),
            events=outcome.events(run, totals),
            cycles=outcome.Cycles(run.program, outcome.joined(run.cycle_rows)),
            energy=energy,
            solver=outcome.effort(run),
            warnings=self.warnings + self._poles() + unbalanced,
        )

    def _open(self, sink: Sink | None) -> Sink:
        units, count = self.integration.program.units, sample_count(self.settings)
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

    def _hopeless(self) -> str:
        """Warn of a run that crawls. Returns why it must be given up, if it must."""
        run, settings = self.integration, self.settings
        steps, now = run.header.steps, run.time
        if steps < min(_FAIR_TRIAL, settings.max_steps):
            return ""
        if not self._crawl and steps > _CRAWL * (run.header.cycles_done + 1):
            self._crawl = self._diagnosis().of_crawl()
            if self._crawl and now < settings.duration / 10:
                self.warnings.append(f"This run is slow: {self._crawl}")
                self._notify(self.warnings[-1])
        (steps_then, then), self._last_look = self._last_look, (steps, now)
        pace = max(now / steps, (now - then) / max(steps - steps_then, 1))
        if steps >= settings.max_steps or settings.duration - now > pace * settings.max_steps:
            return (
                f"At {show(now, 's', 6)} the run was stopped, because it needs more than run.max_steps "
                f"({settings.max_steps:,}) steps. {self._crawl or 'Shorten the run, or raise that limit.'}"
            )
        if run.header.switchings > limits.EVENTS:
            reason = self._crawl or "Shorten the run."
            return f"At {show(now, 's', 6)} the run reached the limit of {limits.EVENTS:,} events. {reason}"
        return ""

    def _poles(self) -> list[str]:
        header = self.integration.header
        if not header.poles:
            return []
        return [
            f"The mechanism passes a singular position, first just after {show(header.first_pole, 's')}. Its "
            "motion goes straight through. The reactions of rigid joints have no bound there, so their extremes "
            "and means, and any force sampled at that very instant, mean nothing."
        ]

    def _unbalanced(self, energy: Energy, signals: Mapping[str, Summary]) -> list[str]:
        """A warning if the ledger does not close, beside the energy that has moved in the run."""
        if abs(energy.residual) <= BALANCED * abs(energy.input):
            return []
        run = self.integration
        speeds = run.workspace["reach"].reshape(2, -1)[1].tolist() if self.start.masses else []
        moved = sum(0.5 * mass * speed * speed for mass, speed in zip(self.start.masses, speeds, strict=False))
        moved += sum(map(abs, [*energy.inputs.values(), *energy.losses.values(), energy.stored]))
        powers = [each.rms for each in signals.values() if each.unit == "W"]
        moved += max(powers, default=0.0) * run.time  # work may also have gone in, and all come out again
        noise = 1e-12 * abs(run.header.energy_start) + 1e-9
        if abs(energy.residual) <= BALANCED * moved + noise:
            return []
        return [
            f"The energy ledger is out by {show(energy.residual, 'J', 3)}, {abs(energy.residual) / moved:.2%} of "
            "the energy in play. Do not trust the results more closely than that; lower run.tolerance."
        ]
