"""Tables of motors, cams and forces: dwells, repeats, smoothing and their warnings."""

from math import pi, tau

import numpy as np
import pytest
from pytest import approx

import sim
from sim import Cam, Course, Force, Mass, Mechanism, Motor, Rotor, Span
from sim.curves.spans import programme

TIMES = np.linspace(0, 1, 101)
DEGREES = np.radians(np.arange(361))


def rounded(x, y, step):
    return np.column_stack([x, np.round(y / step) * step]).tolist()


LOGGED = rounded(TIMES, 0.01 * (1 - np.cos(tau * TIMES)), 1e-4)


def moved(rows, duration=None, **keys):
    motor = Motor(between=("ground", "m"), motion=Course(over_time=rows, **keys))
    return Mechanism(parts={"m": Mass(mass=1)}, elements={"motor": motor}).run(duration=duration or rows[-1][0])


def lobe(angle, top=pi):
    """A cycloidal rise and return of 8 mm, each over 90 deg."""
    k = np.clip(1 - abs((angle - top + pi) % tau - pi) / (pi / 2), 0, 1)
    return 0.008 * (k - np.sin(tau * k) / tau)


def turned(*spans):
    elements = {"motor": Motor(between=("ground", "s"), speed=10), "cam": Cam(between=("s", "m"), spans=spans)}
    return Mechanism(parts={"s": Rotor(inertia=0), "m": Mass(mass=1)}, elements=elements).run(duration=0.7)


def test_equal_rows_are_a_dwell_and_the_move_goes_from_rest_to_rest():
    result = moved([(0, 0), (1, 0), (1.1, 0.01), (2, 0.01)])
    assert (result.signals["m.position"].min, result.signals["m.position"].max) == approx((0, 0.01), abs=1e-12)
    assert result.signals["motor.force"].peak == approx(6 * 0.01 / 0.1**2)
    assert not result.warnings and not len(result.events["time"])


@pytest.mark.parametrize(("keys", "force"), [({}, 6.0), ({"at_repeat": "moving"}, 0.0)])
def test_a_repeated_table_that_advances_rests_unless_told_otherwise(keys, force):
    result = moved([(0, 0), (0.5, 0.5), (1, 1)], 3, repeat=True, **keys)
    assert result.signals["motor.force"].max == approx(force, abs=1e-9)
    assert result.signals["m.position"].final == approx(3)


def test_a_repeated_table_that_returns_passes_through_unless_told_otherwise():
    rows = np.column_stack([TIMES, np.sin(tau * TIMES)])[::5].tolist()
    assert Course(over_time=rows, repeat=True).curve()(2.0, 1) == approx(tau, rel=1e-3)
    assert Course(over_time=rows, repeat=True, at_repeat="rest").curve()(2.0, 1) == approx(0, abs=1e-12)


@pytest.mark.parametrize("gain", [0, 0.3])
def test_a_move_may_run_through_the_repeat_from_dwell_to_dwell(gain):
    rows = [(0, 0), (1, 1), (2, 1), (3, gain - 1), (4, gain - 1), (5, gain)]
    curve = Course(over_time=rows, repeat=True, at_repeat="moving").curve()
    k = np.linspace(0, 1, 9)
    assert curve(4 + 2 * k) == approx(gain - 1 + 2 * (3 * k**2 - 2 * k**3))
    assert curve(6 + k) == approx(1 + gain)


def test_a_spline_that_leaves_the_range_of_its_rows_is_warned_of():
    result = moved([(0, 0), (1, 0.0001), (1.1, 0.01), (2, 0.0101)])
    assert f"leaves the range of its rows by {-1e3 * result.signals['m.position'].min:.1f}"[:-1] in result.warnings[0]


def test_rounding_that_governs_the_force_is_warned_of_and_the_remedy_works():
    (warning,) = moved(LOGGED).warnings
    assert 'Give `smoothing = "50 um"`' in warning
    result = moved(LOGGED, smoothing="50 um")
    assert result.signals["motor.force"].peak == approx(0.01 * tau**2, rel=0.01)
    assert not result.warnings


def test_too_little_smoothing_is_still_warned_of():
    assert "governs" in moved(LOGGED, smoothing="10 um").warnings[0]


def test_noise_is_warned_of_as_rounding_is():
    noise = np.random.default_rng(1).normal(0, 2e-5, len(TIMES)) * (TIMES > 0)
    assert "governs" in moved(np.column_stack([TIMES, 0.01 * (1 - np.cos(tau * TIMES)) + noise]).tolist()).warnings[0]


def test_noise_that_is_rounded_too_gets_a_tolerance_that_covers_both():
    noise = np.random.default_rng(2).normal(0, 7e-6, len(TIMES)) * (TIMES > 0)
    rows = rounded(TIMES, 0.01 * (1 - np.cos(tau * TIMES)) + noise, 1e-5)
    remedy = moved(rows, smoothing="5 um").warnings[0].split('"')[1]
    assert moved(rows, smoothing=remedy).signals["motor.force"].peak == approx(0.01 * tau**2, rel=0.02)


