"""A crossover that respects the map: a child takes one compact region from its second parent."""

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import breadth_first_order

from zonation.forest.forest import Forest

REGION_SHARE = (0.1, 0.5)


class Regions:
    def __init__(self, forest: Forest) -> None:
        self.count = len(forest)
        self.xy = forest.xy
        self.graph = None
        if forest.xy is None and forest.pairs is not None:
            self.graph = coo_array((np.ones(len(forest.pairs)), forest.pairs.T), (self.count, self.count)).tocsr()

    def draw(self, rng: np.random.Generator) -> np.ndarray:
        """The stands nearest to a random one: on the ground, through neighbours, or failing both, in the table."""
        centre, size = int(rng.integers(self.count)), max(1, int(self.count * rng.uniform(*REGION_SHARE)))
        if self.graph is not None:
            return breadth_first_order(self.graph, centre, directed=False, return_predecessors=False)[:size]
        places = np.arange(self.count)[:, None] if self.xy is None else self.xy
        return np.argsort(((places - places[centre]) ** 2).sum(axis=1), kind="stable")[:size]

    def cross(self, first: np.ndarray, second: np.ndarray, rng: np.random.Generator) -> np.ndarray:
        child, region = first.copy(), self.draw(rng)
        child[region] = second[region]
        return child
