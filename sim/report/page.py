"""report.html: one file that needs no network, and holds all that a reader must know about a run."""

from __future__ import annotations

import base64
from collections.abc import Mapping
from importlib.metadata import version
from pathlib import Path

import jinja2

from sim.display import titled, typeset
from sim.figures.saving import render
from sim.files import PathName, write_text
from sim.report.figures import all_figures
from sim.report.inputs import input_readouts
from sim.report.signals import signals_readout
from sim.report.viewer.assets import content_policy
from sim.report.viewer.embedded import embedded_viewer
from sim.results import readout
from sim.results.result import Result


def write_report(result: Result, path: PathName, pictures: Mapping[str, bytes] | None = None) -> Path:
    """Write the report. `pictures` are its figures as PNG by file stem, for a caller who has drawn them."""
    if pictures is None:
        pictures = {stem: render(figure) for stem, figure in all_figures(result)}
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("sim.report", "."),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["typeset"] = typeset_quantity
    viewer, scripts = embedded_viewer(result)
    page = environment.get_template("report.html").render(
        result=result,
        viewer=viewer,
        policy=content_policy(scripts),
        title=result.title or titled(result.model),
        version=version("cyclodyn"),
        findings=[readout.metrics_readout(result), *readout.checks_readouts(result.checks)],
        ledger=[readout.energy_readout(result), signals_readout(result)],
        inputs=input_readouts(result),
        effort=readout.effort_line(result),
        pictures={readout.words(stem): base64.b64encode(png).decode() for stem, png in pictures.items()},
    )
    return write_text(path, page)


def typeset_quantity(cell: str) -> str:
    """Print the unit of "5 um" or "m/s^2" properly, and leave a word such as "radius" alone."""
    last = cell.rpartition(" ")[2]
    return typeset(cell) if last in ("um", "us") or "^" in last else cell
