"""First goals for a forest: targets that it can meet, and weights on the scale of its timber's worth."""

import warnings
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from zonation.api.problem import Problem
from zonation.api.proofs import exact
from zonation.errors import NoPlanError
from zonation.measures.declaration import LESS
from zonation.schedules.schedule_table import GENE, product_account
from zonation.schedules.single_cut import SingleCuts

ROOM = 0.2  # the share of the harvest given up, to leave room for a reserve
RESERVE_SHARE = 0.15
TREE_SHARE = 0.1  # of the forest's worth: what the tree of a reserve that is scattered at random costs
LEAN = 0.5  # a product whose even flow is under this share of its mean supply gets a target for each period
LP_SECONDS, LP_SCHEDULES = 20, 100_000
Proposed = list[tuple[str, dict[str, Any], str]]  # names, settings and reasons


def _round(value: float, digits: int = 3) -> float:
    return float(f"{value:.{digits}g}")


def _volumes(problem: Problem) -> csr_array:
    """Of all products, by schedule and period."""
    table = problem.model.schedules
    return sum(
        (table.accounts[product_account(name)].amounts for name in problem.products), csr_array(table.opens.shape)
    )


def first_goals(problem: Problem) -> Proposed:
    table = problem.model.schedules
    if problem.model.settings.schedules is not None:
        return _first_indicator(problem) + _steady_harvest(problem)
    most = problem.model.outcomes["npv"].spans[0, 1]
    supply = _volumes(problem).sum(axis=1)
    volume = max(table.by_stand(np.maximum, supply * table.allowed).sum(), 1e-6)
    worth = most if most > 0 else volume  # without a profit, a m3 is the unit
    goals: Proposed = [("npv", {"maximize": 1.0}, "the other weights are in money too")] if most > 0 else []
    if table.names is None:
        goals += _volume_goals(problem, _round(10 * worth / volume, 1))
    elif not goals:
        goals.append(("total_volume", {"maximize": 1.0}, "as no cut earns anything at these prices"))
    return goals + _spatial_goals(problem, worth)


def first_limits(problem: Problem) -> Proposed:
    """For regimes: a steady harvest, and a forest left at the end. Cutting nothing meets both."""
    table, settings = problem.model.schedules, problem.model.settings
    if settings.constraints:
        return []
    if not settings.regimes:
        return _stock_left(problem)
    volumes = _volumes(problem)
    ready = table.by_stand(np.maximum, volumes[:, [0]].toarray().ravel() * table.allowed).sum()
    mean = table.by_stand(np.maximum, volumes.sum(axis=1) * table.allowed).sum() / problem.periods
    flow: Proposed = [("total_volume", {"flow": "even", "tolerance": 0.1}, "each period within 10% of the first")]
    if ready < mean:
        flow = [
            ("total_volume", {"flow": "non-declining", "tolerance": 0.05}, "it may rise, as little is old enough yet")
        ]
    uncut = table.start[:-1]
    stock = min(
        table.accounts["growing_stock"].amounts[uncut][:, [0]].sum(),
        table.accounts["ending_inventory"].amounts[uncut].sum(),
    )
    return [
        *flow,
        ("ending_inventory", {"min": _round(stock / 2, 2)}, f"{settings.units.volume}: about half of what stands now"),
    ]


def _volume_goals(problem: Problem, weight: float) -> Proposed:
    # An equal part of every stand in each period is a plan too, if a stand may be divided.
    cuts = SingleCuts.of(problem.model.schedules, problem.model.settings)
    spread = (cuts.volume[:, 1:] * cuts.allowed[:, 1:, None]).sum(axis=0).T / problem.periods
    unit = problem.model.settings.units.volume
    even, goals = _even_flow(problem), Proposed()
    if even is None or (even < LEAN * spread.mean(axis=1)).any():
        even = spread.min(axis=1)
    for name, flow, supply in zip(problem.products, even, spread, strict=True):
        target: Any = _round((1 - ROOM) * flow)
        reason = f"{unit} a period: {1 - ROOM:.0%} of the even flow, to leave room for a reserve"
        if flow < LEAN * supply.mean():
            target = [_round((1 - ROOM) * amount) for amount in supply]
            reason = f"{unit} in each period: too little is ready in some of them for an even flow"
        goals += [(name, {"target": target, "under": weight, "over": weight}, reason)] * bool(supply.any())
    return goals


