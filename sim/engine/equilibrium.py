"""Finding where the forces on connected parts balance.

The method is pseudo-transient continuation: implicit Euler steps, each from rest, that grow ever longer. The first
ones slide downhill, and the last ones are Newton's method. A balance that is not stable is perturbed along its
unstable mode, and the search goes on. Motion is measured in the `units` of `Scales`, so every force is an energy.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.engine import matrices
from sim.engine.constraint_set import CLOSED, DEPENDENT, LONGEST_TURN
from sim.engine.force_set import Slopes
from sim.engine.resting_states import RestingStates
from sim.engine.statics import Instant, Subsystem
from sim.errors import InputError
from sim.results.result import Floats

Flags = NDArray[np.bool_]

_ROUNDING = float(np.finfo(float).eps)
_BALANCED = 1e-13  # of the greatest force
_LEAST_INERTIA = 1e-14  # of a coordinate's stiffness; it keeps the matrix regular however long the step
_LONGEST_STEP = 1e45  # times the first; what has not stopped by then is held by nothing
_ITERATIONS = 2000
_PERTURBATIONS = 50
_MOST_BLOCKED = 12  # steps that end at a chamber's end or a jump in a force; after so many, there is no balance
_SAME_GRIP = 1e-2  # frictions whose rows are this nearly alike share one load, as at the corners of a tilted block


class Linear(NamedTuple):
    """A subsystem as it stands, in units."""

    gaps: Floats
    rates: Floats
    jacobian: Floats
    forces: Floats
    greatest_force: float
    slopes: Slopes

    @property
    def negligible_stiffness(self) -> float:
        return 1e-9 * self.greatest_force + 1e-13 * abs(self.slopes.position).max(initial=0.0)


class Balance:
    """The positions, reactions and first-order states at which one subsystem does not accelerate."""

    def __init__(self, instant: Instant, subsystem: Subsystem) -> None:
        self.instant = instant = instant.within(subsystem)
        self.constraints, self.equations = subsystem.constraints, subsystem.forces
        self.scales = self.constraints.scales(instant)
        self.inertias = self.scales.inertias(np.array(instant(subsystem.masses)), least=1e-3)
        self.reactions = np.zeros(len(self.constraints.rows))
        self.held = (self.constraints.joints & self.constraints.placing) | self.constraints.pinned
        """The rows that bind whatever their reaction."""
        self.grips = np.zeros_like(self.held)
        """The frictions that may hold fast. They do so where their surfaces touch."""
        self.supports = np.empty((0, len(instant.free)))
        """Further directions in which to hold the parts, as rows."""
        self.support_forces = np.empty(0)
        self.active = self.held
        self._sizes = np.maximum(self.scales.sizes, instant.drawn_sizes) / self.scales.units
        nonlinear = [self.equations.forces.is_nonlinear_in(own.position) for own in instant.free]
        self._turning = self.constraints.angular & np.array(nonlinear, bool)
        self._resting = RestingStates(instant, self.equations)
        self.set_drives(moving=False)

    def set_drives(self, moving: bool) -> None:
        values = self.instant(self.equations.prescribed_values)
        values[1::2] = [speed * moving for speed in values[1::2]]
        self.instant.values.update(zip(self.equations.prescribed, values, strict=True))

    def linearise(self) -> Linear:
        instant, units, rows = self.instant, self.scales.units, self.scales.row_units
        forces = self._forces()
        gaps, rates, jacobian = self.constraints.at(instant)
        position, velocity, reaction, state, drive = (
            each * units[:, None] for each in self.equations.forces.slopes(instant)
        )
        if state.size:  # the first-order states stay at rest as the parts move
            own = self.equations.state_imbalances.slopes(instant)
            position, velocity, drive = (
                direct + state @ self._resting.follow(own.state, by)
                for direct, by in ((position, own.position), (velocity, own.velocity), (drive, own.drive))
            )
        slopes = Slopes(position * units, velocity * units, reaction / rows, state, drive[:, 0])
        greatest = (instant(self.equations.magnitudes) * units).max(initial=0.0)
        jacobian = matrices.dense(jacobian) * units / rows[:, None]
        return Linear(gaps / rows, rates / rows, jacobian, forces, greatest, slopes)

    def _forces(self) -> Floats:
        reactions = (self.reactions / self.scales.row_units).tolist()
        self.instant.values.update(zip([row.reaction for row in self.constraints.rows], reactions, strict=True))
        if not self._resting.find():
            return np.full(len(self.scales.units), np.nan)
        return self.instant(self.equations.forces.values) * self.scales.units

    def find_rest(self) -> None:
        """Move to a stable rest. Friction is left out, unless nothing else can hold the parts."""
        origin = self.instant.positions
        if self.settle():
            return
        self.grips = self.constraints.frictions
        if not (self.grips.any() and self.settle()):
            self.grips = np.zeros_like(self.held)
            self.relax()
            travel = np.nan_to_num(abs(self.instant.positions - origin) / self.scales.units, nan=np.inf)
            raise InputError(
                f"no static equilibrium was found: nothing holds {self.instant.free[travel.argmax()].owner!r} "
                'against the forces on it. Give it a spring or a stop, or use start = "given"',
                "run.start",
            )

    def settle(self) -> bool:
        """Move to a stable balance at the present velocities. If there is none, nothing has changed."""
        origin, before = self.instant.positions, (dict(self.instant.values), self.reactions, self.active)
        for attempt in range(_PERTURBATIONS):
            if not self.relax():
                break
            mode = self._unstable_mode()
            if mode is None:
                return True
            # First to the side from which it came. A stop may be in the way there, so the sides take turns.
            side = np.sign(mode @ ((origin - self.instant.positions) / self.scales.units)) or 1.0
            self._perturb(mode * side * (-1) ** attempt)
        values, self.reactions, self.active = before
        self.instant.values.update(values)
        return False

    def relax(self, near: bool = False) -> bool:
        """Move to a balance, stable or not. From `near` one, the steps are Newton's from the first."""
        self._resting.find()
        return not self.instant.free or self._continue(near)

    def _continue(self, near: bool) -> bool:
        units, contacts = self.scales.units, self.constraints.contacts
        pace = first = 0.0  # one over the square of the step in pseudo-time
        stalled, blocked, self.support_forces = False, 0, np.zeros(len(self.supports))
        for _ in range(_ITERATIONS):
            self.reactions = np.where(contacts, np.maximum(self.reactions, 0.0), self.reactions)
            gripping = self.grips & (np.array(self.instant(self.equations.engaged)) > 0)
            self.reactions *= self.held | gripping | contacts
            now = self.linearise()
            self._sizes = np.maximum(self._sizes, abs(self.instant.positions) / units)
            rounding = CLOSED * np.maximum(abs(now.jacobian) @ self._sizes, self.scales.rows / self.scales.row_units)
            self.active = self.held | gripping | (contacts & ((self.reactions > 0) | (now.gaps < -rounding)))
            closed = not (self.active & (abs(now.gaps) > rounding)).any()
            forces = now.forces + self.supports.T @ self.support_forces
            if closed and abs(forces).max() <= _BALANCED * now.greatest_force:
                return True

            stiffness = -now.slopes.position
            least = _LEAST_INERTIA * abs(stiffness.diagonal())
            if not first:
                first = ((abs(stiffness).sum(axis=1) + abs(forces)) / self.inertias).max() or 1.0
                pace = first * (1e-8 if near else 16.0)
            resistance = stiffness + np.diag(np.maximum(pace * self.inertias, least))
            step, added, supported = self._solve(now, forces, resistance)
            if not np.isfinite(step).all() or pace < first / _LONGEST_STEP**2:
                return False
            # Rounding of the positions can leave a stiff spring's force out of balance, but not a soft one's.
            noise = 4 * _ROUNDING * (abs(step @ stiffness) @ self._sizes + now.greatest_force * abs(step).sum())
            newton = (pace * self.inertias <= least)[least > 0].all()
            if newton and stalled and closed and abs(forces @ step) <= noise:
                positions = self.instant.positions  # one that tends to 0 is not left on the brink of underflow
                self.instant.move(positions * (abs(positions) > _ROUNDING**2 * self._sizes * units))
                return True
            stalled = abs(forces @ step) <= noise  # once is not enough: the reactions may have yet to follow
            climbs = step @ resistance @ step < -noise  # towards an unstable balance
            turn = abs(step * self._turning).max() / LONGEST_TURN
            if climbs or (turn > 1 and pace < 16 * first):
                pace *= 9
                continue
            step /= max(turn, 1.0)
            safe = self.instant.safe_fraction(step * units)
            blocked += self._advance(step * safe, forces, stalled)
            if blocked > _MOST_BLOCKED:
                return False
            self.reactions, self.support_forces = self.reactions + added, self.support_forces + supported
            pace /= 4 if safe == 1 else 1
        return False

    def binding(self, jacobian: Floats, rows: Flags) -> Floats:
        """Columns that combine these rows into those that bind: one for each, but fewer for frictions."""
        every, gripping = np.eye(len(rows)), rows & self.constraints.frictions
        shared = matrices.split_space(jacobian[gripping].T, _SAME_GRIP)[0]
        return np.hstack([every[:, rows & ~gripping], every[:, gripping] @ shared])

    def _solve(self, now: Linear, forces: Floats, resistance: Floats) -> tuple[Floats, Floats, Floats]:
        """The KKT system, for the step and the changes of the reactions. Redundant rows are regularised."""
        binding, size = self.binding(now.jacobian, self.active), abs(resistance).max()
        rows = np.vstack([binding.T @ now.jacobian, self.supports])
        pushes = np.hstack([now.slopes.reaction @ binding, self.supports.T])
        matrix = np.block([[resistance / size, -pushes], [rows, 1e-13 * np.eye(len(rows))]])
        right = np.concatenate([forces / size, -now.gaps @ binding, np.zeros(len(self.supports))])
        step, added, supported = np.split(matrices.solve(matrix, right), np.cumsum([len(forces), binding.shape[1]]))
        return step, size * binding @ added, size * supported

    def _advance(self, step: Floats, forces: Floats, stalled: bool) -> bool:
        """Take the step, but not deep into a contact that it did not see: bisect for where the forces turn.

        Returns whether it was cut short because the forces had no value there, or turned by a jump, as a damped
        contact's do at a touch. Once the search has `stalled`, a jump is only rounding.
        """
        origin, low, high, fraction, whole = self.instant.positions, 0.0, 1.0, 1.0, 1.0
        push, supported = forces @ step, self.support_forces @ self.supports @ step
        for _ in range(100):
            self.instant.move(origin + fraction * step * self.scales.units)
            left = self._forces() @ step + supported
            if np.isnan(left):
                whole = fraction = high = fraction / 2
                continue
            if push <= 0 or (left > -push and (fraction == whole or left < 0)):
                return whole < 1
            low, high = (fraction, high) if left > 0 else (low, fraction)
            fraction = (low + high) / 2
        return whole < 1 or not stalled

    def freedoms(self, now: Linear, rows: Flags) -> Floats:
        """Orthonormal columns for the motions that these rows allow."""
        return matrices.split_space(self.binding(now.jacobian, rows).T @ now.jacobian, DEPENDENT * 1e-3)[1]

    def _unstable_mode(self) -> Floats | None:
        """The motion along which the stiffness, the geometric stiffness included, is most negative."""
        now = self.linearise()
        freedoms = self.freedoms(now, self.active)
        freedoms = freedoms @ matrices.split_space(self.supports @ freedoms, DEPENDENT)[1]
        growths, modes = np.linalg.eig(freedoms.T @ now.slopes.position @ freedoms)
        growths = np.where(abs(growths.imag) > 1e-3 * abs(growths.real), 0.0, growths.real)
        if growths.max(initial=0.0) <= now.negligible_stiffness:
            return None
        mode = freedoms @ modes[:, growths.argmax()].real
        return mode / mode[np.argmax(abs(mode) > 0.9 * abs(mode).max())]

    def _perturb(self, mode: Floats) -> None:
        """Move along a mode while the forces help, but only a little way."""
        origin, distance = self.instant.positions, 1e-8 * (self._sizes.max() or _ROUNDING)
        while True:
            self.instant.move(origin + distance * mode * self.scales.units)
            distance *= 4
            too_far = distance > LONGEST_TURN / 4 or self.instant.safe_fraction(distance * mode * self.scales.units) < 1
            if too_far or self._forces() @ mode <= 0:
                return
