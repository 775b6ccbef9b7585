"""The implicit method: its order, stiff problems with known answers, and the change between the two methods."""

import math

import numpy as np
import pytest
from engine.linkages import four_bar
from pytest import approx
from scipy.linalg import expm

import sim
from sim import Body, Contact, Force, Harmonic, Mass, Mechanism, Motor, Oscillation, Pin, Spring
from sim.model.running import prepare


def test_the_error_falls_as_the_thirteenth_power_of_the_step():
    """A long run makes the error great enough to see. Radau IIA with s stages has the order 2 s - 1."""
    spring = Spring(between=("ground", "m"), stiffness=1)
    mechanism = Mechanism(parts={"m": Mass(mass=1, position=0.5)}, elements={"spring": spring})
    steps, errors = [], []
    for tolerance in np.logspace(-3.5, -6, 8):
        result = mechanism.run(duration=5000, sample_rate=1e-3, tolerance=tolerance, method="implicit")
        position, velocity = (result.signals[f"m.{name}"].final for name in ("position", "velocity"))
        errors.append(math.hypot(position - 0.5 * math.cos(5000), velocity + 0.5 * math.sin(5000)))
        steps.append(result.solver.steps)
    assert -np.polyfit(np.log(steps), np.log(errors), 1)[0] == approx(13, abs=1)


@pytest.mark.parametrize("method", ["auto", "implicit"])
@pytest.mark.parametrize(("stiffness", "damping"), [(1e9, 1e5), (1e9, 1e3), (1e9, 10), (1e12, 1e7), (1e7, 1e6)])
def test_a_light_part_on_a_stiff_bush(stiffness, damping, method):
    parts = {"m": Mass(mass=10, position=0.01), "washer": Mass(mass=1e-3, position=1e-7)}
    elements = {
        "soft": Spring(between=("washer", "m"), stiffness=1e4),
        "bush": Spring(between=("ground", "washer"), stiffness=stiffness, damping=damping),
    }
    result = Mechanism(parts=parts, elements=elements).run(duration=10, sample_rate=10, method=method)
    matrix = [[0, 0, 1, 0], [0, 0, 0, 1], [-1e3, 1e3, 0, 0], [1e7, -1e7 - 1e3 * stiffness, 0, -1e3 * damping]]
    values, vectors = np.linalg.eig(matrix)
    weights = np.linalg.solve(vectors, [0.01, 1e-7, 0, 0])
    x, washer, _, sliding = (vectors @ (weights[:, None] * np.exp(np.outer(values, result.time)))).real
    assert result["m.position"] == approx(x, abs=1e-7)
    assert result["bush.force"] == approx(-stiffness * washer - damping * sliding, abs=1e-3)
    assert abs(result.energy.residual) < 1e-7
    assert not result.warnings
    assert result.solver.steps < 5000


def test_the_force_in_a_stiff_link_is_right_between_the_steps_too():
    """The link's stretch is a millionth of the travel, so a polynomial that fits the travel may still miss it."""
    elements = {
        "shaker": Motor(between=("ground", "base"), motion=Oscillation(amplitude=0.1, frequency=5, phase=-math.pi / 2)),
        "link": Spring(between=("base", "m"), stiffness=1e9, damping=1e5),
    }
    result = Mechanism(parts={"base": Mass(mass=0), "m": Mass(mass=1)}, elements=elements).run(measure_from=0.1)
    speed = 10 * math.pi
    peak = 0.1 * speed**2 * abs(1 / (1 - speed**2 / (1e9 + 1e5j * speed)))
    assert result.signals["link.force"].max == approx(peak, rel=1e-6)
    assert result.solver.steps < 1000


def test_the_method_follows_a_contact_that_closes_and_opens():
    pull = Force(between=("ground", "m"), value=Harmonic(amplitude=50, frequency=1, phase=math.pi))
    elements = {
        "pull": pull,
        "spring": Spring(between=("ground", "m"), stiffness=400, damping=0.1),
        "stop": Contact(between=("ground", "m"), gap=0.01, stiffness=1e10, damping=1e6),
    }
    mechanism = Mechanism(parts={"m": Mass(mass=0.01)}, elements=elements)
    simulation = prepare(mechanism, mechanism, mechanism.settings(duration=3), False, None)
    for time, closed in [(0.25, True), (0.75, False), (1.25, True)]:
        simulation.go(time)
        assert simulation.integration.header.implicit == closed
    result = mechanism.run(duration=2.25)
    assert result.signals["stop.force"].final == approx(50 - 4, rel=1e-6)
    assert result.solver.steps < 2000


