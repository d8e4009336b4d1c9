"""The annealer's moves on routes and mills.

A move on routes cuts the trees around one node, and has the stranded branches joined again under slightly wrong costs.
With one node, that is the exchange of a key path of a Steiner tree (Verhoeven, Severens and Aarts 1996).
"""

import numpy as np

from zonation.kernels.jit import helper, inline, kernel
from zonation.kernels.moves import Neighbourhood, below, propose, uniform
from zonation.kernels.structs import I32, U64, Struct
from zonation.measures.hauling.hauling_kernels import Haulage, start_move
from zonation.measures.hauling.route_trees import NONE, Trees, cut, root_of

LARGEST_RUIN, LARGEST_BRANCH = 16, 100  # nodes
MOST_VISITS = 5000
LEAST_WEAR, MOST_NOISE = 0.003, 0.6
TRIES = 12  # to find a stand that is cut


class Wishes(Struct):
    work: Haulage
    on_routes: float  # the share of the moves
    on_branches: float
    on_mills: float
    first_at: I32  # by node: its entries in `stands_at`, which lists the stands by their landings
    stands_at: I32
    random: U64
    ruin: I32


@inline
def _stay(work: Haulage, place: int, stand: int) -> None:
    """List a stand that keeps its schedule."""
    board = work.board
    move = board.move
    move.stand[place], move.gene[place] = stand, board.plan[stand]
    move.old[place] = move.new[place] = board.pattern[stand]


@helper
def _any_load(wishes: Wishes, period: np.int64, product: np.int64) -> tuple[np.int64, np.int64]:
    """Of this period and product, unless they are NONE. Returns its stand and its place, which may be NONE."""
    work = wishes.work
    for _ in range(TRIES):
        stand = below(wishes.random, len(work.board.plan))
        row = work.board.map.first_schedule[stand] + work.board.plan[stand]
        first = work.first_load[row]
        count = work.first_load[row + 1] - first
        turn = below(wishes.random, count)
        for i in range(count):
            load = work.loads[first + (turn + i) % count]
            if period == NONE or (load.period == period and load.product == product):
                return stand, first + (turn + i) % count
    return np.int64(0), np.int64(NONE)


@helper
def _strand(work: Haulage, period: np.int64, mill: np.int64, node: np.int64) -> None:
    """Cut the way at this node or, if it only passes wood on, at the fork or landing which that comes from."""
    trees = work.finder.trees
    root = root_of(trees.roads, period, mill)
    if trees.cells[root + node].arc == NONE:
        return
    before = node
    while before != NONE:
        node = before
        before = _only_source(trees, root, node)
    cut(trees, period, mill, node)
    task = work.task[0]
    work.stranded[task.stranded, 0], work.stranded[task.stranded, 1] = period, mill
    work.stranded[task.stranded, 2] = node
    task.stranded += 1


@inline
def _only_source(trees: Trees, root: int, node: int) -> np.int64:
    roads = trees.roads
    for arc in range(roads.start[node], roads.start[node + 1]):
        cell = trees.cells[root + roads.head[arc]]
        if cell.arc == roads.twin[arc] and cell.loads == trees.cells[root + node].loads:
            return np.int64(roads.head[arc])
    return np.int64(NONE)


@helper
def _around(wishes: Wishes, centre: np.int64, most: np.int64) -> np.int64:
    """List the nodes nearest to this one, and return their number."""
    roads = wishes.work.finder.trees.roads
    ruin = wishes.ruin
    ruin[0] = centre
    size = np.int64(1)
    done = 0
    while done < size < most:
        for arc in range(roads.start[ruin[done]], roads.start[ruin[done] + 1]):
            is_new = size < most
            for i in range(size):
                is_new &= ruin[i] != roads.head[arc]
            if is_new:
                ruin[size] = roads.head[arc]
                size += 1
        done += 1
    return size


@helper
def _along_the_way(wishes: Wishes, place: np.int64, onward: float) -> np.int64:
    """A node that this load passes. At each, it goes on with this chance."""
    work = wishes.work
    trees = work.finder.trees
    root = root_of(trees.roads, work.loads[place].period, _buyer(work, place))
    node = np.int64(work.loads[place].node)
    while trees.cells[root + node].arc != NONE and uniform(wishes.random) < onward:
        node = np.int64(trees.roads.head[trees.cells[root + node].arc])
    return node


