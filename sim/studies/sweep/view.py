"""Which cases of a sweep a figure shows, and where along its axes they lie."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from matplotlib.axis import Axis
from matplotlib.ticker import LogLocator, NullFormatter
from numpy.typing import NDArray

from sim.figures.style import label_axis
from sim.results.readout import show_value, words
from sim.results.result import Floats
from sim.studies.sweep.table import SweepTable

_MOST_CASES = 250_000  # in one figure; more would be finer than its pixels
_MOST_KEYS = 8
_ROW = "table row"  # the keys of a table of cases, taken as one


class Key:
    """A varied key over some cases. Words are placed at 0, 1, 2 and so on."""

    def __init__(self, sweep: SweepTable, name: str, cases: Any = slice(None)) -> None:
        self.name, self._unit, self._sweep = name, sweep.units.get(name, ""), sweep
        way = sweep.varied.get(name, "list")
        self.paired, self._log = way.startswith("paired"), way.endswith("log")
        self.scattered = self.paired or way.startswith("sobol")
        values = sweep["case"][cases] // (len(sweep) // sweep.paired_rows) if name == _ROW else sweep[name][cases]
        self.words = list(dict.fromkeys(values)) if values.dtype == object else []
        self.places = np.array([self.words.index(word) for word in values]) if self.words else values
        self.levels = np.unique(self.places)

    @property
    def ranks(self) -> NDArray[np.intp]:
        """For each case, which of the levels it has."""
        return np.searchsorted(self.levels, self.places)

    @property
    def edges(self) -> Floats:
        """The borders of a cell around each level."""
        centres = np.log(abs(self.levels)) if self._log else self.levels
        padded = np.pad(centres, 1, "reflect", reflect_type="odd")
        edges = (padded[1:] + padded[:-1]) / 2
        return np.sign(self.levels[0]) * np.exp(edges) if self._log else edges

    def text(self, level: Any) -> str:
        if self.name == _ROW:
            sweep, first = self._sweep, level * (len(self._sweep) // self._sweep.paired_rows)
            keys = [key for name in sweep.varied if (key := Key(sweep, name, [first])).paired]
            return ", ".join(key.text(key.places[0]) for key in keys)
        return self.words[level] if self.words else show_value(float(level), self._unit)

    def format_axis(self, axis: Axis) -> None:
        """Give an axis this key's scale, name and ticks, once all is plotted."""
        if self._log and self.levels[0] > 0:
            axis.axes.set(**{f"{axis.axis_name}scale": "log"})  # type: ignore[attr-defined]
            decades = np.log10(self.levels[-1] / self.levels[0])
            axis.set_major_locator(LogLocator(subs=(1,) if decades > 2 else (1, 2, 5)))
            axis.set_minor_formatter(NullFormatter())
        label_axis(axis, words(self.name), self._unit)
        if self.words:
            axis.set_ticks(self.levels)
            axis.set_major_formatter(lambda level, _: self.words[round(level)])
        elif self.levels.dtype.kind == "i" and len(self.levels) <= 12:
            axis.set_ticks(self.levels)


class View(NamedTuple):
    """The cases along one or two keys. Other grids and lists are held at their middle values."""

    cases: NDArray[np.intp]
    keys: list[Key]
    held: str
    """What is held, in words."""
    scattered: bool
    """Whether the cases lie on no grid, because some key is sampled or paired."""

    @property
    def x(self) -> Key:
        return self.keys[0]

    @property
    def y(self) -> Key:
        return self.keys[1]


def views(sweep: SweepTable) -> tuple[list[View], View | None]:
    """A view along each key that changes, those with the most values first; and one over the first two.

    Beside other keys, a table of cases is one key: its row. Alone, it is shown by row and then by each of its keys.
    """
    keys = [key for name in sweep.varied if len((key := Key(sweep, name)).levels) > 1]
    keys.sort(key=lambda key: (bool(key.words), -len(key.levels)))
    others = [key for key in keys if not key.paired]
    rows = [Key(sweep, _ROW)] if len(others) < len(keys) else []
    keys, rows = (others + rows, []) if others else (keys, rows)
    lines = [_view(sweep, keys, [key]) for key in rows + keys[:_MOST_KEYS]]
    return lines, _view(sweep, keys, keys[:2]) if len(keys) > 1 else None


def _view(sweep: SweepTable, keys: list[Key], along: list[Key]) -> View:
    chosen, held = np.ones(len(sweep), bool), []
    for key in keys:
        if key not in along and not key.scattered:
            middle = key.levels[(len(key.levels) - 1) // 2]
            chosen &= key.places == middle
            held.append(f"{words(key.name)} = {key.text(middle)}")
    scattered = any(key.scattered for key in keys)
    if scattered:
        chosen[np.flatnonzero(chosen)[_MOST_CASES:]] = False
    cases = np.flatnonzero(chosen)
    return View(cases, [Key(sweep, key.name, cases) for key in along], ", ".join(held), scattered)
