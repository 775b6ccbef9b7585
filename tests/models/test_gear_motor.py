"""The gear motor and the `mesh` element, against the published table and against plain geometry."""

import json
import math

import numpy as np
import pytest
from command_line import cyclodyn

from models import GearMotor
from models.gear_motor.design import GearMotorDesign
from sim import Force, InputError, Mechanism, Mesh, Motor, Rotor, load_scenario

TABLE = [(None, 19.424, 40.950, 40.950), (0.95, 19.969, 48.405, 44.808), (0.70, 21.150, 55.885, 44.808)]
PITCH = math.tau / 10
SMALLER = {
    "module": "3 mm",
    "teeth": 14,
    "centre_distance": "43 mm",
    "tip_radius": "24.5 mm",
    "load": "15 N*m",
}


def by_hand(angle, ratio=None):
    """The default motor's torque at an angle after engagement, written out from the method."""
    rb = 0.02 * math.cos(math.radians(20))
    pb, n, tip = rb * PITCH, math.sqrt(0.022**2 - rb**2), math.sqrt(0.026**2 - rb**2)
    ri = (2 * n - tip if ratio is None else tip - ratio * pb) + rb * angle
    f = math.copysign(0.12, ri - n)
    if ri > tip:
        ri, f = ri - pb, 0.0
    ro = 2 * n - ri
    ti, to = (0.03 * 1e7 * (tip**2 - r**2) / 2 for r in (ri, ro))
    return to + ti * (rb + f * ro) / (rb + f * ri)


def on_bench(angle=PITCH, **parameters):
    """Turned through `angle` from engagement, at a steady speed and full pressure."""
    return GearMotor(speed=1.0, rise_time=0, start_angle=0, **parameters).run(duration=angle)


@pytest.mark.parametrize(("ratio", "radius", "engagement", "least"), TABLE)
def test_the_table_from_the_formulas_and_from_the_engine(ratio, radius, engagement, least):
    metrics = load_scenario("gear-motor", {"contact_ratio": ratio} if ratio else {}).run().metrics
    assert metrics["contact_ratio"] == pytest.approx(ratio or 1.106, abs=5e-4)
    assert metrics["engagement_radius"] * 1e3 == pytest.approx(radius, abs=5e-4)
    assert [metrics["engagement_torque"], metrics["least_torque"]] == pytest.approx([engagement, least], abs=5e-4)
    bench = on_bench(PITCH * (ratio or 1) * (1 - 1e-7), contact_ratio=ratio)
    simulated = [bench["shaft.torque"][0], bench.signals["shaft.torque"].min]
    assert simulated == pytest.approx([engagement, least], abs=5e-4)


@pytest.mark.parametrize("ratio", [None, 0.95, 0.7])
def test_breakaway_at_ten_angles(ratio):
    for angle in (np.arange(10) + 0.6) * PITCH / 10:
        result = GearMotor(contact_ratio=ratio, start_angle=angle).run(duration=0.05)
        assert result.metrics["breakaway_pressure"] == pytest.approx(35e7 / by_hand(angle, ratio), rel=1e-6)
        assert result.checks[0].passed
        before = result["mesh.pressure"] < result.metrics["breakaway_pressure"]
        assert np.ptp(result["shaft.angle"][before]) < 1e-12


@pytest.mark.parametrize("ratio", [None, 1.05, 0.8])
def test_without_friction_the_mean_torque_is_displacement_times_pressure(ratio):
    motor = GearMotor(friction=0, contact_ratio=ratio, speed=100.0, rise_time=0)
    result = motor.run(duration=math.tau / 100)
    torque = result.signals["shaft.torque"].mean
    assert torque == pytest.approx(result.metrics["displacement"] * 1e7 / math.tau, rel=1e-6)
    assert result.metrics["mean_efficiency"] == pytest.approx(1, abs=1e-8)


def test_a_centred_seal_gives_the_handbook_displacement():
    pair = GearMotor().pair(None)
    centred = pair.unrelieved_ratio / 2 + 0.5
    handbook = math.tau * 0.03 * (0.026**2 - 0.022**2 - pair.base_pitch**2 / 12)
    assert on_bench(math.tau, contact_ratio=centred).signals["mesh.flow"].mean * math.tau == pytest.approx(handbook)


