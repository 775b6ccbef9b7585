"""Planar linkages against closed forms and published benchmarks."""

from math import cos, degrees, hypot, pi, radians, sin, sqrt

import numpy as np
import pytest
from engine.linkages import DOWN, G, bar, double_four_bar, four_bar, parallel_cranks, pins, slider_crank
from pytest import approx

import sim
from sim import Body, Contact, CrankSlider, Force, Friction, InputError, Mass, Mechanism, Motor, Rotor, Slider


@pytest.mark.parametrize("seed", range(3))
def test_redundant_joints_in_any_order(seed):
    mechanism = parallel_cranks(speed=0)
    names = np.random.default_rng(seed).permutation([name for name in mechanism.elements if name != "foot0"])
    renamed = {name if name == "motor" else f"j{k}": mechanism.elements[name] for k, name in enumerate(names)}
    result = mechanism.replace(elements=renamed | {"foot0": mechanism.elements["foot0"]}).run()
    assert result["motor.torque"] == approx(0.981, rel=1e-9)
    assert "not unique" in result.warnings[0] and "'motor'" not in result.warnings[0]


def test_redundant_joints_turn_through_their_flat_positions():
    result = parallel_cranks(speed=7).run(duration=5)
    assert result["crank2.angle"] == approx(pi / 3 + 7 * result.time, abs=1e-7)
    weight = 2 * G * 0.1 * np.cos(result["crank0.angle"])
    assert result["motor.torque"] == approx(weight, abs=1e-6)


def test_a_linkage_that_locks_up_says_where_and_why():
    with pytest.raises(sim.SimulationError, match=r"locks up with 'crank' at 30.*'motor'") as stopped:
        slider_crank(0.1, 0.05, (1, 1, 1), motor=Motor(on="main", speed=1)).run()
    assert degrees(stopped.value.result.signals["crank.angle"].final) == approx(30, abs=1e-4)
    assert "'guide'" in str(stopped.value)


def test_a_linkage_that_cannot_close_names_its_joints():
    with pytest.raises(InputError, match=r"cannot close.*'guide'"):
        slider_crank(0.1, 0.05, (1, 1, 1), angle=1.5, motor=Motor(on="main", speed=1)).run()


@pytest.mark.parametrize("ramp_time", [0, 0.5])
def test_two_motors_on_one_motion_are_named(ramp_time):
    linkage = four_bar(0.7, 1.4)
    motors = {name: Motor(on=joint, speed=1, ramp_time=ramp_time) for name, joint in (("motor", "O"), ("other", "C"))}
    closed = linkage.run(duration=0.01)
    parts = {name: part.replace(angle=closed[f"{name}.angle"][0]) for name, part in linkage.parts.items()}
    with pytest.raises((InputError, sim.SimulationError), match="over-driven") as refusal:
        linkage.replace(parts=parts, elements=linkage.elements | motors).run()
    assert "'motor'" in str(refusal.value) and "'other'" in str(refusal.value)


def test_a_motor_against_a_rigid_stop_is_named():
    elements = {
        "motor": Motor(between=("ground", "ram"), speed=1),
        "stop": Contact(between=("ram", "ground"), gap=0.5, restitution=0.3),
    }
    with pytest.raises(sim.SimulationError, match=r"At 0.5 s.*over-driven.*'stop' and 'motor'"):
        Mechanism(parts={"ram": Mass(mass=1)}, elements=elements).run()


def test_a_part_whose_motion_nothing_fixes_is_refused():
    parts = {"arm": bar(1, 1), "loose": bar(1, 0)}
    joints = pins(a=("ground.p", "arm.a"), b=("arm.b", "loose.a"))
    with pytest.raises(InputError, match=r"parts\.loose\."):
        Mechanism(ground={"points": {"p": (0, 0)}}, parts=parts, elements=joints).run()


