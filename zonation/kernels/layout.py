"""A model as the kernels see it: plain arrays over the stands on the map, which are the forested and the cutovers."""

from typing import NamedTuple

import numpy as np

from zonation.kernels.space import Space

UNUSED = -1
NEW_CUT, CUTOVER = 1, 2  # the two ways to be a member of a green-up window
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
    # (pattern, side, word). Two patterns clash if a bit of one's side 0 is in the other's side 1. The sides differ
    # only for cutovers, which clash with a new cut but not with each other.
    windows: np.ndarray
    first_window: int  # its place among the groups


class Layout(NamedTuple):
    stands: np.ndarray  # their places in a whole plan
    first_schedule: np.ndarray  # add a stand's gene to this for its row in the table
    width: int  # the outcomes' slots, then those that only the kernels use
    sums: Sums
    patterns: Patterns
    area: np.ndarray
    pairs: np.ndarray
    packed_pairs: np.ndarray  # a word for each: the places of one's side 0 and the other's side 1, in a row of both
    graph: Graph
    opening_area: np.ndarray
    max_opening: float
    slots: Slots
    space: Space
