"""The kernel's disk cache, mostly tried on a function that compiles in a moment."""

import hashlib
import math
import signal
import subprocess
import sys

import pytest
from llvmlite.binding import ExecutionEngine

from sim.kernel import cache, loop


def double(number):
    return 2 * number


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Loads a kernel that doubles, and returns what was said on the way."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "chosen"))
    monkeypatch.setattr("platformdirs.user_cache_path", lambda *_, **__: tmp_path / "user")
    monkeypatch.setattr(cache, "_SOURCES", tmp_path)
    monkeypatch.setattr(loop, "advance", double)

    def load():
        notices = []
        assert cache.load(notices.append).advance(21) == 42
        return " ".join(notices)

    return load


def test_only_the_first_load_compiles(load):
    assert "Compiling" in load()
    assert load() == ""


@pytest.mark.parametrize(
    "damage", [lambda _: b"", lambda whole: whole[:-40], lambda whole: whole[:-9] + b"?" + whole[-8:]]
)
def test_a_damaged_cache_is_rebuilt(load, tmp_path, damage):
    load()
    (path,) = (tmp_path / "chosen").iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert "Compiling" in load()
    assert load() == ""


def test_a_file_that_holds_no_code_is_rebuilt(load, tmp_path):
    load()
    (path,) = (tmp_path / "chosen").iterdir()
    label = path.read_bytes()[32:].partition(b"\n")[0]
    path.write_bytes(hashlib.sha256(label).digest() + label)
    assert "Compiling" in load()


def test_ctrl_c_as_the_code_is_made_stops_the_run_and_stores_nothing(load, tmp_path, monkeypatch):
    attach = ExecutionEngine.set_object_cache

    def interrupting(engine, keep, fetch):
        attach(engine, lambda *made: (signal.raise_signal(signal.SIGINT), keep(*made)), fetch)

    monkeypatch.setattr(ExecutionEngine, "set_object_cache", interrupting)
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            load()
    finally:
        signal.signal(signal.SIGINT, usual)
    assert not list(tmp_path.rglob("*.bin"))


def test_it_compiles_where_numba_is_turned_off(load, monkeypatch):
    monkeypatch.setattr("numba.config.DISABLE_JIT", True)
    assert "Compiling" in load()


def test_an_edit_to_any_file_of_the_kernel_compiles_again(load, tmp_path):
    load()
    (tmp_path / "callee.py").write_text("edited")
    assert "Compiling" in load()


def test_code_made_for_another_processor_is_not_run(load, monkeypatch):
    load()
    other = cache.this_processor()._replace(name="another")
    monkeypatch.setattr(cache, "this_processor", lambda: other)
    assert "Compiling" in load()


@pytest.mark.parametrize(("blocked", "used"), [(["chosen"], "__pycache__"), (["chosen", "__pycache__"], "user")])
def test_the_first_writable_folder_is_used(load, tmp_path, blocked, used):
    for name in blocked:
        (tmp_path / name).touch()
    assert "cannot be stored" not in load()
    assert load() == ""
    assert [path.parent.name for path in tmp_path.rglob("*.bin")] == [used]


def test_with_no_writable_folder_it_still_runs(load, tmp_path):
    for name in ("chosen", "__pycache__", "user"):
        (tmp_path / name).touch()
    assert "NUMBA_CACHE_DIR" in load()


def in_a_new_process(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()


def test_code_that_calls_on_numba_starts_it(load, tmp_path, monkeypatch):
    monkeypatch.setattr(loop, "advance", lambda number: int(math.gamma(number)))
    assert cache.load(print).advance(5) == 24
    code = f"from sim.kernel import cache; cache._SOURCES = cache.Path({str(tmp_path)!r}); "
    assert in_a_new_process(code + "print(cache.load(print).advance(6))") == ["120"]


def test_once_compiled_a_run_does_not_import_numba():
    cache.load(print)
    code = "import sys, models; models.SpringDrill().run(specialise=True); print('numba' in sys.modules)"
    assert in_a_new_process(code) == ["False"]
