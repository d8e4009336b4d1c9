"""The problem as the kernels see it: plain arrays over the forested stands only."""

from typing import NamedTuple

import numpy as np

from zonation.kernels.space import Space

UNUSED = -1


class Slots(NamedTuple):
    """Where each outcome that isn't a sum of table entries starts in a row of outcomes, or UNUSED."""

    adjacency: int
    reserve_mst: int
    harvest_mst: int
    old_forest: int
    opening_excess: int
    reserve_patches: int
    largest_reserve_patch: int


class Graph(NamedTuple):
    start: np.ndarray
    neighbour: np.ndarray


class Tables(NamedTuple):
    stands: np.ndarray  # the forested stands' places in a whole plan
    yields: np.ndarray  # (stand, choice, layer)
    layer_slot: np.ndarray  # (choice, layer): the outcome that each entry adds to
    area: np.ndarray
    pairs: np.ndarray
    graph: Graph
    clash: np.ndarray  # (choice, choice): 1 where neighbours conflict
    window: int  # cuts up to this many periods apart are open together
    opening_area: np.ndarray
    max_opening: float
    old_from: np.ndarray  # the first period in which an uncut stand is old
    old_after: int  # the periods that a cut stand needs to be old again
    mix: np.ndarray  # (target slot, source slot): outcomes that are weighted sums of others
    mix_factor: np.ndarray
    slots: Slots
    space: Space
