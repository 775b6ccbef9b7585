"""The text of SolidWorks' Mass Properties window, or of Fusion's Properties, as it is pasted. The plane is XY."""

from __future__ import annotations

import re
from functools import lru_cache

from sim.errors import InputError
from sim.inputs.quantities import to_si
from sim.outlines.mass import MassProperties

_LONGEST = 20_000  # characters
_DIGITS = 3  # with fewer, rounding may cost more than 0.5%
_NUMBER = r"[-+−]?\d+(?:\.\d*)?(?:E[-+]?\d+)?"
_IN_BRACKETS = r" ?\( ?(?P<unit>[^()\n]+?) ?\)"
_CENTRE = "Cent(?:er|re) of mass"

_MASS = [rf"^Mass(?: \([^()\n]*\))? (?:= )?(?P<number>{_NUMBER}) (?P<unit>.+)$"]
_X, _Y = (
    [
        rf"^{_CENTRE}(?: \([^()\n]*\))?:{_IN_BRACKETS}\n(?:X = \S+\n)?{axis} = (?P<number>{_NUMBER})",
        rf"^{_CENTRE} {before}(?P<number>{_NUMBER}) (?P<unit>\w+)[,;]",
    ]
    for axis, before in (("X", ""), ("Y", r"\S+ \w+[,;] "))
)
_INERTIA = [
    rf"^Moments of inertia(?: \([^()\n]*\))?:{_IN_BRACKETS}\n(?:.*\n){{0,4}}?.*\bLzz = (?P<number>{_NUMBER})",
    rf"^Moment of inertia at {_CENTRE}{_IN_BRACKETS}\n(?:I[xyz]{{2}} .*\n){{0,8}}?Izz (?:= )?(?P<number>{_NUMBER})",
]


@lru_cache(maxsize=64)
def read_mass_properties(text: str) -> MassProperties:
    if len(text) > _LONGEST:
        raise InputError(f"is longer than {_LONGEST:,} characters; paste the properties of one part")
    text = "\n".join(" ".join(line.split()) for line in text.splitlines() if line.strip())
    mass_line = re.search(r"^Mass (?!properties).*", text, re.M | re.I)
    if mass_line and re.search(r"\d,\d+(?![\d.,])", mass_line[0]):
        text = re.sub(r"(?<=\d),(?=\d)", ".", text)
    elif re.search(r"(?:= |^Izz )\S*\d,\d", text, re.M):
        raise InputError("has commas within its numbers; write them with decimal points, and without thousands")
    doubts: list[str] = []
    mass = _positive(text, _MASS, "kg", "the mass", doubts)
    x, y = (_find(text, patterns, "m", "the centre of mass")[0] for patterns in (_X, _Y))
    inertia = _positive(text, _INERTIA, "kg*m^2", "the moment of inertia about z at the centre of mass", doubts)
    return MassProperties(mass, complex(x, y), inertia, tuple(doubts))


def _positive(text: str, patterns: list[str], unit: str, what: str, doubts: list[str]) -> float:
    value, number = _find(text, patterns, unit, what)
    remedy = "Choose smaller units or more decimal places in the CAD program, and paste it again"
    if value <= 0:
        raise InputError(f"gives {what} as {number}. {remedy}")
    if len(re.sub(r"\D", "", number.upper().partition("E")[0]).lstrip("0")) < _DIGITS:
        doubts.append(f"`mass_properties` gives {what} as {number}, with few digits. {remedy}.")
    return value


def _find(text: str, patterns: list[str], unit: str, what: str) -> tuple[float, str]:
    """The value in SI, and its number as written."""
    found = [match for pattern in patterns for match in re.finditer(pattern, text, re.M | re.I)]
    if len(found) != 1:
        problem = f"gives {what} {len(found)} times" if found else f"does not give {what}"
        raise InputError(f"{problem}; paste the whole English text of SolidWorks or Fusion, for one part")
    written = re.sub(r"\b(lb|ounce)mass\b", r"\1", found[0]["unit"])
    return to_si(f"{found[0]['number']} {written}", unit), found[0]["number"]
