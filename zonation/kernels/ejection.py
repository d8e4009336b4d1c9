"""Annealing by ejection, for problems of sums in which cuts must be kept apart.

No plan here ever has too large an opening. A stand that takes a new schedule lifts the neighbours that are in its way,
and each of those takes the best of its own schedules that still fits. The sums are steered by prices, as in any chain.
"""

from typing import Annotated

import numpy as np

from zonation.kernels.jit import helper, inline, kernel
from zonation.kernels.lagrangian import TERM, cost, true_amount
from zonation.kernels.moves import uniform
from zonation.kernels.spacing import FITS, FOREIGN, Ground, first_that_fits, obstacle, set_open
from zonation.kernels.structs import F64, I32, I64, U32, U64, Bools, Struct

MOST_LIFTED = 4
BARRED_TERM = np.dtype([*((name, TERM[name]) for name in TERM.names or ()), ("height", np.float64)], align=True)
TALLY = np.dtype(
    [("tried", np.int64), ("broken", np.int64), ("changed", np.int64)]
    + [(name, np.float64) for name in ("temperature", "violation", "penalty", "best_violation", "best_penalty")]
)
REACH = 1.0  # in temperatures: what a move may cost at the ranked prices beyond its allowance, as those lag
MOST_LOOKED_AT = 16  # schedules, for a move that is to mend a limit
FIRST_STEP = 0.1  # of a barrier, in moves: so that no miss is too small to mend
BLIND = 0.02  # the share of moves that go to any schedule at all
VISITS_AN_EFFORT = 8


class Matrix(Struct):
    """Sparse, by rows."""

    start: I32
    column: I32
    value: F64


class Menus(Struct):
    """Each stand's schedules, the cheapest first at the prices that they were last ranked by."""

    start: I64
    row: U32
    pattern: U32
    cost: F64
    sums: Matrix  # (row, sum)
    mix: Matrix  # (sum, term)
    price: F64  # by sum
    urgency: F64  # by stand: the chance that its move is one to mend a broken limit


class Lane(Struct):
    """One thread's part of the map. It changes and reads no other stand."""

    menus: Menus
    ground: Ground
    free: U32
    held: U32  # by stand: its row
    pattern: U32
    terms: Annotated[np.ndarray, BARRED_TERM, 1]
    values: F64  # by term
    stand: U32  # the move on trial
    entry: I64
    shift: F64  # by sum, and then by term
    listed: U32
    is_listed: Bools
    best: U32
    changed: U32  # stands that may differ from `best`
    is_changed: Bools
    tally: Annotated[np.ndarray, TALLY, 1]
    random: U64


@inline
def _priced(menus: Menus, row: int) -> float:
    sums = menus.sums
    total = 0.0
    for i in range(sums.start[row], sums.start[row + 1]):
        total += sums.value[np.uint64(i)] * menus.price[np.uint64(sums.column[np.uint64(i)])]
    return total


@kernel(seconds=0.4)
def rank(lane: Lane, _: int) -> float:
    """Price and sort the menus, by Shell's method: they are nearly in order already."""
    menus = lane.menus
    for stand in lane.free:
        first = menus.start[stand]
        end = menus.start[stand + 1]
        for i in range(first, end):
            menus.cost[i] = _priced(menus, menus.row[i])
        gap = 1
        while 9 * gap < end - first:
            gap = 3 * gap + 1
        while gap:
            for i in range(first + gap, end):
                own, row, pattern = menus.cost[i], menus.row[i], menus.pattern[i]
                j = i
                while j - gap >= first and (menus.cost[j - gap], menus.row[j - gap]) > (own, row):
                    menus.cost[j], menus.row[j] = menus.cost[j - gap], menus.row[j - gap]
                    menus.pattern[j] = menus.pattern[j - gap]
                    j -= gap
                menus.cost[j], menus.row[j], menus.pattern[j] = own, row, pattern
            gap //= 3
    return 0.0


