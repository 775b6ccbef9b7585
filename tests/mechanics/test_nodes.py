"""A massless node between a spring and dry friction or a contact."""

from math import asin, exp, pi, sqrt

import numpy as np
import pytest
from pytest import approx

from sim import Contact, Force, Friction, InputError, Mass, Mechanism, Motor, Spring

BED, TIE, FACE = ("ground", "node"), ("node", "m"), ("m", "node")


def run(duration, node=0, velocity=2, position=0, method="auto", **elements):
    parts = {"node": Mass(mass=node), "m": Mass(mass=1, velocity=velocity, position=position)}
    result = Mechanism(parts=parts, elements=elements).run(duration=duration, method=method)
    assert abs(result.energy.residual) < 1e-6 * (velocity**2 + result.energy.dissipated)
    assert not result.warnings
    return result


@pytest.mark.parametrize("method", ["explicit", "implicit"])
@pytest.mark.parametrize("kinetic", [5, 3])
def test_a_spring_in_series_with_friction_yields_and_then_rings(kinetic, method):
    tie, grip = Spring(between=TIE, stiffness=100), Friction(between=BED, static=5, kinetic=kinetic)
    result = run(2, method=method, tie=tie, grip=grip)
    slips, speed = asin(0.05 / 0.2) / 10, sqrt(4 - 0.25)
    assert list(result.events["kind"][:2]) == ["slip", "stick"]
    assert result.events["time"][:2] == approx([slips, slips + speed / kinetic], rel=1e-6)
    assert result.signals["node.position"].final == approx((5 - kinetic) / 100 + speed**2 / (2 * kinetic), rel=1e-6)
    assert result.energy.losses["grip"] == approx(2 - kinetic**2 / 200, rel=1e-6)


def test_a_start_beyond_the_limit_of_friction_slips_at_once():
    result = run(
        1, velocity=0, position=0.2, tie=Spring(between=TIE, stiffness=100), grip=Friction(between=BED, static=5)
    )
    assert result["node.position"] == approx(0.15, rel=1e-6)
    assert result["m.position"] == approx(0.15 + 0.05 * np.cos(10 * result.time), abs=1e-7)


def test_a_driven_spring_with_friction_draws_a_parallelogram():
    drive = Motor(between=("ground", "m"), motion={"amplitude": 0.2, "frequency": 1})
    elements = {"drive": drive, "tie": Spring(between=TIE, stiffness=100), "grip": Friction(between=BED, static=5)}
    result = Mechanism(parts={"node": Mass(mass=0), "m": Mass(mass=1)}, elements=elements).run(duration=2.25)
    assert (result.signals["node.position"].min, result.signals["node.position"].max) == approx((-0.15, 0.15))
    assert result.energy.losses["grip"] == approx(5 * (0.15 + 4 * 0.3))


@pytest.mark.parametrize("restitution", [0, 0.7])
def test_a_plate_on_a_spring_returns_a_blow_whole(restitution):
    face = Contact(between=FACE, gap=0.1, restitution=restitution)
    result = run(1, bed=Spring(between=BED, stiffness=100), face=face)
    assert list(result.events["kind"]) == ["touch", "release"]
    assert result.events["time"] == approx([0.05, 0.05 + pi / 10], rel=1e-7)
    assert result.signals["face.force"].max == approx(20, rel=1e-7)
    assert (result.signals["m.velocity"].final, result.signals["node.position"].final) == approx((-2, 0), abs=1e-7)


def test_a_plate_on_a_damped_spring_is_left_behind_and_creeps_back():
    bed = Spring(between=BED, stiffness=100, damping=4)
    result = run(0.5, bed=bed, face=Contact(between=FACE, restitution=0))
    alone = Mechanism(
        parts={"m": Mass(mass=1, velocity=2)},
        elements={"face": Contact(between=("m", "ground"), stiffness=100, damping=4)},
    ).run(duration=0.5)
    rebound, (parts,) = alone.signals["m.velocity"].final, result.events_of("face", "release")["time"]
    assert result.signals["m.velocity"].final == approx(rebound, rel=1e-6)
    assert result.signals["node.position"].final == approx(-0.04 * rebound * exp(-25 * (0.5 - parts)), rel=1e-4)


