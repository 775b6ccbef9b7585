"""Gears with backlash or elastic teeth, against closed forms."""

from math import cos, pi, radians, sqrt

import pytest
from pytest import approx

import sim
from sim import Force, Gear, Mass, Mechanism, Motor, Rotor, Spring

PAIR, SHAFT, WHEEL = ("shaft", "wheel"), ("ground", "shaft"), ("ground", "wheel")
LAWS = {
    "rigid": {"backlash": 0.02, "restitution": 0.4},
    "compliant": {"backlash": 0.02, "stiffness": 4e3, "damping": 10},
    "elastic": {"stiffness": 4e3, "damping": 10},
}
every_law = pytest.mark.parametrize("law", LAWS.values(), ids=LAWS)


def train(gear, speed=None, **elements):
    parts = {"shaft": Rotor(inertia=0.01, speed=speed), "wheel": Rotor(inertia=0.04)}
    return Mechanism(parts=parts, elements={"gear": Gear(between=PAIR, **gear), **elements})


def lag(law, torque):
    return law.get("backlash", 0) / 2 + torque / law.get("stiffness", float("inf"))


def test_rigid_flanks_rattle_across_the_whole_play():
    """Seen from the wheel, both inertias are 0.04, and the shaft comes on at 1 rad/s."""
    result = train({"ratio": -2, "backlash": 0.02, "restitution": 0.5}, speed=2).run(duration=0.14)
    touches = result.events_of("gear", "touch")
    assert touches["time"] == approx([0.01, 0.05, 0.13])
    assert touches["speed"] == approx([1, 0.5, 0.25])
    assert touches["impulse"] == approx(1.5 * 0.02 * touches["speed"])
    assert result.signals["gear.torque"].mean * 0.14 == approx(0.04 * result.signals["wheel.speed"].final)
    assert result.energy.losses["gear"] == approx(0.01 * (1 - 0.125**2))


def test_a_compliant_flank_gives_half_a_sine():
    result = train({"ratio": 2, "backlash": 0.02, "stiffness": 5e3}, speed=2).run(duration=0.045)
    blow = pi * sqrt(0.02 / 5e3)
    assert result.events_of("gear", "touch")["time"] == approx([0.01, 0.03 + blow])
    assert result.events_of("gear", "touch")["impulse"] == approx([0.04, 0.04])
    assert (result.signals["gear.torque"].min, result.signals["gear.torque"].max) == approx((-10, 10))


def test_elastic_teeth_with_no_play_are_a_spring():
    result = train({"ratio": 2, "stiffness": 5e3}, speed=2).run(duration=0.1)
    assert result.signals["wheel.speed"].final == approx((1 - cos(500 * 0.1)) / 2, abs=1e-6)


def test_a_blow_passes_with_the_efficiency():
    """The shaft gives 1 / 0.8 of the impulse that the wheel gets."""
    result = train({"ratio": 2, "backlash": 0.02, "restitution": 0, "efficiency": 0.8}, speed=2).run(duration=0.1)
    assert result.signals["wheel.speed"].final == approx(1 / (1 + 1 / 0.8))
    assert abs(result.energy.residual) < 1e-10


@every_law
@pytest.mark.parametrize(("ratio", "speed", "load"), [(2, 10, -3), (-2, 10, 3), (2, 10, 3), (-2, -10, 3)])
def test_a_running_start_has_the_play_taken_up_and_the_losses_on(law, ratio, speed, load):
    loads = {"motor": Motor(between=SHAFT, speed=speed), "load": Force(between=WHEEL, value=load)}
    result = train({"ratio": ratio, "efficiency": 0.9, **law}, **loads).run(duration=0.2, start="running")
    resists = load * speed / ratio < 0
    assert result["motor.torque"] == approx(-load / ratio * (1 / 0.9 if resists else 0.9))
    assert result["gear.input_torque"] == approx(result["motor.torque"])
    assert result["gear.transmission_error"] == approx(lag(law, 3) * load / 3)
    assert result["wheel.speed"] == approx(speed / ratio)
    assert not result.warnings