@pytest.mark.parametrize(
    "parameters",
    [{}, {"contact_ratio": 0.7}, {"contact_ratio": 1}, {"contact_ratio": 0.5}, SMALLER, {"load": 0},
     {"speed": "900 rpm", "contact_ratio": 0.9}, {"speed": "900 rpm", "duty": "pump"}],
)  # fmt: skip
def test_a_run_agrees_with_the_statics_and_keeps_its_energy(parameters):
    result = GearMotor(**parameters).run()
    verdicts = [check.passed for check in result.checks]
    assert False not in verdicts and True in verdicts
    assert result.checks[-1].relative_error == pytest.approx(0, abs=5e-4)
    assert abs(result.energy.residual) < 1e-6 * max(map(abs, result.energy.inputs.values()))
    assert result.energy.losses["mesh"] > 0
    assert result.solver.steps < 5000


def test_the_running_speed_balances_the_mean_torque():
    metrics = GearMotor().run().metrics
    mean = np.mean([by_hand(angle) for angle in (np.arange(20_000) + 0.5) * PITCH / 20_000])
    assert metrics["motor_state"] == "running"
    assert metrics["mean_speed"] == pytest.approx((mean - 35) / 0.1, rel=1e-3)


def test_a_load_that_only_the_relieved_motor_starts():
    plain, relieved = (GearMotor(load=43, contact_ratio=ratio).run() for ratio in (None, 0.95))
    assert (plain.metrics["motor_state"], relieved.metrics["motor_state"]) == ("stuck", "running")
    assert math.isnan(plain.metrics["breakaway_pressure"])
    assert "10.5 MPa" in plain.warnings[0] and "assumed" in relieved.warnings[0]


def test_a_slow_motor_stalls_at_the_next_engagement():
    result = GearMotor(load=45, start_angle=0.3, viscous=5, load_inertia=0).run(duration=2)
    assert result.metrics["motor_state"] == "stalled"
    assert result.signals["shaft.angle"].final == pytest.approx(PITCH, abs=1e-3)


def test_tooth_force_sliding_and_stress_at_engagement():
    result = on_bench()
    force = 44.808 / (18.794e-3 - 0.12 * 4.906e-3)
    hertz = 0.418 * math.sqrt(force / 0.03 * 210e9 * (1 / 4.906e-3 + 1 / 17.966e-3))
    assert result["mesh.force"][0] == pytest.approx(force, rel=1e-4)
    assert result["mesh.sliding"][0] == pytest.approx(4.906e-3 - 17.966e-3, rel=1e-4)
    assert result.metrics["peak_contact_stress"] == pytest.approx(hertz, rel=1e-3)


@pytest.mark.parametrize(
    ("parameters", "key", "reason"),
    [
        ({"duty": "pump", "contact_ratio": 0.9}, "contact_ratio", "jam"),
        ({"duty": "pump", "tip_radius": "25 mm"}, "tip_radius", "jam"),
        ({"duty": "pump"}, "speed", "driven"),
        ({"tip_radius": "27 mm"}, "tip_radius", "pointed"),
        ({"centre_distance": "40 mm", "tip_radius": "24 mm"}, "tip_radius", "interfere"),
        ({"contact_ratio": 1.11}, "contact_ratio", "unrelieved gears' 1.106"),
        ({"centre_distance": "37 mm"}, "centre_distance", "base circles"),
        ({"tip_radius": "22 mm"}, "tip_radius", "pitch radius"),
        ({"friction": 1.2}, "friction", "wedge"),
    ],
)
def test_refusals(parameters, key, reason):
    with pytest.raises(InputError, match=reason) as caught:
        GearMotor(**parameters)
    assert caught.value.key == key


def test_the_unrelieved_ratio_may_be_typed_as_printed():
    assert on_bench(contact_ratio=1.106).metrics["least_torque"] == pytest.approx(40.950, abs=5e-4)


