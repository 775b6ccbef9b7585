"""Every place where two outlines touch is found: flats on flats, corners on corners, arcs in arcs, and thin parts."""

from math import atan, cos, pi, sin, sqrt, tan

import ezdxf
import numpy as np
import pytest
from mechanics.pairs.shapes import TABLE, G, block, box, disc, on_ground
from pytest import approx

from benchmarks import polygons
from sim import Body, Contact, InputError, Mechanism, modes

QUARTER = tan(pi / 8)
SOFT = {"stiffness": 1e6, "damping": 300}
LAWS = pytest.mark.parametrize("law", [{"restitution": 0}, SOFT], ids=["rigid", "compliant"])


def final(result, *names):
    return [result.signals[name].final for name in names]


@pytest.mark.parametrize("seed", [0, 3, 6])
def test_random_polygons_never_overlap_gain_energy_or_stop(seed):
    assert not polygons.check(seed)


def test_random_polygons_with_a_stiffness():
    mechanism = polygons.dropped(3, stiffness=1e6, damping=100)
    assert not polygons.fault(mechanism, mechanism.run(duration=0.5, sample_rate=200), depth=2e-3)


@pytest.mark.parametrize(
    "law",
    [
        {"restitution": 0.5},
        SOFT,
        {"stiffness": 1e8, "exponent": 1.5, "damping": 100, "ramp_depth": 1e-4},
        {"stiffness": 1e6, "unloading_stiffness": 3e6},
    ],
    ids=["rigid", "linear", "Hertz", "rock"],
)
def test_a_round_outline_does_what_a_circle_on_a_line_does(law):
    ball = disc(0.02, origin=(0, 0.05), velocity=(0.3, 0), speed=20, points={"O": (0, 0)})
    outlined = on_ground(ball, friction=0.2, **law)
    line = Contact(between=("ground", "it.O"), normal=(0, 1), radii=(0, 0.02), **law)
    plain = outlined.replace(elements=outlined.elements | {"touch": line})
    found, known = (each.run(duration=0.2, sample_rate=199) for each in (outlined, plain))
    for name in known.signals.keys() - {"grip.velocity"}:
        assert found[name] == approx(known[name], abs=1e-5 * known.signals[name].peak + 1e-12), name
    assert found.energy.losses == approx(known.energy.losses, rel=1e-5)


@LAWS
@pytest.mark.parametrize("drop", [0, 0.01])
def test_a_block_stands_flush_on_its_twin(law, drop):
    result = on_ground(block(0.1, 0.1, origin=(0, 0.1 + drop)), box(0.1, 0.1), **law).run(duration=0.3, sample_rate=199)
    assert final(result, "it.x", "it.angle") == approx([0, 0], abs=1e-9)
    assert final(result, "touch.point1.fy", "touch.point2.fy") == approx([G / 2, G / 2])
    assert sorted(final(result, "touch.point1.x", "touch.point2.x")) == approx([-0.05, 0.05])


@LAWS
def test_a_flat_between_rounded_corners_lands_flat(law):
    rounded = [(-0.04, 0), (0.04, 0, QUARTER), (0.05, 0.01), (0.05, 0.03), (-0.05, 0.03), (-0.05, 0.01, QUARTER)]
    body = Body(
        mass=1,
        inertia=1e-3,
        centre_of_mass=(0.02, 0.01),
        origin=(0, 0.01),
        angle=0.1,
        outlines={"rim": {"polygon": rounded}},
    )
    result = on_ground(body, **law).run(duration=0.5, sample_rate=199)
    assert sorted(final(result, "touch.point1.fy", "touch.point2.fy")) == approx([G / 4, 3 * G / 4], rel=1e-4)
    assert not result.warnings


def test_a_peg_falls_through_a_hole_of_its_own_width():
    plate = {"polygon": [(-1, 0), (-0.01, 0), (-0.01, -0.5), (0.01, -0.5), (0.01, 0), (1, 0), (1, -1), (-1, -1)]}
    result = on_ground(block(0.02, 0.1, origin=(0, 0.1)), plate, friction=0.3).run(duration=0.4, sample_rate=199)
    assert result["it.y"] == approx(np.maximum(0.1 - G * result.time**2 / 2, -0.45), abs=1e-9)


