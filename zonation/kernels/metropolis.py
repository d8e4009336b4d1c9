"""The Metropolis loop of simulated annealing.

A move is priced in stages, cheapest first, and dropped as soon as what is left could not save it: first the sums, and
then each measure's own part.
"""

from typing import Annotated

import numpy as np

from zonation.kernels.board import UNTOUCHED
from zonation.kernels.jit import Kernel, inline, kernel
from zonation.kernels.lagrangian import Controls, cost, slope, true_score
from zonation.kernels.moves import Neighbourhood, propose, uniform
from zonation.kernels.structs import I64, U16, U32, U64, Bools, I64Rows, Struct, call, call_with
from zonation.kernels.trial import (
    Trial,
    bound_parts,
    keep_move,
    score_change,
    try_lowest,
    try_part,
    try_sums,
    undo_move,
)

STATUS = np.dtype(
    [
        ("tried", np.int64),  # moves in all
        ("points", np.int64),  # visited by the measures' own parts, and not yet counted as effort
        ("until_retune", np.int64),
        ("changed", np.int64),  # entries in ChainState.changed
        ("candidates", np.int64),  # the ranked alternatives that stand a chance at this temperature
        ("broken", np.int64),  # limits
        ("violation", np.float64),
        ("penalty", np.float64),
        ("best_violation", np.float64),
        ("best_penalty", np.float64),
    ]
)
# Budgets count effort, which follows time but is repeatable: 1 for a move, and 1 for this many points that it handles.
POINTS_AN_EFFORT = 20
# An alternative whose reduced cost is over this many temperatures is seldom accepted, so it isn't drawn.
CANDIDATE_REACH, FEWEST_CANDIDATES = 8.0, 50
OWN_MOVES = 0.3  # the share that the measures propose, if any of them does


class ChainState(Struct):
    trial: Trial
    controls: Controls  # what the search is steered by
    retune: Kernel
    late: I64  # the terms that aren't known until the parts have been asked
    proposers: I64Rows  # the addresses of each such kernel and of its data
    steers_lowest: int  # whether a term is on a lowest period itself, rather than on each period
    best: U16
    best_extra: U16  # it differs from the board's only where that is `edited`
    changed: U32  # stands that may differ from `best`, so that a new best needs no full copy
    is_changed: Bools
    status: Annotated[np.ndarray, STATUS, 1]
    random: U64


