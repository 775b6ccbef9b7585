"""The work queue: it hands out the remaining cases in chunks, and records their rows in the journal."""

from __future__ import annotations

import threading
from collections import deque
from typing import NamedTuple

from sim.studies.sweep.block import Block
from sim.studies.sweep.job import Values
from sim.studies.sweep.journal import Journal
from sim.studies.sweep.plan import Plan

_LARGEST_CHUNK = 512


class Chunk(NamedTuple):
    """Consecutive cases that one worker has taken on."""

    cases: range
    values: Values


class WorkQueue:
    """Any thread may use it."""

    def __init__(self, plan: Plan, journal: Journal) -> None:
        self._plan, self._journal = plan, journal
        self._waiting = deque(journal.missing(plan.size))
        self._lock = threading.Lock()
        self.remaining = self.unassigned = sum(map(len, self._waiting))
        """The cases that are not done, and those of them that no worker has taken on."""

    def take(self, workers: int) -> Chunk | None:
        """Guided self-scheduling: chunks shrink towards the end, so that all the workers finish together."""
        with self._lock:
            if not self._waiting:
                return None
            size = min(self.unassigned // (2 * workers) + 1, _LARGEST_CHUNK)
            first = self._waiting.popleft()
            cases = first[:size]
            self._waiting.extendleft(filter(None, [first[size:]]))
            self.unassigned -= len(cases)
            return Chunk(cases, self._plan.values(cases))

    def put_back(self, cases: range) -> None:
        with self._lock:
            self._waiting.extendleft(filter(None, [cases]))
            self.unassigned += len(cases)

    def complete(self, chunk: Chunk, block: Block) -> None:
        """Record the cases that were run. The rest of the chunk waits for the next worker."""
        with self._lock:
            self._journal.add(chunk.cases.start, block)
            self.remaining -= block.size
        self.put_back(chunk.cases[block.size :])
