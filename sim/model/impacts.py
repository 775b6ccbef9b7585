"""The impacts that a sweep keeps of each case, for its bifurcation diagram."""

from __future__ import annotations

from collections.abc import Callable, Mapping

from sim.results.result import Result


def impact_speeds(result: Result, sides: Callable[[], Mapping[str, str]]) -> dict[str, tuple[list[float], str]]:
    """By contact, the speed of each touch in the measured window, and its unit.

    `sides` tells which contacts act on angles. It takes time, so it is asked only where the signals do not tell.
    """

    def turns(name: str) -> bool:
        return f"{name}.force" not in result.signals and sides().get(name) == "angular"

    events = result.events
    touches = (events["kind"] == "touch") & (events["time"] >= result.window[0])
    contacts, speeds = events["element"][touches], events["speed"][touches]
    return {
        name: (speeds[contacts == name].tolist(), "rad/s" if turns(name) else "m/s")
        for name in dict.fromkeys(contacts.tolist())
    }
