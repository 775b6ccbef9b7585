"""The one way from a model to its result: build, prepare, integrate, interpret. Every study takes it too."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import Any, ClassVar, Protocol, TypeVar

from sim.engine.derivation import Derivation
from sim.engine.pairs import OutOfSlotsError
from sim.engine.settings import RunSettings
from sim.engine.simulation import Simulation
from sim.engine.sinks import Sink
from sim.errors import SimulationError
from sim.inputs.fields import Formula, check_sides
from sim.inputs.toml import format_toml
from sim.mechanics.blueprint import Blueprint
from sim.mechanics.layout import Layout
from sim.mechanics.system import System
from sim.model.advice import general_warnings
from sim.model.cams import cam_metrics
from sim.model.metrics import own_metrics
from sim.model.rods import rod_metrics
from sim.model.selection import keep_only, to_measure
from sim.results.result import Check, Metric, Result

T = TypeVar("T")


class Runnable(Protocol):
    """What a run asks of a model. `Model` says what each of these means."""

    name: ClassVar[str]
    per_cycle: ClassVar[tuple[str, ...] | None]

    def build(self) -> Layout: ...
    def measure(self, result: Result) -> dict[str, Metric]: ...
    def check(self, result: Result) -> list[Check]: ...
    def advise(self, result: Result) -> list[str]: ...
    def scenario_table(self, settings: RunSettings) -> dict[str, Any]: ...
    def _signals_read(self) -> tuple[str, ...] | None: ...
    def _blueprint(self, mechanism: Layout, stop_when: Formula | None = None) -> Blueprint: ...


def simulate(
    model: Runnable,
    settings: RunSettings,
    *,
    samples: bool = True,
    checks: bool = True,
    sink: Sink | None = None,
    progress: Callable[[float], None] | None = None,
    notify: Callable[[str], None] | None = None,
) -> Result:
    """As `Model.simulate`. A study that does not show the analytical `checks` can leave them out."""
    mechanism = model.build()

    def run(simulation: Simulation) -> tuple[Result, Simulation]:
        return simulation.run(model.name, sink, progress), simulation

    result, simulation = with_simulation(run, model, mechanism, settings, samples, notify)
    if samples:
        result.scenario = format_toml(model.scenario_table(settings))
    return interpret(model, mechanism, result, simulation, checks)


def with_simulation(
    work: Callable[[Simulation], T],
    model: Runnable,
    mechanism: Layout,
    settings: RunSettings,
    samples: bool,
    notify: Callable[[str], None] | None,
) -> T:
    """Do some work on the prepared mechanism. Where outlines touch at more places than expected, it starts again."""
    plan = model._blueprint(mechanism, settings.stop_when)
    while True:
        try:
            return work(prepare(model, mechanism, settings, samples, notify, plan))
        except OutOfSlotsError as error:
            plan = plan.with_more_slots(error.owner)


def prepare(
    model: Runnable,
    mechanism: Layout,
    settings: RunSettings,
    samples: bool,
    notify: Callable[[str], None] | None,
    plan: Blueprint | None = None,
) -> Simulation:
    """The model's mechanism, assembled and ready to run."""
    plan = plan or model._blueprint(mechanism, settings.stop_when)
    if isinstance(model, Layout):  # only now is it known which of a user's elements act on lengths, and which on angles
        for name, side in sides_of(plan).items():
            check_sides(mechanism.elements[name], (side, "plain"), f"elements.{name}")
        if mechanism.metrics and samples:  # a slip in one should not cost the user a long run
            own_metrics(mechanism, _system_of(plan), cam_metrics(mechanism) | rod_metrics(mechanism, None), None)
    measured = None
    if settings.signals is not None:
        measured = to_measure(settings.signals, model._signals_read(), mechanism, _system_of(plan).signals)
    return Simulation(plan, settings, model.per_cycle, measured, samples, notify or (lambda _: None))


def interpret(
    model: Runnable, mechanism: Layout, result: Result, simulation: Simulation, checks: bool = True
) -> Result:
    """Give a finished run its metrics, checks and warnings. Then drop the signals that only those needed."""
    if result.status == "finished":
        _evaluate(model, mechanism, result, simulation.statics.system, checks)
    if simulation.settings.signals is not None:
        keep_only(simulation.settings.signals, result)
    return result


def _evaluate(model: Runnable, mechanism: Layout, result: Result, system: System, checks: bool) -> None:
    metrics = model.measure(result) | cam_metrics(mechanism) | rod_metrics(mechanism, result)
    if mechanism.metrics:
        own = own_metrics(mechanism, system, metrics, result)
        metrics = own | metrics | own  # the user's come first
    for name, (value, unit) in metrics.items():
        result.metrics[name] = value if isinstance(value, str) else float(value)
        result.metric_units[name] = unit
    result.warnings += general_warnings(mechanism, result, system.sides)
    result.checks += model.check(result) if checks else []
    result.warnings += model.advise(result)


def finished(result: Result) -> Result:
    """The result of a run that finished. Any other raises."""
    if result.status == "interrupted":
        raise KeyboardInterrupt
    if result.status == "failed":
        raise SimulationError(result.message, result)
    return result


def sides_of(plan: Blueprint) -> dict[str, Any]:
    """Whether each element acts on a length or on an angle."""
    return _system_of(plan).sides


def _system_of(plan: Blueprint) -> System:
    return Derivation.of(plan.structure).statics.system


def to_stderr(notice: str) -> None:
    """Where news of a run goes when it is started from Python."""
    print(notice, file=sys.stderr)
