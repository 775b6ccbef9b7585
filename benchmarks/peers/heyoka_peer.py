"""heyoka's Taylor integrator, compiled for each problem and tolerance before the clock starts.

It takes explicit equations only, so the squeezer is reduced by hand to one degree of freedom.
"""

from dataclasses import dataclass
from typing import Any

import heyoka  # type: ignore[import-untyped]

from benchmarks.peers import equations
from benchmarks.peers.equations import Scalar, Vector
from benchmarks.workloads import DRILL, SQUEEZER, Answer, Contender, Run

heyoka.set_nthreads(1)
heyoka.llvm_state.set_diskcache_enabled(False)


@dataclass(frozen=True)
class Phasor:
    """A complex number whose parts are expressions."""

    real: Scalar
    imag: Scalar

    def __add__(self, other: Vector) -> "Phasor":
        return Phasor(self.real + other.real, self.imag + other.imag)

    def __sub__(self, other: Vector) -> "Phasor":
        return Phasor(self.real - other.real, self.imag - other.imag)

    def __mul__(self, other: Vector) -> "Phasor":
        if isinstance(other, heyoka.expression):
            return Phasor(self.real * other, self.imag * other)
        return Phasor(self.real * other.real - self.imag * other.imag, self.real * other.imag + self.imag * other.real)

    def __abs__(self) -> Scalar:
        return heyoka.sqrt(self.real**2 + self.imag**2)

    def conjugate(self) -> "Phasor":
        return Phasor(self.real, -self.imag)


def prepare_drill(tolerance: float) -> Run:
    """One guard serves for touch and release. Each switch moves it off zero, so it needs no cooldown."""
    (x, v), touching = heyoka.make_vars("x", "v"), heyoka.par[0]
    stretch = equations.drill_slider(heyoka)(heyoka.time) - x
    depth = x - DRILL.gap
    push = touching * (depth + DRILL.rock_damping / DRILL.rock_stiffness * v)
    force = DRILL.spring_stiffness * stretch - DRILL.rock_stiffness * push
    guard = push + (touching - 1.0) * depth

    def toggle(_integrator: Any, _sign: int) -> bool:
        switch[0] = 1.0 - switch[0]
        return True

    event = heyoka.t_event(guard, callback=toggle, direction=heyoka.event_direction.negative, cooldown=0.0)
    system = [(x, v), (v, force / DRILL.striker_mass)]
    integrator = heyoka.taylor_adaptive(system, [0.0, 0.0], tol=tolerance, t_events=[event], fast_math=True)
    switch: Any = memoryview(integrator.pars)  # quicker than fetching the array at each event

    def run() -> Answer:
        integrator.time, integrator.state[:], switch[0] = 0.0, (-DRILL.crank_radius, 0.0), 0.0
        integrator.reset_cooldowns()
        velocities = []
        for stop in DRILL.times:
            integrator.propagate_until(stop)
            velocities.append(integrator.state[1])
        return velocities

    return run


def prepare_squeezer(tolerance: float) -> Run:
    """The crank's speed is held in radians a millisecond, since one tolerance covers the whole state."""
    *angles, speed = state = heyoka.make_vars(*SQUEEZER.links, "speed")
    turns = [Phasor(heyoka.cos(angle), heyoka.sin(angle)) for angle in angles]
    *speeds, acceleration = equations.reduced_squeezer(turns, 1e3 * speed)
    system, start = list(zip(state, [*speeds, 1e-3 * acceleration], strict=True)), [*equations.START, 0.0]
    integrator = heyoka.taylor_adaptive(system, start, tol=tolerance, fast_math=True)

    def run() -> Answer:
        integrator.time, integrator.state[:] = 0.0, start
        integrator.propagate_until(SQUEEZER.duration)
        return integrator.state[:7].tolist()

    return run


CONTENDERS = (
    Contender("heyoka", DRILL, (1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8), prepare_drill),
    Contender("heyoka, reduced by hand", SQUEEZER, (1e-4, 1e-5, 1e-6, 1e-7, 1e-8), prepare_squeezer),
)
