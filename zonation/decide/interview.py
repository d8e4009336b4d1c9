"""Learn weights from answers to "which plan is better?". The report's script follows the same rule.

Each member of a cloud of weights is believed less for each answer that it contradicts, but never ruled out. The next
question is the pair whose better plan leaves the least expected regret (Viappiani and Boutilier 2010). Beliefs and
regrets are whole numbers, so that their sums are exact, and Python and a browser ask the same questions.
"""

from itertools import combinations
from typing import Any

import numpy as np

from zonation.decide.weight_cloud import WeightCloud
from zonation.files.toml_text import as_toml, key_of

BELIEF = (2**20, 2**15, 2**12, 2**9, 2**6, 2**3, 1)  # by how many more answers a member contradicts than the best does
REGRET_STEPS = 10**5  # a regret of 100% or more counts as this
LEAST_BASE = 0.01  # regret is a share of the best penalty plus this share of the mean, as the best may be 0
CANDIDATES, QUESTIONS = 32, 12
LIKELY = (0.1, 0.9)
Pair = tuple[int, int]


def _penalties(weights: np.ndarray, costs: np.ndarray) -> np.ndarray:
    """(plan, member), added up goal by goal as the script does."""
    total = np.zeros((len(costs), len(weights)))
    for row, own in zip(total, costs, strict=True):  # a row at a time stays in the processor's cache
        for goal, cost in enumerate(own):
            row += weights[:, goal] * cost
    return total


def _winners(weights: np.ndarray, costs: np.ndarray) -> np.ndarray:
    """Each member's best plan, and of equal ones the first."""
    winner = np.zeros(len(weights), np.int64)
    least = np.full(len(weights), np.inf)
    for plan in range(len(costs)):
        (penalty,) = _penalties(weights, costs[plan : plan + 1])
        winner[penalty < least] = plan
        np.minimum(least, penalty, out=least)
    return winner


class Interview:
    """About the plans with these values, which it knows by their rows."""

    def __init__(self, cloud: WeightCloud, values: np.ndarray) -> None:
        self.cloud = cloud
        self.weights = np.asfortranarray(cloud.weights)  # they are read goal by goal
        self.costs = cloud.costs(values)
        self.winner = _winners(self.weights, self.costs)
        self.least = (self.weights * self.costs[self.winner]).cumsum(axis=1)[:, -1]
        mean = _penalties(self.weights, self.costs.cumsum(axis=0)[-1:] / len(self.costs))[0]
        self.base = np.maximum(self.least + LEAST_BASE * mean, 1e-300)
        self.answers: list[tuple[Pair, int | None]] = []  # with the place of the better plan

    def answer(self, pair: Pair, better: int | None) -> None:
        self.answers.append((pair, better))

    def undo(self) -> None:
        del self.answers[-1:]

    def _contradictions(self) -> np.ndarray:
        count = np.zeros(len(self.weights), np.int64)
        for pair, better in self.answers:
            if better is not None:
                penalties = _penalties(self.weights, self.costs[list(pair)])
                count += penalties[better] > penalties[1 - better]
        return count

    def _belief(self, contradictions: np.ndarray) -> np.ndarray:
        return np.take(BELIEF, contradictions - contradictions.min(), mode="clip").astype(float)

    def _candidates(self, belief: np.ndarray, barred: list[int]) -> np.ndarray:
        """The plans that are likeliest to be the best."""
        chance = np.bincount(self.winner, belief, len(self.costs))
        chance[barred] = 0
        return np.sort(np.argsort(-chance, kind="stable")[: min(CANDIDATES, np.count_nonzero(chance))])

    def _regrets(self, plans: np.ndarray) -> np.ndarray:
        """(plan, member)"""
        shares = (_penalties(self.weights, self.costs[plans]) - self.least) / self.base
        return np.floor(np.minimum(shares, 1) * REGRET_STEPS)

    def question(self) -> Pair | None:
        """None if no answer could change the choice."""
        belief, asked = self._belief(self._contradictions()), {pair for pair, _ in self.answers}
        # After "can't say", the same question with one plan barely changed would be no easier.
        plans = self._candidates(belief, [pair[1] for pair, better in self.answers if better is None])
        regrets, best = self._regrets(plans), None
        least = (regrets @ belief).min(initial=np.inf)
        for i, j in combinations(range(len(plans)), 2):
            pair = int(plans[i]), int(plans[j])
            left = np.einsum("m,m", np.minimum(regrets[i], regrets[j]), belief)  # BLAS would wake its threads each time
            if left < least and pair not in asked:
                best, least = pair, left
        return best

    def conclusion(self) -> tuple[int, dict[str, Any]]:
        """The plan to take, and the weights that choose it, with how sure they are."""
        contradictions = self._contradictions()
        belief, fits = self._belief(contradictions), contradictions == contradictions.min()
        answered, member = sum(better is not None for _, better in self.answers), 0
        if answered:
            plans = self._candidates(belief * fits, [])
            plan = plans[(self._regrets(plans) @ belief).argmin()]
            member = self._central(np.flatnonzero(fits & (self.winner == plan)))
        plan, names = int(self.winner[member]), list(self.cloud.goals)
        weights = dict(zip(names, self.weights[member].tolist(), strict=True))
        goals = {name: goal.model_dump(exclude_defaults=True) for name, goal in self.cloud.goals_for(weights).items()}
        return plan, {
            "weights": weights,
            "likely": {name: self._likely(goal, belief) for goal, name in enumerate(names)},
            "toml": "\n".join(["[goals]", *(f"{key_of(name)} = {as_toml(goal)}" for name, goal in goals.items())]),
            "answers": answered,
            "explained": answered - int(contradictions[member]),
            "chance": float(belief[self.winner == plan].sum() / belief.sum()),
            "regret": float(self._regrets(np.array([plan]))[0] @ belief / belief.sum() / REGRET_STEPS),
        }

    def _central(self, members: np.ndarray) -> int:
        """The one nearest to their medians, by rank."""
        distance = np.zeros(len(members), np.int64)
        for weights in self.weights[members].T:
            ranks = np.searchsorted(np.sort(weights), weights)
            distance += (2 * ranks - len(members)) ** 2
        return int(members[distance.argmin()])

    def _likely(self, goal: int, belief: np.ndarray) -> list[float]:
        weights, place = np.unique(self.weights[:, goal], return_inverse=True)
        below = np.bincount(place, belief).cumsum()
        return [float(weights[np.searchsorted(below, share * below[-1])]) for share in LIKELY]
