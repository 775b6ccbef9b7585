"""The air drill, against steady cycles that an independent program gave."""

import math

import pytest
from pytest import approx

import sim
from models import AirDrill

SEALED = {"leak_area": 0, "vent_area": 0, "idle_area": 0}
FIGURES = "impact_speed impact_energy peak_pressure lowest_pressure peak_temperature peak_torque mean_power air_loss"
# Those figures; then the crank angle of the blow in degrees, and the striker's farthest retreat in mm.
CYCLES = {
    "sealed": (SEALED, [8.622957, 2.602438, 720367, 74095.1, 513.419, 2.666149, 166.5561, 0], 193.0385, -19.6015),
    "ports": ({}, [8.885575, 2.763370, 715468, 80543.2, 538.234, 2.896682, 195.3195, 18.4638], 184.3935, -21.4469),
    "beat piece": (
        {"beat_piece": {}},
        [10.24503, 3.673620, 975314, 85543.4, 578.882, 4.394496, 242.3981, 10.1403],
        169.4937,
        -26.8201,
    ),
}


def run(drill, **settings):
    result = drill.simulate(drill.settings(specialise=False, **settings), samples=False)
    assert result.status == "finished", result.message
    assert abs(result.energy.residual) < 1e-6 * abs(result.energy.input)
    assert False not in [check.passed for check in result.checks]
    return result


@pytest.mark.parametrize("case", CYCLES)
def test_the_steady_cycle(case):
    keys, figures, angle, retreat = CYCLES[case]
    drill = AirDrill(**keys)
    result = run(drill)
    assert [result.metrics[name] for name in FIGURES.split()] == approx(figures, rel=1e-5, abs=1e-5)
    assert math.degrees(drill.blows(result).times[-1] * drill.speed) % 360 == approx(angle, rel=1e-5)
    assert result.signals["striker.position"].min == approx(retreat / 1000, rel=1e-5)
    assert (result.metrics["regime"], result.warnings) == ("one blow a turn", [])
    assert [check.passed for check in result.checks].count(True) == {"sealed": 3, "ports": 2, "beat piece": 0}[case]


def test_the_bundled_scenario_has_the_defaults():
    assert sim.load_scenario("air-drill").model.table() == AirDrill().table()


def test_a_striker_beyond_the_idle_port_is_hardly_pushed():
    result = run(AirDrill(gap="20 mm", start_position="10 mm", barrel_friction="10 N"))
    assert result.metrics["regime"] == "idle"
    assert (result.metrics["peak_pressure"], result.metrics["mean_power"]) == approx((102786, 1.23279), rel=1e-5)
    assert result.checks[-1].name.startswith("idling") and abs(result.checks[-1].relative_error) < 0.03


def test_steady_finds_the_cycle():
    cycle = sim.steady(sim.load_scenario("air-drill"))
    assert cycle.stable and cycle.period == approx(0.015)
    assert cycle.result.metrics["impact_speed"] == approx(8.885575, rel=1e-6)


def test_a_sweep_opens_the_vent():
    speeds = sim.sweep(sim.load_scenario("air-drill"), {"vent_area": ["3 mm^2", "6 mm^2"]}, workers=1)["impact_speed"]
    assert list(speeds) == approx([8.8856, 6.31], rel=1e-3)


def test_a_real_motor_runs_where_its_power_meets_the_load():
    plate = {"power": "250 W", "rated_speed": "24000 rpm", "no_load_speed": "32000 rpm"}
    result = run(AirDrill(motor={"universal": plate, "inertia": 1e-5, "ratio": 6}))
    assert result.metrics["motor_state"] == "running"
    ideal = run(AirDrill(speed=result.metrics["mean_speed"]))
    assert result.metrics["impact_speed"] == approx(ideal.metrics["impact_speed"], rel=0.05)


@pytest.mark.parametrize("beat_piece", [None, {}])
def test_a_steel_passes_a_part_of_the_blow_to_the_rock(beat_piece):
    steel = {"length": "0.2 m", "diameter": "12 mm", "face_stiffness": "50 kN/mm"}
    drill = AirDrill(steel=steel, beat_piece=beat_piece, rock_damping=0, unloading_stiffness="100 kN/mm")
    result = run(drill, duration=0.06, tolerance=1e-7)
    assert 0.1 < result.metrics["transfer_efficiency"] < 1
    assert result.metrics["rock_energy"] * result.metrics["blow_rate"] < result.metrics["mean_power"]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"vent_end": "-15 mm"}, "vent_end: must be beyond vent_start"),
        ({"cushion_length": "5 mm"}, "start_position: must lie between the piston, at -15 mm"),
        ({"restitution": 0.5, "beat_piece": {}}, "restitution: is that of a fixed face"),
        ({"rock_stiffness": "5 kN/mm"}, "rock_stiffness: goes only with a `beat_piece` or a `steel`"),
        ({"unloading_stiffness": "50 kN/mm"}, "unloading_stiffness: goes only with a `steel`"),
    ],
)
def test_keys_that_do_not_go_together(keys, message):
    with pytest.raises(sim.InputError, match=message):
        AirDrill(**keys)
