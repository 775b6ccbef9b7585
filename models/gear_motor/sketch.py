"""The gear motor's picture: the gears in their housing, with the oil at each port."""

from __future__ import annotations

import numpy as np

from sim.drawing.couplings import teeth_in_mesh
from sim.drawing.symbols import STEEL, STROKE, End, arc, arrow, hull, path, tints
from sim.figures.shapes import Label, Look, Motion, Shape, Sketch
from sim.mechanics.elements import Mesh

_HIGH, _LOW = Look("none", "#f6b8a8"), Look("none", "#fdf3d4")


def motor_sketch(mesh: Mesh, motion: Motion) -> Sketch:
    """Oil enters where the teeth part and goes round the outside, so the high pressure is always below."""
    pair, looks = mesh.pair(), tints(("shaft", "idler"))
    tip, apart = pair.tip_radii[0], pair.centre_distance
    bore, outside = 1.01 * tip, 1.3 * tip
    port = apart / 2 - 0.3 * tip
    left = np.append(port + 1j * outside, arc(bore, np.arccos(port / bore), np.pi))
    right = apart - left[::-1].conj()
    sketch: Sketch = [Shape(hull([0, apart], [outside, outside]), STEEL)]
    for side, oil, name in ((-1, _HIGH, "high pressure"), (1, _LOW, "low pressure")):
        chamber, walls = (np.concatenate([left, path(*pen), right]) for pen in ((), (np.nan,)))
        sketch += [Shape(each if side > 0 else each.conj(), look) for each, look in ((chamber, oil), (walls, STROKE))]
        sketch.append(
            arrow(0.35 * tip, apart / 2 + 1j * tip * (1.2 * side - 0.17 * mesh.sense), -mesh.sense * np.pi / 2)
        )
        sketch.append(Label(name, apart / 2 + 1.5j * side * tip))
    ends = [End(motion(f"{name}.angle"), looks[name]) for name in mesh.between]
    names = [Label(name, x + 1.14j * tip, strong=True) for name, x in zip(mesh.between, (0, apart), strict=True)]
    return [*sketch, *teeth_in_mesh("mesh", mesh, ends, motion), *names]
