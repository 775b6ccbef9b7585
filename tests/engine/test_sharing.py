"""Runs share what they have in common, and yet none may depend on the runs before it."""

import copy
import pickle
from typing import ClassVar

import pytest
from engine.linkages import double_four_bar, four_bar
from engine.random_mechanisms import lumped, planar, written
from pytest import approx

import sim
from sim import Body, Mass, Mechanism, Spring
from sim.engine import assembly, matrices
from sim.engine.derivation import Derivation
from sim.engine.statics import Instant
from sim.fields import Declared
from sim.mechanics.blueprint import blueprint


def start_of(assemble):
    try:
        return assemble()
    except sim.InputError as error:
        return str(error)


@pytest.mark.parametrize(
    "mechanism",
    [
        *(sim.load_scenario(name).model.build() for name in ("spring-drill", "catch-drill", "four-bar", "cam-hammer")),
        *(Mechanism(**written(family(seed))) for family in (lumped, planar) for seed in range(4)),
    ],
)
def test_a_shared_start_follows_every_number_that_it_depends_on(mechanism):
    plan = blueprint(mechanism)
    statics = Derivation.of(plan.structure).statics
    for changed in range(len(plan.numbers) - len(plan.structure.curves)):  # the last are addresses of tables
        numbers = [number * (1.001 if k == changed else 1) for k, number in enumerate(plan.numbers)]
        shared = start_of(lambda n=numbers: Derivation.of(plan.structure).start(plan._replace(numbers=n), "given"))
        assert shared == start_of(lambda n=numbers: assembly.assemble(Instant(statics, n, plan.tables), "given"))


def test_cases_with_tables_of_several_lengths_take_turns_in_the_same_memory():
    scenario = sim.load_scenario("cam-hammer", {"duration": "0.25 s"})
    vary = {"spring.stiffness": [9e3, 1e4, 2e4], "cam.spans[0].law": ["cycloidal", "modified-sine", "harmonic"]}
    table = sim.sweep(scenario, vary, workers=1)
    for case in range(len(table)):
        alone = scenario.with_values({key: table[key][case] for key in vary}).run()
        assert table["hammer.velocity.rms"][case] == alone.signals["hammer.velocity"].rms


def stiffest_pull(mechanism):
    return mechanism.run(duration=0.1).signals["spring.force"].peak


@pytest.mark.parametrize("twin", [copy.copy, copy.deepcopy, lambda spring: pickle.loads(pickle.dumps(spring))])
def test_a_changed_copy_of_an_element_that_has_run_is_seen(twin):
    spring = Spring(between=("ground", "m"), stiffness=100)
    mechanism = Mechanism(parts={"m": Mass(mass=2, position=0.5)}, elements={"spring": spring})
    assert stiffest_pull(mechanism) == approx(50)
    assert twin(spring) == spring
    mechanism.elements["spring"] = twin(spring).model_copy(update={"stiffness": 300.0})
    assert stiffest_pull(mechanism) == approx(150)


def test_a_point_that_is_moved_in_place_is_seen():
    body = Body(mass=2, inertia=3, points={"tip": (0.5, 0.0)})
    mechanism = Mechanism(parts={"b": body})
    assert mechanism.run(duration=0.1).signals["b.tip.x"].final == approx(0.5)
    mechanism.parts["b"].points["tip"] = (0.7, 0.0)
    assert mechanism.run(duration=0.1).signals["b.tip.x"].final == approx(0.7)


class Weights(Declared):
    values: list[float]


class Weighed(sim.Model):
    name: ClassVar[str] = "weighed"
    weights: dict[str, Weights]

    def build(self):
        return Mechanism(parts={"m": Mass(mass=1, position=0.5)})

    def derived(self, signals):
        return {"weighed": sim.Probe(self.weights["a"].values[0] * signals["m.position"], "m")}


def test_a_list_that_is_changed_in_place_is_seen():
    model = Weighed(weights={"a": {"values": [2.0]}})
    assert model.run().signals["weighed"].final == 1
    model.weights["a"].values[0] = 4.0
    assert model.run().signals["weighed"].final == 2


@pytest.mark.parametrize("mechanism", [four_bar(0.3, 1.2), double_four_bar()])
def test_sparse_matrices_assemble_what_dense_ones_do(mechanism, monkeypatch):
    plan = blueprint(mechanism)
    instant = lambda: Instant(Derivation.of(plan.structure).statics, plan.numbers, plan.tables)  # noqa: E731
    dense = assembly.assemble(instant(), "given")
    monkeypatch.setattr(matrices, "_SMALL", 0)
    sparse = assembly.assemble(instant(), "given")
    assert sparse.state == approx(dense.state, abs=1e-9)
    assert sparse.warnings == dense.warnings
