"""The figures that a user chooses: what is on their curves, by closed forms, and how the command names them."""

from pathlib import Path

import numpy as np
import pytest
from command_line import cyclodyn
from pytest import approx

import sim
from sim.figures import saving


def crank(radius, speed, **settings):
    return sim.Mechanism(
        parts={"shaft": sim.Rotor(inertia=1)},
        elements={"motor": sim.Motor(between=("ground", "shaft"), speed=speed)},
        signals={"lift": f"={radius} mm * sin(shaft.angle)"},
    ).run(**{"duration": 0.21, "measure_from": 0.05} | settings)


@pytest.fixture(scope="module")
def runs():
    return {"slow": crank(10, "1500 rpm"), "fast": crank(20, "3000 rpm")}


@pytest.fixture
def traces(runs, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(saving, "DOTS_PER_INCH", 40)
    runs["slow"].save("gap=8/trace.h5")
    runs["fast"].save("fast.h5")


def curves(figure):
    return {line.get_label(): line.get_data() for line in figure.axes[0].lines if line.get_label()[0] != "_"}


def test_the_last_cycles_of_two_speeds_start_together(runs):
    figure = sim.plot(runs, "lift", cycle="last")
    assert figure.axes[0].get_xlim() == approx((0, 0.04))
    for name, radius, frequency in (("slow", 0.01, 25), ("fast", 0.02, 50)):
        time, lift = curves(figure)[name]
        assert lift == approx(radius * np.sin(2 * np.pi * frequency * time), abs=1e-8)
        assert time[-1] == approx(1 / frequency, abs=1e-4)


def test_over_an_angle_each_cycle_is_one_turn(runs):
    for (angle, lift), radius in zip(
        curves(sim.plot(runs, "lift", x="shaft.angle", cycle=3)).values(), (0.01, 0.02), strict=True
    ):
        assert (angle[0], angle[-1]) == approx((0, 2 * np.pi), abs=1e-6)
        assert lift == approx(radius * np.sin(angle), abs=1e-6)


def test_spectra_of_two_speeds_meet_at_order_one(runs):
    (axes,) = sim.plot(runs, "lift", spectrum=True).axes
    tips = [stems.get_segments()[0][1] for stems in axes.collections]
    assert [order for order, _ in tips] == approx([1, 1], abs=0.05)
    assert [height for _, height in tips] == approx([0.01, 0.02], rel=1e-5)
    assert axes.get_xlabel().startswith("Order")


def test_a_run_without_a_whole_cycle_puts_all_over_frequency(runs):
    figure = sim.plot([runs["fast"], crank(10, "100 rpm")], "lift", spectrum=True)
    assert figure.axes[0].get_xlabel() == "Frequency (Hz)"
    assert figure.axes[0].collections[0].get_segments()[0][1] == approx([50, 0.02], rel=0.02)


def test_what_is_not_to_be_trusted_stands_on_the_figure():
    coarse = crank(10, "1500 rpm", sample_rate=1e6).plot("lift", x="shaft.angle")
    assert "Only the last 50,000 samples" in coarse.get_supxlabel()
    assert (
        "aliased"
        in sim.load_scenario("spring-drill", {"sample_rate": "1 kHz"})
        .run()
        .plot("rock.force", spectrum=True)
        .get_supxlabel()
    )


def test_the_command_names_its_runs_and_files(traces, monkeypatch):
    drawn = []
    monkeypatch.setattr(saving, "render", lambda figure, format: drawn.append(figure) or b"")
    cyclodyn("plot", "gap=8", "fast.h5", "r=10=gap=8", "gap=8/trace.h5")
    assert list(curves(drawn[0])) == ["gap=8 (1)", "fast", "r=10", "gap=8 (4)"]
    assert Path("gap=8/runs-signals.png").exists()
    printed = cyclodyn("plot", "fast.h5", "--spectrum", "--format", "svg").stdout
    assert "1      50 Hz      20 mm" in printed and Path("fast-spectrum.svg").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--cycle 99", "--cycle: must be"),
        ("--cycle last --from 0.1s", "not both"),
        ("--spectrum --x lift", "--x: a spectrum"),
        ("--x shaft.angel", "shaft.angle"),
        ("few.h5 --signal lift", "few: lift"),
        ("none.h5", "no signal in common"),
        ("--signal lift --from 5s", "nothing to draw"),
    ],
)
def test_a_choice_that_cannot_be_drawn_is_refused(traces, options, message):
    crank(10, "1500 rpm", signals=["shaft.angle"]).save("few.h5")
    crank(10, "1500 rpm", signals=[]).save("none.h5")
    assert message in cyclodyn("plot", "fast.h5", *options.split(), status=2).stderr
