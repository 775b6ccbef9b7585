"""The catch drill as bodies and joints. Nothing here latches or releases: the dynamics do that."""

from __future__ import annotations

import cmath
import math
from typing import Any

from models.catch_drill.parameters import CatchDrillParameters
from models.drive import motor
from sim.mechanics.elements import Contact, Friction, Pin, Slider, Spring
from sim.mechanics.parts import Body, Ground
from sim.model import Mechanism

_GRAVITY = 9.81


def linkage(drill: CatchDrillParameters) -> Mechanism:
    """The crank turns about the origin O, and the tool lies along +x."""
    zero_line = drill.crank_radius + drill.rod_length - drill.link_length
    face = zero_line + drill.gap
    mechanism = Mechanism(
        gravity=(_GRAVITY * math.sin(drill.tilt), 0.0),
        ground=Ground(points={"O": (0.0, 0.0), "zero": (zero_line, 0.0), "face": (face, 0.0)}),
        parts=_bodies(drill, face + drill.resting_depth),
        elements=_elements(drill),
    )
    return drill.steel.fitted_to(mechanism, "guide", drill.gap, drill.resting_depth) if drill.steel else mechanism


def _bodies(drill: CatchDrillParameters, hinge: float) -> dict[str, Any]:
    """The crank at its far dead centre, the hinge C at x = `hinge`, and the link open below the axis."""
    radius, rod, link = drill.crank_radius, drill.rod_length, drill.link_length
    span = hinge + radius
    cosine = (rod**2 - link**2 - span**2) / (2 * span * link)
    link_angle = -math.acos(min(max(cosine, -1.0), 1.0))
    rod_angle = cmath.phase(span + cmath.rect(link, link_angle))
    return {
        "crank": Body(mass=0.0, points={"O": (0.0, 0.0), "A": (radius, 0.0)}, angle=math.pi),
        "rod": _bar("AB", drill.rod_mass, rod, -radius, rod_angle),
        "link": _bar("CB", drill.link_mass, link, hinge, link_angle),
        "striker": Body(mass=drill.moving_mass, points={"C": (0.0, 0.0)}, origin=(hinge, 0.0), velocity=(0.0, 0.0)),
    }


def _bar(ends: str, mass: float, length: float, x: float, angle: float) -> Body:
    """A uniform bar whose first end starts on the axis, at `x`."""
    return Body(
        mass=mass,
        inertia=mass * length**2 / 12,
        centre_of_mass=(length / 2, 0.0),
        points={ends[0]: (0.0, 0.0), ends[1]: (length, 0.0)},
        origin=(x, 0.0),
        angle=angle,
    )


def _elements(drill: CatchDrillParameters) -> dict[str, Any]:
    elements: dict[str, Any] = {
        "bearing": Pin(between=("ground.O", "crank.O")),
        "crank_pin": Pin(between=("crank.A", "rod.A")),
        "knuckle": Pin(between=("rod.B", "link.B")),
        "hinge": Pin(between=("striker.C", "link.C")),
        "guide": Slider(between=("ground.zero", "striker.C")),
        "motor": motor(drill.motor, drill.speed, drill.ramp_time, on="bearing"),
        "spring": Spring(on="guide", stiffness=drill.spring_stiffness, free_length=drill.gap, preload=drill.preload),
        "stop": Contact(on="hinge", reverse=True, stiffness=drill.stop_stiffness, damping=drill.stop_damping),
        "hinge_damper": Friction(on="hinge", viscous=drill.hinge_damping),
        "rock": Contact(
            between=("ground.face", "striker.C"),
            normal=(-1.0, 0.0),
            stiffness=drill.rock_stiffness,
            damping=drill.rock_damping,
        ),
    }
    if drill.barrel_friction:
        elements["barrel"] = Friction(on="guide", kinetic=drill.barrel_friction, coefficients=False)
    return elements
