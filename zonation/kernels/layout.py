"""A model as the kernels see it: plain arrays, in which stands count over the forested ones only."""

from typing import NamedTuple

import numpy as np

from zonation.kernels.space import Space

UNUSED = -1
SLOT, SLOTS_A_WORD = np.uint16, 4
RESERVE = 0  # the first of the groups in Patterns.members


class Slots(NamedTuple):
    """Where each spatial measure starts in a row of outcomes, or UNUSED."""

    adjacency: int = UNUSED
    reserve_mst: int = UNUSED
    harvest_mst: int = UNUSED
    opening_excess: int = UNUSED
    reserve_patches: int = UNUSED
    largest_reserve_patch: int = UNUSED


class Graph(NamedTuple):
    start: np.ndarray
    neighbour: np.ndarray


class Sums(NamedTuple):
    """What each schedule adds to the outcomes, and the outcomes that follow from others."""

    # (schedule, word): four entries' slots to a word. One read gives them all, and none waits for an earlier write.
    slots: np.ndarray
    amount: np.ndarray  # (schedule, entry)
    mix: np.ndarray  # (target slot, source slot): weighted sums, worked out in this order
    mix_factor: np.ndarray
    lowest: np.ndarray  # (target slot, first source, end of the sources)


class Patterns(NamedTuple):
    """Schedules that look alike on the map share a pattern: reserve or not, and when they leave an opening."""

    of_schedule: np.ndarray
    members: np.ndarray  # (group, pattern). The groups are the reserve, each period's cuts and each green-up window
    windows: np.ndarray  # (pattern, 2): the green-up windows in which it is open, as the bits of two words
    first_window: int  # its place among the groups


class Layout(NamedTuple):
    stands: np.ndarray  # the forested stands' places in a whole plan
    first_schedule: np.ndarray  # add a stand's gene to this for its row in the table
    width: int  # the outcomes' slots, then those that only the kernels use
    sums: Sums
    patterns: Patterns
    area: np.ndarray
    pairs: np.ndarray
    packed_pairs: np.ndarray  # the same, with a word for each
    graph: Graph
    opening_area: np.ndarray
    max_opening: float
    slots: Slots
    space: Space
