"""One chain on a large plan, annealed a few regions at a time on every core, under shared prices."""

from collections.abc import Iterator
from functools import partial
from time import perf_counter

import numpy as np
from scipy.sparse import csr_array
from scipy.spatial import cKDTree

from zonation.annealing.chain import RETUNES, Chain
from zonation.annealing.cooling import Cooling
from zonation.annealing.guide import Guide
from zonation.annealing.landscape import Landscape
from zonation.annealing.partition import REGION_STANDS, incidence, row
from zonation.annealing.region_worker import Change, RegionWorker, neighbourhoods
from zonation.kernels.lagrangian import EXACT_FROM
from zonation.kernels.region import steer
from zonation.kernels.threads import in_threads
from zonation.model.terms import Terms

FEWEST_STANDS = 4000  # with a choice. With fewer, whole chains side by side do as well
PASSES, SWEEPS_A_VISIT = 100, (3, 60)  # over the map in one cooling, as far as that leaves a visit worth its cost
MOST_RETUNES = 10  # in a step, from the same outcomes. More would overshoot
QUENCH = 0.01  # of the last heat. It falls by so much while the bowls stay, and every region settles
# At the end, regions go one at a time: first while the bowls narrow by this factor, and then for the true targets.
CLOSING_FROM, NARROWING, RIGID_FROM = 0.985, 0.02, 0.995
LEEWAY, FIRM_FROM = 0.5, 0.85  # the mean region may have half a conflict, so that plans slip through walls; until then
LAST_VISITS = 20
STANDS_A_JUDGING = 20_000  # to measure so many costs about a visit
NEAREST_MEMBERS = 4  # of a tree, for a region that has none near it


def suits_regions(landscape: Landscape, goals: Terms, guide: Guide | None) -> bool:
    """Not if the LP has the whole problem, since few stands matter near its plan; nor if no region can see a term."""
    model, names = landscape.model, {*goals.weighted().name, *landscape.model.limits.name}
    local = not names & {*model.functions, "largest_reserve_patch"}
    return local and len(model.genome) >= FEWEST_STANDS and not (guide and guide.complete)


