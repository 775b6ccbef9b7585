"""The kernel's disk cache, tried on a function that compiles in a moment."""

import numba
import pytest

from sim.kernel import jit


@pytest.fixture
def load(tmp_path, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))

    def load():
        def double(number):
            return 2 * number

        notices = []
        assert jit.load(double, notices.append)(21) == 42
        return " ".join(notices)

    return load


def test_only_the_first_load_compiles(load):
    assert "Compiling" in load()
    assert load() == ""


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_damaged_cache_is_rebuilt(load, tmp_path, suffix):
    load()
    (path,) = tmp_path.rglob(f"*.{suffix}")
    path.write_bytes(path.read_bytes()[:40])
    assert "Compiling" in load()
    assert load() == ""


def test_an_edit_to_any_file_of_the_kernel_compiles_again(load, tmp_path, monkeypatch):
    monkeypatch.setattr(jit, "__file__", str(tmp_path / "jit.py"))
    load()
    (tmp_path / "callee.py").write_text("edited")
    assert "Compiling" in load()


def test_with_no_writable_folder_it_still_runs(load, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError

    monkeypatch.setattr("tempfile.TemporaryFile", refuse)
    assert "NUMBA_CACHE_DIR" in load()
