"""The templates and scripts of a page, and the policy that lets nothing else run or leave it."""

from __future__ import annotations

import base64
import hashlib
from collections.abc import Iterable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import jinja2

from sim.drawing.page import SKETCH_STYLE

VIEWER_SCRIPTS = ("drawing/sketch.js", *(f"report/viewer/{name}.js" for name in ("dom", "plots", "player", "viewer")))
_SIM = Path(__file__).resolve().parents[2]


def bokeh_script() -> str:
    """BokehJS, from its wheel. Its Python package is never imported, as that takes a second."""
    package = find_spec("bokeh")
    if package is None or package.origin is None:
        raise ModuleNotFoundError("No module named 'bokeh'")
    return (Path(package.origin).parent / "server/static/js/bokeh.min.js").read_text("utf-8")


def joined_script(names: Iterable[str]) -> str:
    """Files of the package `sim`, as one script."""
    return "\n".join(['"use strict";', *((_SIM / name).read_text("utf-8") for name in names)])


def render(template: str, **values: Any) -> str:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_SIM), autoescape=True, undefined=jinja2.StrictUndefined
    )
    return environment.get_template(template).render(style=SKETCH_STYLE, **values)


def content_policy(scripts: Iterable[str]) -> str:
    """A Content-Security-Policy under which only these inline scripts run, and nothing is fetched."""
    digests = (base64.b64encode(hashlib.sha256(script.encode()).digest()).decode() for script in scripts)
    allowed = " ".join(f"'sha256-{digest}'" for digest in digests) or "'none'"
    return f"default-src 'none'; base-uri 'none'; img-src data:; style-src 'unsafe-inline'; script-src {allowed}"
