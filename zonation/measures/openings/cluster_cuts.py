"""Rows that give a model the strength of the cluster formulation of the opening limit.

That formulation (Goycoolea et al. 2005) has a column for each cluster of stands that may be an opening, and lets at
most one touch any clique of neighbours. Its LP is very tight, but where stands are small it has millions of columns.
So they are generated as they pay, for each green-up window. The LP's duals give each stand a
worth and each clique a toll, such that no opening is worth more than its tolls. Then all that is open in a window is
worth no more than all the tolls. That row holds in any window, and gives the LP's bound with no clusters.
"""

from dataclasses import dataclass
from time import perf_counter

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack, vstack

from zonation.kernels.layout import AREA_TOLERANCE, Graph, Map
from zonation.measures.openings.clusters import LARGEST_CLUSTER, cluster_work, price_clusters
from zonation.measures.openings.open_stands import OpenStands
from zonation.measures.openings.opening_groups import OpeningRule
from zonation.schedules.stand_map import cliques, label_patches

MOST_CLUSTERS = 20_000_000  # in a forest: about a second's search. Stands in more than their part of them are left out
CLOSE_ENOUGH = 1e-4  # as a share of the stands' worth: the most that the clusters which the LP lacks could add
ROUNDING = 1e-9
LEAST_WORTH = 1e-6  # of the largest. HiGHS would drop a far smaller entry from a row


@dataclass(frozen=True, kw_only=True)
class Cuts:
    worth: csr_array  # (row, stand)
    most: np.ndarray  # that the open stands may be worth in each row
    solved: bool  # whether the LP was
    left_out: int  # stands


@dataclass(frozen=True, kw_only=True)
class _Prices:
    worth: np.ndarray  # by stand
    toll: np.ndarray  # by clique
    found: csr_array  # clusters that the LP lacks
    gain: float  # the most that all such clusters could add to it


class Clusters:
    """All those of a map, too many to list. `held` says which stands they are made of."""

    def __init__(self, rule: OpeningRule, can_open: np.ndarray) -> None:
        groups, count = cliques(rule.neighbours), len(rule.area)
        clique = np.repeat(np.arange(len(groups)), [len(group) for group in groups])
        stands = np.concatenate([[], *groups]).astype(np.int64)
        self.cliques = csr_array((np.ones(len(stands)), (stands, clique)), shape=(count, len(groups)))
        of_stand = Graph(start=self.cliques.indptr.astype(np.uint32), neighbour=self.cliques.indices.astype(np.uint32))
        self._work = cluster_work(rule.map.graph, of_stand, len(groups), rule.area, rule.limit + AREA_TOLERANCE)
        self.wanted = can_open & (np.diff(self.cliques.indptr) > 0)
        self.held = self._within_reach()

    def _within_reach(self) -> np.ndarray:
        """Few stands have many clusters, so each may have more than its even share for as long as the sum allows."""
        held, most = np.zeros_like(self.wanted), MOST_CLUSTERS // len(self.wanted)
        prohibitive = np.full(self.cliques.shape[1], float(LARGEST_CLUSTER))
        while (held != self.wanted).any() and most <= MOST_CLUSTERS:
            if self._search(worth := 1.0 * self.wanted, prohibitive, most) > MOST_CLUSTERS + len(held):
                break
            held, most = worth > 0, 4 * most + 1
        return held

    def _search(self, worth: np.ndarray, toll: np.ndarray, most: int) -> int:
        self._work.worth[:], self._work.toll[:] = worth, toll
        looked = int(price_clusters(self._work, most))
        worth[:] = self._work.worth
        return looked

    def price(self, worth: np.ndarray, toll: np.ndarray) -> tuple[np.ndarray, csr_array]:
        """A worth at which no cluster pays its tolls, and some clusters (rows) that pay at the worth given."""
        self._search(lowered := worth * self.held, toll, 2 * MOST_CLUSTERS)
        best = self._work.best[self._work.best[:, 0] >= 0]
        inside = np.minimum.accumulate(best, axis=1) >= 0
        entries = np.ones(inside.sum()), (np.nonzero(inside)[0], best[inside])
        return lowered, csr_array(entries, shape=(len(best), len(worth)))


