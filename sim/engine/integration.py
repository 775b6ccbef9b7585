"""One run in the kernel: setting it up, advancing it, and collecting what it wrote."""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from sim.engine.assembly import Start
from sim.engine.implicit import MOST_UNKNOWNS, ImplicitArrays, first_patience
from sim.engine.memory import address_of
from sim.engine.pairs import drawn_sizes, load_search, table_addresses
from sim.engine.program import Program
from sim.engine.settings import RunSettings
from sim.errors import InputError
from sim.kernel import data
from sim.kernel.tape import LANES
from sim.mechanics.blueprint import Blueprint
from sim.results.result import Floats

if TYPE_CHECKING:
    from sim.kernel.cache import Kernel

_ROWS_PER_CALL = 20_000_000  # of tape: under a tenth of a second between chances to report and to be stopped
_BUFFER = 1 << 19  # doubles of samples, and of the peaks within slices
_MOST_SLICES = 500
_INTERPRETED = np.zeros(data.SPECIALISED, dtype=np.int64)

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


class Moment(NamedTuple):
    """All that a run knows at one time, but for its past events."""

    time: float
    state: Floats
    memory: Floats
    header: bytes
    open_cycle: Floats
    cycle_rows: list[Floats]


class Integration:
    def __init__(
        self,
        program: Program,
        blueprint: Blueprint,
        start: Start,
        settings: RunSettings,
        notify: Callable[[str], None],
    ) -> None:
        self.program = program
        self.settings = settings
        self.steps = self.evaluations = 0
        """These and `seconds` go on counting when the run is taken back to an earlier moment."""
        self.seconds = 0.0
        self.event_rows: list[Floats] = []
        self.cycle_rows: list[Floats] = []
        self._kernel = load_kernel(notify)
        if settings.specialise:
            program.specialisation.compile(self._kernel.processor)

        numbers = [*blueprint.numbers, *start.modes, *start.state]
        self.workspace = program.memory.fresh(numbers, blueprint.tables)
        header = self.header
        header.t_window, header.t_stop = settings.measure_from, settings.duration
        header.least_time = header.h = 1e-3 * settings.duration
        self.workspace["unit"][:] = start.units
        self.set_tolerance(settings.tolerance)
        self._choose_method()
        if blueprint.pairs:
            self._pair_tables = table_addresses(program.system.searches, blueprint.pairs)
            header.search, header.pair_tables = load_search(notify).address, address_of(self._pair_tables)
            sizes = drawn_sizes(program.system.searches, blueprint.pairs, program.equations.free)
            self.workspace["scale"][: len(sizes)] = sizes * (20 * data.ROUNDING / settings.tolerance)
        if settings.specialise is False:
            header.specialised = address_of(_INTERPRETED)
        self.peaks: Floats | None = None
        self.last_sampled = -math.inf

    @cached_property
    def stored(self) -> dict[str, int]:
        """The row of each signal whose samples are stored."""
        asked = self.settings.signals
        return {name: row for name, row in self.program.signal_rows.items() if asked is None or name in asked}

    def _choose_method(self) -> None:
        header, method, unknowns = self.header, self.settings.method, self.program.layout.derivatives
        if method == "implicit" and unknowns > MOST_UNKNOWNS:
            problem = f'"implicit" takes at most {MOST_UNKNOWNS:,} coordinates, and there are {unknowns:,}; use "auto"'
            raise InputError(problem, "run.method")
        header.automatic = method == "auto" and unknowns <= MOST_UNKNOWNS
        header.implicit, header.patience = method == "implicit" and unknowns > 0, first_patience(self.program.layout)
        self._implicit: ImplicitArrays | None = None

    def _provide_for_implicit(self) -> None:
        if self._implicit is None:
            tangent = self.program.tangent()
            self.workspace = self.program.memory.extended(self.workspace, tangent.end, tangent.constants)
            self._implicit = ImplicitArrays(self.program.layout, tangent)
        self._implicit.attach(self.header)

    def start_sampling(self, rate: float, first: int, end: int, sliced: bool) -> None:
        """Store the samples from tick `first` up to `end`; if `sliced`, also the peaks within slices of the run."""
        header = self.header
        header.sample_rate, header.next_sample, header.sample_count = rate, first, end
        header.sample_room = max(_BUFFER // (header.signals + 1), LANES)
        header.slices = sliced * min(_MOST_SLICES, max(_BUFFER // (4 * header.signals or 1), 1))
        self._samples = np.empty((header.signals + 1, header.sample_room))
        self.peaks = np.empty((header.slices, header.signals, 4))
        self.peaks[:] = np.inf, np.nan, -np.inf, np.nan
        header.samples, header.peaks = address_of(self._samples), address_of(self.peaks) if sliced else 0

    @property
    def header(self) -> data.Header:
        return self.workspace.header

    @property
    def time(self) -> float:
        return self.header.t

    @property
    def state(self) -> Floats:
        """The kernel's own array."""
        return self.workspace["y"][: self.header.size]

    @property
    def scales(self) -> tuple[Floats, Floats, Floats]:
        """The size of the motion so far: of the positions, the velocities and the first-order states."""
        return self.program.layout.split(self.workspace["scale"].copy())

    @property
    def switching(self) -> bool:
        """Whether the last step ended on a switch, which has yet to fire."""
        return bool(self.header.pending >= 0)

    @property
    def open_cycle(self) -> Floats:
        """The kernel's own row for the cycle that is under way."""
        return self.workspace.cycles[0]

    def window(self) -> Floats:
        """A copy of the kernel's statistics of each distinct signal."""
        return self.workspace["window"].reshape(-1, data.WINDOW_COLUMNS).copy()

    def set_tolerance(self, tolerance: float) -> None:
        self.header.tolerance = tolerance
        self.header.detail = 30 * tolerance ** (7 / 8)  # the fit error is one order too cautious

    def advance(self, steps: int | None = None) -> int:
        """Let the kernel run until it returns, after at most this many steps, and return its status."""
        if self.header.implicit and not self.header.tangent_length:
            self._provide_for_implicit()
        header, program, space = self.header, self.program, self.workspace
        algebra = header.derivatives**3 + 30 * header.size**2 if header.implicit else 0
        steps = steps or _ROWS_PER_CALL // (8 * program.size + algebra + 400) + 1
        header.step_stop = min(header.steps + steps, self.settings.max_steps)
        steps, evaluations, began = header.steps, header.evaluations, time.perf_counter()
        status = self._kernel.advance(space.address)
        seconds = time.perf_counter() - began
        self.seconds += seconds
        self.steps += header.steps - steps
        self.evaluations += header.evaluations - evaluations
        if self.settings.specialise is None:
            program.specialisation.compile_if_it_pays(seconds, self._kernel.processor)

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

    def take_samples(self) -> tuple[Floats, Floats]:
        """The times since the last call, and a row of samples for each signal."""
        count, self.header.sample_fill = self.header.sample_fill, 0
        self.last_sampled = self._samples[-1, count - 1]
        return self._samples[-1, :count].copy(), self._samples[list(self.stored.values()), :count]

    def last_sample(self) -> tuple[Floats, Floats]:
        """The same for the instant at which the run has stopped."""
        return np.array([self.time]), self.window()[list(self.stored.values()), data.FINAL, None]

    def event_times(self) -> Floats:
        return np.concatenate([[], *(rows[:, 0] for rows in self.event_rows)])

    def save(self) -> Moment:
        self.cycle_rows = self.cycle_rows[:1] + [rows for rows in self.cycle_rows[1:] if len(rows)]
        memory, cycle = self.workspace.memory.copy(), self.open_cycle.copy()
        return Moment(self.time, self.state.copy(), memory, bytes(self.header), cycle, list(self.cycle_rows))

    def restore(self, moment: Moment) -> None:
        self.workspace.memory[:], self.open_cycle[:] = moment.memory, moment.open_cycle
        self.workspace.fields[: len(data.FIELDS)] = np.frombuffer(moment.header, np.int64)
        self.program.memory.point(self.workspace)
        self.event_rows, self.cycle_rows = [], list(moment.cycle_rows)
