"""Faults that users have met in other simulators, each with an answer known in closed form."""

from math import atan, cos, exp, pi, radians, sin, sqrt

import numpy as np
import pytest
from pytest import approx

from sim import Contact, Force, Friction, Gear, Harmonic, Mass, Mechanism, Motor, Rotor, Spring, Table

G = 9.81
DOWN = (-G, 0)
ON_GROUND = ("ground", "m")


def one_mass(mass=1.0, position=None, velocity=None, gravity=(0, 0), **elements):
    part = Mass(mass=mass, position=position, velocity=velocity)
    return Mechanism(gravity=gravity, parts={"m": part}, elements=elements)


def dropped(restitution):
    return one_mass(position=1, gravity=DOWN, floor=Contact(between=ON_GROUND, restitution=restitution))


@pytest.mark.parametrize("speed", [4.43, 4.42945])
@pytest.mark.parametrize("law", [{"restitution": 0.5}, {"stiffness": 1e8}])
def test_a_touch_within_one_step_is_found(speed, law):
    ceiling = Contact(between=("m", "ground"), gap=1, **law)
    touch = one_mass(velocity=speed, gravity=DOWN, top=ceiling).run(duration=5).events_of("top", "touch")
    arrival = sqrt(speed**2 - 2 * G)
    assert touch["time"] == approx([(speed - arrival) / G], abs=1e-9)
    assert touch["speed"] == approx([arrival], abs=1e-8)


def test_a_near_miss_is_no_touch():
    ceiling = Contact(between=("m", "ground"), gap=1, restitution=0.5)
    assert not one_mass(velocity=4.42944, gravity=DOWN, top=ceiling).run().events["time"].size


def test_a_fast_drive_reaches_a_part_that_stands_still():
    """Nothing that is integrated moves at first, so only the guard itself can limit the step."""
    mechanism = Mechanism(
        parts={"ram": Mass(mass=1), "m": Mass(mass=1, position=1.0, velocity=-0.1)},
        elements={
            "drive": Motor(between=("ground", "ram"), motion={"amplitude": 0.01, "frequency": 200}),
            "face": Contact(between=("ram", "m"), restitution=0.5),
        },
    )
    assert 9.9 < mechanism.run(duration=20).events_of("face", "touch")["time"][0] < 9.905


def test_short_pulses_are_not_stepped_over():
    rows = [(t + late, force) for t in (1, 5) for late, force in ((0, 0), (0, 1000), (1e-3, 1000), (1e-3, 0))]
    result = one_mass(push=Force(between=ON_GROUND, value=Table(over_time=rows))).run(duration=10)
    assert result.signals["m.velocity"].final == approx(2, rel=1e-9)
    assert result.energy.input == approx(2, rel=1e-9)


@pytest.mark.parametrize("e", [0, 0.1, 0.5, 0.9, 0.99])
def test_endless_bounces_end_in_rest(e):
    end = sqrt(2 / G) * (1 + e) / (1 - e)
    result = dropped(e).run(duration=2 * end, measure_from=1.01 * end)
    assert result.events["time"][-1] == approx(end, rel=5e-6)
    assert result.events["kind"][-1] == "touch"
    assert (result.signals["floor.force"].min, result.signals["floor.force"].max) == approx((G, G))
    assert result.signals["m.position"].peak < 1e-12
    assert result.energy.losses["floor"] == approx(G, rel=1e-9)


def test_the_mean_force_of_a_floor_counts_its_impulses():
    assert dropped(0.5).run(duration=2).signals["floor.force"].mean == approx(G, rel=1e-9)


def test_an_elastic_ball_gains_no_energy():
    period = 2 * sqrt(2 / G)
    result = dropped(1).run(duration=1000.25 * period, measure_from=999.75 * period)
    assert result.signals["m.position"].max == approx(1, abs=1e-9)
    assert np.diff(result.events_of("floor", "touch")["time"]) == approx(0.903047, abs=5e-7)


