"""Sum a user's function over all stands, and over those that a move bears on."""

import numpy as np

from zonation.kernels.board import Board, Region, put
from zonation.kernels.jit import Kernel, inline, kernel
from zonation.kernels.structs import F64, I64, Bools, F64Rows, I64Rows, Struct, call


class View(Struct):
    """What the user's function sees. Stands go by their places in the forest, and non-forest ones count too."""

    start: I64
    neighbour: I64
    edge: F64
    data: F64Rows
    column: F64  # the same, where it was given with one number a stand
    plan: I64
    failed_at: I64  # the first stand at which the function has failed, or -1
    failed_on: I64  # the plan then


class LocalWork(Struct):
    board: Board
    slot: int
    function: Kernel  # of the view and a stand. It gives NaN where the user's raises an error
    forest: View
    known: F64  # by stand: its part in the plan on the board
    place: I64  # by stand: on the map, or -1
    floor: F64  # by stand: no part has been seen to be lower
    affected: I64  # by the move on trial. The last entry is their count
    fresh: F64  # their parts after it
    is_affected: Bools


class Trials(Struct):
    function: Kernel
    forest: View
    plans: I64Rows  # two that differ in every stand that has a choice
    first_choice: I64  # by stand, in `choices`
    choices: I64  # the genes to try
    parts: F64  # by stand, in the first plan
    least: F64  # by stand: the extremes that have been seen
    most: F64


@inline
def _part(function: int, view: View, stand: int) -> float:
    value = call(function, view, stand)
    if np.isfinite(value):
        return value
    if view.failed_at[0] < 0:
        view.failed_at[0] = stand
        for other in range(len(view.plan)):
            view.failed_on[other] = view.plan[other]
    return 0.0


@inline
def _member(view: View, stand: int, place: int) -> int:
    """Each neighbour by its place in the view's list, and at the end of those the stand itself."""
    return stand if place == view.start[stand + 1] else view.neighbour[place]


@kernel()
def whole_local(work: LocalWork, _: int) -> float:
    board = work.board
    view = work.forest
    total = 0.0
    for place in range(len(board.plan)):
        view.plan[board.map.stands[place]] = board.plan[place]
    for stand in range(len(view.plan)):
        work.known[stand] = _part(work.function, view, stand)
        total += work.known[stand]
    board.values[work.slot] = total
    board.tally[0].fault |= view.failed_at[0] >= 0
    return 0.0


@inline
def _show(work: LocalWork, size: int, moved: bool) -> None:
    """Let the function see the plan with the move, or without it."""
    board = work.board
    for i in range(size):
        stand = board.move.stand[i]
        work.forest.plan[board.map.stands[stand]] = board.move.gene[i] if moved else board.plan[stand]


@kernel()
def bound_local(work: LocalWork, size: int) -> float:
    """The moved stands' own parts, and every neighbour's at its floor. That is enough to refuse most moves."""
    board = work.board
    view = work.forest
    fall = 0.0
    _show(work, size, True)
    for i in range(size):
        moved = board.map.stands[board.move.stand[i]]
        fall += work.known[moved] - _part(work.function, view, np.int64(moved))
        for place in range(view.start[moved], view.start[moved + 1]):
            other = np.uint64(view.neighbour[np.uint64(place)])
            fall += max(work.known[other] - work.floor[other], 0.0)
    _show(work, size, False)
    board.fall[work.slot] = fall
    board.tally[0].fault |= view.failed_at[0] >= 0
    return size


@inline
def _list_around(work: LocalWork, stands: np.ndarray) -> int:
    """List the stands whose parts depend on these, which are on the map. Returns their count."""
    view = work.forest
    count = 0
    for own in stands:
        moved = np.int64(work.board.map.stands[own])
        for place in range(view.start[moved], view.start[moved + 1] + 1):
            stand = np.uint64(_member(view, moved, place))
            work.affected[np.uint64(count)] = stand
            count += not work.is_affected[stand]
            work.is_affected[stand] = True
    return count


@kernel()
def enter_local(work: LocalWork, region: Region) -> float:
    view = work.forest
    for i in range(_list_around(work, region.reach)):
        stand = work.affected[i]
        for place in range(view.start[stand], view.start[stand + 1] + 1):
            member = _member(view, stand, place)
            if work.place[member] >= 0:
                view.plan[member] = work.board.plan[work.place[member]]
        work.known[stand] = _part(work.function, view, stand)
        work.is_affected[stand] = False
    work.board.tally[0].fault |= view.failed_at[0] >= 0
    return 0.0


@kernel()
def change_local(work: LocalWork, size: int) -> float:
    board = work.board
    view = work.forest
    count = _list_around(work, board.move.stand[:size])
    change = 0.0
    _show(work, size, True)
    for i in range(count):
        own = work.affected[i]
        work.fresh[i] = _part(work.function, view, own)
        change += work.fresh[i] - work.known[np.uint64(own)]
        work.is_affected[np.uint64(own)] = False
    _show(work, size, False)
    work.affected[-1] = count
    put(board, work.slot, board.values[work.slot] + change)
    board.tally[0].fault |= view.failed_at[0] >= 0
    return count


@kernel()
def keep_local(work: LocalWork, size: int) -> float:
    _show(work, size, True)
    for i in range(work.affected[-1]):
        work.known[work.affected[i]] = work.fresh[i]
    return 0.0


@inline
def _set_around(view: View, stand: int, plan: np.ndarray) -> None:
    for place in range(view.start[stand], view.start[stand + 1] + 1):
        view.plan[_member(view, stand, place)] = plan[_member(view, stand, place)]


@inline
def _seen(trials: Trials, stand: int) -> float:
    value = _part(trials.function, trials.forest, stand)
    trials.least[stand] = min(trials.least[stand], value)
    trials.most[stand] = max(trials.most[stand], value)
    return value


@kernel(seconds=0.5)
def far_reader(trials: Trials) -> float:
    """A stand whose part changes with the genes of stands beyond its neighbours, or -1."""
    view = trials.forest
    first = trials.plans[0]
    second = trials.plans[1]
    for stand in range(len(first)):
        view.plan[stand] = first[stand]
    for stand in range(len(first)):
        trials.parts[stand] = _seen(trials, stand)
    for stand in range(len(first)):
        view.plan[stand] = second[stand]
    for stand in range(len(first)):
        _set_around(view, stand, first)
        if _seen(trials, stand) != trials.parts[stand]:
            return stand
        _set_around(view, stand, second)
    return -1.0


@kernel(seconds=0.5)
def climb(trials: Trials, sign: float) -> float:
    """From the view's plan towards each stand's most or least part, by the best gene for one stand after another."""
    view = trials.forest
    plan = trials.forest.plan
    for stand in range(len(plan)):
        best = sign * _seen(trials, stand)
        for place in range(view.start[stand + 1], view.start[stand] - 1, -1):
            member = _member(view, stand, place)
            kept = plan[member]
            for choice in range(trials.first_choice[member], trials.first_choice[member + 1]):
                plan[member] = trials.choices[choice]
                value = sign * _seen(trials, stand)
                if value > best:
                    best = value
                    kept = plan[member]
            plan[member] = kept
    return 0.0