@kernel(seconds=0.6)
def settle(lane: Lane, _: int) -> float:
    """Each stand in turn keeps its schedule if that fits, or takes its best that does. Returns how many have none."""
    menus = lane.menus
    ground = lane.ground
    for stand in lane.free:
        set_open(ground, stand, ground.lifted[stand])
    stuck = 0
    for stand in lane.free:
        if obstacle(ground, stand, lane.pattern[stand], lane.random) != FITS:
            entry = first_that_fits(ground, stand, menus.pattern, menus.start[stand], menus.start[stand + 1])
            stuck += entry < 0
            if entry >= 0:
                lane.held[stand], lane.pattern[stand] = menus.row[entry], menus.pattern[entry]
        set_open(ground, stand, lane.pattern[stand])
    return stuck


@kernel(seconds=2)
def sweep(lane: Lane, effort: int) -> float:
    """Spend this effort at one temperature, on the stands in turn."""
    tally = lane.tally[0]
    ground = lane.ground
    place = int(uniform(lane.random) * len(lane.free))
    for i in range(len(lane.terms)):
        lane.terms[i].cost = _cost(lane.terms[i], lane.values[i])
    ground.visited[0] = 0
    while ground.visited[0] < effort * VISITS_AN_EFFORT:
        place = place + 1 if place + 1 < len(lane.free) else 0
        ground.visited[0] += VISITS_AN_EFFORT
        tally.tried += 1
        allowance = -tally.temperature * np.log(1.0 - uniform(lane.random))
        size = _propose(lane, lane.free[place], allowance + REACH * tally.temperature)
        is_made = size > 0 and _try(lane, size, allowance) <= allowance
        for i in range(0 if is_made else abs(size)):
            set_open(ground, lane.stand[i], lane.pattern[lane.stand[i]])
    return 0.0


@inline
def _draw(menus: Menus, stand: int, most: float, random: np.ndarray) -> int:
    """One of the stand's entries that cost no more than this, or else its cheapest."""
    first = low = menus.start[stand]
    high = menus.start[stand + 1]
    while low < high:
        middle = (low + high) // 2
        if menus.cost[np.uint64(middle)] <= most:
            low = middle + 1
        else:
            high = middle
    return first + int(uniform(random) * (low - first))


@helper
def _mending(lane: Lane, stand: int) -> int:
    """Of some of the stand's other entries, the one whose true cost is least."""
    menus = lane.menus
    first = best = menus.start[stand]
    count = menus.start[stand + 1] - first
    least = np.inf
    lane.stand[0] = stand
    for _ in range(min(count, MOST_LOOKED_AT)):
        lane.entry[0] = entry = first + int(uniform(lane.random) * count)
        rise = _try(lane, np.int64(1), -np.inf) if menus.row[entry] != lane.held[stand] else np.inf
        if rise < least:
            best, least = entry, rise
    return best


@inline
def _propose(lane: Lane, stand: int, room: float) -> int:
    """Lay a move on the ground, and return how many stands it has: a negative count if it came to nothing."""
    menus = lane.menus
    ground = lane.ground
    luck = uniform(lane.random)
    room = np.inf if luck < BLIND + menus.urgency[stand] else room + _priced(menus, lane.held[stand])
    entry = _mending(lane, stand) if luck < menus.urgency[stand] else _draw(menus, stand, room, lane.random)
    if menus.row[entry] == lane.held[stand]:
        return 0
    room -= menus.cost[entry]
    lane.stand[0], lane.entry[0] = stand, entry
    size = 1
    while True:
        other = obstacle(ground, stand, menus.pattern[entry], lane.random)
        if other == FITS:
            break
        if other == FOREIGN or size > MOST_LIFTED:
            return -size
        lane.stand[size] = other
        set_open(ground, other, ground.lifted[other])
        size += 1
    set_open(ground, stand, menus.pattern[entry])
    for i in range(1, size):  # the most that each could gain
        room += _priced(menus, lane.held[lane.stand[i]]) - menus.cost[menus.start[lane.stand[i]]]
    for i in range(1, size):
        other = lane.stand[i]
        first = end = menus.start[other]
        while end < menus.start[other + 1] and menus.cost[end] - menus.cost[first] <= room:
            end += 1
        entry = lane.entry[i] = first_that_fits(ground, other, menus.pattern, first, end)
        if entry < 0:
            return -size
        room -= menus.cost[entry] - menus.cost[first]
        set_open(ground, other, menus.pattern[entry])
    return size


