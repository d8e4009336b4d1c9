"""Measure a plan's routes and deliveries, and what a move does to them."""

from typing import Annotated

import numpy as np

from zonation.kernels.board import UNTOUCHED, Board, edit, put
from zonation.kernels.jit import helper, inline, kernel
from zonation.kernels.structs import F64, I32, I64, F64Rows, Struct
from zonation.measures.hauling.route_trees import (
    EARNED,
    FIRST_DELIVERY,
    HAUL_COST,
    NONE,
    ROAD_COST,
    I32Rows,
    carry,
    forget,
    point,
    root_of,
    take_back,
)
from zonation.measures.hauling.way_finding import Finder, connect

LOAD = np.dtype(
    [
        ("volume", np.float64),
        ("stand", np.int32),
        ("node", np.int32),
        ("period", np.int32),
        ("product", np.int32),
        ("choice", np.int32),
    ],
    align=True,
)
TASK = np.dtype(
    [
        ("is_begun", np.bool_),  # whether the move is one of the part's own, which has started to make it
        ("follows_routes", np.bool_),  # if not, all wood takes its shortest haul, and no tree is kept
        ("rechosen", np.int64),  # entries in Haulage.rechosen
        ("stranded", np.int64),  # and in Haulage.stranded
    ],
    align=True,
)
USUAL_WEAR, USUAL_VISITS = 0.001, 300
POINTS_A_VISIT = 8


class Haulage(Struct):
    board: Board
    finder: Finder
    first_load: I64  # by schedule
    loads: Annotated[np.ndarray, LOAD, 1]
    buyers: Annotated[np.ndarray, np.int32, 3]
    price: Annotated[np.ndarray, np.float64, 3]
    first_cost: I64  # by schedule: its entries in these two, for what it costs or earns in the forest
    cost_period: I32
    cost: F64
    column: I32Rows  # (mill, product), in Trees.shift
    slot: I64  # by column: its first on the board, or NONE
    npv: int  # its slot, or NONE
    cash_flow: int
    first_slot: int
    end_slot: int
    toll: float  # the usual one
    chosen: I32  # the mills' genes, with the move applied
    rechosen: I64
    stranded: I32Rows  # (period, mill, node): where the move has left loads short of their mill
    order: I64
    task: Annotated[np.ndarray, TASK, 1]


@inline
def _mill_of(work: Haulage, load: np.record, genes: np.ndarray) -> np.int64:
    return np.int64(work.buyers[load.stand, load.product, 0 if load.choice == NONE else genes[load.choice]])


@inline
def _sell(work: Haulage, load: np.record, mill: int, sign: float) -> None:
    shift = work.finder.trees.shift
    shift[load.period, EARNED] += sign * load.volume * work.price[mill, load.product, load.period]
    shift[load.period, work.column[mill, load.product]] += sign * load.volume


@inline
def _pay(work: Haulage, row: int, sign: float) -> None:
    for i in range(work.first_cost[row], work.first_cost[row + 1]):
        work.finder.trees.shift[work.cost_period[i], EARNED] += sign * work.cost[i]


@inline
def _cash(shift: F64Rows, period: int) -> float:
    return shift[period, EARNED] - shift[period, ROAD_COST] - shift[period, HAUL_COST]


@inline
def _npv(work: Haulage) -> float:
    trees = work.finder.trees
    total = 0.0
    for period in range(trees.users.shape[1]):
        total += trees.roads.discount[period] * _cash(trees.shift, period)
    return total


@helper
def _report(work: Haulage, is_whole: bool) -> None:
    """Bring the shifts to the board."""
    board = work.board
    shift = work.finder.trees.shift
    for period in range(len(shift) - 1):
        for column in range(len(work.slot)):
            if work.slot[column] != NONE:
                _add(board, work.slot[column] + period, shift[period, column], is_whole)
        if work.cash_flow != NONE:
            _add(board, work.cash_flow + period, _cash(shift, period), is_whole)
    if work.npv != NONE:
        _add(board, work.npv, _npv(work), is_whole)


@inline
def _add(board: Board, slot: int, amount: float, is_whole: bool) -> None:
    if is_whole:
        board.values[slot] = amount
    elif amount != 0:
        put(board, slot, board.values[slot] + amount)


