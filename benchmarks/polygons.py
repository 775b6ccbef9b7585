"""Drop seeded random polygons on each other, and count the runs that overlap, gain energy or stop.

python -m benchmarks.polygons [COUNT]

Shapely judges the overlaps and the gaps, from the stored poses. The energy is added up from the stored velocities.
"""

from __future__ import annotations

import sys
from itertools import combinations

import numpy as np
import shapely

from sim import Body, Contact, Friction, Mechanism, Result

G = 9.81
TRAY = [(-0.3, -0.05), (0.3, -0.05), (0.3, 0.5), (0.06, 0), (-0.06, 0), (-0.3, 0.5)]


def dropped(seed: int, count: int = 2, **law: float) -> Mechanism:
    """Star-shaped polygons of about 80 mm, most of them concave, above each other and a trough."""
    random, parts = np.random.default_rng(seed), {}
    for k in range(count):
        corners = random.integers(4, 10)
        angles = 2 * np.pi * (np.arange(corners) + random.uniform(-0.3, 0.3, corners)) / corners
        points = random.uniform(0.015, 0.05, corners) * np.exp(1j * angles)
        parts[f"p{k}"] = Body(
            thickness=0.01,
            density=7850,
            outlines={"rim": {"polygon": np.column_stack([points.real, points.imag])}},
            origin=(random.uniform(-0.02, 0.02), 0.07 + 0.11 * k),
            angle=random.uniform(-3, 3),
            speed=random.uniform(-10, 10),
        )
    law = law or {"restitution": (0.0, 0.3, 0.6)[seed % 3]}
    elements: dict[str, Contact | Friction] = {}
    for a, b in combinations(["ground", *parts], 2):
        elements[f"{a}_{b}"] = Contact(between=(f"{a}.rim", f"{b}.rim"), **law)
        if seed // 3 % 2:
            elements[f"{a}_{b}_grip"] = Friction(on=f"{a}_{b}", kinetic=random.uniform(0.1, 0.6))
    ground = {"outlines": {"rim": {"polygon": TRAY}}}
    return Mechanism(gravity=(0, -G), ground=ground, parts=parts, elements=elements)


def fault(mechanism: Mechanism, result: Result, depth: float = 1e-7) -> str:
    """What is wrong with a run, if anything. `depth` is the overlap that is allowed."""
    if result.status != "finished":
        return result.message
    shapes, energy = {"ground": shapely.Polygon(TRAY)}, np.zeros(len(result.time))
    for name, body in mechanism.parts.items():
        x, y, angle, vx, vy, speed = (result[f"{name}.{each}"] for each in ("x", "y", "angle", "vx", "vy", "speed"))
        own = np.array(body.outlines["rim"].polygon) @ [1, 1j] - complex(*body.centre_of_mass)
        points = (x + 1j * y)[:, None] + own * np.exp(1j * angle)[:, None]
        shapes[name] = shapely.polygons(np.stack([points.real, points.imag], axis=-1))
        energy += body.mass * ((vx**2 + vy**2) / 2 + G * y) + body.inertia * speed**2 / 2
    for a, b in combinations(shapes, 2):
        if shapely.intersects(shapes[a], shapely.buffer(shapes[b], -depth, join_style="mitre", mitre_limit=99)).any():
            return f"{a} and {b} overlap"
        if abs(np.maximum(result[f"{a}_{b}.gap"], 0) - shapely.distance(shapes[a], shapes[b])).max() > 1e-7:
            return f"the gap of {a} and {b} is wrong"
    rigid = all(getattr(each, "stiffness", None) is None for each in mechanism.elements.values())
    if (np.diff(energy) if rigid else energy - energy[0]).max() > 1e-6 * energy[0]:
        return "it gains energy"
    return "its ledger is open" if abs(result.energy.residual) > 1e-5 * energy[0] else ""


def check(seed: int, count: int = 2) -> str:
    mechanism = dropped(seed, count)
    return fault(mechanism, mechanism.simulate(mechanism.settings(duration=1, sample_rate=200)))


def main(seeds: int = 300) -> int:
    faults = {(seed, count): found for count in (2, 3) for seed in range(seeds) if (found := check(seed, count))}
    for (seed, count), found in faults.items():
        print(f"seed {seed}, {count} polygons: {found}")
    print(f"{len(faults)} of {2 * seeds} runs have a fault")
    return bool(faults)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
