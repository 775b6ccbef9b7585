"""Contact between outlines, against closed forms."""

from math import acos, atan, cos, degrees, pi, radians, sin, sqrt, tan, tau

import numpy as np
import pytest
from mechanics.pairs.shapes import G, block, box, disc, on_ground
from pytest import approx
from scipy.special import ellipk

from sim import Body, Contact, Force, Mechanism, Motor, Pin, Slider, Spring, load_scenario, steady

RPM = tau / 60
METHODS = pytest.mark.parametrize("method", ["explicit", "implicit"])


def close(value):
    return approx(value, rel=1e-5)


def first(result, kind, column="time", element="touch"):
    return result.events_of(element, kind)[column][0]


@pytest.mark.parametrize("name", ["ratchet", "escapement"])
def test_a_bundled_mechanism_passes_its_hand_checks(name):
    result = load_scenario(name).run()
    assert len(result.checks) == 3
    assert all(check.passed for check in result.checks)
    assert not result.warnings


@METHODS
def test_a_geneva_drive_indexes_ten_times(method):
    result = load_scenario("geneva").with_values({"run.method": method, "run.sample_rate": 199}).run()
    assert all(check.passed for check in result.checks)
    assert not result.warnings
    ratio, phi = sin(pi / 4), result["crank.angle"]
    turns, phi = (phi + pi) // tau, np.clip((phi + pi) % tau - pi, -pi / 4, pi / 4)
    psi = np.arctan2(ratio * np.sin(phi), 1 - ratio * np.cos(phi))
    assert result["wheel.angle"] == approx(pi / 2 - turns * pi / 2 - psi, abs=1e-6)
    assert result.signals["motor.torque"].max == close(15.81547)
    assert result.signals["drive.force"].max == close(257.2439)


@pytest.mark.parametrize("digits", [12, 9])
def test_a_geneva_drive_with_no_clearance_bears_the_rounding_of_a_drawing(digits):
    geneva = load_scenario("geneva").model
    wheel, turn = geneva.parts["wheel"], np.exp(0.3j)
    rows = [(np.round(complex(*row[:2]) * turn, digits), *row[2:]) for row in wheel.outlines["rim"].polygon]
    wheel = wheel.replace(angle=pi / 4 - 0.3, outlines={"rim": {"polygon": [(z.real, z.imag, *b) for z, *b in rows]}})
    result = geneva.replace(parts=geneva.parts | {"wheel": wheel}).run(duration=2)
    assert result.signals["wheel.angle"].final == close(pi / 4 - 0.3 - tau)
    assert result.signals["drive.force"].max == close(257.2439)
    assert result.signals["locking.force"].max < 1e-3


def eccentric(rpm, rim=None):
    """A disc of 40 mm, 10 mm off its axis, under a flat follower."""
    cam = Body(
        mass=1, inertia=1e-3, points={"O": (0, 0)}, outlines={"rim": rim or {"circle": 0.04, "centre": (0, -0.01)}}
    )
    follower = Body(mass=0.5, points={"O": (0, 0)}, origin=(0, 0.03), outlines={"face": box(0.1, 0.01, y=0.005)})
    return Mechanism(
        ground={"points": {"O": (0, 0)}},
        parts={"cam": cam, "follower": follower},
        elements={
            "axis": Pin(between=("ground.O", "cam.O")),
            "motor": Motor(on="axis", speed=rpm * RPM),
            "guide": Slider(between=("ground.O", "follower.O"), direction=(0, 1)),
            "spring": Spring(on="guide", stiffness=5000, free_length=0.03, preload=-50),
            "touch": Contact(between=("cam.rim", "follower.face"), restitution=0),
        },
    )


