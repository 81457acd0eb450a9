"""Runs with whole individuals: Gillespie's direct method, and leaps where counts are large.

A leap is Anderson and Mattingly's weak trapezoidal step. Events that change a small count stay
exact in the midst of it, as in Cao, Gillespie and Petzold's method.
"""

import math

import numpy as np
from numpy.typing import NDArray

from ...model import Array, Indices
from .compiler import call, inner, kernel
from .draws import STRIDE, mixed, share, wait

LARGE = 1000.0  # the least count that may leap
COUNTLESS = 1e30
ENDED, LEAPT, EXPLODED, UNDEFINED, UNFINISHED = 0, 1, 2, 3, 4
_TURNOVER = 0.06  # the share of a population that is born or dies in one leap
_EVENTS_BETWEEN_LOOKS = 256
_LANES = 4
# A lane has the counts, a spare one, and a clock. It draws single events up to _END, or
# until its work reaches _LOOK.
_TIME, _END, _WAIT, _MARK, _HELD, _TICK, _ROW, _WORK, _LOOK, _STATUS, _RUN, _CLOCK = range(12)
Streams = NDArray[np.uint64]

# The address of code that gives the running totals of the events' rates, and then each one's
# signed rate; the events' losers and gainers, where one past the variables stands for none; and the
# address of code that takes a lane through one event.
Events = tuple[int, Indices, Indices, int]


@inner
def _rates(events: Events, t: float, counts: Array, p: Array, out: Array) -> float:
    """The total rate. A rate such as xy/(x + y) has no value with nobody left, and counts as 0."""
    call(events[0], t, counts, p, out)
    many = len(events[1])
    if out[many - 1] < math.inf:
        return float(out[many - 1])
    nobody, total = False, 0.0
    for i in range(len(counts) - 1):
        nobody |= counts[i] == 0.0
    for j in range(many):
        if nobody and not abs(out[many + j]) < math.inf:
            out[many + j] = 0.0
        total += abs(out[many + j])
        out[j] = total
    return total


@inner
def _happen(events: Events, counts: Array, out: Array, mark: float) -> None:
    """The event whose stretch of the running total holds `mark`."""
    many, j = len(events[1]), 0
    while j < many - 1 and out[j] <= mark:
        j += 1
    one = math.copysign(1.0, out[many + j])
    counts[events[1][j]] -= one
    counts[events[2][j]] += one


@inner
def _is_rare(events: Events, counts: Array, j: int) -> bool:
    return bool(min(counts[events[1][j]], counts[events[2][j]]) < LARGE)


@inner
def _longest_leap(events: Events, counts: Array, out: Array, flows: Array) -> tuple[float, float]:
    """And the total rate of the events that stay exact, whose running totals go into `out`."""
    many, rare, longest = len(events[1]), 0.0, math.inf
    for i in range(len(counts)):
        flows[i] = 0.0
    for j in range(many):
        rate = abs(out[many + j])
        if _is_rare(events, counts, j):
            rare += rate
        else:
            flows[events[1][j]] += rate
            flows[events[2][j]] += rate
        out[j] = rare
    for i in range(len(counts) - 1):
        if flows[i]:
            longest = min(longest, _TURNOVER * counts[i] / flows[i])
    return longest, rare


@inner
def _half_leap(events: Events, before: Array, counts: Array, rates: Array, span: float) -> None:
    for j in range(len(events[1])):
        if not _is_rare(events, before, j):
            mean = abs(rates[j]) * span
            if mean < 1e9:
                number = float(np.random.poisson(mean))
            else:
                number = np.rint(mean + math.sqrt(mean) * np.random.standard_normal())
            counts[events[1][j]] -= math.copysign(number, rates[j])
            counts[events[2][j]] += math.copysign(number, rates[j])


@inner
def _leap(events: Events, held: float, counts: Array, p: Array, room: Array, span: float) -> None:
    many, out, later, before = len(events[1]), room[0], room[1], room[2, : len(counts)]
    for i in range(len(counts)):
        before[i] = counts[i]
    _half_leap(events, before, counts, out[many:], span / 2)
    _rates(events, held, counts, p, later)
    for j in range(many):
        later[j] = 2.0 * later[many + j] - out[many + j]
    _half_leap(events, before, counts, later, span / 2)
    for i in range(len(counts) - 1):
        counts[i] = max(counts[i], 0.0)


@inner
def _leaps(
    events: Events, p: Array, counts: Array, clock: Array, streams: Streams, lane: int, room: Array
) -> bool:
    """Take a leap, if that is worth more than single events."""
    out, left = room[0], clock[_END] - clock[_TIME]
    total = _rates(events, clock[_HELD], counts, p, out)
    span, rare = _longest_leap(events, counts, out, room[1])
    span = min(span, left)
    if not (total > rare and (total - rare) * min(span, 1.0 / rare) > 5.0 * len(events[1])):
        return False
    streams[lane] += STRIDE + STRIDE
    first = wait(mixed(streams[lane])) / rare
    _leap(events, clock[_HELD], counts, p, room, min(span, first))
    if first < span:
        _happen(events, counts, out, share(mixed(streams[lane] - STRIDE)) * rare)
    clock[_TIME] = clock[_END] if min(span, first) == left else clock[_TIME] + min(span, first)
    clock[_WORK] += 8 * len(events[1])
    return True


