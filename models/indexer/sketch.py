"""The indexer's picture: the part-toothed driver, and the wheel with its cam and sprung lever."""

from __future__ import annotations

from math import pi, tau

import numpy as np

from models.indexer.parameters import IndexerParameters
from sim.drawing.couplings import cam
from sim.drawing.symbols import HOLE, End, arc, cog, coil, disc, tints, wall
from sim.figures.shapes import Label, Motion, Shape, Sketch
from sim.mechanics.elements import Cam

_TEETH = 36  # on the wheel: the model has no teeth, so any even number would do


def indexer_sketch(indexer: IndexerParameters, unloader: Cam, motion: Motion) -> Sketch:
    """The cams that start and stop the wheel are left out."""
    looks, sense = (
        tints(("wheel", "driver", "cam", "lever")),
        1 if indexer.rotation == "counter-clockwise" else -1,
    )
    angle = motion("wheel.angle")
    ends = End(angle, looks["cam"]), End(motion("lever.angle"), looks["lever"])
    lever, roller = cam("unloader_cam", unloader, *ends, motion)

    radius = 1.15 * (indexer.prime_radius + indexer.centre_distance * indexer.lever_swing)
    axis, turn = -radius * (1 + indexer.speed_ratio), -sense * (motion("driver.angle") - indexer.start_angle)
    rim = _driver(indexer, radius)
    held = 0.4 * roller + 0.6 * indexer.centre_distance
    seat = held.real.mean() + 1j * (held.imag.max() + 0.6 * radius)
    return [
        Shape(cog(radius, _TEETH), looks["wheel"], 0j, sense * (angle - indexer.start_travel)),
        Shape(rim if sense > 0 else rim.conj(), looks["driver"], axis, turn),
        *disc(0.12 * radius, HOLE, axis, turn),
        coil(seat, held, 0.09 * radius),
        *wall(0.2 * radius, 0.07 * radius, seat, -pi / 2),
        *lever,
        Label("driver", axis - 1j * radius * (indexer.speed_ratio + 0.18), strong=True),
        Label("wheel", -1.18j * radius, strong=True),
        Label("lever", indexer.centre_distance + 0j, strong=True, loose=True),
        Label("unloader", (seat + held) / 2, loose=True),
    ]


def _driver(indexer: IndexerParameters, wheel_radius: float) -> np.ndarray:
    """Its rim, with teeth from the angle 0 on for as long as they run the wheel."""
    ratio, count = indexer.speed_ratio, round(indexer.run_travel / tau * _TEETH)
    teeth = cog(wheel_radius, _TEETH)[: 4 * count] * np.exp(1j * pi / _TEETH)
    angles, heights = np.unwrap(np.angle(teeth)) / ratio, abs(teeth) + (ratio - 1) * wheel_radius
    bare = arc((ratio - 2.2 / _TEETH) * wheel_radius, angles.max(initial=0.0), tau)
    return np.append(heights * np.exp(1j * angles), bare)
