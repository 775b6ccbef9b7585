"""Choosing the branch on which a linkage leaves a singular position, such as a parallelogram that starts flat.

There the Jacobian J has lost rank, and allows motions u that the joints cannot follow. With w' J = 0, a true branch
also meets the constraints to second order: w' H(u) = 0, where H(u) is their second derivative along u. Joints that
merely repeat each other meet that for every u.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from sim.engine import matrices
from sim.engine.constraint_set import DEPENDENT
from sim.engine.equilibrium import Balance
from sim.engine.statics import Instant, Subsystem
from sim.results.result import Floats
from sim.symbolic.expr import Value

_GIVEN = 1e4  # by how much more a given velocity counts than another
_CURVED = 1e-4  # of the speed squared: the least second derivative that tells branches apart
_DIRECTIONS = 6  # of the freedoms, from which to seek a branch


class NeedsForcesError(Exception):
    """The forces choose the branch, and assembly was not shown their numbers."""


class Branch(NamedTuple):
    accelerations: Floats
    """Of the free coordinates, if they leave from rest; else zeros."""
    time: float
    """About how long it takes to turn a radian away."""
    redundant: bool
    """Whether some joints still repeat each other on it."""


def take_branch(instant: Instant, subsystem: Subsystem, asked: Mapping[Value, float]) -> Branch | None:
    """Give the parts the velocities of a branch, if the joints restrain a motion twice at this position alone.

    It is the one nearest to the given velocities, and then that of least kinetic energy. From rest, it is the one
    that Gauss's principle of least constraint chooses.
    """
    balance = Balance(instant, subsystem)
    instant, equations, scales = balance.instant, balance.equations, balance.scales
    joints = balance.constraints.joints & balance.constraints.placing
    wanted = np.array([asked.get(own.velocity, 0.0) for own in instant.free]) / scales.units
    given = np.array([own.velocity in asked for own in instant.free])
    fitted, now = instant.velocities, balance.linearise()
    weak = matrices.split_space(now.jacobian[joints].T, DEPENDENT)[1]

    weights = np.sqrt(balance.inertias / balance.inertias.max())
    instant.move(velocities=0 * fitted)
    moving = bool(fitted.any() or scales.drive_speed)
    if moving:
        drive, offset = instant(equations.prescribed_values)[1::2], balance.linearise().rates
        bend = instant(equations.drive_accelerations)
        weights = np.where(given, _GIVEN, weights)
    else:  # the same path, with half the square of time in the place of time
        bend = [snap / 3 for snap in instant(equations.drive_snaps)]
        drive, offset = instant(equations.drive_accelerations), instant(equations.accelerations) / scales.row_units
        wanted = now.forces / balance.inertias
        if np.isnan([*wanted, *offset, *drive]).any():
            raise NeedsForcesError
    for own, rate, change in zip(equations.driven, drive, bend, strict=True):
        instant.values[own.velocity], instant.values[own.acceleration] = rate, change

    def curvature(motion: Floats) -> Floats:
        instant.move(velocities=motion * scales.units)
        return (instant(equations.curvatures) / scales.row_units)[joints] @ weak

    # In what follows a motion is `nearest + freedoms @ z`, and the distance from the wanted one grows as z' z.
    jacobian = now.jacobian[joints]
    freedoms = matrices.split_space(jacobian, DEPENDENT)[1]
    freedoms = freedoms @ np.linalg.inv(np.linalg.qr(freedoms * weights[:, None], mode="r"))
    nearest = -np.linalg.lstsq(jacobian, offset[joints], rcond=DEPENDENT)[0]
    nearest += freedoms @ ((wanted - nearest) * weights**2 @ freedoms)
    speed = float(abs(nearest).max(initial=scales.drive_speed))
    steps = speed * freedoms.T / abs(freedoms.T).max(axis=1, keepdims=True)
    seeds = [nearest, *(nearest + way * step for step in steps[:_DIRECTIONS] for way in (1.7, -1.3))]
    rank = matrices.split_space(np.array([curvature(seed) for seed in seeds]), _CURVED * speed**2)[0].shape[1]

    found = []
    for motion in seeds if rank and len(steps) else ():
        for _ in range(40):  # the Gauss-Newton method; central differences of a quadratic are exact
            slopes = np.array([(curvature(motion + step) - curvature(motion - step)) / 2 for step in steps]).T
            slopes *= abs(freedoms).max(axis=0) / speed
            z = (motion - nearest) * weights**2 @ freedoms
            z = np.linalg.lstsq(slopes, slopes @ z - curvature(motion), rcond=1e-9)[0]
            before, motion = motion, nearest + freedoms @ z
            if abs(motion - before).max() <= 1e-12 * speed:
                break
        if abs(curvature(motion)).max() < 1e-6 * speed**2:
            found.append((float(z @ z), motion))
    instant.move(velocities=fitted)
    if not found:
        return None
    least = min(distance for distance, _ in found)
    motion = next(motion for distance, motion in found if distance <= least * (1 + 1e-9))
    speed = float(abs(motion).max(initial=scales.drive_speed))
    if speed < DEPENDENT * abs(nearest).max():  # links pulled straight, which cannot move at all
        return None
    if moving:
        instant.move(velocities=motion * scales.units)
    return Branch(
        motion * scales.units * (not moving), 1 / speed if moving else (2 / speed) ** 0.5, weak.shape[1] > rank
    )
