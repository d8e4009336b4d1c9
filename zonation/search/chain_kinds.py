"""Which kind of chain each round of annealing has, and how it cools."""

from functools import cached_property

import numpy as np

from zonation.annealing.chain import Chain
from zonation.annealing.cooling import GENTLE, PRICED, cooling_for, cooling_under_limits
from zonation.annealing.ejection_chain import EjectionChain
from zonation.annealing.landscape import Landscape
from zonation.annealing.layout_for_ejection import spacing_of
from zonation.annealing.pacing import PacedChain
from zonation.annealing.regional_chain import RegionalChain, suits_regions
from zonation.annealing.relaxation import limits_a_sum, relaxation_at
from zonation.annealing.tolls import USUAL, VARIED
from zonation.search.groundwork import Groundwork

MANY_LIMITS = 100  # with so many terms, the best plans no longer lie near the LP's


class ChainKinds:
    """A large forest has a single chain, which works on all cores. In a small one, the kinds take turns."""

    def __init__(self, groundwork: Groundwork, threads: int) -> None:
        self.groundwork = groundwork
        self.model = model = groundwork.model
        self.threads = threads
        resumed = groundwork.run.resumed
        is_rough = spacing_of(model) is not None or len(model.limits) > MANY_LIMITS
        self.ejects = groundwork.may_eject and (is_rough or not groundwork.is_large)
        self.in_lanes = self.ejects and groundwork.is_large
        self.lp = None if self.in_lanes else relaxation_at(groundwork.prices, self.landscape, model.goals)
        self.by_region = not self.in_lanes and suits_regions(self.landscape, model.goals, self.lp)
        self.by_region &= not resumed or "0.regions" in resumed  # a search goes on as it began
        self.is_single = self.in_lanes or self.by_region

    @cached_property
    def landscape(self) -> Landscape:
        return Landscape(self.model)

    def new_chain(self, plan: np.ndarray | None, rng: np.random.Generator, turn: int, is_gentle: bool) -> PacedChain:
        """With no `plan` to reheat, it starts afresh."""
        model = self.model
        prices = self.groundwork.prices
        lp = self.lp
        cold = plan is None
        if self.ejects and prices is not None and (self.in_lanes or turn % 2):
            own = USUAL if self.in_lanes else VARIED[turn // 2 % len(VARIED)]
            start = prices.plan if plan is None else plan
            workers = self.threads if self.in_lanes else 1
            return EjectionChain(self.groundwork.layout, prices.price, start, int(rng.integers(2**63)), own, workers)
        turn = turn // 2 if self.ejects else turn
        if plan is None:
            plan = lp.prices.plan if lp else model.genome.random_plans(rng, 1)[0]
        cooling = cooling_for(lp, cold, turn)
        seed = int(rng.integers(2**63))
        if self.by_region:
            cooling = PRICED if lp and cold else cooling
            return RegionalChain(self.landscape, model.goals, plan, seed, cooling, lp, self.threads)
        if lp and limits_a_sum(model):
            cooling = cooling_under_limits(lp, cold, turn)
        elif is_gentle and not lp:
            cooling = GENTLE
        return Chain(self.landscape, model.goals, plan, seed, cooling, lp)