@helper
def _clear(work: Haulage) -> None:
    trees = work.finder.trees
    forget(trees)
    for cell in trees.cells:
        cell.volume, cell.loads, cell.arc = 0.0, 0, NONE
    for segment in range(len(trees.users)):
        trees.first_use[segment] = trees.users.shape[1]
        for period in range(trees.users.shape[1]):
            trees.users[segment, period] = 0
    for i in range(len(work.chosen)):
        work.chosen[i] = work.board.extra[i]
    task = work.task[0]
    task.is_begun, task.rechosen, task.stranded = False, 0, 0


@helper
def _follow_genes(work: Haulage, period: np.int64, mill: np.int64, origin: np.int64, laid: np.int64) -> np.int64:
    """From a landing as far as the tree. A way that turns in a circle or ends nowhere gives way to the shortest.

    Each new cell is listed in `order`, after the one that it leads to. Returns how many are listed then.
    """
    finder = work.finder
    trees = finder.trees
    roads = trees.roads
    root = root_of(roads, period, mill)
    finder.searches[0] += 1
    node = origin
    count = 0
    obeys = True
    while node != roads.mill_node[mill] and trees.cells[root + node].arc == NONE:
        arc = np.int64(roads.shortest[mill, node])
        if obeys and (arc == NONE or finder.visits[node].reached == finder.searches[0]):
            node, count, obeys = origin, 0, False
            continue
        if obeys:
            finder.visits[node].reached = finder.searches[0]
            turn = arc - roads.start[node] + work.board.extra[len(work.chosen) + root + node]
            arc = roads.start[node] + turn % roads.ways[node]
        finder.way[count] = arc
        count += 1
        node = np.int64(roads.head[arc])
    for i in range(count - 1, -1, -1):
        work.order[laid] = root + roads.head[roads.twin[finder.way[i]]]
        point(trees, period, trees.cells[work.order[laid]], finder.way[i])
        _write_gene(work, work.order[laid])
        laid += 1
    return laid


@helper
def _write_gene(work: Haulage, place: np.int64) -> None:
    trees = work.finder.trees
    roads = trees.roads
    tree, node = divmod(place, len(roads.ways))
    turn = trees.cells[place].arc - roads.shortest[tree % len(roads.mill_node), node]
    edit(work.board, len(work.chosen) + place, turn % roads.ways[node])


