"""The statics of one tooth pitch, at full pressure. None of it uses the engine."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from sim.curves.curve import Array
from sim.curves.spur import SpurPair

_POINTS = 401  # on each smooth stretch of the pitch; odd, for Simpson's rule
_INSIDE = 1e-9  # the share of a pitch by which a stretch's ends are kept from the jumps beside them


@dataclass(frozen=True)
class Pitch:
    """Two equal gears while one pair of teeth seals. `s` is the contact's distance from the pitch point.

    In a motor the idler drives, and the torque is given out. In a pump the shaft drives, and it is taken in.
    """

    pair: SpurPair
    width: float
    friction: float
    pressure: float
    pumps: bool = False

    @property
    def first(self) -> float:
        """Where a pair takes over the seal: at its engagement, or at the start of the gap before that."""
        return self.pair.start - self.pair.gap

    def place(self, angle: float) -> float:
        """The contact's place when the gears have turned through `angle` since an engagement."""
        return self.first + (self.pair.gap + angle * self.pair.base_radii[0]) % self.pair.base_pitch

    def angle(self, s: Array) -> Array:
        """The turn from engagement to `s`."""
        return (s - self.pair.start) / self.pair.base_radii[0]

    def touching(self, s: Array) -> NDArray[np.bool_]:
        return np.asarray(s >= self.pair.start - 1e-3 * _INSIDE * self.pair.base_pitch)

    def _pressure_torque(self, curvature_radius: Array) -> Array:
        tip, base = self.pair.tip_radii[0], self.pair.base_radii[0]
        return self.width * self.pressure * (tip**2 - base**2 - curvature_radius**2) / 2

    def _flanks(self, s: Array) -> tuple[Array, Array]:
        """The radii of curvature on the idler, and on the shaft's gear."""
        driver, follower = self.pair.curvature_radii(s)
        return (follower, driver) if self.pumps else (driver, follower)

    def _arm(self, s: Array, curvature_radius: Array) -> Array:
        return self.pair.base_radii[0] + self.friction * np.sign(s) * self.touching(s) * curvature_radius

    def tooth_force(self, s: Array) -> Array:
        """Along the line of action. In the gap it is what the oil is assumed to pass on."""
        idler, _ = self._flanks(s)
        return self._pressure_torque(idler) / self._arm(s, idler)

    def torque(self, s: Array) -> Array:
        """At the shaft: To + Ti (rb + f Ro) / (rb + f Ri)."""
        _, own = self._flanks(s)
        return self._pressure_torque(own) + self.tooth_force(s) * self._arm(s, own)

    def ideal_torque(self, s: Array) -> Array:
        """The same without friction."""
        return self.width * self.pressure * (self.pair.tip_radii[0] ** 2 - self.pair.pitch_radii[0] ** 2 - s**2)

    def efficiency(self, s: Array) -> Array:
        return (self.torque(s) / self.ideal_torque(s)) ** (-1 if self.pumps else 1)

    def breakaway_pressure(self, s: Array, load: float) -> Array:
        """NaN where no pressure starts the motor."""
        torque = self.torque(s)
        return self.pressure * load / np.where(torque > 0, torque, np.nan)

    def contact_stress(self, s: Array, youngs_modulus: float, poisson_ratio: float) -> Array:
        """Hertz's, between two cylinders of one material."""
        curvature = sum(1 / radius for radius in self._flanks(s))
        line_load = np.maximum(self.tooth_force(s), 0.0) * self.touching(s) / self.width
        return np.sqrt(line_load * curvature * youngs_modulus / (math.tau * (1 - poisson_ratio**2)))

    def sliding_speed(self, s: Array, speed: float) -> Array:
        return 2 * speed * abs(s) * self.touching(s)

    @property
    def displacement(self) -> float:
        """The volume that passes in one turn."""
        pair = self.pair
        mean_square = pair.base_pitch**2 / 12 + (self.first + pair.base_pitch / 2) ** 2
        return math.tau * self.width * (pair.tip_radii[0] ** 2 - pair.pitch_radii[0] ** 2 - mean_square)

    @cached_property
    def _stretches(self) -> Array:
        """A row of places for each smooth stretch: the gap, the approach and the recess."""
        inside, last = _INSIDE * self.pair.base_pitch, self.first + self.pair.base_pitch
        cuts = sorted({self.first, self.pair.start, min(max(0.0, self.pair.start), last), last})
        spans = [(low, high) for low, high in pairwise(cuts) if high - low > 2 * inside]
        return np.array([np.linspace(low + inside, high - inside, _POINTS) for low, high in spans])

    @property
    def places(self) -> Array:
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
