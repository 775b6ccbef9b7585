"""The pictures of a mechanism, measured against its run; and the two forms of its film."""

import json
import re
import shutil
import subprocess
from functools import cache

import numpy as np
import pytest
from command_line import BALL, cyclodyn
from matplotlib.path import Path as Polygon
from PIL import Image

import sim
from models import GearMotor, SpringDrill
from sim.drawing import symbols, timing
from sim.drawing.film import make_film
from sim.drawing.grid import Grid
from sim.drawing.scene import motion_of, pose_as_given, sketch_of
from sim.figures.shapes import Label, Shape, bounds

BROWSER = shutil.which("chromium") or shutil.which("google-chrome")
EVERYTHING = """
title = "</script><b>$x^$ Молоток"
model = "mechanism"
gravity = [0, "-9.81 m/s^2"]
ground.points = { slope = [0, 0], post = ["0.2 m", 0], hook = ["-0.3 m", "0.4 m"] }
run.duration = "0.4 s"

[parts]
"<b>$a^$" = { type = "mass", mass = "1 kg" }
pinion = { type = "rotor", inertia = "0.001 kg*m^2" }
wheel = { type = "rotor", inertia = "0.01 kg*m^2" }
third = { type = "rotor", inertia = "0.01 kg*m^2" }
flap = { type = "rotor", inertia = "0.01 kg*m^2" }
fly = { type = "rotor", inertia = "0.001 kg*m^2" }
index = { type = "rotor", inertia = "0.01 kg*m^2" }
rack = { type = "mass", mass = "1 kg" }
disc = { type = "body", mass = "1 kg", inertia = "0.001 kg*m^2", points.hub = [0, 0], origin = [0, "0.3 m"] }
arm = { type = "body", mass = "1 kg", centre_of_mass = ["0.1 m", 0], points.o = [0, 0] }
shoe = { type = "body", mass = "1 kg", points.o = [0, 0] }

[elements]
motor = { type = "motor", between = ["ground", "pinion"], speed = "60 rpm" }
gears = { type = "gear", between = ["pinion", "wheel"], teeth = [15, 40] }
teeth = { type = "mesh", between = ["pinion", "third"], module = "2 mm", teeth = [20, 30] }
dog = { type = "contact", between = ["third", "flap"], reverse = true, gap = "20 deg", restitution = 0.5 }
brake = { type = "friction", between = ["ground", "flap"], kinetic = "0.05 N*m" }
drive = { type = "gear", between = ["wheel", "rack"], radius = "20 mm" }
damper = { type = "spring", between = ["rack", "ground"], damping = "10 N*s/m" }
yoke = { type = "crank_slider", between = ["pinion", "<b>$a^$"], crank_radius = "20 mm" }
push = { type = "force", between = ["ground", "rack"], value = { amplitude = "5 N", frequency = "3 Hz" } }
floor = { type = "contact", between = ["ground", "disc.hub"], normal = [1, 5], restitution = 0.5 }
grip = { type = "friction", on = "floor", kinetic = 0.4 }
bump = { type = "contact", between = ["ground.post", "disc.hub"], radii = ["8 cm", "5 cm"], restitution = 0 }
wind = { type = "force", between = ["ground", "disc.hub"], direction = [1, 0], value = "1 N" }
twist = { type = "force", between = ["ground", "disc"], value = { amplitude = "1 N*mm", frequency = "3 Hz" } }
hinge = { type = "pin", between = ["ground.hook", "arm.o"] }
stop = { type = "contact", on = "hinge", gap = "60 deg", restitution = 0.6 }
coil = { type = "spring", on = "hinge", stiffness = "0.1 N*m/rad" }
tie = { type = "spring", between = ["hinge", "disc"], stiffness = "1 N*mm/rad" }
up = { type = "gear", between = ["hinge", "fly"], ratio = 0.5 }
guide = { type = "slider", between = ["ground", "shoe.o"], direction = [1, 1] }
buffer = { type = "contact", on = "guide", gap = "10 cm", restitution = 0.5 }
return = { type = "spring", on = "guide", stiffness = "10 N/m" }

[elements.step]
type = "cam"
between = ["pinion", "index"]
advance = "90 deg"
spans = [{ type = "rise", angle = "360 deg", lift = "90 deg", law = "cycloidal" }]
"""


