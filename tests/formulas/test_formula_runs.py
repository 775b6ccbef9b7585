"""Formulas of time and state, against closed forms and against the elements that they imitate."""

from math import atan2, cosh, log, pi, sqrt, tanh, tau

import numpy as np
import pytest
from pytest import approx

import sim
from sim import Body, Force, Friction, InputError, Latch, Mass, Mechanism, Motor, Rotor, SimulationError, Spring, State

ON = ("ground", "ram")


def ram(value=None, start=None, elements=None, **tables):
    """A mass of 2 kg under a force."""
    force = {"push": Force(between=ON, value=value)} if value else {}
    return Mechanism(parts={"ram": Mass(mass=2, **start or {})}, elements=force | (elements or {}), **tables)


def shaft(elements, inertia=0.5, **tables):
    return Mechanism(parts={"ram": Rotor(inertia=inertia)}, elements=elements, **tables)


def balanced(result):
    assert result.energy.residual == approx(0, abs=1e-6 * (1 + sum(map(abs, result.energy.inputs.values()))))
    return result


def test_a_fall_with_quadratic_drag():
    fall = ram("=-c * ram.velocity * abs(ram.velocity)", gravity=(9.81, 0), parameters={"c": "0.3 kg/m"})
    result, terminal = balanced(fall.run(duration=3)), sqrt(2 * 9.81 / 0.3)
    assert result.signals["ram.velocity"].final == approx(terminal * tanh(9.81 * 3 / terminal), rel=1e-7)
    assert result.signals["ram.position"].final == approx(terminal**2 / 9.81 * log(cosh(9.81 * 3 / terminal)), rel=1e-7)


def test_a_step_move_has_the_peak_torque_of_its_cubic():
    result = balanced(shaft({"motor": Motor(between=ON, motion="=STEP(TIME, 0.2 s, 0, 0.4 s, 90 deg)")}).run())
    assert result.signals["motor.torque"].max == approx(6 * 0.5 * (pi / 2) / 0.2**2, rel=1e-9)
    assert result.signals["ram.angle"].final == approx(pi / 2) and not result.warnings


def test_a_kepler_orbit_closes_after_its_period():
    planet = Body(mass=1, origin=(1, 0), velocity=(0, 1.2), points={"c": (0, 0)})
    pull = Force(between=("ground.sun", "planet.c"), value="=-1 [N*m^2] / radius^2")
    signals = {"radius": "=sqrt(planet.x^2 + planet.y^2)", "bearing": "=atan2(planet.y, planet.x)"}
    orbit = Mechanism(
        ground={"points": {"sun": (0, 0)}}, parts={"planet": planet}, elements={"pull": pull}, signals=signals
    )
    axis = 1 / (2 - 1.2**2)
    result = orbit.run(duration=tau * axis**1.5, tolerance=1e-10)
    assert result.signals["radius"].max == approx(2 * axis - 1, rel=1e-8)
    assert (result.signals["planet.x"].final, result.signals["planet.y"].final) == approx((1, 0), abs=1e-6)
    assert (result.signals["bearing"].min, result.signals["bearing"].max) == approx((-pi, pi), abs=1e-9)


def test_van_der_pol_has_its_published_period():
    law = "=2 [N*s/m] * (1 - (ram.position / 1 m)^2) * ram.velocity - 2 N/m * ram.position"
    side = {"right": Latch(on="=ram.position > 0", off="=ram.position < 0")}
    metrics = {"period": "=(right.on.time.max - right.on.time.min) / (count(right.on) - 1)"}
    result = ram(law, {"position": 2}, switches=side, metrics=metrics).run(duration=80, measure_from=40)
    assert result.metrics["period"] == approx(6.6632868593, rel=1e-7)


def test_a_relay_oscillator():
    relay = {"heating": Latch(on="=level < -0.5", off="=level > 0.5", start=True)}
    level = {"level": State(start=0, rate="=(2 * heating - 1 - level) / 0.1 s")}
    result = ram(switches=relay, states=level).run()
    assert np.diff(result.events_of("heating", "off")["time"]) == approx(0.2 * log(3), rel=1e-7)
    assert result.signals["level"].max == approx(0.5)


