"""Finding the position of rest, for a run that starts in static equilibrium.

It takes implicit steps in a pretended time, each from rest, and ever longer. The first ones slide downhill, so
the rest that is found is a stable one; the last ones are Newton's method.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from sim.engine.matrices import SparseRows
from sim.engine.statics import Instant, Statics
from sim.errors import InputError
from sim.results.result import Floats
from sim.symbolic.calculus import Substitution, gradient, symbols_in
from sim.symbolic.evaluator import Evaluator

_SHORTEST, _LONGEST = 1e-5, 30.0  # s of pretended time
_LONGEST_TURN = 0.2  # rad
_AT_REST = 1e-10  # m or rad in the longest step


@lru_cache(maxsize=32)
def _forces(statics: Statics) -> tuple[Evaluator, SparseRows, Evaluator]:
    """The forces at rest, reactions included, followed by their derivatives by the positions; and which rows bind."""
    system, rows = statics.system, statics.constraints.rows
    with statics.lock:
        resting = Substitution({own.velocity: 0.0 for own in system.coordinates})
        for mode, start in system.modes.items():
            resting.values[mode] = resting(start)
        loads = [(load.rate, load.force) for load in system.loads] + [(row.rate, row.reaction) for row in rows]
        everywhere = system.forces(loads)
        forces = [statics.at_start(resting(everywhere[i])) for i in statics.reduction.free]
        positions = {own.position: k for k, own in enumerate(statics.free)}
        slopes = SparseRows([gradient(force, positions) for force in forces], len(forces))
        return (Evaluator([*forces, *slopes.entries]), slopes, Evaluator(statics.at_start(row.active) for row in rows))


def find_equilibrium(instant: Instant, masses: list[float]) -> None:
    """Move to rest. Friction is left out, unless nothing else can hold the mechanism."""
    if not masses:
        return
    constraints, origin = instant.statics.constraints, instant.positions
    weights = np.array(masses) + 1e-9 * (max(masses) or 1.0)
    if _relax(instant, weights, with_friction=False):
        return
    fugitive = instant.statics.free[int(np.nan_to_num(abs(instant.positions - origin), nan=np.inf).argmax())]
    instant.move(origin)
    if constraints.placing.all() or not _relax(instant, weights, with_friction=True):
        raise InputError(
            f"no static equilibrium was found: nothing holds {fugitive.owner!r} against the forces on it. "
            'Give it a spring or a stop, or use start = "given"',
            "run.start",
        )


def _relax(instant: Instant, masses: Floats, with_friction: bool) -> bool:
    """With `with_friction`, friction holds fast wherever its surfaces touch."""
    statics, constraints = instant.statics, instant.statics.constraints
    evaluate, slopes, engaged = _forces(statics)
    curved = set(symbols_in(*slopes.entries))
    turning = np.array([own.angular and own.position in curved for own in statics.free], bool)
    instant.values |= {row.reaction: 0.0 for row in statics.system.constraints}
    reactions, span = np.zeros(len(constraints.rows)), _SHORTEST
    for _ in range(1000):
        gaps, _, jacobian = constraints.at(instant)
        held = np.where(constraints.placing, ~constraints.contacts, with_friction * np.array(instant(engaged)) > 0)
        active = held | (constraints.contacts & ((reactions > 0) | ((reactions == 0) & (gaps < -1e-13))))
        reactions = reactions * active
        instant.values |= {row.reaction: r for row, r in zip(constraints.rows, reactions.tolist(), strict=True)}
        forces, entries = np.split(np.array(instant(evaluate)), [len(masses)])
        resistance = sparse.diags_array(masses / span**2) - slopes.sparse(entries)
        binding = sparse.csr_array(jacobian) * active[:, None]
        give = sparse.diags_array(np.where(active, 1e-13 / abs(resistance).max(), 1.0))
        matrix = sparse.block_array([[resistance, -binding.T], [binding, give]], format="csc")
        try:
            step, added = np.split(splu(matrix).solve(np.concatenate([forces, -gaps * active])), [len(masses)])
        except RuntimeError:  # exactly singular
            return False
        if step @ (resistance @ step) < 0 and abs(step).max() > _AT_REST:
            span /= 3  # so long a step would climb to an unstable rest
            continue
        shortening = max(abs(step * turning).max() / _LONGEST_TURN, 1.0)
        if shortening > 1 and span > _SHORTEST:
            span /= 3  # so long a turn would pull the joints apart
            continue
        _advance(instant, evaluate, step / shortening, forces @ step / shortening)
        reactions = reactions + added
        if span == _LONGEST and abs(step).max() < _AT_REST and not (reactions[constraints.contacts] < -1e-9).any():
            return True
        span = min(2 * span, _LONGEST)
    return False


def _advance(instant: Instant, evaluate: Evaluator, step: Floats, push: float) -> None:
    """Take the step, along which the forces `push` at its start; but not deep into a contact that it did not see."""
    origin, low, high, fraction = instant.positions, 0.0, 1.0, 1.0
    for _ in range(40):
        instant.move(origin + fraction * step)
        left = np.array(instant(evaluate))[: len(step)] @ step
        if push <= 0 or (left > -push and (fraction == 1 or left < 0)):
            return
        low, high = (fraction, high) if left > 0 else (low, fraction)
        fraction = (low + high) / 2
