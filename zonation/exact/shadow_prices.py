"""What the LP relaxation says a unit of each outcome is worth, and so which schedules are worth a try.

A forest's LP has a column for every schedule but only a few rows that tie stands together. So it is solved by the
decomposition of Dantzig and Wolfe (1960): at given prices each stand takes its best schedule, and a small LP
blends such plans, a block of stands at a time, to find better prices.
"""

from dataclasses import dataclass, replace
from time import perf_counter

import numpy as np
from scipy.sparse import csr_array, hstack

from zonation.errors import optional_step
from zonation.linear.highs import Program
from zonation.model.model import Model
from zonation.model.terms import Terms, split_lowest

BLOCKS = 60  # more blocks need fewer rounds, but make each round's LP larger
MOST_ROUNDS = 300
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

    linear: np.ndarray  # whether the LP has the term
    price: np.ndarray  # the rise in the penalty for one more unit of the term's outcome
    amounts: csr_array  # (schedule, term)
    reduced_cost: np.ndarray  # by schedule: how much worse it is than its stand's best; infinite if it is barred
    plan: np.ndarray  # the LP's, rounded
    binding: int  # the terms that it holds exactly at their targets
    bound: float  # on the penalty of the linear goals, for any plan within the linear limits


def shadow_prices(model: Model, goals: Terms, deadline: float = np.inf) -> ShadowPrices | None:
    """None if no goal is linear, or if no blend of schedules was found that meets the linear limits."""
    with optional_step("The LP that prices the goals and limits"):
        return _shadow_prices(model, goals, deadline)
    return None


def _shadow_prices(model: Model, goals: Terms, deadline: float) -> ShadowPrices | None:
    table, both = model.schedules, goals + model.limits
    source, period = split_lowest(both, model.outcomes)
    terms, hard = both.take(source), source >= len(goals)
    linear = (terms.power == 1) & (
        (period >= 0) | np.array([measure.is_linear for measure in model.measures_of(terms)], bool)
    )
    amounts = _amounts(model, terms, period, linear)
    size = np.abs(amounts).sum(axis=0) * len(table.counts) / len(table)
    for name in set(terms.name):  # one scale for all periods
        size[terms.name == name] = size[terms.name == name].max()
    stake = (np.maximum(terms.under, terms.over) * size)[~hard].max(initial=0) / STAKE
    if not stake:
        return None
    size[size == 0] = 1
    weight = np.where(hard, BREACH_COST / np.maximum(terms.under, terms.over), size / stake) * linear
    target, over = level_targets(model, terms, period)
    nudge = NUDGE * ~hard * ((over == 0).astype(float) - (terms.under == 0))
    master = _Master(model, csr_array(amounts / size), np.clip(target / size + nudge, -FAR, FAR))
    breach = master.charge(source, terms.under * weight, over * weight, hard & linear)
    found = master.solve(deadline)
    if found is None or found[0][breach].max(initial=0) > BREACH:
        return None
    price = found[1] * stake / size
    cost = np.where(table.allowed, amounts @ price, np.inf)
    least = table.by_stand(np.minimum, cost)
    return ShadowPrices(
        linear=linear,
        price=price,
        amounts=amounts,
        reduced_cost=cost - least[table.stand],
        plan=master.rounded(found[0]),
        binding=int(
            (linear & (price != 0) & ~np.isclose(price, -terms.under, atol=0) & ~np.isclose(price, over, atol=0)).sum()
        ),
        bound=_bound(model, amounts, replace(terms, target=target, over=over), source, hard, price)
        - float((terms.under * (target - terms.target))[period == 0].sum()),
    )


def _bound(
    model: Model, amounts: csr_array, terms: Terms, source: np.ndarray, hard: np.ndarray, price: np.ndarray
) -> float:
    """Lagrange's bound. It holds for any prices within the weights, and HiGHS's may be a tolerance outside them."""
    under, over = (np.where(hard & (side > 0), np.inf, side) for side in (terms.under, terms.over))
    price = np.clip(price, -under, over)
    shared = np.bincount(source, np.maximum(-price, 0))[source]  # the periods of a lowest one share its weight
    price *= np.divide(under, shared, out=np.ones(len(price)), where=shared > np.maximum(under, 0))
    table = model.schedules
    least = table.by_stand(np.minimum, np.where(table.allowed, amounts @ price, np.inf))
    error = ROUNDING * (np.abs(least).sum() + np.abs(price * terms.target).sum())
    return float(least.sum() - price @ terms.target - np.abs(price) @ terms.slack - error)


def level_targets(model: Model, terms: Terms, period: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Targets and `over` weights, in which a lowest period that is to rise without end aims at a bound instead."""
    target, endless = terms.target.copy(), (period >= 0) & (terms.over < 0)
    for name in set(terms.name[endless]):
        target[endless & (terms.name == name)] = model.outcomes[name].spans[0, 1]
    return target, np.where(endless, 0, terms.over)


def _amounts(model: Model, terms: Terms, period: np.ndarray, linear: np.ndarray) -> csr_array:
    columns = []
    for term, own, known in zip(terms.rows(), period, linear, strict=True):
        outcome, column = model.outcomes[term.name], csr_array((len(model.schedules), 1)).tocsc()
        if known:
            column = outcome.measure.matrix[:, [own if own >= 0 else term.slot - outcome.start]]
            if term.factor:
                column = column - term.factor * outcome.measure.matrix[:, [term.base - outcome.start]]
        columns.append(column)
    return hstack([csr_array((len(model.schedules), 0)).tocsc(), *columns], format="csc").tocsr()


class _Master:
    """A row for each term, and one for each block whose plans' shares add up to 1."""

    def __init__(self, model: Model, amounts: csr_array, target: np.ndarray) -> None:
        self.table = model.schedules
        self.amounts = amounts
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

    def solve(self, deadline: float) -> tuple[np.ndarray, np.ndarray] | None:
        """The last blend and its prices."""
        count, found = self.amounts.shape[1], None
        duals = np.append(np.zeros(count), np.full(self.blocks, np.inf))
        for _ in range(MOST_ROUNDS):
            worth = np.where(self.table.allowed, self.amounts @ duals[:count], -np.inf)
            rows = self.table.best_rows(worth)
            gain = self.by_block @ worth[rows] + duals[count:]
            better = np.flatnonzero(gain > WORTH_ADDING)
            if not len(better) or (found and perf_counter() > deadline):
                break
            own = csr_array((np.ones(len(better)), (np.arange(len(better)), better)), shape=(len(better), self.blocks))
            entries = hstack([self.by_block[better] @ self.amounts[rows], own], format="csr")
            self.offers.append((self.program.columns_in(entries, 0), better, rows.astype(np.uint32)))
            if (solved := self.program.solve_briefly()) is None:
                return None
            duals, found = solved[1], (solved[0], -solved[1][:count])
        return found

    def rounded(self, shares: np.ndarray) -> np.ndarray:
        """Each block takes the plan with its largest share."""
        largest, chosen = np.zeros(self.blocks), self.offers[0][2].copy()
        for columns, blocks, rows in self.offers:
            larger = shares[columns] > largest[blocks]
            largest[blocks[larger]] = shares[columns[larger]]
            chosen = np.where(np.isin(self.block, blocks[larger]), rows, chosen)
        return self.table.gene[chosen]
