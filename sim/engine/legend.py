"""What the kernel's rows of events, cycles and integrals stand for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from sim.mechanics.system import EventRecord, System


class Legend:
    def __init__(
        self, system: System, records: Sequence[EventRecord], signal_rows: Mapping[str, int], per_cycle: Sequence[str]
    ) -> None:
        numbers = {symbol: k for k, symbol in enumerate(system.integrals)}
        self.elements = np.array([record.element for record in records], dtype=str)
        self.kinds = np.array([record.kind for record in records], dtype=str)
        marked = [numbers.get(record.impulse, -1) for record in records]
        self.impulse_marks = {k: np.equal(marked, k) for k in set(marked) - {-1}}
        """For each integral of a contact's force, flags for the event records that say how far it has come."""
        self.inputs = {owner: numbers[entry] for owner, entry in system.inputs.items()}
        self.losses = {owner: numbers[entry] for owner, entry in system.losses.items()}
        self.cycle_columns = {"start": 0, "end": 1} | {
            f"{name}.{statistic}": 2 + 3 * signal_rows[name] + place
            for name in per_cycle
            for place, statistic in enumerate(("min", "max", "mean"))
        }
