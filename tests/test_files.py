import errno
import os
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest
from locks import locked

from sim.errors import InputError, SimulationError
from sim.files import Draft, renaming_if_locked, replacing, write_text


@pytest.fixture
def earlier(tmp_path):
    return write_text(tmp_path / "нова тека" / "result [1].txt", "earlier")


def assert_untouched(earlier):
    assert earlier.read_text() == "earlier"
    assert list(earlier.parent.iterdir()) == [earlier]


def test_a_full_disk_leaves_the_earlier_file(earlier):
    with pytest.raises(SimulationError, match="disk is full"), replacing(earlier) as draft:
        draft.write_text("half")
        raise OSError(errno.ENOSPC, "No space left on device")
    assert_untouched(earlier)


def test_a_file_held_open_elsewhere_gives_the_remedy(earlier, monkeypatch):
    def refuse(*paths):
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(Path, "replace", refuse)
    monkeypatch.setattr("time.sleep", lambda _: None)
    with pytest.raises(InputError, match=r"result \[1\].txt: .*Excel"):
        write_text(earlier, "later")
    assert_untouched(earlier)


def test_a_file_held_for_a_moment_is_waited_for(earlier, monkeypatch):
    with ExitStack() as held:
        held.enter_context(locked(earlier))
        monkeypatch.setattr("time.sleep", lambda _: held.close())
        assert write_text(earlier, "later") == earlier
    assert [path.read_text() for path in earlier.parent.iterdir()] == ["later"]


def test_a_locked_file_is_an_error_unless_renaming_is_asked_for(earlier):
    with locked(earlier):
        with pytest.raises(InputError, match="close it"):
            write_text(earlier, "lost")
        for text in ("second", "third"):
            with renaming_if_locked() as renamed:
                path = write_text(earlier, text)
            assert renamed == {earlier: path}
    assert {path.name: path.read_text() for path in earlier.parent.iterdir()} == {
        "result [1].txt": "earlier",
        "result [1].new.txt": "second",
        "result [1].new2.txt": "third",
    }


def test_files_and_folders_are_not_taken_for_each_other(earlier):
    with pytest.raises(InputError, match="not an ordinary file"):
        write_text(earlier.parent, "later")
    with pytest.raises(InputError, match="where a folder is needed"):
        write_text(earlier / "inside.txt", "later")
    assert_untouched(earlier)


@pytest.mark.skipif(os.name != "posix", reason="elsewhere drafts are removed by age")
def test_the_draft_of_a_dead_process_is_removed_and_a_live_one_kept(earlier):
    abandon = "import sys; from sim.files import Draft; Draft(sys.argv[1])"
    subprocess.run([sys.executable, "-c", abandon, earlier], check=True)
    assert len(list(earlier.parent.iterdir())) == 2
    live = Draft(earlier)
    write_text(earlier, "later")
    assert set(earlier.parent.iterdir()) == {earlier, live.path}


def test_an_old_draft_is_removed(earlier):
    os.utime(Draft(earlier).path, (0, 0))
    write_text(earlier, "earlier")
    assert_untouched(earlier)
