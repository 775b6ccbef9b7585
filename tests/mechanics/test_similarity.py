"""Contacts and friction have no size of their own: a scaled copy, or one beside a stranger, does the same."""

import random

import pytest
from engine.random_mechanisms import Quantity, lumped, planar, written
from pytest import approx

from sim import Mechanism

DURATION = 0.3  # short, because bounces make these motions chaotic


def scaled(table, length, mass, time):
    factors = {"m": length, "kg": mass, "s": time, "N": mass * length / time**2, "rad": 1}
    if isinstance(table, dict):
        return {key: scaled(value, length, mass, time) for key, value in table.items()}
    if isinstance(table, list):
        return [scaled(value, length, mass, time) for value in table]
    if isinstance(table, Quantity):
        value = table.value
        for base, power in table.powers.items():
            value *= factors[base] ** power
        return Quantity(value, **table.powers)
    return table


def places(table, length=1.0, time=1.0):
    mechanism = Mechanism(**written(table))
    result = mechanism.simulate(mechanism.settings(duration=DURATION * time, max_steps=100_000), samples=False)
    assert result.status == "finished", result.message
    names = [name for name in result.signals if name.endswith((".position", ".x", ".y")) and "stranger" not in name]
    return {name: result.signals[name].final / length for name in names}


def stranger(draw):
    """A mass that bounces to rest on a floor of its own, against a brake, at quite another scale."""
    between, size = ["ground", "stranger"], 10 ** draw.uniform(-9, 9)
    part = {"type": "mass", "mass": Quantity(size, kg=1), "position": Quantity(0.001, m=1), "velocity": -0.1}
    elements = {
        "stranger_floor": {"type": "contact", "between": between, "restitution": 0.5},
        "stranger_push": {"type": "force", "between": between, "value": Quantity(-20 * size, N=1)},
        "stranger_brake": {"type": "friction", "between": between, "static": Quantity(3 * size, N=1)},
    }
    return part, elements


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("family", [lumped, planar])
def test_the_answer_depends_on_no_scale_and_on_no_unconnected_part(family, seed):
    table, draw = family(seed), random.Random(seed)
    expected = approx(places(table), abs=1e-6)
    for _ in range(4):
        length, mass, time = (10.0 ** draw.choice([-6, -3, 3, 6]) for _ in range(3))
        assert places(scaled(table, length, mass, time), length, time) == expected, (length, mass, time)
    part, elements = stranger(draw)
    assert (
        places(table | {"parts": table["parts"] | {"stranger": part}, "elements": table["elements"] | elements})
        == expected
    )
