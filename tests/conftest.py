"""Set-up for the whole suite."""

import sys


def pytest_configure(config):
    """Compile the kernel before the workers start, so that each finds it on disk."""
    if config.getoption("numprocesses") and not hasattr(config, "workerinput") and not config.option.help:
        from sim.engine.integration import load_kernel
        from sim.engine.pairs import load_search

        for load in (load_kernel, load_search):
            load(lambda notice: print(notice, file=sys.stderr))
