"""What the name of a unit means.

Loading Pint takes longer than most runs do, and it knows no Cyrillic. So the everyday names stand here, where
the tests hold them against Pint, and Pint is loaded only for a name that does not.
"""

from __future__ import annotations

import functools
from typing import Any

from sim.errors import InputError

BASES = ("m", "kg", "s", "rad", "rev", "Hz", "A", "K")
"""An angle is a dimension here. Turns and hertz are kept apart until it is known what is being measured."""

# Each row is a size, the unit that it is counted in, and the names of the result.
_ROWS = (
    ("1", "m", "meter metre м метр"),
    ("1e3", "m", "km км"),
    ("1e-2", "m", "cm centimeter centimetre см"),
    ("1e-3", "m", "mm millimeter millimetre мм"),
    ("1e-6", "m", "um μm micron мкм"),
    ("1e-9", "m", "nm"),
    ("25.4", "mm", 'in inch inches " дюйм'),
    ("12", "in", "ft foot feet"),
    ("1e-3", "m^3", "l L liter litre л"),
    ("1", "cm^3", "cc ml mL мл"),
    ("1", "kg", "kilogram кг"),
    ("1e-3", "kg", "g gram г"),
    ("1e-6", "kg", "mg мг"),
    ("1e3", "kg", "t tonne т"),
    ("0.45359237", "kg", "lb lbs lbm pound pound_mass"),
    ("1/16", "lb", "oz ounce"),
    ("1", "s", "sec second с сек"),
    ("1e-3", "s", "ms msec millisecond мс"),
    ("1e-6", "s", "us μs usec мкс"),
    ("1e-9", "s", "ns"),
    ("60", "s", "min minute хв мин"),
    ("3600", "s", "h hr hour год ч час"),
    ("1", "rad", "radian рад"),
    ("1e-3", "rad", "mrad мрад"),
    ("1", "rev", "revolution turn cycle r об"),
    ("1/360", "rev", "deg degree ° град"),
    ("1", "rev/min", "rpm"),
    ("1", "rev/s", "rps"),
    ("1", "Hz", "hertz cps Гц"),
    ("1e3", "Hz", "kHz кГц"),
    ("1e6", "Hz", "MHz МГц"),
    ("1/60", "Hz", "bpm cpm"),
    ("1", "", "blow sample frame уд"),
    ("1/100", "", "% percent"),
    ("1", "kg m/s^2", "N newton Н"),
    ("1e-3", "N", "mN мН"),
    ("10", "N", "daN даН"),
    ("1e3", "N", "kN kilonewton кН"),
    ("1e6", "N", "MN МН"),
    ("1e9", "N", "GN ГН"),
    ("9.80665", "m/s^2", "gn standard_gravity"),
    ("1", "kg gn", "kgf kilogram_force кгс кГ"),
    ("1", "lb gn", "lbf pound_force"),
    ("1", "oz gn", "ozf ounce_force"),
    ("1", "N/m^2", "Pa pascal Па"),
    ("1e3", "Pa", "kPa кПа"),
    ("1e6", "Pa", "MPa МПа"),
    ("1e9", "Pa", "GPa ГПа"),
    ("1e5", "Pa", "bar бар"),
    ("101325", "Pa", "atm атм"),
    ("1", "lbf/in^2", "psi"),
    ("1", "N m", "J joule Дж"),
    ("1e-3", "J", "mJ мДж"),
    ("1e3", "J", "kJ кДж"),
    ("1", "J/s", "W watt Вт"),
    ("1e-3", "W", "mW мВт"),
    ("1e3", "W", "kW kilowatt кВт"),
    ("1e6", "W", "MW МВт"),
    ("550", "ft lbf/s", "hp horsepower"),
    ("75", "kgf m/s", "PS metric_horsepower"),
    ("1", "A", "ampere"),
    ("1e-3", "A", "mA"),
    ("1", "W/A", "V volt"),
    ("1e-3", "V", "mV"),
    ("1", "V/A", "ohm Ω"),
    ("1", "V s/A", "H henry"),
    ("1e-3", "H", "mH"),
)
DEFINITIONS = {name: (size, unit) for size, unit, names in _ROWS for name in names.split()}

RUN_TOGETHER = {
    "Nm": "N m", "Nmm": "N mm", "Ncm": "N cm", "kNm": "kN m", "mNm": "mN m", "Ns": "N s", "kNs": "kN s",
    "Nms": "N m s", "kgm": "kg m", "kgcm": "kg cm", "kgmm": "kg mm", "gcm": "g cm", "gmm": "g mm",
    "Нм": "N m", "Нмм": "N mm", "кНм": "kN m", "Нс": "N s", "Нмс": "N m s", "кгм": "kg m",
}  # fmt: skip
"""Products written without a space. A power belongs to the last factor alone, as in kgm^2."""

SECOND_MEANINGS = {"lb": "lbf", "lbs": "lbf", "pound": "lbf", "oz": "ozf", "ounce": "ozf", "g": "gn"}
"""Tried when the first meaning has the wrong dimension."""

_AMBIGUOUS = {
    "mil": "thou for a thousandth of an inch, or mm",
    "ton": "t for 1000 kg, or kg",
    "grad": "deg, or gon for a 400th of a turn",
    "gal": "L",
    "c": "s for seconds",
}
_EXACT = (*BASES, *DEFINITIONS, *RUN_TOGETHER)
_PURE_NUMBERS = ("pi", "ppm", "permille")
_PINT_BASES = {"meter": "m", "kilogram": "kg", "second": "s", "radian": "rad"}


def is_everyday(name: str) -> bool:
    return name in _EXACT


def other_cases(name: str) -> list[str]:
    """The everyday names that differ from this one in their capitals alone."""
    return [known for known in _EXACT if known != name and known.lower() == name.lower()]


def usual_spelling(name: str) -> str:
    """The everyday name that a plural or a slip of the shift key stands for, where there is no doubt."""
    if name in _EXACT:
        return name
    for known in other_cases(name):
        if not _case_matters(known):
            return known
    singular = name.lower().removesuffix("s")
    if len(singular) > 2 and singular in _EXACT and not _case_matters(singular):
        return singular
    return name


def _case_matters(name: str) -> bool:
    """Single letters and short symbols that start with milli, mega, nano or pico, or with the newton."""
    return len(name) == 1 or (name[0] in "mMnNPмМН" and len(name) <= 3 and name not in ("min", "мин", "Pa"))


def rare_unit(name: str) -> tuple[float, dict[str, float]]:
    """The size and the powers of the bases of a unit that is not an everyday one, from Pint."""
    if remedy := _AMBIGUOUS.get(name.lower().removesuffix("s") if len(name) > 2 else name):
        raise InputError(f'"{name}" has more than one meaning: write {remedy}')
    if meant := other_cases(name):
        raise InputError(f'capitals matter in a unit: for "{name}", did you mean {" or ".join(meant)}?')
    if name.isascii() and name[0].isalpha():
        import pint

        try:
            size, powers = _registry().Quantity(1.0, _registry().get_name(name)).to_base_units().to_tuple()
        except (pint.PintError, ValueError):
            pass
        else:
            # Pint's pure numbers include constants of physics and the decibel, which is no plain factor.
            if size > 0 and (powers or name in _PURE_NUMBERS) and all(base in _PINT_BASES for base, _ in powers):
                return float(size), {_PINT_BASES[base]: power for base, power in powers}
    raise InputError(f'"{name}" is not a known mechanical unit')


@functools.cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()
