"""The complementarity problem of contact and friction, solved by pivoting.

There is no tableau. A basis is a set of modes, a pivot is a switch that undoes itself, and the basic variables are
the guards, which the mechanism's own sparse equations give. So the modes that are found agree with those equations.
"""

from __future__ import annotations

from sim.kernel.data import ASSIGN, IMPACT_RESTART, NO_SOLUTION, NOTHING, PIVOT, PREPARE, RESTART, Data
from sim.kernel.guards import evaluate, fire, first_violated, guards_of, violated
from sim.kernel.interpreter import run
from sim.kernel.jit import compiled, inlined
from sim.kernel.lanes import spread

_ENDLESS = 1e60  # the artificial variable far out on the ray from which Lemke's method starts


@compiled
def next_switch(d: Data, tape: int) -> int:
    """Pivot until the forces, or the impulses, agree. Returns the first other violated guard, NOTHING or NO_SOLUTION.

    Murty's least-index rule starts from the present modes, and so changes few. With friction it may cycle.
    """
    first, end = guards_of(d, tape)
    for _ in range(8 + end - first):
        evaluate(d, tape)
        k = first_violated(d, tape)
        if k == NOTHING or d.effects[k] != PIVOT:
            return k
        fire(d, k)
    return first_violated(d, tape) if _lemke(d, tape) else NO_SOLUTION


@inlined
def _lemke(d: Data, tape: int) -> bool:
    """Lemke's method. Returns whether it ends with a solution, and not on a ray.

    The artificial variable pulls all contacts apart and raises all limits of friction. While it is great, every
    contact is open and every friction stuck. The solution is followed from there until the variable is zero.
    """
    first, end = guards_of(d, tape)
    evaluate(d, tape)
    fire(d, d.guards + d.impact_guards + (RESTART if tape == ASSIGN else IMPACT_RESTART))
    artificial, entering = _ENDLESS, NOTHING
    for _ in range(20 * (end - first)):
        for value in (artificial, 0.0):
            d.artificial[0] = spread(value)
            run(d, PREPARE)
            evaluate(d, tape)
            for k in range(first, end if value else first):
                d.relaxed[k], d.due[k] = d.present[k][0], d.due[k] and d.effects[k] != PIVOT
        solved = True
        for k in range(first, end):
            solved &= not (d.effects[k] == PIVOT and violated(d, k))
        if solved:
            return True
        blocking, artificial = _ratio_test(d, first, end, entering, artificial)
        if blocking == NOTHING:
            break
        fire(d, blocking)
        entering = NOTHING if artificial == _ENDLESS else blocking
    return False


@inlined
def _ratio_test(d: Data, first: int, end: int, entering: int, artificial: float) -> tuple[int, float]:
    """Move the artificial variable the way that raises the entering guard. Returns which falls first, and where.

    Each guard is a straight line in it, through `present` at zero and `relaxed` where it stands.
    """
    rising = entering != NOTHING and d.relaxed[entering] > d.present[entering][0]
    blocking, nearest = NOTHING, 0.0
    for k in range(first, end):
        at_zero, here = d.present[k][0], d.relaxed[k]
        falls = at_zero - here > d.hysteresis[k] if rising else violated(d, k)
        if d.effects[k] == PIVOT and k != entering and falls:
            root = artificial * (at_zero / (at_zero - here)) if here > 0 else artificial
            if blocking == NOTHING or (root < nearest if rising else root > nearest):
                blocking, nearest = k, root
    return blocking, nearest
