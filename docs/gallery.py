"""Writes gallery.md, and draws its pictures: python docs/gallery.py [SCENARIO...]

Without names, it draws the pictures that are missing.
"""

from __future__ import annotations

import io
import sys
import tomllib
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from PIL import Image

from sim import load_scenario
from sim.display import titled
from sim.drawing.film import default_signals
from sim.drawing.scene import motion_of, sketch_of
from sim.drawing.stage import Stage
from sim.drawing.timing import choose_span
from sim.figures.plots import plot_signals
from sim.figures.saving import render
from sim.figures.style import new_figure
from sim.scenario.catalogue import MECHANISM, bundled_scenarios

DOCS = Path(__file__).resolve().parent
SIZE = (8.4, 3.0)  # inches
DOTS_PER_INCH = 90
SIGNALS = {
    "cam-hammer": "hammer.position",
    "cam-stop-stall": "motor.speed",
    "catch-drill-hard-rock": "hinge.angle",
    "catch-drill-idle": "hinge.angle",
    "catch-drill-motor": "motor.speed",
    "gear-motor": "shaft.speed",
    "hopkinson-bar": "input.gauge.stress",
    "own-spring-drill": "striker.position",
    "sled-hammer": "striker.x",
    "slider-crank": "motor.torque",
    "spring-drill-crushing": "rock.advance",
    "spring-drill-motor": "motor.speed",
    "spring-drill-steel": "steel.mid.stress",
    "spring-drill-tool": "rock.force",
    "whitworth-shaper": "ram.position",
}
"""The curve that tells a scenario apart, where the first of its animation does not."""
WHOLE_RUN = {"cam-stop-stall", "catch-drill-motor", "gear-motor", "gearbox", "spring-drill-motor"}
"""Those that are about their start. The others show the span of their animation."""
HEAD = """\
# Gallery

These scenarios come with cyclodyn. Each picture has the mechanism as assembled, and one curve of its run.
For any name below, `cyclodyn open NAME` shows it moving in [the workbench](workbench.md), `cyclodyn run NAME` writes
its report, and `cyclodyn new NAME` gives you a copy to change, with its comments.

`python docs/gallery.py` writes this page.
"""


def page() -> str:
    rows: dict[str, list[str]] = {MECHANISM: []}
    for name, path in sorted(bundled_scenarios().items()):
        scenario = tomllib.loads(path.read_text(encoding="utf-8"))
        row = f"| `{name}` | {scenario['title']} | ![{name}](images/gallery/{name}.png) |"
        rows.setdefault(scenario["model"], []).append(row)
    lines = [HEAD]
    for model, table in rows.items():
        lines += [_introduction(model), "| Scenario | Shows | Picture |", "|---|---|---|", *table, ""]
    return "\n".join(lines)


def _introduction(model: str) -> str:
    if model == MECHANISM:
        return "## Mechanisms\n\nThese are made of parts and elements, as [your own](mechanisms.md) will be.\n"
    own_page = f"machines/{model}.md"
    heading = (DOCS / own_page).read_text(encoding="utf-8").splitlines()[0]
    return f"#{heading}\n\nThese set the parameters of [the model `{model}`]({own_page}).\n"


def picture(name: str) -> Figure:
    scenario = load_scenario(name)
    result = scenario.run()
    span = (0.0, result.window[1]) if name in WHOLE_RUN else choose_span(result, None, None)
    motion = motion_of(result, np.linspace(*span, 400))
    signal = SIGNALS.get(name) or default_signals(scenario.model, result, motion)[0]

    figure, (scene, curve) = new_figure(columns=2, share_x=False)
    figure.set_size_inches(SIZE)
    scene.get_gridspec().set_width_ratios([2, 1])
    scene.set_axis_off()
    plot_signals(curve, result, signal, titled(signal), span=span)
    Stage(scene, sketch_of(scenario.model, motion_of(result, np.zeros(1))))
    return figure


def main(names: list[str]) -> None:
    (DOCS / "gallery.md").write_text(page(), encoding="utf-8", newline="\n")
    paths = {name: DOCS / "images" / "gallery" / f"{name}.png" for name in bundled_scenarios()}
    for name in names or [name for name, path in paths.items() if not path.exists()]:
        image = Image.open(io.BytesIO(render(picture(name), dots_per_inch=DOTS_PER_INCH))).convert("RGB")
        with_palette = image.quantize(method=Image.Quantize.MAXCOVERAGE, dither=Image.Dither.NONE)  # a smaller file
        with_palette.save(paths[name], optimize=True)


if __name__ == "__main__":
    main(sys.argv[1:])
