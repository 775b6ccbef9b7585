"""Chambers in a start in equilibrium or at running speed."""

from math import pi, sqrt

import pytest
from pytest import approx

from sim import Chamber, Contact, Force, Mass, Mechanism, Motor, Orifice, Spring, Supply

PA, TA = 101325.0, 293.15
BORE = pi / 4 * 0.04**2
OIL = {"bulk_modulus": 1.5e9, "density": 870.0}
ON_GROUND = ("ground", "piston")

each_fluid = pytest.mark.parametrize("fluid", ["air", OIL], ids=["air", "oil"])


def cylinder(**keys):
    return Chamber(**{"between": ON_GROUND, "bore": 0.04, "length": 0.05} | keys)


def port(*between, area=2e-6, **keys):
    return Orifice(between=between, area=area, **keys)


def at_rest(**elements):
    """The signals of a run that has been seen to stay where it starts."""
    result = Mechanism(parts={"piston": Mass(mass=2)}, elements=elements).run(
        start="equilibrium", duration=0.01, specialise=False
    )
    assert result.signals["piston.velocity"].peak < 1e-6
    assert not result.warnings
    return {name: samples[0] for name, samples in result.samples.items()}


@pytest.mark.parametrize("ports", [{}, {"p": port("c", "outside", area=0)}, {"p": port("outside", "c", one_way=True)}])
def test_trapped_air_is_compressed_adiabatically(ports):
    start = at_rest(c=cylinder(), load=Force(between=ON_GROUND, value=-9 * PA * BORE), **ports)
    assert start["piston.position"] == approx(0.05 * (10 ** (-1 / 1.4) - 1), rel=1e-9)
    assert start["c.temperature"] == approx(TA * 10 ** (2 / 7), rel=1e-9)


@each_fluid
@pytest.mark.parametrize("one_way", [False, True])
def test_a_supply_presses_a_spring(fluid, one_way):
    start = at_rest(
        c=cylinder(fluid=fluid),
        line=Supply(pressure=6e5 + PA, fluid=fluid),
        inlet=port("line", "c", one_way=one_way),
        spring=Spring(between=ON_GROUND, stiffness=1e4),
    )
    assert start["piston.position"] == approx(6e5 * BORE / 1e4, rel=1e-6)
    assert start["c.temperature"] == approx(TA, rel=1e-3 if one_way else 1e-9)  # the valve shuts as it settles


@each_fluid
def test_a_double_acting_cylinder_runs_to_its_stop(fluid):
    start = at_rest(
        c=cylinder(fluid=fluid),
        front=cylinder(fluid=fluid, between=("piston", "ground")),
        line=Supply(pressure=6e5 + PA, fluid=fluid),
        inlet=port("line", "c"),
        outlet=port("front", "outside"),
        stop=Contact(between=("piston", "ground"), gap=0.049, restitution=0),
    )
    assert start["piston.position"] == approx(0.049, rel=1e-9)
    assert start["stop.force"] == approx(6e5 * BORE, rel=1e-7)


def test_oil_that_flows_through_divides_the_pressure():
    start = at_rest(
        c=cylinder(fluid=OIL),
        line=Supply(pressure=1e7 + PA, fluid=OIL),
        inlet=port("line", "c", area=1e-6),
        outlet=port("c", "outside", area=2e-6),
        spring=Spring(between=ON_GROUND, stiffness=1e5),
    )
    assert start["c.pressure"] - PA == approx(1e7 / 5, rel=1e-9)
    assert start["inlet.flow"] == approx(2e-6 * sqrt(2 * 870 * 2e6), rel=1e-9)


def test_a_cylinder_and_its_tank_keep_their_air():
    load = Force(between=ON_GROUND, value=-3e5 * BORE + PA * BORE)
    start = at_rest(c=cylinder(), tank=Chamber(volume=1e-4, pressure=8e5), link=port("c", "tank"), load=load)
    assert 3e5 * (start["c.volume"] + 1e-4) == approx(PA * BORE * 0.05 + 8e5 * 1e-4, rel=1e-7)


def test_a_piston_that_nothing_holds_against_a_leak_is_refused():
    with pytest.raises(ValueError, match="no static equilibrium was found: nothing holds 'piston'"):
        at_rest(c=cylinder(), leak=port("c", "outside"), load=Force(between=ON_GROUND, value=-50))


def test_a_running_start_carries_a_gas_spring_along():
    parts = {"frame": Mass(mass=1), "piston": Mass(mass=2)}
    elements = {
        "drive": Motor(between=("ground", "frame"), speed=2),
        "c": cylinder(between=("frame", "piston")),
        "drag": Spring(between=ON_GROUND, damping=20),
    }
    signals = Mechanism(parts=parts, elements=elements).run(start="running", duration=0.1).signals
    assert (signals["c.force"].min, signals["c.force"].max) == approx((40, 40), rel=1e-7)
