"""The outcome of one run, in SI units."""

from __future__ import annotations

import difflib
from os import PathLike
from typing import Any

from numpy.typing import NDArray

from sim.results.record import Check, Effort, Energy, Floats, Metric, RunRecord, Status, Summary

__all__ = ["Check", "Effort", "Energy", "Floats", "Metric", "Result", "Status", "Summary"]


class Result(RunRecord):
    """Everything that a run gave. `result["striker.velocity"]` is a signal's samples at `result.time`."""

    def __getitem__(self, signal: str) -> Floats:
        if signal not in self.signals:
            nearest = difflib.get_close_matches(signal, self.signals, n=3, cutoff=0)
            raise KeyError(f"there is no signal {signal!r}; the nearest are {', '.join(nearest)}")
        return self.samples[signal]

    def __repr__(self) -> str:
        return f"<Result of {self.model}: {self.status} at {self.window[1]:g} s, {len(self.signals)} signals>"

    def events_of(self, element: str, kind: str, since: float = 0.0) -> dict[str, NDArray[Any]]:
        """The rows of `events` for one element and kind, from the time `since` on."""
        events = self.events
        chosen = (events["element"] == element) & (events["kind"] == kind) & (events["time"] >= since)
        return {column: values[chosen] for column, values in events.items()}

    def save(self, path: str | PathLike[str]) -> None:
        """Write an HDF5 trace, which `sim.load_trace` reads back."""
        from sim.results.trace_writing import save_trace

        save_trace(self, path)
