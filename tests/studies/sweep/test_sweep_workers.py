"""However a sweep is shared out, stopped or killed, its CSV comes out the same."""

import asyncio
import contextlib
import errno
import os
import re
import subprocess
import sys
import time

import psutil
import pytest

import sim
from sim.studies.sweep import storage, workers
from sim.studies.sweep.job import Job

DRILL = sim.load_scenario("spring-drill")
VARY = {"gap": "-8 mm:14 mm:40", "rod_length": "10 mm:60 mm:10"}  # some irregular, and some invalid

# With no guard around it, and with a model that no other process can import.
SCRIPT = """
import os, sys, time
import sim
from models import SpringDrill

class Slow(SpringDrill):
    def advise(self, result):
        print("a word that must not get among a worker's answers")
        with open(f"{{os.getpid()}}.pid", "a") as file:
            file.write(".")
        time.sleep(0 if os.path.exists("hurry") else 0.1)
        return super().advise(result)

sim.sweep(sim.Scenario(Slow(), {settings}), {vary}, workers=2, output="out")
"""


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    folder = tmp_path_factory.mktemp("one-worker")
    sim.sweep(DRILL, VARY, workers=1, output=folder)
    return (folder / "sweep.csv").read_bytes()


@pytest.fixture
def cases_run(monkeypatch):
    """How many cases this process has run, chunk by chunk."""
    counts, run = [], Job.run

    def counted(job, *arguments):
        block = run(job, *arguments)
        counts.append(block.size)
        return block

    monkeypatch.setattr(Job, "run", counted)
    return counts


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def stop_halfway(folder, scenario=DRILL, vary=VARY):
    def interrupt(fraction):
        if fraction >= 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        sim.sweep(scenario, vary, workers=1, output=folder, progress=interrupt)


def test_two_workers_of_which_one_is_lost(expected, tmp_path, monkeypatch, capfd):
    answered, ask = [], workers._ask

    def ask_then_kill(process, message):
        if len(answered) == 4:  # the job, the kernel, and two chunks
            process.kill()
        answered.append(ask(process, message))
        return answered[-1]

    def wait_for_the_loss(fraction):
        wait_for(lambda: len(answered) == 4)

    monkeypatch.setattr(workers, "_SURELY_LONG", 0)
    monkeypatch.setattr(workers, "_ask", ask_then_kill)
    sim.sweep(DRILL, VARY, workers=2, output=tmp_path, progress=wait_for_the_loss)
    assert (tmp_path / "sweep.csv").read_bytes() == expected
    assert "A worker was lost" in capfd.readouterr().err


def test_a_killed_script_leaves_no_worker_and_resumes(expected, tmp_path):
    (tmp_path / "script.py").write_text(SCRIPT.format(settings=DRILL.run_settings, vary=VARY))
    command = {"args": [sys.executable, "script.py"], "cwd": tmp_path, "stdout": subprocess.DEVNULL}
    with subprocess.Popen(**command) as script:
        try:
            wait_for(lambda: sum(path.stat().st_size > 10 for path in tmp_path.glob("*.pid")) == 2)
            processes = [psutil.Process(int(path.stem)) for path in tmp_path.glob("*.pid")]
        finally:
            script.kill()

    def has_ended(process):
        with contextlib.suppress(psutil.NoSuchProcess):
            return process.status() == psutil.STATUS_ZOMBIE
        return True

    wait_for(lambda: all(map(has_ended, processes)))
    assert not (tmp_path / "out/sweep.csv").exists()
    (tmp_path / "hurry").touch()
    assert b"Going on with a stopped sweep" in subprocess.run(**command, stderr=subprocess.PIPE).stderr
    assert (tmp_path / "out/sweep.csv").read_bytes() == expected
    assert sorted(os.listdir(tmp_path / "out")) == ["sweep.csv", "sweep.h5"]  # noqa: PTH208


@contextlib.contextmanager
def local_cluster(**options):
    distributed = pytest.importorskip("distributed")
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "silence_logs": 50, "threads_per_worker": 1}
    with distributed.LocalCluster(**local, **options) as cluster, distributed.Client(cluster) as client:
        yield cluster, client


