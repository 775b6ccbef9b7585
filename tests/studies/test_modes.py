"""Natural modes against closed forms."""

import json
from math import pi, sin, sqrt, tau

import numpy as np
import pytest
from engine.linkages import DOWN, G, bar, pins
from pytest import approx

import sim
from sim import Body, Contact, Force, Gear, Mass, Mechanism, Motor, Rotor, Spring
from tests.command_line import cyclodyn

ON_GROUND = ("ground", "m")


def circular(mechanism):
    return [tau * frequency for frequency in sim.modes(mechanism).frequencies]


@pytest.mark.parametrize(("M", "T"), [(1, 1), (1e-6, 1e6), (1e6, 1e-6)])
@pytest.mark.parametrize("ratio", [0, 0.1, 3])
def test_one_mass(M, T, ratio):
    spring = Spring(between=ON_GROUND, stiffness=200 * M / T**2, damping=40 * ratio * M / T)
    (mode,) = sim.modes(Mechanism(parts={"m": Mass(mass=2 * M, position=0.3)}, elements={"s": spring})).modes
    assert (tau * mode.frequency * T, mode.damping_ratio, mode.order) == (approx(10), approx(ratio), None)


def test_a_chain_of_masses_has_sines_for_shapes():
    names = [f"m{k}" for k in range(5)]
    ends = zip(["ground", *names], [*names, "ground"], strict=True)
    springs = {f"s{k}": Spring(between=pair, stiffness=100) for k, pair in enumerate(ends)}
    found = sim.modes(Mechanism(parts={name: Mass(mass=1) for name in names}, elements=springs))
    assert found.frequencies == approx([20 * sin(k * pi / 12) / tau for k in range(1, 6)])
    assert list(found.modes[0].shape.values()) == approx([sin(k * pi / 6) for k in range(1, 6)])


def test_a_double_pendulum_has_only_geometric_stiffness():
    bobs = {name: Body(mass=1, centre_of_mass=(2, 0), points={"a": (0, 0), "b": (2, 0)}) for name in ("one", "two")}
    joints = pins(top=("ground.o", "one.a"), knee=("one.b", "two.a"))
    hanging = Mechanism(gravity=DOWN, ground={"points": {"o": (0, 0)}}, parts=bobs, elements=joints)
    assert circular(hanging) == approx([sqrt(G / 2 * (2 + way * sqrt(2))) for way in (-1, 1)])


def test_a_ball_rocks_in_a_rigid_bowl():
    bowl = Contact(between=("ground.o", "ball.c"), radii=(0.5, 0), reverse=True, restitution=0.5)
    ball = Body(mass=3, points={"c": (0, 0)}, origin=(0.1, -0.2))
    assert circular(
        Mechanism(gravity=DOWN, ground={"points": {"o": (0, 0)}}, parts={"ball": ball}, elements={"bowl": bowl})
    ) == approx([sqrt(G / 0.5)])


def test_a_hertz_contact_has_the_stiffness_of_its_load():
    elements = {
        "seat": Contact(between=ON_GROUND, stiffness=1e9, exponent=1.5),
        "far": Contact(between=ON_GROUND, gap=1, stiffness=1e9),
    }
    elements["press"] = Force(between=ON_GROUND, value=-1000)
    assert circular(Mechanism(parts={"m": Mass(mass=2)}, elements=elements)) == approx([sqrt(1.5e9 * 1e-2 / 2)])


def test_a_free_drive_line_through_a_massless_gear():
    parts = {"a": Rotor(inertia=1), "pinion": Rotor(inertia=0), "b": Rotor(inertia=8)}
    elements = {"shaft": Spring(between=("a", "pinion"), stiffness=600), "gear": Gear(between=("pinion", "b"), ratio=2)}
    assert circular(Mechanism(parts=parts, elements=elements)) == approx([0, 30])


def test_springs_in_series_through_a_massless_node_and_an_unconnected_bar():
    parts = {"node": Mass(mass=0), "m": Mass(mass=2), "arm": bar(1.5, 1)}
    elements = {
        "a": Spring(between=("ground", "node"), stiffness=300),
        "b": Spring(between=("node", "m"), stiffness=600),
    }
    elements |= pins(p=("ground.o", "arm.a"))
    both = Mechanism(gravity=DOWN, ground={"points": {"o": (0, 0)}}, parts=parts, elements=elements)
    assert circular(both) == approx([sqrt(G), 10])


def test_a_sealed_air_cushion_is_adiabatic():
    cushion = sim.Chamber(between=ON_GROUND, area=1e-3, length=0.05)
    cushioned = Mechanism(parts={"m": Mass(mass=2)}, elements={"air": cushion})
    assert circular(cushioned) == approx([sqrt(1.4 * 101325 * 1e-3 / 0.05 / 2)])


def drive_line(motor):
    elements = {
        "motor": motor,
        "shaft": Spring(between=("a", "b"), stiffness=1e4),
        "load": Force(between=("ground", "b"), value=-10),
    }
    return Mechanism(parts={"a": Rotor(inertia=1), "b": Rotor(inertia=1)}, elements=elements)


def test_a_mode_near_a_harmonic_of_the_drive_is_pointed_out():
    found = sim.modes(drive_line(Motor(between=("ground", "a"), speed=49)))
    assert [mode.order for mode in found.modes] == approx([100 / 49])
    assert "harmonic 2" in found.warnings[0]


def test_a_real_motor_damps_by_the_slope_at_its_working_speed():
    line = drive_line(Motor(between=("ground", "a"), curve=((0, 20), (90, 20), (110, 0))))
    found = sim.modes(sim.Scenario(line, {"start": "running"}))
    assert (tau * found.drive_frequency, tau * found.frequencies[1]) == approx((100, sqrt(2e4)))
    assert found.modes[1].damping_ratio == approx(0.5 / (2 * sqrt(2e4)))


def test_without_an_equilibrium_there_are_no_modes():
    falling = Mechanism(gravity=(-G, 0), parts={"m": Mass(mass=1)})
    with pytest.raises(sim.InputError, match=r"nothing holds 'm'.*spring or a stop"):
        sim.modes(falling)


def test_the_command(tmp_path):
    printed = json.loads(cyclodyn("modes", "spring-drill-tool", "-o", tmp_path, "--json").stdout)
    frequencies = [mode["frequency"] for mode in printed["modes"]]
    assert frequencies == sim.modes("spring-drill-tool").frequencies and (np.diff(frequencies) > 0).all()
    assert (tmp_path / "modes.png").exists()
    assert json.loads((tmp_path / "modes.json").read_text())["modes"] == printed["modes"]
