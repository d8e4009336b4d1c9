"""What the annealer minimises, and how that changes as it cools.

A goal that must be hit from both sides makes nearly every move uphill. So the search sees each goal through an
augmented Lagrangian: a price that tracks what a unit of the outcome is really worth, plus a quadratic penalty around
the target that narrows until the goal is exact. The same prices give the size of a typical trade-off, and so the
temperature, in whatever units the problem has. Hard limits and counts of conflicts get an adaptive barrier instead:
a price that rises while they are broken and falls while they hold. But a limit on a sum whose shadow price is known
from an LP is steered like a goal, to a point just inside it.

A goal on the lowest period would reward only moves in that one period. It is seen as a term for each period,
against a common level that moves until their prices add up to the goal's weight.
"""

from typing import Annotated

import numpy as np

from zonation.kernels.jit import inline, kernel
from zonation.kernels.structs import F64, I32, Struct

TERM = np.dtype(
    [
        ("slot", np.uint32),
        ("squared", np.bool_),
        ("hard", np.bool_),
        ("barrier", np.bool_),
        ("periods", np.int32),  # on the first term of a level: how many terms share it
        ("levelled", np.bool_),
        ("stated", np.float64),  # the target as the user gave it
        ("target", np.float64),
        ("under", np.float64),
        ("over", np.float64),
        ("slack", np.float64),  # rounding error that a hard limit forgives
        ("step", np.float64),  # how far one stand typically moves the outcome
        ("share", np.float64),  # its part in setting the temperature
        ("price", np.float64),
        ("stiffness", np.float64),
        ("compliance", np.float64),  # 1 / (2 stiffness)
        ("low", np.float64),
        ("high", np.float64),
        ("cost", np.float64),
        ("trial_cost", np.float64),
    ],
    align=True,
)
COOLING = np.dtype(
    [
        ("first_heat", np.float64),  # temperature as a share of `scale`
        ("last_heat", np.float64),
        ("first_width", np.float64),  # of the quadratic penalty, in steps
        ("last_width", np.float64),
        ("learning", np.float64),  # how fast prices follow the search
        ("margin", np.float64),  # how far inside a priced limit to aim, in widths
        ("scale", np.float64),
        ("least_scale", np.float64),
        ("temperature", np.float64),
        ("progress", np.float64),  # from 0 to 1
    ]
)
EXACT_FROM = 0.95  # the last part of a run sees the true penalty
RIGID = 1e-9  # a width at which a parabola is as good as a corner
BARRIER_GROWTH = 1.03  # at each retuning: slow enough that a chain can slip through a barrier and back
BARRIER_MOST = 1e7  # in typical trade-offs: beyond anything that a move could gain


class TermList(Struct):
    terms: Annotated[np.ndarray, TERM, 1]
    first: I32  # by slot: one of its terms, or -1
    next: I32  # by term: another on the same slot, or -1


class Controls(Struct):
    terms: TermList
    cooling: Annotated[np.ndarray, COOLING, 1]
    values: F64


def term_list(terms: np.ndarray, width: int) -> TermList:
    first = np.full(width, -1, np.int32)
    following = np.empty(len(terms), np.int32)
    for index, slot in reversed(list(enumerate(terms["slot"].tolist()))):
        following[index], first[slot] = first[slot], index
    return TermList(terms=terms, first=first, next=following)


@inline
def slope(term: np.record, value: float) -> float:
    miss = value - term.target
    pull = term.price + term.stiffness * miss
    if term.squared:
        weight = term.over if pull > 0 else term.under
        return pull * weight / (weight + 0.5 * term.stiffness)
    return min(max(pull, term.low), term.high)


@inline
def cost(term: np.record, value: float) -> float:
    rate = slope(term, value)
    total = rate * (value - term.target) - (rate - term.price) ** 2 * term.compliance
    if term.squared and rate != 0:
        total -= rate * rate / (4 * (term.over if rate > 0 else term.under))
    return total