def test_dask_with_a_worker_lost(expected, tmp_path, cases_run):
    with local_cluster(n_workers=2) as (cluster, client):
        doomed = [psutil.Process(min(client.run(os.getpid).values()))]

        def kill_one(fraction):
            if doomed:
                doomed.pop().kill()

        sim.sweep(DRILL, VARY, scheduler=cluster.scheduler_address, output=tmp_path, progress=kill_one)
    assert (tmp_path / "sweep.csv").read_bytes() == expected
    assert not doomed and not cases_run


def test_dask_waits_for_a_slow_transfer():
    transfers = []
    with local_cluster(n_workers=1, processes=False, protocol="tcp") as (cluster, _):
        gather = cluster.scheduler.handlers["gather"]

        async def slow_gather(keys, serializers=None):
            transfers.append(keys)
            await asyncio.sleep(1.3 if len(transfers) < 3 else 0)  # so that a sweep which gives up fails, not hangs
            return await gather(keys=keys, serializers=serializers)

        cluster.scheduler.handlers["gather"] = slow_gather
        table = sim.sweep(DRILL, {"gap": [0.007]}, scheduler=cluster.scheduler_address)
    assert table["stroke"][0] == DRILL.run().metrics["stroke"]
    assert len(transfers) == 1


def test_dask_refuses_a_worker_with_other_code(tmp_path, monkeypatch):
    from sim.studies.sweep.cluster import _release

    def release_with(code):
        (tmp_path / "drill.py").write_bytes(code)
        with monkeypatch.context() as patch:
            patch.setattr("models.__file__", str(tmp_path / "__init__.py"))
            return _release(type(DRILL.model))

    ours, theirs = _release(type(DRILL.model)), release_with(b"a = 1\n")
    assert release_with(b"a = 1\r\n") == theirs != release_with(b"a = 2\n")
    monkeypatch.setattr("sim.studies.sweep.cluster._worker_release", lambda _: theirs)
    with (
        local_cluster(n_workers=1, processes=False, protocol="tcp") as (cluster, _),
        pytest.raises(sim.SimulationError, match=re.escape(f"a worker has cyclodyn {theirs}, and this machine {ours}")),
    ):
        sim.sweep(DRILL, {"gap": [0.007]}, scheduler=cluster.scheduler_address)


def test_a_stopped_sweep_keeps_apart_from_others_and_harms_no_result(expected, tmp_path, cases_run):
    sim.sweep(DRILL, {"gap": [0.007]}, output=tmp_path)
    earlier = {path: path.read_bytes() for path in tmp_path.iterdir()}
    stop_halfway(tmp_path)
    assert all(path.read_bytes() == content for path, content in earlier.items())
    done = sum(cases_run) - 1

    cases_run.clear()
    sim.sweep(DRILL.with_values({"rock_damping": 2001.0}), VARY, workers=1, output=tmp_path)
    assert sum(cases_run) == 400

    cases_run.clear()
    sim.sweep(DRILL, VARY, workers=1, output=tmp_path)
    assert sum(cases_run) == 400 - done <= 200
    assert (tmp_path / "sweep.csv").read_bytes() == expected


@pytest.mark.parametrize("damage", [lambda data: data.replace(b"finished", b"finishes", 1), lambda data: data[99:]])
def test_damaged_leftovers_are_run_again(damage, expected, tmp_path):
    stop_halfway(tmp_path)
    (journal,) = tmp_path.iterdir()
    journal.write_bytes(damage(journal.read_bytes()))
    sim.sweep(DRILL, VARY, workers=1, output=tmp_path)
    assert (tmp_path / "sweep.csv").read_bytes() == expected


def test_a_full_disk_at_the_end_loses_no_case(tmp_path, monkeypatch, cases_run):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "full")

    vary = {"gap": "2 mm:14 mm:5"}
    sim.sweep(DRILL, {"gap": [0.007]}, output=tmp_path)
    with monkeypatch.context() as patch, pytest.raises(sim.SimulationError, match="disk is full"):
        patch.setattr(storage, "write_csv", full)
        sim.sweep(DRILL, vary, workers=1, output=tmp_path)
    assert len(sim.load_sweep(tmp_path)) == 1
    assert len(sim.sweep(DRILL, vary, output=tmp_path)) == 5
    assert sum(cases_run) == 6


def test_the_same_sweep_cannot_run_twice_in_one_folder(tmp_path):
    def again(_):
        sim.sweep(DRILL, {"gap": [0.007]}, output=tmp_path)

    with pytest.raises(sim.InputError, match="running there already"):
        sim.sweep(DRILL, {"gap": [0.007]}, output=tmp_path, progress=again)
