"""The map of the kernel's memory, and the fresh copy of it that each run gets."""

from __future__ import annotations

import ctypes
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sim.kernel import data
from sim.kernel.tape import LANES

NEVER = 2**62
"""A count of cycles that no run reaches."""
_AT_THE_START = {"h": 1e-5, "pending": data.START, "learning": -1, "cycle_stop": NEVER}
_NO_BYTES = ctypes.c_char * 0


class Memory:
    """Addresses count doubles, and every array starts at a whole register."""

    def __init__(self, **counts: int) -> None:
        """`counts` are those that head `Data`."""
        self.size = 0
        self.banks = banks = -(-counts["signals"] // LANES)
        self.counts = counts
        self._arrays: dict[str, slice] = {}
        self._constants: dict[int, float] = {}
        self._tables: list[NDArray[Any]] = []  # the kernel holds their addresses, so they must be kept alive
        self._header = data.Header()
        for name, count in (counts | {"banks": banks} | _AT_THE_START).items():
            setattr(self._header, name, count)

        guards, signals, powers = counts["guards"], counts["signals"], counts["powers"]
        state = 2 * counts["coordinates"]
        registers = {
            "now": 1, "state": state,
            "signal_values": LANES * banks, "guard_values": guards, "power_values": powers,
            "projected": state + 1, "impact_guard_values": counts["impact_guards"], "energy": 1,
            "totals": powers, "impulses": signals,
            "blends": 3 * state, "dense": state,
            "unperturbed": LANES * banks + guards, "shapes": guards, "columns": LANES * (banks + 2),
            "signal_sizes": banks, "signal_floors": banks, "signal_blur": banks, "kinked": banks,
            "sums": banks, "squares": banks, "extremes": 4 * banks,
        }  # fmt: skip
        numbers = {
            "stage": 3 * state // 2, "y": 3 * state // 2, "y_new": 3 * state // 2, "origin": state, "reach": state,
            "guard_sizes": guards, "guard_blur": guards, "slack": guards, "due": guards, "firings": guards,
            "steps_after": 2 * guards, "window": data.WINDOW_COLUMNS * signals,
        }  # fmt: skip
        for name, count in registers.items():
            self.add(name, count)
        for name, count in numbers.items():
            self._reserve(name, count)
        pointers = ("memory", "registers", *self._arrays)
        self._pointers = np.array([data.FIELDS.index(name) for name in pointers])
        self._offsets = 8 * np.array([0, 0, *(place.start for place in self._arrays.values())], dtype=np.int64)
        self.set_tables(jitter=_jitter(state + 1))

    def _reserve(self, name: str, doubles: int) -> None:
        self._arrays[name] = slice(self.size, self.size + doubles)
        self.size += -(-doubles // LANES) * LANES

    def add(self, name: str, registers: int) -> range:
        """Reserve an array, and return the address of each of its registers."""
        self._reserve(name, LANES * registers)
        return range(self._arrays[name].start, self.size, LANES)

    def add_register(self, constant: float = 0.0) -> int:
        address, self.size = self.size, self.size + LANES
        self._constants[address] = constant
        return address

    def address(self, name: str, register: int = 0) -> int:
        return self._arrays[name].start + LANES * register

    def set_tables(self, **tables: ArrayLike) -> None:
        """Point fields of `Data` at constant arrays. A list becomes an array of integers."""
        for name, table in tables.items():
            self._tables.append(table if isinstance(table, np.ndarray) else np.array(table, dtype=np.int64))
            setattr(self._header, name, address_of(self._tables[-1]))

    def close(self, size: int) -> None:
        """Fix the size, and make the image from which every run starts."""
        self.size = size
        self._image = np.zeros(size)
        for address, constant in self._constants.items():
            self._image[address : address + LANES] = constant
        extremes = self._image[self._arrays["extremes"]].reshape(-1, 4, LANES)
        extremes[:, data.LOW], extremes[:, data.HIGH] = np.inf, -np.inf

    def fresh(self, tables: Sequence[float]) -> Workspace:
        """A new copy, with the tables of the curves below its address 0."""
        whole, start, address = _aligned(self.size, before=len(tables))
        if tables:
            whole[start - len(tables) : start] = tables
        memory = whole[start : start + self.size]
        memory[:] = self._image
        header = data.Header.from_buffer_copy(self._header)
        np.frombuffer(memoryview(header), np.int64)[self._pointers] = self._offsets + address
        return Workspace(header, memory, self._arrays)


class Workspace:
    """One run's `Data`: `header` has its fields, and `workspace["y"]` is one of its arrays."""

    def __init__(self, header: data.Header, memory: NDArray[np.float64], arrays: dict[str, slice]) -> None:
        self.address = ctypes.addressof(header)
        self.header = header
        self.memory = memory
        self._arrays = arrays

    def __getitem__(self, name: str) -> NDArray[np.float64]:
        return self.memory[self._arrays[name]]

    def fill(self, name: str, values: ArrayLike) -> None:
        """Put one number in all lanes of each of an array's registers."""
        self[name].reshape(-1, LANES).T[:] = values

    def first_lanes(self, name: str) -> list[float]:
        return self[name][::LANES].tolist()


def address_of(array: NDArray[Any]) -> int:
    """Of a writable array in one piece. This takes a third of the time of `array.ctypes.data`."""
    return ctypes.addressof(_NO_BYTES.from_buffer(array.data))


def _aligned(size: int, before: int = 0) -> tuple[NDArray[np.float64], int, int]:
    """An array, and the index (at least `before`) and address at which `size` doubles start a register."""
    whole = np.empty(before + size + LANES)
    address = address_of(whole)
    start = before + -(address // 8 + before) % LANES
    return whole, start, address + 8 * start


def aligned(size: int) -> NDArray[np.float64]:
    """Zeros that start on a whole register."""
    whole, start, _ = _aligned(size)
    whole[:] = 0.0
    return whole[start : start + size]


def _jitter(registers: int) -> NDArray[np.float64]:
    """Numbers from 0.5 to 1.5 in size, with no pattern by which two of them could cancel in every lane."""
    jitter = aligned(LANES * registers)
    scatter = (np.arange(1, len(jitter) + 1, dtype=np.int64) ** 2 % 10007 * 6187 % 10007) / 10007 * 2 - 1
    jitter[:] = scatter + np.copysign(0.5, scatter)
    return jitter
