"""Where the wood of one plan goes."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from zonation.kernels.board import empty_board
from zonation.kernels.layout import no_sums
from zonation.measures.hauling.hauling_part import Haulier, HaulingPart
from zonation.roads.network import NONE
from zonation.schedules.stand_map import StandMap


@dataclass(frozen=True, kw_only=True)
class Traffic:
    haulier: Haulier
    loads: np.ndarray  # places among the table's
    mills: np.ndarray  # by load
    arcs: np.ndarray  # (period, mill, node): NONE where no wood leaves
    volume: np.ndarray  # (period, segment)

    @staticmethod
    def of(haulier: Haulier, stands: StandMap, plan: np.ndarray) -> "Traffic":
        table = haulier.table
        network = haulier.network
        genes = plan[len(table.counts) :]
        board = empty_board(stands.map, no_sums(), 0, len(genes))
        board.plan[:] = plan[stands.map.stands]
        board.extra[:] = genes
        part = HaulingPart(board, haulier, {})
        part.whole(part.work, 0)
        cells = part.work.finder.trees.cells.reshape(table.calendar.periods, len(network.mills), -1)
        is_used = cells["arc"] != NONE
        volume = np.zeros((len(cells), len(network.km)))
        places = np.nonzero(is_used)[0], network.arcs.segment[cells["arc"][is_used]]
        np.add.at(volume, places, cells["volume"][is_used])
        loads = haulier.loads.under(table.rows(plan))
        mills = haulier.loads.mills(loads, genes)
        return Traffic(haulier=haulier, loads=loads, mills=mills, arcs=cells["arc"].astype(np.int64), volume=volume)

    @property
    def is_open(self) -> np.ndarray:
        return self.volume > 0

    @property
    def is_built(self) -> np.ndarray:
        """(period, segment): whether it is built then."""
        return self.is_open & (self.is_open.cumsum(axis=0) == 1) & ~self.haulier.network.is_built

    @property
    def haul_cost(self) -> np.ndarray:
        """By load."""
        network = self.haulier.network
        loads = self.haulier.loads
        rates = np.array([[network.haul_along(arcs, mill) for mill, arcs in enumerate(own)] for own in self.arcs])
        landing = network.landing[loads.stand[self.loads]]
        return loads.volume[self.loads] * rates[loads.period[self.loads], self.mills, landing]

    @property
    def revenue(self) -> np.ndarray:
        """By load."""
        loads = self.haulier.loads
        price = self.haulier.network.price[self.mills, loads.product[self.loads], loads.period[self.loads]]
        return loads.volume[self.loads] * price

    def net_value(self, plan: np.ndarray) -> csr_array:
        """(stand, period): what its wood earns after the haul and the work in the forest. The roads are shared."""
        loads = self.haulier.loads
        costs = self.haulier.in_the_forest[self.haulier.table.rows(plan)]
        places = loads.stand[self.loads], loads.period[self.loads]
        return costs + csr_array((self.revenue - self.haul_cost, places), shape=costs.shape)
