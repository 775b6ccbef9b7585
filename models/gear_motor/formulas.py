"""The statics of one tooth pitch, at full pressure."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from models.gear_motor.parameters import Gears
from sim.results.result import Floats

_POINTS = 401  # on each smooth stretch of the pitch; odd, for Simpson's rule
_INSIDE = 1e-9  # the share of a pitch by which a stretch's ends are kept from the jumps beside them


@dataclass(frozen=True)
class EqualGears:
    """The path of contact of two equal involute gears, with places measured from the pitch point.

    The `mesh` element follows `sim.curves.spur`. This is written apart from it, so that it can check a run.
    """

    teeth: int
    base_radius: float
    pitch_radius: float
    tip_radius: float
    relieved_ratio: float | None

    @property
    def base_pitch(self) -> float:
        return math.tau * self.base_radius / self.teeth

    @property
    def pitch_curvature(self) -> float:
        """N: the radius of curvature of both flanks at the pitch point."""
        return math.sqrt(self.pitch_radius**2 - self.base_radius**2)

    @property
    def end(self) -> float:
        """Where contact ends, at the driving gear's tip."""
        return math.sqrt(self.tip_radius**2 - self.base_radius**2) - self.pitch_curvature

    @property
    def unrelieved_ratio(self) -> float:
        return 2 * self.end / self.base_pitch

    @property
    def contact_ratio(self) -> float:
        return min(self.relieved_ratio or math.inf, self.unrelieved_ratio)

    @property
    def start(self) -> float:
        """Where contact starts."""
        return self.end - self.contact_ratio * self.base_pitch

    @property
    def engagement_radius(self) -> float:
        return math.hypot(self.base_radius, self.pitch_curvature + self.start)

    @property
    def gap(self) -> float:
        """The length before `start` over which no teeth touch."""
        return max(1 - self.contact_ratio, 0.0) * self.base_pitch


