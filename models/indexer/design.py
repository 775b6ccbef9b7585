"""Sizing the indexer's unloader cam: the least prime radius that keeps it from jamming as it charges."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from math import isnan, pi
from typing import TYPE_CHECKING, ClassVar

from models.closed_laws import CLOSED_LAWS
from models.indexer.formulas import Charging
from models.indexer.model import Indexer
from models.indexer.parameters import Indexing
from models.phases import compared
from sim.display import show
from sim.errors import InputError
from sim.inputs.fields import Angle, field
from sim.model import finished
from sim.scenario.design import Design, Sizing, Step
from sim.scenario.scenario import Scenario

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ADVISED = (0.25, 0.75)  # R/a, by the source


class IndexerDesign(Indexing, Design):
    """The least prime radius of an indexer's unloader cam, for an allowed pressure angle."""

    name: ClassVar[str] = "indexer"

    allowed_angle: Angle = field("35 deg", "The greatest pressure angle while the spring charges", gt=0, lt=pi / 2)

    def solve(self) -> Sizing:
        if not isinstance(self.law, str):
            raise InputError(f"this method needs a law by name: {', '.join(CLOSED_LAWS)}", "law")
        charging = Charging.of(self, self.law)
        spring, ratio = self.lever_metrics(self.energy), charging.least_ratio(self.allowed_angle)
        steps = [
            Step("kinetic_energy", "E = I (speed ratio × speed)² / 2", self.energy, "J"),
            Step("unloader_stiffness", "c = 2 E / (Y² (1 + 2p))", *spring["unloader_stiffness"]),
            Step("unloader_preload", "c p Y", *spring["unloader_preload"]),
            Step("charging_angle", "speed ratio × start angle / B", charging.cam_angle, "rad"),
            Step("best_radius_ratio", "the R/a with the lowest peak pressure angle", charging.best[0]),
            Step("lowest_pressure_angle", "that peak", charging.best[1], "rad"),
        ]

        def figures() -> Iterator[tuple[str, Figure]]:
            from models.indexer.figures import nomogram

            yield "nomogram", nomogram(charging, self.allowed_angle, _ADVISED)

        if isnan(ratio):
            return Sizing(steps, None, self._why_none(charging), figures=figures)
        radius = ratio * self.centre_distance
        steps += [
            Step("radius_ratio", "the least R/a with atan(|1 - cos y ± y'| / sin y) within the allowed", ratio),
            Step("prime_radius", "R", radius, "m"),
        ]
        return replace(self._tried(radius, steps), figures=figures)

    def _tried(self, radius: float, steps: list[Step]) -> Sizing:
        if radius <= self.roller_radius:
            raise InputError(f"must be below the least prime radius, {show(radius, 'm')}", "roller_radius")
        machine = Indexer(prime_radius=radius, **{key: getattr(self, key) for key in Indexing.model_fields})
        result = finished(machine.simulate(machine.settings(), samples=False))
        warnings = result.warnings
        if not _ADVISED[0] <= (ratio := radius / self.centre_distance) <= _ADVISED[1]:
            warnings.append(f"R/a = {ratio:.3f} lies outside the advised {_ADVISED[0]} to {_ADVISED[1]}.")
        allowed, cut = show(self.allowed_angle, "rad"), result.metrics["peak_torque_cut"]
        return Sizing(
            steps,
            Scenario(machine, title=f"Indexer sized for a pressure angle of {allowed}"),
            f"A prime radius of {show(radius, 'm')} keeps the charging phase within {allowed}. "
            f"In simulation the unloader takes {cut:.1%} off the peak input torque.",
            checks=[compared(result, "charging_pressure_angle", self.allowed_angle, "the allowed angle", 1e-3)],
            warnings=warnings,
        )

    def _why_none(self, charging: Charging) -> str:
        ratio, lowest = charging.best
        turned = replace(charging, sense=-charging.sense).best[1] <= self.allowed_angle
        return (
            f"No prime radius keeps the pressure angle within {show(self.allowed_angle, 'rad')}: the lowest "
            f"is {show(lowest, 'rad')}, at R/a = {ratio:.3f}. Use a smaller lever_swing or a longer "
            f"start_angle{', or reverse the rotation' if turned else ''}."
        )
