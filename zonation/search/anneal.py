"""Simulated annealing in several chains at once: the default for one plan."""

from functools import partial
from typing import NamedTuple

import numpy as np

from zonation.annealing.ejection_chain import EjectionChain
from zonation.annealing.landscape import COMPILED_PACE, PYTHON_PACE
from zonation.annealing.pacing import PacedChain
from zonation.checkpoints.checkpoint import Saved, section, within
from zonation.kernels.threads import in_threads
from zonation.model.narrowing import allowed_only
from zonation.schedules.schedule_table import GENE
from zonation.search.chain_kinds import ChainKinds
from zonation.search.groundwork import Groundwork
from zonation.search.run import Run
from zonation.search.subproblems import Subproblems, subproblems_can_help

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
SUBPROBLEMS_FROM = 0.75  # of the rounds
LEAST_SECONDS, LEAST_EFFORT = 2.0, 4e6  # of a search that has subproblems


class _Stretch(NamedTuple):
    """What one chain's place gave in one generation."""

    plans: np.ndarray  # the best of each chain that had it
    ejected: np.ndarray  # whether that was an ejection chain
    moves: int


class Annealing:
    """The budget is cut into rounds. Early ones start afresh; later ones reheat the best plan so far.

    With `polish`, every round starts from the run's best plan. So does the first chain of a run with a start.
    """

    def __init__(self, run: Run, polish: bool) -> None:
        self.run = run
        budget = run.plan_for(GENERATIONS)
        self.planned = budget.planned
        self.groundwork = Groundwork(run)
        self.threads = 1 if run.model.is_slow else run.workers
        self.kinds = ChainKinds(self.groundwork, self.threads)
        self.model = self.groundwork.model
        self.lp = self.kinds.lp
        free = run.model.genome.choices
        self.pace = PYTHON_PACE if run.model.is_slow else COMPILED_PACE
        most = self.pace / 8 if run.model.is_slow else max(self.pace / 8, FEWEST_SWEEPS * free)
        self.moves = int(min(SWEEPS_A_GENERATION * free, most))
        self.tries = None  # for each chain and generation, where the budget is a count of evaluations
        if budget.counts_evaluations:
            self.planned = self.planned or int(np.clip(budget.evaluations // (CHAINS * FEWEST_TRIES), 1, GENERATIONS))
            self.moves = self.tries = max(int(budget.evaluations * (1 - TRIAL_SHARE) / (CHAINS * self.planned)) - 1, 1)
        if self.lp is not None:
            self.moves = int(min(self.moves, self.lp.enough_moves))
        self.subproblems = self._subproblems()
        self.rounds = self._saved_rounds() if run.resumed else self._count_rounds()
        self.cold_rounds = 0 if polish else np.ceil(self.rounds * COLD_SHARE)
        self.at = 0.0  # in rounds
        self.chains: list[PacedChain | None] = [None] * (CHAINS if self.planned else self.threads)
        if self.kinds.is_single:  # one chain has all the effort and all the workers
            self.chains = [None]
            self.moves = CHAINS * self.moves
            self.tries = self.tries and CHAINS * self.tries
        if run.resumed:
            with run.taking_up():
                self._restore(run.resumed)

    def _saved_rounds(self) -> int:
        with self.run.taking_up():
            at, _, rounds = self.run.resumed["place"]
            if not 0 <= at <= rounds + 1 or not 1 <= rounds <= (self.planned or MOST_ROUNDS) + 1:
                raise ValueError("its place in the search can't be right")
            return int(rounds)

    def _subproblems(self) -> Subproblems | None:
        """A short search is better spent on annealing, and a count of evaluations can't count what HiGHS does."""
        run = self.run
        long_enough = run.budget.seconds >= LEAST_SECONDS and (self.planned or np.inf) * self.moves >= LEAST_EFFORT
        if self.lp is None or self.tries or not long_enough:
            return None
        return Subproblems(run, self.model, self.lp) if subproblems_can_help(self.model) else None

    def _count_rounds(self) -> int:
        """A short trial shows how many moves the budget holds: trees can make one cost a hundred plain ones."""
        if self.kinds.is_single:  # its regions' luck evens out, so a second start would end much like the first
            return 1
        trial = self._new_chain(True, np.random.default_rng(0))
        limit = self.run.budget.seconds
        if self.planned and limit * self.pace > self.planned * self.moves:
            trial.cool(0, 1, max(int(min(self.planned * TRIAL_SHARE, 1) * self.moves), 1))
            share = min(TRIAL_SHARE, 1 / self.planned)
        else:
            share = min(TRIAL_SHARE, SECONDS_A_GENERATION / limit)
            trial.cool_for(0, 1, share * limit)
        genome, self.run.moves = self.run.model.genome, self.run.moves + trial.moves_tried
        moves, a_round = trial.moves_tried / share, SWEEPS_A_ROUND * max(genome.choices, 50)
        if self.lp is not None:
            a_round = min(a_round, TRIES_A_PAIR * max(int(genome.stand_sizes.sum()), 1) ** 2)
        elif not self.planned:
            a_round = min(a_round, max(int(moves / BRIEF_ROUNDS), BRIEF_TRIES * max(genome.choices, 50) ** 2))
        return int(np.clip(moves // a_round, 2 if self.subproblems else 1, self.planned or np.inf))

    def search(self) -> None:
        run = self.run
        for generation in run.generations(GENERATIONS, self._state):
            upto, seconds = self._next_stretch(generation)
            if self.subproblems and self.at >= self._before_subproblems:
                if self.subproblems.pay:
                    self._resolve(self.subproblems, seconds)
                    continue
            elif self.subproblems and upto > self._before_subproblems:
                seconds = seconds and seconds * (self._before_subproblems - self.at) / (upto - self.at)
                upto = self._before_subproblems
            seeds = run.rng.integers(2**63, size=len(self.chains))
            found = in_threads(partial(self._advance, upto, seconds, seeds), range(len(seeds)), self.threads)
            plans, ejected, moves = zip(*found, strict=True)
            run.moves += sum(moves)
            if len(plans[0]):
                _, penalty, violation = run.measure(np.concatenate(plans))
                scores = np.column_stack([violation, penalty])
                self.kinds.learn(scores, np.concatenate(ejected), np.floor(upto) / self.rounds)
            self.at = upto
            if upto >= self.rounds and (self.tries or not self.planned):
                run.finish()
        run.notes += filter(None, [self.groundwork.shortfall()])

    @property
    def _before_subproblems(self) -> int:
        """The rounds that find them a plan."""
        return max(int(self.rounds * SUBPROBLEMS_FROM), 1)

    def _resolve(self, subproblems: Subproblems, seconds: float | None) -> None:
        if seconds is None:
            subproblems.spend_effort(self.moves, CHAINS)
        else:
            subproblems.spend_time()

    def _next_stretch(self, generation: int) -> tuple[float, float | None]:
        """Where this generation ends, and the seconds that it has; None where moves are counted instead."""
        if self.run.is_on_time(generation, self.planned):
            counted = generation / self.planned if self.planned else 0.0
            if self.planned and self.subproblems:  # which may have had some of the generations
                return self.at + (self.rounds - self.at) / (self.planned - generation + 1), None
            return max(counted * self.rounds, self.at), None
        seconds = max(self.run.seconds_left, 1e-3)
        if seconds < 1.5 * SECONDS_A_GENERATION:
            return self.rounds, seconds
        return self.at + (self.rounds - self.at) * SECONDS_A_GENERATION / seconds, SECONDS_A_GENERATION

    def _advance(self, upto: float, seconds: float | None, seeds: np.ndarray, place: int) -> _Stretch:
        rng = np.random.default_rng(seeds[place])
        at = self.at
        chain = self.chains[place]
        found = []
        ejected = []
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
            ejected.append(isinstance(chain, EjectionChain))
            at, moves = end, moves + chain.moves_tried
        plans = np.array(found, GENE).reshape(-1, self.model.schedules.width)
        return _Stretch(plans, np.array(ejected, dtype=bool), moves)

    def _turn(self, at: float, place: int) -> int:
        return int(at) * len(self.chains) + place

    def _new_chain(self, cold: bool, rng: np.random.Generator, turn: int = 0) -> PacedChain:
        kept = self.run.archive.plans
        plan = None if cold or not len(kept) else allowed_only(self.model, kept[0])
        is_gentle = plan is not None and self._ends_a_brief_search(turn)
        return self.kinds.new_chain(plan, rng, turn, self.kinds.ejects_at(turn), is_gentle)

    def _ends_a_brief_search(self, turn: int) -> bool:
        """Its best plan is then its own. One that it was given may be for other weights, and needs more heat."""
        return not self.planned and self.rounds <= BRIEF_ROUNDS and 0 < self.cold_rounds <= turn // len(self.chains)

    def _state(self) -> Saved:
        state = {"place": np.array([self.at, len(self.chains), self.rounds])}
        for place, chain in enumerate(self.chains):
            state |= within(str(place), chain.saved() if chain else {})
        if self.groundwork.is_laid:
            state |= {"groundwork": np.array(self.groundwork.may_eject), **within("kinds", self.kinds.saved())}
        return state | within("subproblems", self.subproblems.saved() if self.subproblems else {})

    def _restore(self, state: Saved) -> None:
        self.at, saved = float(state["place"][0]), int(state["place"][1])
        self.kinds.restore(section(state, "kinds"))
        for place in range(min(saved, len(self.chains))):
            own = section(state, str(place))
            turn = self._turn(self.at, place)
            chain = self.kinds.new_chain(None, np.random.default_rng(0), turn, "raised" in own, is_gentle=False)
            chain.restore(own)
            self.chains[place] = chain
        if self.subproblems and (kept := section(state, "subproblems")):
            self.subproblems.restore(kept)


def anneal(run: Run, polish: bool) -> None:
    Annealing(run, polish).search()
