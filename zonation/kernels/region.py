"""What a region of a large plan minimises while other regions change too.

With K regions at work, each minimises f(x + K d) / K over its own change d to the outcomes x. Since f is convex, their
changes together do at least as well as they each expect. So a region sees the whole forest's prices, and a K-th of
how far it is from each target.
"""

from zonation.kernels.board import Board
from zonation.kernels.evaluate import derive
from zonation.kernels.jit import Kernel, kernel
from zonation.kernels.lagrangian import Controls, cost
from zonation.kernels.structs import U32, Struct, call

NEVER = 2**62  # for a count that is not to run out


class SharedPrices(Struct):
    """The terms of the mean region. A term's slot is its own place, and its value is how far that region misses."""

    controls: Controls
    retune: Kernel
    board: Board  # of the whole plan
    slots: U32  # by term: its slot on a board


@kernel()
def steer(shared: SharedPrices, regions: int, times: int, leeway: float) -> float:
    """Retune the terms for the mean region, and write how far that is from each target.

    A barrier against conflicts rises only while the mean region has more than `leeway` moves' worth of them.
    """
    terms = shared.controls.terms.terms
    misses = shared.controls.values
    values = shared.board.values
    slots = shared.slots
    derive(shared.board.sums, values)
    for i in range(len(terms)):
        term = terms[i]
        misses[i] = term.stated + (values[slots[i]] - term.stated) / regions
        if term.barrier and term.over > 0 and term.stated == 0:
            misses[i] -= term.step * leeway
    call(shared.retune, shared.controls, times)
    for i in range(len(terms)):
        term = terms[i]
        miss = values[slots[i]] - terms[i].stated
        broken = (
            term.barrier and max(miss * term.over, -miss * term.under) > 0
        )  # then no region knows whose fault it is
        misses[i] = miss if broken else term.stated + miss / regions - term.target
    return 0.0


@kernel()
def enter_region(shared: SharedPrices, board: Board, controls: Controls) -> float:
    """Turn the mean region's terms into those of the region on this board."""
    values = board.values
    derive(board.sums, values)
    for slot in range(len(values)):
        board.trial[slot] = values[slot]
    for i in range(len(shared.slots)):
        controls.terms.terms[i] = shared.controls.terms.terms[i]
        term = controls.terms.terms[i]
        term.slot = shared.slots[i]
        term.target = values[term.slot] - shared.controls.values[i]
        term.cost = cost(term, values[term.slot])
    return 0.0
