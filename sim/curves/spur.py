"""Two external involute spur gears in mesh: their circles, their path of contact and their outlines.

Points are complex numbers. The driver's axis is at 0 and the follower's on +x; the driver turns
counter-clockwise. A contact's place `s` is its distance from the pitch point, negative in approach.
Each pair of values holds the driver's, then the follower's.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from math import acos, cos, pi, tan, tau

import numpy as np

from sim.curves.curve import Array
from sim.curves.geometry import Points
from sim.display import show
from sim.errors import InputError

_ROUNDING = 5e-4  # the unrelieved contact ratio may be typed as it is printed
_ROOT_CLEARANCE = 0.25  # modules


@dataclass(frozen=True)
class SpurPair:
    """Gears without backlash. A `relieved_ratio` cuts the driver's flank back, to delay contact."""

    module: float
    teeth: tuple[int, int]
    pressure_angle: float
    centre_distance: float
    tip_radii: tuple[float, float]
    relieved_ratio: float | None = None

    @cached_property
    def base_radii(self) -> Array:
        return np.array(self.teeth) * self.module * cos(self.pressure_angle) / 2

    @cached_property
    def pitch_radii(self) -> Array:
        """Of the circles that roll on each other at this centre distance."""
        return np.array(self.teeth) * self.centre_distance / sum(self.teeth)

    @cached_property
    def working_angle(self) -> float:
        return acos(self.base_radii.sum() / self.centre_distance)

    @property
    def base_pitch(self) -> float:
        return pi * self.module * cos(self.pressure_angle)

    def curvature_radii(self, s: Array | float) -> tuple[Array, Array]:
        """Of the two flanks at a contact."""
        driver, follower = self.base_radii * tan(self.working_angle)
        return driver + s, follower - s

    @cached_property
    def tip_curvature_radii(self) -> Array:
        return np.sqrt(np.square(self.tip_radii) - self.base_radii**2)

    @cached_property
    def end(self) -> float:
        """Where contact ends, at the driver's tip."""
        return float(self.tip_curvature_radii[0] - self.curvature_radii(0.0)[0])

    @cached_property
    def unrelieved_ratio(self) -> float:
        return float(self.tip_curvature_radii.sum() - sum(self.curvature_radii(0.0))) / self.base_pitch

    @property
    def contact_ratio(self) -> float:
        return min(self.relieved_ratio or self.unrelieved_ratio, self.unrelieved_ratio)

    @property
    def start(self) -> float:
        """Where contact starts."""
        return self.end - self.contact_ratio * self.base_pitch

    @property
    def engagement_radius(self) -> float:
        """The radius on the driver at which contact starts."""
        return float(abs(self.contact_point(self.start)))

    @property
    def gap(self) -> float:
        """The length of the line of action, in each pitch, over which no teeth touch."""
        return max(1 - self.contact_ratio, 0.0) * self.base_pitch

    def contact_point(self, s: Array | float) -> Points:
        return self.pitch_radii[0] + 1j * np.exp(-1j * self.working_angle) * s

    @cached_property
    def tip_thickness(self) -> float:
        """Where the gears differ, the pitch is taken as shared so that their tips are equally thick."""
        taper = _involute(self.tip_curvature_radii / self.base_radii) - _involute(tan(self.working_angle))
        spare = tau * self.pitch_radii[0] / self.teeth[0] - 2 * self.pitch_radii @ taper
        return float(spare / (self.pitch_radii / self.tip_radii).sum())

    @cached_property
    def _half_teeth(self) -> Array:
        """Half the angle that a tooth takes up on its base circle."""
        at_tip = self.tip_thickness / (2 * np.array(self.tip_radii))
        return at_tip + _involute(self.tip_curvature_radii / self.base_radii)

    def flank(self, gear: int, inner: float, outer: float) -> Points:
        """Between two radii, the working flank of the tooth that points along +x."""
        radii = np.linspace(inner, outer, 16)
        roll = np.sqrt(np.maximum((radii / self.base_radii[gear]) ** 2 - 1, 0.0))
        return radii * np.exp(1j * (self._half_teeth[gear] - _involute(roll)))

    def outline(self, gear: int) -> Points:
        """Once round a gear. Below the base circle the flanks are drawn radial."""
        root = self.centre_distance - self.tip_radii[1 - gear] - _ROOT_CLEARANCE * self.module
        flank = self.flank(gear, root, self.tip_radii[gear])
        turns = np.exp(1j * tau * np.arange(self.teeth[gear]) / self.teeth[gear])
        return np.outer(turns, np.concatenate([flank.conj(), flank[::-1]])).ravel()

    def turns(self, s: Array | float) -> tuple[Array, Array]:
        """The angles through which to turn the two outlines, for their first teeth to touch at `s`."""
        driver, follower = self.curvature_radii(s)
        behind = self.working_angle + self._half_teeth
        return driver / self.base_radii[0] - behind[0], pi + follower / self.base_radii[1] - behind[1]

    def check(self, friction: float, pumps: bool, tip_key: str) -> None:
        """Refuse gears that cannot run. `tip_key` is the caller's name for the tip radii."""
        if self.centre_distance <= self.base_radii.sum():
            least = show(self.base_radii.sum(), "m")
            raise InputError(f"must be above {least}, where the base circles touch", "centre_distance")
        self._check_tips(tip_key)
        if self.relieved_ratio and self.relieved_ratio > self.unrelieved_ratio + _ROUNDING:
            raise InputError(
                f"is above the unrelieved gears' {self.unrelieved_ratio:.3f}, and relief only lowers it; "
                "leave it out for no relief",
                "contact_ratio",
            )
        if pumps and self.gap:
            raise InputError(
                f"a pump needs a contact ratio of at least 1, and this is {self.contact_ratio:.3f}: where no "
                "teeth touch, the oil drives the idler backwards, and the gears can jam. "
                + ("Leave the relief out" if self.unrelieved_ratio >= 1 else "Use longer teeth"),
                "contact_ratio" if self.unrelieved_ratio >= 1 else tip_key,
            )
        wedging = float((self.base_radii / self.tip_curvature_radii).min())
        if friction >= wedging:
            raise InputError(f"would wedge these teeth; it must be below {wedging:.3f}", "friction")

    def _check_tips(self, key: str) -> None:
        reach = sum(self.curvature_radii(0.0))
        for tip, pitch, base in zip(self.tip_radii, self.pitch_radii, self.base_radii, strict=True):
            if tip <= pitch:
                raise InputError(f"must be above the working pitch radius, {show(pitch, 'm')}", key)
            if tip >= (most := float(np.hypot(base, reach))):
                raise InputError(
                    "the teeth interfere: a tip reaches below the other gear's base circle, where there is "
                    f"no involute. Keep it under {show(most, 'm')}, or set the gears further apart",
                    key,
                )
        if self.tip_thickness <= 0:
            raise InputError("the teeth are pointed: their flanks meet below the tip circle. Use a smaller one", key)


def _involute(roll: Array | float) -> Array:
    """The polar angle that an involute has gained where its radius of curvature is `roll` base radii."""
    return np.asarray(roll - np.arctan(roll))