def test_a_compliant_contact_and_a_spring_act_in_series():
    result = run(1, bed=Spring(between=BED, stiffness=300), face=Contact(between=FACE, gap=0.1, stiffness=150))
    assert result.events["time"] == approx([0.05, 0.05 + pi / 10], rel=1e-7)
    assert result.signals["node.position"].max == approx(20 / 300, rel=1e-7)


def test_a_rock_that_crushes_may_lie_on_a_spring():
    rock = Contact(between=FACE, gap=0.1, stiffness=150, unloading_stiffness=600)
    result = run(1, bed=Spring(between=BED, stiffness=300), rock=rock)
    assert result.signals["rock.advance"].final == approx(20 / 150 - 20 / 600, rel=1e-6)
    assert result.signals["m.velocity"].final == approx(-20 * sqrt(1 / 300 + 1 / 600), rel=1e-6)


def test_a_compliant_contact_in_series_with_friction_is_an_elastic_plastic_rock():
    result = run(1, face=Contact(between=FACE, gap=0.1, stiffness=100), grip=Friction(between=BED, static=5))
    assert result.signals["node.position"].final == approx((2 - 0.125) / 5, rel=1e-6)
    assert result.signals["m.velocity"].final == approx(-0.5, rel=1e-6)


def test_smiths_soil_has_two_nodes():
    parts = {"m": Mass(mass=1, velocity=2), "cap": Mass(mass=0), "node": Mass(mass=0)}
    elements = {
        "face": Contact(between=("m", "cap"), gap=0.1, restitution=0),
        "quake": Spring(between=("cap", "node"), stiffness=100),
        "grip": Friction(between=BED, static=5),
    }
    result = Mechanism(parts=parts, elements=elements).run()
    assert [result.signals[f"{name}.position"].final for name in ("cap", "node")] == approx([0.375] * 2, rel=1e-6)
    assert result.signals["m.velocity"].final == approx(-0.5, rel=1e-6)


SPRING, DAMPED = {"stiffness": 300}, {"stiffness": 300, "damping": 3}
LAWS = {
    "rigid": {"restitution": 0},
    "compliant": {"stiffness": 500},
    "damped": {"stiffness": 500, "damping": 8},
    "hertz": {"stiffness": 5000, "exponent": 1.5},
    "impact": {"stiffness": 5000, "exponent": 1.5, "damping": 8, "ramp_depth": 0.01},
    "crushing": {"stiffness": 500, "unloading_stiffness": 1500, "damping": 2},
}


@pytest.mark.parametrize("grip", [None, {"static": 4, "kinetic": 3, "viscous": 1}], ids=["free", "rubbing"])
@pytest.mark.parametrize(
    ("law", "bed"),
    [(law, bed) for law in LAWS for bed in (SPRING, DAMPED) if bed is DAMPED or "exponent" not in LAWS[law]],
)
def test_a_node_is_the_limit_of_a_light_part(law, bed, grip):
    """The light part gets a slight damper, so that it does not ring."""
    elements = {"face": Contact(between=FACE, gap=0.1, **LAWS[law]), "bed": Spring(between=BED, **bed)}
    elements |= {"grip": Friction(between=BED, **grip)} if grip else {}
    massless = run(0.5, **elements)
    light = run(0.5, node=1e-8, **elements, damper=Spring(between=BED, damping=1e-2))
    for name in ("m.position", "node.position"):
        assert abs(massless[name] - light[name]).max() < 1e-3


def test_a_hertz_contact_on_a_node_needs_a_damper():
    with pytest.raises(InputError, match=r"node\.mass.*damper"):
        run(1, face=Contact(between=FACE, **LAWS["hertz"]), bed=Spring(between=BED, **SPRING))


def test_a_node_that_nothing_holds_once_its_contact_opens_is_refused():
    with pytest.raises(InputError, match=r"node\.mass"):
        run(1, face=Contact(between=FACE, stiffness=100), push=Force(between=BED, value=-1))
