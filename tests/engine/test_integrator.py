"""The contract of the integrator: its order, its cost in steps, and what must never change a result."""

import math

import numpy as np
import pytest
from engine.linkages import chain, double_four_bar
from pytest import approx
from scipy.integrate import DOP853
from scipy.special import ellipe

import sim
from models import SpringDrill
from sim import Contact, Force, Harmonic, Mass, Mechanism, SimulationError, Spring, Table
from sim.engine import integration
from sim.engine.derivation import Derivation
from sim.kernel import polynomial, specialise, tableau
from sim.model.running import prepare

ON_GROUND = ("ground", "m")


def oscillator(**elements):
    spring = Spring(between=ON_GROUND, stiffness=100)
    return Mechanism(parts={"m": Mass(mass=1, position=0.5)}, elements={"spring": spring, **elements})


def everything(result):
    events = {name: column.tolist() for name, column in result.events.items()}
    cycles = {name: column.tolist() for name, column in result.cycles.items()}
    return repr((result.metrics, dict(result.signals), result.energy, result.solver[:3], events, cycles))


def test_the_tableau_is_dop853():
    assert np.array_equal(tableau.A[:12, :12], DOP853.A)
    assert np.array_equal(tableau.A[12, :12], DOP853.B)
    assert np.array_equal(tableau.A[13:], DOP853.A_EXTRA)
    assert np.array_equal(tableau.DENSE, DOP853.D)
    assert tableau.A.sum(axis=1) == approx(tableau.TIMES)


def test_the_quadrature_is_exact_to_degree_13():
    shares, weights = polynomial.FRACTIONS, polynomial.WEIGHTS
    assert [weights @ shares**k for k in range(14)] == approx([1 / (k + 1) for k in range(14)], rel=1e-14)


@pytest.mark.parametrize("bouncing", [False, True])
def test_the_error_falls_as_the_eighth_power_of_the_step(bouncing):
    """An elastic wall at the centre only mirrors the swing, so events must not cost any order."""
    mechanism = oscillator(wall=Contact(between=ON_GROUND, restitution=1)) if bouncing else oscillator()
    steps, errors = [], []
    for tolerance in np.logspace(-7, -12, 11):
        result = mechanism.run(duration=100.1, sample_rate=1, tolerance=tolerance)
        position, velocity = (result.signals[f"m.{name}"].final for name in ("position", "velocity"))
        mirror = np.sign(math.cos(1001)) if bouncing else 1
        errors.append(
            math.hypot(position - mirror * 0.5 * math.cos(1001), velocity / 10 + mirror * 0.5 * math.sin(1001))
        )
        steps.append(result.solver.steps - len(result.events["time"]) / 4)  # an event cuts half a step short
    assert -np.polyfit(np.log(steps), np.log(errors), 1)[0] == approx(8, abs=0.7)


def test_extremes_and_means_come_from_the_continuous_solution():
    velocity = oscillator().run(duration=3 * math.pi / 5, sample_rate=0.1).signals["m.velocity"]
    assert (velocity.min, velocity.max, velocity.rms) == approx((-5, 5, 5 / math.sqrt(2)), rel=1e-7)
    assert velocity.mean == approx(0, abs=1e-7)
    assert math.sin(10 * velocity.time_of_max) == approx(-1, abs=1e-9)


def test_a_large_angle_keeps_its_sine():
    shake = Force(between=ON_GROUND, value=Harmonic(amplitude=1, frequency=1, phase=1e8))
    result = Mechanism(parts={"m": Mass(mass=1)}, elements={"shake": shake}).run()
    assert result["shake.force"] == approx(np.sin(math.tau * result.time + 1e8), abs=2e-8)


@pytest.mark.parametrize("name", ["spring-drill", "rigid-rock-two-blows", "squeezer", "catch-drill"])
def test_neither_sampling_nor_pauses_nor_specialising_change_a_bit(name, monkeypatch):
    scenario = sim.load_scenario(name).with_values({"specialise": False})
    plain = everything(scenario.with_values({"sample_rate": 25}).run())
    assert everything(scenario.with_values({"sample_rate": 1e5}).run()) == plain
    assert everything(scenario.with_values({"specialise": True}).run()) == plain
    assert everything(scenario.simulate(samples=False)) == plain
    monkeypatch.setattr(integration, "_ROWS_PER_CALL", 0)
    monkeypatch.setattr(integration, "_BUFFER", 1)
    assert everything(scenario.run()) == plain


def test_samples_fall_on_the_ticks_and_on_the_end():
    result = oscillator().run(duration=1.05, sample_rate=10)
    assert result.time.tolist() == [k / 10 for k in range(11)] + [1.05]
    assert result["m.position"] == approx(0.5 * np.cos(10 * result.time), abs=1e-7)


@pytest.mark.parametrize(("name", "steps", "evaluations"), [("spring-drill", 260, 4200), ("squeezer", 160, 2700)])
def test_the_cost_in_steps_is_bounded(name, steps, evaluations):
    solver = sim.load_scenario(name).run().solver
    assert solver.steps <= steps
    assert solver.evaluations <= evaluations


