"""`cyclodyn modes`."""

from __future__ import annotations

import json

from sim.cli import console, options, studies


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
    from sim.studies.modes.readout import modes_readout

    loaded = options.open_scenario(scenario, assignments)
    found = find_modes(loaded)
    if not as_json:
        console.print_tables(modes_readout(found))
    saved = options.output_folder(output, scenario, "-modes") / "modes.json"
    write_text(saved, json.dumps(found.document(), indent=2))
    studies.hand_over(loaded, found, saved, as_json, None if no_plots else format)
