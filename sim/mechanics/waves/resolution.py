"""How many modes each rod gets: enough for the quickest change of force that the elements can put on its ends."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any, NamedTuple

from sim.errors import InputError
from sim.mechanics.context import Declarations
from sim.mechanics.elements import Contact, Force, Motor
from sim.mechanics.elements.force import Table
from sim.mechanics.parts import Mass
from sim.mechanics.rod import ENDS, Rod
from sim.mechanics.waves.equations import ModalRod

MOST_CHOSEN = 256
RESOLVED = 5.0
"""The highest frequency times the time in which a face's force rises. The pulse's ripple is then 0.3%."""

_FEWEST = 2
_USUAL = 16  # under an element that says nothing of how quick it is
_SUDDEN = 64  # under a force that jumps, which no number resolves
_PULSE = 100.0  # the highest frequency times the duration of a pulse with a sharp front
_PASSED = 0.5  # of a rod's highest frequency, through a spring or a face: that rounds a front, but leaves corners
_USUAL_SPEED = 5.0  # m/s, of a blow whose speed is not given


class End(NamedTuple):
    name: str
    rod: Rod
    impedance: float


def rods_of(layout: Declarations) -> dict[str, Rod]:
    return {name: part for name, part in layout.parts.items() if type(part) is Rod}


def on_rods(layout: Declarations) -> Iterator[tuple[str, Any, list[End]]]:
    """Each element that acts on a rod, with its name and those of its ends that are a rod's."""
    rods = rods_of(layout)
    known = {f"{name}.{end}": End(name, rod, rod.impedance(end)) for name, rod in rods.items() for end in ENDS}
    for name, element in layout.elements.items():
        if ends := [known[end] for end in getattr(element, "between", None) or () if end in known]:
            yield name, element, ends


def modes_up_to(rod: Rod, frequency: float) -> int:
    return math.ceil(min(frequency * rod.transit_time / math.pi, 1e9) - 1e-9)


def modal_rods(layout: Declarations) -> dict[str, ModalRod]:
    """Each rod with its modes worked out, ready for a blueprint."""
    rods, modal = rods_of(layout), {}
    for name, count in mode_counts(layout).items() if rods else ():
        try:
            modal[name] = ModalRod.of(rods[name], count)
        except InputError as error:
            raise error.within(f"parts.{name}") from None
    return modal


def mode_counts(layout: Declarations) -> dict[str, int]:
    """The number that each rod was given, or else the one that is chosen for it."""
    rods, joined = rods_of(layout), []
    highest = dict.fromkeys(rods, 0.0)
    for _, element, ends in on_rods(layout):
        lowest = math.pi / max(end.rod.transit_time for end in ends)
        frequency = min(_frequency(layout, element, ends, lowest), MOST_CHOSEN * lowest)
        highest |= {end.name: max(highest[end.name], frequency) for end in ends}
        if len(ends) == 2:
            joined.append((ends[0].name, ends[1].name, _PASSED if getattr(element, "stiffness", None) else 1.0))
    for first, second, passed in joined * len(rods):  # a wave that one rod brings goes on in the next
        highest[first] = max(highest[first], passed * highest[second])
        highest[second] = max(highest[second], passed * highest[first])
    chosen = {name: min(max(modes_up_to(rod, highest[name]), _FEWEST), MOST_CHOSEN) for name, rod in rods.items()}
    return {name: rod.modes or chosen[name] for name, rod in rods.items()}


def _frequency(layout: Declarations, element: Any, ends: list[End], lowest: float) -> float:
    """The highest that this element needs. `lowest` is that of the first mode of its longest rod."""
    if isinstance(element, Contact) and element.stiffness:
        return RESOLVED / rise_time(layout.parts, element, ends)
    if isinstance(element, Contact):
        stopping = _struck_mass(layout.parts, element) / ends[0].impedance
        return max(_PULSE / min(stopping, *(2 * end.rod.transit_time for end in ends)), _SUDDEN * lowest)
    drive = element.value if isinstance(element, Force) else element.motion if isinstance(element, Motor) else None
    if frequency := getattr(drive, "frequency", None):
        return max(RESOLVED * math.tau * frequency, _USUAL * lowest)
    if isinstance(drive, Table) and drive.over_time:
        return max(_of_table(drive.over_time, lowest), _USUAL * lowest)
    smooth = isinstance(drive, float | None) or getattr(drive, "smooth", False)
    starts_at_speed = isinstance(element, Motor) and element.speed and not element.ramp_time
    return (_USUAL if smooth and not starts_at_speed else _SUDDEN) * lowest


def _of_table(rows: tuple[tuple[float, float], ...], lowest: float) -> float:
    """A straight rise has a corner at its top too, and so needs twice what a face does."""
    size = max(abs(force) for _, force in rows)
    return max(
        2 * RESOLVED * abs(after - before) / (size * (end - start)) if end > start and size else _SUDDEN * lowest
        for (start, before), (end, after) in pairwise([*rows, (math.inf, 0.0)])
    )


def rise_time(parts: Mapping[str, Any], contact: Contact, ends: list[End], peak_force: float = 0.0) -> float:
    """The time constant of a compliant face: the impedance behind it over its stiffness, unless a mass is quicker.

    A face that stiffens is taken at its `peak_force`. Before the run, that is estimated from the speeds at the start.
    """
    impedance = 1 / sum(1 / end.impedance for end in ends)
    stiffness, exponent = contact.unloading_stiffness or contact.stiffness or 0.0, contact.exponent
    if exponent != 1:
        speeds = [getattr(parts.get(end.partition(".")[0]), "velocity", None) for end in contact.between or ()]
        force = peak_force or impedance * (sum(abs(v) for v in speeds if isinstance(v, float)) or _USUAL_SPEED)
        stiffness = exponent * force / (force / stiffness) ** (1 / exponent)
    lightest = min(_struck_mass(parts, contact), *(end.rod.whole_mass for end in ends))
    return min(impedance / stiffness, math.sqrt(lightest / stiffness))


def _struck_mass(parts: Mapping[str, Any], contact: Contact) -> float:
    masses = (parts.get(end) for end in contact.between or ())
    return next((part.mass for part in masses if isinstance(part, Mass) and part.mass), math.inf)