def test_iftomm_pendulum():
    rod = Body(mass=1, centre_of_mass=(1, 0), points={"pivot": (0, 0)}, angle=pi)
    joints = pins(pin=("ground.p", "rod.pivot"))
    result = Mechanism(gravity=DOWN, ground={"points": {"p": (0, 0)}}, parts={"rod": rod}, elements=joints).run(
        duration=10
    )
    assert (result["rod.x"][-1], result["rod.y"][-1]) == approx((-0.27508746, -0.96141921), abs=1e-6)
    assert result.signals["pin.force"].max == approx(3 * G, rel=1e-7)
    assert max(result.signals[f"rod.pivot.{axis}"].peak for axis in "xy") < 1e-12


@pytest.mark.parametrize("tolerance", [1e-7, 1e-8, 2e-9, 1e-9, 1e-10])
def test_iftomm_double_four_bar_passes_its_singular_positions(tolerance):
    result = double_four_bar().run(duration=10, tolerance=tolerance)
    top = (result["crank0.b.x"][-1], result["crank0.b.y"][-1])
    assert top == approx((0.32845811, 0.94451854), abs=max(1e-6, 100 * tolerance))
    assert result.signals["coupler1.angle"].peak < 1e-5
    assert "singular position" in result.warnings[0]


def test_a_thousand_singular_positions_keep_the_branch_and_the_energy():
    result = double_four_bar().run(duration=1000, sample_rate=1)
    assert result.signals["coupler1.angle"].peak < 1e-4
    assert abs(result.energy.residual) < 1e-3


def test_a_near_parallelogram_turns_its_corner_and_does_not_jump_it():
    """With a rocker 0.6% longer than its crank, the linkage keeps to one side of its diagonal."""
    parts = {"crank": bar(0.1, 1, angle=1), "coupler": bar(0.3003, 1), "rocker": bar(0.1006, 1, angle=1)}
    result = four_bar(0, 1).replace(parts=parts).run(duration=2)
    assert np.sin(result["rocker.angle"] - result["coupler.angle"]).min() > 0


@pytest.mark.parametrize("coefficient", [0.05, 0.5, 2])
def test_friction_cannot_make_an_impact_give_energy(coefficient):
    """A steep arm has one freedom, so it cannot both stick and rebound."""
    floor = Contact(between=("ground", "arm.b"), normal=(0, 1), gap=0.95, restitution=0.5)
    result = Mechanism(
        ground={"points": {"p": (0, 0)}},
        parts={"arm": bar(1, 3, angle=-1, speed=-2)},
        elements=pins(pin=("ground.p", "arm.a")) | {"floor": floor, "grip": Friction(on="floor", static=coefficient)},
    ).run()
    assert -1e-9 < result.signals["arm.speed"].final < 1 + 1e-9
    assert result.events_of("floor", "touch")["impulse"][0] < 100
    assert abs(result.energy.residual) < 1e-9


def test_andrews_squeezer():
    published = [15.810771196, 0.054400136, 0.040822240, -0.010320150, 0.524409966, 1.582810857, 1.048080741]
    result = sim.load_scenario("squeezer").run()
    assert [result.signals[f"K{k}.angle"].final for k in range(1, 8)] == approx(published, abs=1e-7)


@pytest.mark.parametrize("up", [1, -1])
@pytest.mark.parametrize("guess", [(0.3, 1.0), (1.1, 2.0), (0.7, 1.4)])
def test_assembly_keeps_the_branch_that_was_drawn(up, guess):
    result = four_bar(up * guess[0], up * guess[1]).run(duration=0.01)
    along = (0.35**2 - 0.25**2 + 0.2**2) / (2 * 0.2)
    expected = (0.1 + along, up * sqrt(0.35**2 - along**2))
    assert (result["coupler.b.x"][0], result["coupler.b.y"][0]) == approx(expected, abs=1e-12)


