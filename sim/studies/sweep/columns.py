"""The column schema of a full journal: the files need it before their first row is written."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence

from sim.studies.sweep.block import Block, unpacked


class ColumnSchema:
    """The columns come in the order in which the cases first give them, whichever workers ran them."""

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
        self.seconds += block.seconds
        self.statuses.update(block.statuses)
        self.first_message = self.first_message or next(filter(None, block.messages), "")
        self.impact_units |= block.impact_units
        for name, speeds in block.impacts.items():
            self.impact_counts[name] += len(unpacked(speeds)[0])
        for name in block.results:
            self.units.setdefault(name, block.units[name])
        columns: list[tuple[str, Sequence[object]]] = [("message", block.messages), *block.results.items()]
        for name, cells in columns:
            if str in map(type, cells):
                widths = [len(encoded(cell)) for cell in set(cells) if type(cell) is str]
                self.words[name] = max(self.words.get(name, 0), *widths)


def encoded(cell: object) -> bytes:
    return b"" if cell is None else str(cell).encode("utf-8", "replace")
