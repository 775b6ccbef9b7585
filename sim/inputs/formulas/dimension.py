"""What a value in a formula measures, and how that passes through arithmetic.

The powers of metres, kilograms, seconds, amperes and kelvins must agree. A radian may drop out or come in. But a rate
may count radians or cycles, which differ by 2 pi, so a dimension also keeps a record of which went into it. Where
that record leaves a doubt, the formula is refused.
"""

from __future__ import annotations

import functools
import math
from typing import NamedTuple

from sim.errors import InputError
from sim.inputs.quantities import kind_of
from sim.inputs.units import read_unit

_BASES = ("m", "kg", "s", "A", "K")
_NONE, _RATE, _WORK = (0, 0, 0, 0, 0), (0, 0, -1, 0, 0), (2, 1, -2, 0, 0)
_FROM_TURNS = (_NONE, _RATE, (1, 0, -1, 0, 0), (2, 1, -3, 0, 0))  # handbooks give these as pi n times something
_NAMED = "N J W Pa N/m N*s/m N*s N*m*s N/s W/s Pa/s N*m/rad N*m*s/rad V ohm H N*m/A V*s/rad"


class Dimension(NamedTuple):
    powers: tuple[float, ...] = _NONE
    angle: float = 0
    """The power of the angles in it."""
    spin: float = 0
    """How many of those came as angular speeds."""
    hertz: float = 0
    """The power of the frequencies in it."""
    pi: float = 0
    root: float = 0
    """The power of rates such as sqrt(k / m), which are radians a second unless a number beside them says otherwise."""
    bare: bool = True
    """Whether it is made of times and pure numbers alone, so that no radian can have dropped out."""
    torque: bool = False

    @property
    def of_time_alone(self) -> bool:
        return not any(self.powers[:2] + self.powers[3:])

    @property
    def is_pure(self) -> bool:
        return not any(self.powers)


PURE = Dimension()
RATIO = Dimension(bare=False)
ANGLE = Dimension(angle=1)
PI = Dimension(pi=1)
ANY = Dimension(powers=(math.inf,) * len(_BASES))
"""Of a zero without a unit."""


@functools.lru_cache(maxsize=1024)
def dimension_of(unit: str) -> Dimension:
    scale = read_unit(unit)
    hertz, angle = scale.power_of("Hz"), scale.power_of("rad") + scale.power_of("rev")
    powers = tuple(round(scale.power_of(base) - hertz * (base == "s"), 9) for base in _BASES)
    found = Dimension(powers, angle, hertz=hertz)
    torque = powers[:2] == _WORK[:2] and not any(name in unit for name in ("J", "W", "oule", "Дж", "Вт"))
    return found._replace(spin=angle if powers == _RATE else 0, bare=found.of_time_alone, torque=torque)


@functools.lru_cache(maxsize=4096)
def product(a: Dimension, b: Dimension) -> Dimension:
    if ANY in (a, b):
        return ANY
    powers = tuple(round(x + y, 9) for x, y in zip(a.powers, b.powers, strict=True))
    torque = (a.torque and b.of_time_alone) or (b.torque and a.of_time_alone)
    return Dimension(
        powers, a.angle + b.angle, a.spin + b.spin, a.hertz + b.hertz, a.pi + b.pi, a.root + b.root,
        a.bare and b.bare, torque,
    )  # fmt: skip


@functools.lru_cache(maxsize=4096)
def raised(a: Dimension, n: float) -> Dimension:
    if a == ANY:
        return ANY
    if n != int(n):
        a = settled(a)
    powers = tuple(round(n * x, 9) for x in a.powers)
    if n != int(n) and a.powers[2] and not (a.hertz or a.bare) and a.of_time_alone and abs(a.angle * n) != 1:
        return Dimension(powers, root=-powers[2], bare=False)
    return Dimension(powers, n * a.angle, n * a.spin, n * a.hertz, n * a.pi, n * a.root, a.bare)