def test_a_dc_motor_starts_as_its_two_time_constants_say():
    parameters = {"supply": "24 V", "resistance": "2 ohm", "inductance": "10 mH", "k": "0.1 N*m/A"}
    current = State(start=0, rate="=(supply - resistance * current - k * ram.speed) / inductance")
    motor = shaft(
        {"motor": Force(between=ON, value="=k * current")}, 1e-3, parameters=parameters, states={"current": current}
    )
    result = motor.run(duration=0.5)
    a, b = np.roots([0.01 * 1e-3, 2 * 1e-3, 0.01])
    fading = (b * np.exp(a * result.time) - a * np.exp(b * result.time)) / (b - a)
    assert result["ram.speed"] == approx(240 * (1 - fading), abs=240e-6)
    assert result.signals["current"].unit == "A"


def test_a_pi_controller_leaves_no_error_under_load():
    drive = Force(between=ON, value="=min(8 [N*m*s/rad] * (300 rpm - ram.speed) + 30 [N*m/rad] * lag, 100 N*m) - 5 N*m")
    result = shaft({"drive": drive}, states={"lag": State(rate="=300 rpm - ram.speed")}).run(duration=5)
    assert (result.signals["ram.speed"].final, result.signals["lag"].final) == approx((10 * pi, 5 / 30), rel=1e-6)


@pytest.mark.parametrize(
    "law", ["=-3 N * sign(ram.velocity)", "=if(ram.velocity > 0, -3 N, 3 N)", "=if(0 <= 2 * ram.velocity, -3 N, 3 N)"]
)
def test_a_spring_and_a_sign_law_behave_as_the_elements(law):
    elements = {"spring": Spring(between=ON, stiffness=200), "rub": Friction(between=ON, kinetic=3)}
    wanted = ram(None, {"position": 0.1}, elements).run(duration=2)
    result = balanced(ram(law + " - 200 N/m * ram.position", {"position": 0.1}).run(duration=2))
    assert result["ram.position"] == approx(wanted["ram.position"], abs=1e-8)
    assert result.signals["ram.velocity"].final == approx(0, abs=1e-12)


def test_a_force_holds_still_on_its_own_condition():
    result = balanced(ram("=if(ram.velocity < 2 m/s, 10 N, 0) - 4 N").run(duration=2))
    assert result.signals["ram.position"].final == approx(2 * 2 - 2 * (2 / 3) / 2)
    assert result.signals["push.force"].final == approx(0, abs=1e-9)
    assert ram("=if(ram.velocity > 0, 10 N, 0)").run().signals["ram.position"].final == 0


def test_a_cutting_force_acts_on_one_stroke_of_a_set_motion():
    drive = {"motor": Motor(between=ON, motion="=0.1 m * (1 - cos(2 * pi * 2 Hz * time))")}
    result = balanced(ram("=if(ram.velocity > 0, -4 kN, 0)", elements=drive).run())
    assert result.energy.inputs["push"] == approx(-2 * 4000 * 0.2)


@pytest.mark.parametrize(
    "condition",
    ["ram.velocity^3 > 1 [m^3/s^3]", "abs(ram.velocity) > 1 m/s", "ram.velocity > if(time < 0.1 s, 9 m/s, 1 m/s)"],
)
def test_other_chatter_is_refused_by_name(condition):
    with pytest.raises(SimulationError, match=r"elements\.push\.value.*back and forth"):
        ram(f"=if({condition}, -5 N, 5 N)").run()


PULSES = {
    "if(time > t0 and time < t0 + w, 1, 0)": 1,
    "(time >= t0) * (time <= t0 + w)": 1,
    "if(abs(time - t0) < w, 1, 0)": 2,
    "if(mod(time + 1 s, 7 s) < w, 1, 0)": 2,
    "step(time, t0, 0, t0 + w, 1) - step(time, t0 + w, 0, t0 + 2 * w, 1)": 1,
    "max(0, 1 - ((time - t0) / w)^2)": 4 / 3,
    "exp(-((time - t0) / w)^2)": sqrt(pi),
    "exp(-(time - t0) * (time - t0) / w^2)": sqrt(pi),
    "tanh((time - t0) / w) - tanh((time - t0 - w) / w)": 2,
    "1 / (1 + ((time - t0) / w)^2)^2": pi / 2,
    "1 / (1 + exp((t0 - time) / w)) - 1 / (1 + exp((t0 + w - time) / w))": 1,
    "exp(-((ram.position - t0 * 1 m/s) / (w * 1 m/s))^2)": sqrt(pi),
}


@pytest.mark.parametrize("t0", ["7.123 s", "17 s"])
@pytest.mark.parametrize("pulse", PULSES)
def test_a_pulse_of_ten_microseconds_is_not_missed(pulse, t0):
    result = ram(f"=200 N * ({pulse})", {"velocity": 1}, parameters={"t0": t0, "w": "10 us"}).run(duration=19.9)
    gain = 100 * 1e-5 * PULSES[pulse]
    wanted = sqrt(1 + 2 * gain) - 1 if "position" in pulse else gain
    assert result.signals["ram.velocity"].final - 1 == approx(wanted, rel=1e-4)
    assert result.solver.steps < 3000


