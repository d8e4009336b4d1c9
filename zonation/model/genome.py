"""Genomes: one integer for each stand that has a choice."""

import numpy as np

from zonation.errors import InputError


class Genome:
    """A gene counts through its stand's allowed choices, so every genome obeys the locks and minimum ages."""

    def __init__(self, allowed: np.ndarray) -> None:
        sizes = allowed.sum(axis=1)
        self.stands = np.flatnonzero(sizes > 1)
        self.sizes = sizes[self.stands]
        self.fixed = allowed.argmax(axis=1).astype(np.uint8)
        self.menu = np.argsort(~allowed[self.stands], axis=1, kind="stable").astype(np.uint8)
        self._rank = np.maximum(np.cumsum(allowed[self.stands], axis=1) - 1, 0)
        self._genes_are_periods = bool(allowed[self.stands].all())

    def __len__(self) -> int:
        return len(self.stands)

    def random(self, rng: np.random.Generator, count: int) -> np.ndarray:
        return (rng.random((count, len(self))) * self.sizes).astype(np.uint8)

    def checked(self, genomes: object) -> np.ndarray:
        """Genomes from outside, as integers. Real-valued genes round to the nearest choice."""
        if genomes is None:
            raise InputError("There is no genome: pymoo's X is None when it found no feasible plan. Search for longer.")
        genes = np.asarray(genomes)
        if genes.shape[-1:] != (len(self),):
            raise InputError(f"A genome of this problem has {len(self)} genes, but these have shape {genes.shape}.")
        if genes.dtype.kind not in "iu":
            genes = np.rint(genes.astype(float))
        if not ((genes >= 0) & (genes < self.sizes)).all():
            raise InputError("A gene is out of range. Keep each between 0 and its upper bound.")
        return genes.astype(np.uint8)

    def plans(self, genomes: np.ndarray) -> np.ndarray:
        plans = np.empty((*genomes.shape[:-1], len(self.fixed)), dtype=np.uint8)
        plans[...] = self.fixed
        plans[..., self.stands] = genomes if self._genes_are_periods else self.menu[np.arange(len(self)), genomes]
        return plans

    def genomes(self, plans: np.ndarray) -> np.ndarray:
        return self._rank[np.arange(len(self)), plans[..., self.stands]]
