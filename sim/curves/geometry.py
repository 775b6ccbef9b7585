"""The shape of a disc cam for a roller follower: pitch curve, profile, pressure angle and undercut.

Points are complex numbers x + iy, with the cam's axis at 0. A sliding follower moves along +y on the line
x = offset. A swinging one is pivoted at x = centre_distance, with its roller above the x axis.

With the roller's centre at P and the cam turned through t in the sense s (+1 is counter-clockwise), the pitch
curve in the cam's own frame is P exp(-ist). Turned back to the fixed frame, its first and second derivatives
are P' - isP and P'' - 2isP' - P.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import acos, ceil, pi, radians, sqrt, tau
from typing import Literal, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from pydantic import model_validator

from sim.curves.curve import Array, Curve
from sim.display import show
from sim.errors import InputError
from sim.inputs.fields import Declared, Length, field

Points = NDArray[np.complex128]

_STEP = radians(0.1)  # between outline points: a chord then strays 0.04 um from a circle of 100 mm radius
_DROP_POINTS = 50
_USUAL_PRESSURE_ANGLE = {False: radians(30), True: radians(45)}  # handbook limits, sliding and swinging


class Follower(Declared):
    """A roller follower. It slides, or swings if it has an arm."""

    prime_radius: Length = field(help="From the cam's axis to the roller's centre, at the lowest lift", gt=0)
    roller_radius: Length = field(help="Radius of the roller; 0 is a knife edge", ge=0)
    offset: Length = field(0, "Sliding: x of the follower's line, which points along +y")
    arm_length: Length | None = field(None, "Swinging: from the pivot to the roller's centre", gt=0)
    centre_distance: Length | None = field(None, "Swinging: from the cam's axis along +x to the pivot", gt=0)
    rotation: Literal["counter-clockwise", "clockwise"] = field(
        "counter-clockwise", "The way the cam turns as its angle grows"
    )

    @model_validator(mode="after")
    def _can_be_built(self) -> Self:
        prime = show(self.prime_radius, "m")
        for key in ("roller_radius", "offset"):
            if abs(getattr(self, key)) >= self.prime_radius:
                raise InputError(f"must be smaller than the prime radius, {prime}", key)
        arm, distance = self.arm_length, self.centre_distance
        if arm is None and distance is None:
            return self
        if arm is None or distance is None:
            missing = "arm_length" if arm is None else "centre_distance"
            raise InputError("a swinging follower needs both arm_length and centre_distance", missing)
        if self.offset:
            raise InputError("a swinging follower has no offset; leave it out", "offset")
        if not abs(arm - distance) < self.prime_radius < arm + distance:
            reach = f"{show(abs(arm - distance), 'm')} and {show(arm + distance, 'm')}"
            raise InputError(f"the arm cannot reach {prime}; it must lie between {reach}", "prime_radius")
        return self

    @property
    def swings(self) -> bool:
        """Whether the lift is an angle."""
        return self.arm_length is not None

    @property
    def sense(self) -> int:
        """+1 for a cam that turns counter-clockwise, -1 for the other."""
        return 1 if self.rotation == "counter-clockwise" else -1

    @property
    def lowest(self) -> float:
        """On the prime circle: the roller's y, or the angle of the arm from the line of centres."""
        arm, distance = self.arm_length, self.centre_distance
        if arm is None or distance is None:
            return sqrt(self.prime_radius**2 - self.offset**2)
        return acos((arm**2 + distance**2 - self.prime_radius**2) / (2 * arm * distance))

    def path(self, lift: Array) -> tuple[Points, Points, Points]:
        """The roller's centre at a lift above the prime circle, and its two derivatives by the lift."""
        if self.arm_length is None or self.centre_distance is None:
            level = np.zeros(np.shape(lift), dtype=complex)
            return level + self.offset + 1j * (self.lowest + lift), level + 1j, level
        arm = self.arm_length * np.exp(-1j * (self.lowest + lift))
        return self.centre_distance - arm, 1j * arm, arm


class Outline(NamedTuple):
    """Points once round the cam, in its own frame; that is the fixed frame at cam angle 0."""

    angle: Array
    lift: Array
    pitch: Points  # the roller's centre
    profile: Points  # where the roller touches
    pressure_angle: Array