@inline
def true_amount(term: np.record, value: float) -> float:
    """Its part of the penalty or, for a hard limit, of the violation."""
    miss = value - term.target
    amount = max(miss * term.over, -miss * term.under)
    if term.hard:
        return amount if abs(miss) > term.slack else 0.0
    return amount * abs(miss) if term.squared else amount


@inline
def true_score(terms: np.ndarray, values: np.ndarray) -> tuple[int, float, float]:
    """The count of broken limits, their violation, and the penalty."""
    broken = 0
    violation = 0.0
    penalty = 0.0
    for term in terms:
        amount = true_amount(term, values[term.slot])
        if term.hard:
            broken += amount > 0
            violation += amount
        else:
            penalty += amount
    return broken, violation, penalty


@kernel(seconds=0.6)
def retune(controls: Controls, times: int) -> float:
    """Move prices, stiffnesses, barriers and the temperature to the cooling's progress."""
    for _ in range(times):
        _retune(controls.terms.terms, controls.values, controls.cooling[0])
    return 0.0


@inline
def _retune(terms: np.ndarray, values: np.ndarray, cooling: np.record) -> None:
    worth = 0.0
    progress = cooling.progress
    for term in terms:
        if not term.barrier:
            if progress < EXACT_FROM and term.stiffness > 0:
                term.price += cooling.learning * (slope(term, values[term.slot]) - term.price)
            worth += abs(term.price) * term.step * term.share
    cooling.scale *= (max(worth, cooling.least_scale) / cooling.scale) ** 0.05

    cooled = min(progress / EXACT_FROM, 1.0)
    heat = cooling.first_heat * (cooling.last_heat / cooling.first_heat) ** cooled
    width = cooling.first_width * (cooling.last_width / cooling.first_width) ** cooled
    if progress >= EXACT_FROM:
        heat *= 0.001 ** ((progress - EXACT_FROM) / (1 - EXACT_FROM))
        width = RIGID
    cooling.temperature = heat * cooling.scale

    for term in terms:
        if term.barrier:
            _move_barrier(term, values[term.slot], cooling, progress)
        else:
            term.low = -term.under
            term.high = term.over
            if term.hard:
                term.target = term.stated + (1 if term.under > 0 else -1) * cooling.margin * width * term.step
        if not (term.levelled and progress >= EXACT_FROM and term.stiffness > 0):  # a rigid level could not rise
            term.stiffness = cooling.temperature / ((RIGID if term.barrier else width) * term.step) ** 2
        term.compliance = 0.5 / term.stiffness
    for first in range(len(terms)):
        if terms[first].periods:
            _move_level(terms[first : first + terms[first].periods], values)
        terms[first].cost = cost(terms[first], values[terms[first].slot])


@inline
def _move_level(terms: np.ndarray, values: np.ndarray) -> None:
    """Newton's method, from above, for the level at which the periods' slopes add up to the goal's weight."""
    level = terms[0].stated
    for _ in range(len(terms)):
        surplus = -terms[0].under
        rate = 0.0
        for term in terms:
            pull = term.stiffness * (level - values[term.slot]) - term.price
            if pull > 0:
                surplus = surplus + pull
                rate = rate + term.stiffness
        if surplus <= 1e-9 * terms[0].under:
            break
        level -= surplus / rate
    for term in terms:
        term.target = level


@inline
def _move_barrier(term: np.record, value: float, cooling: np.record, progress: float) -> None:
    height = max(term.high, -term.low)
    miss = value - term.target
    broken = (miss > term.slack and term.over > 0) or (miss < -term.slack and term.under > 0)
    if progress >= EXACT_FROM:
        height *= 1.5
    else:
        height *= BARRIER_GROWTH if broken else 1 / BARRIER_GROWTH
    most = BARRIER_MOST * cooling.scale / term.step if term.hard else term.over
    height = min(max(height, cooling.temperature / term.step), most)
    term.low = -height if term.under > 0 else 0.0
    term.high = height if term.over > 0 else 0.0
