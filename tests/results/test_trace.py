import json
import signal
import tracemalloc
from dataclasses import replace

import h5py
import numpy as np
import pytest
from made_result import made_result

from sim.errors import InputError
from sim.results import hdf5, stream
from sim.results.document import result_document, to_json
from sim.results.stream import TraceWriter
from sim.results.trace import load_trace


@pytest.fixture
def trace(tmp_path):
    path = tmp_path / "мої досліди" / "trace.h5"
    made_result().save(path)
    return path


def assert_same(loaded, result):
    assert to_json(result_document(loaded)) == to_json(result_document(result))
    np.testing.assert_array_equal(loaded.time, result.time)
    for table in ("samples", "peaks", "events", "cycles"):
        np.testing.assert_equal(dict(getattr(loaded, table)), dict(getattr(result, table)))


def streamed(writer, result, block=300):
    writer.open({name: summary.unit for name, summary in result.signals.items()})
    values = np.array(list(result.samples.values()))
    for start in range(0, len(result.time), block):
        writer.append(result.time[start : start + block], values[:, start : start + block])
    time, samples = writer.close()
    return replace(result, time=time, samples=samples)


def test_a_trace_reads_back_whole(trace):
    assert_same(load_trace(trace), made_result())


def test_a_run_with_nothing_in_it_reads_back(tmp_path):
    events = {name: column[:0] for name, column in made_result().events.items()}
    bare = replace(made_result(), time=np.empty(0), samples={}, events=events, cycles={}, checks=[], warnings=[])
    bare.save(tmp_path / "bare.h5")
    assert_same(load_trace(tmp_path / "bare.h5"), bare)


def test_plain_h5py_finds_the_documented_layout(trace):
    with h5py.File(trace) as file:
        assert (file.attrs["format_version"], file.attrs["partial"]) == (1, 0)
        velocity = file["signals/striker.velocity"]
        assert velocity.attrs["units"] == "m/s"
        assert velocity.dims[0][0] == file["time"]
        assert file["events/kind"].asstr()[0] == "touch"
        assert file["cycles/rock.force.max"].attrs["units"] == "N"
        assert file["metrics/stroke"][()] == 0.03


@pytest.mark.filterwarnings("error::UserWarning")
def test_xarray_opens_the_tree_and_each_group(trace):
    xarray = pytest.importorskip("xarray")
    with xarray.open_datatree(trace, engine="h5netcdf") as tree:
        assert tree["signals"]["striker.position"].sel(time=0.01, method="nearest") == pytest.approx(0.015)
    with xarray.open_dataset(trace, group="events", engine="h5netcdf") as events:
        assert events["time"].values[0] == 0.01003
        assert events["kind"].astype(str).values[0] == "touch"


def test_damage_is_reported(trace):
    whole = trace.read_bytes()
    stored = (made_result()["striker.velocity"][100:110].tobytes(), b"one blow a turn", b"time_of_max")
    flipped = [whole.replace(part, bytes([part[0] ^ 1]) + part[1:], 1) for part in stored]
    for content in (b"", b"model = 1", whole[: len(whole) // 2], *flipped):
        trace.write_bytes(content)
        with pytest.raises(InputError, match=r"trace\.h5: is damaged"):
            load_trace(trace)


def test_a_newer_trace_is_refused(trace):
    with h5py.File(trace, "r+") as file:
        file.attrs["format_version"] = 2
    with pytest.raises(InputError, match="newer cyclodyn"):
        load_trace(trace)


def test_streaming_gives_the_same_trace(tmp_path, monkeypatch):
    monkeypatch.setattr(stream, "BUFFER", 2000)
    with TraceWriter(tmp_path / "trace.h5") as writer:
        result = streamed(writer, made_result())
        assert_same(result, made_result())
        path = writer.finish(result)
    assert_same(result, made_result())
    assert_same(load_trace(path), made_result())
    assert list(tmp_path.iterdir()) == [path]
    made_result(samples=11).save(path)
    with pytest.raises(InputError, match="replaced"):
        result["rock.force"]


def test_streaming_holds_little_in_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(stream, "BUFFER", 50_000)
    result = made_result(samples=10_000)
    values = np.array(list(result.samples.values()))
    tracemalloc.start()
    with TraceWriter(tmp_path / "trace.h5") as writer:
        writer.open(dict.fromkeys(result.signals, ""))
        for _ in range(50):
            writer.append(result.time, values)
        time, _ = writer.close()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(time) == 500_000
    assert peak < time.nbytes / 2


def test_a_partial_run_replaces_only_a_partial_trace(tmp_path):
    def finish(status):
        with TraceWriter(tmp_path / "trace.h5") as writer:
            return writer.finish(made_result(samples=11, status=status)).name

    names = [finish(status) for status in ("failed", "interrupted", "finished", "failed")]
    assert names == ["trace.h5", "trace.h5", "trace.h5", "trace.partial.h5"]
    assert load_trace(tmp_path / "trace.h5").status == "finished"


def test_ctrl_c_waits_until_a_write_has_ended():
    done = []
    with pytest.raises(KeyboardInterrupt), hdf5.uninterrupted():
        signal.raise_signal(signal.SIGINT)
        done.append(True)
    assert done


def test_the_document_is_strict_json_with_verdicts_apart():
    document = json.loads(to_json(result_document(made_result())), parse_constant=pytest.fail)
    assert document["metrics"]["rebound_speed"] == {"value": None, "unit": "m/s"}
    assert [(row["name"], row["passed"]) for row in document["checks"]] == [
        ("stroke", True),
        ("force", False),
    ]
    assert [row["expected"] for row in document["comparisons"]] == [17.0, None]
    assert document["energy"]["dissipated"] == 90.0