@helper
def _reroute(wishes: Wishes) -> np.int64:
    work = wishes.work
    trees = work.finder.trees
    roads = trees.roads
    random = wishes.random
    stand, place = _any_load(wishes, np.int64(NONE), np.int64(NONE))
    if place == NONE:
        return np.int64(0)
    load = work.loads[place]
    centre = _along_the_way(wishes, place, 0.7)
    size = _around(wishes, centre, np.int64((LARGEST_RUIN + 1) ** uniform(random)))
    takes_forks = uniform(random) < 0.6
    first, end = (0, trees.users.shape[1]) if uniform(random) < 0.6 else (load.period, load.period + 1)
    for period in range(first, end):
        for mill in range(len(roads.mill_node)):
            root = root_of(roads, period, mill)
            for node in wishes.ruin[:size]:
                for arc in range(roads.start[node], roads.start[node + 1] if takes_forks else 0):
                    if trees.cells[root + roads.head[arc]].arc == roads.twin[arc]:
                        _strand(work, np.int64(period), np.int64(mill), np.int64(roads.head[arc]))
                _strand(work, np.int64(period), np.int64(mill), np.int64(node))
    stranded = work.stranded
    for i in range(work.task[0].stranded - 1, 0, -1):
        other = below(random, i + 1)
        for part in range(3):
            stranded[i, part], stranded[other, part] = stranded[other, part], stranded[i, part]
    style = work.finder.style[0]
    style.wear = LEAST_WEAR ** (0.15 + 0.85 * uniform(random))
    style.toll = work.toll * 100.0 ** (2 * uniform(random) - 1)
    style.noise = MOST_NOISE * uniform(random)
    style.seed, style.most_visits = random[0], MOST_VISITS
    _stay(work, 0, stand)
    return np.int64(work.task[0].stranded > 0)


@helper
def _behind(wishes: Wishes, node: np.int64, first: np.int64, end: np.int64) -> np.int64:
    """List the nodes whose wood reaches this one in these periods. Returns their number, or 0 if they are too many."""
    trees = wishes.work.finder.trees
    roads = trees.roads
    listed = wishes.ruin
    listed[0] = node
    size = np.int64(1)
    done = 0
    while done < size:
        for arc in range(roads.start[listed[done]], roads.start[listed[done] + 1]):
            is_new = False
            for root in range(root_of(roads, first, 0), root_of(roads, end, 0), len(roads.ways)):
                is_new |= trees.cells[root + roads.head[arc]].arc == roads.twin[arc]
            for i in range(size if is_new else 0):
                is_new &= listed[i] != roads.head[arc]
            if is_new and size == LARGEST_BRANCH:
                return np.int64(0)
            listed[size] = roads.head[arc]
            size += is_new
        done += 1
    return size


@inline
def _cuts_within(work: Haulage, row: int, first: int, end: int) -> bool:
    found = False
    for load in work.loads[work.first_load[row] : work.first_load[row + 1]]:
        found |= first <= load.period < end
    return found


@helper
def _close_branch(wishes: Wishes, options: Neighbourhood) -> np.int64:
    """The stands behind a node give up their cuts of one period, or of all. No single one would save the road."""
    work = wishes.work
    board = work.board
    move = board.move
    _, place = _any_load(wishes, np.int64(NONE), np.int64(NONE))
    if place == NONE:
        return np.int64(0)
    first, end = np.int64(work.loads[place].period), np.int64(work.loads[place].period + 1)
    if uniform(wishes.random) < 0.4:
        first, end = np.int64(0), np.int64(work.price.shape[2])
    size = np.int64(0)
    for node in wishes.ruin[: _behind(wishes, _along_the_way(wishes, place, 0.6), first, end)]:
        for stand in wishes.stands_at[wishes.first_at[node] : wishes.first_at[node + 1]]:
            row = board.map.first_schedule[stand]
            menu = options.menu[options.menu_start[stand] : options.menu_start[stand + 1]]
            if size == len(move.stand) or not _cuts_within(work, row + board.plan[stand], first, end):
                continue
            turn = below(wishes.random, len(menu))
            for i in range(len(menu)):
                gene = menu[(turn + i) % len(menu)]
                if not _cuts_within(work, row + gene, first, end):
                    _stay(work, size, stand)
                    move.gene[size], move.new[size] = gene, board.map.patterns.of_schedule[row + gene]
                    size += 1
                    break
    return size


