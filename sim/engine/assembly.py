"""From the user's rough pose to a start that meets every constraint."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from sim.display import show
from sim.engine import closing
from sim.engine.statics import Instant, listed
from sim.errors import InputError


class Start(NamedTuple):
    """Runs share it, so it is not to be changed."""

    state: list[float]
    modes: list[float]
    masses: list[float]
    redundant: bool
    warnings: list[str]


def assemble(instant: Instant, in_equilibrium: bool) -> Start:
    statics = instant.statics
    system, masses = statics.system, instant(statics.masses)
    asked = dict(zip([given.actual for given in system.givens], instant(statics.wanted), strict=True))
    warnings: list[str] = []
    repeating: list[str] = []

    if statics.reduction.constraints:
        warnings += closing.close_joints(instant, asked)
        repeating = closing.repeating_joints(instant)
    _check_determined(instant, masses)
    if in_equilibrium:
        from sim.engine.equilibrium import find_equilibrium

        find_equilibrium(instant, masses)
    else:
        instant.move(velocities=np.array([asked.get(own.velocity, 0.0) for own in statics.free]))
    if statics.reduction.constraints:
        closing.fit_velocities(instant, {} if in_equilibrium else asked, masses)

    if repeating:
        warnings.append(
            f"{listed(repeating)} restrain the same motion more than once. Their "
            "reactions are not unique: those shown are one set that fits. If they do so only because the linkage "
            "starts flat, it may leave either way: start it a little off that position."
        )
    values = instant(statics.starting)
    modes, actuals = values[: len(system.modes)], values[len(system.modes) :]
    for given, actual in zip(system.givens, actuals, strict=True):
        wanted = asked[given.actual]
        if abs(actual - wanted) > 1e-4 * abs(wanted) + 1e-9 and (given.is_rate or not in_equilibrium):
            why = "the run starts in equilibrium" if in_equilibrium else "its joints, couplings or contacts demand"
            warnings.append(
                f"parts.{given.key} starts at {show(actual, given.unit)} and not at the "
                f"{show(wanted, given.unit)} given, as {why}."
            )
    state = [*instant.positions.tolist(), *instant.velocities.tolist(), *instant(statics.first_order_starts)]
    return Start(state, modes, masses, bool(repeating), warnings)


def _check_determined(instant: Instant, masses: list[float]) -> None:
    massless = [k for k, mass in enumerate(masses) if not mass]
    if not massless:
        return
    loose = closing.unrestrained(instant, massless)
    if loose is not None:
        own = instant.statics.free[loose]
        key = "inertia" if own.angular else "mass"
        raise InputError(
            f"is 0, and nothing else fixes how this part {'turns' if own.angular else 'moves'}; "
            f"give it its {key}, or tie it to another part by a joint or a coupling",
            f"parts.{own.owner}.{key}",
        )
