"""The modes of a free stepped rod of one material, whose length, mass and wave speed are each 1.

In each section a mode is u = A cos θ, where the phase θ grows as the frequency times x. A step keeps the displacement
and the force, and so keeps θ in its quadrant. Mode j has θ = 0 at the back and θ = jπ at the front (Prüfer's method).

The modes that are left out would make the ends softer. Two *residual vectors* stand for them: their static
deflection under a force at each end, made orthogonal (modal truncation augmentation). These are integrated like any
other mode, so the ends have their exact static stiffness under every element.
"""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from sim.errors import InputError

Floats = NDArray[np.float64]
Numbers = tuple[float, ...]

MODAL_MASS = 0.5
"""Of every mode, which gives those of a plain rod the amplitude 1."""

_TAIL = 32  # times as many modes are summed for the residual vectors, whose mass is then right to 3e-5
_DIGITS = 12  # an entry that is 0 or 1 but for rounding must be exactly that, or like rods would differ in structure


class Modes(NamedTuple):
    """Each has an entry for every mode."""

    frequencies: Numbers
    back: Numbers
    front: Numbers
    """The displacement of that end."""
    inertias: tuple[Numbers, ...]
    """For each station, the mass times displacement of all that lies behind it."""
    masses: Numbers
    """For each station, the mass that lies behind it."""


@lru_cache(maxsize=64)
def free_modes(lengths: Numbers, areas: Numbers, count: int, stations: Numbers) -> Modes:
    """The lowest `count` elastic modes and the two residual vectors. The lengths add up to 1."""
    edges = np.cumsum([0.0, *lengths])
    densities = np.array(areas) / np.dot(lengths, areas)
    frequencies = _frequencies(np.array(lengths), densities, _TAIL * max(count, 8))
    ends, behind = _shapes(edges, densities, frequencies, (*stations, 1.0))

    deflections = ends / frequencies**2  # of each mode, under a unit force at each end
    edge_masses = np.cumsum([0.0, *densities * lengths])
    flexibility = _flexibility(np.array(lengths), densities, edge_masses) - deflections[:, :count] @ ends[:, :count].T
    left_out = deflections[:, count:]
    to_unit_mass = np.linalg.inv(np.linalg.cholesky(left_out @ left_out.T)).T
    squares, vectors = np.linalg.eigh(to_unit_mass.T @ flexibility @ to_unit_mass)
    mixes = to_unit_mass @ vectors

    *inertias, momenta = np.hstack([behind[:, :count], behind[:, count:] @ left_out.T @ mixes]) * np.sqrt(MODAL_MASS)
    if not (abs(momenta).max() < 1e-6 and squares.min() > 0):  # a free mode has none, but each step magnifies rounding
        raise InputError("these steps are too many and too great for the modes to be found; merge some", "sections")
    frequencies = np.append(frequencies[:count], np.sqrt(squares))
    ends = np.hstack([ends[:, :count], flexibility @ mixes]) * np.sqrt(MODAL_MASS)
    masses = np.interp(stations, edges, edge_masses)
    return Modes(_tidy(frequencies), _tidy(ends[0]), _tidy(ends[1]), tuple(map(_tidy, inertias)), _tidy(masses))


def _tidy(values: Floats) -> Numbers:
    return tuple((values.round(_DIGITS) + 0.0).tolist())


def _across_step(phase: Floats, ratio: float) -> tuple[Floats, Floats]:
    """The phase after a step, and the factor on the amplitude. `ratio` is the impedance before over that after."""
    cosine, sine = np.cos(phase), np.sin(phase)
    turn = np.arctan2((ratio - 1) * sine * cosine, cosine**2 + ratio * sine**2)
    return phase + turn, np.hypot(cosine, ratio * sine)


def _frequencies(lengths: Floats, densities: Floats, count: int) -> Floats:
    """By bisection: the phase at the front rises with the frequency, and a step turns it by less than π/2."""
    wanted = np.pi * np.arange(1, count + 1)
    low, width = np.maximum(wanted - (len(lengths) - 1) * np.pi / 2, 0.0), (len(lengths) - 1) * np.pi
    while width > 1e-14:
        width /= 2
        trial = low + width
        phase = trial * lengths[0]
        for length, ratio in zip(lengths[1:], densities[:-1] / densities[1:], strict=True):
            phase = _across_step(phase, ratio)[0] + trial * length
        low = np.where(phase < wanted, trial, low)
    return low


def _shapes(edges: Floats, densities: Floats, frequencies: Floats, stations: Numbers) -> tuple[Floats, Floats]:
    """The displacements of the two ends, and the inertias behind the stations, of modes with a unit mass."""
    phase, amplitude, mass = np.zeros_like(frequencies), np.ones_like(frequencies), np.zeros_like(frequencies)
    inertias = np.zeros((len(stations), len(frequencies)))
    for k, density in enumerate(densities):
        if k:
            phase, gain = _across_step(phase, densities[k - 1] / density)
            amplitude = amplitude * gain
        for row, place in enumerate(stations):
            if place >= edges[k]:
                inertias[row] = density * amplitude * np.sin(phase + frequencies * (place - edges[k])) / frequencies
        length = edges[k + 1] - edges[k]
        phase = phase + frequencies * length
        mass += density * amplitude**2 * length / 2  # kinetic and strain energy are equal, and add up to a constant
    return np.array([np.ones_like(phase), amplitude * np.cos(phase)]) / np.sqrt(mass), inertias / np.sqrt(mass)


def _flexibility(lengths: Floats, densities: Floats, edge_masses: Floats) -> Floats:
    """Of the ends, under forces at the ends that the rod's own inertia balances. Simpson's rule is exact here."""
    flexibility = np.zeros((2, 2))
    for behind, weight in ((edge_masses[:-1], 1), ((edge_masses[:-1] + edge_masses[1:]) / 2, 4), (edge_masses[1:], 1)):
        forces = np.array([1 - behind, -behind])
        flexibility += forces * (weight * lengths / (6 * densities)) @ forces.T
    return flexibility