def test_a_slider_crank_of_bodies_is_the_coupling_and_the_textbook():
    r, rod, mass, speed = 0.05, 0.16, 3.0, 100.0
    linkage = slider_crank(r, rod, (0, 0, mass), angle=pi, motor=Motor(on="main", speed=speed)).run(duration=0.2)
    coupling = Mechanism(
        parts={"crank": Rotor(inertia=0), "piston": Mass(mass=mass)},
        elements={
            "motor": Motor(between=("ground", "crank"), speed=speed),
            "rod": CrankSlider(between=("crank", "piston"), crank_radius=r, rod_length=rod, offset=rod),
        },
    ).run(duration=0.2)
    assert linkage["piston.x"] == approx(coupling["piston.position"], abs=1e-12)

    crank = linkage["crank.angle"]
    lean = np.arcsin(r / rod * np.sin(crank))
    velocity = -r * speed * np.sin(crank + lean) / np.cos(lean)
    acceleration = (
        -r * speed**2 * (np.cos(crank + lean) / np.cos(lean) + r / rod * np.cos(crank) ** 2 / np.cos(lean) ** 3)
    )
    for result in (linkage, coupling):
        # The torque reaches 50 N m, and run.tolerance is relative: 1e-8 N m alone would ask for 50 times as much.
        assert result["motor.torque"] == approx(mass * acceleration * velocity / speed, rel=1e-8, abs=1e-8)


def test_joints_stay_closed_for_ten_thousand_turns():
    result = four_bar(0.7, 1.4, speed=2 * pi * 10).run(duration=1000, sample_rate=7.3)
    assert len(result.cycles["end"]) == 10_000
    for a, b in (("crank.b", "coupler.a"), ("coupler.b", "rocker.b")):
        assert np.hypot(result[f"{a}.x"] - result[f"{b}.x"], result[f"{a}.y"] - result[f"{b}.y"]).max() < 1e-11


def on_a_slope(body, degrees_of_slope, coefficient, duration=1.0, **law):
    slope = radians(degrees_of_slope)
    elements = {}
    for point in body.points:
        elements[f"{point}_on"] = Contact(between=("ground", f"it.{point}"), normal=(0, 1), **law)
        elements[f"{point}_grip"] = Friction(on=f"{point}_on", static=coefficient)
    gravity = (G * sin(slope), -G * cos(slope))
    start = "equilibrium" if "stiffness" in law and not degrees_of_slope else "given"
    return Mechanism(gravity=gravity, parts={"it": body}, elements=elements).run(duration=duration, start=start)


BLOCK = Body(mass=2, inertia=0.01, centre_of_mass=(0, 0.05), points={"back": (-0.1, 0), "front": (0.1, 0)})
DISC = Body(mass=2, inertia=0.01, points={"centre": (0, 0)}, origin=(0, 0.1))


@pytest.mark.parametrize("slope", [10, 26, 27, 40])
def test_a_block_on_two_points_holds_or_slides(slope):
    result = on_a_slope(BLOCK, slope, 0.5, restitution=0.2)
    expected = max(G * (sin(radians(slope)) - 0.5 * cos(radians(slope))), 0)
    assert result.signals["it.vx"].final == approx(expected, abs=1e-9)


@pytest.mark.parametrize(("coefficient", "share"), [(0.5, 2 / 3), (0.1, 1 - 0.1 * sqrt(3))])
def test_a_disc_rolls_or_skids(coefficient, share):
    result = on_a_slope(DISC, 30, coefficient, restitution=0.2, radii=(0, 0.1))
    assert result.signals["it.vx"].final == approx(share * G / 2, rel=1e-9)
    assert abs(result.energy.residual) < 1e-9


@pytest.mark.parametrize("law", [{"restitution": 0.5}, {"stiffness": 1e6, "damping": 500}])
@pytest.mark.parametrize("height", [0.1, 0.3])
def test_a_thrown_disc_ends_rolling_at_two_thirds_of_its_speed(law, height):
    disc = DISC.replace(velocity=(3, 0), origin=(0, height))
    result = on_a_slope(disc, 1e-12, 0.3, duration=3, radii=(0, 0.1), **law)
    assert result.signals["it.vx"].final == approx(2, rel=1e-4)
    assert result.signals["it.speed"].final == approx(-20, rel=1e-4)
    assert abs(result.energy.residual) < 1e-5