@kernel(seconds=5)
def advance(chain: ChainState, options: Neighbourhood, first: float, last: float, moves: int, block: int) -> float:
    """Spend the effort of `moves` plain moves while progress goes from `first` to `last`, retuning each `block`."""
    status = chain.status[0]
    cooling = chain.controls.cooling[0]
    board = chain.trial.board
    done = 0
    status.candidates = _count_candidates(options.reduced_cost, cooling.temperature)
    while done < moves and not board.tally[0].fault:
        if status.until_retune <= 0:
            cooling.progress = first + (last - first) * done / moves
            call(chain.retune, chain.controls, 1)
            status.until_retune = block
            status.candidates = _count_candidates(options.reduced_cost, cooling.temperature)
            status.broken, status.violation, status.penalty = true_score(chain.trial.true_terms.terms, board.values)
        effort = status.points // POINTS_AN_EFFORT
        status.points -= effort * POINTS_AN_EFFORT
        status.until_retune -= 1 + min(effort, block // 20)  # prices need a few moves to learn from
        done += 1 + effort
        status.tried += 1
        size = 0
        if len(chain.proposers) and (uniform(chain.random) < OWN_MOVES or not len(options.free)):
            size = _own_move(chain, options)
        elif len(options.free):
            size = propose(options, board, chain.random, status.candidates)
        if size == 0:
            continue
        if _is_accepted(chain, size, cooling.temperature):
            _accept(chain, size)
        else:
            undo_move(board, size)
    return 0.0


@inline
def _own_move(chain: ChainState, options: Neighbourhood) -> np.int64:
    seed = np.int64(uniform(chain.random) * 2.0**53)
    turn = seed % len(chain.proposers)
    size = np.int64(call_with(chain.proposers[turn, 0], chain.proposers[turn, 1], options, seed))
    chain.status[0].points += size * POINTS_AN_EFFORT
    return size


@inline
def _count_candidates(reduced_cost: np.ndarray, temperature: float) -> int:
    low = min(FEWEST_CANDIDATES, len(reduced_cost))
    high = len(reduced_cost)
    while low < high:
        middle = (low + high) // 2
        if reduced_cost[middle] <= CANDIDATE_REACH * temperature:
            low = middle + 1
        else:
            high = middle
    return low


@inline
def _is_accepted(chain: ChainState, size: int, temperature: float) -> bool:
    trial = chain.trial
    luck = uniform(chain.random)
    try_sums(trial, size)
    if chain.steers_lowest:
        try_lowest(trial)
    rise = _rise(chain)
    bound_parts(trial, size)
    least_rise = rise - _best_case_gain(chain)
    # -log(1 - u) is at most u / (1 - u), so most moves are refused without a logarithm.
    if least_rise * (1.0 - luck) > temperature * luck:
        return False
    allowance = -temperature * np.log(1.0 - luck)
    for part in trial.parts:
        if not part.touched:
            continue
        if part.closer and least_rise <= allowance:
            chain.status[0].points += np.int64(call(part.closer, part.work, size))
            least_rise = rise - _best_case_gain(chain)
        if least_rise > allowance:
            return False
        chain.status[0].points += np.int64(try_part(trial, part, size))
        for slot in range(part.first, part.end):
            trial.board.fall[slot] = UNTOUCHED
        rise = _rise(chain)
        least_rise = rise - _best_case_gain(chain)
    return rise <= allowance


@inline
def _rise(chain: ChainState) -> float:
    board = chain.trial.board
    terms = chain.controls.terms
    total = 0.0
    for i in range(board.tally[0].listed):
        slot = board.listed[i]
        index = terms.first[slot]
        while index >= 0:
            term = terms.terms[np.uint64(index)]
            term.trial_cost = cost(term, board.trial[slot])
            total += term.trial_cost - term.cost
            index = terms.next[np.uint64(index)]
    return total


@inline
def _best_case_gain(chain: ChainState) -> float:
    """The most that the late terms could gain. Costs are convex, so a slope times a distance bounds each."""
    board = chain.trial.board
    gain = 0.0
    for index in chain.late:
        term = chain.controls.terms.terms[np.uint64(index)]
        fall = board.fall[term.slot]
        if fall == UNTOUCHED:
            continue
        lowest = board.values[term.slot] - fall
        if fall < 0 and slope(term, lowest) > 0:  # it is sure to rise
            gain += term.cost - cost(term, lowest)
            continue
        highest = board.values[term.slot] + board.climb[term.slot]
        if highest < np.inf and slope(term, highest) < 0:  # the more the better, all the way
            gain += term.cost - cost(term, highest)
            continue
        rate = slope(term, board.values[term.slot])
        to_bottom = term.cost + term.price * term.price * term.compliance
        if term.high < 0 or (term.low > 0 and fall == np.inf):  # a straight line has no bottom
            to_bottom = np.inf
        gain += min(to_bottom, rate * fall) if rate > 0 else to_bottom
    return gain


@inline
def _accept(chain: ChainState, size: int) -> None:
    status = chain.status[0]
    board = chain.trial.board
    terms = chain.controls.terms
    for i in range(board.tally[0].listed):
        index = terms.first[board.listed[i]]
        while index >= 0:
            terms.terms[np.uint64(index)].cost = terms.terms[np.uint64(index)].trial_cost
            index = terms.next[np.uint64(index)]
    if len(board.sums.lowest):
        try_lowest(chain.trial)
    broken, violation, penalty = score_change(chain.trial)
    status.broken += broken
    status.violation = status.violation + violation if status.broken else 0.0
    status.penalty += penalty
    keep_move(chain.trial, size)
    for i in range(size):
        stand = board.move.stand[i]
        if not chain.is_changed[stand]:
            chain.is_changed[stand], chain.changed[status.changed] = True, stand
            status.changed += 1
    same_violation = abs(status.violation - status.best_violation) <= 1e-9 * status.violation
    if status.penalty < status.best_penalty if same_violation else status.violation < status.best_violation:
        status.best_violation = status.violation
        status.best_penalty = status.penalty
        for i in range(status.changed):
            stand = chain.changed[i]
            chain.best[stand], chain.is_changed[stand] = board.plan[stand], False
        status.changed = 0
        for place in board.edited[: board.tally[0].edited]:
            chain.best_extra[place], board.is_edited[place] = board.extra[place], False
        board.tally[0].edited = 0
