"""The reference point method (Wierzbicki 1980): search directly for aims, and for limits on sums.

An annealer minimises a sum, and the achievement function is a maximum. So each step sets every aim a target a
little better than the best plan's worst miss, and anneals the sum of the shortfalls. The stride grows after a
success and shrinks after a failure. A sum of deviations can't be given a target, so its weight rises while it misses.
"""

from functools import partial

import numpy as np

from zonation.adapters.forest_operators import ForestOperators
from zonation.annealing.weights import held_to
from zonation.model.levels import Level
from zonation.model.terms import Terms
from zonation.search.archive import Nearest
from zonation.search.run import Run

GENERATIONS, SWEEPS_A_STEP = 60, 600
FIRST_STRIDE, LEAST_STRIDE = 0.05, 1e-4  # as shares of the front's ranges
STRIDES = (1.0, 0.25)  # of the stride: one chain for each
PULL_STEP, PULL_RANGE = 1.5, (1e-3, 1e4)
ASIDE = 1e-2  # what passing the targets, and the penalty, count for: enough to take what comes free
LIMIT_PULL = 3.0
FEWEST_STEPS = 15  # in a time limit


class _Steps:
    def __init__(self, run: Run) -> None:
        assert isinstance(run.archive, Nearest)
        self.run, self.levels = run, run.archive.levels
        self.operators = ForestOperators(run.model, None, run, run.workers)
        self.all = [*self.levels.aims, *self.levels.limits]
        self.is_aim = np.arange(len(self.all)) < len(self.levels.aims)
        self.pulls, self.stride = np.where(self.is_aim, 1.0, LIMIT_PULL), FIRST_STRIDE

    def search(self) -> None:
        run, operators = self.run, self.operators
        effort = min(SWEEPS_A_STEP * max(run.model.genome.choices, 20), operators.landscape.pace / 2)
        effort = max(int(min(effort, run.most_effort(len(STRIDES) * FEWEST_STEPS, 1))), 1)
        for _ in run.generations(GENERATIONS):
            before = self._worst_miss()
            targets = [before - share * self.stride for share in STRIDES]
            jobs = [operators.job(run.archive.plans[0], self._terms(target), run.rng) for target in targets]
            walks = operators.run(partial(operators.annealer.anneal, effort=effort), jobs)
            reached = [run.measure(plans)[0][-1] for plans in walks]
            self._learn(reached[-1], targets[-1], gain=before - self._worst_miss())

    def _worst_miss(self) -> float:
        return float(self.levels.worst_miss(self.run.archive.values[0])) if self.levels.aims else 0.0

    def _terms(self, target: float) -> Terms:
        """With this miss allowed to each aim."""
        goals = self.run.model.goals.weighted()
        penalty = max(abs(self.run.archive.score[1]), goals.noise)
        terms = goals.scaled((ASIDE if self.levels.aims else 1) / penalty)
        for level, pull, is_aim in zip(self.all, self.pulls, self.is_aim, strict=True):
            terms += _steering(level, pull, target if is_aim else 0.0)
            if is_aim and level.quantity.is_one_slot:
                terms += level.quantity.scaled(ASIDE / level.span)
        return terms

    def _learn(self, values: np.ndarray, target: float, gain: float) -> None:
        misses = np.array([level.miss(values) for level in self.all])
        missed = misses > np.where(self.is_aim, max(target, misses[self.is_aim].mean() if self.is_aim.any() else 0), 0)
        floor = [1.0 if level.quantity.is_one_slot else PULL_RANGE[0] for level in self.all]
        self.pulls = np.clip(self.pulls * np.where(missed, PULL_STEP, 1 / PULL_STEP), floor, PULL_RANGE[1])
        self.stride *= 2 if gain > self.stride / 2 else 1 if gain > self.stride / 8 else 0.5
        if self.stride < LEAST_STRIDE:  # stuck, so shake it
            self.stride = FIRST_STRIDE


def _steering(level: Level, pull: float, miss: float) -> Terms:
    if level.quantity.is_one_slot:
        return held_to(level.quantity, level.bound + miss * level.span, pull / level.span)
    convex = (level.quantity.under + level.quantity.over >= 0).all()  # "at least this far off target" is only judged
    return level.quantity.scaled(convex * pull / level.span).weighted()


def approach_aims(run: Run) -> None:
    _Steps(run).search()
