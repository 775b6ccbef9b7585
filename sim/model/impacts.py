"""The impacts that a sweep keeps of each case, for its bifurcation diagram."""

from __future__ import annotations

from sim.results.result import Result


def impact_speeds(result: Result) -> dict[str, tuple[list[float], str]]:
    """By contact, the speed of each touch in the measured window, and its unit."""
    events = result.events
    touches = (events["kind"] == "touch") & (events["time"] >= result.window[0])
    contacts, speeds = events["element"][touches], events["speed"][touches]
    return {
        name: (speeds[contacts == name].tolist(), "rad/s" if f"{name}.torque" in result.signals else "m/s")
        for name in dict.fromkeys(contacts.tolist())
    }