@METHODS
def test_a_flat_follower_jumps_off_an_eccentric_disc(method):
    slow = eccentric(1500).run(duration=0.08, method=method)
    assert slow["follower.y"] == approx(0.04 - 0.01 * np.cos(slow["cam.angle"]), abs=1e-9)
    least = slow.signals["touch.force"].min
    assert 1500 * sqrt(150 / (150 - least)) == close(1653.987)
    fast = eccentric(1800).run(duration=1 / 30, method=method)
    assert first(fast, "release") * 1800 * 6 == close(141.5706)
    assert first(fast, "touch") * 1800 * 6 == close(294.6743)
    assert first(fast, "touch", "speed") == close(0.8591855)


def test_a_spline_has_the_curvature_of_its_points():
    points = 0.04 * np.exp(1j * tau * (np.arange(360) / 360 + 0.25)) - 0.01j
    result = eccentric(1500, {"spline": np.column_stack([points.real, points.imag])}).run(duration=0.04)
    assert 1500 * sqrt(150 / (150 - result.signals["touch.force"].min)) == approx(1653.987 * (1 - 5e-5), rel=1e-5)
    assert not len(result.events["time"])
    assert not result.warnings


def test_a_roller_on_an_arm_moves_as_a_four_bar():
    start = acos((0.09**2 + 0.08**2 - 0.05**2) / (2 * 0.09 * 0.08))
    roller = {"circle": 0.01, "centre": (-0.08, 0)}
    result = Mechanism(
        ground={"points": {"O": (0, 0), "Q": (0.1, 0)}},
        parts={
            "cam": Body(mass=1, points={"O": (0, 0)}, outlines={"rim": {"circle": 0.04, "centre": (0.01, 0)}}),
            "arm": Body(mass=1, inertia=1e-4, points={"Q": (0, 0)}, angle=-start, outlines={"roller": roller}),
        },
        elements={
            "O": Pin(between=("ground.O", "cam.O")),
            "Q": Pin(between=("ground.Q", "arm.Q")),
            "motor": Motor(on="O", speed=1),
            "press": Force(on="Q", value=1),
            "touch": Contact(between=("cam.rim", "arm.roller"), restitution=0),
        },
    ).run(duration=7.5, measure_from=1)
    angle, speed = result.signals["arm.angle"], result.signals["arm.speed"]
    assert [degrees(-angle.max), degrees(-angle.min)] == close([22.33165, 36.86990])
    assert [-speed.max, -speed.min] == close([-0.1319464, 0.1253519])


