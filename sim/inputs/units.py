"""Units made of products, quotients and powers of names, and the factor from one unit to another."""

from __future__ import annotations

import functools
import math
import re
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from sim.errors import InputError
from sim.inputs import unit_names
from sim.inputs.limits import QUANTITY_LENGTH
from sim.inputs.numerals import plain_text

TURN = Fraction(math.tau)
_GREATEST_POWER = 12
_PHRASES = (
    (re.compile(r"\b[кл]\. ?с\b\.?"), "PS"),
    (re.compile(r"\bper\b", re.I), "/"),
    (re.compile(r" x "), " * "),
    (re.compile(r"\b(pound|kilogram|ounce)s?[- ]force\b", re.I), r"\1_force"),
    (re.compile(r"\b(?:square|sq\.?) ([^\W\d]+)|\b([^\W\d]+) squared\b", re.I), r"\1\2^2"),
    (re.compile(r"\b(?:cubic|cu\.?) ([^\W\d]+)|\b([^\W\d]+) cubed\b", re.I), r"\1\2^3"),
    (re.compile(r"(?<=[^\W\d])\.(?= ?/|$)"), ""),  # the full stop of an abbreviation
)
_TOKEN = re.compile(
    r"""\ ?(?: (?P<name>[^\W\d]+|[%°"]|1(?=\ ?/)|\(|\))
               (?:(?:\ ?(?:\^|\*\*)\ ?|(?=-?[0-9]))
                  (?P<bracket>\()?(?P<power>[-+]?[0-9]+(?:[.,][0-9]+)?)(?(bracket)\)))?
             | (?P<operator>[-*./]) )""",
    re.VERBOSE,
)
_LATIN_LOOKALIKES = str.maketrans("acopxBHM", "асорхВНМ")


class Scale(NamedTuple):
    """A unit's exact size in the bases, and the power of each of `unit_names.BASES`."""

    size: Fraction = Fraction(1)
    powers: tuple[float, ...] = (0,) * len(unit_names.BASES)

    def times(self, other: Scale, power: float = 1) -> Scale:
        size = other.size ** int(power) if power == int(power) else Fraction(float(other.size) ** power)
        powers = tuple(mine + power * theirs for mine, theirs in zip(self.powers, other.powers, strict=True))
        return Scale(self.size * size, powers)

    def power_of(self, base: str) -> float:
        return self.powers[unit_names.BASES.index(base)]

    @property
    def in_si(self) -> Fraction:
        return self.times(Scale(TURN), self.power_of("rev")).size

    @property
    def dimension(self) -> tuple[float, ...]:
        """The powers of length, mass, time and angle; then those of current and temperature, if it has any."""
        length, mass, time, radians, turns, hertz, *others = self.powers
        powers = (length, mass, time - hertz, radians + turns, *(others if any(others) else ()))
        return tuple(round(power, 9) for power in powers)


_ANGULAR_SPEED = (0, 0, -1, 1)
_FREQUENCY = (0, 0, -1, 0)


@functools.lru_cache(maxsize=1024)
def factor(written: str, unit: str) -> Fraction | None:
    """What a number in the `written` unit is multiplied by to be in `unit`; None if the two do not agree."""
    wanted = read_unit(unit)
    for given in (read_unit(written), read_unit(written, second_meanings=True)):
        if given.dimension == wanted.dimension:
            return given.in_si / wanted.in_si
        if (given.dimension, wanted.dimension) == (_FREQUENCY, _ANGULAR_SPEED):
            if given.size >= 1 and not given.power_of("Hz"):
                raise InputError(f"{written} may mean radians or turns a second: write rad/s, Hz or rpm")
            return given.in_si * TURN / wanted.in_si
        counts_turns = given.power_of("rev") == 1 and not re.search("deg|°|град", written, re.IGNORECASE)
        if (given.dimension, wanted.dimension) == (_ANGULAR_SPEED, _FREQUENCY) and counts_turns:
            return given.size / wanted.in_si
    return None


@functools.lru_cache(maxsize=1024)
def read_unit(written: str, second_meanings: bool = False) -> Scale:
    """Read a unit from left to right. A space, a dot, a star or a hyphen multiplies."""
    if len(written) > QUANTITY_LENGTH:
        raise InputError(f"a unit may have at most {QUANTITY_LENGTH} characters")
    unreadable = InputError(f'"{written}" is not a unit: write one such as mm, N*m or m/s^2, with no sums')
    scale, sign, pending = Scale(), 1, False
    outer: list[tuple[Scale, int]] = []
    for token, power in _tokens(written, unreadable):
        if token in "-*./":
            if pending or (token != "/" and scale == Scale()):
                raise unreadable
            sign, pending = -1 if token == "/" else 1, True
            continue
        if token == "(" and power == 1:
            outer.append((scale, sign))
            scale = Scale()
        elif token == ")" and outer and not pending:
            before, sign = outer.pop()
            scale = before.times(scale, sign * power)
        elif token in "()":
            raise unreadable
        else:
            scale = scale.times(_named(token, power, second_meanings), sign)
        if max(map(abs, scale.powers)) > _GREATEST_POWER or not _is_moderate(scale.size):
            raise unreadable
        sign, pending = 1, False
    if outer or pending:
        raise unreadable
    return scale


def _is_moderate(size: Fraction) -> bool:
    """Whether a further power stays within a float's range and takes no time."""
    return 1e-24 <= size <= 1e24 and size.numerator.bit_length() < 4096


def _tokens(written: str, unreadable: InputError) -> Iterator[tuple[str, float]]:
    text = plain_text(written)
    for phrase, meaning in _PHRASES:
        text = phrase.sub(meaning, text)
    cyrillic = re.search("[а-яА-Я]", text) is not None
    position = 0
    while position < len(text):
        found = _TOKEN.match(text, position)
        if found is None:
            raise unreadable
        position = found.end()
        power = float((found["power"] or "1").replace(",", "."))
        if not 0 < abs(power) <= _GREATEST_POWER:
            raise unreadable
        token = found["name"] or found["operator"]
        if cyrillic and token.translate(_LATIN_LOOKALIKES) in unit_names.DEFINITIONS:
            token = token.translate(_LATIN_LOOKALIKES)
        yield token, power


def _named(name: str, power: float, second_meanings: bool) -> Scale:
    name = unit_names.usual_spelling(name)
    if second_meanings:
        name = unit_names.SECOND_MEANINGS.get(name, name)
    *leading, last = unit_names.RUN_TOGETHER.get(name, name).split()
    scale = _single(last)
    if not _is_moderate(scale.size):
        raise InputError(f'"{name}" is far too large or too small a unit for a machine')
    return (read_unit(" ".join(leading)) if leading else Scale()).times(scale, power)


@functools.lru_cache(maxsize=1024)
def _single(name: str) -> Scale:
    if name == "1":
        return Scale()
    if name in unit_names.BASES:
        return Scale(powers=tuple(int(base == name) for base in unit_names.BASES))
    if name in unit_names.DEFINITIONS:
        size, unit = unit_names.DEFINITIONS[name]
        return Scale(Fraction(size)).times(read_unit(unit))
    rare_size, powers = unit_names.rare_unit(name)
    return Scale(Fraction(rare_size), tuple(powers.get(base, 0) for base in unit_names.BASES))