@cache
def run_of(name):
    scenario = sim.load_scenario(name)
    return scenario.model, scenario.run()


def drawn(name, frames):
    """The sketch at some of the run's own samples."""
    model, result = run_of(name)
    return result, sketch_of(model, motion_of(result, result.time[frames]))


def with_look(sketch, look):
    return [item for item in sketch if isinstance(item, Shape) and item.look == look]


def written(tmp_path, text):
    (tmp_path / "own.toml").write_text(text, encoding="utf-8")
    return tmp_path / "own.toml"


@pytest.mark.parametrize(
    ("name", "labels"),
    [
        ("spring-drill", {"crank", "slider", "striker", "rock"}),
        ("catch-drill", {"crank", "rod", "link", "striker", "stop"}),
        ("cam-stop", {"input", "cam", "differential", "output"}),
        ("unloader", {"cam", "shaft", "driven", "unloader"}),
        ("indexer", {"driver", "wheel", "lever"}),
        ("gear-motor", {"idler", "shaft"}),
    ],
)
def test_each_model_has_a_film_of_its_own_signals(name, labels):
    model, result = run_of(name)
    film = make_film(result, (), None, None, 4)
    assert labels <= {label.text for label in film.stage.labels}
    assert set(model.animated) <= set(result.signals) and len(film.curves) == 3
    assert any(abs(shape.points(25) - shape.points(0)).max() > 0 for shape in film.stage.shapes)
    low, high = bounds(film.stage.shapes)
    view = film.stage.axes.viewLim
    assert view.contains(low.real, low.imag) and view.contains(high.real, high.imag)


def test_bodies_stand_where_the_trace_puts_their_points():
    frames = np.arange(0, 5000, 700)
    result, sketch = drawn("four-bar", frames)
    pins = {item.text: item.place for item in sketch if isinstance(item, Label)}
    for name, point in (("B", "crank.B"), ("C", "rocker.C"), ("tracer", "coupler.tracer")):
        assert pins[name] == pytest.approx(result[f"{point}.x"][frames] + 1j * result[f"{point}.y"][frames])
    assert not with_look(sketch, symbols.FAULT)


def test_the_striker_sinks_into_the_drawn_rock_as_far_as_it_did():
    result = run_of("spring-drill")[1]
    frames = np.array([0, result["striker.position"].argmax()])
    _, sketch = drawn("spring-drill", frames)
    (striker,) = with_look(sketch, symbols.tints(["crank", "slider", "striker"])["striker"])
    (mark,) = with_look(sketch, symbols.FLASH)
    assert np.isnan(mark.place[0])
    depth = striker.points(1).real.max() - mark.place[1].real
    assert depth == pytest.approx(result["striker.position"].max() - 0.007)


def test_the_follower_rides_on_the_drawn_cam():
    result = run_of("cam-hammer")[1]
    frames = np.flatnonzero(result["cam.force"] > 1)[::400]
    _, sketch = drawn("cam-hammer", frames)
    disc = max(with_look(sketch, symbols.tints(["camshaft"])["camshaft"]), key=lambda shape: len(shape.outline))
    tip = with_look(sketch, symbols.FLASH)[0].place
    assert len(frames) > 10
    assert max(abs(disc.points(k) - tip[k]).min() for k in range(len(frames))) < 4e-4


