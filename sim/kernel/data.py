"""All that the kernel reads and writes. Python fills it in; the kernel gets only its address.

Shapes use n coordinates, G guards, S signals in K banks of eight, and P powers. A state is the n positions and
then the n velocities. A *register* is one `Lanes` in the memory that the tapes address.
"""

from __future__ import annotations

import ctypes
from typing import Any, TypeAlias

Floats: TypeAlias = Any
Ints: TypeAlias = Any
Rows: TypeAlias = Any
Wide: TypeAlias = Any

# The tapes
PREPARE = 0  # what depends on parameters and modes alone
CLOCK = 1  # what the accelerations need that depends on time alone
SLOPE = 2  # the accelerations; the only narrow tape
WATCH = 3  # guards, signals and powers
PROJECT = 4  # one step of Newton's method back to the constraints
ACT = 5  # the values that switches assign, and the stored energy
IMPACT = 6  # impulses, the guards that choose which contacts carry them, and the velocities that result

# Why the kernel returned
RUNNING, PAUSED, DONE, STALLED, DIVERGED, UNDECIDED, CHATTERING, FAULT = range(8)

# What a switch does beyond its assignments
PLAIN, JOLT, NEW_CYCLE = range(3)

# `pending`, where it is not a switch
NOTHING, START = -1, -2

OFF = 1e30
"""The value of a guard that does not apply in the present modes."""

# Columns of `window`. A row of `peaks` has the first four.
LOW, LOW_AT, HIGH, HIGH_AT, SUM, SQUARES, FINAL, WINDOW_COLUMNS = range(8)


class Data:
    # Constant: the program
    coordinates: int
    guards: int
    impact_guards: int  # their switches follow the G others; then come those that begin and end an impact
    signals: int
    banks: int
    powers: int
    cycle_signals: int  # how many signals, from the first on, are kept for each cycle
    constrained: int
    rows: Rows  # all tapes, end to end
    tapes: Ints  # where each starts in `rows`
    specialised: Ints  # the address of each tape's own machine code, or 0
    effects: Ints  # per switch: PLAIN, JOLT or NEW_CYCLE
    first_move: Ints  # per switch: where its assignments start in `moves`
    moves: Ints  # pairs of registers: to, from
    first_note: Ints  # per switch: where its notes start in `notes`
    notes: Ints  # registers of the condition, the speed and the impulse; and whether it ends the run
    softness: Floats  # (G,) the share of the tolerance by which a guard may be overrun
    units: Ints  # (S,) for each signal, the first one that has its unit
    components: Ints  # (S, 2) the two signals of which each is the magnitude, or -1
    magnitudes: Wide  # (K,) flags for the signals that have components
    jitter: Wide  # (2n + 1,) fixed irregular numbers near +-1, for perturbing the state and the time

    # Constant: the run
    tolerance: float
    detail: float  # how finely signals are resolved, as a share of their size
    t_window: float
    t_stop: float
    cycle_stop: int  # also stop once this many cycles are complete
    sample_rate: float
    sample_count: int
    sample_room: int
    event_room: int
    cycle_room: int
    slices: int

    # The memory of the tapes, and its parts
    memory: Floats
    registers: Wide  # the same memory
    now: Wide  # (1,) the times that the wide tapes see
    state: Wide  # (2n,) the states that they see
    stage: Floats  # (3n,) the state that SLOPE sees, and the accelerations that it finds
    signal_values: Wide  # (8K,) from WATCH; the next two follow it in memory
    guard_values: Wide  # (G,)
    power_values: Wide  # (P,)
    projected: Wide  # (2n + 1,) from PROJECT: the state, and last the greatest misfit before it
    impact_guard_values: Wide  # (impact_guards,) from IMPACT
    energy: Wide  # (1,) from ACT
    totals: Wide  # (P,) the integral of each power; impacts add their work
    impulses: Wide  # (S,) what impacts have added to the integral of each signal since the last fold

    # Written by the stepper
    t: float
    h: float  # the next step to try
    t_old: float  # where the last step began
    h_old: float  # its length before any switch cut it short
    error_old: float  # of the last step, or 0 after a switch
    stale: int  # whether the first slope must be evaluated anew
    y: Floats  # (3n,) the state at `t`, and unless `stale` its accelerations
    y_new: Floats  # (3n,)
    origin: Floats  # (2n,) the starting positions, and zeros
    reach: Floats  # (2n,) the size of each coordinate's motion so far, which errors are measured against
    most_travel: float  # the greatest of those
    most_speed: float
    blends: Wide  # (2n, 3) weighted sums of the slopes so far
    dense: Wide  # (2n,) the last step's polynomial

    # Written on the way through singular positions
    leaping: int  # whether this step is an attempt to pass one
    sway: float  # at `y`: by how much projection magnifies an error of position into one of velocity; 0 is unknown
    sway_old: float  # the same a step earlier
    sway_new: float  # and at `y_new`
    sway_usual: float
    poles: int  # how many were passed at which a reaction had no bound
    first_pole: float  # when

    # Written by the watch
    observed: float  # the share of the last step that the values cover
    unperturbed: Wide  # (8K + G,)
    shapes: Wide  # (G,) each guard over the step, as a polynomial on -1..1
    guard_sizes: Floats  # (G,) the greatest magnitude so far
    guard_blur: Floats  # (G,) how far the tolerance on the state leaves each uncertain

    # Written while signals are measured; a signal is one lane
    columns: Wide  # (K + 2, 8) the values at each point; then room for a magnitude's pieces, and for powers of x
    signal_sizes: Wide  # (K,) as for guards
    signal_blur: Wide  # (K,)
    signal_floors: Wide  # (K,) the least size against which each is measured
    kinked: Wide  # (K,) flags for the magnitudes that the step does not resolve
    sums: Wide  # (K,) integrals since the last fold
    squares: Wide  # (K,) the same of the square
    extremes: Wide  # (K, 4) since the last fold, in the columns of `peaks`

    # Written by the switches
    pending: int  # the switch that ended the last step, and has not fired yet
    slack: Floats  # (G,) how far below zero a guard is still taken for zero
    due: Ints  # (G,) whether a guard was falling as the last step ended
    firings: Ints  # (G,)
    steps_after: Floats  # (G, 2) the step that suited after a switch's last even and odd firing
    learning: int  # the entry of `steps_after` that the next step fills in, or -1
    last_fired: int
    burst_start: float  # when the count of switches last passed a round number
    events: Floats  # (event_room, 4) time, note, speed, impulse
    event_count: int

    # Written by the tally
    window: Floats  # (S, WINDOW_COLUMNS)
    peaks: Floats  # (slices, S, 4) extremes within equal slices of the run
    slice: int
    cycles: Floats  # (cycle_room + 1, 2 + 3 cycle_signals) start, end; low, high, integral. The last is open
    cycle_count: int
    cycles_done: int
    samples: Floats  # (S + 1, sample_room), with time last
    sample_fill: int
    next_sample: int
    energy_start: float
    energy_end: float

    # Written by the loop, but for the first two
    step_stop: int  # pause at this count of steps
    closing: int  # take no step; sum up the run as it stands
    steps: int
    evaluations: int
    switchings: int


KINDS = Data.__annotations__
FIELDS = list(KINDS)


class Header(ctypes.Structure):
    """`Data` as Python sees it: an array is its address."""

    _fields_ = [(name, ctypes.c_double if kind == "float" else ctypes.c_int64) for name, kind in KINDS.items()]
