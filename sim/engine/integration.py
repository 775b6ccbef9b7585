"""One run in the kernel: setting it up, advancing it, and collecting what it wrote."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

import numpy as np

from sim.engine.assembly import Start
from sim.engine.memory import address_of
from sim.engine.program import Program
from sim.engine.settings import RunSettings
from sim.kernel import data
from sim.kernel.tape import LANES
from sim.mechanics.blueprint import Blueprint
from sim.results.result import Floats

if TYPE_CHECKING:
    from sim.kernel.cache import Kernel

_ROWS_PER_CALL = 20_000_000  # of tape: under a tenth of a second between chances to report and to be stopped
_BUFFER = 1 << 19  # doubles of samples, and of the peaks within slices
_MOST_SLICES = 500
_INTERPRETED = np.zeros(data.IMPACT + 1, dtype=np.int64)

_kernel: Kernel | None = None
_loading = threading.Lock()


def load_kernel(notify: Callable[[str], None]) -> Kernel:
    global _kernel
    with _loading:
        if _kernel is None:
            from sim.kernel import cache

            _kernel = cache.load(notify)
    return _kernel


def sample_count(settings: RunSettings) -> int:
    """One at each tick of the sample rate, and one at the end."""
    return max(math.ceil(settings.duration * settings.samples_per_second - 1e-6), 1) + 1


class Integration:
    def __init__(
        self,
        program: Program,
        blueprint: Blueprint,
        start: Start,
        settings: RunSettings,
        sampled: bool,
        notify: Callable[[str], None],
    ) -> None:
        self.program = program
        self.settings = settings
        self.seconds = 0.0
        self.event_rows: list[Floats] = []
        self.cycle_rows: list[Floats] = []
        self._kernel = load_kernel(notify)
        if settings.specialise:
            program.specialise(self._kernel.processor)

        numbers = [*blueprint.numbers, *start.modes, *start.positions.tolist(), *start.velocities.tolist()]
        self.workspace = program.memory.fresh(numbers, blueprint.tables)
        self.header = header = self.workspace.header
        header.t_window, header.t_stop = settings.measure_from, settings.duration
        self.set_tolerance(settings.tolerance)
        if settings.specialise is False:
            header.specialised = address_of(_INTERPRETED)
        self.peaks: Floats | None = None
        if sampled:
            self._start_sampling()

    def _start_sampling(self) -> None:
        header = self.header
        header.sample_rate, header.sample_count = self.settings.samples_per_second, sample_count(self.settings)
        header.sample_room = max(_BUFFER // (header.signals + 1), LANES)
        header.slices = min(_MOST_SLICES, max(_BUFFER // (4 * header.signals), 1))
        self._samples = np.empty((header.signals + 1, header.sample_room))
        self.peaks = np.empty((header.slices, header.signals, 4))
        self.peaks[:] = np.inf, np.nan, -np.inf, np.nan
        header.samples, header.peaks = address_of(self._samples), address_of(self.peaks)

    @property
    def time(self) -> float:
        return self.header.t

    @property
    def state(self) -> Floats:
        """The positions and the velocities of the free coordinates, as two rows of the kernel's own array."""
        return self.workspace["y"].reshape(3, -1)[:2]

    @property
    def open_cycle(self) -> Floats:
        """The kernel's own row for the cycle that is under way."""
        return self.workspace.cycles[0]

    def window(self) -> Floats:
        """A copy of the kernel's tally of each distinct signal."""
        return self.workspace["window"].reshape(-1, data.WINDOW_COLUMNS).copy()

    def set_tolerance(self, tolerance: float) -> None:
        self.header.tolerance = tolerance
        self.header.detail = 30 * tolerance ** (7 / 8)  # the watch's measure is one order too cautious

    def advance(self, steps: int | None = None) -> int:
        """Let the kernel run until it returns, after at most this many steps, and return its status."""
        header, program, space = self.header, self.program, self.workspace
        steps = steps or _ROWS_PER_CALL // (8 * program.size + 400) + 1
        header.step_stop = min(header.steps + steps, self.settings.max_steps)
        began = time.perf_counter()
        status = self._kernel.advance(space.address)
        seconds = time.perf_counter() - began
        self.seconds += seconds
        if self.settings.specialise is None:
            program.specialise_if_it_pays(seconds, self._kernel.processor)

        events, cycles = header.event_count, header.cycle_count
        self.event_rows.append(space.events[:events].copy())
        self.cycle_rows.append(space.cycles[:cycles].copy())
        space.cycles[0] = space.cycles[cycles]
        header.event_count = header.cycle_count = 0
        return status

    def close(self) -> None:
        """Sum up a run that has been paused, and will not go on."""
        self.header.closing = 1
        self.advance()

    def release(self) -> None:
        """Hand the memory on to a later run, once all has been read from it."""
        self.workspace.release()
        del self.workspace, self.header

    def take_samples(self) -> Floats:
        """The samples since the last call: a row for each distinct signal, and last the times."""
        count, self.header.sample_fill = self.header.sample_fill, 0
        return self._samples[:, :count]
