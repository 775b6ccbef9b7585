"""The tables `[switches.NAME]` and `[states.NAME]`."""

from __future__ import annotations

from sim.inputs.fields import AnyQuantity, Declared, Expression, field


class Latch(Declared):
    """1 from when `on` holds until `off` does, and else 0. Where both hold, it is off."""

    on: Expression = field(help="The condition that sets it")
    off: Expression | None = field(None, "The condition that clears it; without one, it stays on")
    start: bool = field(False, "Whether it is on at the start")


class State(Declared):
    """A quantity that is given by its rate, such as a motor's current or a controller's integral."""

    start: AnyQuantity = field("0", "Its value at the start. With a bare 0, its unit follows from the rate")
    rate: Expression = field(help="Its derivative in time, as a formula of time and state")
