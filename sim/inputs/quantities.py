"""A quantity as typed, such as "15 mm", turned into an SI number. The text is read, never evaluated."""

from __future__ import annotations

import functools
import math
from fractions import Fraction

from sim.errors import InputError
from sim.inputs import unit_names
from sim.inputs.limits import QUANTITY_LENGTH
from sim.inputs.numerals import plain_text, split_number
from sim.inputs.units import factor, read_unit

# For messages: what an SI unit measures, and the units that people usually give it in.
_KINDS = {
    "": ("a pure number", ""),
    "m": ("a length", "mm"),
    "rad": ("an angle", "deg"),
    "s": ("a time", "s"),
    "kg": ("a mass", "kg"),
    "kg*m^2": ("a moment of inertia", "kg*m^2"),
    "m/s": ("a velocity", "m/s"),
    "rad/s": ("an angular speed", "rpm"),
    "m/s^2": ("an acceleration", "m/s^2"),
    "rad/s^2": ("an angular acceleration", "rad/s^2"),
    "Hz": ("a frequency", "Hz"),
    "N": ("a force", "N"),
    "N*m": ("a torque", "N*m"),
    "J": ("an energy", "J"),
    "W": ("a power", "kW"),
    "Pa": ("a pressure", "MPa"),
    "m^2": ("an area", "mm^2"),
    "m^3": ("a volume", "cm^3"),
    "A": ("a current", "A"),
    "V": ("a voltage", "V"),
    "K": ("a temperature", "degC"),
    "N/m": ("a stiffness", "N/mm"),
    "N*s/m": ("a damping", "N*s/m"),
    "N*m/rad": ("a torsional stiffness", "N*m/rad"),
    "N*m*s/rad": ("a torsional damping", "N*m*s/rad"),
}
# Scales of temperature that do not start at absolute zero: where each has that, and the size of its degree.
_CELSIUS, _FAHRENHEIT = (Fraction("-273.15"), Fraction(1)), (Fraction("-459.67"), Fraction(5, 9))
_DEGREES = dict.fromkeys(("°c", "°с", "degc", "c", "celsius"), _CELSIUS) | dict.fromkeys(("°f", "degf"), _FAHRENHEIT)


def to_si(text: str, unit: str) -> float:
    """The value of `text` in `unit`, which is "" for a pure number. Only zero may leave its unit out."""
    return match_unit(text, (unit,))[0]


@functools.lru_cache(maxsize=4096)
def match_unit(text: str, units: tuple[str, ...]) -> tuple[float, str | None]:
    """The value of `text` in the first of `units` that suits it, and that unit; None for a bare zero."""
    number, written = split_quantity(text, units)
    if not written and float(number) == 0:
        return float(number), None
    if units == ("K",) and (scale := _DEGREES.get(written.replace(" ", "").lower())):
        return _product(number, scale[1]) - float(scale[0] * scale[1]), "K"
    try:
        for unit in units:
            if (ratio := factor(written, unit)) is not None:
                return _product(number, ratio), unit
    except InputError as error:
        raise InputError(f'cannot read "{text}": {error.problem}') from None
    shown = plain_text(text).removesuffix(written).strip()
    if not written:
        raise InputError(f"{shown} needs a unit: write {_examples(shown, units)}")
    wanted = " or ".join(kind_of(unit) for unit in units)
    for meant in unit_names.other_cases(written):
        if any(read_unit(meant).dimension == read_unit(unit).dimension for unit in units):
            raise InputError(f'"{text}" is not {wanted}, as capitals matter: did you mean "{shown} {meant}"?')
    raise InputError(f'"{text}" is {kind_of(written)}, but {wanted} is needed, such as {_examples(shown, units)}')


def split_quantity(text: str, units: tuple[str, ...] = ()) -> tuple[str, str]:
    """The number, spelt as `float` takes it, and the unit as written. `units` are for a message's example."""
    if len(text) > QUANTITY_LENGTH:
        raise InputError(f'"{text[:20]}..." is too long: a quantity has at most {QUANTITY_LENGTH} characters')
    parts = split_number(plain_text(text))
    if parts is None:
        form = "a finite number" if units == ("",) else "a finite number and then its unit"
        example = f", such as {_examples('2.5', units)}" if units else ""
        raise InputError(f'cannot read "{text}": write {form}{example}')
    return parts


def kind_of(unit: str) -> str:
    """What a unit measures, in words: "a length"."""
    if unit in _KINDS:
        return _KINDS[unit][0]
    alike = (kind for si, (kind, _) in _KINDS.items() if read_unit(si).dimension == read_unit(unit).dimension)
    return next(alike, f"a quantity in {unit}")


def _examples(number: str, units: tuple[str, ...]) -> str:
    usual = (_KINDS[unit][1] if unit in _KINDS else unit for unit in units)
    return " or ".join(f'"{number} {unit}"' if unit else number for unit in usual)


def _product(number: str, ratio: Fraction) -> float:
    """Rounded once, so that "15 mm" is the very float that 0.015 is."""
    rough = float(number)
    if not math.isfinite(rough * float(ratio)):
        raise InputError("the number is too large")
    return rough if rough == 0 or ratio == 1 else float(Fraction(number) * ratio)
