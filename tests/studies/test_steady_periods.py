"""The period is the least after which the state and every signal repeat, at any scale."""

from math import cos, exp, hypot, log, pi, sin, tau

import numpy as np
import pytest
from pytest import approx

import sim
from sim import Body, Contact, Force, Friction, Gear, Harmonic, Mass, Mechanism, Motor, Pin, Rotor, Spring

BLOCK = ("ground", "block")


@pytest.mark.parametrize("frequency", [50, 30])
def test_a_free_drive_line_repeats_with_its_force(frequency):
    parts = {"a": Rotor(inertia=0.1), "b": Rotor(inertia=0.05), "c": Rotor(inertia=0.5)}
    elements = {
        "k1": Spring(between=("a", "b"), stiffness=2e4, damping=0.5),
        "k2": Spring(between=("b", "c"), stiffness=1e4, damping=0.5),
        "push": Force(between=("ground", "a"), value=Harmonic(amplitude=10, frequency=frequency)),
    }
    assert sim.steady(Mechanism(parts=parts, elements=elements)).period == approx(1 / frequency)


def test_every_spoke_of_a_rimless_wheel_carries_its_share():
    count, slope = 7, 0.12
    spokes = {f"s{k}": (sin(tau * k / count), -cos(tau * k / count)) for k in range(count)}
    wheel = Body(mass=1, inertia=0.25, origin=(0, 1), velocity=(2, 0), speed=-2, points=spokes)
    elements = {name: Contact(between=("ground", f"wheel.{name}"), normal=(0, 1), restitution=0) for name in spokes}
    elements |= {f"{name}_grip": Friction(on=name, kinetic=5) for name in spokes}
    walking = Mechanism(gravity=(9.81 * sin(slope), -9.81 * cos(slope)), parts={"wheel": wheel}, elements=elements)
    result = sim.steady(sim.Scenario(walking, {"duration": 10})).result
    assert [result.signals[f"{name}.force"].mean for name in spokes] == approx([9.81 * cos(slope) / count] * count)


def test_a_point_on_a_geared_wheel_must_come_round_too():
    elements = {
        "motor": Motor(between=("ground", "shaft"), speed=10),
        "axle": Pin(between=("ground.o", "wheel.hub")),
        "gear": Gear(between=("shaft", "wheel"), teeth=(20, 30)),
        "spring": Spring(between=("wheel", "load"), stiffness=100, damping=2),
    }
    wheel = Body(mass=1, inertia=1, points={"hub": (0, 0), "rim": (0.5, 0)})
    parts = {"shaft": Rotor(inertia=0), "wheel": wheel, "load": Rotor(inertia=0.1)}
    geared = Mechanism(ground={"points": {"o": (0, 0)}}, parts=parts, elements=elements)
    assert sim.steady(geared).turns == 3
    with pytest.raises(sim.SimulationError, match=r"'wheel\.rim\.x' differs.*--max-turns"):
        sim.steady(geared, max_turns=2)


class Relay(Spring):
    """A thermostat: it heats towards 3 until it reaches 1, and cools towards -2 until it reaches -1."""

    def declare(self, context):
        level, heating = context.state(0.0), context.mode(1.0)
        level.rate = 5 * heating - 2 - level.value
        context.switch(1 - (2 * heating - 1) * level.value, {heating: 1 - heating}, [context.record("flip")])
        context.signal("level", level.value, "")


def test_a_relay_oscillates_in_a_first_order_state():
    relay = Mechanism(parts={"block": Mass(mass=1)}, elements={"relay": Relay(between=BLOCK)})
    assert sim.steady(sim.Scenario(relay, {"duration": 5})).period == approx(log(2) + log(3))


class Lag(Spring):
    """It follows the block's position slowly, and a latch flips whenever the block passes upwards through 0."""

    def declare(self, context):
        x, level = self.measure(context).value, context.state(1.0)
        level.rate = 0.5 * (x - level.value)
        context.signal("level", level.value, "")
        if self.preload:
            above, latch = context.mode(1.0), context.mode(0.0)
            context.switch((2 * above - 1) * x, {above: 1 - above, latch: latch + (1 - above) * (1 - 2 * latch)})
            context.signal("latch", latch, "")


def shaken(L=1.0, M=1.0, T=1.0, parts=None, **more):
    elements = {
        "spring": Spring(between=BLOCK, stiffness=400 * M / T**2, damping=4 * M / T),
        "push": Force(between=BLOCK, value=Harmonic(amplitude=10 * M * L / T**2, frequency=5 / T)),
    }
    return Mechanism(parts={"block": Mass(mass=M)} | (parts or {}), elements=elements | more)


def test_a_first_order_state_repeats_and_has_its_multiplier():
    cycle, w = sim.steady(shaken(lag=Lag(between=BLOCK))), 10 * pi
    swing = 10 / hypot(400 - w * w, 4 * w) / hypot(1, 2 * w)
    assert cycle.result.signals["lag.level"].max == approx(swing, rel=1e-4)
    assert (cycle.turns, cycle.multipliers[0]) == (1, approx(exp(-0.1), abs=1e-5))


def test_a_latch_that_flips_in_every_turn_doubles_the_period():
    assert sim.steady(shaken(lag=Lag(between=BLOCK, preload=1))).turns == 2


SCALES = [(-6, -6, 6), (6, 6, -6), (-6, 6, -6), *np.random.default_rng(14).uniform(-6, 6, (3, 3)).tolist()]


@pytest.mark.parametrize("powers", SCALES)
def test_a_cycle_is_the_same_at_any_scale_and_beside_an_unconnected_part(powers):
    L, M, T = (10.0**power for power in powers)
    other = {
        "far_spring": Spring(between=("ground", "far"), stiffness=900 / T**2, damping=30 / T),
        "far_push": Force(between=("ground", "far"), value=Harmonic(amplitude=1e9 * L / T**2, frequency=5 / T)),
    }
    for mechanism in shaken(L, M, T), shaken(L, M, T, {"far": Mass(mass=1)}, **other):
        cycle, w = sim.steady(sim.Scenario(mechanism, {"duration": T})), 10 * pi
        assert cycle.result.signals["block.position"].max / L == approx(10 / hypot(400 - w * w, 4 * w))
        assert (cycle.turns, cycle.margin) == (1, approx(1 - exp(-0.4), abs=1e-5))


@pytest.mark.parametrize("powers", SCALES)
def test_a_free_swing_is_found_at_any_scale(powers):
    L, M, T = (10.0**power for power in powers)
    swing = Mechanism(
        parts={"block": Mass(mass=M, position=L)}, elements={"s": Spring(between=BLOCK, stiffness=400 * M / T**2)}
    )
    assert sim.steady(sim.Scenario(swing, {"duration": T})).period / T == approx(tau / 20)
