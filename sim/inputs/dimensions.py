"""The annotation that gives a field its unit, and the usual ones by name."""

from __future__ import annotations

import functools
import math
import numbers
import sys
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal

from pydantic_core import core_schema

from sim.errors import InputError
from sim.inputs.formulas.dimension import ANY, PURE
from sim.inputs.formulas.solidworks import advice_for_quantity
from sim.inputs.formulas.values import Bound, Formula, Quantity, in_units, with_name
from sim.inputs.quantities import kind_of, match_unit

Side = Literal["linear", "angular", "plain"]
FROM_FILE = "from a file"
"""The validation context in which a bare number is not taken to be in SI."""


class Sided(float):
    """A value that remembers whether its unit suits a length, an angle, or neither."""

    __slots__ = ()
    side: ClassVar[Side]


class Linear(Sided):
    __slots__ = ()
    side = "linear"


class Angular(Sided):
    __slots__ = ()
    side = "angular"


class Plain(Sided):
    __slots__ = ()
    side = "plain"


_SIDED = {cls.side: cls for cls in (Linear, Angular, Plain)}


class NotAQuantityError(InputError):
    """The value is neither a number nor a text, so another branch of a union may be meant."""


def side_of(value: object) -> Side | None:
    """The side that a value was written for. A float from Python and a bare zero suit any side."""
    return value.side if isinstance(value, Sided) else None


@dataclass(frozen=True)
class Unit:
    """Makes `Annotated[float, Unit("m")]` a quantity that is held in that SI unit.

    `angular` is the unit to use instead where the element acts on an angle. With `plain`, a pure number is a
    third choice. "^n" stands for the power in the field `exponent`, which must be declared earlier.

    Any quantity may be a formula of parameters. One that `varies` with "time", or with time and "state", may be a
    formula of those too. The field then holds a `Formula`, which an element reads by `context.value`.
    """

    si: str
    angular: str | None = None
    plain: bool = False
    varies: Literal["time", "state"] | None = None

    def on(self, side: Side, exponent: float | None = None) -> str:
        """The SI unit for one side."""
        if side == "plain" and self.plain:
            return ""
        unit = self.angular if side == "angular" and self.angular is not None else self.si
        return unit.replace("^n", "" if exponent in (None, 1) else f"^{exponent!r}")

    @property
    def sides(self) -> tuple[Side, ...]:
        sides: tuple[Side, ...] = ("linear",) if self.angular is None else ("linear", "angular")
        return (*sides, "plain") if self.plain else sides

    @property
    def label(self) -> str:
        """The choice of units, for a reference page."""
        units = [self.si, self.angular, "a pure number" if self.plain else None]
        return " or ".join(unit for unit in units if unit)

    def validate(self, value: Any, info: core_schema.ValidationInfo) -> Any:
        if type(value) is float and info.context is None and math.isfinite(value):
            return value
        exponent = (info.data or {}).get("exponent") if "^n" in self.si else None
        if type(value) is Bound:
            return self._worked_out(value, exponent)
        if isinstance(value, str):
            return _read(value, self.si, self.angular, self.plain, exponent)
        if isinstance(value, bool) or not isinstance(value, numbers.Real):
            wanted = " or ".join(kind_of(self.on(side, exponent)) for side in self.sides)
            raise NotAQuantityError(f"must be {wanted}")
        if not abs(value) <= sys.float_info.max:  # type: ignore[operator]
            raise InputError("must be a finite number")
        if info.context == FROM_FILE:
            return _read(str(value), self.si, self.angular, self.plain, exponent)
        return value if isinstance(value, Sided) and len(self.sides) > 1 else float(value)

    def _worked_out(self, formula: Bound, exponent: float | None) -> float | Formula:
        units = tuple(self.on(side, exponent) for side in self.sides)
        if self.varies and not formula.tree.names <= {"pi", *formula.scope}:
            return Formula.of(formula, units, self.varies == "state")
        value, place = in_units(formula.term(), formula.tree, units)
        return value if place is None or len(units) == 1 else _SIDED[self.sides[place]](value)

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return self._in_place_of_float(handler(source))

    def _in_place_of_float(self, schema: Any) -> Any:
        """Pydantic may apply a field's limits before its unit, and they must stay around it."""
        if "schema" in schema:
            return schema | {"schema": self._in_place_of_float(schema["schema"])}
        if schema.keys() & {"gt", "ge", "lt", "le"}:
            raise TypeError("declare the limits of a quantity with field()")
        return core_schema.with_info_plain_validator_function(self.validate)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        if self.plain or not self.si:
            return {"anyOf": [{"type": "string", "pattern": "^=|[0-9]"}, {"type": "number"}]}
        return {"anyOf": [{"type": "string", "pattern": "^=|[0-9].*[^0-9., ]|^[0., ]+$"}, {"const": 0}]}


