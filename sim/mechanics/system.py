"""A mechanism as equations: the lists to which each part and element adds what it contributes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from typing import Any, NamedTuple

from sim.inputs.fields import Side
from sim.symbolic.calculus import Derivative, Substitution, gradient
from sim.symbolic.expr import Expr, Graph, Level, Value


@dataclass(eq=False)
class Coordinate:
    owner: str
    angular: bool
    mass: Value
    start: Value
    position: Expr
    velocity: Expr
    acceleration: Expr
    before: Expr
    """The velocity before an impact."""
    jump: Expr
    """The change of velocity in an impact."""
    travel: Expr
    """This and `speed` are the sizes of the motion so far, of all that is connected to it. Only switches know them."""
    speed: Expr
    frequency: Value = 0.0
    """Of a mode of an elastic part; 0 for a rigid motion."""


@dataclass(eq=False)
class FirstOrderState:
    """A state that is given by its rate, such as a motor's current or a chamber's temperature."""

    owner: str
    value: Expr
    derivative: Expr
    """Stands for `rate`, which may be stated after other equations have used it."""
    start: Value
    rate: Value = 0.0
    imbalance: Value | None = None
    """What a start in balance brings to zero. Without it, that is the rate, if the state decays by itself."""


class Rough(NamedTuple):
    """Of a contact whose normal is known only as a number, and no better than its outlines were drawn."""

    levers: dict[Value, Value]
    """For the angle of each body, the most that its entry in the Jacobian can be. The entry itself may be noise."""
    rate: Value
    """At the start, a rate below this is none."""


@dataclass(eq=False)
class Constraint:
    """`rate` is held at zero while `active`, and so is `gap` if there is one. `reaction` is the Lagrange multiplier.

    While it is `in_impact`, it carries an impulse that brings `rate` to `target`.
    """

    owner: str
    gap: Value | None
    rate: Value
    reaction: Expr
    impulse: Expr
    active: Value = 1.0
    in_impact: Value = 1.0
    target: Value = 0.0
    spare: Value = 0.0
    """What Lemke's method adds to its acceleration, or in an impact to its rate."""
    drives: bool = False
    """Whether its work is put into the mechanism, as a motor's is."""
    kinks: bool = False
    """Whether its Jacobian can jump, as at a cam's corner."""
    rough: Rough | None = None
    ideal: bool = False
    """Whether it does no work although it is switched."""
    rise: Value | None = None
    """Of a one-way constraint: its travel since assembly, which the search for a balance keeps from being negative."""

    @property
    def switched(self) -> bool:
        return isinstance(self.active, Expr)

    @property
    def works(self) -> bool:
        """Whether its impulse can do work, which that of an ideal joint cannot."""
        return self.drives or self.kinks or (self.switched and bool(self.in_impact) and not self.ideal)


class Load(NamedTuple):
    """A force that drives `rate` up, and its impulse in an impact."""

    owner: str
    rate: Value
    force: Value
    impulse: Value = 0.0
    gross: Value = 0.0
    """If the force is a small difference of large terms, their size. Its rounding is a fraction of that."""


class Priority(IntEnum):
    """Of several violated guards, the one that comes first here fires first."""

    SHAPE = 0  # corners of curves, and the sides of positions and velocities
    TOUCH = 1
    SEARCH = 2  # the slots of a pair of outlines, once the contacts in those that were emptied have let go
    FORCE = 3  # pivots: choices that depend on reactions and accelerations, each of which undoes itself
    COMMIT = 4  # what may be concluded once the forces agree
    REPORT = 5


class EventRecord(NamedTuple):
    """A row of the event table, written if `when` holds as its switch fires."""

    element: str
    kind: str
    when: Value = 1.0
    speed: Value = 0.0
    impulse: Value = 0.0
    fault: str = ""
    """Why the run cannot go on, if this event ends it."""


@dataclass
class Switch:
    """Where `when` holds and `guard` falls below zero, each mode in `sets` takes its new value."""

    owner: str
    guard: Value = 0.0
    when: Value = 1.0
    sets: dict[Expr, Value] = field(default_factory=dict)
    records: list[EventRecord] = field(default_factory=list)
    priority: Priority = Priority.SHAPE
    impacts: bool = False
    """Whether velocities may have to jump, so that an impact follows."""
    ends_cycle: bool = False
    noise: Value = 0.0
    """The least hysteresis of the guard; by default the rounding of its terms."""


class Search(NamedTuple):
    """What the kernel's search needs to keep the slots of a pair of outlines."""

    owner: str
    modes: list[Expr]
    """Those that it writes, in the order of `kernel/search/layout.py`."""
    found: list[Expr]
    """Their values at the start, which assembly finds by the same search."""
    poses: list[Value]
    switch: Switch
    """As this fires, the slots are updated."""
    gap: Value
    """The distance between the outlines, or the negative of their deepest overlap."""


class Signal(NamedTuple):
    value: Value
    unit: str
    impulse: Value = 0.0
    """Its integral over an impact, which counts in its mean."""
    components: tuple[str, str] | None = None
    """The two signals of which this is the magnitude. It has a kink where both are zero, and they have none."""


