"""A cam with a follower's geometry loads the joints as a true contact does.

The reference is an eccentric disc that touches a roller through a `Contact`, which shares no geometry with the cam.
"""

import cmath
from math import pi, tau

import numpy as np
import pytest
from pytest import approx

import sim
from sim import Body, Cam, Contact, Force, Friction, Mechanism, Motor, Pin, Rotor, Slider, Spring

DISC, ROLLER, THROW, ARM, CENTRES = 0.03, 0.01, 0.008, 0.05, 0.06
REACH = DISC + ROLLER
ANGLES = np.linspace(0, tau, 361)
TILT = cmath.exp(0.7j)  # of the whole machine


def xy(point):
    return point.real, point.imag


def both(follower, elements, places, lifts, geometry, points=None, shaft="bearing", **keys):
    """The mechanism with a contact, and with a cam."""
    disc = Body(mass=0.5, inertia=1e-4, points={"axis": (0, 0), "centre": xy(THROW * TILT)})
    elements = elements | {
        "bearing": Pin(between=("ground.axis", "disc.axis")),
        "motor": Motor(between=("ground", "disc"), speed=30),
    }
    touch = Contact(between=("disc.centre", "follower.roller"), radii=(DISC, ROLLER), restitution=0)
    spans = [{"type": "table", "rows": np.column_stack([ANGLES, lifts - lifts[0]]).tolist()}]
    geometry |= {"roller_radius": ROLLER, "prime_radius": REACH - THROW}
    cam = Cam(between=(shaft, "joint"), spans=spans, offset=lifts[0], follower=geometry, **keys)
    ground = {"points": {"axis": (0, 0)} | {name: xy(place * TILT) for name, place in places.items()}}
    renamed = follower.replace(points=points) if points else follower
    return [
        Mechanism(ground=ground, parts={"disc": disc, "follower": body}, elements=elements | {"it": it})
        for body, it in ((follower, touch), (renamed, cam))
    ]


def agree(mechanisms, names):
    true, result = (each.run(duration=0.25, sample_rate=400, tolerance=1e-9) for each in mechanisms)
    for name in names:
        assert true.signals[name].peak > 0.01
        assert result[name][1:] == approx(true[name][1:], abs=1e-3 * true.signals[name].peak), name
    assert result.energy.residual == approx(0, abs=1e-6)
    return result


def sliding(offset, points=None, flipped=False, **keys):
    centres = THROW * np.exp(1j * ANGLES)
    heights = centres.imag + np.sqrt(REACH**2 - (offset - centres.real) ** 2)
    stem = {"stem": xy((0.004 + 0.03j) * TILT)}
    follower = Body(mass=0.4, points=stem | {"roller": (0, 0)}, origin=xy((offset + 1j * heights[0]) * TILT))
    ends, sign = ("ground.guide", "follower.stem")[:: -1 if flipped else 1], -1 if flipped else 1
    elements = {
        "joint": Slider(between=ends, direction=xy(sign * 1j * TILT)),
        "spring": Spring(on="joint", stiffness=2000, preload=-100),
        "rub": Friction(on="joint", static=0.2),
    }
    places = {"guide": offset + 0.004 + 0.03j}
    return both(follower, elements, places, heights, {"offset": offset}, stem if points else None, **keys)


@pytest.mark.parametrize(
    "keys",
    [
        {"offset": 0},
        {"offset": 0.006, "holds": False},
        {"offset": -0.006, "points": True},
        {"offset": 0.006, "flipped": True},
    ],
    ids=str,
)
def test_the_side_load_reaches_the_guide_its_friction_and_the_shaft(keys):
    agree(sliding(**keys), ["joint.force", "joint.torque", "rub.force", "bearing.fx", "bearing.fy", "motor.torque"])


