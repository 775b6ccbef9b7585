import csv
import json
import subprocess
import sys
from html.parser import HTMLParser
from pathlib import Path

import pytest
from command_line import BALL, cyclodyn
from made_result import made_result

from sim.figures.style import new_figure
from sim.inputs.fields import Length, field
from sim.results.trace import load_trace
from sim.scenario import catalogue
from sim.scenario.design import Design, Sizing, Step, Table
from sim.scenario.loading import load_scenario


@pytest.fixture(autouse=True)
def empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.links, self.text = set(), [], ""
        self.feed(Path(path).read_text("utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.links += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.text += data


def test_the_drill_prints_its_tables_and_writes_figures_and_a_report():
    printed = cyclodyn("run", "spring-drill").stdout
    for expected in ("29.28 mm", "15.37 kN", "Beside the formulas", "5.07 m/s", "-5.6 %"):
        assert expected in printed
    figures = list(Path("results/spring-drill").glob("*.png"))
    page = Page("results/spring-drill/report.html")
    assert len(page.links) == len(figures) >= 3
    assert all(link.startswith("data:image/png") for link in page.links)
    for expected in ("29.28 mm", "1500 rpm", "50.29 N/mm", "Energy ledger", "Beside the formulas"):
        assert expected in page.text


def test_json_is_the_only_output_and_agrees_with_the_trace():
    document = json.loads(cyclodyn("run", "spring-drill", "--json", "--no-plots", "-o", "мій дослід").stdout)
    assert document["status"] == "finished"
    assert document["metrics"]["stroke"] == {"value": pytest.approx(0.029281, rel=1e-5), "unit": "m"}
    assert document["signals"]["rock.force"]["max"] == load_trace("мій дослід/trace.h5").signals["rock.force"].max
    assert [path.name for path in Path("мій дослід").iterdir()] == ["trace.h5"]


def test_a_users_text_stays_text():
    title = r"[/bold] <script>alert(1)</script> $\oops$ :smile: М'яч"
    Path("м'яч 1.toml").write_text(BALL, "utf-16")
    assert title in cyclodyn("run", "м'яч 1.toml", "--set", f"title={title}", "--format", "svg").stdout
    page = Page("results/м'яч 1/report.html")
    assert title in page.text
    assert "script" not in page.tags
    assert Path("results/м'яч 1/motion.svg").exists()
    assert "earlier run" in cyclodyn("run", "м'яч 1.toml", "--no-plots").stderr


def test_new_gives_a_copy_that_runs_and_never_overwrites():
    assert "spring-drill" in cyclodyn("list").stdout
    cyclodyn("new", "spring-drill")
    assert load_scenario("spring-drill.toml") == load_scenario("spring-drill")
    Path("spring-drill.toml").write_text("mine")
    assert "exists already" in cyclodyn("new", "spring-drill", status=2).stderr
    assert Path("spring-drill.toml").read_text() == "mine"
    assert "write spring-drill.toml" in cyclodyn("run", "spring-drill", "--no-plots").stderr


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ('crank_radus = "15 mm"', ["parameters.crank_radus", '"crank_radius"']),
        ("gap = 7", ["parameters.gap", "unit"]),
        ('gap = "7 kg"', ["parameters.gap", "length"]),
        ('striker_mass = "-2 kg"', ["parameters.striker_mass"]),
        ('rod_length = "15 mm"', ["rod_length"]),
        ("gap = 7 mm", ["parameters.gap", "line 3"]),
    ],
)
def test_bad_input_exits_2_and_names_the_file_and_key(line, expected):
    Path("bad.toml").write_text(f'model = "spring-drill"\n[parameters]\n{line}\n')
    outcome = cyclodyn("run", "bad.toml", "--json", status=2)
    assert all(text in outcome.stderr for text in ["bad.toml", *expected])
    assert json.loads(outcome.stdout)["status"] == "refused"
    assert not Path("results").exists()


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        ("run spring-dril", '"spring-drill"'),
        ("run spring-drill --set gap=8 mm", "quotes"),
        ("run made.h5", "HDF5"),
        ("new spring-dril", '"spring-drill"'),
        ("design catch-dril", "catch-drill"),
        ("plot missing.h5", "missing.h5"),
        ("plot made.h5 --signal rock.forse", '"rock.force"'),
        ("plot made.h5 --signal rock.force --from 1s", "0.2 s"),
        ("plot made.h5 -o one.png", "name a folder"),
        ("export made.h5 -o made.h5", "folder"),
    ],
)
def test_slips_on_the_command_line_get_a_remedy(arguments, expected):
    made_result(samples=11).save("made.h5")
    assert expected in cyclodyn(*arguments.split(), status=2).stderr


