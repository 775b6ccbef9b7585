"""The shapes of the lowest modes, as bars."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from matplotlib.figure import Figure

from sim.figures.style import COLOURS, GREY, SMALL, new_figure

_MOST_MODES = 6
_MOST_NAMES = 12


def shapes_figure(titles: Sequence[str], shapes: Sequence[Mapping[str, float]], units: Mapping[str, str]) -> Figure:
    """Lengths and angles have a colour each, and each is drawn as a fraction of the greatest of its kind."""
    shapes = shapes[:_MOST_MODES]
    names = [name for name in units if any(name in shape for shape in shapes)]
    figure, rows = new_figure("Mode shapes", len(shapes), height=1.6 + 1.1 * len(shapes))
    for axes, title, shape in zip(rows, titles, shapes, strict=False):
        for unit, colour in zip(("m", "rad"), COLOURS, strict=False):
            own = {k: shape[name] for k, name in enumerate(names) if name in shape and units[name] == unit}
            greatest = max(map(abs, own.values()), default=1.0)
            axes.bar(list(own), [size / greatest for size in own.values()], width=0.6, color=colour)
        axes.axhline(0, color=GREY, linewidth=0.8)
        axes.set_title(title, loc="left", fontsize=SMALL)
        axes.set(ylim=(-1.1, 1.1), xlim=(-0.7, len(names) - 0.3), ylabel="Amplitude")
    every = -(-len(names) // _MOST_NAMES)
    rows[-1].set_xticks(range(0, len(names), every), names[::every], rotation=30, ha="right")
    rows[-1].set_xlabel("")
    return figure