class AnyUnit:
    """Marks a quantity of whatever dimension it is given with. A bare number is a pure number, even in Python."""

    @staticmethod
    def validate(value: Any) -> Quantity:
        if isinstance(value, Bound):
            return Quantity(*with_name(value.term(), value.tree))
        if isinstance(value, str):
            try:
                return Quantity.read(value)
            except InputError as error:
                raise InputError(error.problem + advice_for_quantity(value)) from None
        if isinstance(value, bool) or not isinstance(value, numbers.Real) or not abs(value) <= sys.float_info.max:  # type: ignore[operator]
            raise InputError('must be a finite number, a quantity such as "15 mm", or a formula such as "=4 * r"')
        return value if isinstance(value, Quantity) else Quantity(float(value), PURE if value else ANY)

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(self.validate)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return {"anyOf": [{"type": "string", "pattern": "^=|[0-9]"}, {"type": "number"}]}


class AsFormula:
    """Marks a field that is kept as a `Formula`. A quantity, true or false stands for the formula that gives it."""

    @staticmethod
    def validate(value: Any) -> Formula:
        if isinstance(value, Bound):
            return Formula.of(value)
        quantity = AnyUnit.validate(float(value) if isinstance(value, bool) else value)
        return Formula(f"={float(quantity)!r} [{quantity.unit}]".removesuffix(" []"))

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> core_schema.CoreSchema:
        return core_schema.no_info_plain_validator_function(self.validate)

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        return {"anyOf": [{"type": "string", "pattern": "^=|^[-+ ]*[0-9.]"}, {"type": ["number", "boolean"]}]}


@functools.lru_cache(maxsize=4096)
def _read(text: str, si: str, angular: str | None, plain: bool, exponent: float | None) -> float:
    """Keyed by plain values, which hash quickly: every default that is written as text comes through here."""
    unit = Unit(si, angular, plain)
    units = tuple(unit.on(side, exponent) for side in unit.sides)
    try:
        value, matched = match_unit(text, units)
    except InputError as error:
        raise InputError(error.problem + advice_for_quantity(text)) from None
    if matched is None or len(units) == 1:
        return value
    return _SIDED[unit.sides[units.index(matched)]](value)


Number = Annotated[float, Unit("")]
Length = Annotated[float, Unit("m")]
Angle = Annotated[float, Unit("rad")]
Time = Annotated[float, Unit("s")]
Mass = Annotated[float, Unit("kg")]
Inertia = Annotated[float, Unit("kg*m^2")]
Velocity = Annotated[float, Unit("m/s")]
AngularSpeed = Annotated[float, Unit("rad/s")]
Acceleration = Annotated[float, Unit("m/s^2")]
Frequency = Annotated[float, Unit("Hz")]
Force = Annotated[float, Unit("N")]
Torque = Annotated[float, Unit("N*m")]
Stiffness = Annotated[float, Unit("N/m")]
Damping = Annotated[float, Unit("N*s/m")]
TorsionStiffness = Annotated[float, Unit("N*m/rad")]
TorsionDamping = Annotated[float, Unit("N*m*s/rad")]
Pressure = Annotated[float, Unit("Pa")]
Area = Annotated[float, Unit("m^2")]
Energy = Annotated[float, Unit("J")]
Power = Annotated[float, Unit("W")]
Volume = Annotated[float, Unit("m^3")]
Density = Annotated[float, Unit("kg/m^3")]
Temperature = Annotated[float, Unit("K")]

Travel = Annotated[float, Unit("m", angular="rad")]
Rate = Annotated[float, Unit("m/s", angular="rad/s")]
Load = Annotated[float, Unit("N", angular="N*m")]
Viscosity = Annotated[float, Unit("N*s/m", angular="N*m*s/rad")]
SpringRate = Annotated[float, Unit("N/m^n", angular="N*m/rad^n")]

AnyQuantity = Annotated[Quantity, AnyUnit()]
Expression = Annotated[Formula, AsFormula()]
