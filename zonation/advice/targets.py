"""First goals for a forest: targets that it can meet, and weights on the scale of its timber's worth."""

import warnings

import numpy as np
from scipy.spatial import cKDTree

from zonation.api.problem import Problem
from zonation.api.proofs import exact
from zonation.errors import NoPlanError
from zonation.model.catalogue import rule_limits
from zonation.model.outcomes import LESS
from zonation.schedules.single_cut import SingleCuts

ROOM = 0.2  # the share of the harvest given up, to leave room for a reserve
RESERVE_SHARE, NPV_SHARE = 0.15, 0.78
LP_SECONDS, LP_SCHEDULES = 20, 100_000


def _round(value: float, digits: int = 3) -> float:
    return float(f"{value:.{digits}g}")


def first_goals(problem: Problem) -> list[tuple[str, dict[str, float], str]]:
    """Each goal's name, settings and reason."""
    forest, choices = problem.forest, problem.model.schedules
    if choices.names is not None:
        return _first_indicator(problem)
    flows, npv, source = _even_flow(problem)
    worth = npv if npv > 0 else max(sum(flows) * problem.periods, 1e-6)  # without a profit, a m3 is the unit
    goals = []
    if npv > 0:
        goals.append(("npv", {"target": _round(NPV_SHARE * npv), "under": 1.0}, f"{NPV_SHARE:.0%} of {source}"))
    weight = _round(10 * worth / max(sum(flows) * problem.periods, 1e-9), 1)
    for name, flow in zip(problem.products, flows, strict=True):
        settings = {"target": _round((1 - ROOM) * flow), "under": weight, "over": weight}
        goals.append((name, settings, f"m3 a period: {1 - ROOM:.0%} of the even flow, to leave room for a reserve"))
    a_stand, area = worth / choices.forested.sum(), forest.area[choices.forested]
    if forest.pairs is not None and not rule_limits(problem.model.settings):
        reason = "for each two neighbours cut together; remove this if you set max_opening"
        goals.append(("adjacency", {"target": 0, "over": _round(20 * a_stand, 1)}, reason))
    if forest.xy is not None and len(area) > 1:
        xy = forest.xy[choices.forested]
        spacing = max(cKDTree(xy).query(xy, k=2)[0][:, 1].mean(), 1.0)
        goals.append(
            ("reserve_mst", {"target": 0, "over": _round(a_stand / spacing, 1)}, "a metre; for a compact reserve")
        )
    quality = forest.quality[choices.forested]
    name, whole = ("reserve_value", quality @ area) if quality @ area > 0 else ("reserve_area", area.sum())
    settings = {"target": _round(RESERVE_SHARE * whole), "under": _round(10 * worth / max(whole, 1e-9), 1)}
    return [*goals, (name, settings, f"{RESERVE_SHARE:.0%} of what the whole forest has")]


def _first_indicator(problem: Problem) -> list[tuple[str, dict[str, float], str]]:
    """What a simulator's columns mean isn't known, so the first outcome is simply to be as good as it can."""
    reason = "the first outcome; hold the others with limits under [constraints]"
    outcomes = list(problem.model.outcomes.values())[:1]
    return [(one.name, {"minimize" if one.better == LESS else "maximize": 1.0}, reason) for one in outcomes]


def _even_flow(problem: Problem) -> tuple[list[float], float, str]:
    """Each product's volume a period, the NPV, and where they come from."""
    if problem.allowed.sum() <= LP_SCHEDULES:
        try:
            with warnings.catch_warnings(action="ignore"):  # of limits that the LP leaves out
                outcomes = exact(problem, "lp", time_limit=LP_SECONDS).outcomes
            return [outcomes[name][0] for name in problem.products], outcomes["npv"], "what the even-flow LP gives"
        except NoPlanError:
            pass
    # An equal part of every stand in each period is an even flow too, once cut down to the leanest period.
    choices, allowed = SingleCuts.of(problem.model.schedules, problem.model.settings), problem.allowed[:, 1:]
    volumes = (choices.volume[:, 1:] * allowed[:, :, None]).sum(axis=0) / problem.periods
    leanest = volumes.sum(axis=1).min() / np.maximum(volumes.sum(axis=1), 1e-9)
    npv = (choices.value[:, 1:] * allowed).sum(axis=0) @ leanest / problem.periods
    return volumes.min(axis=0).tolist(), npv, "what an even cut of the whole forest gives"
