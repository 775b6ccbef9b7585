"""Records of one known motion, as loggers, LabVIEW, oscilloscopes and Excel save it."""

import datetime
import json

import numpy as np
import openpyxl
import pytest
from command_line import cyclodyn
from made_result import SPEED, made_result

from sim import load_scenario
from sim.errors import InputError
from sim.studies.compare.comparison import compare

TIME = np.linspace(0, 0.2, 401)
TRAVEL = 15 * np.sin(SPEED * TIME)  # the made result's stroke, in millimetres
ROWS = list(zip(TIME.tolist(), TRAVEL.tolist(), strict=True))


@pytest.fixture
def compared(tmp_path):
    def compared(lines, column="Travel", frames=None, **options):
        """The warnings of a comparison in which the record agrees with the motion."""
        path = tmp_path / "record.txt"
        path.write_text("\n".join(lines), "utf-8")
        comparison = compare(made_result(), path, {column: "striker.position"}, **options)
        assert comparison.overlays[0].max_difference < 1e-9
        assert len(comparison.overlays[0].frames.time) == (frames or len(TIME))
        return comparison.warnings

    return compared


@pytest.mark.parametrize(
    ("first", "second", "doubtful"),
    [
        ("Time 1 (s)", "Time 2 (s)", False),
        ("Time (s)", "Time (s)", False),
        ("t1 [s]", "t2 [s]", False),
        ("TIME A (S)", "TIME B (S)", False),
        ("Time (s)", "Time.1 (s)", False),
        ("Time_CH1 (s)", "Time CH2 (s)", False),
        ("Time (s)", "Encoder time (s)", True),
        ("Temps 1 (s)", "Temps 2 (s)", True),
    ],
)
def test_a_second_channel_has_its_own_time(compared, first, second, doubtful):
    rows = [f"{t / 2},1,{t},{x}" if t < 0.1 else f",,{t},{x}" for t, x in ROWS]
    warnings = compared([f"{first},Load (N),{second},Travel (mm)", *rows])
    assert ["read against" in each for each in warnings] == [True] * doubtful


def test_a_channel_may_end_before_the_others(compared):
    rows = [f"{t},{x},{t},1" for t, x in ROWS] + [",,0.3,1", ",,0.4,1"]
    assert compared(["Time 1 (s),Travel (mm),Time 2 (s),Load (N)", *rows]) == []


def test_times_after_their_channels_or_side_by_side(compared):
    assert compared(["Load (N),t1 (s),Travel (mm),t2 (s)", *(f"1,{t / 2},{x},{t}" for t, x in ROWS)])
    lines = ["t1 (s),t2 (s),Travel (mm),Load (N)", *(f"{t},{t / 2},{x},1" for t, x in ROWS)]
    with pytest.raises(InputError, match='--time 1 for "t1" or 2 for "t2"'):
        compared(lines)
    assert compared(lines, time="1") == []


def test_a_duration_or_a_temperature_is_not_the_time(compared):
    rows = [f"{t},{abs(x)},{20 + t},{x}" for t, x in ROWS]
    assert compared(["Time (s),Rise time (ms),T (°C),Travel (mm)", *rows]) == []


def test_a_time_that_cannot_be_read_is_not_passed_over_in_silence(compared):
    rows = [f"{t},1,soon,{x}" for t, x in ROWS]
    assert '"Time 2" is left out' in compared(["Time 1 (s),Load (N),Time 2,Travel (mm)", *rows])[0]
    with pytest.raises(InputError, match="Time 2"):
        compared(["Time 1 (s),Load (N),Time 2 (ticks),Travel (mm)", *(f"{t},1,{t / 2},{x}" for t, x in ROWS)])


