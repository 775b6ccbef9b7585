"""A jump in the velocity that a motor or a cam prescribes is an impact."""

from math import pi

import pytest
from pytest import approx

from sim import Cam, Contact, Friction, Gear, Mass, Mechanism, Motor, Rotor, Spring

THERE_AND_BACK = [{"type": "constant", "angle": pi, "lift": way * 0.02} for way in (1, -1)]


def lines(*rows, part="m", **keys):
    return Motor(between=("ground", part), motion={"over_time": rows, "smooth": False, **keys})


def cam_at(speed, spans=THERE_AND_BACK, **keys):
    return Mechanism(
        parts={"s": Rotor(inertia=0), "m": Mass(mass=1)},
        elements={
            "motor": Motor(between=("ground", "s"), speed=speed),
            "cam": Cam(between=("s", "m"), spans=spans, **keys),
            "spring": Spring(between=("ground", "m"), preload=0 if keys.get("holds", True) else -500),
        },
    )


@pytest.mark.parametrize("way", [1, -1])
def test_a_groove_that_reverses_its_follower_gives_twice_its_momentum(way):
    result = cam_at(way * 20 * pi, phase=-way * pi / 2).run(duration=0.2)
    impacts = result.events_of("cam", "impact")
    assert impacts["time"] == approx([0.025, 0.075, 0.125, 0.175])
    assert impacts["speed"] == approx([0.8] * 4)
    assert impacts["impulse"] == approx([-0.8, 0.8] * 2)
    assert result.energy.losses["cam"] == approx(4 * 0.8**2 / 2)  # Carnot's loss
    assert result.energy.residual == approx(0, abs=1e-12)
    (warning,) = result.warnings
    assert warning.startswith("cam: The velocity jumps 4 times, first at 25 ms") and "0.8 N s" in warning


def test_only_the_joints_with_a_jump_are_impacts():
    spans = [
        {"type": "constant", "angle": 1, "lift": 0.01},
        {"type": "dwell", "angle": 1},
        {"type": "return", "angle": 2 * pi - 2, "lift": 0.01, "law": "modified-sine"},
    ]
    assert cam_at(1, spans).run(duration=7).events["time"] == approx([1, 2 * pi])


def test_a_cam_that_only_pushes_warns_and_lists_a_touch():
    result = cam_at(20 * pi, holds=False, phase=-pi / 2).run(duration=0.1)
    touches = result.events_of("cam", "touch", since=0.07)
    assert (touches["time"], touches["impulse"]) == (approx([0.075]), approx([0.8]))
    assert any("jumps at the cam angle 0 deg" in warning for warning in result.warnings)


@pytest.mark.parametrize("start", ["equilibrium", None])
def test_straight_lines_start_and_stop_by_impacts(start):
    moved = Mechanism(parts={"m": Mass(mass=2)}, elements={"motor": lines((0, 0), (0.5, 1), (1, 2), (2, 1))})
    result = moved.run(duration=3, **({"start": start} if start else {}))
    impacts = result.events_of("motor", "impact")
    assert impacts["time"] == approx([0, 1, 2])
    assert impacts["impulse"] == approx([4, -6, 2])
    assert result["m.velocity"][0] == 2
    assert (result.energy.input, result.energy.residual) == approx((0, 0), abs=1e-12)
    assert "3 times" in result.warnings[0]


def test_a_part_that_is_given_its_velocity_is_already_under_way():
    moved = Mechanism(parts={"m": Mass(mass=2, velocity=1)}, elements={"motor": lines((0, 0), (2, 2))})
    result = moved.run(duration=1)
    assert not len(result.events["time"]) and not result.warnings


def test_a_repeated_straight_line_is_a_steady_speed():
    moved = Mechanism(parts={"m": Mass(mass=2)}, elements={"motor": lines((0, 0), (1, 2), repeat=True)})
    assert not moved.run(duration=3).warnings


def test_the_impulse_moves_all_that_is_geared_to_the_motor():
    result = Mechanism(
        parts={"a": Rotor(inertia=1), "b": Rotor(inertia=8)},
        elements={"motor": lines((0, 0), (1, 0), (2, 1), part="a"), "gear": Gear(between=("a", "b"), ratio=2)},
    ).run(duration=3)
    assert result.events_of("motor", "impact")["impulse"] == approx([3, -3])
    assert "3 N m s" in result.warnings[0]


@pytest.mark.parametrize("names", [("a", "z"), ("z", "a")])
def test_a_block_flies_on_when_its_platform_stops(names):
    platform = lines((0, 0), (0.1, 0), (0.2, 0.1), (1, 0.1))
    result = Mechanism(
        gravity=(-9.81, 0),
        parts={"m": Mass(mass=1), "block": Mass(mass=1)},
        elements=dict(zip(names, [platform, Contact(between=("m", "block"), restitution=0)], strict=True)),
    ).run(duration=1)
    assert result.signals["block.position"].max == approx(0.1 + 1 / (2 * 9.81))
    assert result.events_of(names[0], "impact")["impulse"] == approx([2, -1])
    assert result.energy.residual == approx(0, abs=1e-9)


def test_a_block_that_rests_on_the_platform_shares_its_impact():
    result = Mechanism(
        parts={"m": Mass(mass=1), "block": Mass(mass=1)},
        elements={"motor": lines((0, 0), (1, 1), (2, 1)), "face": Contact(between=("m", "block"), restitution=0.5)},
    ).run(duration=2)
    assert result.signals["block.velocity"].final == approx(1)
    assert (result.energy.input, result.energy.losses["face"]) == approx((0.5, 0), abs=1e-9)


def test_a_block_held_by_friction_slips_when_its_platform_jumps():
    result = Mechanism(
        parts={"m": Mass(mass=1), "block": Mass(mass=1)},
        elements={"motor": lines((0, 0), (1, 1), (2, 3), (3, 4.8)), "grip": Friction(between=("m", "block"), static=2)},
    ).run(duration=3)
    assert result.events_of("grip", "stick")["time"] == approx([0.5, 1.5, 2.1])
    assert result.energy.losses["grip"] == approx((1 + 1 + 0.2**2) / 2)