@pytest.mark.parametrize("parameters", [{}, {"contact_ratio": 0.8}, {"duty": "pump", "speed": 100.0}])
def test_the_drawn_teeth_touch_at_the_simulated_contact_and_never_overlap(parameters):
    motor = GearMotor(**parameters)
    result = motor.run(duration=0.1)
    sketch = sketch_of(motor, motion_of(result, result.time[-3000::200]))
    first, second = (with_look(sketch, look)[0] for look in symbols.tints("ab").values())
    contact = with_look(sketch, symbols.FLASH)[0].place
    assert np.isfinite(contact).sum() > 8
    for k in np.flatnonzero(np.isfinite(contact)):
        assert max(abs(gear.points(k) - contact[k]).min() for gear in (first, second)) < 5e-4
        inside = Polygon(first.points(k).view(float).reshape(-1, 2)).contains_points
        assert not inside(second.points(k).view(float).reshape(-1, 2)).any()


def test_a_loop_of_springs_gets_a_place_for_everything():
    joins = {"ab": "ab", "bc": "bc", "ca": "ca", "ab2": "ab", "wall": "c"}
    grid = Grid("abcd", joins, {"wall": 1})
    assert len({(grid.column[part], grid.row[part]) for part in "abcd"}) == 4
    cells = [(bay, grid.row[name]) for name in joins for bay in grid.bays(name)]
    assert len(cells) == len(set(cells))


def test_a_planetary_train_with_a_fixed_ring_is_drawn_between_its_shafts():
    train = sim.Mechanism(
        parts={"sun": sim.Rotor(inertia=1, speed=5), "carrier": sim.Rotor(inertia=1)},
        elements={"train": sim.Differential(between=("sun", "carrier", "ground"), ratio=-0.25)},
    )
    sketch = sketch_of(train, motion_of(train.run(), np.zeros(1)))
    places = {item.text: np.mean(item.place).real for item in sketch if isinstance(item, Label)}
    assert sorted(places, key=places.get)[1] == "train"


def test_a_blow_gets_many_frames_and_one_at_its_instant():
    result = run_of("spring-drill")[1]
    span = timing.choose_span(result, None, None)
    ((touch, release),) = struck = timing.blows(result, span)
    times = timing.frame_times(span, struck, 200)
    assert touch in times and (np.diff(times) > 0).all() and (times[0], times[-1]) == pytest.approx(span)
    assert release - touch < 0.05 * np.ptp(span)
    assert ((times >= touch) & (times <= release)).sum() > 50


def test_the_film_goes_back_to_a_blow_that_the_last_turn_lacks():
    for duration in (0.4, 0.44):
        result = sim.load_scenario(
            "rigid-rock-every-second-turn", {"duration": f"{duration} s", "measure_from": 0}
        ).run()
        assert len(timing.blows(result, timing.choose_span(result, None, None)))


def test_without_cycles_the_film_shows_the_measured_time():
    drifting = sim.Mechanism(parts={"sled": sim.Mass(mass=1, velocity=1)})
    assert timing.choose_span(drifting.run(duration=3, measure_from=2), None, None) == (2, 3)


def test_a_coarse_trace_gives_the_film_of_a_fine_one():
    coarse, fine = (SpringDrill().run(duration=0.2, sample_rate=rate) for rate in (25, 2e5))
    repeated, stored = (make_film(result, ["striker.position"], None, None, 8) for result in (coarse, fine))
    assert "repeated" in repeated.notes[0] and not stored.notes
    assert repeated.curves[0].values == pytest.approx(stored.curves[0].values, abs=1e-5)


def test_a_coarse_trace_that_cannot_be_repeated_says_so():
    result = SpringDrill().run(duration=0.2, sample_rate=25)
    result.scenario = result.scenario.replace("2.07", "2.5")
    assert "may be wrong" in make_film(result, (), None, None, 2).notes[0]


def test_too_many_turns_for_the_frames_are_reported():
    assert "too far between frames" in make_film(run_of("gear-motor")[1], (), 0.0, None, 1).notes[-1]