def test_a_block_slides_over_the_joint_of_two_tables():
    result = Mechanism(
        gravity=(0, -G),
        ground={"outlines": {"a": box(1, 0.1, -0.5, -0.05), "b": box(1, 0.1, 0.5, -0.05)}},
        parts={"it": block(0.1, 0.04, origin=(-0.1, 0.02), velocity=(1, 0))},
        elements={name: Contact(between=(f"ground.{name}", "it.rim"), restitution=0) for name in "ab"},
    ).run(duration=0.2, sample_rate=199)
    assert result["it.vx"] == approx(1)
    assert final(result, "a.force", "b.force") == approx([0, G])


def test_a_block_tips_once_its_centre_is_past_the_edge():
    mechanism = on_ground(block(0.1, 0.02, origin=(-0.1, 0.01), velocity=(0.5, 0)), box(1, 0.1, -0.5, -0.05))
    result = mechanism.run(duration=0.5, sample_rate=199)
    assert result.events["kind"][0] == "release"
    assert result.events["time"][0] == approx(0.2)
    assert result.energy.dissipated == approx(0, abs=1e-9)


@pytest.mark.parametrize(("given", "coefficient"), [(0.2, 0.2), (f"{0.2 * G} N", 0.2)])
def test_friction_stops_a_block_on_its_two_corners(given, coefficient):
    result = on_ground(block(0.1, 0.04, origin=(0, 0.02), velocity=(1, 0)), friction=given).run(
        duration=0.6, sample_rate=199
    )
    assert result.signals["it.x"].final == approx(1 / (2 * coefficient * G))
    assert result.signals["touch.fx"].min == approx(-coefficient * G) == result.signals["grip.force"].min


@LAWS
@pytest.mark.parametrize("heading", [0, 0.3])
def test_a_shaft_lies_in_a_bore_of_its_own_radius(law, heading):
    gravity = (G * sin(heading), -G * cos(heading))
    result = on_ground(disc(0.02, speed=30), {"circle": 0.02, "hole": True}, gravity=gravity, **law).run(
        duration=0.3, sample_rate=199
    )
    assert final(result, "touch.fx", "touch.fy") == approx([-gravity[0], -gravity[1]], abs=1e-5)
    assert result["it.speed"] == approx(30)


def test_a_pin_stops_in_the_round_end_of_its_slot():
    slot = {"polygon": [(0.01, 0), (0.01, 0.2, 1), (-0.01, 0.2), (-0.01, 0, 1)], "hole": True}
    result = on_ground(disc(0.01, origin=(0, 0.1)), slot).run(duration=0.3, sample_rate=199)
    assert result["it.y"] == approx(np.maximum(0.1 - G * result.time**2 / 2, 0), abs=1e-9)
    assert result.signals["touch.fy"].final == approx(G)


def comb(teeth):
    tips = [corner for k in range(teeth) for corner in ((0.01 * k, 0), (0.01 * k + 0.005, 0.005))]
    outline = {"polygon": [*tips[:-1], (tips[-2][0], 0.01), (0, 0.01)]}
    return Body(thickness=0.01, density=7850, origin=(0, 0.001), outlines={"rim": outline})


def test_a_comb_lands_on_all_its_teeth(tmp_path):
    from command_line import cyclodyn

    from sim import Scenario, load_trace

    mechanism = on_ground(comb(7), **SOFT)
    (tmp_path / "comb.toml").write_text(Scenario(mechanism, {"duration": 0.1}).to_toml())
    cyclodyn("run", tmp_path / "comb.toml", "-o", tmp_path, "--no-plots")
    result = load_trace(tmp_path)
    assert result.signals["touch.gap"].final == approx(-mechanism.parts["it"].mass * G / 7e6)
    assert result["it.vy"][0] == 0
    assert (np.diff(result.time) > 0).all()


