"""One thread's part in a regional chain: it anneals a region at a time, on its own copy of the plan."""

from dataclasses import dataclass, replace
from functools import cache, partial

import numpy as np

from zonation.annealing.chain import Chain, chain_state
from zonation.annealing.partition import Partition
from zonation.kernels.board import Region
from zonation.kernels.metropolis import advance
from zonation.kernels.moves import MOVE_ROOM, Neighbourhood
from zonation.kernels.region import NEVER, SharedPrices, enter_region
from zonation.model.live_plan import LivePlan


@dataclass(frozen=True, kw_only=True)
class Change:
    stands: np.ndarray
    genes: np.ndarray
    patterns: np.ndarray
    shift: np.ndarray  # of each slot, as the region sees it: exact for sums, and close for trees
    moves: int


def neighbourhoods(whole: Neighbourhood, partition: Partition) -> list[Neighbourhood]:
    """The moves of each region. Its stands and its alternatives keep their order."""

    def by_region(stands: np.ndarray) -> list[np.ndarray]:
        region = partition.region_of[stands]
        ends = np.bincount(region, minlength=partition.reach.shape[0]).cumsum()
        return np.split(np.argsort(region, kind="stable"), ends[:-1])

    return [
        replace(whole, free=whole.free[free], ranked=whole.ranked[ranked], reduced_cost=whole.reduced_cost[ranked])
        for free, ranked in zip(by_region(whole.free), by_region(whole.ranked[:, 0]), strict=True)
    ]


class RegionWorker:
    """`chain` has the whole plan, which stays as it is while any worker is busy."""

    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        # A region can't judge a plan, so it has no true terms, and keeps no best one.
        self.live = LivePlan(chain.model, chain.live.desk.layout, chain.terms[:0], MOVE_ROOM)
        self.board = self.live.board
        self.board.plan[:] = chain.board.plan
        self.state = chain_state(self.live, chain.terms.copy(), 0)
        self.state.status["best_penalty"] = -np.inf
        self.gene_for = np.full_like(chain.neighbourhood.gene_for, -1)  # no swap or chain of swaps leaves the region
        self._own = cache(partial(replace, gene_for=self.gene_for))

    def catch_up(self) -> None:
        self.board.plan[:] = self.chain.board.plan
        self.board.pattern[:] = self.chain.board.pattern
        self.state.controls.cooling[:] = self.chain.cooling

    def visit(self, options: Neighbourhood, region: Region, prices: SharedPrices, seed: int, effort: int) -> Change:
        """Anneal one region at one temperature, and then put this copy of the plan back as it was."""
        state = self.state
        board = self.board
        shared = self.chain.board
        swapping = options.free[: len(self.gene_for)]
        self.gene_for[swapping] = options.gene_for[swapping]
        board.values[:] = shared.values
        for part in self.live.desk.parts:
            part.enter(region)
        enter_region(prices, board, state.controls)
        state.random[0] = seed
        status = state.status[0]
        status["tried"] = status["changed"] = status["points"] = 0
        status["until_retune"] = NEVER
        before = board.values.copy()
        advance(state, self._own(options), 0.0, 0.0, effort, NEVER)
        self.live.desk.check()
        stands = state.changed[: status["changed"]].copy()
        change = Change(
            stands=stands,
            genes=board.plan[stands],
            patterns=board.pattern[stands],
            shift=board.values - before,
            moves=int(status["tried"]),
        )
        board.plan[stands] = shared.plan[stands]
        board.pattern[stands] = shared.pattern[stands]
        self.gene_for[swapping] = -1
        state.is_changed[stands] = False
        return change
