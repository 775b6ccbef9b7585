"""Rigid contact with friction: ties at round numbers, endless bounces, jams, and loads far apart in size."""

from math import acos, atan, atan2, cos, sin, sqrt

import numpy as np
import pytest
from engine.linkages import bar, pins
from pytest import approx

from benchmarks import blocks
from benchmarks.blocks import G, block, on_floor, pile, rocking, tumbling
from sim import Body, Contact, Force, Friction, Mass, Mechanism, Motor, Slider

CASES = list(blocks.cases())


@pytest.mark.parametrize("case", CASES[::37], ids=lambda case: case.name)
def test_blocks_and_piles_finish_with_a_closed_ledger(case):
    assert len(CASES) >= 1000
    assert not blocks.fault(case)


@pytest.mark.parametrize(
    "mechanism",
    [pile(10, 0.5, 0.2, 2, restitution=0), pile(10, 0.2, 0.2, 0.75, restitution=0.5)],
    ids=["dead", "bouncing"],
)
def test_an_impact_on_which_the_least_index_rule_cycles(mechanism):
    assert not blocks.fault(blocks.Case("", mechanism, 0.5))


@pytest.mark.parametrize("method", ["explicit", "implicit"])
@pytest.mark.parametrize("friction", [0.99, 1, 1.5, 2])
@pytest.mark.parametrize("height", [0.2, 0.4])
def test_a_rocking_block_keeps_its_angular_momentum_about_the_landing_corner(height, friction, method):
    slender, tilt = atan(0.1 / height), 0.2
    kept = 1 - 1.5 * sin(slender) ** 2
    next_tilt = slender - acos(cos(slender) + kept**2 * (cos(slender - tilt) - cos(slender)))
    result = rocking(0.1, height, tilt, friction, restitution=0).run(duration=8, sample_rate=1, method=method)
    assert result.signals["it.angle"].min == approx(-next_tilt, rel=1e-6)
    assert result.signals["it_a.force"].final == approx(G) == result.signals["it_b.force"].final
    assert result.signals["it_a_grip.force"].final == approx(0, abs=1e-5)
    assert not result.warnings


@pytest.mark.parametrize("friction", [0.1, 0.3])
def test_a_rigid_landing_is_the_limit_of_ever_stiffer_ones(friction):
    """One corner lands, and slides all through the impact. An elastic spring then rebounds as restitution 1 does."""

    def after(**law):
        signals = tumbling(0.2, 5, 0, friction, **law).run(duration=0.21, sample_rate=1).signals
        return np.array([signals[f"it.{name}"].final for name in ("vx", "vy", "speed")])

    rigid = after(restitution=1)
    misses = [abs(after(stiffness=stiffness) / rigid - 1).max() for stiffness in (1e8, 1e10, 1e12)]
    assert abs(rigid[2]) > 1
    assert misses[0] > 8 * misses[1] > 64 * misses[2]
    assert misses[2] < 1e-3


def test_a_contact_that_is_unloaded_takes_its_load_again_with_no_event():
    beam = Body(mass=3, inertia=0.5, points={"a": (-1, 0), "b": (0, 0), "c": (1, 0)})
    resting = on_floor({"it": beam}, [("ground", f"it.{name}") for name in "abc"], 0, restitution=0.5)
    rock = Force(between=("ground", "it"), value={"amplitude": 2.9 * G, "frequency": 1})
    result = resting.replace(elements=resting.elements | {"rock": rock}).run(duration=2, sample_rate=1)
    assert not result.events["time"].size
    assert (result.signals["it_a.force"].min, result.signals["it_a.force"].max) == approx((0, 2.9 * G), abs=1e-5)
    assert result.signals["it_a.force"].final == approx(result["it_c.force"][0], rel=1e-5)


