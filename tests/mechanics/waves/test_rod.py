"""A rod among the other parts and elements, in the studies, and with bad input."""

from math import pi, sqrt, tan, tau

import numpy as np
import pytest
from pytest import approx
from scipy.linalg import eigh_tridiagonal
from scipy.optimize import brentq

import sim
from sim import Contact, Force, Friction, InputError, Mass, Mechanism, Motor, Rod, Rotor, Spring
from sim.drawing.rods import COMPRESSION
from sim.drawing.scene import motion_of, sketch_of
from sim.drawing.waves import wave_figures
from sim.mechanics.waves.modes import MODAL_MASS, free_modes
from sim.mechanics.waves.resolution import mode_counts

AREA = pi / 4 * 0.025**2
BAR = {"length": 1, "diameter": 0.025}
COIL = {"stiffness": 2e4, "mass": 0.05}
STEPPED = [{"length": 0.3, "diameter": 0.04}, {"length": 0.1, "diameter": 0.01}, {"length": 0.6, "diameter": 0.025}]
HELD = Motor(between=("ground", "rod.back"), speed=0)


def test_the_modes_of_a_stepped_rod_are_those_of_a_fine_chain():
    lengths, areas = (0.3, 0.1, 0.6), (1.0, 1 / 16, 0.4)
    cells = np.repeat(areas, [1500, 500, 3000]) / np.dot(lengths, areas)
    masses, springs = np.convolve(cells, [0.5, 0.5]) / 5000, cells * 5000
    diagonal, beside = np.convolve(springs, [1, 1]) / masses, -springs / np.sqrt(masses[1:] * masses[:-1])
    squares, vectors = eigh_tridiagonal(diagonal, beside, select="i", select_range=(1, 6))
    shapes = vectors / np.sqrt(masses / MODAL_MASS)[:, None] * np.sign(vectors[0])
    modes = free_modes(lengths, areas, 6, (0.5,))
    assert modes.frequencies[:6] == approx(np.sqrt(squares), rel=1e-5)
    assert modes.back[:6] == approx(shapes[0], rel=1e-4) and modes.front[:6] == approx(shapes[-1], rel=1e-4)
    assert modes.inertias[0][:6] == approx(masses[:2500] @ shapes[:2500] + masses[2500] * shapes[2500] / 2, abs=1e-5)
    assert min(modes.frequencies[6:]) > modes.frequencies[5]


@pytest.mark.parametrize("modes", [1, 7])
def test_at_rest_a_stepped_rod_has_its_exact_stretch_and_forces_with_any_number_of_modes(modes):
    rod = Rod(sections=STEPPED, modes=modes, gauges={"neck": 0.35, "step": 0.4})
    pull = Force(between=("ground", "rod.front"), value=1e4)
    result = Mechanism(parts={"rod": rod}, elements={"held": HELD, "pull": pull}).run(
        duration=1e-4, start="equilibrium"
    )
    stretch = sum(1e4 * each["length"] / (210e9 * pi / 4 * each["diameter"] ** 2) for each in STEPPED)
    tip = result.signals["rod.front.position"]
    assert (tip.min, tip.max) == approx((stretch, stretch), rel=1e-8)
    in_neck = 1e4 / (pi / 4 * 0.01**2)
    assert [result.signals[f"rod.{name}.stress"].mean for name in ("neck", "step")] == approx([-in_neck] * 2, rel=1e-8)
    assert (
        result.metrics["rod.peak_tension"] == approx(in_neck, rel=1e-8) and not result.metrics["rod.peak_compression"]
    )


@pytest.mark.parametrize("law", [{"restitution": 0}, {"stiffness": 1e8}])
def test_a_standing_rod_carries_the_weight_above_each_place(law):
    rod, floor = Rod(**BAR, gauges={"low": 0.25}, modes=8), Contact(between=("ground", "rod.back"), **law)
    standing = Mechanism(gravity=(-9.81, 0), parts={"rod": rod}, elements={"floor": floor})
    result, weight = standing.run(duration=1e-3, start="equilibrium"), 7850 * AREA * 9.81
    gauge = result.signals["rod.low.force"]
    assert (gauge.min, gauge.max) == approx((0.75 * weight, 0.75 * weight), rel=1e-6)
    shortening = result.signals["rod.back.position"].final - result.signals["rod.front.position"].final
    assert shortening == approx(weight / (2 * 210e9 * AREA), rel=1e-6)


