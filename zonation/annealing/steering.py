"""Turn goals and limits into the terms that the kernel steers by, and those that it judges by."""

from dataclasses import dataclass

import numpy as np

from zonation.annealing.landscape import Landscape
from zonation.annealing.relaxation import Relaxation
from zonation.exact.shadow_prices import level_targets
from zonation.kernels.lagrangian import BARRIER_GROWTH, BARRIER_MOST
from zonation.model.layouts import Layout
from zonation.model.live_plan import true_terms
from zonation.model.model import Model
from zonation.model.terms import Terms, split_lowest

LEAST_SCALE = 0.1  # of the smallest goal's stake: the temperature's floor when every goal is met
SLACK_USED = 0.99  # of what a limit forgives. A chain's running sums drift, and would leave it just outside the limit


@dataclass(frozen=True, kw_only=True)
class Steering:
    layout: Layout  # measures only what the terms need
    terms: np.ndarray
    true_terms: np.ndarray


def steering(landscape: Landscape, goals: Terms) -> Steering:
    model = landscape.model
    both = goals + model.limits
    layout, true = true_terms(model, goals)
    true["slack"] *= SLACK_USED
    conflicts = np.array([measure.can_vanish for measure in model.measures_of(both)], dtype=bool)
    conflicts &= (both.under <= 0) & (both.power == 1) & (both.target == 0) & (len(set(goals.name)) > 1)
    is_smooth = np.array([measure.is_graded or measure.is_linear for measure in model.measures_of(both)], dtype=bool)
    true["barrier"] = (true["hard"] & ~(is_smooth & learns_prices(model, goals))) | conflicts
    true["step"] = landscape.step[both.slot]
    true["share"] = landscape.frequency[both.slot]

    source, period = split_lowest(both, model.outcomes)
    terms = true[source]
    split = period >= 0
    terms["target"], terms["over"] = level_targets(model, both.take(source), period)
    terms["stated"] = terms["target"]
    terms["levelled"] = split & ~terms["hard"]
    terms["slot"][split] = [
        layout.periods_of[both.slot[i]][p] for i, p in zip(source[split], period[split], strict=True)
    ]
    terms["periods"] = np.bincount(source)[source] * (terms["levelled"] & (period == 0))
    return Steering(layout=layout, terms=terms, true_terms=true)


def learns_prices(model: Model, goals: Terms) -> bool:
    """No LP can price the limits beside a graded measure. Under a barrier, the chain would seldom get near them."""
    return any(measure.is_graded for measure in model.measures_of(goals.weighted() + model.limits))


def set_prices(terms: np.ndarray, values: np.ndarray, lp: Relaxation | None, near_lp: bool) -> tuple[float, float]:
    """Set the first prices and barriers. Returns the penalty at stake in a move, and the least that it may be."""
    miss = values[terms["slot"]] - terms["target"]
    rate = np.where(miss > 0, terms["over"], -terms["under"])
    rate *= np.where(terms["squared"], 2 * np.minimum(np.abs(miss), terms["step"]), 1)
    # A target with a penalty on both sides is usually met, and then is worth far less than its weight.
    pinned = (terms["under"] > 0) & (terms["over"] > 0) & ~terms["squared"]
    terms["price"] = np.where(terms["barrier"] | pinned, 0, rate)
    for first in np.flatnonzero(terms["periods"]):
        terms["price"][first : first + terms["periods"][first]] /= terms["periods"][first]
    if lp is not None:
        known = lp.prices.linear
        terms["price"][known], terms["barrier"][known] = lp.prices.price[known], False
    stakes = (np.maximum(terms["under"], terms["over"]) * terms["step"] * terms["share"])[~terms["hard"]]
    least = stakes.min() if len(stakes) else 1.0
    scale, least = max((np.abs(terms["price"]) * terms["step"] * terms["share"]).sum(), least), LEAST_SCALE * least
    priced = terms["hard"] & ~terms["barrier"]
    for side in ("under", "over"):
        terms[side][priced] = (BARRIER_MOST * scale / terms["step"] * (terms[side] > 0))[priced]
    if lp is not None and near_lp:  # there, moves are small and their cost is known
        scale = least = lp.scale
        terms["share"], terms["step"] = 0, np.where(lp.step > 0, lp.step, terms["step"])
    height = np.where(terms["barrier"], scale / terms["step"] * BARRIER_GROWTH, 0)
    terms["low"], terms["high"] = -height * (terms["under"] > 0), height * (terms["over"] > 0)
    return scale, least