def gear(teeth, count, module=0.004, arcs=24):
    """Standard teeth about +x. Each flank is a chain of arcs, each through three points of the involute."""
    pitch, pressure = module * teeth / 2, radians(20)
    base, rows = pitch * cos(pressure), []
    roll = np.linspace(
        *(sqrt(max((r / base) ** 2 - 1, 1e-3)) for r in (pitch - 1.25 * module, pitch + module)), 2 * arcs + 1
    )
    half = pi / (2 * teeth) + tan(pressure) - pressure - (roll - np.arctan(roll))
    flank = base * np.hypot(1, roll) * np.exp(-1j * half)
    for k in range(-(count // 2), count // 2 + 1):
        foot = flank[0] / abs(flank[0]) * (pitch - 1.5 * module)
        turn = np.exp(1j * tau * k / teeth)
        rows.append((foot * turn, 0))
        for side in (flank * turn, flank[::-1].conj() * turn):
            bulges = np.tan(np.angle((side[2::2] - side[1::2]) / (side[1::2] - side[:-1:2])) / 2)
            rows += [*zip(side[:-1:2], bulges, strict=True), (side[-1], 0)]
        rows.append((foot.conjugate() * turn, 0))
    return {"polygon": [(0, 0), *((z.real, z.imag, float(bulge)) for z, bulge in rows)]}


def test_involute_teeth_cross_their_play():
    pinion = Body(mass=1, inertia=2e-4, points={"O": (0, 0)}, outlines={"teeth": gear(20, 3, arcs=100)})
    wheel = [
        (0.1205 + (z := -complex(*row[:2]) * np.exp(1j * pi / 40)).real, z.imag, *row[2:])
        for row in gear(40, 5, arcs=100)["polygon"]
    ]
    working = acos(120 * cos(radians(20)) / 120.5)
    play = 6 * (tan(working) - working - tan(radians(20)) + radians(20))
    result = Mechanism(
        ground={"points": {"O": (0, 0)}, "outlines": {"teeth": {"polygon": wheel}}},
        parts={"pinion": pinion.replace(angle=-play / 2)},
        elements={
            "O": Pin(between=("ground.O", "pinion.O")),
            "drive": Force(on="O", value=2),
            "touch": Contact(between=("ground.teeth", "pinion.teeth"), restitution=0),
        },
    ).run(duration=0.003)
    assert degrees(result.signals["pinion.angle"].final + play / 2) == close(0.5294306)
    assert first(result, "touch") == close(1.359434e-3)
    assert first(result, "touch", "speed") == close(0.5109801)
    assert result.signals["touch.force"].final == close(53.20889)
    assert result.signals["touch.torque"].final == approx(-2)


@METHODS
@pytest.mark.parametrize(("friction", "leaves", "spin"), [(0, 42.72450, 10), (0.3, 45.99313, 15.65320)])
def test_a_ball_rolls_off_a_table(friction, leaves, spin, method):
    ball = disc(0.02, gyration=0.4, origin=(-0.01, 0.02), velocity=(0.2, 0), speed=-10)
    mechanism = on_ground(ball, box(1, 0.1, -0.5, -0.05), friction)
    whole = mechanism.run(duration=0.2, method=method)
    assert list(whole.events_of("touch", "release")["time"]) == [first(whole, "release")]
    assert whole.signals["it.speed"].final == close(-spin)

    def angle(time):
        return degrees(atan(np.divide(*(mechanism.run(duration=time).signals[f"it.{k}"].final for k in "xy"))))

    assert angle(first(whole, "release")) == close(leaves)
    assert not friction or angle(first(whole, "slip", element="grip")) == close(29.84723)


@METHODS
def test_a_block_rocks_from_corner_to_corner(method):
    tilt = radians(10)
    centre = (0.05 + 0.2j) * np.exp(1j * tilt)
    mechanism = on_ground(block(0.1, 0.4, origin=(centre.real, centre.imag), angle=tilt), friction=0.8)
    result = mechanism.run(duration=8, method=method, sample_rate=10)
    assert first(result, "touch") == close(0.3213782)
    assert first(result, "touch", "speed") == close(0.1 * 1.397905)
    assert degrees(result.signals["it.angle"].min) == close(-7.205385)
    assert result.signals["touch.fy"].final == approx(G)
    assert result.signals["touch.point1.fy"].final == approx(G / 2)
    assert not result.warnings


@METHODS
def test_a_disc_rolls_in_a_ring(method):
    start = disc(0.05, origin=(0.15 * sin(pi / 3), -0.15 * cos(pi / 3)))
    period = 4 * sqrt(1.5 * 0.15 / G) * ellipk(0.25)
    result = on_ground(start, {"circle": 0.2, "hole": True}, friction=1).run(duration=0.75 * period, method=method)
    assert period == close(1.021198)
    assert result.signals["it.x"].time_of_min == close(period / 2)
    assert result.signals["touch.force"].max == close(16.35)
    assert result.signals["it.speed"].max == close(19.80909)
    assert result["touch.fx"] == approx(result["it.ax"], abs=1e-7)
    assert result["touch.torque"] == approx(0.5 * 0.05**2 * result["it.acceleration"], abs=1e-8)
    assert not len(result.events["time"])


def ratchet(pawl, rack_at, drive):
    """The rack moves along -x, so that the pawl climbs its teeth."""
    teeth = [corner for k in range(-2, 12) for corner in ((0.01 * k, 0), (0.01 * k + 0.01, 0.003))]
    rack = {"teeth": {"polygon": [*teeth, (0.12, -0.005), (-0.02, -0.005)]}}
    nose = {"points": {"O": (0, 0), "nose": (0, 0)}}
    if pawl == "wedge":
        nose = {"points": {"O": (0, 0)}, "outlines": {"nose": {"polygon": [(0, 0), (0.004, 0.01), (0.001, 0.01)]}}}
    return Mechanism(
        ground={"points": {"O": (0, 0)}},
        parts={
            "rack": Body(mass=1, points={"O": (0, 0)}, origin=(-rack_at, 0), outlines=rack),
            "pawl": Body(mass=0.02, origin=(0, 0.3 * rack_at), **nose),
        },
        elements={
            "way": Slider(between=("ground.O", "rack.O")),
            "guide": Slider(between=("ground.O", "pawl.O"), direction=(0, 1)),
            "press": Force(on="guide", value=-2),
            "drive": drive,
            "touch": Contact(between=("rack.teeth", "pawl.nose"), restitution=0),
        },
    )


def test_a_pawl_flies_from_the_tip_of_a_tooth():
    """It leaves at the 0.15 m/s with which it climbs, and the next ramp rises as fast."""
    result = ratchet("point", 0.006, Motor(on="way", speed=-0.5)).run(duration=0.1, measure_from=0.02)
    leaves, lands = (result.events_of("touch", kind, since=1e-3) for kind in ("release", "touch"))
    assert leaves["time"] == close(0.008 + 0.02 * np.arange(5))
    assert lands["time"] - leaves["time"] == close(np.full(5, 7.745967e-3))
    assert lands["speed"] * sqrt(1.09) == close(np.full(5, 0.7745967))
    assert result.signals["touch.fx"].mean == close(-0.6)


@pytest.mark.parametrize("pawl", ["point", "wedge"])
def test_a_pawl_stops_a_rack_in_the_root_of_a_tooth(pawl):
    result = ratchet(pawl, 0.006, Force(on="way", value=20)).run(duration=0.04)
    assert first(result, "touch") == close(24.15725e-3)
    assert first(result, "touch", "speed") == close(0.4967452)
    assert max(result.signals[f"touch.point{n}.fx"].final for n in (1, 2)) == close(20.6)
    assert result.signals["touch.fx"].final == approx(20)


def test_a_pawl_that_is_drawn_in_its_root_is_in_equilibrium():
    result = load_scenario("ratchet").model.run(duration=0.01, start="equilibrium")
    assert result["pawl.angle"][0] == approx(0, abs=1e-9)


def test_a_geneva_drive_has_a_steady_cycle():
    found = steady(load_scenario("geneva").with_values({"run.specialise": False}))
    assert found.period == approx(0.5)
    assert found.result.signals["drive.force"].max == close(257.2439)


def test_involute_teeth_keep_their_ratio_at_any_centre_distance():
    """Through more than a pitch, so one pair of teeth hands the load to the next."""
    pinion = Body(mass=1, points={"O": (0, 0)}, angle=-0.2, outlines={"teeth": gear(20, 5, arcs=100)})
    wheel = Body(mass=1, inertia=3e-3, points={"O": (0, 0)}, angle=pi + pi / 40 + 0.1)
    result = Mechanism(
        ground={"points": {"O": (0, 0), "Q": (0.1205, 0)}},
        parts={"pinion": pinion, "wheel": wheel.replace(outlines={"teeth": gear(40, 7, arcs=100)})},
        elements={
            "O": Pin(between=("ground.O", "pinion.O")),
            "Q": Pin(between=("ground.Q", "wheel.O")),
            "motor": Motor(on="O", speed=1),
            "load": Force(on="Q", value=4),
            "touch": Contact(between=("pinion.teeth", "wheel.teeth"), restitution=0),
        },
    ).run(duration=0.4, measure_from=0.02)
    lag = (result["wheel.angle"] + result["pinion.angle"] / 2)[result.time > 0.02]
    assert np.ptp(lag) < 1e-7
    assert result.signals["touch.force"].mean == close(53.20889)
    assert not result.warnings
