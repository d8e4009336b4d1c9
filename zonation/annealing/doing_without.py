"""What it costs to do without a stand of the reserve: its replacement cost (Cabeza and Moilanen 2006).

That is the penalty of the best plan that doesn't have the stand in the reserve, less the penalty of the best plan.
Both are estimated by short annealing runs among the same few stands, so that whatever else they could gain cancels.
"""

from dataclasses import replace

import numpy as np

from zonation.annealing.chain import Chain
from zonation.annealing.cooling import FINE, GENTLE, WARM_START, Cooling
from zonation.annealing.landscape import Landscape, move_mix
from zonation.annealing.relaxation import Relaxation
from zonation.kernels.moves import Neighbourhood

REACH = 200  # the stands that may change. Half lie around the stand, and half anywhere, as what it gave may be far away
EFFORT = 200 * REACH  # of each run, in moves
SURE_TO_FIT = 3  # times the effort, in the time that a run has
COOLINGS = (GENTLE, FINE, GENTLE)
LAST_TRIES = (GENTLE, WARM_START)  # over the whole forest, where none of those met the limits
RUNS = 2 * len(COOLINGS)  # at most, for each stand
Score = tuple[float, float]


class _Confined(Chain):
    """A chain with fewer choices than its model has."""

    options: Neighbourhood

    @property
    def neighbourhood(self) -> Neighbourhood:
        return self.options


class DoingWithout:
    """For a feasible plan. A run has about `seconds` at most."""

    def __init__(self, landscape: Landscape, lp: Relaxation | None, plan: np.ndarray, seconds: float) -> None:
        self.landscape = landscape
        self.model = landscape.model
        self.lp = lp
        self.plan = plan
        self.seconds = seconds
        self.options = lp.neighbourhood if lp else landscape.neighbourhood
        self.score = self._score(plan)

    def cost(self, stand: int, seed: int) -> float:
        """Of a stand on the map. It is infinite if no plan without it was found that meets the limits."""
        rng = np.random.default_rng([seed, stand])
        free = self._near(stand, rng)
        barred = self._without(free, stand)
        best = self.plan
        score = self.score
        least = (np.inf, np.inf)
        has_gained = True
        for cooling in COOLINGS:
            if has_gained:
                found, own = self._anneal(best, free, cooling, rng)
                if has_gained := own < score:
                    best = found
                    score = own
            found, own = self._anneal(self._out_of_reserve(best, barred, stand), barred, cooling, rng)
            least = min(least, own)
            if own < score:
                best = found
                score = own
                has_gained = True
        anywhere = self._without(self.options, stand) if least[0] > 0 else barred
        for cooling in LAST_TRIES:
            if least[0] > 0:  # to call it irreplaceable is worth more effort than the time allows
                start = self._out_of_reserve(best, barred, stand)
                least = min(least, self._anneal(start, anywhere, cooling, rng, is_last=True)[1])
        return np.inf if least[0] > 0 else max(least[1] - score[1], 0.0)

    def _score(self, plan: np.ndarray) -> Score:
        values = self.model.measure(plan[None])[0]
        return float(self.model.limits.total(values)), float(self.model.goals.total(values))

    def _anneal(
        self,
        plan: np.ndarray,
        options: Neighbourhood,
        cooling: Cooling,
        rng: np.random.Generator,
        is_last: bool = False,
    ) -> tuple[np.ndarray, Score]:
        if len(options.free):
            chain = _Confined(self.landscape, self.model.goals, plan, int(rng.integers(2**63)), cooling, self.lp)
            chain.options = options
            if is_last or self.seconds * self.landscape.pace > SURE_TO_FIT * EFFORT:
                chain.cool(0, 1, EFFORT)
            else:
                chain.cool_for(0, 1, self.seconds)
            plan = chain.best
        return plan, self._score(plan)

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