def test_a_resting_contact_lets_go_when_it_would_pull():
    pull = Force(between=ON_GROUND, value=Table(over_time=[(0, 0), (2, 2 * G)]))
    floor = Contact(between=ON_GROUND, restitution=0.5)
    result = one_mass(gravity=DOWN, floor=floor, pull=pull).run(duration=2)
    assert list(result.events["kind"]) == ["release"]
    assert result.events["time"] == approx([1], abs=1e-9)
    assert result.signals["m.position"].final == approx(G / 6, rel=1e-8)


def test_a_peak_between_frames_is_kept():
    wall = Contact(between=("m", "ground"), gap=0.01, stiffness=1e8)
    result = one_mass(velocity=5, wall=wall).run(duration=1, sample_rate=25)
    assert result["wall.force"].max() == 0
    assert result.signals["wall.force"].max == approx(50e3, rel=1e-7)
    assert result.peaks["wall.force"][:, 1].max() == result.signals["wall.force"].max
    assert np.diff(result.events["time"]) == approx([pi * 1e-4], rel=1e-7)
    assert result.events_of("wall", "touch")["impulse"] == approx([10], rel=1e-7)


def test_a_damped_contact_never_pulls():
    wall = Contact(between=("m", "ground"), gap=0.01, stiffness=1e6, damping=400)
    result = one_mass(velocity=1, wall=wall).run(duration=0.1)
    zeta = 0.2
    root = sqrt(1 - zeta**2)
    rebound = exp(-zeta / root * (pi - atan(2 * zeta * root / (1 - 2 * zeta**2))))
    assert rebound == approx(0.5717, abs=5e-5)
    assert result.signals["m.velocity"].final == approx(-rebound, rel=1e-7)
    assert result.energy.losses["wall"] == approx((1 - rebound**2) / 2, rel=1e-6)


def test_hertz_contact_has_its_known_depth_and_duration():
    wall = Contact(between=("m", "ground"), gap=1e-3, stiffness=3e9, exponent=1.5)
    result = one_mass(mass=2, velocity=5, wall=wall).run(duration=0.01)
    depth = (1.25 * 2 * 25 / 3e9) ** 0.4
    assert -result.signals["wall.gap"].min == approx(depth, rel=1e-7)
    assert np.diff(result.events["time"]) == approx([2.943275184 * depth / 5], rel=1e-6)


def test_the_impact_law_agrees_with_an_independent_integration():
    from scipy.integrate import solve_ivp

    def slope(_, y):
        share = np.clip(y[0] / 1e-4, 0, 1)
        return [y[1], -max(3e9 * max(y[0], 0) ** 1.5 + 5e3 * share**2 * (3 - 2 * share) * y[1], 0)]

    expected = solve_ivp(slope, (0, 2e-3), [0, 5], rtol=1e-11, atol=1e-14, max_step=1e-6).y[1, -1]
    wall = Contact(between=("m", "ground"), stiffness=3e9, exponent=1.5, damping=5e3, ramp_depth=1e-4)
    result = one_mass(velocity=5, wall=wall).run(duration=2e-3)
    assert result.signals["m.velocity"].final == approx(expected, rel=1e-6)
    assert abs(result.energy.residual) < 1e-6 * result.energy.dissipated


def test_a_crushing_rock_keeps_what_it_does_not_give_back():
    rock = Contact(between=("m", "ground"), gap=1e-3, stiffness=1e6, unloading_stiffness=4e6)
    result = one_mass(velocity=2, rock=rock).run(duration=0.02)
    assert result.signals["m.velocity"].final == approx(-1, rel=1e-7)
    assert result.signals["rock.advance"].final == approx(0.75 * 2e-3, rel=1e-7)
    assert result.energy.losses["rock"] == approx(1.5, rel=1e-7)


