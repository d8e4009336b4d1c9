"""A model as the kernels see it: plain arrays over the stands on the map, which are the forested and the cutovers."""

from typing import Annotated

import numpy as np

from zonation.kernels.structs import F64, U32, U64, F64Rows, Struct, U32Rows

UNUSED = -1
NEW_CUT, CUTOVER = 1, 2  # the two ways to be a member of a green-up window
SLOT, SLOTS_A_WORD = np.uint16, 4
RESERVE = 0  # the first of the groups in Patterns.members
AREA_TOLERANCE = 1e-9


class Graph(Struct):
    start: U32
    neighbour: U32


class Patterns(Struct):
    """Schedules that look alike on the map share a pattern: reserve or not, and when they leave an opening."""

    of_schedule: U32
    # (group, pattern). The groups are the reserve, each period's cuts and each green-up window.
    members: Annotated[np.ndarray, np.uint8, 2]
    # (pattern, side, word). Two patterns clash if a bit of one's side 0 is in the other's side 1. The sides differ
    # only for cutovers, which clash with a new cut but not with each other.
    windows: Annotated[np.ndarray, np.uint64, 3]
    first_window: int  # its place among the groups


class Map(Struct):
    stands: U32  # their places in a whole plan
    first_schedule: U32  # add a stand's gene to this for its row in the table
    patterns: Patterns
    area: F64
    pairs: U32Rows
    packed_pairs: U64  # a word for each: the places of one's side 0 and the other's side 1, in a row of both
    graph: Graph


class Sums(Struct):
    """The forms that are compiled once for all measures: sums over stands, a count of pairs, and what follows."""

    width: int  # the outcomes' slots, then those that only the kernels use
    padding: int  # short rows are filled up with entries for this spare slot
    # (schedule, word): four entries' slots to a word. One read gives them all, and none waits for an earlier write.
    slots: Annotated[np.ndarray, np.uint64, 2]
    amount: F64Rows  # (schedule, entry)
    # Whether rows are long and of uneven length. A whole plan is then added up stand by stand, and not word by word.
    is_ragged: int
    clashes: int  # the slot that counts the neighbours whose patterns clash, or UNUSED
    mix: U32Rows  # (target slot, source slot): weighted sums, worked out in this order
    mix_factor: F64
    lowest: U32Rows  # (target slot, first source, end of the sources)


class Dependents(Struct):
    """For each slot, those that follow from it. So a move need touch no others."""

    mixed: Graph
    factor: F64  # by entry of `mixed`
    lowest: Graph  # rows of Sums.lowest


def no_sums() -> Sums:
    return Sums(
        width=1,
        padding=0,
        slots=np.zeros((0, 1), np.uint64),
        amount=np.zeros((0, 0)),
        is_ragged=False,
        clashes=UNUSED,
        mix=np.zeros((0, 2), np.uint32),
        mix_factor=np.zeros(0),
        lowest=np.zeros((0, 3), np.uint32),
    )
