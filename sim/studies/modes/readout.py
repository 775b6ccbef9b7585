"""The modes as a table, the same on the console and in the workbench."""

from __future__ import annotations

from sim.display import show
from sim.results.readout import Readout
from sim.studies.modes.analysis import Mode, Modes

_MOST_MODES = 30
_MOST_NAMES = 3


def modes_readout(found: Modes) -> Readout:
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
    notes = (
        [f"And {len(found.modes) - len(rows)} higher, in the modes.json of 'cyclodyn modes'."]
        if len(rows) < len(found.modes)
        else []
    )
    if found.drive_frequency:
        notes.append(f"The order is the frequency over the drive's, {show(found.drive_frequency, 'Hz', 6)}.")
    headings = ("Mode", "Frequency", "Damping ratio", "Order", "Shape")
    return Readout("Natural modes", headings, ">>>><", rows, notes).trimmed()


def _moving_most(mode: Mode) -> str:
    ranked = sorted(mode.shape.items(), key=lambda item: -abs(item[1]))[:_MOST_NAMES]
    return ", ".join(f"{name} {size / abs(ranked[0][1]):+.2g}" for name, size in ranked)