def test_a_stop_pushes_both_ways():
    result = Mechanism(
        parts={"a": Mass(mass=2, velocity=3), "b": Mass(mass=8, position=0.3)},
        elements={"stop": Contact(between=("a", "b"), restitution=0.5)},
    ).run()
    assert [result.signals[f"{name}.velocity"].final for name in "ab"] == approx([-0.6, 0.9])
    assert result.events_of("stop", "touch")["impulse"] == approx([7.2])


def test_simultaneous_impacts_are_solved_together():
    result = Mechanism(
        parts={
            "a": Mass(mass=1, position=-1, velocity=2),
            "b": Mass(mass=3),
            "c": Mass(mass=1, position=1, velocity=-2),
        },
        elements={
            "left": Contact(between=("a", "b"), restitution=0.5),
            "right": Contact(between=("b", "c"), restitution=0.5),
        },
    ).run()
    assert [result.signals[f"{name}.velocity"].final for name in "abc"] == approx([-1, 0, 1], abs=1e-12)


def test_friction_does_not_creep():
    slope = radians(20)
    grip = Friction(between=ON_GROUND, static=0.5 * G * cos(slope))
    result = one_mass(gravity=(-G * sin(slope), 0), grip=grip).run(duration=100)
    assert result.signals["m.position"].peak < 1e-12
    assert result.signals["grip.force"].mean == approx(3.3552, abs=5e-5)


def test_friction_reverses_and_then_sticks():
    spring, grip = Spring(between=ON_GROUND, stiffness=100), Friction(between=ON_GROUND, kinetic=1)
    result = one_mass(position=0.095, spring=spring, grip=grip).run(duration=3, sample_rate=10 / pi)
    assert result["m.position"][1:7] == approx([-0.075, 0.055, -0.035, 0.015, 0.005, 0.005], abs=1e-8)
    assert list(result.events["kind"]) == ["slip", *["reverse"] * 4, "stick"]
    assert result.events["time"] == approx(np.arange(6) * pi / 10, abs=1e-7)


@pytest.mark.parametrize(
    ("push", "kinetic", "acceleration"),
    [(6, (3, 5), 0), (8, (3, 5), 0), (10, (3, 5), 2), (7.9, (1, 2), 0), (8.1, (1, 2), 5.1)],
)
def test_two_brakes_share_the_load(push, kinetic, acceleration):
    result = one_mass(
        a=Friction(between=ON_GROUND, static=3, kinetic=kinetic[0]),
        b=Friction(between=ON_GROUND, static=5, kinetic=kinetic[1]),
        push=Force(between=ON_GROUND, value=push),
    ).run()
    assert result.signals["m.velocity"].final == approx(acceleration, abs=1e-10)
    assert result.signals["a.force"].peak <= 3 + 1e-9
    assert result.signals["b.force"].peak <= 5 + 1e-9


def test_two_brakes_hold_a_load_that_changes_sign():
    result = one_mass(
        a=Friction(between=ON_GROUND, static=3, kinetic=1),
        b=Friction(between=ON_GROUND, static=5, kinetic=2),
        push=Force(between=ON_GROUND, value=Harmonic(amplitude=7.9, frequency=3)),
    ).run(duration=2)
    assert result.signals["m.position"].peak < 1e-12
    assert not result.events["time"].size


def test_a_block_on_a_belt_sticks_and_slips():
    result = Mechanism(
        parts={"belt": Mass(mass=0), "m": Mass(mass=1, velocity=0.1)},
        elements={
            "drive": Motor(between=("ground", "belt"), speed=0.1),
            "grip": Friction(between=("belt", "m"), static=2, kinetic=1),
            "spring": Spring(between=ON_GROUND, stiffness=100),
        },
    ).run(duration=3)
    slips, sticks = (result.events_of("grip", kind)["time"] for kind in ("slip", "stick"))
    sliding = 1.5 * pi / 10  # it leaves 10 mm from its centre at 0.1 m/s, an eighth of a swing from the end
    assert slips[:3] == approx(0.2 + np.arange(3) * (sliding + 0.2), abs=1e-6)
    assert sticks[:3] - slips[:3] == approx(sliding, abs=1e-6)


