"""What the LP relaxation says a unit of each outcome is worth, and so which schedules are worth a try.

A forest's LP has a column for every schedule but only a few rows that tie stands together. So it is solved by the
decomposition of Dantzig and Wolfe (1960): at given prices each stand takes its best schedule, and a small LP
blends such plans, a block of stands at a time, to find better prices.
"""

from dataclasses import dataclass, replace
from functools import partial
from time import perf_counter
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.sparse import csr_array, hstack

from zonation.errors import optional_step
from zonation.exact.smoothed_dual import smoothed_prices
from zonation.exact.tangents import Tangents
from zonation.linear.highs import Program
from zonation.model.model import Model
from zonation.model.term_sums import TermSums, term_sums
from zonation.model.terms import Terms
from zonation.schedules.schedule_table import ScheduleTable

BLOCKS = 60  # more blocks need fewer rounds, but make each round's LP larger
MOST_ROUNDS = 300
MOST_TANGENTS = 30  # for each worst case
PULL = 0.8  # towards the best prices so far
MANY_SCHEDULES, SAMPLED_SCHEDULES = 50_000, 25_000
MOST_ROWS = (400, 100)  # terms, with fewer schedules and with more. Beyond them the rounds are many, and each is slow
# HiGHS's tolerances are absolute, so each outcome is scaled to about 1, and the largest goal's stake to this.
STAKE = 100.0
WORTH_ADDING = 1e-6  # a block's gain; above HiGHS's own tolerance, or the same plan would be offered for ever
BREACH_COST = 1e4 * STAKE  # of a hard limit: above any price that a limit which can be met should have
BREACH = 1e-7
NUDGE = 1e-5  # a one-sided target moves out by this much: one that can only just be met would get no price
ROUNDING = 1e-14  # relative, of the sums whose difference is the bound
FAR = 1e3  # a target this many times its outcome's size away might as well be any farther


@dataclass(frozen=True, kw_only=True)
class ShadowPrices:
    """For the goals and then the limits, as `split_lowest` lists them."""

    sums: TermSums
    price: np.ndarray  # the rise in the penalty for one more unit of the term's outcome
    reduced_cost: np.ndarray  # by schedule: how much worse it is than its stand's best; infinite if it is barred
    plan: np.ndarray  # the LP's, rounded
    blend: csr_array | None  # one row with the LP's share of each schedule, where it has any
    binding: int  # the terms that it holds exactly at their targets
    bound: float  # on the penalty of the linear goals, for any plan within the linear limits
    is_met: bool  # whether a blend of schedules was found that meets the linear limits
    is_late: bool  # whether time ran out first, so that the prices are rough

    @property
    def linear(self) -> np.ndarray:
        """Whether the LP has each term."""
        return self.sums.linear


class _Solved(NamedTuple):
    price: np.ndarray
    plan: np.ndarray | None = None
    is_met: bool = False
    blend: csr_array | None = None


def _shares(table: ScheduleTable, prices: ShadowPrices) -> np.ndarray:
    if prices.blend is None:
        return np.bincount(table.rows(prices.plan), minlength=len(table)).astype(float)
    return prices.blend.toarray()[0]


def shadow_prices(
    model: Model, goals: Terms, deadline: float = np.inf, rough: ShadowPrices | None = None
) -> ShadowPrices | None:
    """None if no goal is linear, or if it is found that no blend of schedules meets the linear limits.

    `rough` are late prices for the same goals, to go on from.
    """
    with optional_step("The LP that prices the goals and limits"):
        return _shadow_prices(model, goals, deadline, rough)
    return None


def _shadow_prices(model: Model, goals: Terms, deadline: float, rough: ShadowPrices | None) -> ShadowPrices | None:
    if not any(measure.bend for measure in model.measures_of(goals + model.limits)):
        sums = rough.sums if rough else term_sums(model, goals)
        return _of_sums(model, sums, deadline, rough.price if rough else None)
    table = model.schedules
    tangents = Tangents(model, term_sums(model, goals))
    shares = 1 / table.counts[table.stand] if rough is None else _shares(table, rough)
    if not tangents.add_at(shares):
        return _of_sums(model, tangents.sums, deadline, None)
    guess = None
    for left in reversed(range(MOST_TANGENTS)):
        if (prices := _of_sums(model, tangents.apart(), deadline, guess)) is None:
            return None
        sums, price = tangents.together(prices.price)
        is_flattered = tangents.add_at(_shares(table, prices))
        if prices.is_late or not (is_flattered and left):
            return replace(prices, sums=sums, price=price)
        guess = tangents.padded(prices.price, prices.sums)
    return None