@inline
def _add(lane: Lane, matrix: Matrix, row: int, factor: float, offset: int, count: int) -> int:
    """Add a row to the shifts from this offset on. Returns how many are listed then."""
    for i in range(matrix.start[row], matrix.start[row + 1]):
        place = np.uint64(offset + matrix.column[np.uint64(i)])
        lane.shift[place] += factor * matrix.value[np.uint64(i)]
        lane.listed[np.uint64(count)] = place
        count += not lane.is_listed[place]
        lane.is_listed[place] = True
    return count


@helper
def _try(lane: Lane, size: int, allowance: float) -> float:
    """Returns the move's true cost. The move is made if that is within the allowance."""
    menus = lane.menus
    offset = len(menus.price)
    sums = zero = np.int64(0)
    for i in range(size):
        sums = _add(lane, menus.sums, np.int64(lane.held[lane.stand[i]]), -1.0, zero, sums)
        sums = _add(lane, menus.sums, np.int64(menus.row[lane.entry[i]]), 1.0, zero, sums)
    count = sums
    for place in lane.listed[:sums]:
        if lane.shift[place] != 0:
            count = _add(lane, menus.mix, np.int64(place), lane.shift[place], offset, count)
    rise = 0.0
    for place in lane.listed[sums:count]:
        term = lane.terms[place - offset]
        term.trial_cost = _cost(term, lane.values[place - offset] + lane.shift[place])
        rise += term.trial_cost - term.cost
    lane.ground.visited[0] += count
    if rise <= allowance:
        _keep(lane, size, lane.listed[sums:count])
    for place in lane.listed[:count]:
        lane.shift[place] = 0.0
        lane.is_listed[place] = False
    return rise


@inline
def _keep(lane: Lane, size: int, listed: np.ndarray) -> None:
    menus = lane.menus
    tally = lane.tally[0]
    for place in listed:
        index = place - len(menus.price)
        term = lane.terms[index]
        term.cost = term.trial_cost
        before = _missed(term, lane.values[index])
        lane.values[index] += lane.shift[place]
        after = _missed(term, lane.values[index])
        if term.hard:
            tally.broken += np.int64(after > 0) - np.int64(before > 0)
            tally.violation += after - before
        else:
            tally.penalty += after - before
    tally.violation *= tally.broken > 0
    for i in range(size):
        stand = lane.stand[i]
        lane.held[stand], lane.pattern[stand] = menus.row[lane.entry[i]], menus.pattern[lane.entry[i]]
        if not lane.is_changed[stand]:
            lane.is_changed[stand], lane.changed[tally.changed] = True, stand
            tally.changed += 1
    if (tally.violation, tally.penalty) < (tally.best_violation, tally.best_penalty):
        tally.best_violation = tally.violation
        tally.best_penalty = tally.penalty
        for stand in lane.changed[: tally.changed]:
            lane.best[stand], lane.is_changed[stand] = lane.held[stand], False
        tally.changed = 0


@inline
def _cost(term: np.record, value: float) -> float:
    """A hard limit has a barrier too, beyond the target as it was stated."""
    miss = (value - term.stated) * (1 if term.over > 0 else -1)
    return cost(term, value) + (term.height * (miss + FIRST_STEP * term.step) if miss > term.slack else 0.0)


@inline
def _missed(term: np.record, value: float) -> float:
    """By the target as it was stated, and not the one that the search aims at."""
    return true_amount(term, value + (term.target - term.stated))