@pytest.mark.parametrize("driven", [True, False])
def test_angles_do_not_wrap(driven):
    elements = {"mesh": Gear(between=("pinion", "wheel"), teeth=(20, 60))}
    if driven:
        elements["motor"] = Motor(between=("ground", "pinion"), speed="1800 rpm")
        elements["load"] = Force(between=("ground", "wheel"), value="6 N*m")
    parts = {"pinion": Rotor(inertia=0.01, speed="1800 rpm"), "wheel": Rotor(inertia=0.5)}
    result = Mechanism(parts=parts, elements=elements).run(duration=10)
    assert result.signals["wheel.angle"].final == approx(-100 * 2 * pi, rel=1e-12)
    torque = result.signals["mesh.input_torque"]
    assert (torque.min, torque.max) == approx((2 * driven, 2 * driven), abs=1e-9)
    assert not result.warnings


@pytest.mark.parametrize(("exponent", "depth"), [(1, 1e-5), (1.5, 1e-5 ** (2 / 3))])
@pytest.mark.parametrize("position", [0, 0.3])
def test_a_start_in_equilibrium_does_not_rattle(exponent, depth, position):
    seat = Contact(between=ON_GROUND, stiffness=1e8, exponent=exponent)
    result = one_mass(position=position, seat=seat, push=Force(between=ON_GROUND, value=-1000)).run(
        duration=0.1, start="equilibrium"
    )
    assert result["m.position"] == approx(-depth, rel=1e-7)
    assert (result.signals["seat.force"].min, result.signals["seat.force"].max) == approx((1000, 1000))


def test_equilibrium_on_a_rigid_stop_and_on_friction():
    assert dropped(0.5).run(start="equilibrium").signals["floor.force"].min == approx(G)
    held = one_mass(position=2, gravity=DOWN, grip=Friction(between=ON_GROUND, static=20))
    assert held.run(start="equilibrium").signals["m.position"].final == approx(2)


def test_a_massless_node_between_springs_or_a_damper():
    def chain(**second):
        return Mechanism(
            parts={"node": Mass(mass=0), "m": Mass(mass=1, position=0.1)},
            elements={
                "first": Spring(between=("ground", "node"), stiffness=300),
                "second": Spring(between=("node", "m"), **second),
            },
        ).run(duration=2)

    series = chain(stiffness=150)
    assert series["m.position"] == approx(0.1 * np.cos(10 * series.time), abs=1e-7)
    relaxing = chain(damping=50, preload=0)
    assert relaxing.signals["m.position"].final == approx(0.1)


@pytest.mark.parametrize(("torque", "acceleration"), [(13, (0.8 * 13 - 10) / 2), (7, (7 / 0.8 - 10) / 2), (11, 0)])
def test_a_lossy_gear_drives_holds_or_is_driven_back(torque, acceleration):
    result = Mechanism(
        parts={"input": Rotor(inertia=0), "output": Rotor(inertia=2)},
        elements={
            "mesh": Gear(between=("input", "output"), ratio=1, efficiency=0.8),
            "drive": Force(between=("ground", "input"), value=torque),
            "load": Force(between=("ground", "output"), value=-10),
        },
    ).run()
    assert result.signals["output.speed"].final == approx(acceleration, abs=1e-9)
    assert abs(result.energy.residual) < 1e-9


@pytest.mark.parametrize("duration", [1e-4, 1.0])
def test_masses_that_start_in_touch_and_closing_collide_at_once(duration):
    parts = {"hammer": Mass(mass=1, velocity=5), "ball": Mass(mass=1)}
    face = Contact(between=("hammer", "ball"), restitution=0.5)
    result = Mechanism(parts=parts, elements={"face": face}).run(duration=duration)
    assert result.signals["ball.velocity"].final == pytest.approx(3.75)
