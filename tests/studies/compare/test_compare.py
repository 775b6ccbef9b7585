import json
import math

import numpy as np
import pytest
from made_result import SPEED, made_result
from typer.testing import CliRunner

from models import SpringDrill
from sim.cli.app import app
from sim.errors import InputError
from sim.results.export import export_csv
from sim.studies.compare.comparison import compare

TIME = np.linspace(0, 0.2, 401)
STROKE = {"Displacement1": "striker.position"}


def swing(time):
    """The made result's stroke, in millimetres."""
    return 15 * np.sin(SPEED * time)


@pytest.fixture
def saved(tmp_path):
    def save(*columns, headings='"Time (sec)","Displacement1 (mm)"', delimiter=","):
        path = tmp_path / "motion study.csv"
        np.savetxt(path, np.column_stack(columns), "%.15g", delimiter, "\r\n", f'"Plot1"\r\n{headings}', comments="")
        return path

    return save


def test_differences_of_a_larger_swing(saved):
    comparison = compare(made_result(), saved(TIME, 1.1 * swing(TIME)), STROKE)
    (overlay,) = comparison.overlays
    assert overlay.peak_difference == pytest.approx(-0.0015)
    assert overlay.max_difference == pytest.approx(0.0015)
    assert overlay.rms_difference == pytest.approx(0.0015 / math.sqrt(2), rel=2e-3)
    assert overlay.share(overlay.peak_difference) == pytest.approx(-1 / 11)
    assert comparison.warnings == []


def test_crowded_frames_do_not_weigh_more(saved):
    time = np.union1d(TIME, np.linspace(0.00951, 0.01049, 2000))
    (overlay,) = compare(made_result(), saved(time, 2 * swing(time)), STROKE).overlays
    assert overlay.rms_difference == pytest.approx(0.015 / math.sqrt(2), rel=2e-3)


def test_sign_offset_and_shift_undo_another_convention(saved):
    file = saved(TIME, 40 - swing(TIME + 0.007))
    (overlay,) = compare(made_result(), file, STROKE, sign=-1, offset="40 mm", shift="7 ms").overlays
    assert overlay.max_difference < 1e-12
    assert overlay.frames.time[[0, -1]] == pytest.approx([0.007, 0.2])


def test_a_span_keeps_out_what_lies_beyond_it(saved):
    file = saved(TIME, np.where(TIME < 0.1, 99, swing(TIME)))
    (overlay,) = compare(made_result(), file, STROKE, start="100 ms", end=0.15).overlays
    assert (len(overlay.frames.time), overlay.max_difference) == (101, pytest.approx(0, abs=1e-12))


def test_frames_that_miss_the_blow_are_flagged(saved):
    frames = np.linspace(0, 0.2, 6)
    file = saved(frames, 0 * frames, headings='"Time (sec)","Contact Force1 (newton)"')
    comparison = compare(made_result(), file, {"Contact Force1": "rock.force"})
    assert comparison.overlays[0].peak_difference == 5e4
    (warning,) = comparison.warnings
    assert "40 ms apart" in warning and "50 kN" in warning


def test_the_drill_at_25_frames_a_second_agrees_at_each_frame_yet_loses_its_blow(tmp_path):
    file = export_csv(SpringDrill().run(duration=0.2, sample_rate=25), tmp_path / "frames.csv")[0]
    comparison = compare(SpringDrill().run(duration=0.2), file, {"striker.velocity": "striker.velocity"})
    (overlay,) = comparison.overlays
    assert overlay.max_difference < 1e-9
    assert overlay.simulated.peak == pytest.approx(5.601903, rel=1e-3)  # the second blow
    assert "too far apart" in comparison.warnings[0]


def test_our_own_sparse_samples_are_flagged_unless_they_fall_on_the_frames(saved):
    coarse = made_result(samples=21)
    assert "sample_rate" in compare(coarse, saved(TIME, swing(TIME)), STROKE).warnings[0]
    assert compare(coarse, saved(coarse.time, swing(coarse.time)), STROKE).warnings == []
    file = saved(TIME + 0.00005, 0 * TIME, headings="t (s),F (N)")
    assert any("sample_rate" in text for text in compare(made_result(), file, {"F": "rock.force"}).warnings)


def test_a_lost_or_opposite_sign_is_pointed_out(saved):
    assert "--sign" in compare(made_result(), saved(TIME, -swing(TIME)), STROKE).warnings[0]
    file = saved(TIME, abs(swing(TIME)))
    assert "--magnitude" in compare(made_result(), file, STROKE).warnings[0]
    comparison = compare(made_result(), file, STROKE, magnitude=["Displacement1"])
    assert comparison.overlays[0].max_difference < 1e-12
    assert comparison.warnings == []


def test_an_angle_that_wraps_is_followed_round(saved):
    file = saved(TIME, (9000 * TIME + 1 + 180) % 360 - 180, headings="Time (sec),Angle (deg)")
    comparison = compare(made_result(), file, {"Angle": "crank.angle"})
    assert comparison.overlays[0].differences == pytest.approx(math.radians(-1))
    assert "wraps" in comparison.warnings[0]


