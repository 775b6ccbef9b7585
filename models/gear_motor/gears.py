"""The parameters that the gear motor and its design method share."""

from __future__ import annotations

import math

from models.gear_motor.formulas import Pitch
from sim.curves.spur import SpurPair
from sim.inputs.fields import Angle, Declared, Length, Number, Pressure, Torque, field
from sim.mechanics.elements.mesh import FEWEST_TEETH, MOST_TEETH

STUDIED_RATIOS = (0.95, 0.9, 0.85, 0.8, 0.75, 0.7)
"""The range of contact ratios that the source proposes."""


class Gears(Declared):
    """Two equal involute gears, their oil and their load."""

    module: Length = field("4 mm", "Of both gears", gt=0)
    teeth: int = field(10, "Of each gear", ge=FEWEST_TEETH, le=MOST_TEETH)
    pressure_angle: Angle = field("20 deg", "Of the cutting rack", ge=math.radians(5), le=math.radians(45))
    centre_distance: Length = field("44 mm", "Between the two axes", gt=0)
    tip_radius: Length = field("26 mm", "Of each gear", gt=0)
    width: Length = field("30 mm", "Of each gear", gt=0)
    friction: Number = field(0.12, "The coefficient between the flanks, at rest and sliding", ge=0)
    pressure: Pressure = field("10 MPa", "The difference between the two ports", gt=0)
    load: Torque = field("35 N*m", "Resists the shaft, and holds it at rest; it never drives it back", ge=0)

    def pair(self, contact_ratio: float | None) -> SpurPair:
        """The geometry with a relief, or with None unrelieved."""
        sizes = (self.centre_distance, (self.tip_radius, self.tip_radius), contact_ratio)
        return SpurPair(self.module, (self.teeth, self.teeth), self.pressure_angle, *sizes)

    def pitch(self, contact_ratio: float | None, pumps: bool = False) -> Pitch:
        return Pitch(self.pair(contact_ratio), self.width, self.friction, self.pressure, pumps)