def swinging(sense, points=None, rotation=None, **keys):
    """The pivot is on +x of the cam, or on -x, so that the arm lifts clockwise (-1) or counter-clockwise."""
    pivot = -sense * CENTRES
    seen = THROW * np.exp(1j * ANGLES) - pivot
    angles = np.angle(seen / -pivot) + sense * np.arccos((ARM**2 + abs(seen) ** 2 - REACH**2) / (2 * ARM * abs(seen)))
    roller = sense * ARM * TILT
    own = {"eye": (0, 0), "roller": xy(roller)}
    follower = Body(
        mass=0.3, inertia=2e-4, centre_of_mass=(0.01, 0.02), points=own, origin=xy(pivot * TILT), angle=angles[0]
    )
    elements = {
        "joint": Pin(between=("ground.pivot", "follower.eye")[::sense]),
        "spring": Spring(on="joint", preload=-5),
        "side": Force(between=("ground", "follower.eye"), direction=(1, 0), value=40),
        "rub": Friction(on="joint", static=0.1, radius=0.005),
    }
    rotation = rotation or ("clockwise" if sense > 0 else "counter-clockwise")
    geometry = {"arm_length": ARM, "centre_distance": CENTRES, "rotation": rotation}
    renamed = points and {"eye": (0, 0)} | dict.fromkeys(points, xy(roller))
    return both(follower, elements, {"pivot": pivot + 0j}, sense * angles, geometry, renamed, **keys)


PINS = ["joint.fx", "joint.fy", "rub.torque", "bearing.fx", "bearing.fy", "motor.torque"]


@pytest.mark.parametrize(
    "keys",
    [{"sense": 1}, {"sense": -1, "holds": False}, {"sense": 1, "points": ["other"], "shaft": "disc"}],
    ids=str,
)
def test_the_roller_s_force_reaches_both_pins(keys):
    assert not agree(swinging(**keys), PINS).warnings


def test_pins_that_contradict_the_rotation_decide_the_loads_and_give_a_warning():
    result = agree(swinging(1, rotation="counter-clockwise"), PINS)
    assert 'rotation = "clockwise"' in result.warnings[-1]


@pytest.mark.parametrize(
    ("points", "keys", "known"),
    [(["wheel"], {}, True), (["wheel", "twin"], {"roller": "follower.wheel"}, True), (["wheel", "twin"], {}, False)],
)
def test_with_a_rotor_for_a_shaft_the_roller_is_found_on_the_follower_or_warned_of(points, keys, known):
    true, built = swinging(1, points, shaft="disc", **keys)
    elements = {name: each for name, each in built.elements.items() if name != "bearing"}
    built = built.replace(parts=built.parts | {"disc": Rotor(inertia=0)}, elements=elements)
    if known:
        assert not agree([true, built], PINS[:3]).warnings
    else:
        assert "Name the roller's centre in `roller`" in built.run(duration=0.01).warnings[0]


def test_a_geometry_that_misses_the_shaft_s_pin_is_warned_of():
    built = swinging(1)[1]
    cam = built.elements["it"]
    moved = built.replace(elements=built.elements | {"it": cam.replace(offset=cam.offset + 0.1)})
    assert "The shaft's pin is 5.998 mm from where" in moved.run(duration=0.01).warnings[-1]


def wedge(**keys):
    spans = [{"type": "constant", "angle": pi, "lift": way * 0.02} for way in (1, -1)]
    return Mechanism(
        parts={"shaft": Rotor(inertia=0), "ram": Body(mass=1, points={"p": (0, 0)})},
        elements={
            "motor": Motor(between=("ground", "shaft"), speed=20 * pi),
            "guide": Slider(between=("ground", "ram.p")),
            "cam": Cam(between=("shaft", "guide"), spans=spans, **keys),
        },
    )


def test_an_impulse_has_its_side_part_too():
    result = wedge(follower={"prime_radius": 0.04, "roller_radius": 0}).run(duration=0.06)
    assert result.signals["guide.force"].mean * 0.06 == approx(-0.8 * (0.02 / pi) / 0.06)


def test_friction_that_lacks_the_cam_s_load_is_warned_of():
    built = wedge()
    result = built.replace(elements=built.elements | {"rub": Friction(on="guide", static=0.1)}).run(duration=0.01)
    assert "Give the cam its `follower`" in result.warnings[0]


def test_a_roller_that_is_no_point_of_the_follower_is_refused():
    with pytest.raises(sim.InputError, match=r"elements\.cam\.roller.*the choices are ram\.p"):
        wedge(follower={"prime_radius": 0.04, "roller_radius": 0}, roller="ram.q").run()


def test_a_start_in_equilibrium_has_the_true_loads_too():
    true, built = (each.run(duration=0.01, start="equilibrium") for each in swinging(1, holds=False))
    assert built.signals["joint.force"].final == approx(true.signals["joint.force"].final, rel=1e-3)
