"""Simulated annealing on all cores: the default for one plan."""

from functools import partial
from time import perf_counter

import numpy as np

from zonation.annealing.chain import Chain
from zonation.annealing.cooling import cooling_for
from zonation.annealing.guide import find_guide, needs_a_guide
from zonation.annealing.landscape import Landscape
from zonation.annealing.local_search import Walk
from zonation.kernels.threads import in_threads
from zonation.search.checkpoint import State, section, within
from zonation.search.run import Run

GENERATIONS = 200
CHAINS = 2  # where a count of generations is the budget, so that the plan doesn't depend on the machine
SWEEPS_A_GENERATION, FEWEST_SWEEPS = 400, 25  # a sweep is one move for each stand with a choice
SWEEPS_A_ROUND = 6000  # beyond this, another start gains more than slower cooling does
TRIES_A_PAIR = 10  # of schedules. A small problem under tight limits is soon searched, and gains more from new starts
COLD_SHARE, TRIAL_SHARE = 0.5, 0.01
SECONDS_A_GENERATION = 0.25  # under a time limit: often enough for progress and Ctrl-C
FEWEST_TRIES = 5000
LP_SHARE = 0.4  # of a time limit, at most


class Annealing:
    """The budget is cut into rounds. Early ones start afresh; later ones reheat the best plan so far.

    With `polish`, every round starts from the run's best plan. So does the first chain of a run with a start.
    """

    def __init__(self, run: Run, polish: bool = False) -> None:
        self.run, self.landscape = run, Landscape(run.model)
        free, self.planned = len(run.model.genome), run.planned(GENERATIONS)
        self.threads = 1 if run.model.functions else run.workers
        most = self.landscape.pace / 8 if run.model.functions else max(self.landscape.pace / 8, FEWEST_SWEEPS * free)
        self.moves = int(min(SWEEPS_A_GENERATION * free, most))
        self.tries = None  # for each chain and generation, where the budget is a count of evaluations
        if budget := run.options.evaluations:
            self.planned = self.planned or int(np.clip(budget // (CHAINS * FEWEST_TRIES), 1, GENERATIONS))
            self.moves = self.tries = max(int(budget * (1 - TRIAL_SHARE) / (CHAINS * self.planned)) - 1, 1)
        self.guide = None
        if needs_a_guide(run.model, run.model.goals):
            deadline = perf_counter() + LP_SHARE * (run.options.time_limit or np.inf)
            self.guide = find_guide(self.landscape, run.model.goals, deadline)
        if self.guide is not None:
            self.moves = int(min(self.moves, self.guide.enough_moves))
        self.rounds = int(run.resumed["place"][2]) if run.resumed else self._count_rounds()
        self.cold_rounds = 0 if polish else np.ceil(self.rounds * COLD_SHARE)
        self.at = 0.0  # in rounds
        self.chains: list[Chain | None] = [None] * (CHAINS if self.planned else self.threads)
        if run.resumed:
            self._restore(run.resumed)

    def _count_rounds(self) -> int:
        """A short trial shows how many moves the budget holds: trees can make one cost a hundred plain ones."""
        trial, limit = self._new_chain(True, np.random.default_rng(0)), self.run.options.time_limit or np.inf
        if self.planned and limit * self.landscape.pace > self.planned * self.moves:
            trial.cool(0, 1, max(int(min(self.planned * TRIAL_SHARE, 1) * self.moves), 1))
            share = min(TRIAL_SHARE, 1 / self.planned)
        else:
            share = min(TRIAL_SHARE, SECONDS_A_GENERATION / limit)
            trial.cool_for(0, 1, share * limit)
        genome, self.run.moves = self.run.model.genome, self.run.moves + trial.moves_tried
        a_round = SWEEPS_A_ROUND * max(len(genome), 50)
        if self.guide is not None:
            a_round = min(a_round, TRIES_A_PAIR * int(genome.sizes.sum()) ** 2)
        return int(np.clip(trial.moves_tried / share // a_round, 1, self.planned or np.inf))

    def search(self) -> None:
        run = self.run
        for generation in run.generations(GENERATIONS, self._state):
            upto, seconds = self._next_stretch(generation)
            seeds = run.rng.integers(2**63, size=len(self.chains))
            found = in_threads(partial(self._advance, upto, seconds, seeds), range(len(seeds)), self.threads)
            run.measure(np.concatenate([walk.plans for walk in found]))
            run.moves += sum(walk.moves for walk in found)
            self.at = upto
            if upto >= self.rounds and (self.tries or not self.planned):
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

    def _advance(self, upto: float, seconds: float | None, seeds: np.ndarray, place: int) -> Walk:
        rng, at, chain, found = np.random.default_rng(seeds[place]), self.at, self.chains[place], []
        moves = 0
        while at < upto:
            start = np.floor(at)
            if chain is None or at == start:
                cold = start < self.cold_rounds and not (len(self.run.start) and place == 0 and start == 0)
                chain = self.chains[place] = self._new_chain(cold, rng, self._turn(start, place))
            end = min(upto, start + 1)
            share, moves = (end - at) / (upto - self.at), moves - chain.moves_tried
            if self.tries:
                chain.cool_by_tries(at - start, end - start, max(round(self.tries * share), 1))
            elif seconds is None:
                chain.cool(at - start, end - start, max(round(self.moves * share), 1))
            else:
                chain.cool_for(at - start, end - start, seconds * share * min(1, self.threads / len(seeds)))
            found.append(chain.best)
            at, moves = end, moves + chain.moves_tried
        return Walk(np.array(found) if found else self.run.archive.plans, moves)

    def _turn(self, at: float, place: int) -> int:
        return int(at) * len(self.chains) + place

    def _new_chain(self, cold: bool, rng: np.random.Generator, turn: int = 0) -> Chain:
        model, kept, guide = self.run.model, self.run.archive.plans, self.guide
        cold = cold or not len(kept)
        plan = kept[0] if not cold else guide.prices.plan if guide else model.genome.random_plans(rng, 1)[0]
        cooling = cooling_for(guide, cold, turn)
        return Chain(self.landscape, model.goals, plan, int(rng.integers(2**63)), cooling, guide)

    def _state(self) -> State:
        state = {"place": np.array([self.at, len(self.chains), self.rounds])}
        for place, chain in enumerate(self.chains):
            state |= within(str(place), chain.saved() if chain else {})
        return state

    def _restore(self, state: State) -> None:
        self.at, saved = float(state["place"][0]), int(state["place"][1])
        for place in range(min(saved, len(self.chains))):
            chain = self.chains[place] = self._new_chain(True, np.random.default_rng(0), self._turn(self.at, place))
            chain.restore(section(state, str(place)))


def anneal(run: Run) -> None:
    Annealing(run).search()


def polish(run: Run) -> None:
    Annealing(run, polish=True).search()