def test_a_tumbling_block_comes_to_rest():
    block = BLOCK.replace(origin=(0, 0.1), angle=0.3, velocity=(1, 0))
    result = on_a_slope(block, 0, 0.6, duration=3, restitution=0.4)
    assert result.signals["it.y"].final == approx(0.05, abs=1e-9)
    assert result.energy.dissipated == approx(1 + 2 * G * (0.1 + 0.05 * cos(0.3) - 0.05), rel=1e-7)


def test_two_discs_part_at_right_angles():
    discs = {"a": DISC.replace(origin=(-5, 0.1), velocity=(50, 0)), "b": DISC.replace(origin=(0, 0))}
    hit = Contact(between=("a.centre", "b.centre"), radii=(0.1, 0.1), restitution=1)
    signals = Mechanism(parts=discs, elements={"hit": hit}).run(duration=10).signals
    assert hypot(signals["b.vx"].final, signals["b.vy"].final) == approx(50 * cos(pi / 6), rel=1e-8)
    assert signals["a.vx"].final * signals["b.vx"].final == approx(-signals["a.vy"].final * signals["b.vy"].final)


def test_friction_in_a_slider_and_in_a_pin_follows_the_load():
    sled = Mechanism(
        gravity=DOWN,
        parts={"sled": Body(mass=2, points={"p": (0, 0)}, velocity=(3, 0))},
        elements={"rail": Slider(between=("ground", "sled.p")), "grip": Friction(on="rail", static=0.25)},
    ).run(duration=2)
    assert sled.signals["sled.x"].final == approx(9 / (2 * 0.25 * G), rel=1e-9)

    wheel = Mechanism(
        gravity=DOWN,
        ground={"points": {"p": (0, 0)}},
        parts={"wheel": DISC.replace(speed=10)},
        elements=pins(axle=("ground.p", "wheel.centre")) | {"grip": Friction(on="axle", static=0.2, radius=0.01)},
    ).run(duration=5)
    assert wheel.events_of("grip", "stick")["time"] == approx([10 * 0.01 / (0.2 * 0.01 * 2 * G)], rel=1e-9)


def test_a_driven_linkage_with_friction_in_every_joint_balances_its_ledger():
    grips = {
        f"{joint}_grip": Friction(on=joint, static=0.15, kinetic=0.1, radius=0.01) for joint in ("main", "big", "small")
    }
    result = slider_crank(
        0.05, 0.2, (1, 0.5, 2),
        motor=Motor(on="main", speed=60, ramp_time=0.1),
        guide_grip=Friction(on="guide", static=0.1),
        gas=Force(on="guide", value=-300),
        **grips,
    ).run(duration=0.5)  # fmt: skip
    assert min(result.energy.losses.values()) > 0.1
    assert abs(result.energy.residual) < 1e-7 * result.energy.dissipated


def test_an_impact_passes_through_the_joints():
    """A bar on a pin that lands on a stop at its centre of percussion gives the pin no impulse."""
    arm = bar(1, 3, angle=0.1, speed=-2)
    arm = arm.replace(points=arm.points | {"sweet": (2 / 3, 0)})
    stop = Contact(between=("ground", "arm.sweet"), normal=(0, 1), restitution=0.5)
    result = Mechanism(
        ground={"points": {"p": (0, 0)}},
        parts={"arm": arm},
        elements=pins(pin=("ground.p", "arm.a")) | {"stop": stop},
    ).run(duration=0.2)
    assert result.signals["arm.speed"].final == approx(1)
    assert result.events_of("stop", "touch")["impulse"] == approx([1 * 3 / (2 / 3)])


def test_a_sample_on_a_singular_instant_is_as_good_as_its_neighbours():
    """With the rod as long as the crank, the piston moves as 2 r cos(angle), and passes the axis at 0.25 s."""
    folding = slider_crank(0.1, 0.1, (0, 0, 1), motor=Motor(on="main", speed=2 * pi))
    result = folding.run(duration=3)
    assert result["motor.torque"] == approx(0.02 * (2 * pi) ** 2 * np.sin(4 * pi * result.time), abs=1e-2)
    assert folding.run(duration=0.25).signals["piston.x"].final == approx(0, abs=1e-8)
