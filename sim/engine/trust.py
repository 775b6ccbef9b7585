"""Warnings about how far the numbers of a run can be trusted."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from sim.display import show
from sim.engine.integration import Integration
from sim.kernel.data import ROUNDING
from sim.results.result import Result

BALANCED = 1e-4
"""The fraction of the energy in play by which a ledger may be out."""
# A force's swing, over its rounding. Below the first, a vibration loses some tenths of a percent in 1,000 periods.
# Noise alone does not reach the second.
_DROWNED, _CLEAR = 5e4, 3e3


def doubts(result: Result, run: Integration, masses: Sequence[float]) -> list[str]:
    return [*_poles(run), *_drowned(run), *(_unbalanced(result, run, masses) if result.status == "finished" else ())]


def _poles(run: Integration) -> Iterator[str]:
    if run.header.poles:
        yield (
            f"The mechanism passes a singular position, first just after {show(run.header.first_pole, 's')}. Its "
            "motion goes straight through. The reactions of rigid joints have no bound there, so their extremes "
            "and means, and any force sampled at that very instant, mean nothing."
        )


def _drowned(run: Integration) -> Iterator[str]:
    """If the swing of a force once stood clear of the rounding of the positions, and no longer does."""
    columns = (run.workspace[name][run.header.size :].tolist() for name in ("swing", "rounding", "clearest"))
    for felt, swing, rounding, clearest in zip(run.program.felt, *columns, strict=True):
        if felt.unit in ("N", "N*m") and clearest > _CLEAR and swing < min(_DROWNED, clearest / 30) * rounding:
            yield (
                f"Rounding limits the results of {felt.owner!r}. Its load varies by {show(swing, felt.unit, 2)}, and "
                f"the parts have moved so far that their positions fix it only to {show(rounding, felt.unit, 2)}. "
                "A vibration may have faded. Shorten the run, or leave out the steady motion."
            )


def _unbalanced(result: Result, run: Integration, masses: Sequence[float]) -> Iterator[str]:
    """If the ledger does not close, beside the energy that has moved in the run."""
    energy = result.energy
    if abs(energy.residual) <= BALANCED * abs(energy.input):
        return
    speeds = run.program.layout.split(run.workspace["scale"])[1].tolist()
    moved = sum(0.5 * mass * speed * speed for mass, speed in zip(masses, speeds, strict=True))
    moved += sum(map(abs, [*energy.inputs.values(), *energy.losses.values(), energy.stored]))
    powers = [each.rms for each in result.signals.values() if each.unit == "W"]
    moved += max(powers, default=0.0) * run.time  # work may also have gone in, and all come out again
    floors = run.program.layout.split(run.workspace["noise_floor"])[1].tolist()
    noise = 1e-12 * abs(run.header.energy_start)  # and the work of the forces on a part that only rounding moves:
    noise += sum(mass * floor * floor for mass, floor in zip(masses, floors, strict=True)) / ROUNDING
    peaks = {each.unit: each.peak for each in sorted(result.signals.values(), key=lambda each: each.peak)}
    noise += ROUNDING * sum(peaks.get(load, 0.0) * peaks.get(way, 0.0) for load, way in (("N", "m"), ("N*m", "rad")))
    if abs(energy.residual) > BALANCED * moved + noise:
        yield (
            f"The energy ledger is out by {show(energy.residual, 'J', 3)}, {abs(energy.residual) / moved:.2%} of "
            "the energy in play. Do not trust the results more closely than that; lower run.tolerance."
        )
