"""Warnings that hold for any mechanism, a user's or a model's. To add one, write its function and list it below."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial

from sim.mechanics.elements.base import Review
from sim.mechanics.geometry import ANGULAR, LINEAR
from sim.mechanics.layout import Layout
from sim.model.rods import rod_warnings
from sim.model.stall import stall_warnings
from sim.results.result import Result


def _from_elements(mechanism: Layout, result: Result, sides: Mapping[str, str]) -> Iterator[str]:
    """What each element says about itself."""
    for name, element in mechanism.elements.items():
        units = ANGULAR if sides.get(name) == "angular" else LINEAR
        review = Review(mechanism, units, partial(result.events_of, name))
        yield from (f"{name}: {warning}" for warning in element.warnings(review))


def _gravity_on_nothing(mechanism: Layout, result: Result) -> Iterator[str]:
    (along, across), kinds = mechanism.gravity, {part.type for part in mechanism.parts.values()}
    if across and not along and kinds & {"mass", "rod"} and "body" not in kinds:
        yield 'Gravity along y acts on nothing: a `mass` slides along x. For its weight, give ["-9.81 m/s^2", 0].'


def _rounded_mass_properties(mechanism: Layout, result: Result) -> Iterator[str]:
    for name, part in mechanism.parts.items():
        if part.type == "body" and (found := part.derived_mass()):
            yield from (f"{name}: {doubt}" for doubt in found.doubts)


_RULES = (stall_warnings, _gravity_on_nothing, _rounded_mass_properties, rod_warnings)


def general_warnings(mechanism: Layout, result: Result, sides: Mapping[str, str]) -> list[str]:
    """About a finished run. Every case of a sweep comes here, so a rule should be quick where it does not apply."""
    found = [warning for rule in _RULES for warning in rule(mechanism, result)]
    return [*found, *_from_elements(mechanism, result, sides)]
