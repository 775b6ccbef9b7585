"""A stalled motor is warned of once, in any mechanism; one that runs or is running up is not."""

import pytest

import sim
from sim import Body, Contact, Force, Friction, Ground, Harmonic, Mass, Mechanism, Motor, Pin, Rotor, Spring, Table

SHAFT, RAM = ("ground", "shaft"), ("ground", "ram")
LINE = [[0, 10], [100, 0]]  # 10 N m at rest, and none at 100 rad/s
KLOSS = {"power": "1.5 kW", "rated_speed": "1420 rpm", "synchronous_speed": "1500 rpm"}  # 9.4 N m at rest


def shaft(inertia=0.01, speed=None, motor=None, **loads):
    drive = Motor(between=SHAFT, **(motor or {"curve": LINE}))
    return Mechanism(parts={"shaft": Rotor(inertia=inertia, speed=speed)}, elements={"motor": drive, **loads})


def ram(**loads):
    drive = Motor(between=RAM, curve=[[0, 100], [1, 0]])
    return Mechanism(parts={"ram": Mass(mass=5)}, elements={"motor": drive, **loads})


def pendulum(torque):
    """Its weight takes up to 9.81 N m."""
    arm = Body(mass=2, inertia=0.1, centre_of_mass=(0.5, 0), points={"O": (0, 0)}, angle="-90 deg")
    drive = Motor(on="pin", curve=[[0, torque], [100, 0]])
    elements = {"pin": Pin(between=("ground.O", "arm.O")), "motor": drive}
    return Mechanism(gravity=(0, -9.81), ground=Ground(points={"O": (0, 0)}), parts={"arm": arm}, elements=elements)


def friction(**law):
    return Friction(between=SHAFT, **law)


STALLED = {
    "never starts": (shaft(load=friction(kinetic=12)), "stands"),
    "reversed": (shaft(motor={"curve": LINE, "ratio": -2}, load=friction(kinetic=25)), "stands"),
    "reversed curve": (shaft(motor={"curve": [[-100, 0], [0, -10]]}, load=Force(between=SHAFT, value=12)), "backwards"),
    "meets a stop late": (shaft(stop=Contact(between=SHAFT, gap=285, reverse=True, restitution=0)), "stands"),
    "overloaded late": (shaft(load=Force(between=SHAFT, value=Table(over_time=[[2.5, 0], [2.6, -12]]))), "backwards"),
    "lets its load fall": (shaft(load=Force(between=SHAFT, value=-12)), "backwards"),
    "creeps": (shaft(load=friction(kinetic=9.9)), "creeps"),
    "hangs below breakdown": (shaft(1e-3, motor={"induction": KLOSS}, load=friction(viscous=0.5)), "creeps"),
    "rocks": (pendulum(4), "rocks"),
    "winds up a spring": (shaft(spring=Spring(between=SHAFT, stiffness=1)), ""),
    "linear, held": (ram(load=Friction(between=RAM, kinetic=150)), "stands"),
    "linear, at its end": (ram(stop=Contact(between=RAM, gap=2.5, reverse=True, restitution=0.3)), "stands"),
    "linear, on a spring": (ram(spring=Spring(between=RAM, stiffness=200)), ""),
    "linear, pushed back": (ram(load=Force(between=RAM, value=-150)), "backwards"),
}
SOUND = {
    "runs": shaft(load=friction(kinetic=5)),
    "runs in reverse": shaft(motor={"curve": LINE, "ratio": -2}, load=friction(kinetic=5)),
    "heavily loaded": shaft(load=friction(kinetic=9)),
    "a great flywheel": shaft(1000),
    "a flywheel on an induction motor": shaft(1, motor={"induction": KLOSS}),
    "starts backwards": shaft(0.05, speed=-100),
    "still braking": shaft(1, speed=-100),
    "starts late": shaft(load=Force(between=SHAFT, value=Table(over_time=[[2.5, -10], [2.6, 0]]))),
    "a brake": shaft(speed=50, motor={"curve": [[-100, 10], [100, -10]]}),
    "a set speed of 0": shaft(motor={"speed": 0}),
    "goes over the top": pendulum(8),
    "linear": ram(load=Friction(between=RAM, kinetic=50)),
}


@pytest.mark.parametrize("measure_from", [0, 1.5])
@pytest.mark.parametrize("case", STALLED)
def test_a_stall_is_warned_of_once(case, measure_from):
    mechanism, how = STALLED[case]
    (warning,) = mechanism.run(duration=3, measure_from=measure_from).warnings
    assert warning.startswith("The motor has stalled") and how in warning


@pytest.mark.parametrize("measure_from", [0, 1.5, 2.95])
@pytest.mark.parametrize("case", SOUND)
def test_no_false_alarm(case, measure_from):
    assert not SOUND[case].run(duration=3, measure_from=measure_from).warnings


@pytest.mark.parametrize("duration", [4 + k / 5 for k in range(9)])
def test_the_verdict_does_not_depend_on_the_instant_at_which_the_run_ends(duration):
    assert "stalled" in pendulum(4).run(duration=duration).warnings[0]
    dips_to_rest = Force(between=SHAFT, value=Harmonic(amplitude=11, frequency=1 / 1.8))
    assert not shaft(load=dips_to_rest).run(duration=duration).warnings


def test_a_hoist_that_rolls_back_and_then_lifts_has_not_stalled():
    hoist = shaft(1, load=Force(between=SHAFT, value=Table(over_time=[[0, -14], [3, 0]])))
    assert not hoist.run(duration=3).warnings
    assert not hoist.run(duration=4, measure_from=3.95).warnings


def test_of_two_motors_the_stalled_one_is_named():
    held = ram(load=Friction(between=RAM, kinetic=150))
    elements = {
        "spindle": Motor(between=SHAFT, curve=LINE),
        "feed": held.elements["motor"],
        "load": held.elements["load"],
    }
    (warning,) = Mechanism(parts=held.parts | shaft().parts, elements=elements).run(duration=2).warnings
    assert '"feed" has stalled' in warning and "100 N." in warning


def test_a_sweep_says_so_in_the_row():
    scenario = sim.Scenario(shaft(load=friction(kinetic=5)))
    table = sim.sweep(scenario, {"elements.load.kinetic": [5, 12]}, workers=1)
    assert ["stalled" in message for message in table["message"]] == [False, True]


@pytest.mark.parametrize("measure_from", ["0 s", "2.8 s"])
@pytest.mark.parametrize("name", ["cam-stop-stall", "spring-drill-motor", "catch-drill-motor"])
def test_a_machine_warns_once(name, measure_from):
    scenario = sim.load_scenario(name, {"run.duration": "3 s", "run.measure_from": measure_from})
    nameplate = "induction" if scenario.model.motor.induction else "universal"
    result = scenario.with_values({f"motor.{nameplate}.power": "20 W"}).run()
    assert result.metrics["motor_state"] == "stalled"
    assert sum("stalled" in warning for warning in result.warnings) == 1
