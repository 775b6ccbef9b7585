import math
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from made_result import made_result
from matplotlib.text import Text

from sim.display import titled
from sim.figures.plots import Curve, label_extremes, mark_events, plot_over, time_figure
from sim.figures.saving import render, save_figure
from sim.figures.series import MOST_POINTS, last_cycles, paired, series, thinned
from sim.figures.standard import MOST_LINES, standard_figures
from sim.figures.style import label_axis, new_figure


def test_peaks_between_the_samples_are_drawn_and_labelled():
    result = made_result(samples=6)
    _, (axes,) = time_figure(result, "", {"Force": "rock.force"})
    mark_events(axes, result, "rock")
    time, force = axes.lines[0].get_data()
    assert set(time[force == 5e4]) == set(result.events["time"])
    assert np.all(np.diff(time) >= 0)
    assert [text.get_text().replace(".00", "") for text in axes.texts] == ["50 kN"]
    np.testing.assert_array_equal(axes.lines[-1].get_xdata(), result.events["time"])


def test_the_highest_curve_gets_the_label_and_no_label_covers_a_curve():
    figure, (axes,) = new_figure()
    x = np.linspace(0, 1, 4001)
    waves = [np.sin(9 * x), 3 * np.sin(20 * x) + 0.5]
    curves = [Curve(x, y, axes.plot(x, y)[0].get_color(), featured=y is waves[0]) for y in waves]
    label_extremes(axes, curves, "N")
    figure.draw_without_rendering()
    assert [text.get_text() for text in axes.texts] == ["3.5 N", "1 N", "−2.5 N"]
    for text in axes.texts:
        box = Text.get_window_extent(text)
        assert not any(box.count_contains(axes.transData.transform(np.column_stack([x, y]))) for y in waves)
        assert axes.bbox.contains(*box.p0) and axes.bbox.contains(*box.p1)


@pytest.mark.parametrize(
    ("name", "title"), [("spring-drill", "Spring drill"), ("unloader_cam.torque", "Unloader cam torque"), ("K1", "K1")]
)
def test_a_name_becomes_a_title(name, title):
    assert titled(name) == title


def test_thinning_keeps_every_spike():
    _, force = thinned(*series(made_result(samples=200_001), "rock.force"))
    assert len(force) <= MOST_POINTS + 2
    assert np.count_nonzero(force == 5e4) == 5


def test_a_phase_portrait_of_a_sine_is_an_ellipse():
    result = made_result()
    x, v = paired(result, "striker.position", "striker.velocity", last_cycles(result))
    np.testing.assert_allclose(np.hypot(x, v / (50 * math.pi)), 0.015, rtol=1e-4)


def test_the_last_turn_is_drawn_from_0_to_360_degrees():
    figure, (axes,) = new_figure()
    plot_over(axes, made_result(), "crank.angle", "rock.force", ("Crank angle", "Force"))
    figure.draw_without_rendering()
    angle, force = axes.lines[0].get_data()
    assert (angle[0], angle[-1]) == pytest.approx((0, math.tau), abs=1e-9)
    assert angle[force.argmax()] == pytest.approx(0.01003 * 50 * math.pi)
    assert {"90", "180", "270"} <= {label.get_text() for label in axes.get_xticklabels()}


def test_an_axis_of_si_data_reads_in_engineers_units():
    figure, (axes,) = new_figure()
    axes.plot([0, 1], [0, 0.03])
    label_axis(axes.yaxis, "Stroke", "m")
    figure.draw_without_rendering()
    assert axes.get_ylabel() == "Stroke (mm)"
    ticks = {label.get_text(): label.get_position()[1] for label in axes.get_yticklabels()}
    assert ticks["20"] == pytest.approx(0.02)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("ending", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_users_text_is_never_a_formula(tmp_path, ending, start):
    figure, _ = time_figure(made_result(11), r"$\oops{$ Удар 锤", {"$x^$": {"rock.force": r"$\frac$"}})
    assert save_figure(figure, tmp_path / f"a.{ending}").read_bytes().startswith(start)


def test_a_large_mechanism_gets_few_figures_of_few_lines():
    result = made_result(samples=51)
    copies = {f"m{i}.{name}": f"striker.{name}" for i in range(30) for name in ("position", "velocity")}
    many = replace(
        result,
        signals={name: result.signals[source] for name, source in copies.items()},
        samples={name: result[source] for name, source in copies.items()},
    )
    figures = dict(standard_figures(many))
    assert list(figures) == ["motion", "phase"]
    assert sum(line.get_label().endswith(".position") for line in figures["motion"].axes[0].lines) == MOST_LINES
    assert len(figures["phase"].axes) == 4


@pytest.mark.filterwarnings("error")
def test_a_run_without_samples_still_draws():
    bare = replace(made_result(), time=np.empty(0), samples={})
    assert render(dict(standard_figures(bare))["loads"]).startswith(b"\x89PNG")


def test_figures_need_no_pyplot():
    code = "import sys, sim.figures.standard, sim.figures.saving; sys.exit('matplotlib.pyplot' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
