"""What it costs to do without a stand of the reserve: its replacement cost (Cabeza and Moilanen 2006).

That is the penalty of the best plan that doesn't have the stand in the reserve, less the penalty of the best plan.
Both are estimated by short annealing runs among the same few stands, so that whatever else they could gain cancels.
"""

from dataclasses import replace
from functools import reduce
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np

from zonation.annealing.chain import Chain
from zonation.annealing.cooling import FINE, GENTLE, WARM_START, Cooling
from zonation.annealing.landscape import Landscape, move_mix
from zonation.annealing.relaxation import Relaxation
from zonation.kernels.moves import Neighbourhood

REACH = 200  # the stands that may change. Half lie around the stand, and half anywhere, as what it gave may be far away
SWEEPS, FEWEST_STANDS = 200, 20  # a run has so many moves for each stand
COOLINGS = (GENTLE, WARM_START, GENTLE, FINE)
LAST_TRIES = (GENTLE, WARM_START)  # over the whole forest, where none of those met the limits


class _Confined(Chain):
    """A chain with fewer choices than its model has."""

    options: Neighbourhood

    @property
    def neighbourhood(self) -> Neighbourhood:
        return self.options


class _Scored(NamedTuple):
    score: tuple[float, float]  # its violation and its penalty
    plan: np.ndarray


def _better(one: _Scored, other: _Scored) -> _Scored:
    return other if other.score < one.score else one


class DoingWithout:
    """For a feasible plan. Each stand gets so many `rounds`, of a run with it and a run without."""

    def __init__(self, landscape: Landscape, lp: Relaxation | None, plan: np.ndarray, rounds: int) -> None:
        self.landscape = landscape
        self.model = landscape.model
        self.lp = lp
        self.rounds = rounds
        self.options = lp.neighbourhood if lp else landscape.neighbourhood
        self.given = self._scored(plan)

    def costs(self, stand: int, seed: int) -> np.ndarray:
        """What the trials for one stand on the map show: for each stand of the forest, a cost that it doesn't pass.

        A plan that does without one stand often does without its neighbours too, or without its whole patch.
        """
        rng = np.random.default_rng([seed, stand])
        free = self._near(stand, rng)
        barred = self._without(free, stand)
        best = self.given
        without: list[_Scored] = []
        is_settled = False
        for cooling in islice(cycle(COOLINGS), self.rounds):
            if not is_settled:
                before, best = best, _better(best, self._anneal(best.plan, free, cooling, rng))
                is_settled = best is before
            start = reduce(_better, without) if without and is_settled else best
            without.append(self._anneal(self._out_of_reserve(start.plan, barred, stand), barred, cooling, rng))
            is_settled &= best.score <= without[-1].score
            best = _better(best, without[-1])
        for cooling in LAST_TRIES:
            if all(one.score[0] > 0 for one in without):
                start_plan = self._out_of_reserve(best.plan, barred, stand)
                without.append(self._anneal(start_plan, self._without(self.options, stand), cooling, rng))
        return self._shown_by(without, best, stand)

    def _shown_by(self, without: list[_Scored], best: _Scored, stand: int) -> np.ndarray:
        table = self.model.schedules
        at_stake = table.reserve[table.rows(best.plan)]  # the others left for reasons of their own
        at_stake[self.landscape.stands[stand]] = True
        costs = np.full(len(at_stake), np.inf)
        for (violation, penalty), plan in without:
            if violation == 0:
                lost = at_stake & ~table.reserve[table.rows(plan)]
                costs[lost] = np.minimum(costs[lost], max(penalty - best.score[1], 0))
        return costs

    def _scored(self, plan: np.ndarray) -> _Scored:
        values = self.model.measure(plan[None])[0]
        return _Scored((float(self.model.limits.total(values)), float(self.model.goals.total(values))), plan)

    def _anneal(self, plan: np.ndarray, options: Neighbourhood, cooling: Cooling, rng: np.random.Generator) -> _Scored:
        if len(options.free):
            chain = _Confined(self.landscape, self.model.goals, plan, int(rng.integers(2**63)), cooling, self.lp)
            chain.options = options
            chain.cool(0, 1, SWEEPS * int(np.clip(len(options.free), FEWEST_STANDS, 5 * REACH)))
            plan = chain.best
        return self._scored(plan)

    def _out_of_reserve(self, plan: np.ndarray, barred: Neighbourhood, stand: int) -> np.ndarray:
        menu = barred.menu[barred.menu_start[stand] : barred.menu_start[stand + 1]]
        place = self.landscape.stands[stand]
        plan = plan.copy()
        plan[place] = plan[place] if plan[place] in menu else menu[0]
        return plan

    def _near(self, stand: int, rng: np.random.Generator) -> Neighbourhood:
        options = self.options
        if len(options.free) <= 1.5 * REACH:
            return options
        touching = self.model.stands.touching
        chosen = np.zeros(touching.shape[0], bool)
        ring = np.array([stand])
        while len(ring) and chosen.sum() < REACH / 2:
            chosen[ring] = True
            ring = np.unique(touching[ring].indices)
            ring = ring[~chosen[ring]]
        chosen[rng.choice(options.free, max(REACH - chosen.sum(), 0), replace=False)] = True
        return self._ranking(replace(options, free=options.free[chosen[options.free]]), chosen[options.ranked[:, 0]])

    def _without(self, options: Neighbourhood, stand: int) -> Neighbourhood:
        first, end = options.menu_start[stand : stand + 2]
        rows = self.model.stands.map.first_schedule[stand] + options.menu[first:end]
        barred = first + np.flatnonzero(self.model.schedules.reserve[rows])
        gene_for = options.gene_for.copy()
        if len(gene_for):
            gene_for[stand, np.isin(gene_for[stand], options.menu[barred])] = -1
        fewer = replace(
            options,
            menu=np.delete(options.menu, barred),
            menu_start=options.menu_start - len(barred) * (np.arange(len(options.menu_start)) > stand),
            gene_for=gene_for,
            free=options.free if len(rows) - len(barred) > 1 else options.free[options.free != stand],
        )
        return self._ranking(fewer, options.ranked[:, 0] != stand)

    def _ranking(self, options: Neighbourhood, kept: np.ndarray) -> Neighbourhood:
        """With only some of its ranked alternatives."""
        mix = options.mix if kept.any() else move_mix(self.landscape.shares)
        return replace(options, mix=mix, ranked=options.ranked[kept], reduced_cost=options.reduced_cost[kept])
