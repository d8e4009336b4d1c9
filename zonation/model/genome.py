"""Genomes: one integer for each stand that has a choice, and then one for each choice of a mill or a route."""

from functools import cached_property

import numpy as np

from zonation.errors import InputError
from zonation.schedules.schedule_table import GENE, ScheduleTable


class Genome:
    """Each integer counts through its stand's allowed schedules, so every genome obeys the locks and minimum ages."""

    def __init__(self, table: ScheduleTable) -> None:
        sizes = table.by_stand(np.add, table.allowed.astype(np.int64))
        first = sizes.cumsum() - sizes
        self.stands = np.flatnonzero(sizes > 1)
        self.stand_sizes = sizes[self.stands]
        extra = np.flatnonzero(table.extra_sizes > 1)
        self.sizes = np.append(self.stand_sizes, table.extra_sizes[extra])
        # What a search's effort is reckoned by. Routes count as one choice for each stand.
        self.choices = int(table.forested.sum()) if len(extra) else len(self.stands)
        self._extra = len(sizes) + extra  # their places in a plan
        self._drawn = self.sizes.copy()  # a way drawn at random leads nowhere, so wood starts on its shortest haul
        self._drawn[len(self.stands) :][extra >= (table.loads.first_route if table.loads else 0)] = 1
        self.dtype = np.uint8 if self.sizes.max(initial=sizes.max()) <= 256 else GENE  # narrower genomes breed faster
        self._menu, self._first = table.gene[table.allowed], first[self.stands]
        self.fixed = table.padded(self._menu[first])  # a plan with each stand's first allowed schedule
        self._start, self._allowed = table.start[self.stands], table.allowed
        self._all_allowed = bool((sizes == table.counts)[self.stands].all())

    def __len__(self) -> int:
        return len(self.sizes)

    def random(self, rng: np.random.Generator, count: int) -> np.ndarray:
        return (rng.random((count, len(self))) * self._drawn).astype(self.dtype)

    def checked(self, genomes: object) -> np.ndarray:
        """Genomes from outside, as integers. Real-valued genes round to the nearest schedule."""
        if genomes is None:
            raise InputError("There is no genome: pymoo's X is None when it found no feasible plan. Search for longer.")
        genes = np.asarray(genomes)
        if genes.shape[-1:] != (len(self),):
            raise InputError(f"A genome of this problem has {len(self)} genes, but these have shape {genes.shape}.")
        if genes.dtype.kind not in "iu":
            genes = np.rint(genes.astype(float))
        if not ((genes >= 0) & (genes < self.sizes)).all():
            raise InputError("A gene is out of range. Keep each between 0 and its upper bound.")
        return genes.astype(self.dtype)

    def plans(self, genomes: np.ndarray) -> np.ndarray:
        plans = np.empty((*genomes.shape[:-1], len(self.fixed)), dtype=GENE)
        plans[...] = self.fixed
        own = genomes[..., : len(self.stands)]
        plans[..., self.stands] = own.astype(GENE) if self._all_allowed else self._menu[self._first + own]
        plans[..., self._extra] = genomes[..., len(self.stands) :]
        return plans

    def of(self, plans: np.ndarray) -> np.ndarray:
        """The inverse of `plans`. A schedule that a stand may not take gives way to its first that it may."""
        genes = plans[..., self.stands]
        if not self._all_allowed:
            rows = self._start + genes
            genes = (self._place_on_menu[rows] - self._first) * self._allowed[rows]
        return np.concatenate([genes, plans[..., self._extra]], axis=-1, dtype=self.dtype, casting="unsafe")

    @cached_property
    def _place_on_menu(self) -> np.ndarray:
        return self._allowed.cumsum() - 1

    def random_plans(self, rng: np.random.Generator, count: int) -> np.ndarray:
        return self.plans(self.random(rng, count))
