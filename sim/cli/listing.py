"""`cyclodyn list`."""

from __future__ import annotations

from collections.abc import Callable

from sim.cli.console import print_tables, say
from sim.errors import InputError


def listing() -> None:
    """Show the bundled scenarios, the models and the sizing methods."""
    from sim.inputs.text import read_toml
    from sim.results.readout import Readout
    from sim.scenario import catalogue

    def described(find: Callable[[str], type], name: str) -> tuple[str, str]:
        try:
            return name, catalogue.summary_of(find(name))
        except InputError as error:
            return name, error.problem

    files = {name: read_toml(path) for name, path in catalogue.bundled_scenarios().items()}
    scenarios = [(name, table["model"], table.get("title", "")) for name, table in files.items()]
    models = [described(catalogue.find_model, name) for name in catalogue.model_names()]
    designs = [described(catalogue.find_design, name) for name in catalogue.design_names()]
    print_tables(
        Readout("Bundled scenarios", ("Name", "Model", "Title"), "<<<", scenarios),
        Readout("Models", ("Name", "What it is"), "<<", models),
        Readout("Sizing methods", ("Name", "What it does"), "<<", designs),
    )
    say("\nNext: cyclodyn run NAME, cyclodyn new NAME for a copy to edit, or cyclodyn design NAME.")
