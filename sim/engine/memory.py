"""The map of the kernel's memory, and the fresh copy of it that each run gets."""

from __future__ import annotations

import ctypes
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from sim.kernel import data
from sim.kernel.tape import LANES

NEVER = 2**62
"""A count of cycles that no run reaches."""
_AT_THE_START = {"jacobian_step": -1, "pending": data.START, "learning": -1, "cycle_stop": NEVER}
_CYCLE_ROOM = 256
_NO_BYTES = ctypes.c_char * 0


class Memory:
    """Addresses count doubles, and every array starts at a whole register."""

    def __init__(self, layout: data.StateLayout, **counts: int) -> None:
        """`counts` are those that follow the layout in `Data`."""
        self.size = 0
        self.banks = banks = -(-counts["signals"] // LANES)
        self._layout = layout
        self._arrays: dict[str, slice] = {}
        self._constants: dict[int, float] = {}
        self._tables: list[NDArray[Any]] = []  # the kernel holds their addresses, so they must be kept alive
        self._header = data.Header()
        for name, count in (layout._asdict() | counts | {"banks": banks} | _AT_THE_START).items():
            setattr(self._header, name, count)

        guards, signals, powers = counts["guards"], counts["signals"], counts["powers"]
        all_guards = guards + counts["impact_guards"]
        state, full = layout.size, layout.size + layout.derivatives
        controlled = counts["controlled"]
        registers = {
            "now": 1, "state": controlled, "errors": controlled, "tangents": layout.derivatives, "noise": state,
            "signal_values": LANES * banks, "guard_values": guards, "power_values": powers,
            "projected": layout.first_order + 1, "energy": 1,
            "sizes": layout.first_order, "present": all_guards, "least_noise": all_guards, "artificial": 1,
            "probing": 1,
            "totals": powers, "impulses": signals,
            "stage_sums": 3 * state, "dense": state,
            "unperturbed": LANES * banks + guards, "shapes": guards, "columns": LANES * (banks + 2),
            "signal_sizes": banks, "signal_floors": banks, "signal_noise": banks, "kinked": banks,
            "sums": banks, "squares": banks, "extremes": 4 * banks,
        }  # fmt: skip
        numbers = {
            "stage": full, "estimates": 2 * state, "span": 2, "slopes": 12 * state, "y": full, "y_new": full,
            "unit": state,
            **dict.fromkeys(("origin", "scale", "group_scale", "noise_floor"), controlled),
            **dict.fromkeys(("first_felt", "swing", "rounding", "clearest"), controlled),
            "guard_sizes": guards, "guard_noise": guards, "firings": guards,
            "relaxed": all_guards, "hysteresis": all_guards, "due": all_guards,
            "steps_after": 2 * guards, "window": data.WINDOW_COLUMNS * signals,
        }  # fmt: skip
        for name, count in registers.items():
            self.add(name, count)
        for name, count in numbers.items():
            self._reserve(name, count)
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

    def close(self, size: int, event_room: int) -> None:
        """Fix the size, and make the image from which every run starts: the memory, and after it the header.

        The room for events and cycles follows the image, and needs no values.
        """
        self.size, header = size, self._header
        header.event_room, header.cycle_room = event_room, _CYCLE_ROOM
        events = size + len(data.FIELDS)
        cycles = events + 4 * event_room
        end = cycles + (_CYCLE_ROOM + 1) * (2 + 3 * header.cycle_signals)
        self._arrays |= {"events": slice(events, cycles), "cycles": slice(cycles, end)}
        self.end = -(-end // LANES) * LANES
        pointers = {"memory": 0, "registers": 0} | {name: place.start for name, place in self._arrays.items()}
        pointers = {name: start for name, start in pointers.items() if name in data.KINDS}
        self._pointers = np.array([data.FIELDS.index(name) for name in pointers])
        self._offsets = 8 * np.array(list(pointers.values()), dtype=np.int64)

        self._image = np.zeros(events)
        self._image[size:].view(np.int64)[:] = np.frombuffer(bytes(header), np.int64)
        for address, constant in self._constants.items():
            self._image[address : address + LANES] = constant
        extremes = self._image[self._arrays["extremes"]].reshape(-1, 4, LANES)
        extremes[:, data.LOW], extremes[:, data.HIGH] = np.inf, -np.inf
        self._map_numbers()

    def _map_numbers(self) -> None:
        """Where each of the numbers that `fresh` is given goes. A parameter or a mode fills its register."""
        parameters, modes, y, origin = (
            np.arange(self._arrays[name].start, self._arrays[name].stop)
            for name in ("parameters", "modes", "y", "origin")
        )
        registers, count = (len(parameters) + len(modes)) // LANES, self._layout.velocities
        state = registers + np.arange(self._layout.size)
        self._places = np.concatenate([parameters, modes, y[: len(state)], origin[:count]])
        self._sources = np.concatenate([np.arange(registers).repeat(LANES), state, state[:count]])

    def fresh(self, numbers: Sequence[float], tables: Sequence[float]) -> Workspace:
        """A new copy. `numbers` are the parameters, the modes and the state; `tables` go below its address 0."""
        space = Workspace(self.end, len(tables), self.size, self._arrays)
        space.tables[:] = tables
        block = space.block
        block[: len(self._image)] = self._image
        block[self._places] = np.array(numbers)[self._sources]
        self.point(space)
        return space

    def extended(self, old: Workspace, end: int, constants: Mapping[int, float]) -> Workspace:
        """A copy of a workspace, with more room at its end."""
        space = Workspace(end, len(old.tables), self.size, self._arrays)
        space.tables[:], space.block[: self.end] = old.tables, old.block[: self.end]
        for address, constant in constants.items():
            space.block[address : address + LANES] = constant
        self.point(space)
        return space

    def point(self, space: Workspace) -> None:
        """Point a workspace's header at its own arrays."""
        space.fields[self._pointers] = self._offsets + space.origin


class Workspace:
    """One run's `Data`: `header` has its fields, and `workspace["y"]` is one of its arrays."""

    def __init__(self, length: int, tables: int, size: int, arrays: dict[str, slice]) -> None:
        whole, start, self.origin = _aligned(length, before=tables)
        self.tables, self.block = whole[start - tables : start], whole[start:]
        self.memory = self.block[:size]
        """All that the tapes address."""
        self.header = data.Header.from_buffer(self.block.data, 8 * size)
        self.fields = self.block[size:].view(np.int64)
        self.address = ctypes.addressof(self.header)
        self.arrays = arrays
        self.events = self["events"].reshape(-1, 4)
        self.cycles = self["cycles"].reshape(_CYCLE_ROOM + 1, -1)

    def __getitem__(self, name: str) -> NDArray[np.float64]:
        return self.block[self.arrays[name]]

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
