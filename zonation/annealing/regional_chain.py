"""One chain on a large plan, annealed a few regions at a time on every core, under shared prices."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from time import perf_counter

import numpy as np

from zonation.annealing.chain import RETUNES, Chain
from zonation.annealing.cooling import FINE, Cooling
from zonation.annealing.landscape import Landscape
from zonation.annealing.partition import REGION_STANDS, row
from zonation.annealing.region_worker import Change, RegionWorker, neighbourhoods
from zonation.annealing.relaxation import Relaxation
from zonation.kernels.board import Region
from zonation.kernels.lagrangian import EXACT_FROM, retune
from zonation.kernels.region import SharedPrices, steer
from zonation.kernels.threads import in_threads
from zonation.model.terms import Terms

FEWEST_STANDS = 4000  # with a choice. With fewer, whole chains side by side do as well
PASSES, SWEEPS_A_VISIT = 100, (3, 60)  # over the map in one cooling, as far as that leaves a visit worth its cost
MOST_RETUNES = 10  # in a step, from the same outcomes. More would overshoot
QUENCH = 0.01  # of the last heat. It falls by so much while the widths stay, and every region settles
# At the end, regions go one at a time: first while the widths shrink by this factor, and then for the true targets.
CLOSING_FROM, NARROWING, RIGID_FROM = 0.985, 0.02, 0.995
LEEWAY, FIRM_FROM = (
    0.5,
    0.85,
)  # the mean region may have half a conflict, so that plans slip through barriers; until then
LAST_VISITS = 20
UNJAMMING_VISITS, UNJAMMING_FROM = 50, 0.8  # its effort, and where in its cooling it starts
STANDS_A_JUDGING = 20_000  # to measure so many costs about a visit


def suits_regions(landscape: Landscape, goals: Terms, lp: Relaxation | None) -> bool:
    """Not if the LP has the whole problem, since few stands matter near its plan; nor if no region can see a term."""
    model = landscape.model
    local = all(measure.is_regional for measure in model.measures_of(goals.weighted() + model.limits))
    return local and len(model.genome.stands) >= FEWEST_STANDS and not (lp and lp.complete)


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
        lp: Relaxation | None = None,
        workers: int = 1,
    ) -> None:
        super().__init__(landscape, goals, plan, seed, cooling, lp)
        # The regions' misses cancel out, so none has to be exact, and the penalties need not stiffen as the heat falls.
        self.last_width = cooling.first_width * np.sqrt(cooling.last_heat / cooling.first_heat)
        self.partitions = landscape.partitions
        self.options = [neighbourhoods(self.neighbourhood, partition) for partition in self.partitions]
        self.at_once = max(len(batch) for partition in self.partitions for batch in partition.batches)
        self.workers = [RegionWorker(self) for _ in range(min(workers, self.at_once))]
        self.weights = self.terms[["under", "over"]].copy()
        mean_region = replace(self.state.controls, values=np.zeros(len(self.terms)))
        self.prices = SharedPrices(
            controls=mean_region, retune=retune, board=self.board, slots=self.terms["slot"].copy()
        )
        self.terms["slot"] = np.arange(len(self.terms))
        self.place = np.zeros(3, np.int64)  # passes made, steps into this one, and single visits made
        self.pace = landscape.pace * len(self.workers) / 2
        self.judging = 1 + len(self.live.stands) // STANDS_A_JUDGING
        self._survey()

    @property
    def _turn(self) -> int:
        return int(self.place[0] % len(self.partitions))

    def _survey(self) -> None:
        """Let each measure tie the regions to what they must see of the rest."""
        self.surveyed = self.board.plan.copy()
        reach = self.partitions[self._turn].reach
        self.spanned = sum((ties for part in self.live.desk.parts for ties in part.ties(reach)), reach)

    def _judge(self) -> None:
        self._measure()
        score = float(self.model.limits.total(self.board.values)), float(self.goals.total(self.board.values))
        if score < self.score:
            self.state.best[:] = self.board.plan
            self.status["best_violation"], self.status["best_penalty"] = score

    def cool(self, first: float, last: float, moves: int) -> None:
        visit, spent = self._visit_for(moves / max(last - first, 1e-9)), 0
        while spent < moves:
            spent += self._step(first + (last - first) * spent / moves, visit, moves - spent)
        if last >= 1:
            self._close(visit)

    def cool_for(self, first: float, last: float, seconds: float) -> None:
        began = perf_counter()
        spent = 0
        seconds = max(seconds, 1e-6)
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
            if self.model.limits.total(self.board.values) > 0:
                self._step(1.0, visit, visit[0])
                self._judge()
        if self.model.limits.total(self.board.values) > 0:
            self._unjam(UNJAMMING_VISITS * visit[0])

    def _unjam(self, effort: int) -> None:
        """Limits that lean on each other, as a flow's do, can be mended only together, and by the whole forest."""
        whole = Chain(self.landscape, self.goals, self.current, int(self.state.random[0]), FINE, self.lp)
        whole.cool(UNJAMMING_FROM, 1, effort)
        self.status["tried"] += whole.moves_tried
        self.board.plan[:] = whole.state.best
        self._judge()

    def _visit_for(self, cooling: float) -> tuple[int, int]:
        """For a cooling of this effort: a visit's effort, and how often to retune before each step."""
        sweeps = np.clip(cooling / len(self.neighbourhood.free) / PASSES, *SWEEPS_A_VISIT)
        effort = int(sweeps * REGION_STANDS)
        return effort, int(np.clip(RETUNES * effort * self.at_once / cooling, 1, MOST_RETUNES))

    def _step(self, progress: float, visit: tuple[int, int], most: int) -> int:
        """Returns the effort spent, which is about `most` at most."""
        partition = self.partitions[self._turn]
        closing = progress >= CLOSING_FROM
        rng = np.random.default_rng([self.state.random[0], *self.place.astype(np.uint64)])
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
            self.board.plan[change.stands] = change.genes
            self.board.pattern[change.stands] = change.patterns
            self.board.values[:] += change.shift
            self.status["tried"] += change.moves
        self.place[1] += not closing
        if self.place[1] == len(partition.batches):
            self.place[:2] = self.place[0] + 1, 0
            self._judge()
            self._survey()
        return effort * len(regions)

    def _steer(self, progress: float, retunes: int) -> None:
        closing = max(progress - CLOSING_FROM, 0) / (RIGID_FROM - CLOSING_FROM)
        regions, retunes = (1, 1) if progress >= CLOSING_FROM else (self.at_once, retunes)
        for side in ("under", "over"):
            self.terms[side] = self.weights[side] * np.where(self.terms["squared"], regions, 1)
        self.cooling["last_width"] = self.last_width * NARROWING**closing
        seen = progress if progress >= RIGID_FROM else min(progress, np.nextafter(EXACT_FROM, 0))
        self.cooling["progress"] = seen
        steer(self.prices, regions, retunes, LEEWAY if progress < FIRM_FROM else -1.0)
        if seen < progress:
            self.cooling["temperature"] *= QUENCH ** ((progress - EXACT_FROM) / (CLOSING_FROM - EXACT_FROM))

    def _work(
        self, waiting: Iterator[tuple[int, int]], effort: int, changes: dict[int, Change], worker: RegionWorker
    ) -> None:
        worker.catch_up()
        partition = self.partitions[self._turn]
        for number, seed in waiting:
            options = self.options[self._turn][number]
            region = Region(
                free=options.free,
                reach=row(self.spanned, number),
                around=row(partition.surroundings, number),
                beyond=row(partition.beyond, number),
            )
            changes[number] = worker.visit(options, region, self.prices, seed, effort)

    def saved(self) -> dict[str, np.ndarray]:
        return super().saved() | {"regions": self.place, "surveyed": self.surveyed, "values": self.board.values}

    def restore(self, saved: dict[str, np.ndarray]) -> None:
        self.check_genes(saved["surveyed"], saved["plan"])
        self.place[:] = saved["regions"]
        if self.place.min() < 0 or self.place[1] >= len(self.partitions[self._turn].batches):
            raise ValueError("its place among the regions can't be right")
        self.board.plan[:] = saved["surveyed"]
        self._measure()
        self._survey()
        self.board.plan[:] = saved["plan"]
        self._measure()
        super().restore(saved)
        if saved["values"].shape == self.board.values.shape:  # or else an outcome has been added since
            self.board.values[:] = saved["values"]
