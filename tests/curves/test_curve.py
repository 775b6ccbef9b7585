import numpy as np
import pytest
from pytest import approx

from sim.curves.curve import Curve, Piece, polyline, spline
from sim.errors import InputError

WAVY = Piece(2.0, (1.0, -2.0, 0.5, 0.25), (0.3, -0.7, 3.0))


def wavy(u):
    return 1 - 2 * u + 0.5 * u**2 + 0.25 * u**3 + 0.3 * np.sin(3 * u) - 0.7 * np.cos(3 * u)


def test_derivatives_agree_with_differences():
    curve, x = Curve.of([WAVY], start=5.0), np.linspace(5.1, 6.9, 7)
    assert curve(x) == approx(wavy(x - 5))
    for order in range(3):
        assert curve(x, order + 1) == approx((curve(x + 1e-6, order) - curve(x - 1e-6, order)) / 2e-6, abs=1e-7)


def test_a_piece_can_be_cut_reversed_and_scaled():
    u = np.linspace(0, 1, 5)
    assert Curve.of([WAVY.between(0.5, 1.5)])(u) == approx(wavy(0.5 + u))
    assert Curve.of([WAVY.between(1.5, 0.5)])(u) == approx(wavy(1.5 - u))
    assert Curve.of([WAVY.scaled(4, -3, 7)])(u) == approx(7 - 3 * wavy(u / 4))


def test_a_peak_is_found_between_samples_and_beside_a_jump():
    assert Curve.of([Piece(3.0, (0.0,), (1.0, 0.0, 1.0))]).peak(lambda y, *_: y) == approx((np.pi / 2, 1), rel=1e-7)
    assert polyline([0, 1, 1, 2], [0, 5, 0, 1]).peak(lambda y, *_: y) == (1, 5)


def test_a_peak_is_found_in_a_piece_whose_samples_fall_below_another_s():
    top = 0.5 + 1 / 128  # midway between two of the first samples
    hill = Piece(1.0, (1 - top**2, 2 * top, -1.0))
    assert Curve.of([Piece(1.0, (1 - 1e-5,)), hill]).peak(lambda y, *_: y) == approx((1 + top, 1), abs=1e-7)


def test_a_polyline_steps_and_holds_its_ends():
    pulse = polyline([1, 1, 2, 2], [0, 10, 20, 3])
    assert pulse([-9, 0.999, 1, 1.5, 2, 99]) == approx([0, 0, 10, 15, 3, 3])
    assert polyline([0, 1], [0, 2])([-1, 0.5, 7], 1) == approx([0, 2, 0])


def test_a_periodic_polyline_repeats_and_reports_its_jumps():
    saw = polyline([1, 3], [0, 4], periodic=True)
    assert saw([-0.5, 1.5, 101.5]) == approx([1, 1, 1])
    assert (saw.jumps().tolist(), saw.jumps(1).tolist()) == ([-4], [0])


def test_a_spline_reproduces_a_cubic():
    x = np.array([0, 0.3, 1.1, 2])
    assert spline(x, x**3)(1.7) == approx(1.7**3)
    assert spline([0, 2], [0, 8], end_slopes=(0, 12))(1.7) == approx(1.7**3)


def test_a_periodic_spline_joins_itself_with_its_gain():
    x = np.linspace(0, 2 * np.pi, 60)
    curve = spline(x, x + np.sin(x), periodic=True)
    assert curve(20.0) == approx(20 + np.sin(20), abs=1e-6)
    assert not any(curve.jumps(order).any() for order in range(3))


@pytest.mark.parametrize("make", [polyline, spline])
@pytest.mark.parametrize(
    ("xs", "ys", "message"),
    [([0], [0], "two rows"), ([0, 2, 1], [0, 0, 0], "increase"), ([0, 1], [0, np.nan], "finite")],
)
def test_a_bad_table_is_refused(make, xs, ys, message):
    with pytest.raises(InputError, match=message):
        make(xs, ys)