class Given(NamedTuple):
    """A starting position or velocity that the user asked for."""

    key: str
    actual: Value
    wanted: Value
    unit: str
    is_rate: bool


class System:
    """Written by the parts and elements through a `EquationBuilder`; read by the engine."""

    def __init__(self) -> None:
        self.graph = Graph()
        self.time = self.graph.symbol(Level.CLOCK)
        self.parameters: list[Expr] = []
        self.coordinates: list[Coordinate] = []
        self.states: list[FirstOrderState] = []
        self.givens: list[Given] = []
        self.assembled: dict[Expr, Value] = {}  # modes that keep what a value is once the joints are closed
        self.requirements: list[tuple[Value, str, str]] = []  # what must then be above zero, its key and the problem
        self.vessels: dict[str, Any] = {}  # the `Vessel` of each chamber and supply
        self.pinned: list[Constraint] = []  # held only while the mechanism is assembled
        self.modes: dict[Expr, Value] = {}  # with the value of each at the start, from the state
        self.constraints: list[Constraint] = []
        self.loads: list[Load] = []
        self.passive: set[str] = set()  # contacts and frictions, whose loads switch but only ever resist
        self.switches: list[Switch] = []
        self.impact_begins = Switch("")
        self.impact_switches: list[Switch] = []
        self.impact_ends = Switch("")
        self.restitution_scale = self.graph.symbol(Level.SETTING)  # the fraction of restitution that an impact allows
        self.modes[self.restitution_scale] = self.impact_begins.sets[self.restitution_scale] = 1.0
        self.artificial = self.graph.symbol(Level.SETTING)  # of Lemke's method
        self.modes[self.artificial] = 0.0
        self.signs: dict[Expr, Value] = {}  # modes that pivots keep at the sign of a load made of reactions
        self.restart = Switch("")  # to the modes from which that starts
        self.impact_restart = Switch("")
        self.jammed = self.graph.symbol(Level.SETTING)  # whether an impact is a jam
        self.modes[self.jammed] = self.impact_ends.sets[self.jammed] = 0.0
        self.jam = Switch("", sets={self.jammed: 1.0}, impacts=True)
        self.joints_can_jam = False
        self.laws: list[Callable[[Any], None]] = []  # each adds its switches, given the `Scales` of the whole
        self.probing = self.unknown()  # whether a projection only serves to estimate its condition
        self.pair_forms: dict[str, Any] = {}  # the `PairForm` of each contact between outlines, known beforehand
        self.searches: list[Search] = []
        self.signals: dict[str, Signal] = {}
        self.stored: list[Value] = []
        self.integrals: dict[Expr, Value] = {}  # with the integrand of each
        self.inputs: dict[str, Expr] = {}  # the ledger: an integral for each element
        self.losses: dict[str, Expr] = {}
        self.struck_with: dict[str, str] = {}  # for a friction, the contact that books its loss in an impact
        self.cycles: list[Value] = []  # angles of which a turn may stand for a cycle, the best first
        self.sides: dict[str, Side] = {}  # whether each element acts on a length or on an angle
        self.joint_rates: dict[str, tuple[Value, bool]] = {}  # and whether each is that of an angle
        self._velocities: dict[Expr, int] = {}
        self.rate = Derivative({self.time: 1.0})
        """The derivative in time."""
        self.at_start = Substitution({self.time: 0.0})
        """A function of positions, at the positions that the user gave."""

    @property
    def impacts(self) -> bool:
        """Whether there can be impacts."""
        return self.joints_can_jam or any(switch.impacts for switch in self.switches)

    @property
    def following_modes(self) -> dict[Expr, Value]:
        """The modes that follow the state while the start is found, with their values."""
        return {mode: start for mode, start in self.modes.items() if mode not in self.assembled}

    def parameter(self) -> Expr:
        self.parameters.append(self.graph.symbol(Level.SETTING))
        return self.parameters[-1]

    def unknown(self) -> Expr:
        return self.graph.symbol(Level.STATE)

    def coordinate(self, owner: str, mass: Value, start: Value, angular: bool) -> Coordinate:
        new = Coordinate(owner, angular, mass, start, *(self.unknown() for _ in range(7)))
        self._velocities[new.velocity] = len(self.coordinates)
        self.coordinates.append(new)
        self.rate.rates |= {new.position: new.velocity, new.velocity: new.acceleration}
        self.at_start.values[new.position] = start
        self.stored.append(0.5 * mass * new.velocity * new.velocity)
        return new

    def jacobian(self, rate: Value) -> dict[int, Value]:
        """How much each coordinate's velocity adds to `rate`."""
        return gradient(rate, self._velocities)

    def account(self, ledger: dict[str, Expr], owner: str) -> Expr:
        """An element's entry in `inputs` or `losses`, opened if need be."""
        if owner not in ledger:
            ledger[owner] = self.unknown()
            self.integrals[ledger[owner]] = 0.0
        return ledger[owner]

    def forces(self, loads: Sequence[tuple[Value, Value]]) -> list[Value]:
        """The force on each coordinate from pairs of a rate and the force that drives it up."""
        forces: list[Value] = [0.0] * len(self.coordinates)
        for rate, force in loads:
            for index, entry in self.jacobian(rate).items() if force else ():
                forces[index] += entry * force
        return forces
