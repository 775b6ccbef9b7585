"""The equation builder, through which a part or an element states its equations."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from sim.mechanics.system import Constraint, EventRecord, FirstOrderState, Load, Priority, Signal, Switch, System
from sim.symbolic.expr import Expr, Level, Value, hypot, less, total


class EquationBuilder:
    """One owner's view of the system."""

    def __init__(self, system: System, owner: str) -> None:
        self.system = system
        self.owner = owner
        self.time = system.time
        self.rate = system.rate
        self.at_start = system.at_start

    def load(self, rate: Value, force: Value, impulse: Value = 0.0, gross: Value = 0.0) -> None:
        """Apply `force` so that it drives `rate` up."""
        self.system.loads.append(Load(self.owner, rate, force, impulse, gross))

    def constrain(self, gap: Value | None, rate: Value | None = None, **options: Any) -> Constraint:
        """Hold `gap`, or else `rate`, at zero. The reaction, its Lagrange multiplier, drives it up."""
        system = self.system
        rate = self.rate(gap) if rate is None else rate
        system.constraints.append(Constraint(self.owner, gap, rate, system.unknown(), system.unknown(), **options))
        return system.constraints[-1]

    def pin_at_start(self, gap: Value, speed: Value = 0.0) -> None:
        """Hold `gap` at zero while the start is found. The search for a running start begins at this `speed`."""
        system = self.system
        row = Constraint(self.owner, gap, self.rate(gap), system.unknown(), system.unknown(), target=speed)
        system.pinned.append(row)

    def store(self, energy: Value) -> None:
        self.system.stored.append(energy)

    def supply(self, power: Value) -> None:
        self.system.integrals[self.system.account(self.system.inputs, self.owner)] += power

    def dissipate(self, power: Value) -> None:
        if power:
            self.system.integrals[self.system.account(self.system.losses, self.owner)] += power

    def integral(self, integrand: Value) -> Expr:
        """The integral from the start of the run, for use in event records."""
        symbol = self.system.unknown()
        self.system.integrals[symbol] = integrand
        return symbol

    def signal(self, name: str, value: Value, unit: str, impulse: Value = 0.0) -> None:
        self.system.signals[f"{self.owner}.{name}"] = Signal(value, unit, impulse)

    def magnitude(self, name: str, x: str, y: str) -> None:
        """A signal that is the length of the vector which two others make."""
        signals, components = self.system.signals, (f"{self.owner}.{x}", f"{self.owner}.{y}")
        a, b = (signals[each] for each in components)
        size = Signal(hypot(a.value, b.value), a.unit, hypot(a.impulse, b.impulse), components)
        signals[f"{self.owner}.{name}"] = size

    def mode(self, start: Value) -> Expr:
        """A number that only switches change. `start` may depend on the state."""
        mode = self.system.graph.symbol(Level.SETTING)
        self.system.modes[mode] = start
        return mode

    def as_assembled(self, value: Value) -> Expr:
        """What a function of positions is once the joints are closed, before any search for a balance."""
        constant = self.system.graph.symbol(Level.SETTING)
        self.system.modes[constant] = self.system.assembled[constant] = value
        return constant

    def require(self, value: Value, key: str, problem: str) -> None:
        """Refuse the element's `key` unless `value` is above zero once the joints are closed."""
        self.system.requirements.append((value, f"elements.{self.owner}.{key}", problem))

    def state(self, start: Value) -> FirstOrderState:
        """A first-order state. Equations use its `value`, and its owner sets its `rate`."""
        system = self.system
        new = FirstOrderState(self.owner, system.unknown(), system.unknown(), start)
        system.states.append(new)
        system.rate.rates[new.value] = new.derivative
        return new

    def record(self, kind: str, when: Value = 1.0, speed: Value = 0.0, impulse: Value = 0.0) -> EventRecord:
        return EventRecord(self.owner, kind, when, speed, impulse)

    def switch(
        self, guard: Value, sets: Mapping[Expr, Value], records: Sequence[EventRecord] = (), **options: Any
    ) -> Switch:
        """Assign `sets` as `guard` falls below zero; `options` are a `Switch`'s."""
        self.system.switches.append(Switch(self.owner, guard, sets=dict(sets), records=list(records), **options))
        return self.system.switches[-1]

    def positive(self, value: Value, when: Value = 1.0, priority: Priority = Priority.SHAPE) -> Expr:
        """A flag that is 1 while `value` is above zero. Each change is located in time, so no step spans one."""
        flag = self.mode(less(0.0, value) if priority < Priority.FORCE else 0.0)
        self.switch((2 * flag - 1) * value, {flag: 1 - flag}, when=when, priority=priority)
        return flag

    def jump(self, rate: Value) -> Value:
        """By how much an impact changes `rate`."""
        coordinates = self.system.coordinates
        return total(entry * coordinates[i].jump for i, entry in self.system.jacobian(rate).items())

    def before_impact(self, rate: Value) -> Value:
        """`rate` just before an impact. A prescribed velocity has already jumped as the impact is solved."""
        coordinates = self.system.coordinates
        entries = self.system.jacobian(rate)
        return rate + total(entry * (coordinates[i].before - coordinates[i].velocity) for i, entry in entries.items())

    def after_impact(self, rate: Value) -> Value:
        return self.before_impact(rate) + self.jump(rate)

    def mean_in_impact(self, rate: Value) -> Value:
        """The mean of `rate` before and after an impact. Times an impulse, it is that impulse's work."""
        coordinates = self.system.coordinates
        entries = self.system.jacobian(rate)
        return total(entry * (coordinates[i].before + 0.5 * coordinates[i].jump) for i, entry in entries.items())

    def gain(self, rate: Value, driving: Value) -> Value:
        """`rate` over `driving`, of which it is a multiple; this holds at rest too."""
        index, entry = next(iter(self.system.jacobian(driving).items()))
        return self.system.jacobian(rate).get(index, 0.0) / entry
