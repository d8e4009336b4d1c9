"""Simulated annealing on all cores: the default for one plan."""

from functools import partial

import numpy as np

from zonation.kernels.threads import in_threads
from zonation.search.chains import COLD_START, WARM_START, Walker
from zonation.search.checkpoint import State, section, within
from zonation.search.landscape import Landscape
from zonation.search.run import Run

GENERATIONS = 200
CHAINS = 2  # where a count of generations is the budget, so that the plan doesn't depend on the machine
SWEEPS_A_GENERATION, FEWEST_SWEEPS = 400, 25  # a sweep is one move for each stand with a choice
SWEEPS_A_ROUND = 6000  # beyond this, another start gains more than slower cooling does
COLD_SHARE, TRIAL_SHARE = 0.5, 0.01
SECONDS_A_GENERATION = 0.25


class Annealing:
    """The budget is cut into rounds. Early ones start from random plans; later ones reheat the best plan so far.

    With `polish`, every round starts from the run's best plan.
    """

    def __init__(self, run: Run, polish: bool = False) -> None:
        self.run, self.land = run, Landscape(run.problem)
        free, self.planned = len(run.problem._genome), run.planned(GENERATIONS)
        self.threads = 1 if run.problem._own else run.workers
        most = self.land.pace / 8 if run.problem._own else max(self.land.pace / 8, FEWEST_SWEEPS * free)
        self.moves = int(min(SWEEPS_A_GENERATION * free, most))
        self.rounds = int(run.resumed["place"][2]) if run.resumed else self._count_rounds()
        self.cold_rounds = 0 if polish else np.ceil(self.rounds * COLD_SHARE)
        self.at = 0.0  # in rounds
        self.walkers: list[Walker | None] = [None] * (CHAINS if self.planned else self.threads)
        if run.resumed:
            self._restore(run.resumed)

    def _count_rounds(self) -> int:
        """A short trial shows how many moves the budget holds: trees can make one cost a hundred plain ones."""
        trial, limit = self._new_walker(True, np.random.default_rng(0)), self.run.options.time_limit or np.inf
        if self.planned and limit * self.land.pace > self.planned * self.moves:
            trial.walk(0, 1, max(int(min(self.planned * TRIAL_SHARE, 1) * self.moves), 1))
            share = min(TRIAL_SHARE, 1 / self.planned)
        else:
            share = min(TRIAL_SHARE, SECONDS_A_GENERATION / limit)
            trial.walk_for(0, 1, share * limit)
        sweeps = trial.chain.status["tried"][0] / share / max(len(self.run.problem._genome), 50)
        return int(np.clip(sweeps // SWEEPS_A_ROUND, 1, self.planned or np.inf))

    def search(self) -> None:
        run = self.run
        for generation in run.generations(GENERATIONS, self._state):
            upto, seconds = self._next_stretch(generation)
            seeds = run.rng.integers(2**63, size=len(self.walkers))
            found = in_threads(partial(self._advance, upto, seconds, seeds), range(len(seeds)), self.threads)
            run.measure(np.concatenate(found))
            self.at = upto
            if upto >= self.rounds and not self.planned:
                run.finish()

    def _next_stretch(self, generation: int) -> tuple[float, float | None]:
        """Where this generation ends, and the seconds that it has; None where moves are counted instead."""
        limit, now = self.run.options.time_limit, self.run.seconds
        counted = generation / self.planned if self.planned else 0.0
        if limit is None or (self.planned and now / limit < counted + 0.02):
            return max(counted * self.rounds, self.at), None
        seconds = max(limit - now, 1e-3)
        if seconds < 1.5 * SECONDS_A_GENERATION:
            return self.rounds, seconds
        return self.at + (self.rounds - self.at) * SECONDS_A_GENERATION / seconds, SECONDS_A_GENERATION

    def _advance(self, upto: float, seconds: float | None, seeds: np.ndarray, chain: int) -> np.ndarray:
        rng, at, walker, found = np.random.default_rng(seeds[chain]), self.at, self.walkers[chain], []
        while at < upto:
            start = np.floor(at)
            if walker is None or at == start:
                walker = self.walkers[chain] = self._new_walker(start < self.cold_rounds, rng)
            end = min(upto, start + 1)
            share = (end - at) / (upto - self.at)
            if seconds is None:
                walker.walk(at - start, end - start, max(round(self.moves * share), 1))
            else:
                walker.walk_for(at - start, end - start, seconds * share * min(1, self.threads / len(seeds)))
            found.append(walker.best)
            at = end
        return np.array(found) if found else self.run.keeper.plans

    def _new_walker(self, cold: bool, rng: np.random.Generator) -> Walker:
        problem, kept = self.run.problem, self.run.keeper.plans
        cold = cold or not len(kept)
        plan = problem._genome.plans(problem._genome.random(rng, 1))[0] if cold else kept[0]
        return Walker(self.land, problem._goals, plan, int(rng.integers(2**63)), COLD_START if cold else WARM_START)

    def _state(self) -> State:
        state = {"place": np.array([self.at, len(self.walkers), self.rounds])}
        for chain, walker in enumerate(self.walkers):
            state |= within(str(chain), walker.state() if walker else {})
        return state

    def _restore(self, state: State) -> None:
        self.at, saved = float(state["place"][0]), int(state["place"][1])
        for chain in range(min(saved, len(self.walkers))):
            walker = self.walkers[chain] = self._new_walker(True, np.random.default_rng(0))
            walker.restore(section(state, str(chain)))


def anneal(run: Run) -> None:
    Annealing(run).search()


def polish(run: Run) -> None:
    Annealing(run, polish=True).search()
