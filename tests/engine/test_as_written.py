"""Mechanisms in the forms in which people write them, against closed forms."""

from math import asin, cos, pi, sqrt

import pytest
from engine.linkages import DOWN, G, bar, chain, four_bar, pins, slider_crank
from pytest import approx

from sim import Body, Contact, Differential, Force, Friction, InputError, Mass, Mechanism, Motor, Rotor, Spring


def test_elastic_impacts_lose_nothing_to_rounding():
    """Galperin's billiard: the count of collisions spells pi."""
    result = Mechanism(
        parts={"light": Mass(mass=1, position=1), "heavy": Mass(mass=1e6, position=2, velocity=-1)},
        elements={
            "wall": Contact(between=("ground", "light"), restitution=1),
            "faces": Contact(between=("light", "heavy"), restitution=1),
        },
    ).run(duration=100)
    assert (result.events["kind"] == "touch").sum() == 3141
    assert result.signals["heavy.velocity"].final == approx(1, rel=1e-6)


def test_a_point_mass_may_be_pinned_to_a_massless_rod():
    result = Mechanism(
        gravity=DOWN,
        ground={"points": {"hook": (0, 0)}},
        parts={"rod": bar(1, 0, angle=pi), "bob": Body(mass=1, points={"eye": (0, 0)})},
        elements=pins(top=("ground.hook", "rod.a"), foot=("rod.b", "bob.eye")),
    ).run(duration=10)
    assert (result["bob.x"][-1], result["bob.y"][-1]) == approx((-0.27508746, -0.96141921), abs=1e-6)


def test_a_point_mass_bounces_and_keeps_its_angle():
    ball = Body(mass=1, origin=(0, 1), angle=0.3, points={"centre": (0, 0)})
    floor = Contact(between=("ground", "ball.centre"), normal=(0, 1), restitution=0.5)
    result = Mechanism(gravity=DOWN, parts={"ball": ball}, elements={"floor": floor}).run()
    assert result.signals["ball.vy"].max == approx(0.5 * sqrt(2 * G))
    assert result["ball.angle"] == approx(0.3)


def test_a_torque_on_a_point_mass_is_refused():
    with pytest.raises(InputError, match=r"ball\.inertia"):
        Mechanism(parts={"ball": Body(mass=1)}, elements={"spin": Force(between=("ground", "ball"), value=1)}).run()


def test_links_left_in_one_line_are_closed_with_a_warning():
    result = four_bar(0, 0).run(duration=0.01)
    assert cos(result["rocker.angle"][0]) == approx((0.35**2 - 0.2**2 - 0.25**2) / (2 * 0.2 * 0.25))
    assert "which way the linkage closes" in result.warnings[0]


@pytest.mark.parametrize("angle", [0.5, 1, 1.6, 3, 5])
def test_a_four_bar_hangs_at_the_bottom_of_its_swing(angle):
    driven = four_bar(0.5, 1.5)
    joints = {name: each for name, each in driven.elements.items() if name != "motor"}
    hanging = driven.replace(gravity=DOWN, parts=driven.parts | {"crank": bar(0.1, 0.5, angle=angle)}, elements=joints)
    rest, turn = hanging.run(start="equilibrium"), driven.run(sample_rate=1e5)

    def height(result):
        return sum(part.mass * result[f"{name}.y"] for name, part in driven.parts.items())

    assert height(rest) == approx(height(turn).min(), abs=1e-8)


def test_a_chain_held_out_level_comes_to_hang():
    links = chain(6)
    level = links.replace(parts={name: part.replace(angle=0) for name, part in links.parts.items()})
    assert level.run(duration=0.1, start="equilibrium")["b005.b.y"] == approx(-0.6)


def test_a_spring_unwinds_many_turns_to_its_rest():
    spring = Spring(between=("ground", "drum"), stiffness=1, free_angle=500)
    drum = Mechanism(parts={"drum": Rotor(inertia=1)}, elements={"spring": spring})
    assert drum.run(start="equilibrium")["drum.angle"] == approx(500)


def test_a_planetary_train_may_have_the_ground_for_its_ring():
    result = Mechanism(
        parts={"sun": Rotor(inertia=0), "carrier": Rotor(inertia=1)},
        elements={
            "train": Differential(between=("sun", "carrier", "ground"), ratio=-0.25, efficiency=0.95),
            "motor": Motor(between=("ground", "sun"), speed=5),
            "load": Force(between=("ground", "carrier"), value=-10),
        },
    ).run()
    assert result["carrier.speed"] == approx(1)
    assert result["motor.torque"] == approx(10 / (1 + 4 * 0.95))


def test_gravity_that_no_part_feels_is_pointed_out():
    (warning,) = Mechanism(gravity=DOWN, parts={"ball": Mass(mass=1)}).run().warnings
    assert "slides along x" in warning


def test_great_forces_do_not_blur_the_extremes_of_an_angle():
    press = slider_crank(30, 90, (0, 0, 27e3), motor=Motor(on="main", speed=1000 * pi))
    assert press.run(duration=0.01).signals["rod.angle"].max == approx(asin(1 / 3), rel=1e-7)


def test_a_table_may_be_one_step():
    push = Force(between=("ground", "cart"), value={"over_time": [(1, 0), (1, 3)]})
    result = Mechanism(parts={"cart": Mass(mass=1)}, elements={"push": push}).run(duration=5)
    assert result.signals["cart.velocity"].final == approx(12)


def test_a_stack_settles_at_a_loose_tolerance():
    parts = {f"b{k}": Mass(mass=1, position=0.1 * (k + 1)) for k in range(8)}
    pairs = zip(["ground", *parts], parts, strict=False)
    faces = {f"under_{upper}": Contact(between=(lower, upper), restitution=0.5) for lower, upper in pairs}
    result = Mechanism(gravity=(-G, 0), parts=parts, elements=faces).run(duration=30, tolerance=1e-5)
    assert result.signals["under_b0.force"].final == approx(8 * G)


@pytest.mark.parametrize("size", [0.01, 0.1, 3])
def test_a_tilted_block_comes_to_rest_on_both_corners(size):
    mass, corners = 1e4 * size**3, {"left": (-size, -size / 2), "right": (size, -size / 2)}
    block = Body(mass=mass, inertia=mass * size**2 / 2, origin=(0, 2 * size), angle=0.1, points=corners)
    law = {"normal": (0, 1), "stiffness": 1e5 * mass / size}
    elements = {name: Contact(between=("ground", f"block.{name}"), **law) for name in corners}
    elements |= {f"{name}_grip": Friction(on=name, static=0.5) for name in corners}
    result = Mechanism(gravity=DOWN, parts={"block": block}, elements=elements).run(duration=0.01, start="equilibrium")
    assert result["left.force"] == approx(mass * G / 2, rel=1e-4)
