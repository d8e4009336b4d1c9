"""Simulated annealing on all cores: the default for one plan."""

from functools import partial
from time import perf_counter

import numpy as np

from zonation.annealing.chain import Chain
from zonation.annealing.cooling import GENTLE, PRICED_ONCE, cooling_for, cooling_under_limits
from zonation.annealing.guide import find_guide, limits_a_sum, needs_a_guide
from zonation.annealing.landscape import Landscape
from zonation.annealing.local_search import Walk
from zonation.annealing.regional_chain import RegionalChain, suits_regions
from zonation.kernels.threads import in_threads
from zonation.search.checkpoint import State, section, within
from zonation.search.run import Run
from zonation.search.windows import Windows, windows_can_help

GENERATIONS = 200
CHAINS = 2  # where a count of generations is the budget, so that the plan doesn't depend on the machine
SWEEPS_A_GENERATION, FEWEST_SWEEPS = 400, 25  # a sweep is one move for each stand with a choice
SWEEPS_A_ROUND = 6000  # beyond this, another start gains more than slower cooling does
TRIES_A_PAIR = 10  # of schedules. A small problem under tight limits is soon searched, and gains more from new starts
# In a small forest, a few starts may all put the reserve in a poor place. So a short time limit is cut into this many
# rounds, as long as each has so many tries for each pair of stands.
BRIEF_ROUNDS, BRIEF_TRIES = 12, 5
COLD_SHARE, TRIAL_SHARE = 0.5, 0.01
SECONDS_A_GENERATION = 0.25  # under a time limit: often enough for progress and Ctrl-C
FEWEST_TRIES = 5000
MOST_ROUNDS = 10**9  # that a checkpoint may claim
WINDOWS_FROM = 0.75  # of the rounds
LEAST_SECONDS, LEAST_EFFORT = 2.0, 4e6  # of a search that has windows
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
        self.by_region = suits_regions(self.landscape, run.model.goals, self.guide)
        self.by_region &= not run.resumed or "0.regions" in run.resumed  # an earlier release's search goes on as it was
        self.windows = self._windows()
        self.rounds = self._saved_rounds() if run.resumed else self._count_rounds()
        self.cold_rounds = 0 if polish else np.ceil(self.rounds * COLD_SHARE)
        self.at = 0.0  # in rounds
        self.chains: list[Chain | None] = [None] * (CHAINS if self.planned else self.threads)
        if self.by_region:  # one chain has all the effort and all the workers
            self.chains, self.moves, self.tries = [None], CHAINS * self.moves, self.tries and CHAINS * self.tries
        if run.resumed:
            with run.taking_up():
                self._restore(run.resumed)

    def _saved_rounds(self) -> int:
        with self.run.taking_up():
            at, _, rounds = self.run.resumed["place"]
            if not 0 <= at <= rounds + 1 or not 1 <= rounds <= (self.planned or MOST_ROUNDS) + 1:
                raise ValueError("its place in the search can't be right")
            return int(rounds)

    def _windows(self) -> Windows | None:
        """A short search is better spent on annealing, and a count of evaluations can't count what HiGHS does."""
        run, limit = self.run, self.run.options.time_limit or np.inf
        long_enough = limit >= LEAST_SECONDS and (self.planned or np.inf) * self.moves >= LEAST_EFFORT
        if self.guide is None or self.tries or not long_enough:
            return None
        return Windows(run, self.guide) if windows_can_help(run.model) else None

    def _count_rounds(self) -> int:
        """A short trial shows how many moves the budget holds: trees can make one cost a hundred plain ones."""
        if self.by_region:  # its regions' luck evens out, so a second start would end much like the first
            return 1
        trial, limit = self._new_chain(True, np.random.default_rng(0)), self.run.options.time_limit or np.inf
        if self.planned and limit * self.landscape.pace > self.planned * self.moves:
            trial.cool(0, 1, max(int(min(self.planned * TRIAL_SHARE, 1) * self.moves), 1))
            share = min(TRIAL_SHARE, 1 / self.planned)
        else:
            share = min(TRIAL_SHARE, SECONDS_A_GENERATION / limit)
            trial.cool_for(0, 1, share * limit)
        genome, self.run.moves = self.run.model.genome, self.run.moves + trial.moves_tried
        moves, a_round = trial.moves_tried / share, SWEEPS_A_ROUND * max(len(genome), 50)
        if self.guide is not None:
            a_round = min(a_round, TRIES_A_PAIR * int(genome.sizes.sum()) ** 2)
        elif not self.planned:
            a_round = min(a_round, max(int(moves / BRIEF_ROUNDS), BRIEF_TRIES * max(len(genome), 50) ** 2))
        return int(np.clip(moves // a_round, 2 if self.windows else 1, self.planned or np.inf))

    def search(self) -> None:
        run = self.run
        for generation in run.generations(GENERATIONS, self._state):
            upto, seconds = self._next_stretch(generation)
            if self.windows and self.at >= self._before_windows:
                if self.windows.pay:
                    self._resolve(self.windows, seconds)
                    continue
            elif self.windows and upto > self._before_windows:
                seconds = seconds and seconds * (self._before_windows - self.at) / (upto - self.at)
                upto = self._before_windows
            seeds = run.rng.integers(2**63, size=len(self.chains))
            found = in_threads(partial(self._advance, upto, seconds, seeds), range(len(seeds)), self.threads)
            run.measure(np.concatenate([walk.plans for walk in found]))
            run.moves += sum(walk.moves for walk in found)
            self.at = upto
            if upto >= self.rounds and (self.tries or not self.planned):
                run.finish()

    @property
    def _before_windows(self) -> int:
        """The rounds that find them a plan."""
        return max(int(self.rounds * WINDOWS_FROM), 1)

    def _resolve(self, windows: Windows, seconds: float | None) -> None:
        if seconds is None:
            windows.spend_effort(self.moves, CHAINS)
        else:
            windows.spend_time()

    def _next_stretch(self, generation: int) -> tuple[float, float | None]:
        """Where this generation ends, and the seconds that it has; None where moves are counted instead."""
        limit, now = self.run.options.time_limit, self.run.seconds
        counted = generation / self.planned if self.planned else 0.0
        if limit is None or (self.planned and now / limit < counted + 0.02):
            if self.planned and self.windows:  # which may have had some of the generations
                return self.at + (self.rounds - self.at) / (self.planned - generation + 1), None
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
        cooling, seed = cooling_for(guide, cold, turn), int(rng.integers(2**63))
        if self.by_region:
            cooling = PRICED_ONCE if guide and cold else cooling
            return RegionalChain(self.landscape, model.goals, plan, seed, cooling, guide, self.threads)
        if guide and limits_a_sum(model):
            cooling = cooling_under_limits(guide, cold, turn)
        elif not (guide or cold) and self._ends_a_brief_search(turn):
            cooling = GENTLE
        return Chain(self.landscape, model.goals, plan, seed, cooling, guide)

    def _ends_a_brief_search(self, turn: int) -> bool:
        """Its best plan is then its own. One that it was given may be for other weights, and needs more heat."""
        return not self.planned and self.rounds <= BRIEF_ROUNDS and 0 < self.cold_rounds <= turn // len(self.chains)

    def _state(self) -> State:
        state = {"place": np.array([self.at, len(self.chains), self.rounds])}
        for place, chain in enumerate(self.chains):
            state |= within(str(place), chain.saved() if chain else {})
        return state | within("windows", self.windows.saved() if self.windows else {})

    def _restore(self, state: State) -> None:
        self.at, saved = float(state["place"][0]), int(state["place"][1])
        for place in range(min(saved, len(self.chains))):
            chain = self.chains[place] = self._new_chain(True, np.random.default_rng(0), self._turn(self.at, place))
            chain.restore(section(state, str(place)))
        if self.windows and (kept := section(state, "windows")):
            self.windows.restore(kept)


def anneal(run: Run) -> None:
    Annealing(run).search()


def polish(run: Run) -> None:
    Annealing(run, polish=True).search()
