"""Finding the steady motion of connected parts whose drives are at speed: a relative equilibrium.

The springs keep their deflections, which ties the velocities of the parts that they join. What is still free to
travel does so at the speed where its forces balance: a real motor, or a load behind a damper or a slipping clutch.
Each trial speed is held by a support, and the working speed is the first at which that support carries nothing.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sim.engine import matrices
from sim.engine.constraint_set import DEPENDENT
from sim.engine.equilibrium import Balance, Linear
from sim.errors import InputError
from sim.results.result import Floats

_PASSES = 30
_SETTLED = 1e-11  # of the speeds, and of the forces
_STEADY = 1e-6
_RUNAWAY = 1e15  # times the first change of speed; what still gains speed then is held back by nothing


class _Travel(NamedTuple):
    """The motions that deflect no spring, in units per second."""

    velocities: Floats
    """The one that is nearest to the present motion."""
    modes: Floats
    """Columns that may be added to it."""


class Running:
    def __init__(self, balance: Balance) -> None:
        self._balance, self._instant, self._units = balance, balance.instant, balance.scales.units
        self._pinned = balance.constraints.pinned
        balance.set_drives(moving=True)

    def find(self) -> None:
        """Move to the steady motion. The present velocities are the first guess."""
        balance, start = self._balance, dict(self._instant.values)
        driven = self._is_driven(balance.linearise())
        balance.settle()
        if not self._instant.free:
            return
        self._start_motors()
        if self._iterate():
            return
        fastest = self._instant.free[int(np.nan_to_num(abs(self._velocities), nan=np.inf).argmax())]
        # What is left is a standstill: real motors that stall, or parts that have no drive.
        self._instant.values.update(start)
        self._instant.move(velocities=0 * self._units)
        balance.supports, balance.reactions = balance.supports[:0], 0 * balance.reactions
        balance.held = balance.held & ~self._pinned
        if not driven and not self._pinned.any():
            balance.find_rest()
        elif driven or not balance.settle():
            raise InputError(
                f"no steady speed was found for {fastest.owner!r}: the forces on it do not balance at any speed. "
                'Check its load against its drive, give it a `speed` near its working one, or use start = "given"',
                "run.start",
            )

    @property
    def _velocities(self) -> Floats:
        return self._instant.velocities / self._units

    def _is_driven(self, now: Linear) -> bool:
        asked = (now.rates - now.jacobian @ self._velocities)[self._balance.constraints.joints]
        return bool(self._balance.scales.drive_speed or abs(asked).max(initial=0) > _STEADY * self._speed)

    @property
    def _speed(self) -> float:
        return float(abs(self._velocities).max(initial=self._balance.scales.drive_speed))

    def _start_motors(self) -> None:
        """A real motor that has no given speed comes down from its top speed, as it may not start under its load."""
        now, tops = self._balance.linearise(), self._instant(self._balance.equations.top_speeds)
        lacking = tops / self._balance.scales.row_units[self._pinned] * (now.rates[self._pinned] == 0)
        change = np.linalg.lstsq(now.jacobian[self._pinned], lacking)[0]
        self._instant.move(velocities=(self._velocities + change) * self._units)

    def _iterate(self) -> bool:
        balance, tried = self._balance, np.zeros_like(self._pinned)
        for count in range(_PASSES * len(self._units)):
            before, travel = self._velocities, self._travel(balance.linearise())
            self._instant.move(velocities=travel.velocities * self._units)
            if not balance.settle():
                return False
            now, modes = balance.linearise(), travel.modes
            if self._take_up_play(now, modes):
                continue
            excess = self._excess(now) @ modes
            noise = _SETTLED * (now.greatest_force + (abs(now.slopes.velocity) @ abs(self._velocities)).max())
            if abs(excess).max(initial=0.0) > noise:
                if not self._search(now, modes, excess):
                    return False
            elif count and abs(travel.velocities - before).max() <= _SETTLED * self._speed:
                if not (balance.grips & ~tried).any():
                    return True
                # A friction that took hold together with others may slip while they hold.
                freed = np.arange(len(tried)) == np.argmax(balance.grips & ~tried)
                balance.grips, balance.active, tried = balance.grips & ~freed, balance.active & ~freed, tried | freed
        return False

    def _travel(self, now: Linear) -> _Travel:
        """Also chooses what holds each mode: a real motor keeps its angle, and the rest get supports."""
        balance, velocities = self._balance, self._velocities
        rows = balance.active & ~self._pinned
        binding = balance.binding(now.jacobian, rows)
        velocities = velocities - np.linalg.lstsq(binding.T @ now.jacobian, now.rates @ binding, rcond=1e-8)[0]
        freedoms, stiffness = balance.freedoms(now, rows), now.slopes.position
        neutral = unheld = matrices.split_space(freedoms.T @ stiffness @ freedoms, now.negligible_stiffness)[1]
        for k in np.flatnonzero(self._pinned):  # of motors that turn together, only the first
            row = now.jacobian[k, None] @ freedoms
            left = unheld @ matrices.split_space(row @ unheld, DEPENDENT)[1]
            balance.held[k] = left.shape != unheld.shape or abs(row @ neutral).max(initial=0.0) < DEPENDENT
            unheld = left
        supports = (freedoms @ unheld).T * balance.inertias
        balance.supports = supports / abs(supports).max(axis=1, keepdims=True, initial=0.0)

        holding = np.vstack([now.jacobian[self._pinned & balance.held], balance.supports])
        travelling, elastic = (freedoms @ each for each in matrices.split_space(holding @ freedoms, DEPENDENT**2))
        velocities += freedoms @ np.linalg.lstsq(holding @ freedoms, holding @ (self._velocities - velocities))[0]
        loading = np.column_stack([stiffness @ velocities + now.slopes.drive, stiffness @ travelling])
        follow = elastic @ np.linalg.lstsq(elastic.T @ stiffness @ elastic, elastic.T @ loading)[0]
        return _Travel(velocities - follow[:, 0], travelling - follow[:, 1:])

    def _excess(self, now: Linear) -> Floats:
        """The forces that would speed the parts up, if nothing held them."""
        return now.forces - now.slopes.reaction @ (self._balance.reactions * self._pinned)

    def _take_up_play(self, now: Linear, modes: Floats) -> bool:
        """Close a gap that the travel would close, as the backlash in a drive. Returns whether there was one."""
        clearances, velocities = self._balance.equations.clearances, self._velocities
        slopes = clearances.slopes(self._instant)
        rows = slopes.position * self._units
        loose = modes @ matrices.split_space(now.jacobian[self._pinned & self._balance.held] @ modes, DEPENDENT)[1]
        for gap, row, drive in zip(self._instant(clearances.values), rows, slopes.drive[:, 0], strict=True):
            rate, closing, size = row @ velocities + drive, loose @ (row @ loose), abs(row).sum()
            if rate < -_STEADY * size * self._speed and row @ closing > (DEPENDENT * size) ** 2:
                closing *= self._units / (row @ closing)
                self._instant.move(self._instant.positions - gap * closing, self._instant.velocities - rate * closing)
                supports, self._balance.supports = self._balance.supports, self._balance.supports[:0]
                if not self._balance.settle():
                    self._balance.supports = supports
                return True
        return False

    def _search(self, now: Linear, modes: Floats, excess: Floats) -> bool:
        """Speed up the way that the forces push, to where they first stop doing so. Friction may take hold there."""
        from scipy.optimize import brentq

        balance, origin = self._balance, self._velocities
        inertia = modes.T * balance.inertias @ modes
        damping = -modes.T @ now.slopes.velocity @ modes
        terms = abs(modes.T) @ abs(now.slopes.velocity) @ abs(modes)
        damping *= abs(damping) > _SETTLED * terms  # dampers that only travel along leave their rounding
        rates = np.linalg.eigvals(np.linalg.solve(inertia, damping)).real
        lag = 1e-9 * abs(rates).max() - 2 * min(rates.min(), 0.0)
        step = modes @ np.linalg.solve(damping + lag * inertia if lag else inertia, excess)
        if rates.min() <= 0:  # not Newton's step, so only its direction is known
            step *= 1e-3 * (self._speed or 1.0) / abs(step).max()

        def push(length: float) -> float:
            self._instant.move(velocities=(origin + length * step) * self._units)
            return float(self._excess(balance.linearise()) @ step) if balance.relax(near=True) else np.nan

        low, high = 0.0, 1.0
        while (left := push(high)) > 0 and high < _RUNAWAY:
            low, high = high, 1.5 * high
        if not left <= 0:
            return False
        try:
            length = brentq(push, low, high, xtol=1e-15 * high, disp=False)
        except ValueError:  # the root is at an end, but for rounding
            length = high if abs(left) < abs(push(low)) else low
        push(length * (1 - _STEADY))
        stuck = np.array(self._instant(balance.equations.engaged)) > 0
        push(length)
        change, slip = abs(now.jacobian @ step), abs(balance.linearise().rates)
        stuck |= (np.array(self._instant(balance.equations.engaged)) > 0) | (slip < _STEADY * change * high)
        stopped = balance.constraints.frictions & stuck & (change > DEPENDENT * abs(step).max())
        balance.grips, balance.active = balance.grips | stopped, balance.active | stopped
        return True

    def is_steady(self) -> bool:
        """Whether the motion needs no acceleration, and changes no force."""
        balance, velocities = self._balance, self._velocities
        now, equations = balance.linearise(), balance.equations
        needed = self._instant(equations.accelerations) / balance.scales.row_units * balance.active
        if any(self._instant(equations.drive_accelerations)) or (abs(needed) > _STEADY * self._speed**2).any():
            return False
        change = balance.freedoms(now, balance.active & ~self._pinned).T @ (
            now.slopes.position @ velocities + now.slopes.drive
        )
        return not (abs(change) > 1e3 * now.negligible_stiffness * self._speed).any()


def jerked(balance: Balance) -> list[str]:
    """After a start at rest: the parts that a drive at speed pulls at through a spring, damper, friction or contact."""
    instant, constraints = balance.instant, balance.constraints
    moving = instant.velocities
    instant.move(velocities=0 * moving)
    resting = balance.linearise().forces
    instant.move(velocities=moving)
    balance.set_drives(moving=True)
    now, velocities = balance.linearise(), moving / balance.scales.units
    speed = abs(velocities).max(initial=balance.scales.drive_speed)
    if not (speed and instant.free):
        return []
    freedoms = balance.freedoms(now, constraints.joints & constraints.placing)
    struck = now.rates * balance.active * ~constraints.joints * ~constraints.pinned
    pulls = [
        (now.forces - resting, _STEADY * now.greatest_force),
        (now.slopes.position @ velocities + now.slopes.drive, 1e3 * now.negligible_stiffness * speed),
        (struck @ now.jacobian, _STEADY * speed),
    ]
    pulled = [abs(freedoms @ (pull @ freedoms)) > max(least, _STEADY * abs(pull).max()) for pull, least in pulls]
    return list(dict.fromkeys(instant.free[k].owner for k in np.flatnonzero(np.any(pulled, axis=0))))