@pytest.mark.parametrize(
    "form",
    ["%H:%M:%S.%f", "%H:%M:%S,%f", "%M:%S.%f", "%I:%M:%S.%f %p", "%Y-%m-%dT%H:%M:%S.%f+02:00", "%d.%m.%Y %H:%M:%S,%f",
     "%m/%d/%Y %I:%M:%S.%f %p", "%d/%m/%y %H:%M:%S.%f", "%d-%b-%Y %H:%M:%S.%f"],
)  # fmt: skip
def test_clock_times_across_midnight(compared, form):
    start = datetime.datetime(2025, 2, 1, 23, 59, 59, 900_000)
    rows = [f"{(start + datetime.timedelta(seconds=t)).strftime(form)};{x}" for t, x in ROWS]
    (warning,) = compared(["2025-02-01 23:00:00;Rig B", "Timestamp (hh:mm:ss);Travel (mm)", *rows])
    assert "counted from its first row" in warning


def test_a_stopwatch_keeps_its_zero_and_two_clocks_stay_in_step(compared):
    assert compared(["Time,Travel (mm)", *(f"00:00:{t:07.4f},{x}" for t, x in ROWS[7:])], frames=394) == []
    rows = [f"10:15:{t - 0.0035:07.4f},1,10:15:{t:07.4f},{x}" for t, x in ROWS[7:]]
    compared(["Time 1,Load (N),Time 2,Travel (mm)", *rows], frames=394)
    compared(["Time,Elapsed (s),Travel (mm)", *(f"10:15:00,{t},{x}" for t, x in ROWS)])


@pytest.mark.parametrize(
    ("headings", "row"),
    [
        ("TIME (S),TRAVEL (MM)", "{t},{x}"),
        ("TIME [MS],TRAVEL [M]", "{ms},{m}"),
        ("TIME,TRAVEL\nS,MM", "{t},{x}"),
        ("Time,Travel", "{t} s,{x} mm"),
        ("Time (s)\tTravel (m)", "{ms}ms\t{x}mm"),
    ],
)
def test_capitals_and_units_in_cells(compared, headings, row):
    assert compared([headings, *(row.format(t=t, x=x, ms=1000 * t, m=x / 1000) for t, x in ROWS)]) == []


def test_rounded_times_are_warned_of_but_not_one_repeat(compared, tmp_path):
    path = tmp_path / "rounded.csv"
    path.write_text("Time (s),Travel (mm)\n" + "\n".join(f"{t:.2f},{x}" for t, x in ROWS))
    warning = compare(made_result(), path, {"Travel": "striker.position"}).warnings[0]
    assert "380 of 401 rows" in warning and "rounded to 10 ms" in warning
    assert compared(["Time (s),Travel (mm)", *(f"{t},{x}" for t, x in ROWS[:1] + ROWS)], frames=402) == []


def labview(layout, restart, stamps=True):
    """Two channels in three segments, with decimal commas."""
    lines = ["LabVIEW Measurement\t", "Separator\tTab", "Decimal_Separator\t,", f"X_Columns\t{layout}"]
    lines += ["***End_of_Header***\t", "***Start_Special***", "1\t2\t3", "***End_Special***"]
    gap = "\t\t" if layout == "Multi" else "\t"
    for rows in (ROWS[:150], ROWS[150:300], ROWS[300:]):
        start = rows[0][0]
        zero = start if restart else 0
        tags = {"Y_Unit_Label": ("Newtons", "mm"), "X0": [start - zero] * 2, "Delta_X": (0.0005, 0.0005)}
        tags |= {"Date": ["2025/02/01"] * 2, "Time": [f"09:51:{40 + start * stamps:.10f}"] * 2}
        lines += ["\t", "Channels\t2", *(f"{tag}\t{one}{gap}{other}\t" for tag, (one, other) in tags.items())]
        lines += ["***End_of_Header***", "X_Value\tLoad" + "\tX_Value" * (layout == "Multi") + "\tTravel\tComment"]
        row = {"No": "\t1\t{x}", "One": "{t}\t1\t{x}\tok", "Multi": "{half}\t1\t{t}\t{x}"}[layout]
        lines += [row.format(t=t - zero, half=t / 2, x=x) for t, x in rows]
    return [line.replace(".", ",") for line in lines]