@pytest.mark.parametrize(
    ("law", "message"),
    [
        (
            "=1 N * sqrt(1 - time / 0.25 s)",
            r'At 0.25 s .*elements.push.value: "sqrt\(1 - time / 0.25 s\)" at character 8 .*root',
        ),
        ("=1 N * (1 - time / 0.25 s)^1.5", r"At 0.25 s .*root of a negative"),
        ("=1 N * log(1 - time / 0.25 s)", r"At 0.25 s .*logarithm"),
        ("=1 N * asin(time / 0.25 s)", r"At 0.25 s .*beyond -1 to 1"),
        ("=1 N*s / (time - 0.25 s)", r"At 0.25 s .*divides by zero"),
        ("=1 W / ram.velocity", r"At 0 s .*divides by zero"),
    ],
)
def test_a_formula_with_no_value_names_its_key_place_and_time(law, message):
    with pytest.raises(SimulationError, match=message):
        ram(law).run()


def test_a_branch_that_is_not_in_use_may_have_no_value():
    result = ram("=if(time < 0.25 s, 3 N * sqrt(1 - time / 0.25 s), 0)").run()
    assert result.signals["ram.velocity"].final == approx(0.25, rel=1e-6)
    result = ram("=if(ram.velocity > 0, -4 N * sqrt(ram.velocity / 1 m/s), 0)", {"velocity": -1}).run()
    assert result.signals["ram.position"].final == approx(-1)


@pytest.mark.parametrize("read", ["spring.force", "push.force", "ram.acceleration * 1 kg", "load"])
def test_a_force_cannot_depend_on_a_force(read):
    with pytest.raises(InputError, match="cannot depend on a force"):
        ram(
            f"=0.1 * {read}", elements={"spring": Spring(between=ON, stiffness=2)}, signals={"load": "=spring.force"}
        ).run()


def test_a_speed_may_be_a_formula_of_time():
    result = balanced(
        shaft({"motor": Motor(between=ON, speed="=if(time < 0.5 s, 2 Hz, 1 Hz + 2 [Hz/s] * time)")}).run()
    )
    assert result.signals["ram.angle"].final == approx(tau * (1 + 0.5 + 0.75))
    jump = balanced(shaft({"motor": Motor(between=ON, speed="=if(time < 0.5 s, 2 rad/s, 5 rad/s)")}).run())
    assert jump.events_of("motor", "impact")["impulse"] == approx([1.5])


def test_a_kink_in_a_motion_is_an_impact_and_a_jump_is_refused():
    result = balanced(ram(elements={"motor": Motor(between=ON, motion="=1 m + 3 m/s * min(time, 0.5 s)")}).run())
    assert result.signals["ram.position"].final == approx(1.5)
    assert result.energy.input == approx(-9) and "jumps at 0.5 s" in result.warnings[0]
    with pytest.raises(SimulationError, match=r"At 0.5 s .*elements.motor.motion: the travel jumps"):
        ram(elements={"motor": Motor(between=ON, motion="=if(time > 0.5 s, 1 m, 0)")}).run()


def test_the_energy_of_a_spring_that_is_switched_is_in_the_ledger():
    spring = Spring(between=ON, stiffness=200, active="=time > 0.5 s and ram.position > 0.05 m")
    result = balanced(ram(None, {"position": 0.1}, {"spring": spring}).run())
    assert result.signals["ram.velocity"].final == approx(-sqrt(0.75))
    assert result.energy.inputs["spring"] == approx(1 - 0.25)


def test_a_set_speed_that_is_switched_on_and_off():
    elements = {"motor": Motor(between=ON, speed=3, active="=abs(time - 0.5 s) < 0.25 s")}
    result = balanced(ram("=-2 N", elements=elements).run())
    assert result.signals["ram.velocity"].final == approx(2.75)
    assert result.energy.inputs["motor"] == approx(9 - 0.25**2 + 2 * 1.5)


