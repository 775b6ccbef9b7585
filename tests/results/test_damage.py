"""A damaged file is refused or reads back as it was written. It never hangs."""

import shutil
import struct
from pathlib import Path

import h5py
import pytest
from damage import outcomes
from made_result import made_result

import sim

RELEASED = Path(__file__).parents[1] / "fixtures" / "format1"


@pytest.fixture
def trace(tmp_path):
    made_result(samples=201, scenario='model = "mechanism"\n' * 50).save(tmp_path / "trace.h5")
    return tmp_path / "trace.h5"


def assert_refused(path, content):
    assert content != path.read_bytes()
    path.write_bytes(content)
    with pytest.raises(sim.InputError, match="is damaged"):
        sim.load_trace(path)


def test_random_damage_to_a_trace(trace, tmp_path):
    assert set(outcomes(trace, tmp_path, 60)) == {"refused", "unchanged"}


def test_random_damage_to_a_sweep(tmp_path):
    sim.sweep("spring-drill", {"gap": ["5 mm", "7 mm"]}, workers=1, output=tmp_path)
    assert set(outcomes(tmp_path / "sweep.h5", tmp_path, 30)) == {"refused", "unchanged"}


def test_a_wiped_heap_in_a_released_trace_does_not_hang(tmp_path):
    path = Path(shutil.copy(RELEASED / "trace.h5", tmp_path))
    whole = path.read_bytes()
    first_object = whole.index(b"GCOL") + 16
    assert_refused(path, whole[:first_object] + bytes(16) + whole[first_object + 16 :])


@pytest.mark.parametrize(("text", "changed"), [(b"finished", b"finishdd"), (b"SolidWorks", b"Solid\xffWork")])
def test_text_that_cannot_be_right_is_noticed_in_a_released_trace(tmp_path, text, changed):
    path = Path(shutil.copy(RELEASED / "trace.h5", tmp_path))
    assert_refused(path, path.read_bytes().replace(text, changed))


@pytest.mark.parametrize(("text", "changed"), [(b'"mechanism"', b'"mechanisn"'), (b"rad\0", b"rod\0")])
def test_a_changed_letter_is_noticed(trace, text, changed):
    assert_refused(trace, trace.read_bytes().replace(text, changed, 1))


def test_what_fletcher32_misses_is_noticed(trace):
    whole = trace.read_bytes()
    with h5py.File(trace) as file:
        zeros, speeds = (file[name].id.get_chunk_info(0) for name in ("signals/rock.force", "events/speed"))
    assert_refused(trace, whole[: zeros.byte_offset + 64] + b"\xff" * 8 + whole[zeros.byte_offset + 72 :])
    wiped = whole[: speeds.byte_offset] + bytes(speeds.size) + whole[speeds.byte_offset + speeds.size :]
    assert_refused(trace, wiped)


def test_a_heap_larger_than_the_file_is_refused(trace):
    whole = trace.read_bytes()
    size = whole.index(b"GCOL") + 8
    assert_refused(trace, whole[:size] + struct.pack("<Q", 1 << 40) + whole[size + 8 :])


def test_a_users_own_notes_and_title_are_no_damage(trace):
    with h5py.File(trace, "r+") as file:
        file.attrs.update(title="Rig 2", operator="night shift")
        file.create_dataset("measured", data=[1.0, 2.0]).attrs["units"] = "N"
    assert sim.load_trace(trace).title == "Rig 2"
