"""Bringing first-order states to rest while the parts stand still, as when a chamber fills through its ports.

The method is pseudo-transient continuation, always from the values that the states have at the start. So where they
come to rest depends on the positions alone, and what they conserve, such as the air in two joined chambers, is kept.
"""

from __future__ import annotations

import numpy as np

from sim.engine import matrices
from sim.engine.force_set import ForceSet
from sim.engine.statics import Instant
from sim.results.result import Floats

_ITERATIONS = 250
_LEAST_PACE = 1e-12  # of a state's own rate of decay; it keeps the matrix regular however long the step
_SLIGHT = 1e-10  # of a state's size: a step that needs no test, and the last one if it is Newton's
_MOST_BEND = 0.3  # of a step: the correction that its nonlinearity may call for


class RestingStates:
    def __init__(self, instant: Instant, equations: ForceSet) -> None:
        self._instant, self._states, self._imbalances = instant, equations.states, equations.state_imbalances
        self._always = np.array(equations.states_with_imbalance, bool)
        self._origin = np.array([instant.values[state] for state in self._states])

    def find(self) -> bool:
        """Set the states to where they rest. If they find none, they keep their starting values.

        Returns whether that will do, which it does not for a state with an imbalance of its own.
        """
        if not self._states or self._continue():
            return True
        self._at(self._origin)
        return not self._always.any()

    def follow(self, by_state: Floats, by_other: Floats) -> Floats:
        """The derivatives of the resting states by other variables, from those of their imbalances."""
        moving = by_state.diagonal() < 0
        following = np.zeros_like(by_other)
        if moving.any():
            following[moving] = np.linalg.solve(_resistance(by_state[moving][:, moving], 0.0), by_other[moving])
        return following

    def _at(self, values: Floats) -> tuple[Floats, Floats]:
        """The imbalances at these values, and their Jacobian."""
        self._instant.values.update(zip(self._states, values.tolist(), strict=True))
        return np.array(self._instant(self._imbalances.values)), self._imbalances.slopes(self._instant).state

    def _continue(self) -> bool:
        values = self._origin
        imbalances, slopes = self._at(values)
        pace = float(abs(slopes.diagonal()).max())  # one over the step in pseudo-time
        for _ in range(_ITERATIONS):
            decays = -slopes.diagonal()
            moving = (self._always & (imbalances != 0)) | (decays > 0)
            if not imbalances[moving].any():
                return True
            if not (np.isfinite(slopes).all() and pace > 0):
                return False
            resistance, step = _resistance(slopes[moving][:, moving], pace), np.zeros(len(values))
            step[moving] = matrices.solve(resistance, imbalances[moving])
            sizes = np.maximum(np.maximum(abs(values), abs(self._origin)), abs(step))[moving] + 1e-300
            length = abs(step[moving] / sizes).max()
            reached, new_slopes = self._at(values + step)
            if length <= _SLIGHT and (pace <= 1e-4 * decays[moving & (imbalances != 0)]).all():
                return True
            bend = matrices.solve(resistance, (reached - imbalances - slopes @ step)[moving])
            shut = (imbalances != 0) & (reached == 0) & (new_slopes.diagonal() == 0)  # beyond where a valve shuts
            if length > _SLIGHT and (shut.any() or not abs(bend / sizes).max() <= _MOST_BEND * length):
                pace = 4 * max(pace, decays[moving].min())
            else:
                values, imbalances, slopes, pace = values + step, reached, new_slopes, pace / 8
        return False


def _resistance(slopes: Floats, pace: float) -> Floats:
    return np.diag(np.maximum(pace, _LEAST_PACE * abs(slopes.diagonal()))) - slopes
