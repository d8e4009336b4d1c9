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
from zonation.annealing.steering import learns_prices
from zonation.annealing.tolls import USUAL, VARIED
from zonation.checkpoints.checkpoint import Saved
from zonation.search.groundwork import Groundwork

UNDECIDED = -1
TRIAL_SHARE = 0.2  # of the rounds
OTHERS_TURN = 7  # after those, the kind that did worse has one turn in so many
MANY_LIMITS = 100  # with so many terms, the best plans no longer lie near the LP's


class ChainKinds:
    """A large forest has a single chain, which works on all cores. In a small one, two kinds take turns."""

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
        self.record = np.full((2, 2), np.inf)  # the best violation and penalty of the usual kind, and of ejection
        self.favourite = np.array(UNDECIDED)

    @cached_property
    def landscape(self) -> Landscape:
        return Landscape(self.model)

    def learn(self, scores: np.ndarray, ejected: np.ndarray, share_done: float) -> None:
        """From the first rounds, all of which start afresh. The kind that did better in them then has most turns."""
        if self.favourite == UNDECIDED and self.ejects and not self.in_lanes:
            for score, kind in zip(scores.tolist(), ejected.astype(int), strict=True):
                self.record[kind] = min(self.record[kind].tolist(), score)
            if share_done >= TRIAL_SHARE:
                self.favourite[...] = self.record[1].tolist() < self.record[0].tolist()

    def ejects_at(self, turn: int) -> bool:
        if self.in_lanes or not self.ejects:
            return self.in_lanes
        return bool(turn % 2 if self.favourite == UNDECIDED else self.favourite != (turn % OTHERS_TURN == 0))

    def saved(self) -> Saved:
        return {"record": self.record, "favourite": self.favourite}

    def restore(self, saved: Saved) -> None:
        for name, own in self.saved().items() if saved else ():
            own[...] = saved[name]

    def new_chain(
        self, plan: np.ndarray | None, rng: np.random.Generator, turn: int, ejects: bool, is_gentle: bool
    ) -> PacedChain:
        """With no `plan` to reheat, it starts afresh."""
        model = self.model
        prices = self.groundwork.prices
        lp = self.lp
        cold = plan is None
        turn = turn // 2 if self.ejects and self.favourite == UNDECIDED else turn
        if ejects and prices is not None:
            own = USUAL if self.in_lanes else VARIED[turn % len(VARIED)]
            start = prices.plan if plan is None else plan
            workers = self.threads if self.in_lanes else 1
            return EjectionChain(self.groundwork.layout, prices.price, start, int(rng.integers(2**63)), own, workers)
        if plan is None:
            plan = lp.prices.plan if lp else model.genome.random_plans(rng, 1)[0]
        learns = learns_prices(model, model.goals)
        cooling = cooling_for(lp, cold, turn, learns)
        seed = int(rng.integers(2**63))
        if self.by_region:
            cooling = PRICED if lp and cold else cooling
            return RegionalChain(self.landscape, model.goals, plan, seed, cooling, lp, self.threads)
        if lp and limits_a_sum(model):
            cooling = cooling_under_limits(lp, cold, turn)
        elif is_gentle and not (lp or learns):
            cooling = GENTLE
        return Chain(self.landscape, model.goals, plan, seed, cooling, lp)
