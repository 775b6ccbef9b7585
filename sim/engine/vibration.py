"""The natural modes of connected parts: small vibrations about a balance, through their joints and closed contacts."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from sim.engine.equilibrium import Balance, Linear
from sim.results.result import Floats

_MASSLESS = 1e-14  # of the greatest inertia


class Vibration(NamedTuple):
    circular_frequency: float
    """Undamped, in rad/s. It is 0 for a motion that nothing resists."""
    damping_ratio: float
    shape: Floats
    """The amplitude of each free coordinate. The greatest is 1 rad, or the characteristic length."""


def vibrations(balance: Balance, masses: Floats) -> Iterator[Vibration]:
    """Solve K x = w^2 M x in the motions that the constraints allow. K includes the geometric stiffness."""
    now, units = balance.linearise(), balance.scales.units
    stiffness, damping = _stiffness_and_damping(balance, now)
    freedoms = balance.freedoms(now, balance.active & ~balance.constraints.pinned)

    # The singular values of sqrt(M) keep a light part apart from a massless one, which follows by static condensation.
    roots = np.sqrt(masses) * units
    _, gains, directions = np.linalg.svd(freedoms * roots[:, None], full_matrices=False)
    massive = gains > _MASSLESS * roots.max(initial=0.0)
    basis, massless = freedoms @ directions[massive].T / gains[massive], freedoms @ directions[~massive].T
    basis -= massless @ np.linalg.lstsq(massless.T @ stiffness @ massless, massless.T @ stiffness @ basis)[0]

    reduced = basis.T @ stiffness @ basis
    for shape in (basis @ np.linalg.eigh((reduced + reduced.T) / 2)[1]).T:  # each has a modal mass of 1
        square = shape @ stiffness @ shape
        noise = 1e-14 * abs(shape) @ abs(stiffness) @ abs(shape) + 1e-9 * now.greatest_force * shape @ shape
        frequency = float(np.sqrt(square)) if square > noise else 0.0
        ratio = float(shape @ damping @ shape / (2 * frequency)) if frequency else 0.0
        yield Vibration(frequency, ratio, shape / shape[np.argmax(abs(shape) > 0.999999 * abs(shape).max())] * units)


def _stiffness_and_damping(balance: Balance, now: Linear) -> tuple[Floats, Floats]:
    """A first-order state that comes to rest is in the slopes already. One that does not integrates its velocity."""
    rates = balance.equations.state_imbalances.slopes(balance.instant)
    integrated = rates.velocity * (rates.state.diagonal() >= 0)[:, None] * balance.scales.units
    return -(now.slopes.position + now.slopes.state @ integrated), -now.slopes.velocity
