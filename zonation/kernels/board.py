"""The board on which one plan lies while it is measured or changed, and how a measure takes its part there."""

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np

from zonation.kernels.jit import Kernel, inline
from zonation.kernels.layout import Map, Sums
from zonation.kernels.structs import F64, U16, U32, Bools, Struct

UNTOUCHED = -np.inf  # in place of a fall, for a slot that stays as it is
TALLY = np.dtype([("listed", np.int64), ("fault", np.int64), ("edited", np.int64)])
HOOKS = ("whole", "bound", "closer", "change", "keep")
PART = np.dtype([(name, np.int64) for name in ("work", "first", "end", "touched", *HOOKS)])
Parts = Annotated[np.ndarray, PART, 1]


class Move(Struct):
    """Its first few entries count. No stand is listed twice."""

    stand: U32
    gene: U32
    old: U32  # the stands' patterns before the move and after it
    new: U32


class Board(Struct):
    map: Map
    sums: Sums
    plan: U16  # the genes of the stands on the map, without the move on trial
    extra: U16  # the genes that follow the stands' own. A part may `edit` them when its move is kept
    edited: U32
    is_edited: Bools
    pattern: U32  # each stand's, with that move applied
    move: Move
    values: F64
    trial: F64  # equal to `values`, but for the listed slots
    listed: U32
    is_listed: Bools
    fall: F64  # by slot: the most that the move can lower it
    climb: F64  # and the most that it can raise it, where a part knows that
    tally: Annotated[np.ndarray, TALLY, 1]  # a part sets `fault` to end the work, and then explains in its `check`


class Region(Struct):
    """Lists of stands on the map."""

    free: U32  # those that its moves start from
    reach: U32  # all that they may change, with a margin, and any `ties`
    around: U32  # itself and the regions beside it
    beyond: U32  # the part of those that its moves can't change


def empty_board(on_map: Map, sums: Sums, longest_move: int, extra: int = 0) -> Board:
    count = len(on_map.stands)
    width = sums.width
    stand, gene, old, new = np.zeros((4, longest_move), np.uint32)
    return Board(
        map=on_map,
        sums=sums,
        plan=np.zeros(count, np.uint16),
        extra=np.zeros(extra, np.uint16),
        edited=np.zeros(extra, np.uint32),
        is_edited=np.zeros(extra, bool),
        pattern=np.zeros(count, np.uint32),
        move=Move(stand=stand, gene=gene, old=old, new=new),
        values=np.zeros(width),
        trial=np.zeros(width),
        listed=np.zeros(width + 1, np.uint32),
        is_listed=np.arange(width) == sums.padding,  # so that it never comes to be listed
        fall=np.full(width, np.inf),
        climb=np.full(width, np.inf),
        tally=np.zeros(1, TALLY),
    )


@inline
def put(board: Board, slot: int, value: float) -> None:
    """Give a slot its value after the move."""
    tally = board.tally[0]
    board.trial[slot] = value
    board.listed[tally["listed"]] = slot
    tally["listed"] += not board.is_listed[slot]
    board.is_listed[slot] = True


@inline
def edit(board: Board, place: int, gene: int) -> None:
    """Set one of the extra genes."""
    if board.extra[place] != gene and not board.is_edited[place]:
        tally = board.tally[0]
        board.is_edited[place], board.edited[tally["edited"]] = True, place
        tally["edited"] += 1
    board.extra[place] = gene


@inline
def set_patterns(board: Board, patterns: np.ndarray, size: int) -> None:
    """To the move's `old` or `new` ones."""
    for i in range(size):
        board.pattern[board.move.stand[i]] = patterns[i]


@inline
def crossing(board: Board, i: int, group: int) -> np.int64:
    """1 if the move's i-th stand enters the group, -1 if it leaves, and 0 if nothing changes."""
    members = board.map.patterns.members
    move = board.move
    return np.int64(members[np.uint64(group), move.new[i]]) - np.int64(members[np.uint64(group), move.old[i]])


@inline
def touches(board: Board, size: int, group: int) -> bool:
    found = False
    for i in range(size):
        found |= crossing(board, i, group) != 0
    return found


class Part:
    """A measure at work on one board. Each of its kernels takes `work` and the move's size, and may be left out.

    whole : measure the plan on the board, into `values`.
    bound : write to `fall` how far the move could lower each slot, or UNTOUCHED. Return whether it touches any.
    closer : the same with more work, for a move that has passed `bound`.
    change : `put` the slots' values after the move.
    keep : the move is accepted. A refused one needs no undoing, so `change` must leave the part's own state alone.

    `closer` and `change` return their effort, counted in stands visited.

    A part may offer the annealer moves of its own. `propose` then takes `proposing`, the Neighbourhood and a seed. It
    fills in the board's move, and returns its size.
    """

    whole: Any = None
    bound: Any = None
    closer: Any = None
    change: Any = None
    keep: Any = None
    propose: Any = None
    proposing: Any = None
    cost = 1  # the annealer asks the cheapest parts first
    moves_stands = True  # whether its own moves need stands that have a choice
    reads_genes = True  # or else only patterns
    also: tuple[Kernel, ...] = ()  # further kernels that `whole` needs
    also_for_moves: tuple[Kernel, ...] = ()
    also_for_regions: tuple[Kernel, ...] = ()

    def __init__(self, work: Struct, slots: range) -> None:
        self.work: Any = work
        self.slots = slots

    def begin(self) -> None:
        """A new plan lies on the board, with its values. Moves will follow."""

    def enter(self, region: Region) -> None:
        """The same for a copy of a large plan, of which only this region will change. It may rewrite its values."""

    def ties(self, reaches: Any) -> list[Any]:
        """Further stands that each region must see. Like `reaches`, each is a matrix with a row a region."""
        return []

    def check(self) -> None:
        """Raise the error that this part has met, if any."""

    def kernels(self, moves: bool, regions: bool) -> list[Kernel]:
        hooks = [self.whole, *(getattr(self, name) for name in hooks_for(moves))]
        others = (*self.also, *(*self.also_for_moves, self.propose) * moves, *self.also_for_regions * regions)
        return [one for one in (*others, *hooks) if isinstance(one, Kernel)]


def hooks_for(moves: bool) -> tuple[str, ...]:
    return HOOKS[1:] if moves else HOOKS[:1]


def part_table(parts: Sequence[Part], moves: bool) -> np.ndarray:
    """Their addresses. The caller must keep the parts alive."""
    table = np.zeros(len(parts), PART)
    for row, part in zip(table, parts, strict=True):
        row["work"], row["first"], row["end"] = part.work.address, part.slots.start, part.slots.stop
        for name in hooks_for(moves):
            row[name] = hook.address if (hook := getattr(part, name)) else 0
    return table


def check_parts(board: Board, parts: Sequence[Part]) -> None:
    if board.tally["fault"][0]:
        board.tally["fault"] = 0
        for part in parts:
            part.check()
