"""Equations of motion derived by hand, for the peers that are not given a mechanism.

They are written for any `Scalar`: floats, or the expressions of a symbolic library.

The squeezer is a rocker (K3) and three arms of two links each, whose tips all meet the rocker at E.
Its coordinates are the seven absolute angles. A vector in the plane is a complex number, and a link's
`turn` is exp(i angle).
"""

from collections.abc import Callable, Sequence
from types import ModuleType
from typing import Any, NamedTuple

from benchmarks.workloads import DRILL, SQUEEZER

Scalar = Any
Vector = Any


def drill_slider(maths: ModuleType) -> Callable[[Scalar], Scalar]:
    """The slider's position as a function of time."""
    cos, sqrt = maths.cos, maths.sqrt
    radius, rod, speed = DRILL.crank_radius, DRILL.rod_length, DRILL.speed
    least_reach_squared = rod**2 - radius**2

    def position(time: Scalar) -> Scalar:
        pin = radius * cos(speed * time)
        return sqrt(least_reach_squared + pin * pin) - pin - rod

    return position


class Arm(NamedTuple):
    """Two links in series. `elbow` and `tip` are their reaches, each in its own link's frame.

    `coupling` times the outer link's turn against the inner has the arm's off-diagonal mass as its real
    part, and its centrifugal coefficient as its imaginary part.
    """

    inner: int
    outer: int
    elbow: complex
    tip: complex
    coupling: complex


LINKS = tuple(SQUEEZER.links.values())
START = tuple(link.angle for link in LINKS)
CRANK, ROCKER = 0, 2
ROCKER_TIP = complex(*LINKS[ROCKER].points["E"])
SPRING_LEVER = complex(*LINKS[ROCKER].points["D"])
SPRING_ANCHOR = complex(*SQUEEZER.ground["C"]) - complex(*SQUEEZER.ground["B"])


def _arm(inner: int, outer: int) -> Arm:
    link = LINKS[outer]
    elbow = complex(*LINKS[inner].points[link.pivot])
    coupling = link.mass * elbow.conjugate() * complex(*link.centre_of_mass)
    return Arm(inner, outer, elbow, complex(*link.points["E"]), coupling)


def _pivot_inertias() -> list[float]:
    """The constant diagonal of the mass matrix: an inner link carries the outer one's mass at its elbow."""
    inertias = [link.inertia + link.mass * abs(complex(*link.centre_of_mass)) ** 2 for link in LINKS]
    for arm in ARMS:
        inertias[arm.inner] += LINKS[arm.outer].mass * abs(arm.elbow) ** 2
    return inertias


ARMS = (_arm(CRANK, 1), _arm(4, 3), _arm(6, 5))
INERTIAS = _pivot_inertias()


def spring_torque(rocker_turn: Vector) -> Scalar:
    """The spring's torque on the rocker."""
    lever = rocker_turn * SPRING_LEVER
    span = lever - SPRING_ANCHOR
    tension_per_length = SQUEEZER.stiffness * (1 - SQUEEZER.free_length / abs(span))
    return tension_per_length * (lever.conjugate() * SPRING_ANCHOR).imag


def _resolve(total: Vector, first: Vector, second: Vector) -> tuple[Scalar, Scalar]:
    """The real a and b for which a first + b second = total."""
    across_first, across_second = first.conjugate(), second.conjugate()
    area = (across_first * second).imag
    return -(across_second * total).imag / area, (across_first * total).imag / area


def _speed_ratios(turns: Sequence[Vector]) -> tuple[list[Scalar], list[Scalar]]:
    """The first and second derivatives of each angle by the crank's, from the closure of the loops."""
    ratios: list[Scalar] = [1.0] * len(LINKS)
    slopes: list[Scalar] = [0.0] * len(LINKS)
    rocker = turns[ROCKER] * ROCKER_TIP
    _, rod_index, crank, rod, _ = ARMS[0]
    crank, rod = turns[CRANK] * crank, turns[rod_index] * rod
    swing, against = _resolve(crank, rocker, rod)
    inward = rocker * swing**2
    swing_slope, against_slope = _resolve((crank + rod * against**2 - inward) * 1j, rocker, rod)
    ratios[ROCKER], slopes[ROCKER] = swing, swing_slope
    ratios[rod_index], slopes[rod_index] = -against, -against_slope
    for inner, outer, elbow, tip, _ in ARMS[1:]:
        elbow, tip = turns[inner] * elbow, turns[outer] * tip
        ratios[inner], ratios[outer] = _resolve(rocker * swing, elbow, tip)
        bias = inward - elbow * ratios[inner] ** 2 - tip * ratios[outer] ** 2
        slopes[inner], slopes[outer] = _resolve(rocker * swing_slope + bias * 1j, elbow, tip)
    return ratios, slopes


def reduced_squeezer(turns: Sequence[Vector], crank_speed: Scalar) -> list[Scalar]:
    """The seven speeds and the crank's acceleration, with the loops reduced to their one degree of freedom.

    With J the inertia seen from the crank, J acceleration + (J'/2) speed^2 = torque.
    """
    ratios, slopes = _speed_ratios(turns)
    inertia = half_slope = 0.0
    for own, ratio, slope in zip(INERTIAS, ratios, slopes, strict=True):
        inertia += own * ratio * ratio
        half_slope += own * ratio * slope
    for inner, outer, _, _, coupling in ARMS:
        coupling = turns[inner].conjugate() * turns[outer] * coupling
        both = ratios[inner] * ratios[outer]
        inertia += 2 * coupling.real * both
        half_slope += coupling.real * (ratios[inner] * slopes[outer] + slopes[inner] * ratios[outer])
        half_slope += coupling.imag * both * (ratios[inner] - ratios[outer])
    torque = SQUEEZER.torque + spring_torque(turns[ROCKER]) * ratios[ROCKER]
    return [*(ratio * crank_speed for ratio in ratios), (torque - half_slope * crank_speed**2) / inertia]
