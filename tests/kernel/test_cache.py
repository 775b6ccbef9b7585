"""The kernel's disk cache, mostly tried on a function that compiles in a moment."""

import hashlib
import math
import signal
import subprocess
import sys

import numba
import pytest
from llvmlite.binding import ExecutionEngine

from models import SpringDrill
from sim.engine import integration
from sim.kernel import cache, jit, loop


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


def test_another_numba_compiles_again(load, monkeypatch):
    load()
    monkeypatch.setattr(cache, "version", lambda _: "99.0")
    assert "Compiling" in load()


def test_each_setting_that_may_change_the_code_has_a_file_of_its_own(tmp_path, monkeypatch):
    def fingerprint_with(name):
        with monkeypatch.context() as patch:
            patch.setenv(f"NUMBA_{name}", "0")
            return cache._fingerprint()

    usual = cache._fingerprint()
    changing = ["OPT", "BOUNDSCHECK", "DEBUGINFO", "SLP_VECTORIZE", "CPU_NAME", "ENABLE_AVX", "NOT_INVENTED_YET"]
    assert len({usual, *map(fingerprint_with, changing)}) == 1 + len(changing)
    assert set(map(fingerprint_with, ["CACHE_DIR", "NUM_THREADS", "DISABLE_JIT"])) == {usual}
    monkeypatch.chdir(tmp_path)
    (tmp_path / ".numba_config.yaml").write_text("opt: 0")
    assert cache._fingerprint() != usual


def test_code_made_under_a_programs_own_settings_is_not_stored(load, tmp_path, monkeypatch):
    numba.config.reload_config()  # or the next compilation would do so, and undo the change
    monkeypatch.setattr("numba.config.BOUNDSCHECK", True)
    assert "numba.config.BOUNDSCHECK" in load()
    assert not list(tmp_path.rglob("*.bin"))


@pytest.mark.parametrize(
    "private",
    [
        "numba.core.registry.cpu_target",
        "numba.core.codegen.JITCPUCodegen.magic_tuple",
        "llvmlite.binding.create_mcjit_compiler",
    ],
)
def test_plain_numba_takes_over_if_a_private_part_is_gone(load, tmp_path, monkeypatch, private):
    jit.compile_plainly(double)  # numba itself needs these parts to start
    monkeypatch.setattr(private, None)
    assert "Plain numba" in load()
    assert not list(tmp_path.rglob("*.bin"))


def test_plain_numba_takes_over_if_the_calling_convention_has_changed(load, monkeypatch):
    usual = numba.core.dispatcher.Dispatcher.inspect_llvm

    def with_another_argument(dispatcher, signature):
        name = dispatcher.overloads[signature].fndesc.llvm_func_name
        return usual(dispatcher, signature).replace(f"@{name}(", f"@{name}(i64 %more, ")

    monkeypatch.setattr(numba.core.dispatcher.Dispatcher, "inspect_llvm", with_another_argument)
    assert "calling convention" in load()


def test_a_private_option_is_given_only_if_numba_knows_it():
    assert jit._if_accepted(_no_such_option=False) == {}
    assert jit._if_accepted(nogil=True) == {"nogil": True}


def test_the_drill_runs_the_same_on_plain_numba(monkeypatch):
    """The one test that compiles the whole kernel."""
    usual, notices = SpringDrill().run(), []
    with monkeypatch.context() as patch:
        patch.setattr(cache, "_read", lambda *_: None)
        patch.delattr(jit, "translate")
        patch.setattr(jit.numba.config, "OPT", type(jit.numba.config.OPT)(0))  # which halves the wait
        monkeypatch.setattr(integration, "_kernel", cache.load(notices.append))
    assert "Plain numba" in notices[-1]
    for specialise in (False, True):
        plain = SpringDrill().run(specialise=specialise)
        assert plain["striker.position"] == pytest.approx(usual["striker.position"], abs=1e-9)
        assert plain.signals["rock.force"].max == pytest.approx(usual.signals["rock.force"].max, rel=1e-7)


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