def test_a_table_without_units_needs_them(saved):
    file = saved(TIME, swing(TIME), headings='"Time  "\t".RAM.X "', delimiter="\t")
    mapping = {".RAM.X": "striker.position"}
    with pytest.raises(InputError, match="--unit"):
        compare(made_result(), file, mapping)
    comparison = compare(made_result(), file, mapping, units={".RAM.X": "mm"})
    assert comparison.overlays[0].max_difference < 1e-12
    assert "seconds" in comparison.warnings[0]


def test_each_plot_uses_the_time_to_its_left_and_gaps_are_told(saved):
    values = np.where(TIME == 0.1, np.nan, swing(TIME / 2))
    file = saved(TIME, TIME, 500 * TIME, values, headings="Time (s),A (N),Time (ms),Displacement1 (mm)")
    comparison = compare(made_result(samples=4001), file, STROKE)
    assert comparison.overlays[0].max_difference < 1e-12
    assert "1 row" in comparison.warnings[0]


def test_two_traces_are_compared_by_their_true_peaks(tmp_path):
    made_result().save(tmp_path / "a.h5")
    made_result(samples=6).save(tmp_path / "b.h5")
    comparison = compare(tmp_path / "a.h5", tmp_path / "b.h5", {"rock.force": "rock.force"})
    assert (comparison.overlays[0].measured.peak, comparison.warnings) == (5e4, [])


def test_our_own_export_compares_equal(tmp_path):
    result = made_result()
    file = export_csv(result, tmp_path / "ours.csv", si=False, decimal_comma=True)[0]
    overlays = compare(result, file, {name: name for name in result.signals}).overlays
    assert [overlay.max_difference for overlay in overlays] == pytest.approx([0] * 4, abs=1e-12)


@pytest.mark.parametrize(
    ("mapping", "options", "cause"),
    [
        ({}, {}, r"Displacement1 \(mm\)"),
        (["Displacement1"], {}, "map at least one column"),
        ({"Displacment": "striker.position"}, {}, 'nearest are "Displacement1"'),
        ({"Displacement1": "striker.postion"}, {}, 'did you mean "striker.position"'),
        ({"Displacement1": "rock.force"}, {}, "is a length.*a force is needed"),
        (STROKE, {"offset": "5"}, "offset: 5 needs a unit"),
        (STROKE, {"offset": math.nan}, "offset: .*finite"),
        (STROKE, {"sign": 2}, "must be 1 or -1"),
        (STROKE, {"sign": {"Time": -1}}, "not among the columns"),
        (STROKE, {"shift": "1 s"}, "covers 1 to 1.2 s"),
        (STROKE, {"start": "1 s"}, "nothing lies between"),
    ],
)
def test_refusals(saved, mapping, options, cause):
    with pytest.raises(InputError, match=cause):
        compare(made_result(), saved(TIME, swing(TIME)), mapping, **options)


def test_a_record_that_outlasts_the_run_is_pointed_out(saved):
    path = saved(5 * TIME, swing(5 * TIME))
    assert any("goes on to 1 s" in each for each in compare(made_result(), path, STROKE).warnings)
    assert not any("goes on" in each for each in compare(made_result(), path, STROKE, end=0.1).warnings)


def test_a_column_by_number_one_magnitude_and_the_folder_of_a_cycle(saved, tmp_path):
    made_result().save(tmp_path / "steady.h5")
    path = saved(TIME, abs(swing(TIME)))
    (overlay,) = compare(tmp_path, path, {2: "striker.position"}, magnitude="Displacement1").overlays
    (by_name,) = compare(made_result(), path, STROKE, magnitude=["Displacement1"]).overlays
    assert overlay.rms_difference == by_name.rms_difference < 1e-4
    with pytest.raises(InputError, match="the result of a run"):
        compare(made_result(), object(), STROKE)


def test_time_that_starts_again_is_refused(saved):
    with pytest.raises(InputError, match=r"goes back from 0\.2 to 0 s"):
        compare(made_result(), saved(np.tile(TIME, 2), np.tile(TIME, 2)), STROKE)


def test_the_command_lists_compares_and_draws(saved, tmp_path):
    made_result().save(tmp_path / "trace.h5")
    file = saved(TIME, 2 - 1.1 * swing(TIME))

    def invoke(*options):
        return CliRunner().invoke(app, ["compare", str(tmp_path), str(file), *options])

    assert '--map "Displacement1=striker.position"' in invoke().stdout
    assert json.loads(invoke("--json").stdout)["columns"][1]["unit"] == "mm"
    chosen = ["--map", "Displacement1=striker.position", "--sign", "-1", "--offset", "Displacement1=2 mm"]
    assert "-9.09 %" in invoke(*chosen, "--no-plots").stdout
    (row,) = json.loads(invoke(*chosen, "--json").stdout)["comparisons"]
    assert (row["unit"], row["measured"]["peak"]) == ("m", pytest.approx(0.0165))
    assert (tmp_path / "compare-striker.position.png").read_bytes().startswith(b"\x89PNG")
    assert invoke("--map", "Displacement1=").exit_code == 2