@functools.lru_cache(maxsize=4096)
def settled(a: Dimension) -> Dimension:
    """A finished product, in which pi or an angle has turned cycles into radians, or radians into cycles."""
    if (a.spin, a.angle, a.pi, a.hertz) == (1, 1, 1, 0) and a.powers in _FROM_TURNS:
        raise InputError(
            "an angular speed counts radians already, even if it is given in rpm, so the pi is in doubt; leave out "
            "the 2 * pi, or divide the speed by 1 rev to count its turns, or by 1 rad to keep it as it is"
        )
    if a.hertz * a.pi > 0:
        turned = math.copysign(min(abs(a.hertz), abs(a.pi)), a.pi)
        a = a._replace(hertz=a.hertz - turned, pi=a.pi - turned, angle=a.angle + turned)
    if a.hertz * (a.angle + a.root) < 0:
        raise _mixed()
    if a.hertz * a.angle > 0:
        a = a._replace(hertz=0)
    if a.powers == _RATE and not a.hertz and a.pi == -1:
        return Dimension(_RATE, hertz=1, pi=-1)
    if a.powers == _RATE and not (a.hertz or a.angle) and a.pi == 1:
        return Dimension(_RATE, angle=1)
    return a


def _mixed() -> InputError:
    return InputError(
        "this mixes a frequency, which counts cycles, with radians; write 2 * pi * f to make a frequency f an "
        "angular speed"
    )


@functools.lru_cache(maxsize=4096)
def named(a: Dimension) -> Dimension:
    """Of a value that is given a name. Only what its unit can tell is kept."""
    if a == ANY:
        return ANY
    a = settled(a)
    if a.of_time_alone and a.powers[2] <= 0:
        angle = a.angle if a.powers[2] or a.angle == 1 else 0
        spin, pi = angle * (a.powers == _RATE), a.pi * (a.is_pure and not (angle or a.spin))
        return Dimension(a.powers, angle, spin, a.hertz, pi, a.root * bool(a.powers[2]), a.bare and not a.spin)
    torque = a.angle == (0 if a.torque else 1) if a.powers == _WORK and a.angle >= 0 else a.torque
    return Dimension(a.powers, 0 if a.of_time_alone else min(a.angle, 0), bare=a.of_time_alone, torque=torque)


@functools.lru_cache(maxsize=4096)
def common(a: Dimension, b: Dimension) -> Dimension:
    """Of two values that are added, compared or chosen between."""
    if ANY in (a, b):
        return b if a == ANY else a
    if a.powers != b.powers:
        raise InputError(f"{describe(a)} does not go with {describe(b)}; give each number its unit")
    if a == b:
        return a
    a, b = named(a), named(b)
    if (a.hertz and (b.angle or b.root)) or (b.hertz and (a.angle or a.root)):
        raise _mixed()
    telling = max(a, b, key=lambda each: (bool(each.angle), bool(each.hertz), bool(each.root), each.torque))
    return telling._replace(pi=a.pi if a.pi == b.pi else 0, bare=a.bare and b.bare and not (a.pi or b.pi))


def conversion(a: Dimension, wanted: Dimension) -> float | None:
    """The factor that gives a value in the unit that is `wanted`; None if it measures something else."""
    if a == ANY:
        return 1.0
    if a.powers != wanted.powers:
        return None
    a = settled(a)
    if wanted.of_time_alone and wanted.angle == 1:
        if a.hertz == 1 and not a.pi:
            return math.tau
        if a.hertz or (a.bare and not (a.angle or a.pi or a.root)):
            raise InputError("this may count radians, degrees or turns; multiply it by 1 rad, 1 deg or 1 rev")
    if wanted.hertz == 1 and wanted.of_time_alone:
        if a.angle == 1:
            return 1 / math.tau
        if a.root:
            raise InputError(
                "this may count radians or cycles; for radians, divide it by (2 * pi), and else multiply it by 1 rev"
            )
    return 1.0


@functools.lru_cache(maxsize=1024)
def unit_of(a: Dimension) -> str:
    """The SI unit, as the results spell it."""
    if a == ANY:
        return ""
    angle = a.angle + a.root
    if a.powers == _WORK and not angle:
        return "N*m" if a.torque else "J"
    for unit in _NAMED.split():
        if dimension_of(unit)[:2] == (a.powers, angle) and not a.hertz:
            return unit
    length, mass, time, current, temperature = a.powers
    hertz = a.hertz if a.powers[2] else 0
    factors = {"kg": mass, "m": length, "rad": angle, "A": current, "K": temperature, "Hz": hertz, "s": time + hertz}
    above, below = (
        [
            name if sense * power == 1 else f"{name}^{sense * power:.10g}"
            for name, power in factors.items()
            if sense * power > 0
        ]
        for sense in (1, -1)
    )
    return "/".join(["*".join(above) or "1" * bool(below), *below])


def describe(a: Dimension) -> str:
    """In words: "a length"."""
    try:
        return kind_of(unit_of(a if a.of_time_alone else a._replace(angle=min(a.angle, 0), root=0, hertz=0)))
    except InputError:
        return "a quantity of a very high power"