def test_stop_when_ends_the_run_as_finished():
    fall = ram(
        gravity=(10, 0), parameters={"drop": "5 m"}, metrics={"lasted": "=time.final", "mean": "=ram.velocity.mean"}
    )
    result = fall.run(duration=3, stop_when="=ram.position >= drop", sample_rate=3.3)
    assert result.status == "finished" and result.metrics == approx({"lasted": 1, "mean": 5})
    assert result.time == approx([0, 1 / 3.3, 2 / 3.3, 3 / 3.3, 1]) and result["ram.position"][-1] == approx(5)
    early = fall.run(duration=3, measure_from=2, stop_when="=ram.position >= drop")
    assert early.window == approx((0, 1)) and "before run.measure_from" in early.warnings[0]
    assert "very start" in fall.run(stop_when="=ram.position < drop").warnings[0]
    swept = sim.sweep(
        sim.Scenario(fall, {"duration": 9, "stop_when": "=ram.position > drop"}), {"drop": [20, 45]}, workers=1
    )
    assert list(swept["lasted"]) == approx([2, 3])


def test_signals_have_true_extremes_and_metrics_read_events():
    floor = {"floor": sim.Contact(between=ON, restitution=0.5)}
    signals = {"energy": "=2 kg * ram.velocity^2 / 2", "saw": "=mod(time, 0.3 s)", "tilt": "=atan2(1 m, ram.position)"}
    metrics = {
        "most": "=energy.max",
        "blows": "=count(floor.touch)",
        "last": "=floor.touch.speed.final",
        "bad": "=sqrt(-blows)",
    }
    result = ram(None, {"position": 5}, floor, gravity=(-10, 0), signals=signals, metrics=metrics).run(duration=2.2)
    assert [result.metrics[name] for name in ("most", "blows", "last")] == approx([100, 2, 5])
    assert result.metric_units == {"most": "J", "blows": "", "last": "m/s", "bad": ""}
    assert np.isnan(result.metrics["bad"]) and "metrics.bad is undefined" in result.warnings[0]
    assert (result.signals["saw"].max, result.signals["tilt"].min) == approx((0.3, atan2(1, 5)))


def test_a_value_that_only_touches_the_edge_of_its_domain_ends_no_run():
    signals = {"root": "=sqrt(abs(ram.acceleration))", "pace": "=if(time > 0, ram.position / time, 0)"}
    result = ram("=8 N * cos(time * 7 rad/s)", signals=signals).run()
    assert (result.signals["root"].max, result.signals["pace"].final) == approx((2, 4 * (1 - np.cos(7)) / 49))


def test_a_force_holds_a_speed_that_follows_a_step():
    result = balanced(ram("=50 N * sign(step(time, 0, 0, 1 s, 2 m/s) - ram.velocity)").run(duration=2))
    assert result.signals["ram.position"].final == approx(1 + 2)


def test_a_brake_acts_only_while_it_is_active():
    brake = Friction(between=ON, kinetic=10, active="=time > 0.5 s and time < 1.5 s")
    result = balanced(ram("=2 N", elements={"brake": brake}).run(duration=2))
    assert result.signals["ram.position"].final == approx(0.125 + 0.5**2 / 8 + 0.125)


@pytest.mark.parametrize("law", [{"restitution": 0}, {"stiffness": 2e4, "damping": 400}])
def test_a_trap_door_drops_its_load_and_closes_again(law):
    door = sim.Contact(between=ON, active="=abs(time - 1.25 s) > 0.25 s", **law)
    lift = (
        "=if(time > 1.1 s and time < 1.3 s, 80 N, 0)"  # it falls through, and is thrown back up before the door shuts
    )
    result = balanced(ram(lift, elements={"door": door}, gravity=(-10, 0)).run(duration=4))
    rest = -20 / law["stiffness"] if "stiffness" in law else 0
    assert result.signals["ram.position"].min == approx(rest - 0.05 - 1 / 60, abs=1e-8)
    assert result.signals["ram.position"].final == approx(rest, abs=1e-7)
    assert result.events_of("door", "release")["time"][0] == approx(1)
    assert result.energy.inputs.get("door", 0) == approx(10 * rest)


@pytest.mark.parametrize("crushes", [{}, {"unloading_stiffness": 800}])
def test_a_compliant_contact_that_is_switched_on_inside_brings_its_energy(crushes):
    stop = sim.Contact(between=ON, stiffness=200, active="=time > 0.5 s", **crushes)
    result = balanced(ram(None, {"position": -0.1}, {"stop": stop}).run())
    assert result.signals["ram.velocity"].final == approx(0.5 if crushes else 1)


def test_a_rigid_contact_cannot_be_switched_on_inside():
    with pytest.raises(SimulationError, match=r"At 0.5 s 'stop' jams"):
        ram(None, {"position": -0.1}, {"stop": sim.Contact(between=ON, restitution=0, active="=time > 0.5 s")}).run()
