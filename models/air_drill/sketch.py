"""The air drill's picture: a section through its barrel. Travel, bore and ports are to scale."""

from __future__ import annotations

from math import pi

import numpy as np

from models.air_drill.parameters import AirDrillParameters
from sim.drawing import symbols
from sim.drawing.symbols import HOLE, ROD, STEEL, STROKE, box, line, path
from sim.figures.shapes import Label, Look, Motion, Moving, Shape, Sketch
from sim.figures.style import INK

_AIR = Look(INK, "#dcefff", 0.6)


def air_sketch(drill: AirDrillParameters, motion: Motion) -> Sketch:
    """The striker's rear face is drawn at its position, so that it uncovers each port where the model opens it."""
    bore, looks = drill.bore, symbols.tints(["crank", "piston", "beat_piece", "striker"])
    rear, face = motion("striker.position") + 0j, motion("piston.position") - drill.cushion_length + 0j
    length = max(1.2 * bore, drill.idle_end - drill.vent_start)
    anvil = drill.gap + length
    sketch: Sketch = [
        symbols.between(box(0.5, bore / 2) + 0.5, _AIR, face, rear),
        *_barrel(drill, -drill.cushion_length - 2 * drill.crank_radius - 0.3 * bore, anvil - 0.2 * bore),
        _block(face - 0.6 * bore, 0.6 * bore, bore, looks["piston"]),
        *_crank(drill, motion, face - 0.3 * bore, looks["crank"]),
        _block(rear, length, bore, looks["striker"]),
        Label("piston", face - 0.3 * bore - 0.75j * bore, strong=True),
        Label("cushion", (face + rear) / 2 - 1.05j * bore),
        Label("striker", rear + length / 2 - 0.75j * bore, strong=True),
    ]
    struck, rock = "rock", anvil
    if drill.beat_piece:
        struck, rock, back = "anvil", anvil + 1.9 * bore, motion("beat_piece.position") + length + 0j
        sketch += [_block(back, bore, 0.6 * bore, looks["beat_piece"]), symbols.coil(back + bore, rock, 0.2 * bore)]
        sketch.append(Label("beat piece", back + 0.5 * bore + 0.55j * bore, strong=True))
    sketch += [*symbols.wall(0.7 * bore, 0.2 * bore, rock + 0j, pi), Label("rock", rock + 0.95j * bore)]
    return [*sketch, symbols.flash(motion.while_closed(struck, anvil + 0j), 0.2 * bore)]


def _block(left: Moving, length: float, height: float, look: Look) -> Shape:
    return Shape(box(length / 2, height / 2) + length / 2, look, left)


def _barrel(drill: AirDrillParameters, start: float, end: float) -> Sketch:
    bore, wall = drill.bore, 0.1 * drill.bore
    middles = 1j * (bore + wall) / 2 * np.array([1, -1])
    found: Sketch = [_block(start + middle, end - start, wall, STEEL) for middle in middles]
    ports = {
        "vent": (drill.vent_area, drill.vent_start, drill.vent_end),
        "idle port": (drill.idle_area, drill.idle_start, drill.idle_end),
    }
    for name, (area, first, last) in ports.items():
        if area:
            found += [
                _block(first + middles[0], last - first, wall, HOLE),
                Label(name, (first + last) / 2 + 0.8j * bore),
            ]
    return found


def _crank(drill: AirDrillParameters, motion: Motion, wrist: Moving, look: Look) -> Sketch:
    radius, angle = drill.crank_radius, motion("crank.angle") + pi
    axis = -drill.cushion_length - 0.3 * drill.bore - drill.rod_length + 0j
    pin = axis + radius * np.exp(1j * angle)
    return [
        Shape(symbols.arc(1.3 * radius), look, axis),
        Shape(path(0, radius), STROKE, axis, angle),
        line(pin, wrist, ROD),
        *(Shape(symbols.arc(0.15 * radius), HOLE, place) for place in (axis, pin, wrist)),
        Label("crank", axis - 1j * (1.3 * radius + 0.25 * drill.bore), strong=True),
    ]
