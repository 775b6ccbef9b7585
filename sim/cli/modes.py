"""`cyclodyn modes`."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING

from sim.cli import console, options, studies

if TYPE_CHECKING:
    from sim.studies.modes.analysis import Mode, Modes

_MOST_MODES = 30
_MOST_NAMES = 3


def modes(
    scenario: options.ScenarioName,
    output: options.Output = None,
    assignments: options.Assignments = None,
    as_json: options.AsJson = False,
    no_plots: options.NoPlots = False,
    format: options.FigureFormat = options.Format.png,
) -> None:
    """Find the natural frequencies, damping ratios and mode shapes."""
    from sim.files import write_text
    from sim.studies.modes.analysis import modes as find_modes

    found = find_modes(options.open_scenario(scenario, assignments))
    if not as_json:
        _print_modes(found)
    saved = options.output_folder(output, scenario, "-modes") / "modes.json"
    write_text(saved, json.dumps(found.document(), indent=2))
    studies.hand_over(found, saved, as_json, None if no_plots else format)


def _print_modes(found: Modes) -> None:
    from sim.display import show
    from sim.results.readout import Readout

    rows = [
        (
            str(number),
            show(mode.frequency, "Hz", 6),
            f"{mode.damping_ratio:z.4f}" if mode.frequency else "",
            f"{mode.order:.3f}" if mode.order else "",
            _moving_most(mode),
        )
        for number, mode in enumerate(found.modes[:_MOST_MODES], 1)
    ]
    notes = [f"And {len(found.modes) - len(rows)} higher, in modes.json."] if len(rows) < len(found.modes) else []
    if found.drive_frequency:
        notes.append(f"The order is the frequency over the drive's, {show(found.drive_frequency, 'Hz', 6)}.")
    headings = ("Mode", "Frequency", "Damping ratio", "Order", "Shape")
    console.print_tables(Readout("Natural modes", headings, ">>>><", rows, notes).trimmed())


def _moving_most(mode: Mode) -> str:
    ranked = sorted(mode.shape.items(), key=lambda item: -abs(item[1]))[:_MOST_NAMES]
    return ", ".join(f"{name} {size / abs(ranked[0][1]):+.2g}" for name, size in ranked)