@kernel(seconds=2.5)
def whole(work: Haulage, _: int) -> float:
    board = work.board
    trees = work.finder.trees
    roads = trees.roads
    _clear(work)
    laid = np.int64(0)
    for stand in range(len(board.plan)):
        row = board.map.first_schedule[stand] + board.plan[stand]
        _pay(work, row, 1.0)
        for load in work.loads[work.first_load[row] : work.first_load[row + 1]]:
            mill = _mill_of(work, load, work.chosen)
            _sell(work, load, mill, 1.0)
            cell = trees.cells[root_of(roads, load.period, mill) + load.node]
            cell.volume += load.volume
            cell.loads += 1
            laid = _follow_genes(work, np.int64(load.period), mill, np.int64(load.node), laid)
    for i in range(laid - 1, -1, -1):
        place = work.order[i]
        cell = trees.cells[place]
        tree = place // len(roads.ways)
        following = trees.cells[tree * len(roads.ways) + roads.head[cell.arc]]
        following.volume += cell.volume
        following.loads += cell.loads
        trees.shift[tree // len(roads.mill_node), HAUL_COST] += cell.volume * roads.haul[cell.arc]
    _report(work, np.bool_(True))
    forget(trees)
    return 0.0


@helper
def start_move(work: Haulage) -> None:
    """Take back what a refused move has left."""
    task = work.task[0]
    take_back(work.finder.trees)
    for choice in work.rechosen[: task.rechosen]:
        work.chosen[choice] = work.board.extra[choice]
    task.is_begun, task.rechosen, task.stranded = False, 0, 0
    style = work.finder.style[0]
    style.wear, style.toll, style.noise, style.most_visits = USUAL_WEAR, work.toll, 0.0, USUAL_VISITS


@inline
def _is_moved(work: Haulage, i: int, load: np.record) -> bool:
    board = work.board
    if board.move.gene[i] != board.plan[board.move.stand[i]]:
        return True
    return load.choice != NONE and work.chosen[load.choice] != board.extra[load.choice]


@kernel(seconds=2)
def bound(work: Haulage, size: int) -> float:
    """Takes the old loads off the roads. The new ones will cost their shortest haul at least."""
    board = work.board
    trees = work.finder.trees
    task = work.task[0]
    if not task.is_begun:
        start_move(work)
    task.is_begun = False
    least = 0.0
    for i in range(size):
        first = board.map.first_schedule[board.move.stand[i]]
        old = first + board.plan[board.move.stand[i]]
        new = first + board.move.gene[i]
        if old != new:
            _pay(work, old, -1.0)
            _pay(work, new, 1.0)
        for load in work.loads[work.first_load[old] : work.first_load[old + 1]]:
            if _is_moved(work, i, load):
                mill = _mill_of(work, load, board.extra)
                _sell(work, load, mill, -1.0)
                if task.follows_routes:
                    carry(trees, np.int64(load.period), mill, np.int64(load.node), -load.volume, np.int64(-1))
                else:
                    trees.shift[load.period, HAUL_COST] -= load.volume * trees.roads.least_haul[mill, load.node]
        for load in work.loads[work.first_load[new] : work.first_load[new + 1]]:
            if _is_moved(work, i, load):
                mill = _mill_of(work, load, work.chosen)
                _sell(work, load, mill, 1.0)
                least += trees.roads.discount[load.period] * load.volume * trees.roads.least_haul[mill, load.node]
    for slot in range(work.first_slot, work.end_slot):
        board.fall[slot] = np.inf
    for column in range(FIRST_DELIVERY, len(work.slot)):
        for period in range(len(trees.shift) - 1 if work.slot[column] != NONE else 0):
            gain = trees.shift[period, column]
            board.fall[work.slot[column] + period] = -gain if gain != 0 else UNTOUCHED
            board.climb[work.slot[column] + period] = gain
    if work.npv != NONE:
        board.climb[work.npv] = np.inf if task.stranded else _npv(work) - least
    return 1.0


@helper
def _deliver(work: Haulage, load: np.record) -> np.int64:
    """Returns how many nodes it visited."""
    trees = work.finder.trees
    mill = _mill_of(work, load, work.chosen)
    if not work.task[0].follows_routes:
        trees.shift[load.period, HAUL_COST] += load.volume * trees.roads.least_haul[mill, load.node]
        return np.int64(0)
    end = carry(trees, np.int64(load.period), mill, np.int64(load.node), load.volume, np.int64(1))
    return np.int64(0) if end == trees.roads.mill_node[mill] else connect(work.finder, np.int64(load.period), mill, end)


@kernel(seconds=3)
def change(work: Haulage, size: int) -> float:
    board = work.board
    trees = work.finder.trees
    visited = np.int64(0)
    for i in range(work.task[0].stranded):
        period, mill, node = np.int64(work.stranded[i, 0]), np.int64(work.stranded[i, 1]), np.int64(work.stranded[i, 2])
        cell = trees.cells[root_of(trees.roads, period, mill) + node]
        if cell.loads and cell.arc == NONE:
            visited += connect(work.finder, period, mill, node)
    for i in range(size):
        new = board.map.first_schedule[board.move.stand[i]] + board.move.gene[i]
        for load in work.loads[work.first_load[new] : work.first_load[new + 1]]:
            if _is_moved(work, i, load):
                visited += _deliver(work, load)
    _report(work, np.bool_(False))
    return POINTS_A_VISIT * visited + trees.count[0]


@kernel(seconds=0.5)
def keep(work: Haulage, _: int) -> float:
    trees = work.finder.trees
    for i in range(trees.count[0]):
        arc = trees.cells[np.uint64(trees.noted[i])].arc
        if arc != trees.before[i].arc and arc != NONE:
            _write_gene(work, trees.noted[i])
    for choice in work.rechosen[: work.task[0].rechosen]:
        edit(work.board, choice, work.chosen[choice])
    forget(trees)
    return 0.0
