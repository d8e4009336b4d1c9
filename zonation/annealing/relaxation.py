"""Steer a chain by the LP relaxation: where to start, which schedules to try, and how hot to be."""

from dataclasses import dataclass, replace

import numpy as np

from zonation.annealing.landscape import Landscape, move_mix
from zonation.exact.shadow_prices import ShadowPrices, shadow_prices
from zonation.kernels import moves
from zonation.kernels.moves import Neighbourhood
from zonation.model.model import Model
from zonation.model.terms import Terms

RANKED_MOVES = {moves.RANKED: 0.5, moves.RANKED_DOUBLE: 0.5}
RANKED_APART = {moves.RANKED: 0.25, moves.RANKED_EJECTION: 0.5, moves.RANKED_DOUBLE: 0.25}
# The share of moves that are ranked. Rules that keep cuts apart only push a stand to its next best schedules, but the
# LP's ranks say little about a term such as the reserve's tree.
RANKED_IF_COMPLETE, RANKED_IF_APART, RANKED_OTHERWISE = 0.95, 0.9, 0.5
# To hit each binding row takes about this many alternatives in play. The dearest of them sets the temperature.
ALTERNATIVES_A_ROW = 11
MOVES_A_PAIR_OF_ROWS = 5000  # of those that bind: beyond this, cooling near the LP's plan gains little
MANY_SCHEDULES = 12  # for the mean stand; with more, a schedule drawn blindly is seldom any good


@dataclass(frozen=True, kw_only=True)
class Relaxation:
    prices: ShadowPrices
    neighbourhood: Neighbourhood
    complete: bool  # whether the LP has every goal and limit, so that the best plans lie near its own
    scale: float  # the penalty at stake in a move near the LP's plan
    step: np.ndarray  # by term: how far such a move shifts it; 0 where none does

    @property
    def enough_moves(self) -> float:
        """For one cooling. Few stands matter near the LP's plan, however large the forest is."""
        return MOVES_A_PAIR_OF_ROWS * (self.prices.binding + 2) ** 2 if self.complete else np.inf


def is_all_sums(model: Model, goals: Terms) -> bool:
    terms = goals.weighted() + model.limits
    return bool(model.are_sums(terms).all()) and not terms.has_squares


def limits_a_sum(model: Model) -> bool:
    return bool(model.are_sums(model.limits).any())


def needs_relaxation(model: Model, goals: Terms) -> bool:
    """Plain annealing finds its own prices for goals. It is slow under limits on sums, or among many schedules."""
    sizes = model.genome.stand_sizes
    has_many = sizes.sum() > MANY_SCHEDULES * len(sizes)
    return limits_a_sum(model) or is_all_sums(model, goals) or has_many


def prices_for(
    model: Model, goals: Terms, deadline: float = np.inf, rough: ShadowPrices | None = None
) -> ShadowPrices | None:
    return None if goals.weighted().has_squares else shadow_prices(model, goals.weighted(), deadline, rough)


def solve_relaxation(landscape: Landscape, goals: Terms, deadline: float = np.inf) -> Relaxation | None:
    return relaxation_at(prices_for(landscape.model, goals, deadline), landscape, goals)


def relaxation_at(prices: ShadowPrices | None, landscape: Landscape, goals: Terms) -> Relaxation | None:
    model = landscape.model
    table = landscape.model.schedules
    goals = goals.weighted()
    if prices is None or (prices.is_late and not prices.is_met):
        return None
    if not prices.price.any():  # an LP that meets every target says nothing
        return None
    rows = landscape.rows
    place = landscape.place
    options = landscape.neighbourhood
    rows = rows[np.lexsort((prices.reduced_cost[rows], place))]  # each stand's best first
    others = np.delete(np.arange(len(rows)), options.menu_start[:-1])
    others = others[np.argsort(prices.reduced_cost[rows[others]], kind="stable")]
    sums = prices.sums
    shift = sums.sums[rows[others]] - sums.sums[rows[options.menu_start[place[others]]]]
    complete = bool(prices.linear.all())
    # Simulators often write one schedule under several names.
    if complete and (useful := np.diff(shift.indptr) > 0).any():
        others, shift = others[useful], shift[useful]
    cost = prices.reduced_cost[rows[others]]
    in_play = ALTERNATIVES_A_ROW * (prices.binding + 1)
    stakes = np.abs(prices.price) @ (abs(shift).mean(axis=0) @ abs(sums.mix))
    dearer = cost[cost > 1e-9 * stakes]  # ties cost nothing, and say nothing about the temperature
    if not stakes > 0:  # no schedule differs from another in anything that has a price
        return None
    near = abs(shift[: 4 * in_play] @ sums.mix)
    only_apart = all(one.matrix is not None or one.is_conflict for one in model.measures_of(goals + model.limits))
    share = RANKED_IF_COMPLETE if complete else RANKED_IF_APART if only_apart else RANKED_OTHERWISE
    mix = {kind: part * share for kind, part in (RANKED_APART if landscape.keeps_apart else RANKED_MOVES).items()}
    mix |= {kind: part * (1 - share) for kind, part in landscape.shares.items()}
    return Relaxation(
        prices=prices,
        neighbourhood=replace(
            options,
            mix=move_mix(mix),
            menu=table.gene[rows],
            ranked=np.column_stack([place[others], table.gene[rows[others]]]).astype(np.uint32),
            reduced_cost=cost,
        ),
        complete=complete,
        scale=float(dearer[:in_play][-1] if len(dearer) else stakes),
        step=near.sum(axis=0) / np.maximum((near > 0).sum(axis=0), 1),
    )
