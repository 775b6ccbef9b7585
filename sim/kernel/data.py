"""All that the kernel reads and writes. Python fills it in; the kernel gets only its address.

Shapes use n coordinates, N entries of the state, D derivatives, C controlled quantities, G guards, S signals in K
banks of eight, and P powers. A *register* is one `Lanes` in the memory that the tapes address.
"""

from __future__ import annotations

import ctypes
from typing import Any, NamedTuple, TypeAlias

Floats: TypeAlias = Any
Ints: TypeAlias = Any
Rows: TypeAlias = Any
Wide: TypeAlias = Any

ROUNDING = 2.0**-52


class StateLayout(NamedTuple):
    """The state is [positions, velocities, first-order states]. These are its offsets, which head `Data` too.

    Where derivatives come with a state they follow it: the accelerations, then the first-order states' rates. So an
    entry finds its derivative `velocities` places on if it is a position, and else `derivatives` places on.
    """

    velocities: int
    first_order: int
    size: int
    derivatives: int

    @classmethod
    def of(cls, coordinates: int, states: int) -> StateLayout:
        return cls(coordinates, 2 * coordinates, 2 * coordinates + states, coordinates + states)

    def split(self, state: Any) -> tuple[Any, Any, Any]:
        """The three parts of a state."""
        return state[: self.velocities], state[self.velocities : self.first_order], state[self.first_order : self.size]


# The tapes
PREPARE = 0  # what depends on parameters and modes alone
CLOCK = 1  # what RHS and FELT need that depends on time alone
RHS = 2  # the right-hand side, which gives the derivatives; the only narrow tape
OBSERVE = 3  # guards, signals and powers
PROJECT = 4  # one step of Newton's method back to the constraints
ASSIGN = 5  # the guards at one instant, the values that switches assign, and the stored energy
IMPACT = 6  # impulses, the guards that choose which contacts carry them, and the velocities that result
FELT = 7  # what the elements feel, and the errors that those of the state make in it
ATTEMPT, DENSE_OUTPUT, SPECIALISED = range(8, 11)  # in `specialised`, the unrolled stages follow the tapes

# Why the kernel returned
RUNNING, PAUSED, DONE, STALLED, DIVERGED, UNDECIDED, CHATTERING, FAULT = range(8)

# What a switch does beyond its assignments
PLAIN, PIVOT, CONCLUSION, STARTS_IMPACT, NEW_CYCLE, SEARCHES = range(6)

# The switches that have no guard, which follow all others
IMPACT_BEGINS, IMPACT_ENDS, RESTART, IMPACT_RESTART, JAM = range(5)

# In the place of a switch
NOTHING, START, NO_SOLUTION = -1, -2, -3

OFF = 1e30
"""The value of a guard that does not apply in the present modes."""

# Columns of `window`. A row of `peaks` has the first four.
LOW, LOW_AT, HIGH, HIGH_AT, SUM, SQUARES, FINAL, WINDOW_COLUMNS = range(8)


