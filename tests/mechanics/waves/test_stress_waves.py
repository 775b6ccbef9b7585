"""Bar impact against its classical solutions. The rod is steel, 25 mm across, and is struck at 5 m/s."""

from functools import cache
from math import exp, pi, sqrt

import numpy as np
import pytest
from pytest import approx

from sim import Contact, Mass, Mechanism, Rod

C = sqrt(210e9 / 7850)
AREA = pi / 4 * 0.025**2
Z = 7850 * C * AREA
F0, T = Z * 5 / 2, 0.5 / C  # of the pulse from a striker 250 mm long
BLOW = 7850 * AREA * 0.25 * 5**2 / 2
RIGID, FACE = {"restitution": 0}, {"stiffness": 2e9}
TAU = Z / 2 / 2e9


def strike(duration, face=RIGID, striker=None, rod=None, rock=None):
    striker = striker or Rod(length=0.25, diameter=0.025, velocity=5)
    rod = rod or Rod(length=1, diameter=0.025, gauges={"mid": 0.5})
    elements = {"face": Contact(between=("striker.front" if striker.type == "rod" else "striker", "rod.back"), **face)}
    if rock:
        elements["rock"] = Contact(between=("rod.front", "ground"), stiffness=rock[0], unloading_stiffness=rock[1])
    result = Mechanism(parts={"striker": striker, "rod": rod}, elements=elements).run(
        duration=duration, specialise=False
    )
    assert abs(result.energy.residual) < 1e-6 * BLOW
    return result


def middle_half(result, signal, start, length=T):
    """The times from `start`, and the values."""
    time = result.time - start
    within = abs(time - length / 2) < length / 4
    return time[within], result[signal][within]


def plateau(result, signal, start, length=T):
    return middle_half(result, signal, start, length)[1].mean()


def work_on_rock(result, stiffness):
    return result.signals["rock.force"].max ** 2 / (2 * stiffness)


def test_a_striker_of_equal_impedance_sends_a_rectangular_pulse_and_stops_dead():
    result = strike(2.7 * T)
    force = middle_half(result, "rod.mid.force", T)[1]
    assert force.mean() == approx(F0, rel=1e-3) and abs(force - F0).max() < 0.04 * F0
    assert np.ptp(result.time[result["rod.mid.force"] > F0 / 2]) == approx(T, rel=0.01)
    assert F0 < result.signals["rod.mid.force"].max < 1.12 * F0
    assert result.signals["rod.mid.stress"].max == approx(result.signals["rod.mid.force"].max / AREA)
    assert abs(result.signals["striker.velocity"].final) < 0.025
    assert "a rigid face on 'striker' and 'rod'" in result.warnings[0]

    # The free rod moves at a quarter of the speed, and three quarters of the energy stay in it as ringing.
    speed = result.signals["rod.velocity"].final
    assert speed == approx(1.25, rel=0.005)
    assert 1 - 7850 * AREA * speed**2 / 2 / BLOW - result.energy.dissipated / BLOW == approx(0.75, abs=0.01)
    # The face's first impulse counts in the mean force, which gave the front half its momentum.
    assert result.signals["rod.back.force"].mean * 2.7 * T == approx(7850 * AREA * speed, rel=1e-6)


def test_a_thick_striker_sends_a_staircase():
    rod = Rod(length=1.25, diameter=0.025, gauges={"near": 0.25})
    result = strike(3.6 * T, striker=Rod(length=0.25, diameter=0.04, velocity=5), rod=rod)
    steps = [plateau(result, "rod.near.force", (0.5 + n) * T) for n in range(3)]
    assert steps == approx([71659.59, 31401.40, 13760.16], rel=0.005)


def test_a_rigid_striker_sends_an_exponential_pulse():
    result = strike(2.7 * T, striker=Mass(mass=2.07, velocity=5))
    time, force = middle_half(result, "rod.mid.force", T + 2.07 / Z - T / 2)
    assert force.mean() == approx(np.mean(5 * Z * np.exp(-1 - Z * (time - T / 2) / 2.07)), rel=0.005)