@pytest.mark.parametrize("layout", ["No", "One", "Multi"])
def test_labview_segments(compared, layout):
    assert compared(labview(layout, restart=False)) == []
    assert "time stamps" in compared(labview(layout, restart=True))[0]
    assert "end to end" in compared(labview(layout, restart=True, stamps=False))[0]


def test_a_labview_channel_with_another_interval_does_not_take_the_first_ones_time(compared):
    head = "LabVIEW Measurement,\nSeparator,Comma\nX_Columns,One\n***End_of_Header***\nChannels,2\nY_Unit_Label,N,mm"
    tags = "X0,0,0\nDelta_X,0.0001,0.0005\n***End_of_Header***\nX_Value,Load,Travel,Comment"
    assert compared([head, tags, *(f"{t / 5},1,{x}" for t, x in ROWS), "0.0401,1"]) == []


SETTINGS = ["Record Length,401,Points", "Sample Interval,5e-4,s", ",,", "Source,CH2,", "Vertical Units,V,"]
SIDEBAR = SETTINGS + [",,"] * (len(ROWS) - len(SETTINGS))
SCOPES = {
    "counted": ["X,CH1,CH2,Start,Increment,", "Sequence,Volt,Volt,-1e-2,5e-4"]
    + [f"{k},0,{x / 2.5}," for k, (_, x) in enumerate(ROWS, 20)],
    "uncounted": ["CH2,Start,Increment,", "Volt,0,5e-4"] + [f"{x / 2.5}," for _, x in ROWS],
    "sidebar": [f"{side},{t},{x / 2.5}," for side, (t, x) in zip(SIDEBAR, ROWS, strict=True)],
    "two sidebars": [
        f"{side.replace('CH2', 'CH1')},{t / 2},0,,{side},{t},{x / 2.5}"
        for side, (t, x) in zip(SIDEBAR, ROWS, strict=True)
    ],
    "above": ["Horizontal Units,S", "Record Length,401", "Vertical Units,V,mV", "Label,", "TIME,CH1,CH2"]
    + [f"{t},0,{400 * x}" for t, x in ROWS],
    "row of units": ["x-axis,CH1,CH2", "second,Volt,Volt"] + [f"{t},0,{x / 2.5}" for t, x in ROWS],
}


@pytest.mark.parametrize("layout", SCOPES)
def test_oscilloscopes_need_only_a_calibration(compared, layout):
    with pytest.raises(InputError, match=r'is a voltage.*--unit "CH2='):
        compared(SCOPES[layout], "CH2")
    assert compared(SCOPES[layout], "CH2", units={"CH2": "2.5 mm/V"}) == []
    assert compared(SCOPES[layout], "CH2", units={"CH2": "400 mV/mm"}) == []


def test_a_workbook_in_compare_and_fit(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Notes on the test"])
    for name, scale in (("Trial", 2), ("Final", 1)):
        sheet = book.create_sheet(name)
        for row in [("Time (s)", "Travel (mm)"), *((t, 1000 * scale * t) for t in TIME)]:
            sheet.append(row)
    book.save(path := tmp_path / "rig.xlsx")
    scenario = tmp_path / "coast.toml"
    scenario.write_text('model = "mechanism"\nparts.m = { type = "mass", mass = "1 kg", velocity = "2 m/s" }')
    cyclodyn("run", scenario, "-o", tmp_path, "--no-plots")
    options = ["--map", "Travel=m.position", "--json", "--no-plots"]
    document = json.loads(cyclodyn("compare", tmp_path, path, *options).stdout)
    assert document["comparisons"][0]["max_difference"] < 1e-12
    assert '"Final"' in document["warnings"][0]
    cyclodyn("fit", scenario, "--data", path, "--sheet", "final", "--vary", "m.velocity", "-o", tmp_path, *options)
    assert load_scenario(tmp_path / "scenario.toml").value("m.velocity") == pytest.approx(1)