@pytest.mark.parametrize("ratio", [1e-9, 1e6, 1e9])
def test_a_heavy_block_stands_still_on_a_light_one(ratio):
    parts = {"low": block(0.2, 0.1, 2, origin=(0, 0.05)), "top": block(0.1, 0.1, 2 * ratio, origin=(0, 0.16))}
    pairs = [("ground", "low.a"), ("ground", "low.b"), ("low.d", "top.a"), ("low.d", "top.b")]
    result = on_floor(parts, pairs, 0.5, restitution=0).run(duration=5, sample_rate=1)
    assert result.signals["top.y"].final == approx(0.15, abs=1e-12)
    assert result.signals["top.x"].peak < 1e-8
    assert result.signals["low_a.force"].final == approx((1 + ratio) * G, rel=1e-6)
    assert result.signals["top_a.force"].final == approx(ratio * G, rel=1e-6)
    assert result.solver.steps < 50


@pytest.mark.parametrize("friction", [None, 0.1])
@pytest.mark.parametrize("restitution", [0, 0.8, 0.9])
def test_bounces_in_a_loose_pin_die_out_into_riding_contact(restitution, friction):
    parts = {
        "crank": bar(0.04, 0.4),
        "rod": bar(0.13, 0.25, (0.04, 0)),
        "slider": Body(mass=0.2, points={"o": (0, 0)}, origin=(0.17, 0)),
    }
    elements = pins(main=("ground.o", "crank.a"), big_end=("crank.b", "rod.a")) | {
        "guide": Slider(between=("ground.o", "slider.o")),
        "motor": Motor(on="main", speed="3000 rpm"),
        "play": Contact(between=("rod.b", "slider.o"), radii=(0.01, 0.0096), reverse=True, restitution=restitution),
    }
    elements |= {"rub": Friction(on="play", kinetic=friction)} if friction else {}
    mechanism = Mechanism(ground={"points": {"o": (0, 0)}}, parts=parts, elements=elements)
    result = mechanism.run(duration=0.4, sample_rate=1e4)
    assert not result.warnings
    assert (result["play.force"] != 0).mean() > 0.1
    assert result.signals["play.gap"].min > -1e-9
    assert abs(result.energy.residual) < 1e-5 * result.energy.input


@pytest.mark.parametrize("speed", [5, 5e-4])
@pytest.mark.parametrize("restitution", [0, 0.5])
def test_a_jam_is_an_event_with_its_impulse_and_a_warning(restitution, speed):
    """Painlevé's rod. Its tip stops, so its angular momentum about the tip is kept."""
    angle = atan2(2, 1)
    rod = Body(mass=1, inertia=1 / 3, centre_of_mass=(1, 0), points={"tip": (0, 0)}, angle=angle, velocity=(-speed, 0))
    result = on_floor({"rod": rod}, [("ground", "rod.tip")], 2, restitution=restitution).run(duration=1e-3)
    spin = speed * sin(angle) / (1 + 1 / 3)
    assert result.events_of("rod_tip", "jam")["impulse"] == approx([spin * cos(angle)], rel=1e-7)
    assert result["rod.speed"][0] == approx(spin, rel=1e-7)
    assert result.energy.losses["rod_tip"] == approx(speed**2 / 2 - (1 + 1 / 3) * spin**2 / 2, rel=1e-7)
    assert "jams at 0 s" in result.warnings[0]


def test_a_rod_that_is_dragged_does_not_jam():
    rod = Body(mass=1, inertia=1 / 3, centre_of_mass=(1, 0), points={"tip": (0, 0)}, angle=atan(2), velocity=(5, 0))
    result = on_floor({"rod": rod}, [("ground", "rod.tip")], 2, restitution=0).run(duration=1e-3)
    assert result["rod_tip.force"][0] == approx(G / (1 + 3 * (1 + 2 * 2) / sqrt(5) ** 2))
    assert not result.warnings


@pytest.mark.parametrize("mass", [3, 20, 49])
def test_a_mass_rests_where_nothing_has_ever_moved(mass):
    floor = Contact(between=("ground", "ram"), restitution=0)
    result = Mechanism(gravity=(-G, 0), parts={"ram": Mass(mass=mass)}, elements={"floor": floor}).run(duration=0.2)
    assert result.signals["floor.force"].min == approx(mass * G)