@pytest.mark.parametrize(("rotation", "sense"), [("counter-clockwise", 1), ("clockwise", -1)])
def test_unequal_gears_lose_what_the_textbook_says(rotation, sense):
    """To first order, with equal approach and recess of half a pitch: μ π (1/z1 + 1/z2) / 2."""
    mesh = {"between": ("pinion", "wheel"), "module": 0.002, "teeth": (20, 50), "rotation": rotation}
    pair = Mesh(**mesh).pair()
    tips = np.hypot(pair.base_radii, np.array(pair.curvature_radii(0.0)) + pair.base_pitch / 2)
    result = Mechanism(
        parts={"pinion": Rotor(inertia=0), "wheel": Rotor(inertia=0.01)},
        elements={
            "motor": Motor(between=("ground", "pinion"), speed=sense * math.tau),
            "mesh": Mesh(**mesh, tip_radii=tuple(tips), friction=0.002),
            "load": Force(between=("ground", "wheel"), value=sense * 10.0),
        },
    ).run(duration=1)
    assert result.signals["wheel.angle"].final == pytest.approx(-sense * 0.4 * math.tau)
    lost = result.energy.losses["mesh"] / result.energy.inputs["motor"]
    assert lost == pytest.approx(0.002 * math.pi * (1 / 20 + 1 / 50) / 2, rel=2e-3)


def test_the_outlines_touch_on_the_line_of_action():
    pair = GearMotor().pair(None)
    for s in np.linspace(pair.start, pair.end, 7):
        point = pair.contact_point(s)
        for gear, (centre, turn) in enumerate(zip((0, 0.044), pair.turns(s), strict=True)):
            radius = abs(point - centre)
            assert abs(centre + pair.flank(gear, radius, radius)[0] * np.exp(1j * turn) - point) < 1e-12


def test_the_design_gives_the_table_and_a_scenario_that_runs(tmp_path):
    document = json.loads(cyclodyn("design", "gear-motor", "-o", tmp_path, "--json").stdout)
    rows = {round(row[0], 3): row for row in document["tables"]["relief"]["rows"]}
    assert list(rows) == [1.106, 0.95, 0.9, 0.85, 0.8, 0.75, 0.7]
    assert rows[0.7][1:] == pytest.approx([0.02115, 55.885, 44.808, 7.8111e6, 0.0942, 3.5426e-3], rel=1e-4)
    assert (tmp_path / "relief.png").exists()
    assert load_scenario(tmp_path / "scenario.toml").model.contact_ratio == 0.95


def test_the_design_leaves_alone_teeth_that_a_relief_would_not_help():
    sizing = GearMotorDesign(friction=0).solve()
    assert sizing.scenario.model.contact_ratio is None
    assert "No ratio in the table" in sizing.verdict


@pytest.mark.parametrize(
    ("parameters", "marks_a_gap"),
    [({"contact_ratio": 0.8}, True), ({"load": 60}, False), ({"duty": "pump", "speed": 100.0}, False)],
)
def test_the_figures_mark_the_gap_and_its_assumption(parameters, marks_a_gap):
    motor = GearMotor(**parameters)
    figures = dict(motor.figures(motor.run(duration=0.1)))
    assert {"mesh", "pitch", "contact", "start"} <= set(figures)
    labels = figures["pitch"].axes[0].get_legend_handles_labels()[1]
    assert any("assumed" in label for label in labels) == ("unrelieved" in labels) == marks_a_gap


def test_the_teeth_are_apart_just_before_they_engage():
    result = on_bench(PITCH * (1 - 1e-6), contact_ratio=0.7)
    apart = result["mesh.touching"] == 0
    assert np.degrees(result.time[apart][[0, -1]]) == pytest.approx([25.2, 36], abs=0.01)
    assert 1e3 * result["mesh.position"][apart][[0, -1]] == pytest.approx([-5.28, -1.74], abs=0.01)


def test_the_breakaway_is_marked_on_the_pressure_curve():
    motor = GearMotor(load=35.0, rise_time=0.05)
    pressure = dict(motor.figures(motor.run(duration=0.06)))["start"].axes[0]
    (mark,) = (text for text in pressure.texts if text.get_text().startswith("breakaway"))
    assert mark.xy == pytest.approx((0.05 * 35 / 40.95, 10e6 * 35 / 40.95), rel=1e-4)
