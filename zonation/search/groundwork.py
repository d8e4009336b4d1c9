"""What comes before the annealing of one plan: narrowing, prices, and a first plan that meets the limits."""

from collections.abc import Iterator
from functools import cached_property, partial
from time import perf_counter

import numpy as np

from zonation.annealing.ejection_chain import EjectionChain
from zonation.annealing.layout_for_ejection import EjectionLayout, has_lanes, suits_ejection, suits_repair
from zonation.annealing.levelling import levelling_chains
from zonation.annealing.pacing import PacedChain
from zonation.annealing.relaxation import needs_relaxation, prices_for
from zonation.annealing.tolls import REPAIRING
from zonation.errors import optional_step
from zonation.exact.shadow_prices import ShadowPrices
from zonation.files.numbers import number
from zonation.model.narrowing import allowed_only, narrowed
from zonation.search.run import Run

LP_SHARE = 0.4  # of a time limit, at most
EJECTION_LP_SHARE = 0.15  # an ejection chain learns its prices as it goes
FIRST_LP_SECONDS = 0.4  # before the first plan
BRIEF_SWEEPS, LONGER_SWEEPS = 20, 100
LEAST_REPAIR = 5000  # the fewest stands that such a sweep counts for
FAR_BELOW = 0.9
TRY_SHARE = 0.35  # of the time that is left, at most
REPAIR_SHARE = 0.6  # of a time limit. No further try starts after it


class Groundwork:
    """A checkpoint from before there was any goes on without it."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.is_laid = not run.resumed or "groundwork" in run.resumed
        model = narrowed(run.model) if self.is_laid else run.model
        if not len(model.genome):  # one plan is left, and a chain needs a choice
            run.measure(model.genome.fixed[None])
            model = run.model
        self.model = model
        self.may_eject = self.is_laid and suits_ejection(model)
        self.prices: ShadowPrices | None = None
        if not (needs_relaxation(model, model.goals) or self.may_eject):
            return
        budget = run.budget
        began = perf_counter()
        seconds = budget.seconds * (EJECTION_LP_SHARE if self.may_eject and self.is_large else LP_SHARE)
        repairs = suits_repair(model) and not (run.resumed or budget.counts_evaluations or run.archive.score[0] == 0)
        is_hurried = repairs and budget.is_timed and seconds > 1.5 * FIRST_LP_SECONDS
        self.prices = prices_for(model, model.goals, began + (FIRST_LP_SECONDS if is_hurried else seconds))
        if repairs and self.prices:
            with optional_step("The repair of the LP's plan"):
                self._repair(self.prices)
        if is_hurried and self.prices and self.prices.is_late and not run.interrupted:
            self.prices = prices_for(model, model.goals, perf_counter() + seconds - FIRST_LP_SECONDS, self.prices)
        self.may_eject = self.may_eject and self.prices is not None and self._can_be_spaced(self.prices)

    def _can_be_spaced(self, prices: ShadowPrices) -> bool:
        """Stands that must be cut may be in each other's way from the start. Only the usual chain can part them."""
        if self.run.resumed:
            return bool(self.run.resumed["groundwork"])
        layout = self.layout
        return bool(layout.can_close.all()) or EjectionChain(layout, prices.price, prices.plan, 0, REPAIRING).is_spaced

    @property
    def is_large(self) -> bool:
        return has_lanes(self.model)

    @cached_property
    def layout(self) -> EjectionLayout:
        assert self.prices is not None
        return EjectionLayout(self.model, self.prices.sums)

    def _repair(self, prices: ShadowPrices) -> None:
        """Brief coolings, until one meets the limits."""
        run = self.run
        for chain, sweeps in self._tries(prices):
            chain.cool_within(0, 1, sweeps * max(len(self.model.genome), LEAST_REPAIR), TRY_SHARE * run.seconds_left)
            run.moves += chain.moves_tried
            if (chain.best != self._idle).any():  # that plan competes only at the end
                run.measure(chain.best[None])
            if run.archive.score[0] == 0 or run.interrupted or run.seconds > REPAIR_SHARE * run.budget.seconds:
                break
        run.tell_progress()

    @cached_property
    def _idle(self) -> np.ndarray:
        return allowed_only(self.model, self.run.idle[0][0])

    def _tries(self, prices: ShadowPrices) -> Iterator[tuple[PacedChain, int]]:
        """Each with its sweeps: from the LP's plan, from no cuts, from that plan for longer, and for level flows."""
        ejecting = partial(EjectionChain, self.layout, prices.price, cooling=REPAIRING, workers=self.run.workers)
        yield ejecting(prices.plan, 0), BRIEF_SWEEPS
        yield ejecting(self._idle, 1), BRIEF_SWEEPS
        yield ejecting(prices.plan, 2), LONGER_SWEEPS
        for chain in levelling_chains(self.model, prices.plan):
            yield chain, LONGER_SWEEPS
        yield ejecting(self._idle, 3), LONGER_SWEEPS

    def shortfall(self) -> str | None:
        """A sentence, if the best plan is far below what the LP allows for its one goal."""
        goals = self.model.goals.weighted()
        violation, penalty = self.run.archive.score
        if self.prices is None or violation or len(goals) != 1 or not self.prices.linear[0]:
            return None
        goal = goals.rows()[0]
        if goal.over or not goal.under > 0:
            return None
        most, reached = (goal.target - np.maximum([self.prices.bound, penalty], 0) / goal.under).tolist()
        if not (most > 0 and reached < FAR_BELOW * most):
            return None
        return (
            f"This plan's {goal.name} is only {reached / most:.0%} of {number(most)}, which an LP allows "
            "if stands may be split and neighbours are ignored. A longer search may gain, and --bound tells "
            "how much at most."
        )
