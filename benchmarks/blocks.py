"""Rocking blocks, tumbling blocks and piles on a grid of round numbers, with friction from 0 to 2.

Round numbers make the ties and singular matrices on which contact solvers fail. Each run must finish, with a closed
ledger and no corner inside another part. `python -m benchmarks.blocks` runs them all, and lists those that do not.
"""

import sys
from collections.abc import Iterator
from itertools import product
from math import cos, sin
from typing import Any, NamedTuple

from sim import Body, Contact, Friction, Mechanism

G = 9.81
FRICTIONS = (0, 0.1, 0.25, 0.5, 0.75, 1, 1.25, 1.5, 1.75, 2)
_CORNERS = {"a": (-1, -1), "b": (1, -1), "c": (1, 1), "d": (-1, 1)}


class Case(NamedTuple):
    name: str
    mechanism: Mechanism
    duration: float


def block(width: float, height: float, mass: float = 2.0, **start: Any) -> Body:
    points = {name: (x * width / 2, y * height / 2) for name, (x, y) in _CORNERS.items()}
    return Body(mass=mass, inertia=mass * (width**2 + height**2) / 12, points=points, **start)


def on_floor(parts: dict[str, Body], pairs: list[tuple[str, str]], friction: float, **law: float) -> Mechanism:
    """Each pair is a point on a face that looks up, and the corner that may stand on it."""
    elements: dict[str, Any] = {}
    for pair in pairs:
        name = pair[1].replace(".", "_")
        elements[name] = Contact(between=pair, normal=(0, 1), **law)
        if friction:
            elements[f"{name}_grip"] = Friction(on=name, kinetic=friction)
    return Mechanism(gravity=(0, -G), parts=parts, elements=elements)


def rocking(width: float, height: float, tilt: float, friction: float, **law: float) -> Mechanism:
    """Let go on its left corner."""
    origin = (width / 2 * cos(tilt) - height / 2 * sin(tilt), width / 2 * sin(tilt) + height / 2 * cos(tilt))
    body = block(width, height, origin=origin, angle=tilt)
    return on_floor({"it": body}, [("ground", f"it.{corner}") for corner in _CORNERS], friction, **law)


def tumbling(height: float, speed: float, spin: float, friction: float, **law: float) -> Mechanism:
    body = block(0.1, height, origin=(0, 0.3), angle=0.5, velocity=(speed, 0), speed=spin)
    return on_floor({"it": body}, [("ground", f"it.{corner}") for corner in _CORNERS], friction, **law)


def pile(mass: float, speed: float, tilt: float, friction: float, **law: float) -> Mechanism:
    """A block is thrown on two that lie on each other."""
    parts = {
        "low": block(0.4, 0.1, origin=(0, 0.05)),
        "mid": block(0.2, 0.1, origin=(0, 0.15)),
        "top": block(0.1, 0.05, mass, origin=(0, 0.25), angle=tilt, velocity=(speed, 0)),
    }
    faces = {"low": "ground", "mid": "low.d", "top": "mid.d"}
    return on_floor(parts, [(face, f"{name}.{c}") for name, face in faces.items() for c in "ab"], friction, **law)


def cases() -> Iterator[Case]:
    grids = {
        rocking: product((0.1, 0.2), (0.1, 0.2, 0.4), (0.1, 0.2, 0.5), FRICTIONS, (0, 0.5)),
        tumbling: product((0.1, 0.2), (0, 2, 5), (0, 10, -20), FRICTIONS, (0, 0.5)),
        pile: product((0.5, 2, 10), (0, 0.2, 0.5), (0, 0.2), FRICTIONS, (0, 0.5)),
    }
    for family, grid in grids.items():
        for *numbers, restitution in grid:
            name = f"{family.__name__}({', '.join(map(str, numbers))}, restitution={restitution})"
            yield Case(name, family(*numbers, restitution=restitution), 0.5 if family is pile else 2.0)


def fault(case: Case) -> str:
    """What is wrong with its run, if anything."""
    mechanism = case.mechanism
    result = mechanism.simulate(mechanism.settings(duration=case.duration, max_steps=100_000), samples=False)
    if result.status != "finished":
        return result.message
    energy, in_play = result.energy, 0.1 * G * sum(part.mass for part in mechanism.parts.values())
    if abs(energy.residual) > 1e-6 * (in_play + energy.dissipated) or energy.dissipated < -1e-9 * in_play:
        return f"The ledger is out by {energy.residual:.3g} J, with {energy.dissipated:.3g} J dissipated."
    depth = -min(signal.min for name, signal in result.signals.items() if name.endswith(".gap"))
    if depth > 1e-7:
        return f"A corner sinks in by {depth:.3g} m."
    return " ".join(warning for warning in result.warnings if "It jams" not in warning)


def main() -> int:
    faults = [(case.name, fault(case)) for case in cases()]
    failed = [f"{name}: {found}" for name, found in faults if found]
    print(*failed, f"{len(faults) - len(failed):,} of {len(faults):,} runs are sound.", sep="\n")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
