"""What all annealing chains on one model share: the moves, and how far they shift each outcome."""

from functools import cached_property

import numpy as np

from zonation.annealing.partition import Partition, partitions
from zonation.kernels import moves
from zonation.kernels.moves import Neighbourhood
from zonation.model.model import Model
from zonation.model.shortfalls import with_shortfalls
from zonation.schedules.schedule_table import product_account

SAMPLED_MOVES = 400
# The share of each kind of move. Where stands have one schedule for each pattern, they can trade those.
SWAPPING = {
    moves.SINGLE: 0.27,
    moves.FAR_SWAP: 0.13,
    moves.LIKE_SWAP: 0.42,
    moves.NEIGHBOUR_SWAP: 0.05,
    moves.KEMPE_CHAIN: 0.13,
}
CHANGING = {moves.SINGLE: 0.6, moves.DOUBLE: 0.4}
EJECTING = {moves.SINGLE: 0.45, moves.DOUBLE: 0.3, moves.EJECTION: 0.25}
SHARED_PATTERNS = 0.2  # swaps need the typical stand to have at least this share of all patterns
# Plain moves a second, roughly. They size budgets; only the clock keeps a time limit.
COMPILED_PACE, PYTHON_PACE = 3e6, 3e4


def move_mix(shares: dict[int, float]) -> np.ndarray:
    """As the kernel reads them."""
    mix = np.cumsum([shares.get(kind, 0) for kind in range(moves.RANKED_DOUBLE + 1)])
    return (mix / mix[-1]).round(12)


class Landscape:
    """`step` is how far a move typically shifts each slot, and `frequency` how often it does."""

    def __init__(self, model: Model) -> None:
        self.model = model = with_shortfalls(model)
        self.stands = model.stands.map.stands
        table = model.schedules
        patterns = model.stands.map.patterns
        self.rows, self.place = table.on_offer
        counts = np.bincount(self.place)
        free = np.flatnonzero(counts > 1)
        gene_for = np.full((0, 0), -1, np.int32)
        if SHARED_PATTERNS * len(counts) * patterns.members.shape[1] <= len(table):
            gene_for = np.full((len(counts), patterns.members.shape[1]), -1, np.int32)
            gene_for[self.place, patterns.of_schedule[self.rows]] = table.gene[self.rows]
        self.keeps_apart = any(measure.is_conflict for measure in model.measures_of(model.goals + model.limits))
        self.shares = (
            SWAPPING if (gene_for >= 0).sum() == len(self.rows) else EJECTING if self.keeps_apart else CHANGING
        )
        self.neighbourhood = Neighbourhood(
            mix=move_mix(self.shares),
            free=free[np.argsort(self._sizes()[self.stands[free]], kind="stable")].astype(np.uint32),
            menu_start=np.append(0, counts.cumsum()).astype(np.int64),
            menu=table.gene[self.rows],
            gene_for=gene_for,
            ranked=np.empty((0, 2), np.uint32),
            reduced_cost=np.empty(0),
        )
        self.step, self.frequency = self._sample_moves()
        self.pace = PYTHON_PACE if model.is_slow else COMPILED_PACE

    @cached_property
    def partitions(self) -> list[Partition]:
        return partitions(self.model.stands, self.neighbourhood.free)

    def _sizes(self) -> np.ndarray:
        """The most that each stand can yield: of its products or, without any, of its first account."""
        table = self.model.schedules
        names = [product_account(name) for name in self.model.settings.products] or list(table.accounts)[-1:]
        return table.by_stand(
            np.maximum, sum((table.accounts[name].amounts.sum(axis=1) for name in names), np.zeros(len(table)))
        )

    def _sample_moves(self) -> tuple[np.ndarray, np.ndarray]:
        genome, rng = self.model.genome, np.random.default_rng(0)
        count = int(np.clip(2e6 // self.model.schedules.width, 100, SAMPLED_MOVES))
        genes = np.repeat(genome.random(rng, 1), count + 1, axis=0)
        moved = rng.integers(len(genome.stands) or len(genome), size=count)
        sizes = genome.sizes[moved]
        genes[np.arange(1, count + 1), moved] = (genes[0, moved] + rng.integers(1, sizes)) % sizes
        values = self.model.measure(genome.plans(genes))
        shift = np.abs(values[1:] - values[0])
        shift[shift < 1e-9 * np.abs(values[0])] = 0
        step, frequency = np.ones(values.shape[1]), np.zeros(values.shape[1])
        for outcome in self.model.outcomes.values():
            part = shift[:, outcome.slots]  # periods are pooled, for a steadier estimate
            if part.any() and not outcome.whole:
                step[outcome.slots] = part[part > 0].mean()
            frequency[outcome.slots] = max((part > 0).sum() / max(part.size, 1), 0.01)
        return step, frequency
