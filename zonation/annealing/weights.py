"""The weights and limits that someone might choose after a Pareto search."""

from functools import cached_property

import numpy as np

from zonation.annealing.landscape import Landscape
from zonation.model.model import Model
from zonation.model.objectives import Objectives
from zonation.model.terms import Term, Terms

NEAR_OWN = 0.8  # the share of draws around the problem's own weights
# Powers of ten. Raising a weight soon makes its goal certain, so there is more to find below it than above.
OWN_RANGE, PLAIN_RANGE = (-2.3, 1.3), (-1.5, 1.5)
JUDGING_RANGE = (-2.0, 1.0)
FIRMNESS = 3  # a level outweighs all else by this much
# A direction's shares lie within two powers of ten of each other, and people's weights within more.
DIRECTION_POWER, DIRECTION_JITTER = 1.5, 0.3
FEW_OBJECTIVES = 3  # directions cover such a front well enough to serve any weights, and goals would bend them
LEVEL_JITTER = 0.1
NEAR_BEST = (
    0.3  # limits that cost this share of the best penalty get a quarter of the attention of those that cost nothing
)
MIDDLE = (0.3, 0.7)
LEAST_BASE = 0.1  # of the typical rise in the penalty under a limit
ASIDE = 1e-3  # what the other objectives count for at an extreme


def held_to(quantity: Terms, most: float, weight: float) -> Terms:
    """A goal that keeps one slot, with the sign that `quantity` gives it, to at most this."""
    name, slot, _, _, sign, *_ = quantity.rows()[0]
    return Terms.of(
        [Term(name=name, slot=slot, target=most / sign, under=weight * (sign < 0), over=weight * (sign > 0))]
    )


def staircase(penalty: np.ndarray, amount: np.ndarray) -> np.ndarray:
    """The rows that some limit on the amount would choose, from the loosest limit to the tightest."""
    order = np.lexsort((amount, penalty))
    return order[amount[order] < np.append(np.inf, np.minimum.accumulate(amount[order])[:-1])]


def on_a_log_scale(penalty: np.ndarray) -> np.ndarray:
    """Rising penalties, from 0. Equal steps are equal losses in per cent, even where the best is next to nothing."""
    rise = penalty - penalty[0]
    return np.log1p(rise / (max(penalty[0], LEAST_BASE * np.median(rise)) or 1))


