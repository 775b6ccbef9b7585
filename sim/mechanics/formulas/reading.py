"""What the names stand for in a formula of time and state."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, Protocol

from sim.errors import InputError
from sim.inputs.fields import Formula
from sim.inputs.formulas.dimension import ANY, PURE, Dimension, dimension_of, named, product, raised, unit_of
from sim.inputs.formulas.evaluation import Term, truth
from sim.inputs.formulas.names import Definitions, KeyedError, unknown_name
from sim.inputs.formulas.values import in_units, with_name
from sim.mechanics.builder import EquationBuilder
from sim.mechanics.formulas.declarations import Latch, State
from sim.mechanics.formulas.locating import Located, reads_forces
from sim.mechanics.geometry import FRAME_SIGNALS
from sim.mechanics.system import Priority, System
from sim.symbolic.expr import Level, Value

_TIME = dimension_of("s")
_LOADS = {dimension_of(unit).powers for unit in ("N", "N*m", "W")}


class Named(Protocol):
    """The tables of a mechanism that hold names."""

    @property
    def parameters(self) -> Mapping[str, Any]: ...
    @property
    def elements(self) -> Mapping[str, Any]: ...
    @property
    def switches(self) -> Mapping[str, Latch]: ...
    @property
    def states(self) -> Mapping[str, State]: ...
    @property
    def signals(self) -> Mapping[str, Formula]: ...


class Activation:
    """An element's `flag` is 1 while it acts. Its switches `on` and `off` get their condition last of all."""

    def __init__(self, builder: EquationBuilder, condition: Formula | None) -> None:
        self.builder, self.condition = builder, condition
        self.flag: Value = 1.0
        self.starts_off = False
        """Whether it must be switched on even at the start, because an impact goes with that."""
        if condition:
            self.flag = builder.mode(0.0)
            self.on, self.off = (builder.switch(-1.0, {self.flag: to}, priority=Priority.TOUCH) for to in (1.0, 0.0))

    def store(self, energy: Value) -> None:
        """It holds this energy while it acts."""
        self.builder.store(self.flag * energy)
        self.book(energy, energy)

    def book(self, brought: Value, taken: Value) -> None:
        """The energy that comes as it is switched on, and that goes as it is switched off, is work put in."""
        if self.condition:
            system = self.builder.system
            work = system.account(system.inputs, self.builder.owner)
            self.on.sets[work] = self.on.sets.get(work, work) + brought
            self.off.sets[work] = self.off.sets.get(work, work) - taken


class Reader:
    """Works out formulas on the symbols of a system."""

    def __init__(self, system: System, tables: Named) -> None:
        self.system, self.tables = system, tables
        starts = self._starts = {name: Term(*each.start) for name, each in tables.states.items()}  # type: ignore[misc]
        self.latches = {
            name: EquationBuilder(system, name).mode(float(each.start)) for name, each in tables.switches.items()
        }
        self.states = {name: EquationBuilder(system, name).state(start.value) for name, start in starts.items()}
        self.activations: list[Activation] = []
        self._own = {*tables.switches, *tables.states, *tables.signals}
        self._state_dimensions: dict[str, Dimension] = {}
        keys = {name: f"signals.{name}" for name in tables.signals}
        self._corners = {name: Located(system, key) for name, key in keys.items()}
        self._signals = {
            any_signal: Definitions(keys, lambda name, any_signal=any_signal: self._signal(name, any_signal))  # type: ignore[misc]
            for any_signal in (False, True)
        }

    def activation(self, owner: str, condition: Formula | None) -> Activation:
        activation = Activation(EquationBuilder(self.system, owner), condition)
        self.activations += [activation] if condition else []
        return activation

    def quantity(self, formula: Formula, unit: str, corners: Located, time: Value = None) -> Value:
        """The value in `unit`; at another `time`, if one is given."""
        with _at(corners.key):
            return in_units(self._term(formula, corners, False, time), formula.tree, [unit])[0]

    def condition(self, formula: Formula, key: str, any_signal: bool = False) -> Value:
        with _at(key):
            return truth(self._term(formula, Located(self.system, key), any_signal))

    def signal(self, name: str) -> Term:
        return self._signals[True](name)

    def state_dimension(self, name: str) -> Dimension:
        """That of its start. A bare zero leaves it to the rate, in which the state meanwhile suits any unit."""
        known = self._state_dimensions
        if name not in known:
            known[name] = self._starts[name].dimension
            if known[name] == ANY:
                with _at(f"states.{name}.rate"):
                    rate = self._term(self.tables.states[name].rate, _Unlocated(self.system, ""), False).dimension
                    known[name] = PURE if rate == ANY else named(product(rate, _TIME))
        return known[name]

    def rate_unit(self, name: str) -> str:
        return unit_of(product(self.state_dimension(name), raised(_TIME, -1)))

    def _signal(self, name: str, any_signal: bool) -> Term:
        formula = self.tables.signals[name]
        return with_name(self._term(formula, self._corners[name], any_signal), formula.tree)

    def _term(self, formula: Formula, corners: Located, any_signal: bool, time: Value = None) -> Term:
        def lookup(name: str) -> Term:
            if name == "time":
                return Term(self.system.time if time is None else time, _TIME)
            if not formula.reads_state:
                problem = "a set motion or speed reads only time and parameters; to drive by the state, use a force"
                raise unknown_name(name, ["time", *self.tables.parameters], problem)
            return self._read(name, any_signal)

        formula.tree.check_units(self._own)
        return formula.evaluate(lookup, corners)

    def _read(self, name: str, any_signal: bool) -> Term:
        tables, signals = self.tables, self.system.signals
        if name in self.latches:
            return Term(self.latches[name], PURE)
        if name in self.states:
            return Term(self.states[name].value, self.state_dimension(name))
        if name in tables.signals:
            return self._signals[any_signal](name)
        if name in signals:
            term = Term(signals[name].value, dimension_of(signals[name].unit))
            if any_signal or not (term.dimension.powers in _LOADS or reads_forces(self.system, term.value)):
                return term
        else:
            owner = name.partition(".")[0]
            undeclared = owner in tables.elements and not any(each.startswith(f"{owner}.") for each in signals)
            if not undeclared and name not in FRAME_SIGNALS:
                raise unknown_name(name, [*tables.parameters, *self._own, "time", *signals])
        raise InputError(
            f'"{name}" is a force, or follows from the forces, and a force cannot depend on a force; read positions, '
            "velocities and pressures. For friction that grows with a load, use a friction element with a coefficient"
        )


class _Unlocated(Located):
    """For finding a dimension, which needs no switches."""

    def positive(self, value: Value, when: Value, corner: Any) -> Value:
        return self.system.graph.symbol(Level.SETTING)

    def floor(self, value: Value, when: Value) -> Value:
        return value

    def negative(self, value: Value, when: Value) -> Value:
        return 0.0

    vanishes = negative

    def forbid(self, flag: Value, when: Value, problem: str) -> None:
        pass


@contextmanager
def _at(key: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise KeyedError(error.problem, error.key or key) from None
