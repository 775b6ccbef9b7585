"""Closing the joints of a mechanism, and finding what they leave free or restrain twice."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from sim.display import show
from sim.engine import matrices
from sim.engine.statics import Instant, listed
from sim.errors import InputError
from sim.results.result import Floats
from sim.symbolic.expr import Value

_CLOSED = 1e-13  # m or rad
_CLOSED_ENOUGH = 1e-8  # at a singular position Newton's method is slow
_LONGEST_TURN = 0.2  # rad in one step: short steps stay on the branch that was drawn
_DEPENDENT = 1e-5  # how near to zero a combination of unit rows must come


def close_joints(instant: Instant, asked: Mapping[Value, float]) -> list[str]:
    """Move to the nearest closed position, changing the positions that the user gave last. Returns any warning.

    First parts only shift, or follow their couplings. Then they turn, and only then leave a given position.
    """
    statics, constraints = instant.statics, instant.statics.constraints
    of_bodies = {own.owner for own in statics.system.coordinates if not own.angular}
    firmness = np.array([
        2 if own.position in asked
        else 1 if own.angular and (k not in constraints.followers or own.owner in of_bodies)
        else 0
        for k, own in enumerate(statics.free)
    ])  # fmt: skip
    for allowed in range(3):
        residual = _close(instant, firmness <= allowed)
        if abs(residual).max() < (_CLOSED if allowed == 0 else _CLOSED_ENOUGH):
            return []
        if allowed == 1 and _close_from_aside(instant, firmness == 1, firmness <= 1):
            return [
                "The angles that were given do not tell which way the linkage closes, so one way was picked. "
                "Look at the drawing, and give each link a rough `angle`."
            ]
    raise InputError(
        f"the mechanism cannot close at the start: {_culprits(instant, residual)} stay up to "
        f"{show(abs(residual).max(), 'm')} apart. Check the lengths, the first guesses of the angles, and that "
        "no two motors drive one motion",
        "elements",
    )


def _close_from_aside(instant: Instant, turning: NDArray[np.bool_], movable: NDArray[np.bool_]) -> bool:
    """Links drawn in one line are as near to one branch as to the other, and only a nudge gets them going."""
    origin = instant.positions
    instant.move(origin + _LONGEST_TURN * turning * np.cos(np.arange(len(origin)) ** 2))
    closed = abs(_close(instant, movable)).max() < _CLOSED_ENOUGH
    if not closed:
        instant.move(origin)
    return bool(closed)


def _close(instant: Instant, movable: NDArray[np.bool_]) -> Floats:
    """Levenberg and Marquardt's method. Returns the residual that is left."""
    constraints = instant.statics.constraints
    angular = np.array([own.angular for own in instant.statics.free], bool)

    def measure() -> tuple[Floats, Floats]:
        gaps, _, jacobian = constraints.at(instant)
        binding = constraints.placing & ~(constraints.contacts & (gaps > _CLOSED))
        return gaps * binding, jacobian * binding[:, None]

    (residual, jacobian), damping = measure(), 1e-12
    for _ in range(200 if movable.any() else 0):
        if abs(residual).max() < _CLOSED or damping > 1e3:
            break
        step = matrices.least_change(jacobian, residual, matrices.levers(jacobian) * movable, damping)
        step /= max(abs(step * angular).max() / _LONGEST_TURN, 1.0)
        origin = instant.positions
        instant.move(origin + step)
        tried = measure()
        if np.linalg.norm(tried[0]) < (1 - 1e-6) * np.linalg.norm(residual):
            (residual, jacobian), damping = tried, max(damping / 30, 1e-12)
        else:
            instant.move(origin)
            damping *= 100
    return residual


def fit_velocities(instant: Instant, asked: Mapping[Value, float], masses: list[float]) -> None:
    """Give the joints the velocities that they need, with the least energy, keeping those given if possible."""
    statics, constraints = instant.statics, instant.statics.constraints
    given = np.array([own.velocity in asked for own in statics.free], bool)
    weights = np.array(masses)
    ease = 1 / np.sqrt(np.where(weights > 0, weights, 1e-2 * weights[weights > 0].min(initial=1.0)))
    for movable in (~given, np.ones_like(given)):
        for _ in range(4):
            _, rates, jacobian = constraints.at(instant)
            residual = rates * constraints.joints
            if abs(residual).max() <= 1e-13 * abs(instant.velocities).max(initial=1.0):
                return
            if movable.any():
                change = matrices.least_change(jacobian * constraints.joints[:, None], residual, ease * movable)
                instant.move(velocities=instant.velocities + change)
    if abs(residual).max() > 1e-6 * abs(instant.velocities).max(initial=1.0):
        raise InputError(
            f"the mechanism is over-driven at the start: no motion satisfies {_culprits(instant, residual)} "
            "together. Remove a motor, or start away from a dead centre",
            "elements",
        )


def _culprits(instant: Instant, residual: Floats) -> str:
    return listed(instant.statics.with_drivers(instant.statics.constraints.prominent(residual)))


def repeating_joints(instant: Instant) -> list[str]:
    constraints = instant.statics.constraints
    chosen = np.flatnonzero(constraints.joints)
    if not len(chosen):
        return []
    jacobian = constraints.at(instant)[2][chosen]
    weights = np.zeros(len(constraints.rows))
    weights[chosen], nearness = matrices.weakest_rows(matrices.scaled(jacobian, matrices.levers(jacobian))[0])
    repeating = constraints.prominent(weights) if nearness < _DEPENDENT else []
    owners = instant.statics.with_drivers(repeating)
    motors = {row.owner for row in instant.statics.system.constraints if row.drives and row.owner in owners}
    # The balance of power fixes a lone motor's torque, however the joints share their loads.
    return [owner for owner in owners if len(motors) > 1 or owner not in motors]


def unrestrained(instant: Instant, massless: list[int]) -> int | None:
    """One of the massless coordinates that can move while all masses stand still, if there is any."""
    constraints = instant.statics.constraints
    if not constraints.joints.any():
        return massless[0]
    jacobian = constraints.at(instant)[2][np.flatnonzero(constraints.joints)][:, massless]
    weights, nearness = matrices.weakest_rows(matrices.scaled(jacobian, matrices.levers(jacobian))[0].T)
    return massless[int(abs(weights).argmax())] if nearness < _DEPENDENT else None
