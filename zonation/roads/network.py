"""Segments of road between nodes, the node at which each stand's wood is loaded, and the mills that buy it."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

NONE = -1  # in place of a node, an arc, a mill or a gene
TIE = 1e-8  # of a usual haul. Of two ways with the same haul, the one that costs less to open is taken


class Arcs(NamedTuple):
    """Both directions of every segment, by the node that they leave. A node's open directions come first."""

    start: np.ndarray  # each node's first arc, and then the number of arcs
    ways: np.ndarray  # by node: how many of its arcs wood may take
    tail: np.ndarray
    head: np.ndarray
    segment: np.ndarray
    twin: np.ndarray  # the same segment the other way

    @property
    def is_open(self) -> np.ndarray:
        return np.arange(len(self.tail)) - self.start[self.tail] < self.ways[self.tail]


@dataclass(frozen=True, eq=False, kw_only=True)
class Network:
    """Costs are those of a whole segment. Coordinates are in metres, as the stands' `xy` are."""

    segment_ids: np.ndarray
    ends: np.ndarray  # (segment, 2): the nodes that it leads from and to
    km: np.ndarray
    is_built: np.ndarray
    is_proposed: np.ndarray
    one_way: np.ndarray
    build_cost: np.ndarray  # 0 where it is built
    upkeep: np.ndarray
    haul_cost: np.ndarray  # of a unit of volume
    vertices: np.ndarray  # of all the segments' lines, one after the other
    vertex_counts: np.ndarray  # by segment: 0 if it is not known where it lies
    node_ids: np.ndarray
    node_xy: np.ndarray  # NaN where that isn't known
    landing: np.ndarray  # by stand: a node, or NONE
    mills: np.ndarray  # their names
    mill_node: np.ndarray
    products: np.ndarray
    price: np.ndarray  # (mill, product, period): NaN for a product that the mill doesn't take

    @property
    def takes(self) -> np.ndarray:
        """(mill, product)"""
        return ~np.isnan(self.price).all(axis=2)

    @property
    def has_fixed_costs(self) -> bool:
        return bool(self.build_cost.any() or self.upkeep.any())

    @property
    def lines(self) -> list[np.ndarray]:
        return np.split(self.vertices, self.vertex_counts.cumsum()[:-1])

    def in_words(self) -> str:
        kinds = {"exist": self.is_built, "could be built": ~self.is_built & ~self.is_proposed}
        kinds["are proposed"] = self.is_proposed
        told = (f"{self.km[own].sum():,.1f} km {what}" for what, own in kinds.items() if own.any())
        return f"{len(self.km):,} segments, of which {' and '.join(told)}"

    @cached_property
    def arcs(self) -> Arcs:
        count = len(self.km)
        tail = self.ends.T.ravel()
        is_barred = np.append(np.zeros(count, bool), self.one_way)
        order = np.lexsort((is_barred, tail))
        nodes = len(self.node_ids)
        return Arcs(
            start=np.searchsorted(tail[order], np.arange(nodes + 1)),
            ways=np.bincount(tail[~is_barred], minlength=nodes),
            tail=tail[order],
            head=self.ends[:, ::-1].T.ravel()[order],
            segment=order % count,
            twin=np.argsort(order)[(order + count) % (2 * count)],
        )

    @cached_property
    def shortest(self) -> np.ndarray:
        """(mill, node): the arc that starts the cheapest haul, if every segment may be used."""
        return np.array([self.ways_to(mill, np.ones(len(self.km), bool)) for mill in range(len(self.mills))])

    @cached_property
    def least_haul(self) -> np.ndarray:
        """(mill, node): what a unit costs on that way. It is infinite where there is none."""
        return np.array([self.haul_along(arcs, mill) for mill, arcs in enumerate(self.shortest)])

    @cached_property
    def _by_weight(self) -> tuple[np.ndarray, np.ndarray]:
        """The arcs that wood may take, by head, tail and weight, and those weights."""

        def in_means(amounts: np.ndarray) -> np.ndarray:
            return amounts / (amounts.mean() or 1)

        tie = in_means(self.build_cost + self.upkeep) + 0.01 * in_means(self.km) + 0.001
        arcs = self.arcs
        usable = np.flatnonzero(arcs.is_open)
        weight = (in_means(self.haul_cost) + TIE * tie)[arcs.segment[usable]]
        order = np.lexsort((weight, arcs.tail[usable], arcs.head[usable]))
        return usable[order], weight[order]

    def ways_to(self, mill: int, is_usable: np.ndarray) -> np.ndarray:
        """For each node, the arc that starts the cheapest haul over these segments, or NONE."""
        from scipy.sparse.csgraph import dijkstra  # it is slow to import

        nodes = len(self.node_ids)
        arc, weight = self._by_weight
        kept = is_usable[self.arcs.segment[arc]]
        arc, weight = arc[kept], weight[kept]
        keys, first = np.unique(
            self.arcs.head[arc] * nodes + self.arcs.tail[arc], return_index=True
        )  # of parallel ones
        backwards = csr_array((weight[first], np.array(np.divmod(keys, nodes), np.int32)), shape=(nodes, nodes))
        following = dijkstra(backwards, indices=self.mill_node[mill], return_predecessors=True)[1].astype(np.int64)
        reached = np.flatnonzero(following >= 0)
        found = np.full(nodes, NONE)
        found[reached] = arc[first[np.searchsorted(keys, following[reached] * nodes + reached)]]
        return found

    def haul_along(self, arcs: np.ndarray, mill: int) -> np.ndarray:
        """What a unit costs from each node, if each sends its wood along its arc. They must make no circle."""
        has_one = arcs != NONE
        reached = np.where(has_one, self.arcs.head[arcs], np.arange(len(arcs)))
        cost = np.where(has_one, self.haul_cost[self.arcs.segment[arcs]], 0.0)
        for _ in range(len(arcs).bit_length()):  # each round looks twice as far ahead
            cost = cost + cost[reached]
            reached = reached[reached]
        return np.where(reached == self.mill_node[mill], cost, np.inf)

    def haul_from_stands(self) -> np.ndarray:
        """(stand, mill): the least haul."""
        return np.where(self.landing[:, None] == NONE, np.inf, self.least_haul.T[self.landing])


def groups_of(ends: np.ndarray, nodes: int) -> np.ndarray:
    """A number for each node, shared by those that these segments join."""
    from scipy.sparse.csgraph import connected_components  # it is slow to import

    joined = csr_array((np.ones(len(ends), bool), ends.T.astype(np.int32)), shape=(nodes, nodes))
    return connected_components(joined, directed=False)[1]
