"""From the user's rough pose to a start that meets every constraint."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from sim.display import show
from sim.engine.branches import Branch, take_branch
from sim.engine.closing import Joints
from sim.engine.equilibrium import Balance
from sim.engine.running import Running, jerked
from sim.engine.settings import StartKind
from sim.engine.statics import Instant, Subsystem, listed
from sim.errors import InputError
from sim.symbolic.expr import Value

_WHY_NOT_AS_GIVEN = {
    "given": "its joints, couplings or contacts demand",
    "equilibrium": 'the run starts in equilibrium. To start at speed, use start = "running"',
    "running": "that is where its forces balance",
}


class Start(NamedTuple):
    """Runs share it, so it is not to be changed."""

    state: list[float]
    modes: list[float]
    masses: list[float]
    redundant: bool
    warnings: list[str]
    units: list[float]
    """For each entry of the state, what makes lengths and angles comparable near a singular position."""
    time_scale: float
    """If it starts on a singular position, about the time in which it turns a radian away; else 0."""
    accelerations: list[float]
    """With which it leaves that position, if it does so from rest."""


def assemble(instant: Instant, kind: StartKind) -> Start:
    statics, system = instant.statics, instant.statics.system
    asked = dict(zip([given.actual for given in system.givens], instant(statics.wanted), strict=True))
    joined = {each: Joints(instant, each) for each in statics.subsystems if each.component.rows}
    warnings = [warning for joints in joined.values() for warning in joints.close(asked)]
    warnings += instant.meet_outlines()
    if kind != "equilibrium":
        instant.move(velocities=np.array([asked.get(own.velocity, 0.0) for own in statics.free]))
    instant.start_states()
    for (_, key, problem), value in zip(system.requirements, instant(statics.required), strict=True):
        if not value > 0:
            raise InputError(problem, key)

    repeating: list[str] = []
    times: list[float] = []
    units, accelerations = dict.fromkeys(statics.free, 0.0), dict.fromkeys(statics.free, 0.0)
    for subsystem in statics.subsystems:
        joints = joined.get(subsystem)
        _check_determined(instant, subsystem, joints)
        warnings += _set_going(instant, subsystem, joints, kind, asked)
        if not joints:
            continue
        units |= zip(subsystem.free, joints.units.tolist(), strict=True)
        names = joints.repeating()
        chosen = {} if kind == "equilibrium" else asked
        if names and joints.units.any() and (branch := take_branch(instant, subsystem, chosen)):
            accelerations |= zip(subsystem.free, branch.accelerations.tolist(), strict=True)
            times.append(branch.time)
            warnings += _about_branch(subsystem, branch, chosen, names)
            names = names if branch.redundant else []
        repeating += names
    if repeating:
        warnings.append(
            f"{listed(repeating)} restrain the same motion more than once. Their "
            "reactions are not unique: those shown are one set that fits."
        )

    values = instant(statics.starting)
    modes, actuals = values[: len(system.modes)], values[len(system.modes) :]
    warnings += _not_as_given(instant, kind, asked, actuals)
    state = [*instant.positions.tolist(), *instant.velocities.tolist()]
    state += [instant.values[each.value] for each in system.states]
    return Start(
        state,
        modes,
        instant(statics.masses),
        redundant=bool(repeating or times),
        warnings=list(dict.fromkeys(warnings)),
        units=[*units.values(), *units.values(), *(0.0 for _ in system.states)],
        time_scale=min(times, default=0.0),
        accelerations=list(accelerations.values()),
    )


def balanced(instant: Instant, running: bool) -> dict[Subsystem, Balance]:
    """Bring each subsystem to its rest or its steady motion, for a study that goes on from the balance itself."""
    assemble(instant, "given")
    balances = {}
    for subsystem in instant.statics.subsystems:
        balances[subsystem] = balance = Balance(instant, subsystem)
        if running:
            Running(balance).find()
        else:
            balance.instant.move(velocities=np.zeros(len(subsystem.free)))
            balance.find_rest()
    return balances


def _about_branch(subsystem: Subsystem, branch: Branch, asked: Mapping[Value, float], names: list[str]) -> list[str]:
    from_rest = branch.accelerations.any()
    if not from_rest and any(own.velocity in asked for own in subsystem.free):
        return []
    rule = "towards which the forces push it most" if from_rest else "with the least kinetic energy"
    return [
        f"The linkage of {listed(names)} starts on a singular position, from which it can leave in more than one way. "
        f"It takes the way {rule}. To choose another, give a link its `speed`."
    ]


def _set_going(
    instant: Instant, subsystem: Subsystem, joints: Joints | None, kind: StartKind, asked: Mapping[Value, float]
) -> Iterator[str]:
    """Bring closed joints to the kind of start that was asked for. Yields warnings."""
    if kind == "equilibrium":
        balance = Balance(instant, subsystem)
        balance.find_rest()
    if joints:
        joints.fit_velocities({} if kind == "equilibrium" else asked)
    if kind == "equilibrium" and (parts := jerked(balance)):
        yield (
            f"A motor starts at its full speed against {listed(parts)} at rest, so the run begins with a shock. "
            'To start with everything at speed, use start = "running". To start from rest, give the motor a '
            "`ramp_time`."
        )
    if kind == "running":
        running = Running(Balance(instant, subsystem))
        running.find()
        if joints:
            joints.fit_velocities({})
        if subsystem.free and not running.is_steady():
            yield (
                f"There is no steady motion for {listed(list(dict.fromkeys(own.owner for own in subsystem.free)))}: "
                "a linkage, a cam or a ramp changes the speeds or the loads. The run starts in balance with the "
                "loads of its first position, without the forces of inertia, so a transient may follow. Leave that "
                "out with run.measure_from, or use `cyclodyn steady`."
            )


def _not_as_given(
    instant: Instant, kind: StartKind, asked: Mapping[Value, float], actuals: list[float]
) -> Iterator[str]:
    for given, actual in zip(instant.statics.system.givens, actuals, strict=True):
        wanted = asked[given.actual]
        differs = abs(actual - wanted) > 1e-4 * abs(wanted) and (given.is_rate or kind == "given")
        if differs and abs(actual - wanted) > _rounding(instant, given.actual):
            yield (
                f"parts.{given.key} starts at {show(actual, given.unit)} and not at the "
                f"{show(wanted, given.unit)} given, as {_WHY_NOT_AS_GIVEN[kind]}."
            )


def _rounding(instant: Instant, symbol: Value) -> float:
    """How far assembly may leave a position or a velocity from where it belongs."""
    coordinates = instant.statics.system.coordinates
    for subsystem in instant.statics.subsystems:
        for own in (coordinates[i] for i in subsystem.component.coordinates):
            if subsystem.component.rows and symbol in (own.position, own.velocity):
                scales = subsystem.constraints.scales(instant)
                speed = abs(instant.within(subsystem).velocities / scales.units).max(initial=scales.drive_speed)
                return 1e-9 * (1.0 if own.angular else scales.length) * (speed if symbol is own.velocity else 1.0)
    return 0.0


def _check_determined(instant: Instant, subsystem: Subsystem, joints: Joints | None) -> None:
    statics = instant.statics
    held = {statics.system.coordinates[i] for i, node in statics.reduction.nodes.items() if node.holders}
    massless = [k for k, mass in enumerate(instant(subsystem.masses)) if not mass and subsystem.free[k] not in held]
    loose = None if not massless else joints.unrestrained(massless) if joints else massless[0]
    if loose is not None:
        own = subsystem.free[loose]
        key = "inertia" if own.angular else "mass"
        raise InputError(
            f"is 0, and nothing else fixes how this part {'turns' if own.angular else 'moves'}; "
            f"give it its {key}, or tie it to another part by a joint, a coupling or a damper",
            f"parts.{own.owner}.{key}",
        )
