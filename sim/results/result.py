"""The outcome of one run, in SI units."""

from __future__ import annotations

import difflib
from collections.abc import Callable, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any, ClassVar

from numpy.typing import NDArray

from sim.results.record import Check, Effort, Energy, Floats, Metric, RunRecord, Status, Summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from sim.results.spectrum import Spectrum

__all__ = ["Check", "Effort", "Energy", "Floats", "Metric", "Result", "Status", "Summary"]


class Result(RunRecord):
    """Everything that a run gave. `result["striker.velocity"]` is a signal's samples at `result.time`."""

    _plotter: ClassVar[Callable[..., Figure]]
    """`sim.plot`. Figures are built on results and cannot be imported here, so `sim.model` hands it down."""

    def __getitem__(self, signal: str) -> Floats:
        if signal not in self.signals:
            nearest = difflib.get_close_matches(signal, self.signals, n=3, cutoff=0)
            raise KeyError(f"there is no signal {signal!r}; the nearest are {', '.join(nearest)}")
        return self.samples[signal]

    def __repr__(self) -> str:
        return f"<Result of {self.model}: {self.status} at {self.window[1]:g} s, {len(self.signals)} signals>"

    def _repr_html_(self) -> str:
        from sim.results.notebook import result_html

        return result_html(self)

    def events_of(self, element: str, kind: str, since: float = 0.0) -> dict[str, NDArray[Any]]:
        """The rows of `events` for one element and kind, from the time `since` on."""
        events = self.events
        chosen = (events["element"] == element) & (events["kind"] == kind) & (events["time"] >= since)
        return {column: values[chosen] for column, values in events.items()}

    def plot(self, signals: str | Sequence[str] = (), **options: Any) -> Figure:
        """A figure of these signals, or of the main ones. The options: `x`, `spectrum`, `cycle`, `start` and `end`."""
        return Result._plotter(self, signals, **options)

    def spectrum(self, signal: str, span: tuple[float, float] | None = None) -> Spectrum:
        """A signal's amplitudes over the whole cycles between two times, by default in the measured window."""
        from sim.results.export import require_signals
        from sim.results.spectrum import spectrum

        require_signals(self, [signal])
        return spectrum(self, signal, span)

    def to_dataframe(self, signals: str | Sequence[str] = ()) -> DataFrame:
        """The samples of these signals, or of all, as a pandas table in SI whose index is the time."""
        from sim.results.export import to_dataframe

        return to_dataframe(self, [signals] if isinstance(signals, str) else signals)

    def save(self, path: str | PathLike[str]) -> None:
        """Write an HDF5 trace, which `sim.load_trace` reads back."""
        from sim.results.trace_writing import save_trace

        save_trace(self, path)
