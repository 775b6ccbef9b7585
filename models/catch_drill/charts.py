"""The sizing method's five charts, each with the design in hand marked on it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

import numpy as np
from matplotlib.figure import Figure

from models.catch_drill import formulas
from sim.display import show
from sim.figures.style import LINE, add_legend, label_axis, label_point, new_figure
from sim.results.result import Floats

_PER_MINUTE = ("1/min", 60.0)
_RATES = {f"{n} a minute": n / 60 for n in (500, 1000, 1500, 2000, 2500, 3000)}

Marked = tuple[str, str, float]
"""An axis: its name, its SI unit, and the design's value on it."""


def charts(energy: float, blow_rate: float, sized: Mapping[str, float]) -> Iterator[tuple[str, Figure]]:
    """`sized` has the values of the method's steps."""
    mass: Marked = ("Striker's mass", "kg", sized["striker_mass"])
    radius: Marked = ("Crank radius", "m", sized["crank_radius"])
    stiffness: Marked = ("Spring stiffness", "N/m", sized["spring_stiffness"])

    energies = np.linspace(25, 125, 2)
    lines = {f"{v} m/s": formulas.striker_mass(energies, v) for v in (5, 6, 7, 8, 9)}
    yield "mass", _chart("m = 2 A / v²", energies, lines, ("Energy of a blow", "J", energy), mass)

    rates = np.linspace(500, 3000, 101) / 60
    lines = {"": formulas.crank_radius(rates)}
    yield "radius", _chart("r = 22.496 m / n", rates, lines, ("Blow rate", "Hz", blow_rate), radius)

    masses = np.linspace(0.5, 5.5, 2)
    lines = {label: formulas.resonant_stiffness(masses, rate) for label, rate in _RATES.items()}
    yield "stiffness", _chart("c = m ω²", masses, lines, mass, stiffness)

    lines = {
        label: formulas.rule_torque(formulas.crank_radius(rate), lines[label]) * math.tau * rate
        for label, rate in _RATES.items()
    }
    yield "power", _chart("M ω, with r = 22.496 m / n", masses, lines, mass, ("Power", "W", sized["power"]))

    radii = np.linspace(0.005, 0.045, 81)
    lines = {show(c, "N/m"): np.array([formulas.rule_torque(r, c) for r in radii]) for c in (5e3, 1e4, 25e3, 5e4, 1e5)}
    yield "torque", _chart("M = 1.5 r² c", radii, lines, radius, ("Torque", "N*m", sized["torque"]))


def _chart(formula: str, across: Floats, lines: Mapping[str, Floats], x: Marked, y: Marked) -> Figure:
    (x_name, x_unit, x_value), (y_name, y_unit, y_value) = x, y
    figure, (axes,) = new_figure(f"{y_name}: {formula}", height=4.2)
    for label, values in lines.items():
        axes.plot(across, values, label=label, linewidth=LINE)
    label_point(axes, x_value, y_value, f"this drill: {show(y_value, y_unit)}")
    axes.set_ymargin(0.08)
    axes.set_ylim(bottom=0)
    label_axis(axes.xaxis, x_name, x_unit, _PER_MINUTE if x_unit == "Hz" else None)
    label_axis(axes.yaxis, y_name, y_unit)
    add_legend(axes)
    return figure
