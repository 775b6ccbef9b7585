"""Runs that go wrong, or that meet an unkind computer. Signals and limits need a process of their own."""

import json
import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from command_line import cyclodyn

from sim.results.trace import load_trace

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and limits")

COMMAND = [sys.executable, "-m", "sim", "run", "spring-drill", "--no-plots", "-o", "out"]
ENDLESS = ["--set", "duration=40000 s", "--set", "sample_rate=2 kHz"]
LOCKS_UP = """
model = "mechanism"
ground.points.axis = [0, 0]
run.duration = "1 s"

[parts]
crank = { type = "body", mass = "1 kg", inertia = "0.01 kg*m^2", points = { a = [0, 0], b = ["100 mm", 0] } }
[parts.rod]
type = "body"
mass = "1 kg"
inertia = "0.01 kg*m^2"
origin = ["100 mm", 0]
points = { b = [0, 0], c = ["50 mm", 0] }
[parts.block]
type = "body"
mass = "1 kg"
inertia = "0.01 kg*m^2"
origin = ["150 mm", 0]
points = { c = [0, 0] }

[elements]
bearing = { type = "pin", between = ["ground.axis", "crank.a"] }
big_end = { type = "pin", between = ["crank.b", "rod.b"] }
small_end = { type = "pin", between = ["rod.c", "block.c"] }
guide = { type = "slider", between = ["ground.axis", "block.c"] }
motor = { type = "motor", on = "bearing", speed = "60 rpm" }
"""


@pytest.fixture
def earlier(tmp_path, monkeypatch):
    """The content of a finished out/trace.h5."""
    monkeypatch.chdir(tmp_path)
    cyclodyn(*COMMAND[3:])
    return Path("out/trace.h5").read_bytes()


def stopped_while_writing(how):
    with subprocess.Popen([*COMMAND, *ENDLESS, "--json"], stdout=subprocess.PIPE, text=True) as process:
        try:
            while not any(draft.stat().st_size for draft in Path("out").glob(".*.tmp")):
                assert process.poll() is None
                time.sleep(0.01)
            process.send_signal(how)
            return process.communicate(timeout=60)[0], process.returncode
        finally:
            process.kill()


def test_a_failed_run_keeps_what_it_had_and_spares_the_earlier_trace(earlier):
    Path("lock.toml").write_text(LOCKS_UP)
    outcome = cyclodyn("run", "lock.toml", "-o", "out", "--json", status=1)
    assert json.loads(outcome.stdout)["status"] == "failed"
    assert "trace.partial.h5" in outcome.stderr
    assert Path("out/trace.h5").read_bytes() == earlier
    assert load_trace("out/trace.partial.h5").time[-1] == pytest.approx(1 / 12, abs=0.002)
    assert "partial" in cyclodyn("report", "out/trace.partial.h5").stderr
    assert "This run is partial" in Path("out/trace.partial-report.html").read_text("utf-8")


@posix_only
def test_ctrl_c_leaves_a_partial_trace(earlier):
    printed, status = stopped_while_writing(signal.SIGINT)
    assert (json.loads(printed)["status"], status) == ("interrupted", 130)
    partial = load_trace("out/trace.partial.h5")
    assert partial.status == "interrupted"
    assert len(partial["striker.position"]) == len(partial.time) > 1000
    assert Path("out/trace.h5").read_bytes() == earlier


@posix_only
def test_a_kill_damages_nothing_and_the_next_run_clears_up(earlier):
    stopped_while_writing(signal.SIGKILL)
    assert Path("out/trace.h5").read_bytes() == earlier
    cyclodyn(*COMMAND[3:])
    assert list(Path("out").iterdir()) == [Path("out/trace.h5")]


@posix_only
def test_a_full_disk_damages_nothing(earlier):
    import resource

    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (len(earlier) // 2,) * 2)

    done = subprocess.run(COMMAND, preexec_fn=limit_files, capture_output=True, text=True)
    assert done.returncode == 1
    assert "disk is full" in done.stderr
    assert "Traceback" not in done.stderr
    assert [path.read_bytes() for path in Path("out").iterdir()] == [earlier]


def test_a_cyrillic_console_and_a_light_start(earlier):
    command = [COMMAND[0], "-X", "importtime", *COMMAND[1:], "--set", "title=Удар ω²"]
    done = subprocess.run(command, env={**os.environ, "PYTHONIOENCODING": "cp1251"}, capture_output=True)
    assert done.returncode == 0
    assert "Удар omega^2" in done.stdout.decode("cp1251")
    assert not {b"matplotlib", b"scipy.optimize", b"scipy.integrate", b"jinja2"} & set(done.stderr.split())