class Data:
    # Constant: the program
    velocities: int  # these four are the `StateLayout`
    first_order: int
    size: int
    derivatives: int
    controlled: int  # the entries of the state, and what the elements feel
    guards: int
    impact_guards: int  # I of them, which follow the G others
    signals: int
    banks: int
    powers: int
    cycle_signals: int  # how many signals, from the first on, are kept for each cycle
    constrained: int
    nodes: int  # how many massless coordinates follow from a balance of forces
    pairs: int  # of outlines
    pair_places: Ints  # for each: the addresses of its modes and of its poses in `memory`, and its switch
    rows: Rows  # all tapes, end to end
    tapes: Ints  # where each starts in `rows`
    specialised: Ints  # the address of each tape's own machine code, or 0
    effects: Ints  # per switch: PLAIN, or another of its kind above
    first_move: Ints  # per switch: where its assignments start in `moves`
    moves: Ints  # pairs of registers: to, from
    first_record: Ints  # per switch: where its event records start in `records`
    records: Ints  # registers of the condition, the speed and the impulse; and whether it ends the run
    softness: Floats  # (G + I,) the fraction of the tolerance by which a guard may be overrun
    group: Ints  # (C,) for each, the first one that has its unit and is connected to it
    greatest_scale: Floats  # (C,) 1 rad for an angle, so that a shaft's last turn is followed as closely as its first
    signal_group: Ints  # (S,) as `group`
    components: Ints  # (S, 2) the two signals of which each is the magnitude, or -1
    magnitudes: Wide  # (K,) flags for the signals that have components
    jitter: Wide  # (N + 1,) fixed irregular numbers near +-1, for perturbing the state and the time

    # Constant: the run
    search: int  # the address of the machine code that searches pairs of outlines
    pair_tables: Ints  # the address of each one's table
    tolerance: float
    detail: float  # how finely signals are resolved, as a fraction of their size
    automatic: int  # whether the method changes as stiffness comes and goes
    least_time: float  # stands for `t` in thresholds while that is still near 0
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
    state: Wide  # (C,) the states that they see; then, from FELT, what the elements feel
    errors: Wide  # (C,) changes of the state; then, from FELT, the changes that they make
    tangents: Wide  # (D,) from the tangent tape: the changes that they make in the derivatives
    stage: Floats  # (N + D,) the state that RHS sees, and the derivatives that it finds
    signal_values: Wide  # (8K,) from OBSERVE; the next two follow it in memory
    guard_values: Wide  # (G,)
    power_values: Wide  # (P,)
    projected: Wide  # (2n + 1,) from PROJECT: positions, velocities, and the greatest residual beyond rounding
    sizes: Wide  # (2n,) for ASSIGN and IMPACT: the `group_scale` of each position and velocity
    present: Wide  # (G + I,) from those two: the guards at the present instant
    least_noise: Wide  # (G + I,) and the part of their noise that no perturbation of the state shows
    probing: Wide  # (1,) flags for the lanes in which PROJECT estimates the condition
    artificial: Wide  # (1,) the artificial variable of Lemke's method, which is otherwise 0
    energy: Wide  # (1,) from ASSIGN
    totals: Wide  # (P,) the integral of each power; impacts add their work
    impulses: Wide  # (S,) what impacts have added to the integral of each signal since the last fold

    # Written by the stepper
    t: float
    h: float  # the next step to try
    rejections: int  # of the step that is being taken
    h_new: float  # the step that is being tried
    t_old: float  # where the last step began
    h_old: float  # its length before any switch cut it short
    error_old: float  # of the last step, or 0 after a switch
    stale: int  # whether the derivatives in `y` must be evaluated anew
    y: Floats  # (N + D,) the state at `t`, and unless `stale` its derivatives
    y_new: Floats  # (N + D,)
    stage_sums: Wide  # (N, 3) DOP853's weighted sums of the slopes so far
    estimates: Floats  # (2, N) its two estimates of the error
    span: Floats  # (2,) `t` and `h_new`, for its unrolled stages
    slopes: Floats  # (12, N) what those keep for the dense output
    unrolled: int  # whether they took the last attempt
    dense: Wide  # (N,) the dense output of the last step
    implicit: int  # which method is in use
    stiff_steps: int  # how many steps speak for the other method
    patience: int

    # Written by error control
    origin: Floats  # (C,) the starting positions, and zeros
    scale: Floats  # (C,) the error scales: the size of each one's motion so far
    group_scale: Floats  # (C,) the greatest of each group
    most_travel: float  # the greatest of all positions
    most_speed: float
    noise: Wide  # (N,) samples of the rounding noise in each entry's slope, while a step is tried again; else 0
    noise_floor: Floats  # (C,) the errors that noise has been seen to make
    first_felt: Floats  # (C,) what is felt at the start
    swing: Floats  # (C,) how far it has been from that
    rounding: Floats  # (C,) the most by which the rounding of the state has changed it
    clearest: Floats  # (C,) the greatest ratio of those two

    # Written by the implicit method; Python provides these when the kernel first pauses with `implicit` set
    tangent_rows: Rows
    tangent_length: int
    jacobian: Floats  # (D, N)
    jacobian_step: int  # the count of steps at which it was evaluated
    factors: Wide  # (D D + 1, 2)
    pivots: Ints  # (D,)
    eliminations: int  # the work of the last factorisation
    solution: Wide  # (N, 2)
    increments: Wide  # (N,)
    defects: Wide  # (N,)

    # Written on the way through singular positions
    stepping_over: int  # whether this step is an attempt to pass one
    remaining: int  # whether `t` lies within the last step, whose rest has yet to be taken in
    across: float  # if not 0, the next step is to be one, and this long
    unit: Floats  # (N,) 1 rad, or the size of the linkage; 0 where there can be no singular position
    position_allowance: float  # in units: the error that the step may make beyond the tolerance
    speed_allowance: float
    condition: float  # at `y`: by how much projection magnifies an error of position into one of velocity; 0 is unknown
    condition_old: float  # the same a step earlier
    condition_new: float  # and at `y_new`
    condition_usual: float
    poles: int  # how many were passed at which a reaction had no bound
    first_pole: float  # when

    # Written by event detection
    observed: float  # the fraction of the last step that the values cover
    unperturbed: Wide  # (8K + G,)
    shapes: Wide  # (G,) each guard over the step, as a polynomial on -1..1
    guard_sizes: Floats  # (G,) the greatest magnitude so far
    guard_noise: Floats  # (G,) noise floors: how far the tolerance on the state leaves each uncertain

    # Written while signals are measured; a signal is one lane
    columns: Wide  # (K + 2, 8) the values at each point; then room for a magnitude's pieces, and for flags
    signal_sizes: Wide  # (K,) as for guards
    signal_noise: Wide  # (K,)
    signal_floors: Wide  # (K,) the least size against which each is measured
    kinked: Wide  # (K,) flags for the magnitudes that the step does not resolve
    sums: Wide  # (K,) integrals since the last fold
    squares: Wide  # (K,) the same of the square
    extremes: Wide  # (K, 4) since the last fold, in the columns of `peaks`

    # Written by the switches
    pending: int  # the switch that ended the last step, and has not fired yet
    relaxed: Floats  # (G + I,) the guards where the artificial variable stands
    hysteresis: Floats  # (G + I,) how far below zero a guard is still taken for zero
    due: Ints  # (G + I,) whether a guard was falling as the last step ended
    firings: Ints  # (G,)
    steps_after: Floats  # (G, 2) the step that suited after a switch's last even and odd firing
    learning: int  # the entry of `steps_after` that the next step fills in, or -1
    last_fired: int
    burst_start: float  # when the count of switches last passed a round number
    events: Floats  # (event_room, 4) time, record, speed, impulse
    event_count: int

    # Written by the statistics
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
