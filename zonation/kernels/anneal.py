"""Simulated annealing with incremental outcomes.

A move is priced in stages, cheapest first, and dropped as soon as what is left could not save it: table
sums and adjacency, then openings and patches, then spanning trees, then the user's own outcomes.
"""

from typing import NamedTuple

import numpy as np

from zonation.kernels import live_tree
from zonation.kernels.evaluate import add_old_forest, mix_outcomes, tree_slot
from zonation.kernels.jit import entry, helper, inline
from zonation.kernels.moves import Move, Options, propose, uniform
from zonation.kernels.patches import AREA_TOLERANCE, Flood, opening_excess, reserve_patches, window_count
from zonation.kernels.spanning import TreeWork, select_members
from zonation.kernels.tables import Tables
from zonation.kernels.terms import cost, retune, slope, true_score

STATUS = np.dtype(
    [
        ("done", np.int64),  # effort spent in this stretch
        ("tried", np.int64),  # moves in all
        ("points", np.int64),  # handled in trees and floods, and not yet counted as effort
        ("until_retune", np.int64),
        ("waiting", np.int64),  # the size of a move that waits for the user's outcomes
        ("allowance", np.float64),  # how much worse that move may be
        ("changed", np.int64),  # entries in Chain.changed
        ("best_violation", np.float64),
        ("best_penalty", np.float64),
    ]
)
# A new point can shorten a tree by joining others. Moves are screened as if by this share of a mean link at most.
JUNCTION_GAIN = 0.3
# Budgets count effort, which follows time but is repeatable: 1 for a move, and 1 for this many points that it handles.
POINTS_AN_EFFORT = 20


class Trees(NamedTuple):
    """A live tree for each measured choice: [choice, 0] is the current one and [choice, 1] a trial."""

    nodes: np.ndarray
    size: np.ndarray
    link: np.ndarray  # by stand: the length of one of its links, the most that its removal can save
    work: TreeWork
    joins: live_tree.Joins


class Chain(NamedTuple):
    plan: np.ndarray
    best: np.ndarray
    changed: np.ndarray  # stands that may differ from `best`, so that a new best needs no full copy
    is_changed: np.ndarray
    values: np.ndarray
    trial: np.ndarray
    terms: np.ndarray
    late: np.ndarray  # the indexes of the late terms
    tree_choice: np.ndarray  # by slot: the choice whose tree it measures, or -1
    schedule: np.ndarray
    status: np.ndarray
    random: np.ndarray
    move: Move
    flood: Flood
    trees: Trees


@entry
def plant_trees(tables: Tables, plan: np.ndarray, trees: Trees) -> None:
    for choice in range(len(trees.size)):
        if tree_slot(tables, choice) >= 0:
            count = trees.size[choice, 1] = select_members(plan, choice, trees.work.members)
            live_tree.plant(tables.space, trees.nodes[choice, 1], count, trees.work)
            _keep_tree(trees, choice)