@dataclass(frozen=True)
class CamShape:
    """The disc that moves `follower` along `curve`."""

    curve: Curve
    follower: Follower

    def __post_init__(self) -> None:
        if self.curve.gain:
            raise InputError("a disc cam cannot advance its follower turn after turn; leave this out", "follower")
        if self.follower.swings:
            excess = self.follower.lowest + self.curve.peak(lambda s, _, __: self.lift(s))[1] - pi
            if excess >= 0:
                raise InputError(
                    f"the arm would swing {show(excess, 'rad')} past the line of centres; "
                    "use a smaller lift or prime radius",
                    "follower",
                )

    @cached_property
    def base(self) -> float:
        """The curve's lowest value."""
        return -self.curve.peak(lambda s, _, __: -s)[1]

    def lift(self, position: Array) -> Array:
        """How far a value of the curve lies above its lowest, which is on the prime circle."""
        return position - self.base

    def _tangent(self, position: Array, slope: Array) -> Points:
        centre, along, _ = self.follower.path(self.lift(position))
        return along * slope - 1j * self.follower.sense * centre

    def pressure_angle(self, position: Array, slope: Array) -> Array:
        """Between the contact normal and the way the roller moves, from the curve's value and slope."""
        ratio = self._tangent(position, slope) / self.follower.path(self.lift(position))[1]
        return np.arctan2(abs(ratio.real), abs(ratio.imag))

    def curvature(self, position: Array, slope: Array, bend: Array) -> Array:
        """Of the pitch curve, positive where it is convex."""
        centre, along, turning = self.follower.path(self.lift(position))
        sense, first = self.follower.sense, self._tangent(position, slope)
        second = turning * slope**2 + along * (bend - 2j * sense * slope) - centre
        return -sense * (first.conjugate() * second).imag / abs(first) ** 3

    @cached_property
    def steepest(self) -> tuple[float, float]:
        """The cam angle at which the pressure angle is greatest, and that pressure angle."""
        return self.curve.peak(lambda position, slope, _: self.pressure_angle(position, slope))

    @cached_property
    def sharpest(self) -> tuple[float, float]:
        """The cam angle of the pitch curve's least convex radius, and that radius; 0 at a corner."""
        corners = np.flatnonzero((self.curve.jumps(1) < 0) & (self.curve.jumps() == 0))
        if len(corners):
            return float(self.curve.breaks[corners[0] + 1] % tau), 0.0
        angle, curvature = self.curve.peak(self.curvature)
        return angle, 1 / curvature

    def metrics(self) -> dict[str, tuple[float, str]]:
        """The figures that size a cam, each with its unit. The edge of a drop is left out of both."""
        return {
            "peak_pressure_angle": (self.steepest[1], "rad"),
            "least_convex_radius": (self.sharpest[1], "m"),
        }

    def warnings(self) -> list[str]:
        """What would keep this cam from working as drawn."""
        found = []
        roller, usual = self.follower.roller_radius, _USUAL_PRESSURE_ANGLE[self.follower.swings]
        angle, radius = self.sharpest
        if radius < roller:
            remedy = "Use a smaller roller, a larger prime radius or a longer span"
            found.append(
                f"The cam is undercut at {show(angle, 'rad')}: the least convex radius of its pitch curve, "
                f"{show(radius, 'm')}, is below the roller's {show(roller, 'm')}. "
                f"{remedy if radius else 'The speed jumps there, so the roller will round off the corner'}."
            )
        angle, steepest = self.steepest
        if steepest > usual:
            found.append(
                f"The pressure angle reaches {show(steepest, 'rad')} at {show(angle, 'rad')}, above the "
                f"usual limit of {show(usual, 'rad')}. The follower may jam if the cam is driving it there."
            )
        if roller and self.curve.jumps().any():
            found.append("A roller rolls over the edge of a drop; the run lets it fall at once, as a knife edge does.")
        return found

    def outline(self) -> Outline:
        """The cam as a cutter of the roller's size leaves it: without the points that an undercut removes."""
        angle, position, slope, heading = (np.concatenate(column) for column in zip(*self._stretches(), strict=True))
        spin = np.exp(-1j * self.follower.sense * angle)
        pitch = self.follower.path(self.lift(position))[0] * spin
        inward = -1j * self.follower.sense * heading / abs(heading) * spin
        profile = pitch + self.follower.roller_radius * inward
        clearance = np.concatenate([abs(some[:, None] - pitch).min(axis=1) for some in np.array_split(profile, 64)])
        kept = clearance >= self.follower.roller_radius * (1 - 1e-9)
        kept &= abs(profile - np.roll(profile, 1)) > 1e-12 * self.follower.prime_radius
        whole = Outline(angle, self.lift(position), pitch, profile, self.pressure_angle(position, slope))
        return Outline._make(column[kept] for column in whole)

    def _stretches(self) -> list[tuple[Array, Array, Array, Points]]:
        """Cam angle, position, slope and the pitch curve's heading, for each piece and each corner."""
        stretches = []
        curve = self.curve
        for index, (step, kink) in enumerate(zip(curve.jumps(), curve.jumps(1), strict=True)):
            start, end = curve.breaks[index : index + 2]
            u = np.linspace(0.0, end - start, ceil((end - start) / _STEP - 1e-6) + 1)
            position, slope = curve.on_piece(index, u), curve.on_piece(index, u, 1)
            heading = self._tangent(position, slope)
            stretches.append((start + u[:-1], position[:-1], slope[:-1], heading[:-1]))
            if step or kink:
                onward = self._tangent(position[-1] + step, slope[-1] + kink)
                places, headings = self._corner(position[-1], step, heading[-1], complex(onward))
                stretches.append((np.full(len(places), end), places, np.full(len(places), slope[-1]), headings))
        return stretches

    def _corner(self, position: float, step: float, arriving: complex, leaving: complex) -> tuple[Array, Points]:
        """Positions and headings at one cam angle: the roller pivots, falls by any step, pivots again."""
        if not step:
            headings = _fan(arriving, leaving)
            return np.full(len(headings), position), headings
        fall = position + np.linspace(0.0, step, _DROP_POINTS)
        wall = self.follower.path(self.lift(fall))[1] * np.sign(step)
        before, after = _fan(arriving, wall[0]), _fan(wall[-1], leaving)
        places = np.concatenate([np.full(len(before), position), fall, np.full(len(after), fall[-1])])
        return places, np.concatenate([before, wall, after])


def _fan(start: complex, end: complex) -> Points:
    """Headings a degree apart, from one up to the other."""
    turn = float(np.angle(end / start))
    return start * np.exp(1j * np.linspace(0.0, turn, ceil(abs(turn) / radians(1)), endpoint=False))