def test_the_gif_has_its_frames_and_they_move(tmp_path):
    run_of("spring-drill")[1].save(tmp_path / "trace.h5")
    cyclodyn("animate", tmp_path, "-o", tmp_path / "drill.gif", "--seconds", 1)
    with Image.open(tmp_path / "drill.gif") as gif:
        first = np.array(gif.convert("RGB"))
        gif.seek(12)
        assert (gif.n_frames, gif.info["duration"]) == (25, 40)
        assert (np.array(gif.convert("RGB")) != first).any(axis=2).mean() > 0.005


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    sim.animate(sim.load_scenario(written(folder, EVERYTHING)).run(), folder / "film.html", seconds=2)
    return folder / "film.html"


def test_every_kind_of_element_is_drawn_and_names_stay_text(page):
    text = page.read_text(encoding="utf-8")
    data = json.loads(re.search(r"const data = (.*);", text)[1])
    mechanism = sim.load_scenario(page.with_name("own.toml")).model
    assert {*mechanism.parts, *mechanism.elements} <= {
        name for label in data["labels"] for name in label["text"].split(", ")
    }
    assert text.count("</script>") == 1 and "<b>" not in text and "://" not in text


@pytest.mark.skipif(not BROWSER, reason="needs Chromium")
def test_the_slider_moves_the_picture_in_a_browser(page):
    drag = """<script>
    const paths = [...document.querySelectorAll("path")];
    const pose = () => paths.map((path) => path.getAttribute("transform")).join();
    const first = pose();
    slider.value = 49; slider.dispatchEvent(new Event("input"));
    document.title = [pose() !== first, /NaN|null|undefined/.test(film.innerHTML.replace(/base64,[^"]*/, "")),
                      play.textContent, clock.textContent].join("|");
    </script>"""
    probe = page.with_name("probe.html")
    probe.write_text(page.read_text(encoding="utf-8") + drag, encoding="utf-8")
    command = [
        BROWSER,
        "--headless",
        "--no-sandbox",
        f"--user-data-dir={page.parent}",
        "--dump-dom",
        probe.as_uri(),
    ]
    shown = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=60).stdout
    assert "<title>true|false|Play|0.400" in shown


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (["--from", "9 s"], "nothing to show"),
        (["--to", "3"], "--to"),
        (["--signal", "rock.forse"], "rock.force"),
        (["--seconds", "0"], "from 1 to 60"),
        (["-o", "film.mp4"], ".gif"),
    ],
)
def test_refusals(tmp_path, arguments, said):
    run_of("spring-drill")[1].save(tmp_path / "trace.h5")
    assert said in cyclodyn("animate", tmp_path, *arguments, status=2).stderr


def test_a_run_puts_the_mechanism_first_in_its_report(tmp_path):
    cyclodyn("run", written(tmp_path, BALL), "-o", tmp_path)
    assert (tmp_path / "assembled.png").exists()
    assert re.findall(r'alt="Figure: (\w+)', (tmp_path / "report.html").read_text(encoding="utf-8"))[0] == "assembled"


def test_a_mechanism_that_cannot_close_is_drawn_with_its_open_pin(tmp_path):
    far = {"ground.points.Q": ["300 mm", 0]}
    mechanism = sim.load_scenario("four-bar", far).model
    open_pins = with_look(sketch_of(mechanism, pose_as_given(mechanism)), symbols.FAULT)
    assert max(shape.stretch[0] for shape in open_pins) == pytest.approx(0.2)
    outcome = cyclodyn("run", "four-bar", "--set", 'ground.points.Q=["300 mm", 0]', "-o", tmp_path, status=2)
    assert "as-given.png" in outcome.stderr and (tmp_path / "as-given.png").exists()


def test_a_lock_up_is_drawn_beside_the_earlier_trace(tmp_path):
    run_of("spring-drill")[1].save(tmp_path / "trace.h5")
    cyclodyn("run", "four-bar", "--set", 'ground.points.Q=["170 mm", 0]', "-o", tmp_path, status=1)
    assert [path.stem.rpartition("-")[2] for path in sorted(tmp_path.glob("*.png"))] == [
        "assembled",
        "stopped",
    ]