def _of_sums(model: Model, sums: TermSums, deadline: float, guess: np.ndarray | None) -> ShadowPrices | None:
    table = model.schedules
    is_rough = guess is not None
    terms, hard, linear = sums.terms, sums.hard, sums.linear
    size = sums.gross * len(table.counts) / len(table)
    size = pd.Series(size).groupby(terms.name).transform("max").to_numpy(copy=True)  # one scale for all periods
    stake = (np.maximum(terms.under, terms.over) * size)[~hard].max(initial=0) / STAKE
    if not stake:
        return None
    size[size == 0] = 1
    target, over = level_targets(model, terms, sums.period)
    aimed = replace(terms, target=target, over=over)
    one_sided = ~hard & (sums.period < 0) & (terms.under * over <= 0) & linear
    if guess is None:
        guess = np.where(terms.under > 0, -terms.under, over) * one_sided
    is_small = linear.sum() <= MOST_ROWS[len(table) > MANY_SCHEDULES]
    if is_small or (sums.period[~hard] >= 0).any():
        decompose = partial(_by_decomposition, terms=aimed, worth=size / stake, size=size, deadline=deadline)
        if len(table) > 2 * MANY_SCHEDULES and not is_rough and (sampled := decompose(*_sample(table, sums), guess)):
            guess = sampled.price if sampled.is_met else guess
        found = decompose(table, sums, guess)
        if found is None or not (found.is_met or perf_counter() > deadline):
            return None
        price, plan, is_met, shares = found
    else:
        price, plan, is_met, shares = _Solved(smoothed_prices(table, sums, aimed, guess, deadline))
    is_late = perf_counter() > deadline
    cost = np.where(table.allowed, sums.priced(price), np.inf)
    least = table.by_stand(np.minimum, cost)
    at_a_weight = np.isclose(price, -terms.under, atol=0) | np.isclose(price, over, atol=0)
    if plan is None or (is_late and not is_met):
        plan = table.gene[table.best_rows(-cost)]
    return ShadowPrices(
        sums=sums,
        price=price,
        reduced_cost=cost - least[table.stand],
        plan=table.padded(plan),
        blend=shares,
        binding=int((linear & (price != 0) & ~at_a_weight).sum()),
        bound=_bound(model, sums, aimed, price)
        - float((terms.under * (target - terms.target))[sums.period == 0].sum()),
        is_met=is_met,
        is_late=is_late,
    )


def _sample(table: ScheduleTable, sums: TermSums) -> tuple[ScheduleTable, TermSums]:
    """Some stands, scaled up to stand for all. Their prices are nearly the whole forest's, and far sooner found."""
    stands = np.random.default_rng(0).random(len(table.counts)) < SAMPLED_SCHEDULES / len(table)
    stands[0] = True
    rows = np.flatnonzero(stands[table.stand])
    sample = sums.among(rows)
    factor = np.divide(sums.gross, sample.gross, out=np.ones(len(sums.terms)), where=sample.gross > 0)
    part = replace(table, start=np.append(0, table.counts[stands].cumsum()), allowed=table.allowed[rows])
    return part, replace(sample, mix=csr_array(sample.mix * factor))


def _by_decomposition(
    table: ScheduleTable,
    sums: TermSums,
    guess: np.ndarray,
    terms: Terms,
    worth: np.ndarray,
    size: np.ndarray,
    deadline: float,
) -> _Solved | None:
    """For HiGHS, amounts are divided by their `size`, and prices multiplied by their `worth`."""
    hard = sums.hard
    weight = np.where(hard, BREACH_COST / np.maximum(terms.under, terms.over), worth) * sums.linear
    nudge = NUDGE * ~hard * ((terms.over == 0).astype(float) - (terms.under == 0))
    scaled = replace(sums, mix=csr_array(sums.mix / size))
    master = _Master(table, scaled, np.clip(terms.target / size + nudge, -FAR, FAR))
    breach = master.charge(sums.source, terms.under * weight, terms.over * weight, hard & sums.linear)
    if (found := master.solve(-guess * worth, deadline)) is None:
        return None
    shares, price = found
    is_met = bool(shares[breach].max(initial=0) <= BREACH)
    return _Solved(price / worth, master.rounded(shares), is_met, master.blend(shares))


def _bound(model: Model, sums: TermSums, terms: Terms, price: np.ndarray) -> float:
    """Lagrange's bound. It holds for any prices within the weights, and HiGHS's may be a tolerance outside them."""
    under, over = (np.where(sums.hard & (side > 0), np.inf, side) for side in (terms.under, terms.over))
    price = np.clip(price, -under, over)
    shared = np.bincount(sums.source, np.maximum(-price, 0))[sums.source]  # a lowest one's periods share its weight
    price *= np.divide(under, shared, out=np.ones(len(price)), where=shared > np.maximum(under, 0))
    table = model.schedules
    least = table.by_stand(np.minimum, np.where(table.allowed, sums.priced(price), np.inf))
    error = ROUNDING * (np.abs(least).sum() + np.abs(price * terms.target).sum())
    return float(least.sum() - price @ terms.target - np.abs(price) @ terms.slack - error)