def test_a_slow_motion_that_rounds_to_a_staircase_is_warned_of():
    assert "governs" in moved(rounded(TIMES, 3e-4 * (1 - np.cos(pi * TIMES)), 1e-4)).warnings[0]


def test_equal_rows_that_straddle_a_turning_point_are_warned_of():
    times = np.linspace(0, 1, 22)
    rows = rounded(times, 0.01 * (1 - np.cos(tau * times)), 1e-9)
    assert "read as a short dwell" in moved(rows).warnings[0]
    assert moved(rows, smoothing=1e-7).signals["motor.force"].peak == approx(0.01 * tau**2, rel=0.01)


def test_a_record_that_starts_in_full_motion_is_warned_of():
    assert "in full motion at 0 s" in moved(rounded(TIMES, np.sin(tau * TIMES), 1e-7)).warnings[0]


@pytest.mark.parametrize(
    "travels",
    [[k // 2 * 0.01 for k in range(60)], [k % 2 * 0.01 for k in range(41)], 1 - np.cos(np.linspace(0, tau, 41))],
    ids=["stations", "to and fro", "exact"],
)
def test_rows_that_are_meant_as_typed_give_no_warning(travels):
    assert not moved(list(enumerate(travels))).warnings


@pytest.mark.parametrize("top", [pi, 0.5], ids=["dwell across the join", "lobe across the join"])
@pytest.mark.parametrize("count", [360, 361])
def test_a_whole_measured_turn_is_one_table(top, count):
    rows = rounded(DEGREES, lobe(DEGREES, top), 1e-5)[:count]
    assert "cam: spans[0]: The rounding" in turned(Span(type="table", rows=rows)).warnings[0]
    span = Span(type="table", rows=rows, smoothing="0.005 mm")
    result, curve = turned(span), programme([span])
    assert result.signals["cam.force"].peak == approx(tau * 0.008 * (10 / (pi / 2)) ** 2, rel=0.01)
    assert not result.warnings and not len(result.events["time"])
    assert curve(0.0) == 0 and np.ptp(curve(DEGREES[:count]) - np.array(rows)[:, 1]) < 2 * 5.01e-6
    assert not curve(top + pi + np.linspace(-1, 1, 50), 1).any()  # the base circle stands still


def test_a_lobe_is_one_table_among_other_spans():
    angles = DEGREES[90:271:2]
    span = Span(type="table", rows=rounded(angles, 0.02 + lobe(angles), 1e-6), smoothing=5e-7)
    result = turned(span, Span(type="dwell", angle=pi))
    assert result.signals["m.position"].max == approx(0.008, abs=1e-6)
    assert result.signals["cam.force"].peak == approx(tau * 0.008 * (10 / (pi / 2)) ** 2, rel=0.01)


def test_a_table_law_has_dwells_warnings_and_smoothing_too():
    back = Span(type="return", angle=1.5 * pi, lift=0.008)
    steps = Span(type="rise", angle=pi / 2, lift=0.008, law=[(0, 0), (4, 0), (5, 1), (9, 1)])
    lift = turned(steps, back).signals["m.position"]
    assert (lift.min, lift.max) == approx((0, 0.008), abs=1e-8)
    rise = steps.replace(law=rounded(np.arange(91), 1e3 * lobe(DEGREES[90:181]), 0.01))
    assert 'smoothing = "5 um"' in turned(rise, back).warnings[0]
    smoothed = turned(rise.replace(smoothing="5 um"), back)
    assert smoothed.signals["cam.force"].peak == approx(tau * 0.008 * (10 / (pi / 2)) ** 2, rel=0.01)


def test_a_smoothed_force_is_closer_to_the_truth_than_its_rows():
    table = {"over_time": rounded(TIMES, 20 * np.sin(5 * TIMES), 1), "smoothing": "0.5 N"}
    push = Force(between=("ground", "m"), value=table)
    result = Mechanism(parts={"m": Mass(mass=1)}, elements={"push": push}).run(duration=1)
    rows_error = np.std(np.array(table["over_time"])[:, 1] - 20 * np.sin(5 * TIMES))
    assert np.std(result["push.force"] - 20 * np.sin(5 * result.time)) < rows_error / 2
    assert result.signals["m.velocity"].final == approx(4 * (1 - np.cos(5)), abs=0.02)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Course(over_time=LOGGED, at_repeat="rest"), "at_repeat.*repeat = true"),
        (lambda: Course(over_time=LOGGED, smooth=False, smoothing=1), "smoothing.*smooth = false"),
        (lambda: Course(over_time=[]), "two rows"),
        (lambda: Span(type="rise", angle=1, lift=1, smoothing=1), "smoothing.*only a table"),
        (lambda: Span(type="table"), "needs its rows"),
        (lambda: Span(type="table", rows=[(0, 0), (0, 1)]), "rows.*must increase"),
        (lambda: turned(Span(type="table", rows=[(0, 0), (1, 1), (2, 0)])), "must fill one turn"),
    ],
)
def test_a_table_that_cannot_be_used_is_refused(make, message):
    with pytest.raises(sim.InputError, match=message):
        make()