def _even_flow(problem: Problem) -> np.ndarray | None:
    """Each product's volume a period, by the LP."""
    if problem.allowed.sum() > LP_SCHEDULES or problem.model.settings.roads:
        return None
    try:
        with warnings.catch_warnings(action="ignore"):  # of limits that the LP leaves out
            outcomes = exact(problem, "lp", time_limit=LP_SECONDS).outcomes
    except NoPlanError:
        return None
    return np.array([outcomes[name][0] for name in problem.products])


def _spatial_goals(problem: Problem, worth: float) -> Proposed:
    forest, table, goals = problem.forest, problem.model.schedules, Proposed()
    area, quality = forest.area[table.forested], np.nan_to_num(forest.quality[table.forested])
    area = area / problem.model.settings.units.hectares
    rules = problem.model.settings.rules
    if forest.pairs is not None and rules.max_opening is None and rules.green_up is None:
        reason = "for each two neighbours cut together; remove this if you set max_opening"
        goals.append(("adjacency", {"target": 0, "over": _round(20 * worth / len(area), 1)}, reason))
    if forest.xy is not None and (length := _scattered_tree(problem)) > 0:
        weight = _round(TREE_SHARE * worth / length, 1)
        goals.append(("reserve_mst", {"target": 0, "over": weight}, "a metre; for a compact reserve"))
    name, whole = ("reserve_value", quality @ area) if quality @ area > 0 else ("reserve_area", area.sum())
    settings = {"target": _round(RESERVE_SHARE * whole), "under": _round(10 * worth / max(whole, 1e-9), 1)}
    return [*goals, (name, settings, f"{RESERVE_SHARE:.0%} of what the whole forest has")]


def _scattered_tree(problem: Problem) -> float:
    """The tree's length if the reserve is what can't be cut, and stands at random. It spans an estate's gaps too."""
    table = problem.model.schedules
    kept = np.random.default_rng(0).permutation(len(problem.forest)) < max(ROOM * len(problem.forest), 2)
    rows = table.best_rows(table.allowed * (1 + (table.reserve == kept[table.stand])))
    measured = problem.with_goal("reserve_mst", target=0, over=1)
    return float(measured.evaluate(table.padded(table.gene[rows].astype(GENE))).outcomes["reserve_mst"])


def _first_indicator(problem: Problem) -> Proposed:
    """What a simulator's columns mean isn't known, so one outcome is simply to be as good as it can."""
    reason = "or another outcome; hold the rest with limits under [constraints]"
    outcomes = sorted(
        problem.model.outcomes.values(), key=lambda one: (one.name != "npv", one.name != "lowest_harvest")
    )
    return [
        (one.name, {"minimize" if problem.model.better[one.name] == LESS else "maximize": 1.0}, reason)
        for one in outcomes[:1]
    ]


def _steady_harvest(problem: Problem) -> Proposed:
    """A simulator's few schedules seldom allow an even flow, so it is a goal here and no limit."""
    price = next((product.price for product in problem.model.settings.products.values()), None)
    if not (price and isinstance(price, float) and {"npv", "lowest_harvest"} <= problem.model.outcomes.keys()):
        return []
    reason = "for a steady harvest: the price times the number of periods. A lower weight gives more NPV"
    return [("lowest_harvest", {"maximize": _round(price * problem.periods)}, reason)]


def _stock_left(problem: Problem) -> Proposed:
    """With prices and no limit, a simulator's best plan is to cut everything."""
    outcomes = problem.model.outcomes
    if not (problem.products and {"stock", "final_stock"} <= outcomes.keys()):
        return []
    least = _round(min(outcomes["stock"].spans[0, 1], outcomes["final_stock"].spans[0, 1]) / 2, 2)
    return [("final_stock", {"min": least}, "about half of what stands now, or of the most that could be left")]
