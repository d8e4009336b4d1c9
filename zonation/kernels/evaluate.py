"""The batch evaluator: every built-in outcome of whole plans."""

from typing import NamedTuple

import numpy as np

from zonation.kernels.jit import entry, inline
from zonation.kernels.patches import Flood, flood_work, opening_excess, reserve_patches, window_count
from zonation.kernels.spanning import TreeWork, select_members, tree_length, tree_work
from zonation.kernels.tables import Tables
from zonation.kernels.threads import in_threads

STANDS_A_THREAD = 40_000  # with less work than this, waking a thread costs more than it saves
STANDS_A_PART = 400_000  # a large batch is cut finer, so that a thread which falls behind holds up no other


class Work(NamedTuple):
    plan: np.ndarray
    sums: np.ndarray
    flood: Flood
    tree: TreeWork


def evaluate(tables: Tables, plans: np.ndarray, width: int, workers: int) -> np.ndarray:
    """A row of `width` outcomes for each plan. Plans must be a C-ordered uint8 matrix of valid choices."""
    values = np.zeros((len(plans), width))
    each = max(1, plans.size // (workers * STANDS_A_PART))
    parts = max(1, min(workers * each, len(plans), plans.size // STANDS_A_THREAD))
    count = len(tables.stands)

    def fill(part: int) -> None:
        rows = slice(len(plans) * part // parts, len(plans) * (part + 1) // parts)
        work = Work(
            np.empty(count, np.uint8), np.empty(tables.layer_slot.shape), flood_work(count), tree_work(tables.space)
        )
        _evaluate_rows(tables, plans[rows], values[rows], work)

    in_threads(fill, range(parts), workers)
    return values


@inline
def add_old_forest(tables: Tables, stand: int, choice: int, sign: float, values: np.ndarray) -> None:
    for period in range(1, len(tables.clash)):
        standing = choice == 0 or period < choice
        if period >= (tables.old_from[stand] if standing else choice + tables.old_after):
            values[tables.slots.old_forest + period - 1] += sign * tables.area[stand]


@inline
def mix_outcomes(tables: Tables, values: np.ndarray) -> None:
    for i in range(len(tables.mix)):
        values[tables.mix[i, 0]] = 0.0
    for i in range(len(tables.mix)):
        values[tables.mix[i, 0]] += tables.mix_factor[i] * values[tables.mix[i, 1]]


@inline
def tree_slot(tables: Tables, choice: int) -> int:
    """The slot for the spanning tree of the stands with this choice; negative if nothing measures it."""
    if choice == 0:
        return tables.slots.reserve_mst
    return tables.slots.harvest_mst + (choice - 1 if tables.slots.harvest_mst >= 0 else 0)


@entry
def _evaluate_rows(tables: Tables, plans: np.ndarray, rows: np.ndarray, work: Work) -> None:
    plan, sums, slots = work.plan, work.sums, tables.slots
    choices, layers = sums.shape
    for row in range(len(plans)):
        values = rows[row]
        for stand in range(len(plan)):
            plan[stand] = plans[row, tables.stands[stand]]
        for choice in range(choices):
            for layer in range(layers):
                sums[choice, layer] = 0.0
        for low in range(0, layers, 4):  # a loop of fixed length unrolls, and shares each stand's look-up
            for stand in range(len(plan)):
                own = plan[stand]
                for step in range(4):
                    if low + step < layers:
                        sums[own, np.uint64(low + step)] += tables.yields[stand, own, np.uint64(low + step)]
        for choice in range(choices):
            for layer in range(layers):
                values[tables.layer_slot[choice, layer]] += sums[choice, layer]
        mix_outcomes(tables, values)

        if slots.adjacency >= 0:
            conflicts = 0
            for pair in range(len(tables.pairs)):
                conflicts += tables.clash[plan[tables.pairs[pair, 0]], plan[tables.pairs[pair, 1]]]
            values[slots.adjacency] = conflicts
        for choice in range(choices):
            slot = tree_slot(tables, choice)
            if slot >= 0:
                values[slot] = tree_length(tables.space, work.tree, select_members(plan, choice, work.tree.members))
        if slots.old_forest >= 0:
            for stand in range(len(plan)):
                add_old_forest(tables, stand, np.int64(plan[stand]), 1.0, values)
        if slots.opening_excess >= 0:
            for first in range(1, window_count(tables) + 1):
                values[slots.opening_excess] += opening_excess(tables, plan, first, work.flood.everyone, work.flood)
        if slots.reserve_patches >= 0:
            patches, largest = reserve_patches(tables, plan, work.flood.everyone, work.flood)
            values[slots.reserve_patches], values[slots.largest_reserve_patch] = patches, largest
