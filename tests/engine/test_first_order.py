"""A first-order state is integrated, measured and switched like the rest of the state."""

import math

import numpy as np
import pytest
from pytest import approx

from sim import Mass, Mechanism, Motor, Spring
from sim.symbolic import expr

ON_GROUND = ("ground", "m")


class Maxwell(Spring):
    """A spring in series with a damper. Its force is a state, which starts as the preload."""

    def declare(self, context):
        rate = context.rate(self.measure(context).value)
        force = context.state(self.preload)
        force.rate = -self.stiffness * (rate + force.value / self.damping)
        context.load(rate, force.value)
        context.store(force.value**2 / (2 * self.stiffness))
        context.dissipate(force.value**2 / self.damping)
        context.signal("force", force.value, "N")
        context.signal("rising", context.rate(force.value), "N/s")
        context.switch(force.value, {(crossed := context.mode(0.0)): 1.0}, [context.record("zero")], when=1 - crossed)


def test_a_force_relaxes_under_a_steady_pull():
    link = Maxwell(between=ON_GROUND, stiffness=200, damping=50, preload=30)
    elements = {"link": link, "pull": Motor(between=ON_GROUND, speed=0.2)}
    result = Mechanism(parts={"m": Mass(mass=3)}, elements=elements).run(duration=2)
    assert result["link.force"] == approx(40 * np.exp(-4 * result.time) - 10, abs=1e-6)
    assert result["link.rising"] == approx(-160 * np.exp(-4 * result.time), abs=1e-5)
    assert result.events_of("link", "zero")["time"] == approx([math.log(4) / 4], rel=1e-7)
    assert result.energy.residual == approx(0, abs=1e-7)


def test_a_mass_on_a_maxwell_element_swings_and_settles():
    link = Maxwell(between=ON_GROUND, stiffness=200, damping=50, preload=30)
    result = Mechanism(parts={"m": Mass(mass=2)}, elements={"link": link}).run(duration=2)
    swing = math.sqrt(96)  # v'' + 4 v' + 100 v = 0
    assert result["m.velocity"] == approx(15 / swing * np.exp(-2 * result.time) * np.sin(swing * result.time), abs=1e-7)
    assert result.energy.residual == approx(0, abs=1e-7)


class Gauge(Spring):
    def declare(self, context):
        x = self.measure(context).value
        values = {"exp": expr.exp(x), "log": expr.log(x), "tanh": expr.tanh(x), "atan2": expr.atan2(x, 2 - x)}
        for name, value in values.items():
            context.signal(name, value, "")
        context.load(context.rate(x), expr.exp(-x) * 1e-300)


@pytest.mark.parametrize("specialise", [False, True])
def test_the_kernel_has_the_functions_that_the_symbols_have(specialise):
    mechanism = Mechanism(parts={"m": Mass(mass=2, position=0.5, velocity=3)}, elements={"g": Gauge(between=ON_GROUND)})
    result = mechanism.run(specialise=specialise)
    x = 0.5 + 3 * result.time
    for name, values in {"exp": np.exp(x), "log": np.log(x), "tanh": np.tanh(x), "atan2": np.arctan2(x, 2 - x)}.items():
        assert result[f"g.{name}"] == approx(values, rel=1e-12, abs=1e-13)
