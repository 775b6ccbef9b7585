"""What must hold for any mechanism at all."""

import pytest
from engine.random_mechanisms import lumped, planar, written
from pytest import approx

from sim import Mechanism


def run(table, duration):
    mechanism = Mechanism(**table)
    result = mechanism.simulate(mechanism.settings(duration=duration, max_steps=100_000), samples=False)
    assert result.status == "finished", result.message
    return result


def places(result):
    return {name: s.final for name, s in result.signals.items() if name.endswith((".position", ".x", ".y"))}


@pytest.mark.parametrize("family", [lumped, planar])
@pytest.mark.parametrize("seed", [*range(20), 100, 781, 5495, 47042])
def test_it_finishes_with_no_energy_from_nowhere_and_no_contact_passed(family, seed):
    table = written(family(seed))
    result = run(table, 2)
    energy = result.energy
    assert energy.dissipated > -1e-9
    assert abs(energy.residual) < 2e-5 * (1 + energy.dissipated)
    for name, element in table["elements"].items():
        if "restitution" in element:
            assert result.signals[f"{name}.gap"].min > -1e-7


@pytest.mark.parametrize("family", [lumped, planar])
@pytest.mark.parametrize("seed", range(10))
def test_other_units_and_another_order_give_the_same_answer(family, seed):
    """The run is short, because bounces make these motions chaotic."""
    table = written(family(seed))
    expected = places(run(table, 0.2))
    assert places(run(written(family(seed), "other"), 0.2)) == approx(expected, abs=1e-6)
    backwards = table | {key: dict(reversed(table[key].items())) for key in ("parts", "elements")}
    assert places(run(backwards, 0.2)) == expected
