"""Closing the joints of a subsystem, and finding what they leave free or restrain twice."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from sim.display import show
from sim.engine import matrices
from sim.engine.constraint_set import CLOSED, DEPENDENT, LONGEST_TURN
from sim.engine.statics import Instant, Subsystem, listed
from sim.errors import InputError
from sim.results.result import Floats
from sim.symbolic.expr import Value

_CLOSED_ENOUGH = 1e-8  # of a constraint's size: at a singular position Newton's method is slow
_MODE_EASE = 1e-3  # of a rigid motion's, so that what can shift does not strain a rod


class Joints:
    """The constraints of one subsystem at its start. Every residual is a fraction of its constraint's size."""

    def __init__(self, instant: Instant, subsystem: Subsystem) -> None:
        self._instant, self._statics = instant.within(subsystem), instant.statics
        self._constraints = subsystem.constraints
        self._masses = np.array(instant(subsystem.masses))
        self._frequencies = np.array(instant(subsystem.frequencies))
        self._scales = self._constraints.scales(instant)

    @property
    def units(self) -> Floats:
        """Those of `Scales`, but zeros where there can be no singular position."""
        return self._scales.units * self._constraints.curved

    def close(self, asked: Mapping[Value, float]) -> list[str]:
        """Move to the nearest closed position, changing the positions that the user gave last. Returns any warning.

        First parts only shift, or follow their couplings. Then they turn, and only then leave a given position.
        Last of all a rod is strained, with the least energy.
        """
        free, followers = self._instant.free, self._constraints.followers
        of_bodies = {own.owner for own in free if not own.angular}
        firmness = np.array([
            3 if own.frequency
            else 2 if own.position in asked
            else 1 if own.angular and (k not in followers or own.owner in of_bodies)
            else 0
            for k, own in enumerate(free)
        ])  # fmt: skip
        modes, ease = self._frequencies[firmness == 3], np.ones(len(free))
        ease[firmness == 3] = _MODE_EASE * modes.min(initial=np.inf) / modes
        for allowed in range(4 if len(modes) else 3):
            residual = self._close(ease * (firmness <= allowed))
            if abs(residual).max() < (CLOSED if allowed == 0 else _CLOSED_ENOUGH):
                return []
            if allowed == 1 and self._close_from_aside(firmness == 1, firmness <= 1):
                return [
                    "The angles that were given do not tell which way the linkage closes, so one way was picked. "
                    "Look at the drawing, and give each link a rough `angle`."
                ]
        raise InputError(
            f"the mechanism cannot close at the start: {self._culprits(residual)} stay up to "
            f"{show(abs(residual * self._scales.rows).max(), 'm')} apart. Check the lengths, the first guesses of "
            "the angles, and that no two motors drive one motion",
            "elements",
        )

    def _close_from_aside(self, turning: NDArray[np.bool_], movable: NDArray[np.bool_]) -> bool:
        """Links drawn in one line are as near to one branch as to the other, and only a perturbation decides."""
        origin = self._instant.positions
        self._instant.move(origin + LONGEST_TURN * turning * np.cos(np.arange(len(origin)) ** 2))
        closed = abs(self._close(movable)).max() < _CLOSED_ENOUGH
        if not closed:
            self._instant.move(origin)
        return bool(closed)

    def _close(self, movable: NDArray[np.bool_] | Floats) -> Floats:
        """The Levenberg-Marquardt method. Returns the residual that is left."""
        instant, constraints, scales = self._instant, self._constraints, self._scales
        sizes = np.where(scales.rows > 0, scales.rows, 1.0)

        def measure() -> tuple[Floats, matrices.Matrix]:
            gaps, _, jacobian = constraints.at(instant)
            binding = (constraints.placing & ~(constraints.contacts & (gaps > CLOSED * sizes))) / sizes
            return gaps * binding, jacobian * binding[:, None]

        (residual, jacobian), damping = measure(), 1e-12
        for _ in range(200 if movable.any() else 0):
            if abs(residual).max() < CLOSED or damping > 1e3:
                break
            # A residual that no step removes would magnify rounding by one over the damping.
            step = matrices.least_change(jacobian, residual, scales.arcs * movable, damping + 1e-3 * max(residual**2))
            step /= max(abs(step * constraints.angular).max() / LONGEST_TURN, 1.0)
            origin = instant.positions
            instant.move(origin + step)
            tried = measure()
            if np.linalg.norm(tried[0]) < (1 - 1e-6) * np.linalg.norm(residual):
                (residual, jacobian), damping = tried, max(damping / 30, 1e-12)
            else:
                instant.move(origin)
                damping *= 100
        return residual

    def fit_velocities(self, asked: Mapping[Value, float]) -> None:
        """Give the joints the velocities that they need, with the least energy, keeping those given if possible."""
        instant, constraints, scales = self._instant, self._constraints, self._scales
        given = np.array([own.velocity in asked for own in instant.free], bool)
        ease = scales.units / np.sqrt(scales.inertias(self._masses, least=1e-2))
        speed = scales.drive_speed
        for movable in (~given, np.ones_like(given)):
            for _ in range(4):
                _, rates, jacobian = constraints.at(instant)
                residual = rates * constraints.joints / scales.row_units
                speed = abs(np.append(instant.velocities / scales.units, residual)).max(initial=speed)
                if abs(residual).max() <= CLOSED * speed:
                    return
                if movable.any():
                    binding = jacobian * (constraints.joints / scales.row_units)[:, None]
                    change = matrices.least_change(binding, residual, ease * movable)
                    instant.move(velocities=instant.velocities + change)
        if abs(residual).max() > 1e-6 * speed:
            raise InputError(
                f"the mechanism is over-driven at the start: no motion satisfies {self._culprits(residual)} "
                "together. Remove a motor, or start away from a dead centre",
                "elements",
            )

    def _culprits(self, residual: Floats) -> str:
        return listed(self._statics.with_drivers(self._constraints.prominent(residual)))

    def repeating(self) -> list[str]:
        """The owners of joints that restrain a motion which the others restrain already."""
        constraints, statics = self._constraints, self._statics
        chosen = np.flatnonzero(constraints.joints)
        if not len(chosen):
            return []
        jacobian = constraints.at(self._instant)[2][chosen]
        weights = np.zeros(len(constraints.rows))
        weights[chosen], nearness = matrices.weakest_rows(matrices.scaled(jacobian, self._scales.arcs)[0])
        owners = statics.with_drivers(constraints.prominent(weights) if nearness < DEPENDENT else [])
        motors = {row.owner for row in statics.system.constraints if row.drives and row.owner in owners}
        # The balance of power fixes a lone motor's torque, however the joints share their loads.
        return [owner for owner in owners if len(motors) > 1 or owner not in motors]

    def unrestrained(self, massless: list[int]) -> int | None:
        """One of the massless coordinates that can move while all masses stand still, if there is any."""
        constraints = self._constraints
        if not constraints.joints.any():
            return massless[0]
        jacobian = constraints.at(self._instant)[2][np.flatnonzero(constraints.joints)][:, massless]
        weights, nearness = matrices.weakest_rows(matrices.scaled(jacobian, self._scales.arcs[massless])[0].T)
        return massless[int(abs(weights).argmax())] if nearness < DEPENDENT else None
