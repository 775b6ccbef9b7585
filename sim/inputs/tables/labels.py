"""Units as instruments label their channels: in capitals, in volts, or with a sensor's calibration."""

from __future__ import annotations

import functools
import itertools
import math
import re

from sim.errors import InputError
from sim.inputs.numerals import plain_text, split_number
from sim.inputs.unit_names import other_cases
from sim.inputs.units import factor, read_unit

VOLTS = {"v": 1.0, "volt": 1.0, "volts": 1.0, "mv": 1e-3, "uv": 1e-6, "µv": 1e-6, "μv": 1e-6, "в": 1.0, "мв": 1e-3}
"""By name in small letters. A voltage is no mechanical unit: it needs a calibration."""

_NEVER_MEGA = ("m", "mm", "ms", "м", "мм", "мс")
_MOST_SPELLINGS = 64


def label_factor(label: str, unit: str) -> float | None:
    """As `factor`, but capitals may be wrong where only one spelling measures what `unit` does: S, MM, NM."""
    try:
        if (ratio := factor(label, unit)) is not None:
            return float(ratio)
    except InputError:
        if len(ratios := _respelt_factors(label, unit)) != 1:
            raise
    else:
        ratios = _respelt_factors(label, unit)
    return ratios.pop() if len(ratios) == 1 else None


def ratio_of(label: str, other: str) -> float | None:
    """What a number under `label` is multiplied by to stand under `other`; None if they do not agree."""
    if label == other:
        return 1.0
    if label.lower() in VOLTS and other.lower() in VOLTS:
        return VOLTS[label.lower()] / VOLTS[other.lower()]
    for spelling in _spellings(other):
        try:
            if (ratio := label_factor(label, spelling)) is not None:
                return ratio
        except InputError:
            continue
    return None


@functools.lru_cache(maxsize=1024)
def dimension_of(label: str) -> tuple[float, ...] | None:
    """The powers of length, mass, time and angle; None for what is not a mechanical unit."""
    for spelling in _spellings(label):
        try:
            unit = read_unit(spelling)
            return None if unit.power_of("A") or unit.power_of("K") else unit.dimension
        except InputError:
            continue
    return None


def is_unit(label: str) -> bool:
    return label.lower() in VOLTS or dimension_of(label) is not None


def calibration(given: str, own: str | None) -> tuple[float, str]:
    """The scale and the unit that "mm", "2.5 mm", "2.5 mm/V" or "10 mV/N" gives a column whose unit is `own`."""
    text = plain_text(given)
    number, unit = split_number(text) or ("1", text)
    if unit.startswith("/") and float(number) == 1 and unit[1:].strip().lower() not in VOLTS:
        return 1.0, given  # such as 1/min
    scale = float(number)
    if scale == 0 or not math.isfinite(scale):
        raise InputError(f'"{given}" cannot scale a column; write a unit, or a calibration such as "2.5 mm/V"')
    measured, _, per = (part.strip() for part in unit.rpartition("/"))
    if per.lower() in VOLTS and "/" in unit:
        return scale * _in_volts(own, per), "" if measured == "1" else measured
    output, _, per = (part.strip() for part in unit.partition("/"))
    if output.lower() in VOLTS and per:
        return _in_volts(own, output) / scale, per
    return scale, unit


def _in_volts(own: str | None, volts: str) -> float:
    """A column without a unit is taken to be in the volts that its calibration names."""
    if (ratio := ratio_of(own or volts, volts)) is None:
        raise InputError(f"is in {own}, so a calibration in {volts} does not suit it")
    return ratio


def _respelt_factors(label: str, unit: str) -> set[float]:
    ratios = set()
    for spelling in _spellings(label)[1:]:
        try:
            ratios.add(factor(spelling, unit))
        except InputError:
            continue
    return {float(ratio) for ratio in ratios if ratio is not None}


def _spellings(label: str) -> list[str]:
    """The label itself, and then with other capitals."""
    parts = re.split(r"([^\W\d]+)", label)
    choices = [[part, *(other for other in other_cases(part) if _keeps_prefix(part, other))] for part in parts]
    return ["".join(each) for each in itertools.islice(itertools.product(*choices), _MOST_SPELLINGS)]


def _keeps_prefix(name: str, other: str) -> bool:
    """Milli and mega are never taken for each other, unless only one of them is ever met."""
    return name[0] == other[0] or other[0] not in "mMмМ" or other in _NEVER_MEGA or name == "mpa"
