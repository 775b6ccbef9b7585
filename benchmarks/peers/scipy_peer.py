"""SciPy's integrators, with right-hand sides on plain floats, which at this size are quicker than arrays.

The drill steps the solver directly and finds each event on its dense output. That is `solve_ivp`'s own
method, without the cost of setting it up twice a blow.
"""

import math
from cmath import rect
from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from scipy.integrate import DOP853, odeint, solve_ivp
from scipy.linalg.lapack import dgesv
from scipy.optimize import brentq

from benchmarks.peers import equations
from benchmarks.peers.equations import ARMS, CRANK, INERTIAS, ROCKER, ROCKER_TIP, START
from benchmarks.workloads import BUSH, DRILL, SQUEEZER, Answer, Contender, Run

Rates = Callable[[float, np.ndarray], Sequence[float]]
Guard = Callable[[np.ndarray], float]


def _drill_phase(touching: bool) -> tuple[Rates, Guard]:
    """The smooth equations of flight or of contact, and the guard that ends them by turning negative."""
    slider, gap = equations.drill_slider(math), DRILL.gap
    spring = DRILL.spring_stiffness / DRILL.striker_mass
    rock = touching * DRILL.rock_stiffness / DRILL.striker_mass
    damping = touching * DRILL.rock_damping / DRILL.striker_mass

    def rates(time: float, state: np.ndarray) -> Sequence[float]:
        x, v = state.tolist()
        return v, spring * (slider(time) - x) - rock * (x - gap) - damping * v

    def guard(state: np.ndarray) -> float:
        x, v = state.tolist()
        return rock * (x - gap) + damping * v if touching else gap - x

    return rates, guard


def _run_to_event(solver: DOP853, guard: Guard) -> tuple[float, np.ndarray]:
    """The time and state at which the guard turns negative, or else at which the solver finishes."""
    inside = guard(solver.y) > 0  # not yet so for a flight, which begins while the rock is still dented
    while solver.status == "running":
        if failure := solver.step():
            raise ArithmeticError(failure)
        was_inside, inside = inside, guard(solver.y) > 0
        if was_inside and not inside:
            break
    else:
        return solver.t, solver.y
    dense = solver.dense_output()
    time = brentq(lambda time: guard(dense(time)), solver.t_old, solver.t, xtol=1e-13)
    return time, dense(time)


def prepare_drill(tolerance: float) -> Run:
    """The tolerance is in effect absolute, on the scale of each state: that takes the fewest steps."""
    phases = _drill_phase(touching=False), _drill_phase(touching=True)
    atol = tolerance * np.array([DRILL.crank_radius, DRILL.scale])

    def run() -> Answer:
        time, state, touching, velocities = 0.0, np.array([-DRILL.crank_radius, 0.0]), False, []
        steps = [1e-4, 1e-4]  # each phase starts with the step that it last reached
        for stop in DRILL.times:
            while time < stop:
                (rates, guard), step = phases[touching], min(steps[touching], stop - time)
                solver = DOP853(rates, time, state, stop, rtol=1e-13, atol=atol, first_step=step)
                time, state = _run_to_event(solver, guard)
                steps[touching] = solver.step_size
                touching ^= bool(time < stop)
            velocities.append(state[1])
        return velocities

    return run


def _squeezer_rates() -> Rates:
    """Seven angles and six multipliers, with the loops closed at the level of accelerations."""
    matrix = np.diag(INERTIAS + [0.0] * 6)
    loops = list(zip(range(7, 13, 2), ARMS, strict=True))
    cells = [(arm.inner, arm.outer) for arm in ARMS]
    cells += [(row + axis, link) for row, arm in loops for link in (*arm[:2], ROCKER) for axis in (0, 1)]
    lower, upper = (np.ravel_multi_index(np.array(cells).T[::order], matrix.shape) for order in (1, -1))
    flat = matrix.reshape(-1)

    def rates(_time: float, state: np.ndarray) -> Sequence[float]:
        values = state.tolist()
        turns, speeds = [rect(1.0, angle) for angle in values[:7]], values[7:]
        rocker = turns[ROCKER] * ROCKER_TIP
        masses: list[float] = []
        arms: list[float] = []
        loads = [0.0] * 13
        for row, (inner, outer, elbow, tip, coupling) in loops:
            elbow, tip = turns[inner] * elbow, turns[outer] * tip
            coupling *= turns[outer] / turns[inner]
            inner_spin, outer_spin = speeds[inner] ** 2, speeds[outer] ** 2
            bias = elbow * inner_spin + tip * outer_spin - rocker * speeds[ROCKER] ** 2
            masses.append(coupling.real)
            arms += -elbow.imag, elbow.real, -tip.imag, tip.real, rocker.imag, -rocker.real
            loads[inner], loads[outer] = coupling.imag * outer_spin, -coupling.imag * inner_spin
            loads[row], loads[row + 1] = bias.real, bias.imag
        loads[CRANK] += SQUEEZER.torque
        loads[ROCKER] = equations.spring_torque(turns[ROCKER])
        entries = np.array(masses + arms)
        flat[lower] = flat[upper] = entries
        return speeds + dgesv(matrix, loads)[2][:7].tolist()

    return rates


def prepare_squeezer(tolerance: float) -> Run:
    rates, span, start = _squeezer_rates(), (0.0, SQUEEZER.duration), START + (0.0,) * 7
    return lambda: solve_ivp(rates, span, start, "DOP853", rtol=tolerance, atol=tolerance).y[:7, -1]


def prepare_bush(method: str, tolerance: float) -> Run:
    """The Jacobian is given. LSODA runs through `odeint`, whose loop is compiled."""
    soft, seat, span = BUSH.stiffness, BUSH.stiffness + BUSH.bush_stiffness, (0.0, BUSH.duration)
    forces = np.array([[-soft, soft, 0, 0], [soft, -seat, 0, -BUSH.bush_damping]])
    jacobian = np.vstack([np.eye(2, 4, 2), forces / [[BUSH.mass], [BUSH.washer_mass]]])
    start = [BUSH.start, BUSH.washer_start, 0.0, 0.0]
    speed = BUSH.start * math.sqrt(soft / BUSH.mass)
    limits = {"rtol": tolerance, "atol": tolerance * np.array([BUSH.start, BUSH.start, speed, speed])}

    def rates(_time: float, state: np.ndarray) -> np.ndarray:
        return jacobian.dot(state)

    if method == "LSODA":
        return lambda: odeint(rates, start, span, Dfun=lambda *_: jacobian, tfirst=True, mxstep=10**6, **limits)[-1, :1]
    return lambda: solve_ivp(rates, span, start, method, jac=jacobian, **limits).y[:1, -1]


CONTENDERS = (
    Contender("SciPy, LSODA", BUSH, (1e-7, 1e-8, 3e-9, 1e-9, 3e-10, 1e-10, 1e-11), partial(prepare_bush, "LSODA")),
    Contender("SciPy, Radau", BUSH, (1e-5, 3e-6, 1e-6, 3e-7), partial(prepare_bush, "Radau")),
    Contender("SciPy, BDF", BUSH, (1e-9, 3e-10, 1e-10), partial(prepare_bush, "BDF")),
    Contender("SciPy", DRILL, (1e-4, 1e-5, 1e-6, 3e-7, 1e-7, 5e-8, 3e-8, 2e-8, 1e-8, 3e-9, 1e-9), prepare_drill),
    Contender("SciPy", SQUEEZER, (1e-4, 1e-5, 1e-6, 3e-7, 1e-7, 3e-8, 1e-8, 1e-9), prepare_squeezer),
)