@every_law
def test_a_real_motor_starts_at_its_working_speed(law):
    loads = {"motor": Motor(between=SHAFT, curve=[(0, 4), (40, 0)]), "load": Spring(between=WHEEL, damping=0.36)}
    result = train({"ratio": -2, "efficiency": 0.9, **law}, **loads).run(duration=0.2, start="running")
    assert result["shaft.speed"] == approx(20)


def two_stages(law, **drive):
    parts = {"shaft": Rotor(inertia=0.01), "wheel": Rotor(inertia=0.01), "drum": Rotor(inertia=1)}
    elements = {
        "motor": Motor(between=SHAFT, **drive),
        "first": Gear(between=PAIR, ratio=-3, efficiency=0.9, **law),
        "second": Gear(between=("wheel", "drum"), ratio=-4, efficiency=0.9, **law),
        "load": Force(between=("ground", "drum"), value=-10),
    }
    return Mechanism(parts=parts, elements=elements)


@every_law
def test_two_stages_start_at_speed_or_at_rest(law):
    running = two_stages(law, curve=[(0, 4), (200, 0)]).run(duration=0.1, start="running")
    assert running["shaft.speed"] == approx(200 - 50 * 10 / (12 * 0.81))
    resting = two_stages(law, speed=0).run(duration=0.1, start="equilibrium")
    assert resting.signals["drum.speed"].peak < 1e-9 and not resting.warnings


@every_law
def test_a_rack_rests_on_one_flank_in_equilibrium(law):
    elements = {"gear": Gear(between=("shaft", "rack"), radius=0.05, **law), "hold": Spring(between=SHAFT, stiffness=5)}
    parts = {"shaft": Rotor(inertia=0.01), "rack": Mass(mass=2)}
    result = Mechanism(gravity=(-10, 0), parts=parts, elements=elements).run(duration=0.1, start="equilibrium")
    assert result["rack.position"] == approx(-0.05 * 1 / 5 - lag(law, 20))
    assert result["gear.force"] == approx(20)


@every_law
def test_the_steady_cycle_of_a_rattling_gear_is_where_a_long_run_ends(law):
    loads = {"motor": Motor(between=SHAFT, motion={"amplitude": 0.2, "frequency": 5})}
    loads["load"] = Spring(between=WHEEL, stiffness=5, damping=0.8)
    rattling = train({"ratio": 2, "efficiency": 0.9, **law}, **loads)
    cycle, late = sim.steady(rattling).result, rattling.run(duration=4, measure_from=3.8)
    for name in ("wheel.angle", "gear.torque", "gear.loss"):
        assert cycle.signals[name].rms == approx(late.signals[name].rms, rel=1e-5)
    assert abs(late.energy.residual) < 1e-6 * late.energy.input


def test_the_bundled_gearbox_agrees_with_its_hand_checks_with_any_play():
    gearbox = sim.load_scenario("gearbox")
    result = gearbox.run()
    assert len(result.checks) == 3 and all(check.passed for check in result.checks) and not result.warnings
    # The motor alone turns through half the play, times the ratio.
    assert result.events_of("stage1", "touch")["time"][0] == approx(sqrt(radians(0.3) * 3 * 2e-3 / 5))
    table = sim.sweep(gearbox, {"play": [0, radians(0.1), radians(0.5)]}, workers=1)
    assert table["running_torque"] == approx(result.metrics["running_torque"], rel=1e-4)
    assert list(table["shock_factor"]) == sorted(table["shock_factor"])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"backlash": 0.01}, r"backlash.*give `restitution`"),
        ({"stiffness": 1, "restitution": 0}, r"restitution.*only one"),
        ({"backlash": 0.01, "restitution": 0, "damping": 1}, r"damping.*only with `stiffness`"),
        ({"backlash": "0.1 mm", "restitution": 0}, r"gear\.backlash.*must be an angle"),
    ],
)
def test_what_does_not_fit_is_refused(keys, message):
    with pytest.raises(sim.InputError, match=message):
        train({"ratio": 2, **keys}).run()
