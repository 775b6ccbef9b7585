"""`cyclodyn report`."""

from __future__ import annotations

from sim.cli import options
from sim.cli.console import print_written
from sim.cli.run import REPORT_NAME


def report(trace: options.TracePath, output: options.TraceOutput = None) -> None:
    """Write the report of a trace: one HTML file that works offline."""
    from sim.report.page import write_report

    result = options.open_trace(trace)
    print_written([write_report(result, options.beside_trace(trace, output, REPORT_NAME))])