@inner
def _prepare(
    events: Events,
    p: Array,
    counts: Array,
    clock: Array,
    streams: Streams,
    lane: int,
    room: Array,
    limits: tuple[Array, float, int],
    rows: Array,
) -> bool:
    """Record and leap until single events are next, or say that the run is over."""
    (times, hold, most), size, seeded = limits, len(counts) - 1, False
    while clock[_ROW] < len(times):
        row, largest = int(clock[_ROW]), 0.0
        if clock[_TIME] >= times[row]:
            for i in range(size):
                rows[row, i] = counts[i]
            clock[_ROW] += 1.0
            continue
        clock[_TICK] += clock[_TIME] >= clock[_TICK] * hold
        clock[_END] = min(times[row], clock[_TICK] * hold)
        clock[_HELD] = (clock[_TICK] - 0.5) * hold if hold < math.inf else 0.0
        counts[size] = 4.0 * COUNTLESS
        for i in range(size):
            largest = max(largest, counts[i])
        if largest > COUNTLESS:
            for k in range(row, len(times)):
                for i in range(size):
                    rows[k, i] = math.inf if counts[i] > LARGE else math.nan if counts[i] else 0.0
            clock[_STATUS] = EXPLODED
            return False
        if clock[_WORK] > most or clock[_TIME] != clock[_TIME]:
            clock[_STATUS] = UNFINISHED if clock[_WORK] > most else UNDEFINED
            return False
        if largest >= LARGE and not seeded:
            # Lanes share Numba's generator, so each stretch of leaps seeds it anew.
            total = _rates(events, clock[_HELD], counts, p, room[0])
            seeded = total > _longest_leap(events, counts, room[0], room[1])[1]
            if seeded:
                np.random.seed(np.uint32(mixed(streams[lane]) >> np.uint64(32)))
        if not (seeded and _leaps(events, p, counts, clock, streams, lane, room)):
            clock[_LOOK] = clock[_WORK] + _EVENTS_BETWEEN_LOOKS * (4 if seeded else 1)
            return True
        clock[_STATUS] = LEAPT
    return False


@inner
def _single_events(
    events: Events, p: Array, states: Array, streams: Streams, out: Array, lanes: int
) -> None:
    """Until some lane needs a look. Lanes take turns, so that their arithmetic can overlap."""
    first, going = states.shape[1] - _CLOCK, True
    while going:
        for lane in range(lanes):
            state = states[lane]
            clock, stream = state[first:], streams[lane] + STRIDE + STRIDE
            t, streams[lane] = clock[_TIME], stream
            clock[_WAIT], clock[_MARK] = wait(mixed(stream)), share(mixed(stream - STRIDE))
            call(events[3], clock[_HELD], state, p, state)
            clock[_WORK] += 1.0
            if clock[_TIME] < clock[_END] and clock[_WORK] < clock[_LOOK]:
                continue
            going = False
            if clock[_TIME] != clock[_TIME]:
                total = _rates(events, clock[_HELD], state[:first], p, out)
                clock[_TIME] = t + clock[_WAIT] / total + (total - total)
                if clock[_TIME] < clock[_END]:
                    _happen(events, state[:first], out, clock[_MARK] * total)
            if not clock[_TIME] < clock[_END]:
                clock[_LOOK] = 0.0
            if clock[_TIME] > clock[_END]:
                clock[_TIME] = clock[_END]


@kernel
def run_events(
    events: Events,
    p: Array,
    start: Array,
    limits: tuple[Array, float, int],
    seed: int,
    first: int,
    counts_at: Array,
    statuses: Indices,
    budget: int,
) -> tuple[int, int]:
    """Fill in runs from `first` on, until the budget is spent. Gives the next, and the work.

    `limits` has the times to record at, how long rates hold their time, and one run's most work.
    A run's random numbers depend on the seed and its number alone.
    """
    width, work, lanes, run = len(start) + 1, 0, 0, first
    states, streams = np.zeros((_LANES, width + _CLOCK)), np.zeros(_LANES, np.uint64)
    room = np.zeros((3, max(2 * len(events[1]), width)))
    while True:
        while lanes < _LANES and run < len(counts_at) and (work < budget or run - first < _LANES):
            for k in range(width + _CLOCK):
                states[lanes, k] = start[k] if k < len(start) else 0.0
            states[lanes, width + _TICK], states[lanes, width + _RUN] = 1.0, run
            streams[lanes] = mixed(mixed(np.uint64(seed) + STRIDE) + np.uint64(run) * STRIDE)
            lanes, run = lanes + 1, run + 1
        if not lanes:
            return run, work
        busy = lanes
        for lane in range(busy - 1, -1, -1):
            if states[lane, width + _WORK] < states[lane, width + _LOOK]:
                continue
            counts, clock = states[lane, :width], states[lane, width:]
            own = int(clock[_RUN])
            if not _prepare(events, p, counts, clock, streams, lane, room, limits, counts_at[own]):
                statuses[own], lanes = int(clock[_STATUS]), lanes - 1
                work += int(clock[_WORK]) + len(limits[0])
                streams[lane] = streams[lanes]
                for k in range(width + _CLOCK):
                    states[lane, k] = states[lanes, k]
        if lanes == busy:
            _single_events(events, p, states, streams, room[0], lanes)