def level_targets(model: Model, terms: Terms, period: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Targets and `over` weights, in which a lowest period that is to rise without end aims at a bound instead."""
    target, endless = terms.target.copy(), (period >= 0) & (terms.over < 0)
    for name in set(terms.name[endless]):
        outcome = model.outcomes[name]
        own = endless & (terms.name == name)
        low, high = outcome.spans[terms.slot[own] - outcome.start].T
        target[own] = -low if outcome.measure.bend > 0 else high  # such tangents have their signs turned
    return target, np.where(endless, 0, terms.over)


class _Master:
    """A row for each term, and one for each block whose plans' shares add up to 1."""

    def __init__(self, table: ScheduleTable, sums: TermSums, target: np.ndarray) -> None:
        self.table = table
        self.sums = sums
        self.target = target
        self.program = Program()
        stands = len(self.table.counts)
        self.blocks = min(stands, BLOCKS)
        self.block = np.arange(stands) % self.blocks
        self.by_block = csr_array((np.ones(stands), (self.block, np.arange(stands))))
        sides = np.append(target, np.ones(self.blocks))
        self.program.rows(len(sides), lower=sides, upper=sides)
        self.offers: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []  # each round's columns, blocks and rows

    def charge(self, source: np.ndarray, under: np.ndarray, over: np.ndarray, hard: np.ndarray) -> np.ndarray:
        """Add shortfalls and excesses; the periods of a lowest one share a shortfall. Returns those that breach."""
        row, first = np.arange(len(source)), np.unique(source, return_index=True)[1]
        short = self.program.columns_in(csr_array((np.ones(len(row)), (source, row))), under[first])
        excess = self.program.columns_in(csr_array((-np.ones(len(row)), (row, row))), over)
        return np.append(short[source][hard & (under > 0)], excess[hard & (over > 0)])

    def solve(self, duals: np.ndarray, deadline: float) -> tuple[np.ndarray, np.ndarray] | None:
        """The last blend, and its prices or, if time ran out, those with the best bound. `duals` are a first guess.

        The LP's own duals swing wildly, so plans are sought between them and the best so far (Wentges 1997).
        """
        count = len(duals)
        best, best_bound = duals, -np.inf
        shares = None
        of_blocks = np.full(self.blocks, np.inf)
        pull = PULL
        for _ in range(MOST_ROUNDS):
            tried = duals + pull * (best - duals)
            worth = np.where(self.table.allowed, self.sums.priced(tried), -np.inf)
            rows = self.table.best_rows(worth)
            if (bound := tried @ self.target - worth[rows].sum()) > best_bound:
                best, best_bound = tried, bound
            amounts = self.by_block @ self.sums.sums[rows] @ self.sums.mix
            better = np.flatnonzero(amounts @ duals + of_blocks > WORTH_ADDING)
            if shares is not None and not (len(better) or pull):
                return shares, -duals
            if shares is not None and perf_counter() > deadline:
                break
            pull = PULL if len(better) else 0
            if len(better):
                own = csr_array((np.ones(len(better)), (np.arange(len(better)), better)), (len(better), self.blocks))
                columns = self.program.columns_in(hstack([amounts[better], own], format="csr"), 0)
                self.offers.append((columns, better, rows.astype(np.uint32)))
                if (solved := self.program.solve_briefly()) is None:
                    return None
                shares = solved[0]
                duals, of_blocks = np.split(solved[1], [count])
        return None if shares is None else (shares, -best)

    def blend(self, shares: np.ndarray) -> csr_array:
        blend = np.zeros(len(self.table))
        for columns, blocks, rows in self.offers:
            if shares[columns].any():
                blend[rows] += np.bincount(blocks, shares[columns], self.blocks)[self.block]
        return csr_array(blend[None])

    def rounded(self, shares: np.ndarray) -> np.ndarray:
        """Each block takes the plan with its largest share."""
        largest, chosen = np.zeros(self.blocks), self.offers[0][2].copy()
        for columns, blocks, rows in self.offers:
            larger = shares[columns] > largest[blocks]
            largest[blocks[larger]] = shares[columns[larger]]
            chosen = np.where(np.isin(self.block, blocks[larger]), rows, chosen)
        return self.table.gene[chosen]