def test_a_part_at_rest_or_in_free_flight_costs_next_to_nothing():
    assert oscillator().run(duration=0.3, start="equilibrium").solver.steps < 10
    assert Mechanism(parts={"m": Mass(mass=1, velocity=3)}).run(duration=1e6).solver.steps < 15


def test_a_stiff_contact_costs_steps_only_while_it_is_closed():
    def steps(stiffness):
        wall = Contact(between=ON_GROUND, stiffness=stiffness)
        return oscillator(wall=wall).run(duration=10, sample_rate=1).solver.steps

    assert steps(1e13) < 1.5 * steps(1e6)


def test_a_light_tool_plate_costs_no_steel_steps_in_flight():
    """Ten times the stiffness would mean twice the steps throughout, if it counted while the contact is open."""
    soft, stiff = (
        SpringDrill(tool={"stiffness": k, "damping": 0, "mass": 0.5}, rock_damping=4000).run(measure_from=0.4)
        for k in (3e9, 3e11)
    )
    assert stiff.solver.steps / len(stiff.events["time"]) < 1.5 * soft.solver.steps / len(soft.events["time"])


def test_the_work_of_a_step_is_linear_in_the_number_of_bodies():
    def rows_per_body(count):
        mechanism = chain(count)
        return prepare(mechanism, mechanism, mechanism.settings(), False, None).integration.program.size / count

    assert rows_per_body(80) == approx(rows_per_body(20), rel=0.1)


def test_the_element_that_makes_a_run_crawl_is_named():
    parts = {"m": Mass(mass=1, position=0.5), "plate": Mass(mass=1e-6)}
    mechanism = oscillator(bolt=Spring(between=("m", "plate"), stiffness=1e8)).replace(parts=parts)
    with pytest.raises(SimulationError, match=r"max_steps.*'bolt' rings at 1590 kHz.*Soften") as stopped:
        mechanism.run(duration=1000)
    assert stopped.value.result.status == "failed"


def test_a_run_that_diverges_stops_and_keeps_what_it_had():
    runaway = sim.Motor(between=ON_GROUND, curve=[(0, 1), (1e30, 1e32)])
    with pytest.raises(SimulationError, match=r"At .* diverges: 'm' runs away under 'runaway'") as stopped:
        Mechanism(parts={"m": Mass(mass=1)}, elements={"runaway": runaway}).run(duration=10)
    result = stopped.value.result
    assert result["m.velocity"][:100] == approx(np.expm1(100 * result.time[:100]) / 100, rel=1e-6, abs=1e-9)


def test_endless_chatter_stops_with_the_element():
    """A force that always points at one place, with a damper, switches ever faster."""
    relay = Force(between=ON_GROUND, value=Table(over_measure=[(-1, 1e4), (0, 1e4), (0, -1e4), (1, -1e4)]))
    mechanism = oscillator(relay=relay, damper=Spring(between=ON_GROUND, damping=100))
    with pytest.raises(SimulationError, match=r"At .*'relay' switches back and forth"):
        mechanism.run(duration=100, sample_rate=10)


def test_a_ledger_that_does_not_close_is_reported():
    assert any("energy ledger" in warning for warning in double_four_bar().run(duration=300, tolerance=3e-3).warnings)


@pytest.mark.parametrize("across", [0, 1e-3, 0.3])
def test_a_reaction_that_passes_near_zero_is_measured_exactly_and_cheaply(across):
    """Its magnitude has a kink, or a sharp dip, and its two components have none."""
    shake = Force(between=("ground", "b.p"), direction=(1, 0), value=Harmonic(amplitude=1, frequency=1, phase=0.3))
    result = Mechanism(
        gravity=(0, across),
        ground={"points": {"p": (0, 0)}},
        parts={"b": sim.Body(mass=1, inertia=1, points={"p": (0, 0)})},
        elements={"pin": sim.Pin(between=("ground.p", "b.p")), "shake": shake},
    ).run(duration=3)
    force, top = result.signals["pin.force"], math.hypot(1, across)
    assert (force.min, force.max) == approx((across, top), abs=1e-6)
    assert force.mean == approx(2 / math.pi * top * ellipe(1 / top**2), rel=1e-7)
    assert result.solver.steps < 30


@pytest.mark.parametrize("name", ["four-bar", "spring-drill-tool"])
def test_tapes_compiled_in_pieces_change_no_bit(name, monkeypatch):
    scenario = sim.load_scenario(name)
    plain = everything(scenario.with_values({"specialise": False}).run())
    Derivation.of.cache_clear()
    monkeypatch.setattr(specialise, "_PIECE", 37)
    assert everything(scenario.with_values({"specialise": True}).run()) == plain


def test_sines_and_cosines_are_exact_to_rounding():
    result = Mechanism(parts={"b": sim.Body(mass=1, inertia=1, speed=-7, points={"p": (1, 0)})}).run(duration=100)
    assert result["b.p.x"] == approx(np.cos(result["b.angle"]), abs=4e-16, rel=0)
    assert result["b.p.y"] == approx(np.sin(result["b.angle"]), abs=4e-16, rel=0)