class _Window:
    """One window's rows in the LP: a stand is open no more than its clusters are, and a clique has one cluster."""

    def __init__(self, stands: OpenStands, clusters: Clusters, window: int) -> None:
        self.program, self.clusters = stands.program, clusters
        is_cut, is_open = stands.openings(window)
        (count, cliques), entries = clusters.cliques.shape, is_cut.tocoo()
        self.first = self.program.row_count
        upper = np.where(clusters.held, -1.0 * is_open, np.inf)
        self.program.rows(count, (entries.row, stands.shares.columns[entries.col], 1), upper=upper)
        self.program.rows(cliques, upper=1)
        self.add(eye_array(count, format="csr")[clusters.held])
        self.add(_by_patch(stands.rule.map, 1.0 * (is_open & clusters.held)))

    def add(self, found: csr_array) -> None:
        touched = (found @ self.clusters.cliques).sign()
        self.program.columns_in(hstack([csr_array((found.shape[0], self.first)), -found, touched], format="csr"), 0)

    def price(self, duals: np.ndarray) -> _Prices:
        count, cliques = self.clusters.cliques.shape
        worth, toll = np.split(np.abs(duals[self.first : self.first + count + cliques]), [count])
        worth = worth * self.clusters.held * (worth > LEAST_WORTH * worth.max())
        lowered, found = self.clusters.price(worth, toll)
        return _Prices(worth=lowered, toll=toll, found=found, gain=float((worth - lowered).sum()))


def _by_patch(on_map: Map, amounts: np.ndarray) -> csr_array:
    """A row of amounts for each contiguous group of the stands that have any."""
    stands = np.flatnonzero(amounts)
    patches, patch = np.unique(label_patches(on_map, amounts > 0)[stands], return_inverse=True)
    return csr_array((amounts[stands], (patch, stands)), shape=(len(patches), len(amounts)))


def cluster_cuts(stands: OpenStands, deadline: float) -> Cuts:
    """For an LP that has its objective, the best rows found in the time."""
    can_open = np.zeros(len(stands.rule.map.stands), bool)
    for is_cut, is_open in map(stands.openings, stands.shares.windows):
        can_open |= (np.diff(is_cut.indptr) > 0) | is_open
    clusters = Clusters(stands.rule, can_open)
    best = -np.inf
    kept = []
    solved = False
    with stands.program.generating_columns():
        windows = [_Window(stands, clusters, window) for window in stands.shares.windows]
        while perf_counter() < deadline:
            solution = stands.program.solve_or_stop(deadline - perf_counter())
            if solution.duals is None:
                break
            priced = [window.price(solution.duals) for window in windows]
            gain = sum(prices.gain for prices in priced)
            if (bound := stands.program.sense * solution.objective - gain) > best:
                best, kept = bound, priced
            if solved := bool(gain <= CLOSE_ENOUGH * sum(prices.worth.sum() for prices in priced)):
                break
            for window, prices in zip(windows, priced, strict=True):
                window.add(prices.found)
    rows, most = [csr_array((0, len(can_open)))], [np.empty(0)]
    for prices in (prices for prices in kept if prices.worth.any()):  # groups that don't touch pay their own tolls
        rows.append(_by_patch(stands.rule.map, prices.worth / prices.worth.max()))
        most.append((rows[-1] @ clusters.cliques).sign() @ prices.toll / prices.worth.max())
    worth, left_out = vstack(rows, format="csr"), int((clusters.wanted & ~clusters.held).sum())
    return Cuts(worth=worth, most=np.concatenate(most) * (1 + ROUNDING), solved=solved, left_out=left_out)
