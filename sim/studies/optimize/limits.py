"""Limits on a run's metrics, such as `peak_torque <= 15 N*m` or `regime = one blow a turn`."""

from __future__ import annotations

import math
import re
from typing import NamedTuple

from sim.display import show
from sim.errors import InputError
from sim.results.readout import show_value
from sim.results.result import Metric
from sim.studies.tuning.trials import in_si

_FORM = re.compile(r"\s*([^<>=≤≥]*[^<>=≤≥\s])\s*(<=?|>=?|==?|≤|≥)\s*([^<>=≤≥]*[^<>=≤≥\s])\s*")
_RELATIONS = {"<": "<=", "≤": "<=", ">": ">=", "≥": ">=", "=": "="}
_BINDS = 1e-3


class Limit(NamedTuple):
    """A limit beside the value that one design has. `relation` is "<=", ">=", or "=" for a word."""

    name: str
    relation: str
    bound: float | str
    value: float | str
    unit: str

    @property
    def excess(self) -> float:
        """By what share of the bound it is broken: not above 0 if it is kept, and 1 by an undefined value."""
        if isinstance(self.bound, str) or isinstance(self.value, str):
            return -1.0 if self.value == self.bound else 1.0
        share = (self.value - self.bound) / (abs(self.bound) or 1.0)
        return 1.0 if math.isnan(share) else share if self.relation == "<=" else -share

    @property
    def binding(self) -> bool:
        return abs(self.excess) < _BINDS

    def __str__(self) -> str:
        bound = self.bound if isinstance(self.bound, str) else show(self.bound, self.unit)
        return f"{self.name} {self.relation} {bound}"

    @property
    def breach(self) -> str:
        return f"{show_value(self.value, self.unit)} against {self}"


def split_limit(text: str) -> tuple[str, str, str]:
    """The name, the relation and the bound as written."""
    parts = _FORM.fullmatch(text) if isinstance(text, str) else None
    if not parts:
        raise InputError('write one limit, in quotes, as in "stroke <= 30 mm" or "blow_rate >= 20 Hz"', str(text))
    return parts[1], _RELATIONS[parts[2][0]], parts[3]


def read_limit(figure: Metric, name: str, relation: str, bound: str) -> Limit:
    """Only a run tells the metrics and their units, so mistakes show here."""
    value, unit = figure
    if isinstance(value, str):
        if relation != "=":
            raise InputError(f'is a word; write "{name} = {value}"', name)
        return Limit(name, relation, bound, value, unit)
    if relation == "=":
        raise InputError("cannot be held at one value; give it two limits, with <= and >=", name)
    return Limit(name, relation, in_si(bound, unit, name), value, unit)