@helper
def _send(work: Haulage, place: np.int64, mill: np.int64) -> None:
    """If the load can go to that mill."""
    load = work.loads[place]
    task = work.task[0]
    for gene in range(work.buyers.shape[2] if load.choice != NONE and mill != NONE else 0):
        if work.buyers[load.stand, load.product, gene] == mill and task.rechosen < len(work.rechosen):
            work.chosen[load.choice] = gene
            work.rechosen[task.rechosen] = load.choice
            task.rechosen += 1


@inline
def _buyer(work: Haulage, place: int) -> np.int64:
    """Before the move."""
    load = work.loads[place]
    return np.int64(work.buyers[load.stand, load.product, 0 if load.choice == NONE else work.board.extra[load.choice]])


@inline
def _any_buyer(wishes: Wishes, place: int) -> np.int64:
    load = wishes.work.loads[place]
    return np.int64(wishes.work.buyers[load.stand, load.product, below(wishes.random, wishes.work.buyers.shape[2])])


@helper
def _change_mills(wishes: Wishes) -> np.int64:
    """One load goes to another mill, or two of a period exchange theirs."""
    work = wishes.work
    stand, place = _any_load(wishes, np.int64(NONE), np.int64(NONE))
    if place == NONE:
        return np.int64(0)
    _stay(work, 0, stand)
    if uniform(wishes.random) < 0.4:
        _send(work, place, _any_buyer(wishes, place))
        load = work.loads[place]
        return np.int64(load.choice != NONE and work.chosen[load.choice] != work.board.extra[load.choice])
    second, other = _any_load(wishes, np.int64(work.loads[place].period), np.int64(work.loads[place].product))
    if other == NONE or _buyer(work, place) == _buyer(work, other):
        return np.int64(0)
    _stay(work, 1, second)
    _send(work, place, _buyer(work, other))
    _send(work, other, _buyer(work, place))
    return np.int64(2)


@helper
def _take_over_mills(wishes: Wishes, size: np.int64) -> None:
    """Each new load goes where one went that the move drops in its period, or else to any mill."""
    work = wishes.work
    board = work.board
    for i in range(size):
        new = board.map.first_schedule[board.move.stand[i]] + board.move.gene[i]
        stand = board.move.stand[(i + 1) % size]
        old = board.map.first_schedule[stand] + board.plan[stand]
        for place in range(work.first_load[new], work.first_load[new + 1]):
            mill = _any_buyer(wishes, place) if uniform(wishes.random) < 0.5 else np.int64(NONE)
            load = work.loads[place]
            for dropped in range(work.first_load[old], work.first_load[old + 1]):
                if work.loads[dropped].period == load.period and work.loads[dropped].product == load.product:
                    mill = _buyer(work, dropped)
            _send(work, place, mill)


@kernel(seconds=5)
def wish(wishes: Wishes, options: Neighbourhood, seed: int) -> float:
    work = wishes.work
    wishes.random[0] = seed
    kind = uniform(wishes.random)
    if kind >= wishes.on_routes + wishes.on_branches + wishes.on_mills:
        return 0.0
    start_move(work)
    if kind < wishes.on_routes:
        size = _reroute(wishes)
    elif kind < wishes.on_routes + wishes.on_branches:
        size = _close_branch(wishes, options) if len(options.free) else np.int64(0)
    elif len(options.free) and uniform(wishes.random) < 0.6:
        size = np.int64(propose(options, work.board, wishes.random, len(options.ranked)))
        _take_over_mills(wishes, size)
    else:
        size = _change_mills(wishes)
    work.task[0].is_begun = size > 0
    return size