class WeightSpace:
    """Each objective counts in two forms: as its goal's penalty, and plainly, on past any target.

    A row of weights has the goal forms first. Plain forms are scaled so that one move shifts each about as much.
    """

    def __init__(self, model: Model, objectives: Objectives) -> None:
        self.model, self.objectives = model, objectives

    @cached_property
    def landscape(self) -> Landscape:
        return Landscape(self.model)

    @cached_property
    def forms(self) -> list[Terms]:
        goals = self.model.goals
        landscape = self.landscape
        terms = self.objectives.terms
        weighed = goals.weighted()
        plain = [terms.take(self.objectives.owner == index) for index in range(len(self.objectives))]
        own = [weighed.take(np.isin(weighed.slot, form.slot)) for form in plain]
        shifts = [(landscape.step[form.slot] ** form.power * landscape.frequency[form.slot]).sum() for form in plain]
        return own + [form.scaled(1 / shift) for form, shift in zip(plain, shifts, strict=True)]

    @property
    def has_goals(self) -> bool:
        return all(len(form) for form in self.forms)

    def costs(self, values: np.ndarray) -> np.ndarray:
        return np.column_stack([form.total(values) for form in self.forms])

    def terms(self, weights: np.ndarray) -> Terms:
        scaled = [form.scaled(weight) for form, weight in zip(self.forms, weights, strict=True) if weight]
        return Terms.of(row for form in scaled for row in form.rows())

    def aspiring(
        self, weights: np.ndarray, values: np.ndarray, rng: np.random.Generator, stress: np.ndarray | None = None
    ) -> Terms:
        """These weights' terms, with one objective held to a level in the range of these plans.

        The level is drawn or, with `stress`, is nearer the best the more that objective is stressed.
        Weights alone jump across the flat and hollow parts of a front. A level can reach inside them.
        """
        count = len(self.objectives)
        held = int(rng.integers(count))
        plain, rest = self.forms[count + held], self.terms(weights * (np.arange(2 * count) % count != held))
        if self.objectives.deviations[held] or len(plain) > 1:
            return self.terms(weights)
        slot, under = plain.slot[0], plain.under[0]
        low, high = values[:, slot].min(), values[:, slot].max()
        level = rng.uniform(low, high)
        if stress is not None:
            share = stress[held] / (stress[held] + np.delete(stress, held).mean())
            wanted = low + (high - low) * (share if under > 0 else 1 - share)
            level = wanted + LEVEL_JITTER * (level - wanted)
        return self._holding(rest, plain, level * plain.over[0])

    def _holding(self, goals: Terms, quantity: Terms, most: float) -> Terms:
        step = self.landscape.step
        stakes = np.maximum(goals.under, goals.over) * step[goals.slot] ** goals.power
        return goals + held_to(quantity, most, FIRMNESS * stakes.sum() / step[quantity.slot[0]])

    @cached_property
    def own_goals(self) -> Terms:
        """The problem's, as far as they are objectives."""
        return self.terms(np.repeat([1.0, 0.0], len(self.objectives)))

    @cached_property
    def limitable(self) -> list[Terms]:
        """What someone might set an upper limit on."""
        found = [self.objectives.terms.take(self.objectives.owner == index) for index in range(len(self.objectives))]
        return found + self.side_figures if len(self.own_goals) else []

    @cached_property
    def side_figures(self) -> list[Terms]:
        """Headline figures that are no objective, such as the reserve's area. A front of few objectives has none."""
        if len(self.objectives) <= FEW_OBJECTIVES or not len(self.own_goals):
            return []
        figures = [
            Terms.summing(name, outcome.slots).scaled(-self.model.better[name]).weighted()
            for name, outcome in self.model.outcomes.items()
            if outcome.headline and outcome.periods is None and name not in self.objectives.names
        ]
        return [figure for figure in figures if len(figure)]

    def under_side_limits(self, values: np.ndarray) -> np.ndarray:
        """Whether a limit on a side figure would choose each plan."""
        chosen = np.zeros(len(values), dtype=bool)
        for figure in self.side_figures:
            chosen[staircase(self.own_goals.total(values), figure.total(values))] = True
        return chosen

    def limiting(self, values: np.ndarray, rng: np.random.Generator) -> Terms:
        """The problem's own goals under one limit: the epsilon-constraint method (Haimes et al. 1971).

        The limit halves a step of the staircase that these plans make. A step is drawn by what limits lose in it: its
        height times its width. Those near the best plan count for more.
        """
        singles = [quantity for quantity in self.limitable if quantity.is_one_slot]
        penalty = self.own_goals.total(values)
        steps = []
        chances = []
        for quantity in singles:
            amount = quantity.total(values)
            rows = staircase(penalty, amount)
            height = on_a_log_scale(penalty[rows])
            steps += [(quantity, *pair) for pair in zip(amount[rows[1:]], amount[rows[:-1]], strict=True)]
            width = -np.diff(amount[rows]) / (np.ptp(amount[rows]) or 1)
            chances += (np.diff(height) * width / (NEAR_BEST + height[:-1]) ** 2).tolist()
        if not sum(chances) > 0:
            return self.terms(self.draw(rng, 1)[0])
        quantity, low, high = steps[rng.choice(len(steps), p=np.array(chances) / sum(chances))]
        return self._holding(self.own_goals, quantity, low + (high - low) * rng.uniform(*MIDDLE))

    def corners(self) -> np.ndarray:
        """The problem's own weights, and each objective nearly alone."""
        count = len(self.objectives)
        extremes = np.hstack([np.zeros((count, count)), np.maximum(np.eye(count), ASIDE)])
        return np.vstack([np.repeat([1.0, 0.0], count), extremes]) if self.has_goals else extremes

    def draw(self, rng: np.random.Generator, draws: int, stretch: float = 1) -> np.ndarray:
        count = len(self.objectives)
        own = 10 ** (stretch * rng.uniform(*OWN_RANGE, (draws, count)))
        own[:, 0] = 1
        plain = 10 ** (stretch * rng.uniform(*PLAIN_RANGE, (draws, count)))
        return self._in_one_form(own, plain, rng)

    def like_peoples(self, rng: np.random.Generator, draws: int) -> np.ndarray:
        """Weights to judge a front by: around the problem's own, wherever each objective has a goal."""
        drawn = 10 ** rng.uniform(*(JUDGING_RANGE if self.has_goals else PLAIN_RANGE), (draws, len(self.objectives)))
        drawn[:, 0] = 1
        return np.hstack([drawn * self.has_goals, drawn * (not self.has_goals)])

    def _in_one_form(self, own: np.ndarray, plain: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        near_own = rng.random((len(own), 1)) < NEAR_OWN * self.has_goals * min(1, len(self.objectives) / 5)
        return np.hstack([own * near_own, plain * ~near_own])

    def suiting(self, values: np.ndarray, among: np.ndarray, rng: np.random.Generator, options: int) -> np.ndarray:
        """Of some drawn weights, those under which a plan's values do best against the others'."""
        costs, weights = self.costs(among), self.draw(rng, options)
        own = ((self.costs(values[None]) - costs.min(axis=0)) * weights).sum(axis=1)
        typical = ((costs.mean(axis=0) - costs.min(axis=0)) * weights).sum(axis=1)
        return weights[(own / (typical + 1e-100)).argmin()]

    def stressing(self, stress: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        """Weights that follow how much each objective is stressed. They vary, to fill in between directions."""
        plain = (stress / np.exp(np.log(stress).mean())) ** DIRECTION_POWER
        plain = plain * 10 ** rng.normal(0, DIRECTION_JITTER, (1, len(plain)))
        if len(stress) <= FEW_OBJECTIVES:
            return np.append(0 * plain, plain)
        centre = np.append(1, np.full(len(stress) - 1, 10 ** np.mean(OWN_RANGE)))
        return self._in_one_form(plain * centre, plain, rng)[0]