@cache
def through_a_face(modes):
    rod = Rod(length=1, diameter=0.025, gauges={"mid": 0.5}, modes=modes)
    striker = Rod(length=0.25, diameter=0.025, velocity=5, modes=modes and modes // 4)
    return strike(4.1 * T, FACE, striker, rod, rock=(259.0347e6, 1e9))


def test_a_compliant_face_rounds_the_front():
    result = through_a_face(None)
    assert result.metrics["rod.modes"] == 62 and result.metrics["striker.modes"] == 16 and not result.warnings
    assert np.interp(TAU, result.time, result["face.force"]) == approx(F0 * (1 - exp(-1)), rel=0.005)
    time, force = middle_half(result, "rod.mid.force", T)
    exact = F0 * (1 - np.exp(-time / TAU))
    assert force.mean() == approx(exact.mean(), rel=1e-3) and abs(force - exact).max() < 0.006 * F0
    assert result["rod.mid.force"][result.time < 2.8 * T].max() < 1.01 * F0
    assert result["rod.back.force"] == approx(result["face.force"], abs=1e-6)
    assert result["rod.front.force"] == approx(result["rock.force"], abs=1e-6)


def test_the_transfer_through_a_compliant_face_converges_as_modes_are_added():
    runs = [through_a_face(modes) for modes in (16, 32, None)]
    pulses = [middle_half(result, "rod.mid.force", T) for result in runs]
    ripples = [abs(force - F0 * (1 - np.exp(-time / TAU))).max() for time, force in pulses]
    assert ripples[0] > 2 * ripples[1] > 4 * ripples[2]
    assert [100 * work_on_rock(result, 259.0347e6) / BLOW for result in runs] == approx([79.832] * 3, abs=0.3)
    assert runs[2].signals["rock.force"].max == approx(70571, rel=5e-4)
    assert runs[2].metrics["rod.peak_compression"] == approx(70571 / AREA, rel=0.01)
    assert "rod: 16 modes are too few for 'face'" in runs[0].warnings[1] and "modes = 62" in runs[0].warnings[1]


def test_a_change_of_section_reflects_and_passes():
    sections = [{"length": 1, "diameter": 0.025}, {"length": 0.75, "diameter": 0.035}]
    result = strike(4.1 * T, FACE, rod=Rod(sections=sections, gauges={"before": 0.5, "after": 1.25}))
    fading = np.mean(1 - np.exp(-np.linspace(T / 4, 3 * T / 4, 1001) / TAU))
    assert plateau(result, "rod.before.force", 3 * T) == approx(16159.72 * fading, rel=1e-3)
    assert plateau(result, "rod.after.force", 2.5 * T) == approx(65985.53 * fading, rel=1e-3)
    assert plateau(result, "rod.after.stress", 2.5 * T) == approx(65985.53 * fading / (pi / 4 * 0.035**2), rel=1e-3)
    assert result.metrics["rod.peak_compression"] == approx(65985.53 / AREA, rel=0.015)  # on the step's thin side


def test_a_thin_specimen_passes_the_wave_in_steps():
    """Each step lasts 4 µs, so the bars are short and the striker's pulse is cut off."""
    sections = [{"length": length, "diameter": d} for length, d in ((0.06, 0.025), (0.01, 0.0125), (0.08, 0.025))]
    rod = Rod(sections=sections, gauges={"after": 0.08}, modes=96)
    result = strike(36e-6, striker=Rod(length=0.06, diameter=0.025, velocity=5, modes=38), rod=rod)
    steps = [plateau(result, "rod.after.force", (0.08 + 0.02 * n) / C, 0.02 / C) for n in (0, 1, 4)]
    assert steps == approx([31888.52, 43368.39, 49524.53], rel=0.005)


@pytest.mark.parametrize(("beta", "efficiency"), [(0.5, 61.92725), (1.256431, 81.45288), (4, 48.18521)])
def test_a_rectangular_pulse_gives_the_rock_its_share(beta, efficiency):
    stiffness = beta * Z / T
    result = strike(3.3 * T, rock=(stiffness, stiffness))
    assert 100 * work_on_rock(result, stiffness) / BLOW == approx(efficiency, abs=1)
    assert result.signals["rock.force"].max == approx(2 * F0 * (1 - exp(-beta)), rel=0.01)


@pytest.mark.parametrize(("beta", "efficiency"), [(1, 400 / exp(2)), (0.25, 39.68503)])
def test_an_exponential_pulse_gives_the_rock_its_share(beta, efficiency):
    stiffness = beta * Z**2 / 2.07
    result = strike(5 * T, striker=Mass(mass=2.07, velocity=5), rock=(stiffness, stiffness))
    assert 100 * work_on_rock(result, stiffness) / (2.07 * 5**2 / 2) == approx(efficiency, abs=0.5)


def test_a_rod_leaves_a_rigid_wall_as_fast_as_it_came():
    parts = {"rod": Rod(length=1, diameter=0.025, velocity=5, gauges={"mid": 0.5})}
    wall = Contact(between=("rod.front", "ground"), gap=1e-4, restitution=0)
    result = Mechanism(parts=parts, elements={"wall": wall}).run(duration=5e-4, specialise=False)
    assert plateau(result, "wall.force", 2e-5, 2 / C) == approx(5 * Z, rel=0.005)
    assert result.events_of("wall", "release")["time"][-1] - 2e-5 == approx(2 / C, rel=0.01)
    assert result.signals["rod.velocity"].final == approx(-5, rel=0.005)


def test_one_blow_through_a_drill_steel_into_crushing_rock():
    """The figures are those of the method of characteristics."""
    striker = Rod(length=0.21, diameter=sqrt(2.07 / 7850 / 0.21 * 4 / pi), velocity=4.8)
    result = strike(8e-3, FACE, striker, Rod(length=1, diameter=0.025), rock=(7.4e6, 30e6))
    assert result.signals["rock.force"].max == approx(14633, rel=5e-4)
    assert result.signals["striker.velocity"].final == approx(-1.4854, rel=2e-3)
    assert result.energy.losses["rock"] / (2.07 * 4.8**2 / 2) == approx(0.45706, rel=1e-3)
    assert result.signals["rod.front.position"].max == approx(1.9774e-3, rel=5e-4)


def test_a_wave_passes_between_rods_that_only_touch():
    """Three rigid faces act at once. Each bar hands the pulse to the next, and is left at rest."""
    bars = {name: Rod(length=0.25, diameter=0.025, modes=32, velocity=5.0 * (name == "a")) for name in "abc"}
    bars["d"] = Rod(length=0.75, diameter=0.025, modes=96, gauges={"near": 0.25})
    faces = {a + b: Contact(between=(f"{a}.front", f"{b}.back"), **RIGID) for a, b in ("ab", "bc", "cd")}
    result = Mechanism(parts=bars, elements=faces).run(duration=2.6 * T, specialise=False)
    assert plateau(result, "d.near.force", 1.5 * T) == approx(F0, rel=0.005)
    assert [result.signals[f"{name}.velocity"].final for name in "abc"] == approx([0, 0, 0], abs=0.05)
    assert abs(result.energy.residual) < 1e-6 * BLOW
