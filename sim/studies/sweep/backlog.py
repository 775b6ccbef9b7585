"""Handing out the cases that are still to be run, and taking in their rows."""

from __future__ import annotations

import threading
from collections import deque
from typing import NamedTuple

from sim.studies.sweep.block import Block
from sim.studies.sweep.job import Values
from sim.studies.sweep.journal import Journal
from sim.studies.sweep.plan import Plan

_LARGEST_LOT = 512


class Lot(NamedTuple):
    """Consecutive cases that one worker has taken on."""

    cases: range
    values: Values


class Backlog:
    """Any thread may use it."""

    def __init__(self, plan: Plan, journal: Journal) -> None:
        self._plan, self._journal = plan, journal
        self._waiting = deque(journal.missing(plan.size))
        self._lock = threading.Lock()
        self.left = self.untaken = sum(map(len, self._waiting))
        """The cases that are not done, and those of them that no worker has taken on."""

    def take(self, workers: int) -> Lot | None:
        """Lots shrink towards the end, so that all the workers finish together."""
        with self._lock:
            if not self._waiting:
                return None
            size = min(self.untaken // (2 * workers) + 1, _LARGEST_LOT)
            first = self._waiting.popleft()
            cases = first[:size]
            self._waiting.extendleft(filter(None, [first[size:]]))
            self.untaken -= len(cases)
            return Lot(cases, self._plan.values(cases))

    def give_back(self, cases: range) -> None:
        with self._lock:
            self._waiting.extendleft(filter(None, [cases]))
            self.untaken += len(cases)

    def hand_in(self, lot: Lot, block: Block) -> None:
        """Record the cases that were run. The rest of the lot waits for the next worker."""
        with self._lock:
            self._journal.add(lot.cases.start, block)
            self.left -= block.size
        self.give_back(lot.cases[block.size :])