def test_a_falling_rod_has_no_stress():
    result = Mechanism(gravity=(-9.81, 0), parts={"rod": Rod(**BAR, position=2)}).run(duration=1)
    assert result.signals["rod.front.position"].final == approx(2 - 9.81 / 2)
    assert result.metrics["rod.peak_compression"] == result.metrics["rod.peak_tension"] == 0


def test_a_heavy_spring_with_a_mass_swings_at_the_root_of_its_frequency_equation():
    parts, tied = {"rod": Rod(**COIL), "bob": Mass(mass=0.1)}, Motor(between=("rod.front", "bob"), speed=0)
    swinging = Mechanism(parts=parts, elements={"held": HELD, "tied": tied})
    root = brentq(lambda x: x * tan(x) - 0.5, 0.1, 1.5)
    assert tau * sim.modes(sim.Scenario(swinging, {})).modes[0].frequency == approx(root * sqrt(2e4 / 0.05), rel=1e-7)
    assert swinging.run(duration=1e-3).metric_units["rod.peak_tension"] == "N"


def test_a_rod_that_is_held_at_one_end_has_the_odd_quarter_waves_as_its_modes():
    found = sim.modes(sim.Scenario(Mechanism(parts={"rod": Rod(**BAR)}, elements={"held": HELD}), {})).modes
    assert [mode.frequency for mode in found[:3]] == approx([n * sqrt(210e9 / 7850) / 4 for n in (1, 3, 5)], rel=1e-6)
    assert {"rod.position", "rod.mode_1", "rod.mode_2"} <= set(found[0].shape)


def test_steady_finds_the_surge_of_a_shaken_spring():
    """Between a fixed and a shaken end, the seat's force is that of a massless spring times x / sin x."""
    x, rod = 0.8 * pi, Rod(**COIL, damping_ratio=1e-3, modes=4)
    shake = {"amplitude": 1e-3, "frequency": x * sqrt(2e4 / 0.05) / tau, "phase": -pi / 2}
    elements = {"held": HELD, "shaker": Motor(between=("ground", "rod.front"), motion=shake)}
    cycle = sim.steady(sim.Scenario(Mechanism(parts={"rod": rod}, elements=elements), {"duration": 0.1}))
    seat = cycle.result.signals["rod.back.force"]
    assert (seat.max - seat.min) / 2 == approx(20 * x / np.sin(x), rel=1e-3)


def test_a_spring_between_close_seats_starts_evenly_compressed():
    seats = {
        "low": Contact(between=("ground", "rod.back"), restitution=0),
        "high": Contact(between=("rod.front", "ground"), gap=-0.01, restitution=0),
    }
    result = Mechanism(parts={"rod": Rod(**COIL, length=0.05, modes=8, gauges={"mid": 0.02})}, elements=seats).run(
        duration=0.01
    )
    gauge = result.signals["rod.mid.force"]
    assert (gauge.min, gauge.max) == approx((200, 200), rel=1e-5)


def test_a_coupling_shifts_a_rod_and_does_not_strain_it():
    parts = {"crank": Rotor(inertia=0.01), "rod": Rod(**BAR)}
    drive = sim.CrankSlider(between=("crank", "rod.back"), crank_radius=0.02, offset=0.1)
    result = Mechanism(parts=parts, elements={"drive": drive}).run(duration=1e-3)
    assert result.signals["rod.front.position"].final == approx(0.08) and result.metrics["rod.peak_tension"] < 1e-3


def test_damping_takes_each_mode_down_at_its_own_rate():
    rod = Rod(**COIL, damping_ratio=0.02, modes=4)
    kick = Force(between=("ground", "rod.back"), value={"over_time": [(0, 0), (1e-3, 50), (2e-3, 0)]})
    result = Mechanism(parts={"rod": rod}, elements={"kick": kick}).run(duration=0.2, sample_rate=2e5)
    stretch, first = result["rod.front.position"] - result["rod.back.position"], pi * sqrt(2e4 / 0.05)
    early, late = (stretch[abs(result.time - n * tau / first) < pi / first].max() for n in (30, 50))
    assert late / early == approx(np.exp(-0.02 * tau * 20), rel=2e-3)
    assert result.energy.losses["rod"] > 0 and abs(result.energy.residual) < 1e-7 * result.energy.input


