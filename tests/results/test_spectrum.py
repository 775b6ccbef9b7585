"""Spectra of real runs, against Fourier series worked by hand."""

import math

import numpy as np
import pytest
from pytest import approx

import sim
from sim.results.cycles import cycle_span
from sim.results.spectrum import spectrum


def wave(formula, speed="1500 rpm", **settings):
    """A run whose signal `s` is this formula of the time and of the angle of a shaft."""
    parts = {"shaft": sim.Rotor(inertia=1)}
    motor = {"motor": sim.Motor(between=("ground", "shaft"), speed=speed)}
    return sim.Mechanism(parts=parts, elements=motor, signals={"s": f"={formula}"}).run(**settings)


def at(found, order):
    (index,) = np.flatnonzero(np.isclose(found.order, order))
    return found.amplitude[index]


TWO_ORDERS = "3 + 2 * sin(shaft.angle + 1) + 0.5 * cos(7 * shaft.angle)"


@pytest.mark.parametrize(
    ("speed", "settings", "cycles"),
    [
        ("1500 rpm", {"duration": 0.2}, 5),
        ("1500 rpm", {"duration": 0.2, "measure_from": 0.08}, 3),
        ("1500 rpm", {"duration": 0.04}, 1),
        ("1437 rpm", {"duration": 0.33337, "measure_from": 0.05, "sample_rate": 2000}, 5),
    ],
)
def test_orders_have_their_amplitudes_and_nothing_leaks(speed, settings, cycles):
    found = spectrum(wave(TWO_ORDERS, speed, **settings), "s")
    assert (found.cycles, found.warnings, found.windowed) == (cycles, [], False)
    assert (found.mean, at(found, 1), at(found, 7)) == approx((3, 2, 0.5), rel=1e-5)
    assert np.sort(found.amplitude)[-3] < 1e-5
    assert found.frequency[found.largest(5)] == approx(np.array([1, 7]) * float(speed.split()[0]) / 60)


def test_a_square_wave_needs_no_warning_once_its_samples_are_close():
    found = spectrum(wave("sign(sin(shaft.angle + 0.3))", duration=0.2), "s")
    assert [at(found, n) for n in (1, 2, 3, 5)] == approx([4 / math.pi, 0, 4 / math.pi / 3, 4 / math.pi / 5], abs=2e-3)
    assert not found.warnings


def test_a_motion_of_two_turns_gets_an_even_number_of_them():
    found = spectrum(wave("cos(shaft.angle / 2) + 2 * sin(shaft.angle)", duration=0.2), "s")
    assert (found.cycles, found.warnings) == (4, [])
    assert (at(found, 0.5), at(found, 1)) == approx((1, 2), rel=1e-6)


def test_a_vibration_between_orders_is_reported_and_keeps_its_amplitude():
    found = spectrum(wave("2 * sin(shaft.angle) + cos(4.37 * shaft.angle)", duration=0.4), "s")
    assert found.windowed and "does not repeat" in found.warnings[0]
    assert found.order[found.largest(5)] == approx([1, 4.37], abs=0.01)
    assert found.amplitude[found.largest(5)] == approx([2, 1], rel=3e-3)


def test_too_few_cycles_for_a_window_are_reported_as_leaking():
    found = spectrum(wave("2 * sin(shaft.angle) + cos(4.37 * shaft.angle)", duration=0.08), "s")
    assert not found.windowed and "leak" in found.warnings[0]


def test_without_a_cycle_it_is_over_frequency():
    swing = sim.Mechanism(
        parts={"m": sim.Mass(mass=2, position=0.01)}, elements={"k": sim.Spring(between=("ground", "m"), stiffness=9e3)}
    )
    result = swing.run(duration=2)
    found, rest = spectrum(result, "m.velocity"), result.signals["m.velocity"].max
    assert (found.order, found.cycles, found.warnings) == (None, 0, [])
    assert found.frequency[found.largest(3)] == approx([math.sqrt(4500) / math.tau], abs=0.04)
    assert found.amplitude.max() == approx(rest, rel=3e-3) and rest > 0.1
    with pytest.raises(sim.InputError, match="no whole cycle"):
        cycle_span(result)


@pytest.mark.parametrize("order", [15, 39, 40, 41, 80])
def test_a_wave_too_fast_for_the_samples_is_reported_even_where_it_looks_slow(order):
    """At 40 samples a turn, orders 39 and 41 look just like order 1, and order 40 like a constant."""
    result = wave(f"sin(shaft.angle) + 0.2 * cos({order} * shaft.angle)", duration=0.2, sample_rate=1000)
    assert "aliased" in " ".join(spectrum(result, "s").warnings)


def test_blows_between_the_samples_are_reported():
    drill = sim.load_scenario("spring-drill", {"sample_rate": "1 kHz"})
    assert "Raise run.sample_rate" in " ".join(spectrum(drill.run(), "rock.force").warnings)
    assert not spectrum(drill.with_values({"sample_rate": "200 kHz"}).run(), "rock.force").warnings


def test_rigid_impacts_that_cancel_in_the_mean_are_reported():
    stops = {
        "left": sim.Contact(between=("ground", "m"), gap=0.1, restitution=1),
        "right": sim.Contact(between=("m", "ground"), gap=0.1, restitution=1),
    }
    result = sim.Mechanism(parts={"m": sim.Mass(mass=1, velocity=1)}, elements=stops).run(duration=2)
    assert "rigid impacts at left, right" in " ".join(spectrum(result, "m.acceleration").warnings)
    square = spectrum(result, "m.velocity")  # its peaks are all at jumps, and yet its samples are close enough
    assert not square.warnings and square.amplitude.max() == approx(4 / math.pi, rel=3e-3)


def test_a_constant_has_no_lines_and_too_few_samples_are_refused():
    found = spectrum(wave(TWO_ORDERS, duration=0.2), "shaft.speed")
    assert (found.largest(3), found.warnings) == ([], [])
    with pytest.raises(sim.InputError, match="too few samples"):
        spectrum(wave(TWO_ORDERS, duration=0.2, sample_rate=100), "s")


def test_a_cycle_is_chosen_by_its_number():
    result = wave(TWO_ORDERS, duration=0.21)
    assert [*cycle_span(result), *cycle_span(result, 2)] == approx([0.16, 0.2, 0.04, 0.08])
    for wrong in (0, 6, "first", 1.5):
        with pytest.raises(sim.InputError, match="from 1 to 5"):
            cycle_span(result, wrong)