def test_a_trace_alone_is_enough_for_figures_and_a_report():
    made_result(samples=11, scenario='model = "of-another-package"').save("made.h5")
    cyclodyn("plot", "made.h5", "--signal", "rock.force", "--to", "50 ms", "--format", "pdf")
    assert Path("made-signals.pdf").read_bytes().startswith(b"%PDF")
    cyclodyn("report", "made.h5", "-o", "page.html")
    assert "обережно" in Page("page.html").text


def test_export_in_si_and_for_a_decimal_comma_spreadsheet():
    result = made_result(samples=21)
    result.save("run/trace.h5")
    cyclodyn("export", "run")
    rows = list(csv.DictReader(Path("run/trace.csv").read_text().splitlines()))
    assert [float(row["striker.position (m)"]) for row in rows] == result["striker.position"].tolist()
    assert "0.01003,rock,touch,5.0,10.0" in Path("run/trace-events.csv").read_text()

    options = ["--signal", "striker.position", "--units", "engineering", "--decimal-comma"]
    cyclodyn("export", "run/trace.h5", "-o", "a.csv", *options)
    assert Path("a.csv").read_text().split("\n")[:3] == [
        "time (s);striker.position (mm)",
        "0,0;0,0",
        "0,01;15,0",
    ]
    assert "rock.force.max (kN)" in Path("a-cycles.csv").read_text()


class CrankDesign(Design):
    """The crank for a stroke."""

    stroke: Length = field("30 mm")

    def solve(self):
        radius = self.stroke / 2
        scenario = load_scenario("spring-drill").with_values({"crank_radius": radius}) if radius < 0.06 else None
        return Sizing(
            [Step("radius", "stroke / 2", radius, "m")],
            scenario,
            "It fits." if scenario else "No rod is long enough.",
            tables=[Table("radii", {"radius": "m", "fit": ""}, [(radius, "good")])],
            figures=lambda: [("chart", new_figure()[0])],
        )


def test_design_shows_its_steps_and_writes_a_scenario(monkeypatch):
    monkeypatch.setattr(catalogue, "find_design", lambda name: CrankDesign)
    assert "20 mm  stroke / 2" in cyclodyn("design", "crank", "--set", "stroke=40 mm").stdout
    assert load_scenario("results/crank-design/scenario.toml").value("crank_radius") == 0.02
    assert Path("results/crank-design/radii.csv").read_text() == "radius (m),fit\n0.02,good\n"
    assert Path("results/crank-design/chart.png").exists()
    cyclodyn("run", "results/crank-design/scenario.toml", "--no-plots")
    assert Path("results/crank-design-scenario/trace.h5").exists()

    outcome = cyclodyn("design", "crank", "--set", "stroke=1 m", "--json", "--no-plots", status=1)
    assert json.loads(outcome.stdout)["steps"]["radius"]["value"] == 0.5
    assert "earlier design" in outcome.stderr


def test_help_imports_nothing_heavy():
    done = subprocess.run([sys.executable, "-X", "importtime", "-m", "sim", "--help"], capture_output=True, text=True)
    assert "export" in done.stdout
    assert not {"numpy", "pydantic", "h5py"} & set(done.stderr.split())
