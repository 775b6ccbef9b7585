"""The answers of the workloads that have no published one: `python -m benchmarks.references`. No simulator is used."""

import math

import numpy as np
from numpy.polynomial import Polynomial
from scipy.integrate import solve_ivp
from scipy.special import ellipj, ellipk

from benchmarks.workloads import BUSH, CAM, FOUR_BARS, Answer


def bush() -> Answer:
    """The sum of the four modes. The eigenvalues span seven decades, so Newton's method polishes them."""
    s, k = Polynomial([0, 1]), BUSH.stiffness
    drag = BUSH.washer_mass * s + BUSH.bush_damping
    washer = drag * s + BUSH.bush_stiffness + k
    characteristic = (BUSH.mass * s**2 + k) * washer - k**2
    numerator, slope = BUSH.mass * BUSH.start * s * washer + k * BUSH.washer_start * drag, characteristic.deriv()
    roots = characteristic.roots()
    for _ in range(3):
        roots -= characteristic(roots) / slope(roots)
    return [float(np.sum(numerator(roots) / slope(roots) * np.exp(roots * BUSH.duration)).real)]


def four_bars() -> Answer:
    """The couplers stay level, so the row is one pendulum that goes over the top. Its angle is Jacobi's amplitude."""
    cranks, couplers = FOUR_BARS.loops + 1, FOUR_BARS.loops
    gain = 4 * FOUR_BARS.gravity * (cranks / 2 + couplers) / (cranks / 3 + couplers)  # of speed squared, in the fall
    parameter = gain / (1 + gain)
    from_top = 2 * ellipj(ellipk(parameter) + FOUR_BARS.duration * math.sqrt(1 + gain) / 2, parameter)[3] - math.pi
    return [math.sin(from_top), math.cos(from_top)]


def cam() -> Answer:
    """The roller's one equation. Its force is continuous, so step control is enough to find each touch."""

    def rates(time: float, state: np.ndarray) -> list[float]:
        x, v = state.tolist()
        centre = -CAM.eccentricity * complex(math.cos(CAM.speed * time), math.sin(CAM.speed * time))
        distance = abs(x - centre)
        normal, depth = (x - centre) / distance, max(CAM.radius + CAM.roller_radius - distance, 0.0)
        closing = ((1j * CAM.speed * centre - v) * normal.conjugate()).real
        push = CAM.stiffness * depth * max(1 + CAM.hysteresis * closing, 0.0)
        return [v, (push * normal.real - CAM.preload - CAM.spring_stiffness * (x - CAM.start)) / CAM.mass]

    solution = solve_ivp(rates, (0, CAM.duration), [CAM.start, 0.0], "DOP853", rtol=1e-11, atol=1e-13)
    return [float(solution.y[1, -1])]


if __name__ == "__main__":
    for answer in (bush, four_bars, cam):
        print(answer.__name__, answer())