@entry
def advance(
    tables: Tables, options: Options, chain: Chain, first: float, last: float, moves: int, block: int, ask: bool
) -> bool:
    """Spend the effort of `moves` plain moves while progress goes from `first` to `last`, retuning each `block`.

    With `ask`, returns False whenever a move needs the user's outcomes for chain.plan. The caller writes
    them to chain.trial and calls again. Returns True when the stretch is over.
    """
    status, schedule = chain.status[0], chain.schedule[0]
    size, allowance = status.waiting, status.allowance
    while size or status.done < moves:
        if status.waiting:
            status.waiting, promising = 0, True
        else:
            if status.until_retune <= 0:
                retune(chain.terms, chain.values, schedule, first + (last - first) * status.done / moves)
                status.until_retune = block
            effort, status.points = divmod(status.points, POINTS_AN_EFFORT)
            status.until_retune -= 1 + min(effort, block // 20)  # prices need a few moves to learn from
            status.done += 1 + effort
            status.tried += 1
            size = propose(options, tables.graph, chain.plan, chain.move, chain.random)
            if size == 0:
                continue
            allowance = -schedule.temperature * np.log(1.0 - uniform(chain.random))
            promising = _try_move(tables, chain, size, allowance)
            if promising and ask:
                status.waiting, status.allowance = size, allowance
                return False
        if promising and _rise(chain) <= allowance:
            _accept(tables, chain, size)
        else:
            _set_choices(chain.plan, chain.move.stand, chain.move.old, size)
        size = 0
    status.done = 0
    return True


@inline
def _set_choices(plan: np.ndarray, stands: np.ndarray, choices: np.ndarray, size: int) -> None:
    for i in range(size):
        plan[stands[i]] = choices[i]


@inline
def _rise(chain: Chain) -> float:
    total = 0.0
    for term in chain.terms:
        if chain.trial[term.slot] != chain.values[term.slot]:
            total += cost(term, chain.trial[term.slot]) - term.cost
    return total


@inline
def _try_move(tables: Tables, chain: Chain, size: int, allowance: float) -> bool:
    """Apply the move to chain.plan and work out chain.trial. Returns False as soon as it is hopeless."""
    slots, move = tables.slots, chain.move
    _apply_tables(tables, chain, size)
    rise = _rise(chain)
    if rise - _hope(tables, chain, size, False, False) > allowance:
        return False
    if slots.opening_excess >= 0 or slots.reserve_patches >= 0:
        _update_groups(tables, chain.plan, move, size, chain.trial, chain.flood)
        rise = _rise(chain)
        chain.status[0].points += chain.flood.visited[0]
        chain.flood.visited[0] = 0
    if len(chain.late) and rise - _hope(tables, chain, size, True, True) > allowance:
        return False
    for choice in range(len(chain.trees.size)):
        if tree_slot(tables, choice) >= 0 and _touches(move, size, choice, choice):
            chain.trial[tree_slot(tables, choice)] = _update_tree(tables, chain.trees, move, size, choice)
            chain.status[0].points += chain.trees.size[choice, 0] * min(size, 2)
    return True


@inline
def _apply_tables(tables: Tables, chain: Chain, size: int) -> None:
    plan, trial, graph = chain.plan, chain.trial, tables.graph
    for slot in range(len(trial)):
        trial[slot] = chain.values[slot]
    for i in range(size):
        stand, old, new = chain.move.stand[i], chain.move.old[i], chain.move.new[i]
        for layer in range(tables.yields.shape[2]):
            trial[tables.layer_slot[old, layer]] -= tables.yields[stand, old, layer]
            trial[tables.layer_slot[new, layer]] += tables.yields[stand, new, layer]
        if tables.slots.adjacency >= 0:
            conflicts = 0
            for j in range(graph.start[stand], graph.start[stand + 1]):
                choice = plan[graph.neighbour[j]]
                conflicts += tables.clash[new, choice] - tables.clash[old, choice]
            trial[tables.slots.adjacency] += conflicts
        if tables.slots.old_forest >= 0:
            add_old_forest(tables, stand, np.int64(old), -1.0, trial)
            add_old_forest(tables, stand, np.int64(new), 1.0, trial)
        plan[stand] = new
    mix_outcomes(tables, trial)


@inline
def _touches(move: Move, size: int, first: int, last: int) -> bool:
    """Whether some stand enters or leaves the choices first..last."""
    found = False
    for i in range(size):
        found |= (first <= move.old[i] <= last) != (first <= move.new[i] <= last)
    return found


@inline
def _hope(tables: Tables, chain: Chain, size: int, groups_known: bool, measure: bool) -> float:
    """The most that the late terms could gain. Costs are convex, so a slope times a distance bounds each."""
    hope, slots, move = 0.0, tables.slots, chain.move
    for index in chain.late:
        term = chain.terms[index]
        value, choice = chain.values[term.slot], chain.tree_choice[term.slot]
        fall = np.inf
        if choice >= 0:
            if not _touches(move, size, choice, choice):
                continue
            fall = _tree_fall(tables, chain.trees, move, size, choice, value, measure)
            chain.status[0].points += measure * chain.trees.size[choice, 0] // 6
        elif term.slot == slots.opening_excess:
            if groups_known:
                continue
            fall = value
        elif term.slot == slots.reserve_patches or term.slot == slots.largest_reserve_patch:
            if groups_known or not _touches(move, size, 0, 0):
                continue
        rate = slope(term, value)
        to_bottom = term.cost + term.price**2 * term.give
        hope += min(to_bottom, rate * fall) if rate > 0 else to_bottom
    return hope


@inline
def _tree_fall(tables: Tables, trees: Trees, move: Move, size: int, choice: int, length: float, measure: bool) -> float:
    """How far a tree could shrink. With `measure`, the first new point's effect is worked out exactly."""
    fall, count = 0.0, trees.size[choice, 0]
    for i in range(size):
        if move.old[i] == choice:
            fall += trees.link[move.stand[i]]
        elif move.new[i] == choice and measure:
            fall += length - live_tree.length_with(
                tables.space, trees.nodes[choice, 0], count, move.stand[i], trees.work.gap
            )
            measure = False
        elif move.new[i] == choice:
            fall += JUNCTION_GAIN * length / max(count, 1)
    return fall


@helper
def _update_groups(tables: Tables, plan: np.ndarray, move: Move, size: int, trial: np.ndarray, flood: Flood) -> None:
    """Measure the openings and patches around the move, before it and after it."""
    slots, seeds = tables.slots, move.stand[:size]
    for first in range(1, window_count(tables) + 1 if slots.opening_excess >= 0 else 0):
        if _touches(move, size, first, first + tables.window):
            excess = trial[slots.opening_excess] + opening_excess(tables, plan, first, seeds, flood)
            if trial[slots.opening_excess] > 0:
                _set_choices(plan, seeds, move.old, size)
                excess -= opening_excess(tables, plan, first, seeds, flood)
                _set_choices(plan, seeds, move.new, size)
            trial[slots.opening_excess] = excess if excess > AREA_TOLERANCE else 0.0
    if slots.reserve_patches >= 0 and _touches(move, size, 0, 0):
        _set_choices(plan, seeds, move.old, size)
        count_before, largest_before = reserve_patches(tables, plan, seeds, flood)
        _set_choices(plan, seeds, move.new, size)
        count, largest = reserve_patches(tables, plan, seeds, flood)
        trial[slots.reserve_patches] += count - count_before
        record = trial[slots.largest_reserve_patch]
        if largest < record:
            was_largest = largest_before > record * (1 - AREA_TOLERANCE)
            largest = reserve_patches(tables, plan, flood.everyone, flood)[1] if was_largest else record
        trial[slots.largest_reserve_patch] = largest


@inline
def _copy_nodes(source: np.ndarray, target: np.ndarray, count: int) -> None:
    for i in range(count):
        target[i] = source[i]


@inline
def _update_tree(tables: Tables, trees: Trees, move: Move, size: int, choice: int) -> float:
    tree, count, length = trees.nodes[choice, 1], trees.size[choice, 0], 0.0
    _copy_nodes(trees.nodes[choice, 0], tree, count)
    for i in range(size):
        if move.old[i] == choice:
            length = live_tree.remove(tables.space, tree, count, move.stand[i], trees.work, trees.joins)
            count -= 1
        elif move.new[i] == choice:
            length = live_tree.insert(tables.space, tree, count, move.stand[i], trees.work)
            count += 1
    trees.size[choice, 1] = count
    return length


@inline
def _keep_tree(trees: Trees, choice: int) -> None:
    tree, count = trees.nodes[choice, 0], trees.size[choice, 1]
    trees.size[choice, 0] = count
    _copy_nodes(trees.nodes[choice, 1], tree, count)
    for i in range(count):
        # The root has no parent, but the point before it is its child.
        trees.link[tree[i].point] = tree[max(0, min(i, count - 2))].length


@inline
def _accept(tables: Tables, chain: Chain, size: int) -> None:
    status = chain.status[0]
    for term in chain.terms:
        if chain.trial[term.slot] != chain.values[term.slot]:
            term.cost = cost(term, chain.trial[term.slot])
    for slot in range(len(chain.values)):
        chain.values[slot] = chain.trial[slot]
    for choice in range(len(chain.trees.size)):
        if tree_slot(tables, choice) >= 0 and _touches(chain.move, size, choice, choice):
            _keep_tree(chain.trees, choice)
    for stand in chain.move.stand[:size]:
        if not chain.is_changed[stand]:
            chain.is_changed[stand], chain.changed[status.changed] = True, stand
            status.changed += 1
    violation, penalty = true_score(chain.terms, chain.values)
    same_violation = abs(violation - status.best_violation) <= 1e-9 * violation
    if penalty < status.best_penalty if same_violation else violation < status.best_violation:
        status.best_violation, status.best_penalty = violation, penalty
        for stand in chain.changed[: status.changed]:
            chain.best[stand], chain.is_changed[stand] = chain.plan[stand], False
        status.changed = 0
