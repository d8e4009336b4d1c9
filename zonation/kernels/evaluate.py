"""The batch evaluator: every built-in outcome of whole plans."""

from typing import NamedTuple

import numpy as np

from zonation.kernels.jit import entry, inline
from zonation.kernels.layout import RESERVE, SLOTS_A_WORD, Layout, Sums
from zonation.kernels.patches import Flood, flood_work, opening_excess, reserve_patches
from zonation.kernels.spanning import TreeWork, select_members, tree_length, tree_work
from zonation.kernels.threads import in_threads

STANDS_A_THREAD = 40_000  # with less work than this, waking a thread costs more than it saves
STANDS_A_PART = 400_000  # a large batch is cut finer, so that a thread which falls behind holds up no other


class Work(NamedTuple):
    pattern: np.ndarray
    windows: np.ndarray
    values: np.ndarray
    flood: Flood
    tree: TreeWork


def evaluate(layout: Layout, plans: np.ndarray, width: int, workers: int) -> np.ndarray:
    """The first `width` slots of each plan. Plans must be a C-ordered uint16 matrix of valid genes."""
    values = np.empty((len(plans), width))
    each = max(1, plans.size // (workers * STANDS_A_PART))
    parts = max(1, min(workers * each, len(plans), plans.size // STANDS_A_THREAD))
    count = len(layout.stands)

    def fill(part: int) -> None:
        rows = slice(len(plans) * part // parts, len(plans) * (part + 1) // parts)
        work = Work(
            pattern=np.empty(count, np.uint32),
            windows=np.empty(2 * count, np.uint64),
            values=np.empty(layout.width),
            flood=flood_work(count),
            tree=tree_work(layout.space),
        )
        _evaluate_rows(layout, plans[rows], values[rows], work)

    in_threads(fill, range(parts), workers)
    return values


@inline
def derive(sums: Sums, values: np.ndarray) -> None:
    """Work out the slots that follow from others."""
    for i in range(len(sums.mix)):
        values[sums.mix[i, 0]] = 0.0
    for i in range(len(sums.mix)):
        values[sums.mix[i, 0]] += sums.mix_factor[i] * values[sums.mix[i, 1]]
    for i in range(len(sums.lowest)):
        least = np.inf
        for slot in range(sums.lowest[i, 1], sums.lowest[i, 2]):
            least = min(least, values[slot])
        values[sums.lowest[i, 0]] = least


@inline
def clash(windows: np.ndarray, first: int, second: int) -> bool:
    """Whether two patterns are ever open together."""
    shared = np.uint64(0)
    for word in range(windows.shape[2]):
        shared |= windows[first, 0, word] & windows[second, 1, word]
    return bool(shared)


@inline
def has_many_windows(layout: Layout) -> bool:
    """Usually the first word has them all, and the hot loops needn't look for more."""
    return layout.patterns.windows.shape[2] > 1


@inline
def tree_slot(layout: Layout, group: int) -> int:
    """The slot for the spanning tree of the reserve or of a period's cuts; negative if nothing measures it."""
    if group == RESERVE:
        return layout.slots.reserve_mst
    return layout.slots.harvest_mst + (group - 1 if layout.slots.harvest_mst >= 0 else 0)


@inline
def add_entries(sums: Sums, row: int, word: int, slots: np.uint64, sign: float, values: np.ndarray) -> None:
    """Add the entries of a schedule whose slots are in this word."""
    for step in range(SLOTS_A_WORD):  # a loop of fixed length unrolls
        place = word * SLOTS_A_WORD + step
        if place < sums.amount.shape[1]:
            values[(slots >> np.uint64(16 * step)) & np.uint64(0xFFFF)] += sign * sums.amount[row, np.uint64(place)]


@inline
def _add_up(layout: Layout, plan: np.ndarray, work: Work) -> None:
    """Look up each stand's schedule, and add up the sums."""
    sums, patterns, values = layout.sums, layout.patterns, work.values
    for slot in range(len(values)):
        values[slot] = 0.0
    for stand in range(len(work.pattern)):
        row = layout.first_schedule[stand] + plan[layout.stands[stand]]
        work.pattern[stand] = pattern = patterns.of_schedule[row]
        work.windows[2 * stand], work.windows[2 * stand + 1] = (
            patterns.windows[pattern, 0, 0],
            patterns.windows[pattern, 1, 0],
        )
        add_entries(sums, row, 0, sums.slots[row, 0], 1.0, values)
    for word in range(1, sums.slots.shape[1]):
        for stand in range(len(work.pattern)):
            row = layout.first_schedule[stand] + plan[layout.stands[stand]]
            add_entries(sums, row, word, sums.slots[row, word], 1.0, values)


@inline
def _count_conflicts(layout: Layout, work: Work) -> int:
    pairs, patterns, conflicts = layout.pairs, layout.patterns, 0
    if has_many_windows(layout):
        for pair in range(len(pairs)):
            conflicts += clash(patterns.windows, work.pattern[pairs[pair, 0]], work.pattern[pairs[pair, 1]])
        return conflicts
    for both in layout.packed_pairs:
        conflicts += bool(work.windows[both >> np.uint64(32)] & work.windows[both & np.uint64(0xFFFFFFFF)])
    return conflicts


@entry
def _evaluate_rows(layout: Layout, plans: np.ndarray, rows: np.ndarray, work: Work) -> None:
    pattern, values, slots, members = work.pattern, work.values, layout.slots, layout.patterns.members
    for row in range(len(plans)):
        _add_up(layout, plans[row], work)
        if slots.adjacency >= 0:
            values[slots.adjacency] = _count_conflicts(layout, work)
        for group in range(layout.patterns.first_window):
            slot = tree_slot(layout, group)
            if slot >= 0:
                count = select_members(pattern, members[group], work.tree.members)
                values[slot] = tree_length(layout.space, work.tree, count)
        if slots.opening_excess >= 0:
            for group in range(layout.patterns.first_window, len(members)):
                values[slots.opening_excess] += opening_excess(layout, pattern, group, work.flood.everyone, work.flood)
        if slots.reserve_patches >= 0:
            patches, largest = reserve_patches(layout, pattern, work.flood.everyone, work.flood)
            values[slots.reserve_patches], values[slots.largest_reserve_patch] = patches, largest
        derive(layout.sums, values)
        for slot in range(rows.shape[1]):
            rows[row, slot] = values[slot]
