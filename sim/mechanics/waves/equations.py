"""A rod's equations: a rigid motion, and one oscillator for each of its modes."""

from __future__ import annotations

from collections.abc import Sequence

from sim.inputs.fields import Declared
from sim.mechanics.builder import EquationBuilder
from sim.mechanics.geometry import Measure, Vector
from sim.mechanics.parts import Mass, Placed
from sim.mechanics.rod import ENDS, Rod
from sim.mechanics.waves.modes import MODAL_MASS, Numbers, free_modes
from sim.symbolic.expr import Value, total


class ModalRod(Declared):
    """A rod with its modes worked out. It takes the rod's place in a blueprint, so its numbers become symbols."""

    whole: Mass
    transit_time: float
    damping_ratio: float
    frequencies: Numbers
    back: Numbers
    front: Numbers
    stations: tuple[tuple[str, float, Numbers], ...]
    """The name of each, and the mass and the inertias behind it, as `Modes` has them."""
    gauge_areas: dict[str, float]

    @classmethod
    def of(cls, rod: Rod, count: int) -> ModalRod:
        names, fractions = zip(*rod.stations(), strict=True)
        lengths, areas = tuple(each / rod.span for each in rod.lengths), tuple(a / max(rod.areas) for a in rod.areas)
        modes = free_modes(lengths, areas, count, fractions)
        return cls.model_construct(
            whole=Mass(mass=rod.whole_mass, position=rod.position, velocity=rod.velocity),
            transit_time=rod.transit_time,
            damping_ratio=rod.damping_ratio,
            frequencies=modes.frequencies,
            back=modes.back,
            front=modes.front,
            stations=tuple(zip(names, modes.masses, modes.inertias, strict=True)),
            gauge_areas={} if rod.is_spring else {name: rod.area_at(at) for name, at in rod.gauge_stations()},
        )


class RodEquations:
    """Made before the elements are declared. `add_forces` follows them, as it needs their loads."""

    def __init__(self, builder: EquationBuilder, rod: ModalRod, gravity: Vector) -> None:
        self._builder, self._rod = builder, rod
        system, mass = builder.system, MODAL_MASS * rod.whole.mass
        self._first = len(system.coordinates)
        centre = rod.whole.place(builder, gravity).measure.value
        self._restoring: list[Value] = []
        for frequency in (each / rod.transit_time for each in rod.frequencies):
            mode = system.coordinate(builder.owner, mass, 0.0, angular=False)
            mode.frequency = frequency
            stiffness, damping = mass * frequency * frequency, 2 * rod.damping_ratio * mass * frequency
            self._restoring.append(stiffness * mode.position + damping * mode.velocity)
            builder.load(mode.velocity, -self._restoring[-1])
            builder.store(0.5 * stiffness * mode.position * mode.position)
            builder.dissipate(damping * mode.velocity * mode.velocity)

        self.ends: dict[str, Placed] = {}
        modes = system.coordinates[self._first + 1 :]
        for end, shape in zip(ENDS, (rod.back, rod.front), strict=True):
            position = centre + _weighted(shape, [mode.position for mode in modes])
            self.ends[f"{builder.owner}.{end}"] = Placed(Measure(position, angular=False), {}, 2 * rod.transit_time)
            builder.signal(f"{end}.position", position, "m")
            builder.signal(f"{end}.velocity", builder.rate(position), "m/s")

    def add_forces(self) -> None:
        """The force at a station is that on the back, less the inertia of the rod up to there.

        This is the mode acceleration method. It is exact at the ends and at rest, and weight drops out of it.
        """
        builder, rod, system = self._builder, self._rod, self._builder.system
        loads = [(load.rate, load.force, load.impulse) for load in system.loads if load.owner != builder.owner]
        loads += [(row.rate, row.reaction, row.impulse) for row in system.constraints]
        shares = [self._at_ends(rate) for rate, _, _ in loads]
        forces, impulses = (
            [total(share[end] * load[kind] for share, load in zip(shares, loads, strict=True)) for end in (0, 1)]
            for kind in (1, 2)
        )
        for name, behind, inertias in rod.stations:
            weights = [inertia / MODAL_MASS for inertia in inertias]
            passed = (1 - behind - _weighted(weights, rod.back), -behind - _weighted(weights, rod.front))
            force, impulse = (
                _weighted(passed, forces) + _weighted(weights, self._restoring),
                _weighted(passed, impulses),
            )
            builder.signal(f"{name}.force", force, "N", impulse)
            if area := rod.gauge_areas.get(name):
                builder.signal(f"{name}.stress", force / area, "Pa", impulse / area)

    def _at_ends(self, rate: Value) -> tuple[Value, Value]:
        """How much the velocities of the back and the front add to `rate`. The first mode tells the two apart."""
        entries, back, front = self._builder.system.jacobian(rate), self._rod.back[0], self._rod.front[0]
        rigid, elastic = entries.get(self._first, 0.0), entries.get(self._first + 1, 0.0)
        return (elastic - front * rigid) / (back - front), (back * rigid - elastic) / (back - front)


def _weighted(weights: Sequence[Value], values: Sequence[Value]) -> Value:
    return total(weight * value for weight, value in zip(weights, values, strict=True))