def test_too_many_places_are_refused(monkeypatch):
    monkeypatch.setattr("sim.mechanics.blueprint.MOST_SLOTS", 4)
    with pytest.raises(InputError, match=r"elements\.touch.*more than 4 places"):
        on_ground(comb(7), **SOFT).run(duration=0.1)


@pytest.mark.parametrize("speed", [1, 1e3, 1e5])
def test_nothing_tunnels_through_a_foil(speed):
    shot = on_ground(
        disc(1e-4, origin=(0, 1), velocity=(0, -speed)), box(1, 1e-5, y=-5e-6), gravity=(0, 0), restitution=1
    )
    result = shot.run(duration=10)
    assert result.events["time"][0] == approx(0.9999 / speed)
    assert result.signals["it.vy"].final == approx(speed)


def test_a_spinning_bar_clips_a_corner_between_two_steps():
    reach = sqrt(0.1**2 + 0.001**2)
    spike = {"polygon": [(0, reach - 1e-6), (0.001, 0.2), (-0.001, 0.2)]}
    result = on_ground(block(0.2, 0.002, speed=1000), spike, gravity=(0, 0), restitution=1).run(
        duration=1, sample_rate=199
    )
    assert result.events["time"][0] == approx((pi / 2 - atan(0.01)) / 1000, rel=1e-5)


@pytest.mark.parametrize("scale", [1e-4, 1e3])
def test_a_scaled_copy_tumbles_alike(scale):
    def tumble(s):
        body = block(0.1 * s, 0.05 * s, mass=s**3, origin=(0, 0.1 * s), angle=0.5)
        vee = {"polygon": s * np.array([(-0.3, 0.1), (0.01, 0), (0.3, 0.05), (0, -0.1)])}
        return on_ground(body, vee, 0.3, (0, -G * s), restitution=0.3).run(duration=0.6, sample_rate=199)

    scaled, usual = tumble(scale), tumble(1.0)
    assert scaled["it.angle"] == approx(usual["it.angle"], abs=1e-6)
    assert scaled["touch.gap"] / scale == approx(usual["touch.gap"], abs=1e-7)


@LAWS
def test_the_point_may_come_first(law):
    bead = Body(mass=1, points={"rim": (0, 0)}, origin=(0, 0.01))
    contact = Contact(between=("it.rim", "ground.face"), **law)
    result = on_ground(bead).replace(elements={"touch": contact}).run(duration=0.3, sample_rate=199)
    assert final(result, "touch.fy", "touch.force") == approx([-G, G])


def test_a_corner_that_slides_off_an_edge_books_the_energy_of_its_depth():
    bead = Body(mass=1, points={"rim": (0, 0)}, origin=(-0.1, 0), velocity=(1, 0))
    result = on_ground(bead, box(1, 0.1, -0.5, -0.05), stiffness=1e4).run(duration=0.2, sample_rate=199)
    depth = G / 1e4 * (1 - cos(100 * 0.1))
    assert result.energy.dissipated == approx(1e4 * depth**2 / 2, rel=1e-5)
    assert result.energy.residual == approx(0, abs=1e-8)


def test_parts_that_overlap_are_named_with_the_place():
    with pytest.raises(
        InputError, match=r"elements\.touch.*'ground.face' and 'it.rim' overlap.*2 mm at \[300 mm, -1 mm\]"
    ):
        on_ground(disc(0.02, origin=(0.3, 0.018))).run()
    with pytest.raises(InputError, match="overlap"):
        on_ground(disc(0.02, origin=(0, -0.1)), **SOFT).run()
    pressed = on_ground(disc(0.02, origin=(0, 0.02 - G / 1e6)), **SOFT).run(duration=0.01)
    assert pressed["touch.force"] == approx(G)
    assert "overlap at the start" in pressed.warnings[0]