END, CRANK = ("ground", "rod.front"), ("crank", "rod.front")
LOBE = [{"type": "rise", "angle": 1, "lift": 0.01}, {"type": "return", "angle": tau - 1, "lift": 0.01}]
ON_AN_END = {
    "spring": Spring(between=END, stiffness=1e4, damping=3),
    "both ends": Spring(between=("rod.back", "rod.front"), stiffness=1e4),
    "friction": Friction(between=END, static=8, kinetic=6),
    "bouncing": Contact(between=("rod.front", "ground"), gap=1e-3, restitution=0.5),
    "Hertz": Contact(between=("rod.front", "ground"), gap=1e-3, stiffness=1e7, exponent=1.5),
    "motor": Motor(between=END, motion={"over_time": [(0, 0), (0.01, 0.002), (0.02, 0)], "smooth": False}),
    "motor with a curve": Motor(between=END, curve=[(-1, 10), (1, -10)], inertia=0.01),
    "crank": sim.CrankSlider(between=CRANK, crank_radius=0.01, rod_length=0.05, efficiency=0.9),
    "cam": sim.Cam(between=CRANK, spans=LOBE, holds=False, restitution=0),
    "rack": sim.Gear(between=CRANK, radius=0.01),
}


@pytest.mark.parametrize("name", ON_AN_END)
def test_every_kind_of_element_acts_on_an_end_and_the_ledger_closes(name):
    parts = {"rod": Rod(**COIL, modes=4), "crank": Rotor(inertia=1e-5, speed=50)}
    push = Force(between=("ground", "rod.back"), value={"amplitude": 20, "frequency": 40})
    result = Mechanism(parts=parts, elements={"push": push, "it": ON_AN_END[name]}).run(duration=0.03, specialise=False)
    assert abs(result.energy.residual) < 1e-6 * (0.01 + abs(result.energy.input))
    assert result.signals["it.force"].peak > 1 or result.signals["it.force"].mean
    gained = 0.05 * (result.signals["rod.velocity"].final - result["rod.velocity"][0])
    pushed = 0.03 * (result.signals["rod.back.force"].mean - result.signals["rod.front.force"].mean)
    assert gained == approx(pushed, abs=1e-7) or name == "motor"  # whose first impact comes before the first sample


def struck_by(face, **rod):
    parts = {"hammer": Mass(mass=2, velocity=5), "rod": Rod(**BAR | rod)}
    return Mechanism(parts=parts, elements={"face": Contact(between=("hammer", "rod.back"), **face)})


def test_a_harder_face_and_a_longer_rod_get_more_modes():
    counts = [mode_counts(struck_by({"stiffness": k}))["rod"] for k in (1e6, 5e8, 2e9, 1e13)]
    assert counts == [2, 8, 31, 256]
    assert mode_counts(struck_by({"stiffness": 2e9}, length=2)) == {"rod": 62}
    assert mode_counts(struck_by({"stiffness": 2e9}, modes=5)) == {"rod": 5}


def test_a_rod_behind_a_soft_face_resolves_the_pulse_that_the_first_rod_brings():
    first = struck_by({"stiffness": 2e9})
    soft = Contact(between=("rod.front", "next.back"), stiffness=1e7)
    both = first.replace(parts=first.parts | {"next": Rod(**BAR)}, elements=first.elements | {"soft": soft})
    assert mode_counts(both) == {"rod": 31, "next": 16}


def test_a_face_that_stiffens_is_resolved_by_the_chosen_modes():
    face = {"stiffness": 1e11, "exponent": 1.5}
    chosen, fine = (struck_by(face, modes=modes).run(duration=3e-4, specialise=False) for modes in (None, 64))
    assert chosen.metrics["rod.modes"] < 32 and not chosen.warnings
    assert chosen.metrics["rod.peak_compression"] == approx(fine.metrics["rod.peak_compression"], rel=0.02)


