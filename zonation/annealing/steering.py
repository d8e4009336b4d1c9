"""Turn goals and limits into the terms that the kernel steers by, and those that it judges by."""

from dataclasses import dataclass

import numpy as np

from zonation.annealing.guide import Guide
from zonation.annealing.landscape import Landscape
from zonation.exact.shadow_prices import level_targets
from zonation.kernels.lagrangian import TERM, WALL_GROWTH, WALL_MOST
from zonation.kernels.layout import Layout
from zonation.model.evaluator import with_mix
from zonation.model.terms import Terms, split_lowest
from zonation.model.tolerance import ROUNDING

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
    measures, forms = model.evaluator.only(both.name), [model.outcomes[name].form for name in both.name]
    true = np.zeros(len(both), TERM)
    for field in ("slot", "target", "under", "over"):
        true[field] = getattr(both, field)
    # A running sum that has been large doesn't come back to exactly 0.
    drift = ROUNDING * landscape.step[both.slot] * len(landscape.stands) * (both.target == 0)
    true["slack"] = np.maximum(SLACK_USED * both.slack, drift)
    true["squared"], true["hard"][len(goals) :] = both.power == 2, True
    conflicts = np.array([model.outcomes[name].is_conflict for name in both.name], dtype=bool)
    conflicts &= (both.under <= 0) & (both.power == 1) & (both.target == 0) & (len(set(goals.name)) > 1)
    true["wall"], true["late"] = true["hard"] | conflicts, [getattr(form, "costly", False) for form in forms]
    true["step"], true["share"] = landscape.step[both.slot], landscape.frequency[both.slot]
    flows, mix = np.flatnonzero(both.factor), []
    for slot, term in enumerate(flows, measures.layout.width):  # each flow's margin gets a slot of its own
        true["slot"][term] = slot
        mix += [(slot, both.slot[term], 1.0), (slot, both.base[term], -both.factor[term])]

    source, period = split_lowest(both, model.outcomes)
    terms, split = true[source], period >= 0
    terms["target"], terms["over"] = level_targets(model, both.take(source), period)
    terms["stated"], terms["levelled"] = terms["target"], split & ~terms["hard"]
    terms["slot"][split] = [
        measures.periods_of[both.name[i]][p] for i, p in zip(source[split], period[split], strict=True)
    ]
    terms["periods"] = np.bincount(source)[source] * (terms["levelled"] & (period == 0))
    return Steering(layout=with_mix(measures.layout, mix), terms=terms, true_terms=true)


def set_prices(terms: np.ndarray, values: np.ndarray, guide: Guide | None, near_lp: bool) -> tuple[float, float]:
    """Give the terms their first prices and walls. Returns the penalty at stake in a move, and the least it may be."""
    miss = values[terms["slot"]] - terms["target"]
    rate = np.where(miss > 0, terms["over"], -terms["under"])
    rate *= np.where(terms["squared"], 2 * np.minimum(np.abs(miss), terms["step"]), 1)
    # A target with a penalty on both sides is usually met, and then is worth far less than its weight.
    pinned = (terms["under"] > 0) & (terms["over"] > 0) & ~terms["squared"]
    terms["price"] = np.where(terms["wall"] | pinned, 0, rate)
    for first in np.flatnonzero(terms["periods"]):
        terms["price"][first : first + terms["periods"][first]] /= terms["periods"][first]
    if guide is not None:
        known = guide.prices.linear
        terms["price"][known], terms["wall"][known] = guide.prices.price[known], False
    stakes = (np.maximum(terms["under"], terms["over"]) * terms["step"] * terms["share"])[~terms["hard"]]
    least = stakes.min() if len(stakes) else 1.0
    scale, least = max((np.abs(terms["price"]) * terms["step"] * terms["share"]).sum(), least), LEAST_SCALE * least
    priced = terms["hard"] & ~terms["wall"]
    for side in ("under", "over"):
        terms[side][priced] = (WALL_MOST * scale / terms["step"] * (terms[side] > 0))[priced]
    if guide is not None and near_lp:  # there, moves are small and their cost is known
        scale = least = guide.scale
        terms["share"], terms["step"] = 0, np.where(guide.step > 0, guide.step, terms["step"])
    height = np.where(terms["wall"], scale / terms["step"] * WALL_GROWTH, 0)
    terms["low"], terms["high"] = -height * (terms["under"] > 0), height * (terms["over"] > 0)
    return scale, least
