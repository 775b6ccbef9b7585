"""The `cyclodyn` command: one file for each subcommand.

A command imports what it needs inside its function, so that `--help` starts without numpy.
"""

from sim.cli.app import main

__all__ = ["main"]
