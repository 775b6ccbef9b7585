"""Commands whose earlier output is open in another program."""

import json
from pathlib import Path

import pytest
from command_line import BALL, cyclodyn
from locks import locked

import sim
from sim.figures import saving


@pytest.fixture(autouse=True)
def ball(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(saving, "DOTS_PER_INCH", 20)
    Path("ball.toml").write_text(BALL)


def earlier_files(*names):
    Path("out").mkdir(exist_ok=True)
    paths = [Path("out", name) for name in names]
    for path in paths:
        path.write_text("earlier")
    return paths


def test_a_run_is_kept_whole_and_each_old_file_is_named():
    old = earlier_files("trace.h5", "assembled.png", "report.html")
    with locked(*old):
        outcome = cyclodyn("run", "ball.toml", "-o", "out", "--json")
    listed = set(map(Path, json.loads(outcome.stdout)["files"]))
    assert listed == set(Path("out").iterdir()) - set(old)
    assert {"trace.new.h5", "assembled.new.png", "report.new.html"} < {path.name for path in listed}
    for path in old:
        assert path.read_text() == "earlier"
        assert f"{path} is open in another program" in outcome.stderr
    assert sim.load_trace("out/trace.new.h5")["ball.position"][0] == 1


def test_reading_the_old_trace_warns_until_it_is_replaced():
    run = ["run", "ball.toml", "-o", "out", "--no-plots"]
    cyclodyn(*run)
    with locked("out/trace.h5"):
        assert "trace.new.h5" in cyclodyn(*run).stdout
    assert "trace.new.h5" in cyclodyn("export", "out").stderr
    assert not cyclodyn("export", "out/trace.new.h5").stderr
    cyclodyn(*run)
    assert not cyclodyn("export", "out").stderr


def test_a_sweep_reports_its_own_cases():
    with locked(*earlier_files("sweep.h5", "sweep.csv")):
        vary = ["--vary", "parts.ball.mass=1 kg, 2 kg", "--workers", 1]
        outcome = cyclodyn("sweep", "ball.toml", *vary, "-o", "out", "--no-plots", "--json")
    document = json.loads(outcome.stdout)
    assert (document["finished"], [Path(name).name for name in document["files"]]) == (
        2,
        ["sweep.new.h5", "sweep.new.csv"],
    )
    assert len(Path("out/sweep.new.csv").read_text().splitlines()) == 3


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("export out", "trace-events.csv"),
        ("animate out --seconds 1", "animation.html"),
        ("steady spring-drill -o out --no-plots", "steady.h5"),
        ("design indexer -o out --no-plots", "scenario.toml"),
        ("run cam-hammer -o out --no-plots", "trace.h5"),
    ],
)
def test_other_commands_name_the_file_that_they_really_wrote(command, name):
    cyclodyn("run", "ball.toml", "-o", "out", "--no-plots")
    (old,) = earlier_files(name)
    with locked(old):
        outcome = cyclodyn(*command.split())
    new = old.with_stem(f"{old.stem}.new")
    assert new.stat().st_size > 100
    assert new.name in outcome.stdout
    assert f"{old} is open" in outcome.stderr
