"""Models: a machine's parameters, the mechanism that they make, and what to read off its run."""

from __future__ import annotations

import sys
from collections.abc import Callable, Generator, Iterator, Mapping
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import tomli_w

from sim.curves.geometry import CamShape
from sim.engine.integration import Integration
from sim.engine.settings import RunSettings
from sim.engine.simulation import Simulation
from sim.engine.sinks import Sink
from sim.engine.statics import statics_for
from sim.errors import SimulationError
from sim.inputs.fields import Declared, check_sides, to_table
from sim.mechanics.blueprint import Blueprint, blueprint
from sim.mechanics.elements import Cam
from sim.mechanics.layout import Layout, Probe
from sim.results.result import Check, Metric, Result
from sim.results.runs import Reader
from sim.symbolic.expr import Value

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from sim.figures.shapes import Motion, Sketch

_shared_settings = lru_cache(maxsize=8, typed=True)(RunSettings)


class Offer(NamedTuple):
    """A finished run, which a study may measure together with others in place of its last stages."""

    reader: Reader
    model: Model
    run: Integration


class Model(Declared):
    """The base of every machine. A subclass declares its parameters and `build`; the rest is optional."""

    name: ClassVar[str]
    per_cycle: ClassVar[tuple[str, ...] | None] = None
    """The signals whose extremes and mean are kept for each cycle; by default the first 200."""
    animated: ClassVar[tuple[str, ...]] = ()
    """The signals to draw beside its animation; by default the liveliest."""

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
        """Warnings about a finished run."""
        return []

    def impacts(self, result: Result) -> dict[str, tuple[list[float], str]]:
        """For a bifurcation diagram: by contact, the speed of each touch in the measured window, and its unit."""
        events = result.events
        touches = (events["kind"] == "touch") & (events["time"] >= result.window[0])
        contacts, speeds = events["element"][touches], events["speed"][touches]
        return {
            name: (
                speeds[contacts == name].tolist(),
                "rad/s" if f"{name}.torque" in result.signals else "m/s",
            )
            for name in dict.fromkeys(contacts.tolist())
        }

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
        shapes = self.build().cam_shapes()
        if not shapes:
            return []
        from sim.results.cam_profile import write_profile

        return [path for name, shape in shapes.items() for path in write_profile(shape, folder, name)]

    def settings(self, **given: Any) -> RunSettings:
        """The run settings, with this model's defaults for those that are not given."""
        values: dict[str, Any] = {"duration": 1.0} | self.default_run() | given
        try:
            return _shared_settings(**values)
        except TypeError:  # a value that has no hash, and will be refused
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

        Without `samples`, the result holds neither a trace nor its scenario. `progress` gets the share that is
        done, and `notify` any news that should not wait for the end.
        """
        mechanism = self.build()
        result = self._prepare(mechanism, settings, samples, notify).run(self.name, sink, progress)
        if samples:
            result.scenario = tomli_w.dumps(self.scenario_table(settings))
        return self._interpret(mechanism, result)

    def stages(
        self, settings: RunSettings, progress: Callable[[float], None] | None = None
    ) -> Generator[Offer | None, None, Result]:
        """`simulate` without samples or checks, pausing between its stages.

        Many short runs go faster stage by stage than one by one, as each stage's code stays in the caches.
        """
        mechanism = self.build()
        yield None
        simulation = self._prepare(mechanism, settings, False, None)
        yield None
        ending = simulation.integrate(progress)
        reader = self._reader() if ending[0] == "finished" and not simulation.warnings else None
        yield reader and Offer(reader, self, simulation.integration)
        result = simulation.result(self.name, *ending)
        simulation.integration.release()
        yield None
        return self._interpret(mechanism, result, checked=False)

    def _reader(self) -> Reader | None:
        """What can measure this model's run together with many others, if anything."""
        return None

    def scenario_table(self, settings: RunSettings) -> dict[str, Any]:
        """The data of a scenario file that repeats a run, with every default filled in."""
        return {"model": self.name, "parameters": to_table(self), "run": to_table(settings)}

    def _prepare(
        self, mechanism: Mechanism, settings: RunSettings, samples: bool, notify: Callable[[str], None] | None
    ) -> Simulation:
        derive = type(self).derived
        plan = blueprint(mechanism) if derive is Model.derived else blueprint(mechanism, derive, self)
        if mechanism is self:
            _check_units(mechanism, plan)
        return Simulation(plan, settings, self.per_cycle, samples, notify or (lambda _: None))

    def _interpret(self, mechanism: Mechanism, result: Result, checked: bool = True) -> Result:
        if result.status != "finished":
            return result
        metrics = self.measure(result)
        for name, shape in mechanism.cam_shapes().items():
            metrics |= {f"{name}.{key}": Metric(*figure) for key, figure in shape.metrics().items()}
            result.warnings += [f"{name}: {warning}" for warning in shape.warnings()]
        for name, (value, unit) in metrics.items():
            result.metrics[name] = value if isinstance(value, str) else float(value)
            result.metric_units[name] = unit
        result.checks += self.check(result) if checked else []
        result.warnings += self.advise(result)
        return result


class Mechanism(Layout, Model):
    """A mechanism of your own, from parts and elements."""

    name: ClassVar[str] = "mechanism"

    def build(self) -> Mechanism:
        return self

    def advise(self, result: Result) -> list[str]:
        along, across = self.gravity
        if across and not along and {part.type for part in self.parts.values()} - {"rotor"} == {"mass"}:
            return [
                'Gravity along y acts on nothing: a `mass` slides along x. For its weight, give ["-9.81 m/s^2", 0].'
            ]
        return []

    def cam_shapes(self) -> dict[str, CamShape]:
        """The disc of each cam whose follower is given."""
        cams = {name: cam for name, cam in self.elements.items() if type(cam) is Cam and cam.follower}
        return {name: shape for name, cam in cams.items() if (shape := cam.shape())}

    def cam_figures(self) -> Iterator[tuple[str, Figure]]:
        """Each cam's motion diagrams, and its profile where it has one."""
        from sim.figures.cams import cam_figures

        for name, cam in self.elements.items():
            if isinstance(cam, Cam):
                angular = sides_of(blueprint(self))[name] == "angular"
                yield from cam_figures(name, cam.curves()["lift"], cam.shape(), angular)

    def scenario_table(self, settings: RunSettings) -> dict[str, Any]:
        sides = sides_of(blueprint(self))
        elements = {name: to_table(each, sides.get(name, "linear")) for name, each in self.elements.items()}
        return {"model": self.name, **to_table(self), "elements": elements, "run": to_table(settings)}


def finished(result: Result) -> Result:
    """The result of a run that finished. Any other raises."""
    if result.status == "interrupted":
        raise KeyboardInterrupt
    if result.status == "failed":
        raise SimulationError(result.message, result)
    return result


def sides_of(plan: Blueprint) -> dict[str, Any]:
    """Whether each element acts on a length or on an angle."""
    return statics_for(plan.structure).system.sides


def _check_units(mechanism: Mechanism, plan: Blueprint) -> None:
    """Only now is it known which elements act on lengths, and which on angles."""
    for name, side in sides_of(plan).items():
        check_sides(mechanism.elements[name], (side, "plain"), f"elements.{name}")


def to_stderr(notice: str) -> None:
    """Where news of a run goes when it is started from Python."""
    print(notice, file=sys.stderr)
