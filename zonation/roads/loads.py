"""What each schedule sends to the mills, and the genes that say to which mill and by which way.

Those genes follow the stands' own in a plan. First comes one for each stand, product and cut where several mills could
take the wood. It counts through those mills, from the one that pays most after the haul. Then comes one for each
period, mill and node. It counts through the segments that leave the node, from the one on the shortest haul.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from zonation.roads.network import NONE, Network


@dataclass(frozen=True, eq=False, kw_only=True)
class Loads:
    """A load is one product of one cut. They are in the order of their schedules, and each has a mill in reach."""

    network: Network
    start: np.ndarray  # each schedule's first load, and then their number
    schedule: np.ndarray
    stand: np.ndarray
    period: np.ndarray
    product: np.ndarray
    volume: np.ndarray
    choice: np.ndarray  # the place of its mill's gene, or NONE
    buyers: np.ndarray  # (stand, product, gene): a mill, or NONE
    stranded: np.ndarray  # by schedule: whether it cuts wood that can reach no mill
    sizes: np.ndarray  # of the genes
    first_route: int  # among them

    @staticmethod
    def of(network: Network, volumes: Sequence[csr_array], stand_of: np.ndarray) -> "Loads":
        """`volumes` has a (schedule, period) matrix for each product."""
        parts = [_entries(matrix, product) for product, matrix in enumerate(volumes)]
        schedule, period, product, nth, volume = map(np.concatenate, zip(*parts, strict=True))
        buyers = _buyers(network)
        counts = (buyers != NONE).sum(axis=2)
        is_sold = counts[stand_of[schedule], product] > 0
        stranded = np.bincount(schedule[~is_sold], minlength=len(stand_of)) > 0
        kept = np.flatnonzero(is_sold)[np.lexsort((period[is_sold], schedule[is_sold]))]
        schedule, period, product, nth, volume = (part[kept] for part in (schedule, period, product, nth, volume))
        stand = stand_of[schedule]
        genes = np.zeros(counts.shape, np.int64)
        np.maximum.at(genes, (stand, product), nth + 1)
        genes *= counts > 1
        first = genes.cumsum().reshape(genes.shape) - genes
        ways = np.where(network.shortest == NONE, 1, network.arcs.ways)
        return Loads(
            network=network,
            start=np.searchsorted(schedule, np.arange(len(stand_of) + 1)),
            schedule=schedule,
            stand=stand,
            period=period,
            product=product,
            volume=volume,
            choice=np.where(genes[stand, product] > 0, first[stand, product] + nth, NONE),
            buyers=buyers,
            stranded=stranded,
            sizes=np.append(counts.ravel().repeat(genes.ravel()), np.tile(ways.ravel(), network.price.shape[2])),
            first_route=int(genes.sum()),
        )

    def under(self, schedules: np.ndarray) -> np.ndarray:
        """The loads of these schedules."""
        counts = self.start[schedules + 1] - self.start[schedules]
        return np.arange(counts.sum()) + np.repeat(self.start[schedules] - (counts.cumsum() - counts), counts)

    def mills(self, loads: np.ndarray, genes: np.ndarray) -> np.ndarray:
        choice = self.choice[loads]
        return self.buyers[self.stand[loads], self.product[loads], np.where(choice == NONE, 0, genes[choice])]

    def send(self, genes: np.ndarray, loads: np.ndarray, mills: np.ndarray) -> None:
        """A load that can't go to its mill goes to its best one."""
        choice = self.choice[loads]
        gene = (self.buyers[self.stand[loads], self.product[loads]] == mills[:, None]).argmax(axis=1)
        genes[choice[choice != NONE]] = (gene * (mills != NONE))[choice != NONE]

    def route(self, genes: np.ndarray, arcs: np.ndarray) -> None:
        """`arcs` is (period, mill, node). A node with NONE takes its shortest haul."""
        shortest = self.network.shortest
        turn = (arcs - shortest) % np.maximum(self.network.arcs.ways, 1)
        genes[self.first_route :] = np.where((arcs == NONE) | (shortest == NONE), 0, turn).ravel()

    def route_over(self, genes: np.ndarray, is_open: np.ndarray) -> None:
        """Each load takes the cheapest way over the segments that are open: (period, segment)."""
        mills = range(len(self.network.mills))
        self.route(genes, np.array([[self.network.ways_to(mill, usable) for mill in mills] for usable in is_open]))


def _entries(volumes: csr_array, product: int) -> tuple[np.ndarray, ...]:
    """With each one's place among those of its schedule."""
    cut = csr_array(volumes * (volumes > 0))
    cut.eliminate_zeros()
    cut.sort_indices()
    schedule = np.arange(cut.shape[0]).repeat(np.diff(cut.indptr))
    nth = np.arange(cut.nnz) - cut.indptr[schedule]
    return schedule, cut.indices.astype(np.int64), np.full(cut.nnz, product), nth, cut.data.astype(float)


def _buyers(network: Network) -> np.ndarray:
    price = np.nan_to_num(network.price.mean(axis=2), nan=-np.inf)
    earned = price.T[None] - network.haul_from_stands()[:, None]
    order = np.argsort(-earned, axis=2, kind="stable")
    buyers = np.where(np.isfinite(np.take_along_axis(earned, order, axis=2)), order, NONE)
    return np.ascontiguousarray(buyers[:, :, : network.takes.sum(axis=0).max()], np.int32)
