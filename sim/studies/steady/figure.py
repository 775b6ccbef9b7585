"""The Floquet multipliers of a cycle, in the unit circle."""

from __future__ import annotations

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from numpy.typing import NDArray

from sim.figures.style import GREY, SHADE, add_legend, new_figure


def multipliers_figure(multipliers: NDArray[np.complex128], stability: str, margin: float) -> Figure:
    figure, (axes,) = new_figure(f"Floquet multipliers: {stability}, margin {margin:z.3f}", height=4.6)
    inside = Circle((0, 0), 1, facecolor=SHADE, edgecolor=GREY, zorder=0, label="disturbances die away")
    axes.add_patch(inside)
    axes.plot(multipliers.real, multipliers.imag, "o", markersize=6, label="multiplier")
    axes.set(xlabel="Real part", ylabel="Imaginary part")
    axes.set_aspect("equal", adjustable="datalim")
    add_legend(axes)
    return figure
