"""One server, started by the command, in a folder with a file beside it that it must never touch."""

import pytest

from benchmarks.browser import workbench


@pytest.fixture(scope="session")
def folder(tmp_path_factory):
    outside = tmp_path_factory.mktemp("outside")
    (outside / "private.toml").write_text('model = "spring-drill"  # not for the workbench\n')
    (outside / "folder").mkdir()
    return outside / "folder"


@pytest.fixture(scope="session")
def address(folder):
    with workbench(folder) as printed:
        yield printed
