"""SI values shown in the units that engineers use. Every label can be typed back in."""

from __future__ import annotations

import math
import re

# For each SI unit, from small to large: the size from which a label is used, the label, and its factor.
_LADDERS: dict[str, tuple[tuple[float, str, float], ...]] = {
    "m": ((0, "um", 1e6), (1e-4, "mm", 1e3), (10, "m", 1)),
    "m^2": ((0, "mm^2", 1e6), (0.1, "m^2", 1)),
    "m^3": ((0, "cm^3", 1e6), (0.1, "m^3", 1)),
    "rad": ((0, "deg", 180 / math.pi),),
    "rad/s": ((0, "rpm", 30 / math.pi),),
    "m/s": ((0, "mm/s", 1e3), (0.05, "m/s", 1)),
    "s": ((0, "us", 1e6), (1e-3, "ms", 1e3), (0.1, "s", 1)),
    "Hz": ((0, "Hz", 1), (1e4, "kHz", 1e-3)),
    "kg": ((0, "g", 1e3), (0.1, "kg", 1)),
    "kg/s": ((0, "g/s", 1e3), (0.1, "kg/s", 1)),
    "N": ((0, "N", 1), (1e4, "kN", 1e-3), (1e7, "MN", 1e-6)),
    "N*m": ((0, "N m", 1), (1e4, "kN m", 1e-3)),
    "N/m": ((0, "N/m", 1), (1e3, "N/mm", 1e-3), (1e7, "kN/mm", 1e-6)),
    "J": ((0, "J", 1), (1e4, "kJ", 1e-3)),
    "W": ((0, "W", 1), (1e3, "kW", 1e-3), (1e7, "MW", 1e-6)),
    "Pa": ((0, "Pa", 1), (1e3, "kPa", 1e-3), (1e5, "MPa", 1e-6), (1e10, "GPa", 1e-9)),
}
_TYPESET = (("^2", "²"), ("^3", "³"), ("um", "µm"), ("us", "µs"))


def engineering(unit: str, size: float) -> tuple[str, float]:
    """The label that suits values of about this size in the SI `unit`, and the factor that gives them in it.

    Labels are ASCII, so that any console can print them.
    """
    ladder = _LADDERS.get(unit, ((0, unit.replace("*", " "), 1),))
    size = abs(size) if size and math.isfinite(size) else 1
    _, label, factor = next(step for step in reversed(ladder) if size >= step[0])
    return label, float(factor)


def show(value: float, unit: str, digits: int = 4) -> str:
    """A value with its unit, such as "29.28 mm"."""
    if math.isnan(value):
        return "undefined"
    label, factor = engineering(unit, value)
    return f"{show_number(value * factor, digits)} {label}".rstrip()


def show_number(value: float, digits: int = 4) -> str:
    """A number to so many significant digits, with a power of ten only when it is very large or small."""
    text = f"{value + 0.0:.{digits}g}"
    mantissa, _, power = text.partition("e")
    if not power:
        return text
    return f"{float(text):.0f}" if 0 < int(power) < 6 else f"{mantissa}e{int(power)}"


def titled(name: str) -> str:
    """A name from a scenario as a title: "spring-drill" is "Spring drill", and "rock.force" is "Rock force"."""
    words = re.sub(r"[_.]|(?<=[a-z])-(?=[a-z])", " ", name)
    return words[:1].upper() + words[1:]


def typeset(label: str) -> str:
    """A label as it is printed in a figure or on a page: m/s², µm."""
    for plain, printed in _TYPESET:
        if label.endswith(plain):
            return label.removesuffix(plain) + printed
    return label