def test_the_cases_of_a_sweep_may_differ_in_their_modes():
    scenario = sim.Scenario(struck_by({"stiffness": 5e8}), {"duration": 3e-4})
    table = sim.sweep(scenario, {"parts.rod.length": [0.5, 1.0, 1.5]}, workers=1)
    assert list(table["rod.modes"]) == [4, 8, 12]
    assert (
        table["rod.peak_compression"][2]
        == scenario.with_values({"parts.rod.length": 1.5}).run().metrics["rod.peak_compression"]
    )


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"length": 1}, "diameter: is missing; give `length` and `diameter`, or `sections`"),
        ({"stiffness": 1e4}, "mass: is missing"),
        (BAR | {"sections": STEPPED}, "length: does not go with `sections`"),
        (COIL | {"density": 2700}, "density: does not go with `stiffness`"),
        ({"sections": []}, "sections: give 1 to 50 sections"),
        (COIL | {"gauges": {"mid": 0.1}}, "length: is missing; a spring needs it"),
        (BAR | {"gauges": {"far": 1.1}}, "gauges.far: must lie on the rod"),
        (BAR | {"gauges": {"front": 1}}, "gauges.front: the rod has signals of its own"),
        (BAR | {"gauges": {"a.b": 1}}, "is no name"),
        (BAR | {"modes": 0}, "modes: must be"),
    ],
)
def test_bad_keys_are_refused_by_name(keys, message):
    with pytest.raises(InputError, match=message):
        Rod(**keys)


def test_steps_whose_modes_rounding_would_spoil_are_refused():
    sections = [{"length": 0.01 + 0.02 * (k * 0.618 % 1), "diameter": (0.1, 0.001)[k % 2]} for k in range(50)]
    with pytest.raises(InputError, match=r"parts\.rod\.sections: these steps are too many"):
        Mechanism(parts={"rod": Rod(sections=sections, modes=40)}).run(duration=1e-6)


def test_the_greatest_stress_is_found_where_two_waves_cross():
    """The echo from the rock crosses itself 220 mm from the back."""
    steel = Rod(**BAR, gauges={f"at_{k}": k / 1000 for k in range(190, 260, 5)})
    elements = {
        "face": Contact(between=("striker.front", "rod.back"), stiffness=2e9),
        "rock": Contact(between=("rod.front", "ground"), stiffness=2.6e8, unloading_stiffness=1e9),
    }
    striker = Rod(length=0.22, diameter=0.025, velocity=5)
    plain, gauged = (
        Mechanism(parts={"striker": striker, "rod": rod}, elements=elements).run(duration=5e-4, specialise=False)
        for rod in (Rod(**BAR), steel)
    )
    assert plain.metrics["rod.peak_compression"] == approx(gauged.metrics["rod.peak_compression"], rel=0.04)


@pytest.mark.parametrize("end", ["rod", "rod.frnt"])
def test_an_element_must_name_an_end(end):
    with pytest.raises(InputError, match=r"elements.push.between: .* 'rod\.front'"):
        Mechanism(parts={"rod": Rod(**BAR)}, elements={"push": Force(between=("ground", end), value=1)}).run()


def test_the_figure_and_the_film_show_the_wave_at_its_speed():
    blow = struck_by({"stiffness": 5e8})
    result = blow.run(duration=0.005, sample_rate=1e4)
    ((stem, figure),) = wave_figures(blow, result)
    mesh = figure.axes[1].collections[0]
    times, stresses = mesh.get_coordinates()[:-1, 0, 1], mesh.get_array()
    assert stem == "rod-wave" and "blurred" not in figure.get_suptitle()
    arrivals = [times[np.argmax(stresses[:, k] > 2e7)] for k in (64, 192)]  # at a quarter and at three quarters
    assert arrivals[1] - arrivals[0] == approx(0.5 / sqrt(210e9 / 7850), rel=0.1)

    sketch = sketch_of(blow, motion_of(blow.run(duration=2e-4), np.array([1e-4, 1.8e-4])))
    bars = [item for item in sketch if getattr(item, "look", None) and item.look.fill == COMPRESSION]
    crests = [max(bars, key=lambda bar: bar.stretch[k] * np.isfinite(bar.place[k])).place[k].real for k in (0, 1)]
    assert crests[1] - crests[0] == approx(0.8e-4 * sqrt(210e9 / 7850), abs=0.07)
