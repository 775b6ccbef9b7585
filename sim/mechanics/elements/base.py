"""What all elements share."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from typing import Annotated, Any, ClassVar, NamedTuple, Self

from pydantic import AfterValidator, model_validator

from sim.curves.curve import Curve
from sim.errors import InputError
from sim.inputs.fields import Declared, Expression, Number, field
from sim.mechanics.context import Declarations, ElementContext
from sim.mechanics.geometry import Measure, Units
from sim.mechanics.pairs.pair import Pair


def _has_length(direction: tuple[float, float]) -> tuple[float, float]:
    if not math.hypot(*direction):
        raise InputError("must not be [0, 0]; [1, 0] points along x")
    return direction


Direction = Annotated[tuple[Number, Number], AfterValidator(_has_length)]
Active = Expression | None


class Review(NamedTuple):
    """What an element may look at to warn about itself, after a run."""

    layout: Declarations
    units: Units
    """Of the measure that it acts on."""
    events: Callable[[str], Mapping[str, Any]]
    """Its own events of one kind, as columns."""


class Element(Declared):
    """Something that acts on parts."""

    order: ClassVar[int] = 1
    """Joints (0) are declared before the elements that act on them, and friction (2) after contacts."""

    def curves(self) -> dict[str, Curve]:
        """The element's tables and motion laws, which `declare` finds under the same names in `context.curves`."""
        return {}

    def outlines(self, layout: Declarations) -> Pair | None:
        """The outlines that it keeps apart, whose form `declare` finds in the system's `pair_forms`."""
        return None

    def declare(self, context: ElementContext) -> None:
        """State the element's equations.

        This runs once for all mechanisms of one structure, on a copy whose numbers are symbols. Only 0, 1 and
        -1 stay as they are, so a test such as `if self.damping` works, and `if self.damping > 5` does not.
        """
        raise NotImplementedError

    def warnings(self, review: Review) -> Iterable[str]:
        """What the user should know about this element. Every run asks, and puts the element's name in front."""
        return ()

    def _given(self, *keys: str) -> list[str]:
        return [key for key in keys if getattr(self, key) is not None]

    def _exactly_one(self, *keys: str) -> None:
        given = self._given(*keys)
        if len(given) != 1:
            raise InputError(f"give {'only ' if given else ''}one of {', '.join(keys)}", (given or keys[:1])[-1])


class Acting(Element):
    """An element that acts on one measure."""

    between: tuple[str, str] | None = field(
        None,
        'Two parts or "ground" (the measure is the second less the first), or two points (their distance)',
    )
    on: str | None = field(None, "A joint, in place of `between`; the measure is its angle or travel")

    @model_validator(mode="after")
    def _acts_somewhere(self) -> Self:
        self._exactly_one("between", "on")
        return self

    def _measure(self, context: ElementContext, direction: tuple[float, float] | None) -> Measure:
        if self.between:
            return context.acts_on(context.measure(self.between, direction))
        measure = context.interface(self.on or "").measure
        if measure is None or direction:
            raise InputError("must name a pin or a slider, and takes no direction; else use `between`", "on")
        return context.acts_on(measure)


class Directed(Acting):
    """An element whose measure between two points may be taken along a direction."""

    direction: Direction | None = field(
        None, "Between points: measure along this [x, y], in the first one's frame, and not their distance"
    )

    def measure(self, context: ElementContext) -> Measure:
        return self._measure(context, self.direction)


def active_field() -> Any:
    """The key `active`, of type `Active`, for an element that can be switched off."""
    return field(None, 'A condition, such as "=time > 2 s": it acts only while that holds')