@dataclass(frozen=True)
class Pitch:
    """Two equal gears while one pair of teeth seals. `s` is the contact's distance from the pitch point.

    In a motor the idler drives, and the torque is given out. In a pump the shaft drives, and it is taken in.
    """

    pair: EqualGears
    width: float
    friction: float
    pressure: float
    pumps: bool = False

    @classmethod
    def of(cls, gears: Gears, contact_ratio: float | None, pumps: bool = False) -> Pitch:
        """With the relief that gives this contact ratio, or with None unrelieved."""
        base_radius = gears.teeth * gears.module * math.cos(gears.pressure_angle) / 2
        pair = EqualGears(gears.teeth, base_radius, gears.centre_distance / 2, gears.tip_radius, contact_ratio)
        return cls(pair, gears.width, gears.friction, gears.pressure, pumps)

    @property
    def first(self) -> float:
        """Where a pair takes over the seal: at its engagement, or at the start of the gap before that."""
        return self.pair.start - self.pair.gap

    def place(self, angle: float) -> float:
        """The contact's place when the gears have turned through `angle` since an engagement."""
        return self.first + (self.pair.gap + angle * self.pair.base_radius) % self.pair.base_pitch

    def angle(self, s: Floats) -> Floats:
        """The turn from engagement to `s`."""
        return (s - self.pair.start) / self.pair.base_radius

    def touching(self, s: Floats) -> NDArray[np.bool_]:
        return np.asarray(s >= self.pair.start - 1e-3 * _INSIDE * self.pair.base_pitch)

    def _pressure_torque(self, curvature_radius: Floats) -> Floats:
        tip, base = self.pair.tip_radius, self.pair.base_radius
        return self.width * self.pressure * (tip**2 - base**2 - curvature_radius**2) / 2

    def _flanks(self, s: Floats) -> tuple[Floats, Floats]:
        """The radii of curvature on the idler, and on the shaft's gear."""
        driver, follower = self.pair.pitch_curvature + s, self.pair.pitch_curvature - s
        return (follower, driver) if self.pumps else (driver, follower)

    def _arm(self, s: Floats, curvature_radius: Floats) -> Floats:
        return self.pair.base_radius + self.friction * np.sign(s) * self.touching(s) * curvature_radius

    def tooth_force(self, s: Floats) -> Floats:
        """Along the line of action. In the gap it is what the oil is assumed to pass on."""
        idler, _ = self._flanks(s)
        return self._pressure_torque(idler) / self._arm(s, idler)

    def torque(self, s: Floats) -> Floats:
        """At the shaft: To + Ti (rb + f Ro) / (rb + f Ri)."""
        _, own = self._flanks(s)
        return self._pressure_torque(own) + self.tooth_force(s) * self._arm(s, own)

    def ideal_torque(self, s: Floats) -> Floats:
        """The same without friction."""
        return self.width * self.pressure * (self.pair.tip_radius**2 - self.pair.pitch_radius**2 - s**2)

    def efficiency(self, s: Floats) -> Floats:
        return (self.torque(s) / self.ideal_torque(s)) ** (-1 if self.pumps else 1)

    def breakaway_pressure(self, s: Floats, load: float) -> Floats:
        """NaN where no pressure starts the motor."""
        torque = self.torque(s)
        return self.pressure * load / np.where(torque > 0, torque, np.nan)

    def contact_stress(self, s: Floats, youngs_modulus: float, poisson_ratio: float) -> Floats:
        """Hertz's, between two cylinders of one material."""
        curvature = sum(1 / radius for radius in self._flanks(s))
        line_load = np.maximum(self.tooth_force(s), 0.0) * self.touching(s) / self.width
        return np.sqrt(line_load * curvature * youngs_modulus / (math.tau * (1 - poisson_ratio**2)))

    def sliding_speed(self, s: Floats, speed: float) -> Floats:
        return 2 * speed * abs(s) * self.touching(s)

    @property
    def displacement(self) -> float:
        """The volume that passes in one turn."""
        pair = self.pair
        mean_square = pair.base_pitch**2 / 12 + (self.first + pair.base_pitch / 2) ** 2
        return math.tau * self.width * (pair.tip_radius**2 - pair.pitch_radius**2 - mean_square)

    @cached_property
    def _stretches(self) -> Floats:
        """A row of places for each smooth stretch: the gap, the approach and the recess."""
        inside, last = _INSIDE * self.pair.base_pitch, self.first + self.pair.base_pitch
        cuts = sorted({self.first, self.pair.start, min(max(0.0, self.pair.start), last), last})
        spans = [(low, high) for low, high in pairwise(cuts) if high - low > 2 * inside]
        return np.array([np.linspace(low + inside, high - inside, _POINTS) for low, high in spans])

    @property
    def places(self) -> Floats:
        """Through the pitch, with both sides of each jump."""
        return self._stretches.ravel()

    @cached_property
    def worst(self) -> float:
        """The place in the whole pitch at which the torque is least."""
        return float(self.places[self.torque(self.places).argmin()])

    @property
    def engagement_torque(self) -> float:
        return float(self.torque(np.array(self.pair.start)))

    @property
    def least_torque(self) -> float:
        """While teeth touch."""
        return float(self.torque(self.places[self.touching(self.places)]).min())

    @property
    def mean_torque(self) -> float:
        weights = np.array([1, *[4, 2] * (_POINTS // 2 - 1), 4, 1]) / (3 * (_POINTS - 1))
        lengths = np.ptp(self._stretches, axis=1)
        return float(lengths @ self.torque(self._stretches) @ weights / lengths.sum())

    @property
    def mean_efficiency(self) -> float:
        ideal = self.displacement * self.pressure / math.tau
        return ideal / self.mean_torque if self.pumps else self.mean_torque / ideal

    def worst_pressure(self, load: float) -> float:
        """The pressure that starts the motor from any position."""
        return float(self.breakaway_pressure(np.array(self.worst), load))

    def gain_over(self, other: Pitch) -> float:
        """By what share more load this motor starts from its worst position."""
        return other.worst_pressure(1.0) / self.worst_pressure(1.0) - 1
