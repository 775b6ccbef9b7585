"""What an orifice sees at each of its ends."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator

from sim.errors import InputError
from sim.inputs.fields import Declared, Density, Pressure, field
from sim.mechanics.builder import EquationBuilder
from sim.symbolic.expr import Value

OUTSIDE = "outside"
AMBIENT_PRESSURE = 101325.0
AMBIENT_TEMPERATURE = 293.15


class Liquid(Declared):
    """A liquid, such as hydraulic oil."""

    bulk_modulus: Pressure = field(help="With any trapped air and the give of the walls; near 1.5 GPa for oil", gt=0)
    density: Density = field(help="About 870 kg/m^3 for oil", gt=0)
    vapour_pressure: Pressure = field(0.0, "Absolute. The run warns of cavitation below it", ge=0)


def _air_or_table(fluid: Any) -> Any:
    if isinstance(fluid, str) and fluid != "air":
        raise InputError('write "air", or a liquid such as { bulk_modulus = "1.5 GPa", density = "870 kg/m^3" }')
    return fluid


Fluid = Annotated[Literal["air"] | Liquid, BeforeValidator(_air_or_table)]


@dataclass(eq=False)
class Vessel:
    """A chamber or a supply. As it stands, this class is the outside, which nothing changes."""

    liquid: Liquid | None
    """None for air."""
    pressure: Value = AMBIENT_PRESSURE
    temperature: Value = AMBIENT_TEMPERATURE

    def offer(self, builder: EquationBuilder) -> None:
        """Let the orifices find it, by its owner's name."""
        if builder.owner == OUTSIDE:
            raise InputError("this name is taken by the air around the machine; choose another")
        builder.system.vessels[builder.owner] = self

    def admit(self, flow: Value, upstream: Vessel, area: Value) -> Value:
        """Take in the mass `flow`, which is negative where it leaves, through the open `area`.

        Returns the power that this vessel receives with it. What an orifice's two ends do not receive is its loss.
        """
        return 0.0