class RegionalChain(Chain):
    """A step anneals one batch of regions. After a pass over them all, the plan is measured exactly and judged.

    A region's moves see only its own part of each tree, so their cost doesn't grow with the forest.
    """

    def __init__(
        self,
        landscape: Landscape,
        goals: Terms,
        plan: np.ndarray,
        seed: int,
        cooling: Cooling,
        guide: Guide | None = None,
        workers: int = 1,
    ) -> None:
        super().__init__(landscape, goals, plan, seed, cooling, guide)
        # The regions' misses cancel out, so none has to be exact, and the bowls need grow no stiffer as the heat falls.
        self.last_width = cooling.first_width * np.sqrt(cooling.last_heat / cooling.first_heat)
        self.partitions, terms = landscape.partitions, self.state.terms
        self.options = [neighbourhoods(self.neighbourhood, partition) for partition in self.partitions]
        self.at_once = max(len(batch) for partition in self.partitions for batch in partition.batches)
        self.slots, self.weights = terms["slot"].copy(), terms[["under", "over"]].copy()
        terms["slot"], self.misses = np.arange(len(terms)), np.zeros(len(terms))
        self.workers = [
            RegionWorker(self.layout, self.neighbourhood, self.state, self.slots)
            for _ in range(min(workers, self.at_once))
        ]
        self.place = np.zeros(3, np.int64)  # passes made, steps into this one, and single visits made
        self.pace = landscape.pace * len(self.workers) / 2
        self.judging = 1 + len(self.layout.stands) // STANDS_A_JUDGING
        self._survey()

    @property
    def _turn(self) -> int:
        return int(self.place[0] % len(self.partitions))

    def _survey(self) -> None:
        """Tie each region's trees to the rest: by the links that leave it, and by the members nearest to it."""
        self.surveyed, trees, space = self.state.plan.copy(), self.state.trees, self.layout.space
        self.spanned: csr_array = self.partitions[self._turn].window
        window, ties = self.spanned, []
        for nodes in (trees.nodes[group, 0, :size] for group, size in enumerate(trees.size[:, 0]) if size):
            ends = nodes["point"], nodes["parent"]
            ties.append(window @ incidence(np.append(*ends), np.append(*ends[::-1]), (window.shape[1],) * 2))
            centres = np.column_stack([window @ space.x, window @ space.y]) / np.diff(window.indptr)[:, None]
            members = cKDTree(np.column_stack([space.x[ends[0]], space.y[ends[0]]]), balanced_tree=False)
            nearest = members.query(centres, list(range(1, min(NEAREST_MEMBERS, len(nodes)) + 1)))[1]
            ties.append(incidence(np.indices(nearest.shape)[0].ravel(), ends[0][nearest.ravel()], window.shape))
        self.spanned = sum(ties, window)

    def _judge(self) -> None:
        self._measure()
        state = self.state
        score = float(self.model.limits.total(state.values)), float(self.goals.total(state.values))
        if score < self.score:
            state.best[:], (state.status["best_violation"], state.status["best_penalty"]) = state.plan, score

    def cool(self, first: float, last: float, moves: int) -> None:
        visit, spent = self._visit_for(moves / max(last - first, 1e-9)), 0
        while spent < moves:
            spent += self._step(first + (last - first) * spent / moves, visit, moves - spent)
        if last >= 1:
            self._close(visit)

    def cool_for(self, first: float, last: float, seconds: float) -> None:
        began, spent, seconds = perf_counter(), 0, max(seconds, 1e-6)
        visit, share = self._visit_for(self.pace * seconds / max(last - first, 1e-9)), 0.0
        while share < 1:
            spent += self._step(first + (last - first) * share, visit, max(int(self.pace * seconds * (1 - share)), 1))
            share = (perf_counter() - began) / seconds
        self.pace = spent / (share * seconds)
        if last >= 1:
            self._close(visit)

    def _close(self, visit: tuple[int, int]) -> None:
        """A short cooling may end just outside a limit, having had too few regions in which to mend that."""
        self._judge()
        for _ in range(LAST_VISITS):
            if self.model.limits.total(self.state.values) > 0:
                self._step(1.0, visit, visit[0])
                self._judge()

    def _visit_for(self, cooling: float) -> tuple[int, int]:
        """For a cooling of this effort: a visit's effort, and how often to retune before each step."""
        sweeps = np.clip(cooling / len(self.neighbourhood.free) / PASSES, *SWEEPS_A_VISIT)
        effort = int(sweeps * REGION_STANDS)
        return effort, int(np.clip(RETUNES * effort * self.at_once / cooling, 1, MOST_RETUNES))

    def _step(self, progress: float, visit: tuple[int, int], most: int) -> int:
        """Returns the effort spent, which is about `most` at most."""
        state, partition, closing = self.state, self.partitions[self._turn], progress >= CLOSING_FROM
        rng = np.random.default_rng([state.random[0], *self.place.astype(np.uint64)])
        if progress >= RIGID_FROM and self.place[2] % self.judging == 0:
            self._judge()
        if closing:
            regions, self.place[2] = rng.integers(len(self.options[0]), size=1), self.place[2] + 1
        else:
            regions = partition.batches[self.place[1]]
        self._steer(progress, visit[1])
        effort, changes = min(visit[0], -(-most // len(regions))), dict[int, Change]()
        waiting = iter(list(zip(regions.tolist(), rng.integers(2**63, size=len(regions)).tolist(), strict=True)))
        in_threads(partial(self._work, waiting, effort, changes), self.workers[: len(regions)], len(self.workers))
        for change in (changes[region] for region in regions.tolist()):  # in a fixed order, whoever did which
            state.plan[change.stands], state.pattern[change.stands] = change.genes, change.patterns
            state.values[:] += change.shift
            state.status["tried"] += change.moves
        self.place[1] += not closing
        if self.place[1] == len(partition.batches):
            self.place[:2] = self.place[0] + 1, 0
            self._judge()
            self._survey()
        return effort * len(regions)

    def _steer(self, progress: float, retunes: int) -> None:
        state, closing = self.state, max(progress - CLOSING_FROM, 0) / (RIGID_FROM - CLOSING_FROM)
        regions, retunes = (1, 1) if progress >= CLOSING_FROM else (self.at_once, retunes)
        for side in ("under", "over"):
            state.terms[side] = self.weights[side] * np.where(state.terms["squared"], regions, 1)
        state.cooling["last_width"] = self.last_width * NARROWING**closing
        seen = progress if progress >= RIGID_FROM else min(progress, np.nextafter(EXACT_FROM, 0))
        sums, leeway = self.layout.sums, LEEWAY if progress < FIRM_FROM else -1.0
        steer(sums, state.values, self.slots, state.terms, self.misses, state.cooling, seen, regions, retunes, leeway)
        if seen < progress:
            state.cooling["temperature"] *= QUENCH ** ((progress - EXACT_FROM) / (CLOSING_FROM - EXACT_FROM))

    def _work(
        self, waiting: Iterator[tuple[int, int]], effort: int, changes: dict[int, Change], worker: RegionWorker
    ) -> None:
        worker.catch_up()
        partition = self.partitions[self._turn]
        for region, seed in waiting:
            around, beyond = row(partition.surroundings, region), row(partition.beyond, region)
            options, spanned = self.options[self._turn][region], row(self.spanned, region)
            changes[region] = worker.visit(options, spanned, around, beyond, self.misses, seed, effort)

    def saved(self) -> dict[str, np.ndarray]:
        return super().saved() | {"regions": self.place, "surveyed": self.surveyed, "values": self.state.values}

    def restore(self, saved: dict[str, np.ndarray]) -> None:
        self.check_genes(saved["surveyed"], saved["plan"])
        self.place[:], self.state.plan[:] = saved["regions"], saved["surveyed"]
        if self.place.min() < 0 or self.place[1] >= len(self.partitions[self._turn].batches):
            raise ValueError("its place among the regions can't be right")
        self._measure()
        self._survey()
        self.state.plan[:] = saved["plan"]
        self._measure()
        super().restore(saved)
        if saved["values"].shape == self.state.values.shape:  # or else an outcome has been added since
            self.state.values[:] = saved["values"]
