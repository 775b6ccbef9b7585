"""Saying why a run stopped or crawls: when, which element, and what to do."""

from __future__ import annotations

from itertools import compress
from math import sqrt, tau

import numpy as np

from sim.display import show
from sim.engine import matrices
from sim.engine.connectivity import Component
from sim.engine.constraint_set import ConstraintSet
from sim.engine.integration import Integration
from sim.engine.statics import Instant, Statics, listed
from sim.kernel import data
from sim.mechanics.blueprint import Blueprint
from sim.mechanics.formulas.locating import UNDEFINED
from sim.results.result import Floats
from sim.symbolic.calculus import gradient
from sim.symbolic.evaluator import Evaluator
from sim.symbolic.expr import total

_NEARLY_SINGULAR = 1e-2


def instant_of(statics: Statics, blueprint: Blueprint, run: Integration, time: float, state: Floats) -> Instant:
    """The mechanism in the run's present modes, with no reactions."""
    system, instant = statics.system, Instant(statics, blueprint.numbers, blueprint.tables)
    positions, velocities, first_order = run.program.layout.split(state)
    instant.move(positions, velocities)
    instant.values |= {each.value: value for each, value in zip(system.states, first_order.tolist(), strict=True)}
    instant.values |= dict(zip(system.modes, run.workspace.first_lanes("modes"), strict=True))
    instant.values |= {system.time: time} | {row.reaction: 0.0 for row in system.constraints}
    return instant


class Diagnosis:
    """A look at a run as it stands."""

    def __init__(self, statics: Statics, blueprint: Blueprint, run: Integration) -> None:
        self._statics, self._run = statics, run
        self._instant = instant_of(statics, blueprint, run, run.time, run.state.copy())
        self._when = f"At {show(run.time, 's', 6)}"

    def of_stop(self, status: int) -> str:
        run = self._run
        if status == data.FAULT:
            record = run.program.records[int(np.concatenate(run.event_rows)[-1, 1])]
            if record.kind == UNDEFINED:
                return f"{self._when} the run cannot go on: {record.element}: {record.fault}."
            return f"{self._when} {record.element!r} jams: {record.fault}."
        if status == data.UNDECIDED and "." in self._busiest():
            return self.of_chatter()
        if status == data.UNDECIDED:
            return self._locking() or (
                f"{self._when} no state of {self._busiest()} agrees with the forces: friction may have wedged "
                "the mechanism. Lower the friction, or give the contact a stiffness."
            )
        if status == data.CHATTERING:
            return self.of_chatter()
        return self._locking() or self._divergence()

    def of_chatter(self) -> str:
        if "." in self._busiest():  # only the key of a formula has a dot
            return (
                f"{self._when} the condition in {self._busiest()} switches back and forth without end. Give it a "
                "hysteresis with a latch under [switches], or a slope with tanh() or step()."
            )
        return (
            f"{self._when} {self._busiest()} switches back and forth without end. Give it a lower restitution "
            "or some damping, or slope the step in its table."
        )

    def of_crawl(self) -> str:
        """What keeps the steps short; nothing where no single element does."""
        run, header = self._run, self._run.header
        steps = header.steps
        if header.switchings > steps / 3 and header.switchings > 1000 * (header.cycles_done + 1):
            return self.of_chatter().replace("without end", "very often")
        owner, ringing, decay = self._stiffest()
        step = run.time / max(steps, 1)
        if max(ringing, decay) * step < 0.02:
            return ""
        if ringing > decay:
            cause, remedy = f"rings at {show(ringing / tau, 'Hz', 3)}", "Soften it"
        else:
            cause, remedy = f"damps the motion within {show(1 / decay, 's', 3)}", "Lower its damping"
        return (
            f"{owner!r} {cause}, and so keeps the steps near {show(step, 's', 2)}. {remedy}, give the light part "
            "on it its true mass, or make it rigid: a contact with a restitution, a joint or a gear."
        )

    def _busiest(self) -> str:
        run = self._run
        return repr(run.program.switches[run.header.last_fired].owner)

    def _stiffest(self) -> tuple[str, float, float]:
        """The element with the highest rate of its own: its natural frequency, and its rate of decay."""
        statics, system = self._statics, self._statics.system
        masses = self._instant(statics.masses)
        ease = {own: 1 / mass for own, mass in zip(statics.free, masses, strict=True) if mass}
        rates = []
        with statics.lock:
            for load in system.loads:
                entries = {system.coordinates[i]: s for i, s in system.jacobian(load.rate).items()}
                for name in ("position", "velocity"):
                    moving = [own for own in entries if own in ease]
                    slopes = gradient(load.force, {getattr(own, name): k for k, own in enumerate(moving)})
                    rates.append(total(abs(s * entries[moving[k]]) * ease[moving[k]] for k, s in slopes.items()))
            values = self._instant(Evaluator(map(statics.reduction.known, rates)))
        found = [(load.owner, sqrt(values[2 * k]), values[2 * k + 1]) for k, load in enumerate(system.loads)]
        return max(found, key=lambda each: max(each[1:]), default=("", 0.0, 0.0))

    def _locking(self) -> str:
        """What cannot go on together, if the joints are the trouble."""
        return next(filter(None, (self._locking_in(each.component) for each in self._statics.subsystems)), "")

    def _locking_in(self, component: Component) -> str:
        statics, instant = self._statics, self._instant
        with statics.lock:
            rows = [row for row in component.rows if row.gap and row not in statics.system.pinned]
            rows = list(compress(rows, instant(Evaluator(row.active for row in rows))))
            if not rows:
                return ""
            constraints = ConstraintSet(statics.reduction, component._replace(rows=rows), statics.reduction.known)
            poses = self._poses()
        gaps, rates, jacobian = constraints.at(instant)
        weights, nearness = matrices.weakest_rows(matrices.scaled(jacobian, constraints.scales(instant).arcs)[0])
        if not nearness < _NEARLY_SINGULAR or not np.isfinite([gaps, rates]).all():
            return ""
        culprits = listed(statics.with_drivers(constraints.prominent(weights)))
        if nearness < 1e-9:
            return (
                f"{self._when} the mechanism is over-driven{poses}: no motion satisfies {culprits} together. "
                "Remove a motor, give it a torque-speed curve, or give the stop a stiffness."
            )
        return (
            f"{self._when} the mechanism locks up{poses}: {culprits} have reached a dead point, and cannot follow "
            "the drive any further. Check the lengths of the links, or limit the travel."
        )

    def _poses(self) -> str:
        """Where the motors have brought what they drive."""
        statics, system = self._statics, self._statics.system
        driven = [system.coordinates[i] for i, row in statics.reduction.prescribed.items() if row.drives]
        values = self._instant(Evaluator(statics.reduction.known(own.position) for own in driven))
        poses = [
            f"{own.owner!r} at {show(v, 'rad' if own.angular else 'm')}" for own, v in zip(driven, values, strict=True)
        ]
        return f" with {', '.join(poses)}" if poses else ""

    def _divergence(self) -> str:
        speeds = np.nan_to_num(abs(self._instant.velocities), nan=np.inf)
        if speeds.max(initial=0.0) > 1e6:
            part = self._statics.free[int(speeds.argmax())].owner
            return (
                f"{self._when} the motion diverges: {part!r} runs away under {self._stiffest()[0]!r}. Check the "
                "signs and units of the forces on it."
            )
        return f"{self._when} the steps became too short to go on. " + (
            self.of_crawl() or "Check for a part with almost no mass, or for a force that grows without bound."
        )
