"""The drill steel that any drill may have between its striker and the rock, and what reaches the rock through it."""

from __future__ import annotations

import math
from bisect import bisect_left
from typing import Annotated, Any, cast

from models.blows import NUDGE, Blows, turn_mean
from sim.inputs import fields, limits
from sim.inputs.fields import Declared, Length, Number, Pressure, Stiffness, Unit, field
from sim.mechanics.context import ElementContext
from sim.mechanics.elements import Contact, Force
from sim.mechanics.rod import Rod
from sim.model import Mechanism
from sim.model.rods import greatest_stresses
from sim.results.result import Metric, Result

STRUCK = "shank"
"""The contact on which the blows land."""
_PER_CYCLE = ("striker.position", "striker.velocity", "rock.force", "motor.torque", "motor.speed", "motor.power")


class _Shank(Contact):
    """Its events have the striker's own speed. The closing speed would have the steel's ringing in it."""

    def declare(self, context: ElementContext) -> None:
        super().declare(context)
        speed = context.rate(context.own_measure((self.between or ("",))[0]).value)
        for switch in context.system.switches:
            if switch.owner == context.owner:
                switch.records = [e._replace(speed=speed if e.kind == "touch" else -speed) for e in switch.records]


class DrillSteel(Declared):
    """An elastic rod between the striker and the rock. A collar in the housing stops it as it springs back."""

    length: Length = field("1 m", "From the struck face to the bit", gt=0)
    diameter: Length = field("25 mm", "Of a solid round bar with the same area", gt=0)
    modulus: Pressure = field("210 GPa", "Young's modulus", gt=0)
    density: Annotated[float, Unit("kg/m^3")] = field("7850 kg/m^3", "Of the material", gt=0)
    face_stiffness: Stiffness = field("2000 kN/mm", "Of the contact with the striker; assumed", gt=0)
    damping_ratio: Number = field(0.005, "Of each of its modes; assumed", ge=0, le=1)
    collar_stiffness: Stiffness = field("20 kN/mm", "Of the collar's buffer, which is critically damped; assumed", gt=0)
    seating_force: fields.Force = field("250 N", "Holds the steel against its collar between blows; assumed", gt=0)
    modes: int | None = field(None, "How many; by default enough for its face", ge=1, le=limits.ROD_MODES)

    def rod(self, position: float = 0.0) -> Rod:
        shared = {key: value for key, value in self if key in Rod.model_fields}
        return Rod(**shared, position=position, gauges={"mid": self.length / 2})

    def fitted_to(self, drill: Mechanism, striker: str, face: float, depth: float = 0.0) -> Mechanism:
        """The drill with this steel in front of its contact `rock`, whose law is kept.

        `striker` is a mass or a slider, which meets the steel at the position `face`. There the steel is seated
        between its collar and the rock. It starts `depth` further on.
        """
        rod, rock = self.rod(face + depth), cast(Contact, drill.elements["rock"])
        squeezed = self.seating_force / self.collar_stiffness
        sunk = -squeezed if rock.feed else self.seating_force / (rock.stiffness or math.inf)
        critical = 2 * math.sqrt(self.collar_stiffness * rod.whole_mass)
        elements: dict[str, Any] = {
            STRUCK: _Shank(between=(striker, "steel.back"), stiffness=self.face_stiffness),
            "collar": Contact(
                between=("ground", "steel.back"),
                gap=-face - squeezed,
                stiffness=self.collar_stiffness,
                damping=critical,
            ),
            "rock": rock.replace(between=("steel.front", "ground"), gap=face - sunk, normal=None),
        }
        if rock.feed:  # the housing follows the bit. Seen from the housing, that draws the steel back after each blow
            after: Any = "=steel.velocity < 0.05 m/s"
            elements["feed"] = Force(between=("ground", "steel.back"), value=-self.seating_force, active=after)
        return drill.replace(
            parts=drill.parts | {"steel": rod},
            elements=drill.elements | elements,
            signals=drill.signals | {"rock_power": "=rock.force * steel.front.velocity"},
        )

    def blow_time(self, striker_mass: float, rock_stiffness: float) -> float:
        """The striker's touches within this time are one blow: a swing of both on the rock and the steel's own give."""
        rod = self.rod()
        give = 1 / rock_stiffness + rod.transit_time / rod.impedance("back")
        return math.tau * math.sqrt((striker_mass + rod.whole_mass) * give)

    def metrics(self, result: Result, blows: Blows, striker_mass: float) -> dict[str, Metric]:
        """The rock's energy is the net work on it for each blow, over the window's whole turns if it has any."""
        starts, ends = result.cycles["start"], result.cycles["end"]
        whole = starts[starts >= result.window[0] / NUDGE]
        start, end = (whole[0], ends[-1]) if len(whole) else result.window
        speeds = blows.speeds[bisect_left(blows.times, start) : bisect_left(blows.times, end)]
        work, struck = turn_mean(result, "rock_power") * (end - start), striker_mass * sum(v * v for v in speeds) / 2
        return {
            "rock_energy": Metric(work / len(speeds) if speeds else 0.0, "J"),
            "transfer_efficiency": Metric(work / struck if speeds else math.nan),
            "peak_steel_stress": Metric(max(greatest_stresses("steel", self.rod(), result)), "Pa"),
        }


def per_cycle(steel: DrillSteel | None) -> tuple[str, ...]:
    """The signals that a drill keeps for each turn."""
    return (*_PER_CYCLE, "rock_power") if steel else _PER_CYCLE


def damping_advice(rock_damping: float, default: float) -> list[str]:
    """For a drill with a steel, whose rock's damping has this `default`."""
    if not math.isclose(rock_damping, default):
        return []
    return [
        "The default rock_damping was fitted or chosen for a drill with no steel, and does not carry over to one with "
        "a steel. It soaks up the steel's ringing, and so overstates the energy that reaches the rock. Fit it again "
        "to your own test."
    ]
