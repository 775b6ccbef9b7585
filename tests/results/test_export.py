"""The workbook, and reading a trace a block at a time."""

import math
import tracemalloc

import h5py
import numpy as np
import openpyxl
import pytest
from command_line import cyclodyn
from made_result import made_result
from pytest import approx

import sim
from sim.figures.series import thinned_series
from sim.results import export, stored
from sim.results.trace import open_trace


def sheets_of(path):
    return {sheet.title: list(sheet.values) for sheet in openpyxl.load_workbook(path)}


def test_the_workbook_has_all_the_findings_in_the_units_asked_for(tmp_path):
    result = made_result(samples=21, title="=Rig\x07", scenario='model = "mechanism"\n[run]')
    sheets = sheets_of(export.export_workbook(result, tmp_path / "run.xlsx", si=False))
    assert list(sheets) == ["signals", "events", "cycles", "metrics", "statistics", "checks", "run"]
    assert sheets["signals"][0][:3] == ("time (s)", "crank.angle (deg)", "striker.position (mm)")
    assert sheets["signals"][2][:3] == approx((0.01, 90, 15))
    assert sheets["metrics"][1:4] == [
        ("stroke", 30, "mm"),
        ("regime", "one blow a turn", None),
        ("rebound_speed", None, "m/s"),
    ]
    assert sheets["statistics"][-1][:4] == ("rock.force", "kN", 0, 50)  # the true peak, which no sample has
    assert sheets["checks"][-1] == ("force", "reference", "kN", 50, 40, 0.25, "DIFFERS", "a rig")
    assert {("title", "=Rig "), ("warning", "обережно"), (None, "[run]")} <= set(sheets["run"])


def test_more_rows_than_excel_holds_are_refused_and_the_old_file_stays(tmp_path, monkeypatch):
    monkeypatch.setattr(export, "SPREADSHEET_ROWS", 22)
    path = export.export_workbook(made_result(samples=21), tmp_path / "run.xlsx")
    with pytest.raises(sim.InputError, match=r"lower run\.sample_rate to 100 Hz"):
        export.export_workbook(made_result(samples=22), path)
    assert len(sheets_of(path)["signals"]) == 22


@pytest.mark.parametrize("signals", [[], ["arm.angle"]])
def test_events_of_a_signal_that_was_not_kept_get_no_wrong_unit(tmp_path, signals):
    stop = sim.Contact(between=("ground", "arm"), restitution=0.5)
    arm = sim.Mechanism(parts={"arm": sim.Rotor(inertia=1, angle=1, speed=-2)}, elements={"stop": stop})
    events = sheets_of(export.export_workbook(arm.run(sample_rate=5, signals=signals), tmp_path / "run.xlsx"))["events"]
    assert "rad/s" in events[0][3] and events[1][3] == approx(2)


@pytest.mark.parametrize("name", ["run.csv", "run.xlsx"])
def test_blocks_join_up_and_share_one_unit(tmp_path, monkeypatch, name):
    """The first block of the position alone would be given in µm."""
    time = np.linspace(0, 0.2, 201)
    result = made_result(samples=201)
    result.samples["striker.position"] = time**3
    result.save(tmp_path / "trace.h5")
    monkeypatch.setattr(stored, "BLOCK", 14)
    cyclodyn("export", tmp_path, "-o", tmp_path / name, "--units", "engineering", "--signal", "striker.position")
    if name.endswith("csv"):
        headings, *rows = (line.split(",") for line in (tmp_path / name).read_text().splitlines())
    else:
        headings, *rows = sheets_of(tmp_path / name)["signals"]
    assert headings[1] == "striker.position (mm)"
    assert np.array(rows, float) == approx(np.column_stack([time, 1000 * time**3]))


def test_a_long_signal_is_drawn_without_being_in_memory(tmp_path, monkeypatch):
    made_result(samples=400_001).save(tmp_path / "trace.h5")
    monkeypatch.setattr(stored, "BLOCK", 40_000)
    tracemalloc.start()
    result = open_trace(tmp_path)
    (time, position), (_, force) = (thinned_series(result, name) for name in ("striker.position", "rock.force"))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2 * result.time.nbytes  # the times, and less than one of the four signals
    assert position == approx(0.015 * np.sin(50 * math.pi * time)) and (np.diff(time) >= 0).all()
    assert (time[0], time[-1], position.max(), np.count_nonzero(force == 5e4)) == approx((0, 0.2, 0.015, 5))


@pytest.mark.parametrize(
    "command", [("plot", "--signal", "rock.force"), ("report",), ("export", "--signal", "rock.force")]
)
def test_damage_to_a_signal_that_is_not_asked_for_is_refused(tmp_path, command):
    made_result().save(path := tmp_path / "trace.h5")
    with h5py.File(path) as file:
        place = file["signals/striker.velocity"].id.get_chunk_info(0).byte_offset + 500
    whole = path.read_bytes()
    path.write_bytes(whole[:place] + b"damaged!" + whole[place + 8 :])
    assert "is damaged" in cyclodyn(command[0], path, *command[1:], status=2).stderr
    assert list(tmp_path.iterdir()) == [path]


def test_a_loaded_trace_outlives_its_file_and_an_opened_one_says_that_it_is_gone(tmp_path):
    made_result().save(path := tmp_path / "trace.h5")
    loaded, opened = sim.load_trace(path), open_trace(path)
    path.unlink()
    assert loaded["striker.position"].max() == approx(0.015)
    with pytest.raises(sim.InputError, match="replaced or removed"):
        opened["striker.position"]
