"""Cylinders, and the circuit that feeds them: tanks, supplies and orifices, after the symbols of fluid power."""

from __future__ import annotations

from collections.abc import Mapping
from math import pi
from typing import Any

import numpy as np

from sim.figures.shapes import Label, Look, Motion, Moving, Shape, Sketch
from sim.figures.style import INK
from sim.mechanics.elements import Chamber, Orifice, Supply
from sim.mechanics.fluids.vessel import OUTSIDE

_LINE = Look(INK)
_AIR, _OIL = Look(INK, "#dcefff"), Look(INK, "#f5cf7a")
_FLOW = Look("#0072b2", "#0072b2")
_BOX = np.array([0, 1, 1, 0]) + 1j * np.array([1, 1, -1, -1])
_CIRCLE = np.exp(2j * pi * np.arange(32) / 32)
_POINTER = np.array([1, -0.6 + 0.8j, -0.6 - 0.8j])
_SEEN = 0.01  # of an orifice's greatest flow; a lesser one gets no arrow


def is_in_circuit(element: Any) -> bool:
    """Whether it acts on no part, and so has no place among them."""
    return isinstance(element, Supply | Orifice) or (isinstance(element, Chamber) and element.is_tank)


def _look(vessel: Any) -> Look:
    return _AIR if vessel.fluid == "air" else _OIL


def cylinder(chamber: Chamber, a: Moving, b: Moving, size: float) -> Sketch:
    """The fluid between the cylinder's end at `a` and the piston at `b`. `size` is half its width."""
    heading, length = np.angle(b - a), np.abs(b - a)
    piston = Shape((0.5 * _BOX.real - 0.5 + 1j * _BOX.imag) * size, Look(INK, "#777777"), b, heading)
    return [Shape(_BOX.real + 1j * size * _BOX.imag, _look(chamber), a, heading, length), piston]


def circuit(elements: Mapping[str, Any], motion: Motion) -> Sketch:
    """Each orifice between its two ends, with an arrow while it passes a flow; then what has no orifice."""
    orifices = {name: each for name, each in elements.items() if isinstance(each, Orifice)}
    joined = {end for each in orifices.values() for end in each.between}
    alone = [name for name, each in elements.items() if is_in_circuit(each) and name not in {*orifices, *joined}]
    sketch: Sketch = []
    for k, name in enumerate([*orifices, *alone]):
        place = 13.0 * (k % 3) - 4.5j * (k // 3)
        if name in orifices:
            first, second = orifices[name].between
            sketch += _orifice(name, orifices[name], place, motion(f"{name}.flow"))
            sketch += _vessel(first, elements, place - 4) + _vessel(second, elements, place + 4)
        else:
            sketch += _vessel(name, elements, place)
    return sketch


def _orifice(name: str, orifice: Orifice, place: complex, flow: Moving) -> Sketch:
    if orifice.one_way:  # a ball on its seat
        symbol = [Shape(np.array([0.3 + 0.7j, -0.5, 0.3 - 0.7j]), _LINE, place)]
        symbol.append(Shape(0.42 * _CIRCLE, Look(INK, "#ffffff"), place + 0.15))
    else:
        across = np.linspace(-0.8, 0.8, 9)
        symbol = [Shape(across + side * 1j * (0.22 + 0.6 * across**2), _LINE, place) for side in (1, -1)]
    flowing = np.where(np.abs(flow) > _SEEN * np.abs(flow).max(), place + 1.9, np.nan)
    pointer = Shape(0.4 * _POINTER, _FLOW, flowing, pi * (flow < 0))
    return [Shape(np.array([-3, 3 + 0j]), _LINE, place), *symbol, pointer, Label(name, place + 1.4j)]


def _vessel(name: str, elements: Mapping[str, Any], place: complex) -> Sketch:
    if name == OUTSIDE:  # an open tank
        symbol = [Shape(np.array([-1 + 0.7j, -1 - 0.7j, 1 - 0.7j, 1 + 0.7j]), _LINE, place)]
    elif isinstance(elements[name], Supply):
        symbol = [Shape(_CIRCLE, _look(elements[name]), place), Shape(0.5j * _POINTER, Look(INK, INK), place)]
    else:
        symbol = [Shape(2 * _BOX.real - 1 + 0.7j * _BOX.imag, _look(elements[name]), place)]
    return [*symbol, Label(name, place - 1.6j)]
