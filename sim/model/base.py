"""The base class of every machine, and the mechanism that a user puts together."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from sim.curves.geometry import CamShape
from sim.engine.settings import RunSettings
from sim.engine.sinks import Sink
from sim.inputs.binding import holds_formula
from sim.inputs.declared import scope_of, worked_out
from sim.inputs.fields import Declared, Formula, to_table
from sim.inputs.formulas.values import Scope
from sim.inputs.scopes import scope_of_fields
from sim.mechanics.blueprint import Blueprint, blueprint
from sim.mechanics.layout import Layout, Probe
from sim.model.cams import cam_figures, cam_shapes, write_profiles
from sim.model.impacts import impact_speeds
from sim.model.running import finished, sides_of, simulate, to_stderr
from sim.results.result import Check, Metric, Result
from sim.symbolic.expr import Value

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from sim.figures.shapes import Motion, Sketch

_OWN_NAMES = ("parameters", "switches", "states", "signals", "metrics")


class Model(Declared):
    """The base of every machine. A subclass declares its parameters and `build`; the rest is optional."""

    name: ClassVar[str]
    per_cycle: ClassVar[tuple[str, ...] | None] = None
    """The signals whose extremes and mean are kept for each cycle; by default the first 200."""
    animated: ClassVar[tuple[str, ...]] = ()
    """The signals to draw beside its animation; by default those that change the most."""
    reads: ClassVar[tuple[str, ...] | None] = None
    """The signals beside `per_cycle` that its results read, and so are measured whatever `run.signals` says."""

    def build(self) -> Mechanism:
        """The machine, of the same parts and elements that a user has."""
        raise NotImplementedError

    def default_run(self) -> dict[str, Any]:
        """The run settings in which this model differs from the general defaults."""
        return {}

    def derived(self, signals: Mapping[str, Value]) -> dict[str, Probe]:
        """Further signals, as arithmetic on the mechanism's. The numbers here are symbols, as in an element."""
        return {}

    def measure(self, result: Result) -> dict[str, Metric]:
        """The metrics of a finished run."""
        return {}

    def check(self, result: Result) -> list[Check]:
        """The run beside the formulas. Its metrics are already in place."""
        return []

    def advise(self, result: Result) -> list[str]:
        """Warnings about a finished run, beside those that hold for any mechanism."""
        return []

    def impacts(self, result: Result) -> dict[str, tuple[list[float], str]]:
        """For a bifurcation diagram: by contact, the speed of each touch in the measured window, and its unit."""
        return impact_speeds(result, lambda: sides_of(self._blueprint(self.build())))

    def figures(self, result: Result) -> Iterator[tuple[str, Figure]]:
        """The figures, each with the stem of its file name."""
        from sim.figures.standard import standard_figures

        yield from standard_figures(result)
        yield from self.build().cam_figures()

    def sketch(self, motion: Motion) -> Sketch | None:
        """A picture of its own, where the general one of its parts and elements does not do it justice."""
        return None

    def exports(self, folder: Path) -> list[Path]:
        """Write the files for CAD: the profile of each cam whose follower is given."""
        return write_profiles(self.build(), folder)

    def settings(self, **given: Any) -> RunSettings:
        """The run settings, with this model's defaults for those that are not given."""
        values: dict[str, Any] = {"duration": 1.0} | self.default_run() | given
        if holds_formula(values.values()):
            return worked_out(RunSettings, values, scope_of(self))
        return RunSettings(**values)

    def run(self, **settings: Any) -> Result:
        """Simulate, with the keys of a scenario's [run] table. Raises `SimulationError` if it cannot finish."""
        return finished(self.simulate(self.settings(**settings), notify=to_stderr))

    def simulate(
        self,
        settings: RunSettings,
        *,
        samples: bool = True,
        sink: Sink | None = None,
        progress: Callable[[float], None] | None = None,
        notify: Callable[[str], None] | None = None,
    ) -> Result:
        """Simulate as far as it goes; the result's `status` says how far that was.

        Without `samples`, the result holds neither a trace nor its scenario. `progress` gets the fraction that is
        done, and `notify` any news that should not wait for the end.
        """
        return simulate(self, settings, samples=samples, sink=sink, progress=progress, notify=notify)

    def scenario_table(self, settings: RunSettings) -> dict[str, Any]:
        """The data of a scenario file that repeats a run, with every default filled in."""
        return {"model": self.name, "parameters": to_table(self), "run": to_table(settings)}

    @classmethod
    def _scope_of(cls, values: Mapping[str, Any]) -> Scope:
        return scope_of_fields(cls, values)

    def _signals_read(self) -> tuple[str, ...] | None:
        """None stands for all, as for a model that reads signals and does not say which."""
        own = any(getattr(type(self), name) is not getattr(Model, name) for name in ("measure", "check", "advise"))
        return (self.reads and (*self.reads, *(self.per_cycle or ()))) if own else ()

    def _blueprint(self, mechanism: Layout, stop_when: Formula | None = None) -> Blueprint:
        derive = type(self).derived
        if derive is Model.derived:
            return blueprint(mechanism, stop_when=stop_when)
        return blueprint(mechanism, derive, self, stop_when)


class Mechanism(Layout, Model):
    """A mechanism of your own, from parts and elements."""

    name: ClassVar[str] = "mechanism"

    def build(self) -> Mechanism:
        return self

    def cam_shapes(self) -> dict[str, CamShape]:
        """The disc of each cam whose follower is given."""
        return cam_shapes(self)

    def cam_figures(self) -> Iterator[tuple[str, Figure]]:
        """Each cam's motion diagrams, and its profile where it has one."""
        return cam_figures(self, sides_of(blueprint(self)))

    def scenario_table(self, settings: RunSettings) -> dict[str, Any]:
        sides = sides_of(blueprint(self))
        elements = {name: to_table(each, sides.get(name, "linear")) for name, each in self.elements.items()}
        tables = {key: table for key, table in to_table(self).items() if table != {} or key not in _OWN_NAMES}
        return {"model": self.name, **tables, "elements": elements, "run": to_table(settings)}
