"""What a full journal holds. The files' columns must be known before the first row is written."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable

from sim.studies.sweep.job import Block


class Survey:
    """The columns come in the order in which the cases first give them, however these were shared out."""

    def __init__(self, blocks: Iterable[Block]) -> None:
        self.units: dict[str, str] = {}
        self.words: dict[str, int] = {"status": len("finished"), "message": 0}
        """The columns of text, each with the bytes of its longest entry."""
        self.impact_units: dict[str, str] = {}
        self.impact_counts: Counter[str] = Counter()
        self.statuses: Counter[str] = Counter()
        self.first_message = ""
        self.seconds = 0.0
        for block in blocks:
            self._add(block)

    def _add(self, block: Block) -> None:
        self.seconds += math.fsum(block.seconds)
        self.impact_units |= block.impact_units
        texts = set()
        for status, message, results, impacts in block.rows:
            self.statuses[status] += 1
            self.first_message = self.first_message or message
            if not results.keys() <= self.units.keys():
                self.units |= {name: block.units[name] for name in results if name not in self.units}
            texts |= {("message", message), *(item for item in results.items() if type(item[1]) is str)}
            for name, speeds in impacts.items():
                self.impact_counts[name] += len(speeds)
        for name, text in texts:
            self.words[name] = max(self.words.get(name, 0), len(encoded(text)))


def encoded(text: object) -> bytes:
    return str(text).encode("utf-8", "replace")