def test_facets_are_warned_of():
    points = 0.02 * np.exp(2j * pi * np.arange(100) / 100)
    wheel = Body(mass=1, inertia=2e-4, origin=(0, 0.02), outlines={"rim": {"polygon": np.c_[points.real, points.imag]}})
    (warning,) = on_ground(wheel).run(duration=0.01).warnings
    assert warning.startswith("touch: In 'it.rim', 100 short segments")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"between": ("ground.face", "it.rin")}, "no outline or point named 'it.rin'; the nearest is 'it.rim'"),
        ({"between": ("it.rim", "it.rim")}, "on the same part"),
        ({"between": ("ground.face", "it.rim"), "gap": 1e-3}, r"elements\.touch\.gap.*does not go with outlines"),
    ],
)
def test_a_slip_is_named(keys, message):
    with pytest.raises(InputError, match=message):
        on_ground(disc(0.02, origin=(0, 1))).replace(elements={"touch": Contact(restitution=0, **keys)}).run()


@LAWS
@pytest.mark.parametrize("scale", [1, 1e-3])
def test_equilibrium_finds_the_bottom_of_a_vee(law, scale):
    vee = {"polygon": scale * np.array([(-0.1, 0.1), (0, 0), (0.1, 0.1), (0, -0.01)])}
    ball = disc(0.02 * scale, origin=(0.03 * scale, 0.2 * scale))
    result = on_ground(ball, vee, gravity=(0, -G * scale), **law).run(duration=0.01, start="equilibrium")
    sunk = G / law.get("stiffness", np.inf)
    assert result["it.y"] == approx(scale * (0.02 * sqrt(2) - sunk))
    assert result["touch.force"] == approx(scale * G * sqrt(2))


@LAWS
def test_equilibrium_lays_a_tilted_block_flat(law):
    result = on_ground(block(0.1, 0.04, origin=(0, 0.1), angle=0.3), TABLE, 0.5, **law).run(
        duration=0.01, start="equilibrium"
    )
    assert result["it.angle"] == approx(0, abs=1e-9)
    assert result["touch.force"] == approx(G)


def test_a_ball_in_a_bowl_has_the_mode_of_a_pendulum():
    found = modes(on_ground(disc(0.05, origin=(0.02, 0)), {"circle": 0.2, "hole": True}))
    assert found.modes[-1].frequency == approx(sqrt(G / 0.15) / (2 * pi))


@LAWS
def test_a_trapdoor_lets_a_block_fall(law):
    result = on_ground(block(0.1, 0.04, origin=(0, 0.02)), friction=0.2, active="=time < 0.5 s", **law).run(
        duration=1, sample_rate=199
    )
    assert result.signals["it.vy"].final == approx(-G / 2)
    assert result.energy.residual == approx(0, abs=1e-7)


@LAWS
@pytest.mark.parametrize("height", [0, 0.1])
def test_equilibrium_leaves_a_point_in_the_root_of_a_vee(law, height):
    vee = {"polygon": [(-0.1, 0.1), (0, 0), (0.1, 0.1), (0, -0.1)]}
    bead = Body(mass=1, points={"rim": (0, 0)}, origin=(0, height))
    result = on_ground(bead, vee, **law).run(duration=0.01, start="equilibrium")
    assert result["it.y"] == approx(-G / law.get("stiffness", np.inf), abs=1e-10)


def test_the_holes_of_a_drawing_are_part_of_its_outline(tmp_path):
    drawing = ezdxf.new(units=4)
    for corners in ([(-50, -30), (50, -30), (50, 30), (-50, 30)], [(-40, 20), (-20, -20), (0, 20)]):
        drawing.modelspace().add_lwpolyline(corners, close=True)
    drawing.modelspace().add_circle((25, 0), 15)
    drawing.saveas(tmp_path / "plate.dxf")
    for x, rest in ((-0.02, -0.02 + 0.005 * sqrt(5)), (0.025, -0.01), (0.045, 0.035)):
        ball = disc(0.005, origin=(x, 0.05 if rest > 0 else 0.005))
        result = on_ground(ball, {"dxf": tmp_path / "plate.dxf"}).run(duration=0.1)
        assert final(result, "it.y", "touch.fy") == approx([rest, G])
