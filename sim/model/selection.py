"""`run.signals`: a run keeps only the signals that are asked for, and measures those that its results rest on too."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from sim.errors import InputError
from sim.inputs.validation import unknown
from sim.mechanics.elements import Contact, Motor
from sim.mechanics.layout import Layout
from sim.mechanics.parts import Body
from sim.results.result import Result


def to_measure(
    asked: Sequence[str], needed: Sequence[str] | None, mechanism: Layout, known: Collection[str]
) -> tuple[str, ...]:
    """`needed` are those that the model reads, or None for all. Own metrics, rods and real motors add theirs.

    So do bodies with outlines: the search for contacts needs steps that resolve their paths.
    """
    for name in asked:
        if name not in known:
            raise InputError(unknown(name, known, f'signal "{name}"'), "run.signals")
    formulas = " ".join(formula.text for formula in mechanism.metrics.values())
    owners = [name for name, part in mechanism.parts.items() if part.type == "rod"]
    forces = [f"{name}.force" for name, each in mechanism.elements.items() if owners and isinstance(each, Contact)]
    owners += [name for name, m in mechanism.elements.items() if isinstance(m, Motor) and m.speed is m.motion is None]
    shaped = [name for name, part in mechanism.parts.items() if isinstance(part, Body) and part.outlines]
    paths = [f"{name}.{each}" for name in shaped for each in ("x", "y", "angle")]
    named = known if needed is None else {*asked, *needed, *forces, *paths}
    return tuple(name for name in known if name in named or f"{name}." in formulas or name.partition(".")[0] in owners)


def keep_only(asked: Sequence[str], result: Result) -> None:
    names = [name for name in result.signals if name in asked]
    result.signals = {name: result.signals[name] for name in names}
    result.peaks = {name: result.peaks[name] for name in names}
    result.cycles = {key: result.cycles[key] for key in result.cycles if key.rpartition(".")[0] in ("", *names)}