def test_a_stiff_bush_in_a_linkage_acts_as_a_pin():
    """Two springs stand for the joint of a double pendulum."""

    def pendulum(**joint):
        def bar(x):
            return Body(
                mass=1, inertia=0.02, centre_of_mass=(0.25, 0), points={"a": (0, 0), "b": (0.5, 0)}, origin=(x, 0)
            )

        return Mechanism(
            gravity=(0, -9.81),
            ground={"points": {"o": (0, 0)}},
            parts={"upper": bar(0), "lower": bar(0.5)},
            elements={"top": Pin(between=("ground.o", "upper.a")), **joint},
        ).run(duration=1, measure_from=0.01)

    ends = ("upper.b", "lower.a")
    bush = {
        axis: Spring(between=ends, direction=d, stiffness=1e10, damping=1e6)
        for axis, d in (("x", (1, 0)), ("y", (0, 1)))
    }
    soft, rigid = pendulum(**bush), pendulum(knee=Pin(between=ends))
    assert soft.signals["lower.angle"].final == approx(rigid.signals["lower.angle"].final, rel=1e-5)
    assert soft.signals["top.force"].max == approx(rigid.signals["top.force"].max, rel=1e-4)
    assert soft.solver.steps < 3000
    assert not soft.warnings


def test_a_stiff_chain_matches_its_matrix_exponential():
    """Twelve masses, so that the Jacobian takes several passes and the pivots matter."""
    masses = [10.0 ** (-4 * (k % 2)) for k in range(12)]
    names = ["ground", *(f"m{k}" for k in range(12))]
    parts = {name: Mass(mass=mass, velocity=float(name == "m10")) for name, mass in zip(names[1:], masses, strict=True)}
    elements = {f"k{k}": Spring(between=names[k : k + 2], stiffness=1e4, damping=200) for k in range(12)}
    result = Mechanism(parts=parts, elements=elements).run(duration=0.5)
    links = np.eye(12) - np.eye(12, k=-1)
    coupling = -(links.T @ links) / np.array(masses)[:, None]
    end = expm(0.5 * np.block([[0 * links, np.eye(12)], [1e4 * coupling, 200 * coupling]]))[:, 22]
    assert [result.signals[f"{name}.position"].final for name in names[1:]] == approx(end[:12], abs=1e-9)
    assert result.solver.steps < 1000


@pytest.mark.parametrize("name", ["spring-drill", "rigid-rock-two-blows", "cam-hammer", "squeezer"])
def test_a_run_that_is_not_stiff_is_left_to_the_explicit_method(name):
    scenario = sim.load_scenario(name)
    explicit, automatic, implicit = (
        scenario.with_values({"method": m}).run() for m in ("explicit", "auto", "implicit")
    )
    assert automatic.solver[:3] == explicit.solver[:3]
    assert implicit.events["time"] == approx(explicit.events["time"], abs=1e-7)
    for signal, summary in explicit.signals.items():
        assert implicit.signals[signal][1:5] == approx(
            summary[1:5], abs=1e-4 * max(summary.peak, summary.rms, abs(summary.mean)) + 1e-9
        ), signal


def test_joints_stay_closed_under_the_implicit_method():
    result = four_bar(0.3, 1.2).run(duration=5, method="implicit")
    assert result["crank.b.x"] == approx(result["coupler.a.x"], abs=1e-12)


def test_steady_finds_the_cycle_of_a_stiff_mechanism():
    parts = {"m": Mass(mass=10), "washer": Mass(mass=1e-3)}
    elements = {
        "soft": Spring(between=("washer", "m"), stiffness=1e4, damping=100),
        "bush": Spring(between=("ground", "washer"), stiffness=1e12, damping=1e6),
        "shake": Force(between=("ground", "m"), value=Harmonic(amplitude=10, frequency=4)),
    }
    cycle = sim.steady(Mechanism(parts=parts, elements=elements))
    speed = 8 * math.pi
    assert cycle.result.signals["m.position"].max == approx(10 / abs(1e4 - 10 * speed**2 + 100j * speed), rel=1e-6)
