import numpy as np
import pytest
from pytest import approx

from models.closed_laws import CLOSED_LAWS
from sim.curves.laws import NAMES, half_law, motion_law, peak_factors

PUBLISHED = {
    "harmonic": (1.5708, 4.9348),
    "cycloidal": (2, 6.2832),
    "constant-acceleration": (2, 4),
    "3-4-5": (1.875, 5.7735),
    "4-5-6-7": (2.1875, 7.5132),
    "modified-sine": (1.7596, 5.5280),
    "modified-trapezoid": (2, 4.8881),
    "quadratic-velocity": (3, 12),
    "cubic-velocity": (4, 24),
}


@pytest.mark.parametrize("name", NAMES)
def test_peak_factors(name):
    closed = CLOSED_LAWS[name]
    assert peak_factors(name) == approx(PUBLISHED[name], abs=5e-5)
    assert (closed.velocity_factor, closed.acceleration_factor) == approx(PUBLISHED[name], abs=5e-5)


@pytest.mark.parametrize("name", NAMES)
def test_a_law_rises_smoothly_and_matches_its_closed_form(name):
    law, closed, k = motion_law(name), CLOSED_LAWS[name], np.linspace(0, 0.499, 101)
    assert law([0, 0.5, 1]) == approx([0, 0.5, 1], abs=1e-14)
    assert not law.jumps().any() and not law.jumps(1).any()
    for times, sign in ((k, 1), (1 - k, -1)):
        assert law(times, 1) == approx(closed.velocity_factor * closed.speed(2 * k), abs=1e-12)
        assert law(times, 2) == approx(sign * 2 * closed.velocity_factor * closed.slope(2 * k), abs=1e-11)


def test_a_table_in_any_units_gives_the_law_it_was_taken_from():
    k = np.linspace(0, 1, 41)
    table = tuple(zip(30 + 90 * k, 20 * (k - np.sin(2 * np.pi * k) / (2 * np.pi)), strict=True))
    assert peak_factors(table) == approx(PUBLISHED["cycloidal"], rel=3e-3)


def test_a_lopsided_table_is_halved_at_its_greatest_speed():
    k = np.linspace(0, 1, 41)
    table = tuple(zip(k, 4 * k**3 - 3 * k**4, strict=True))  # fastest at k = 2/3, where a = 16/27 and a' = 16/9
    assert half_law(table, True)([0, 1], 1) == approx([0, 2], abs=1e-3)
    assert half_law(table, False)([0, 1], 1) == approx([16 / 11, 0], abs=1e-3)
