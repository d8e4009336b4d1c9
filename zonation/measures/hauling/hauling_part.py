"""The routes of the plan on one board."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from zonation.kernels.board import Board, Part
from zonation.measures.hauling import hauling_kernels, hauling_moves, route_trees
from zonation.measures.hauling.hauling_kernels import LOAD, TASK, Haulage
from zonation.measures.hauling.route_trees import CELL, FIRST_DELIVERY, UNREPORTED, RoadArrays, Trees
from zonation.measures.hauling.way_finding import STYLE, VISIT, Finder
from zonation.roads.loads import Loads
from zonation.roads.network import NONE
from zonation.schedules.schedule_table import ScheduleTable

NPV, CASH_FLOW = "npv", "cash_flow"
COLUMNS = {
    "road_cost": route_trees.ROAD_COST,
    "haul_cost": route_trees.HAUL_COST,
    "road_built": route_trees.KM_BUILT,
    "road_open": route_trees.KM_OPEN,
}
LENGTHS = ("road_built", "road_open")
ROUTE_MOVES, BRANCH_MOVES = 0.1, 0.03  # of the part's own, beside moves on stands. Each costs as much as ten of those
MOST_RECHOSEN = 4096  # mills, in one move


class Haulier:
    """What the boards and linear models of one table share."""

    def __init__(self, table: ScheduleTable, discount_rate: float, deliveries: Mapping[str, tuple[int, int]]) -> None:
        """`deliveries` has the mill and the product of each outcome that depends on the choice of mills."""
        assert table.loads is not None
        self.table = table
        self.loads: Loads = table.loads
        self.network = table.loads.network
        self.deliveries = dict(deliveries)
        self.discount = (1 + discount_rate) ** -table.calendar.midpoints
        self.in_the_forest = csr_array(table.accounts[NPV].amounts / self.discount)  # (schedule, period): money
        self.names = [NPV, *deliveries, CASH_FLOW, *COLUMNS]

    @cached_property
    def roads(self) -> RoadArrays:
        network = self.network
        arcs = network.arcs
        return RoadArrays(
            **{name: getattr(arcs, name).astype(np.int32) for name in ("start", "ways", "head", "segment", "twin")},
            haul=network.haul_cost[arcs.segment],
            km=network.km.astype(float),
            build_cost=network.build_cost.astype(float),
            upkeep=network.upkeep.astype(float),
            is_built=network.is_built,
            mill_node=network.mill_node.astype(np.int32),
            shortest=network.shortest.astype(np.int32),
            least_haul=network.least_haul,
            discount=np.append(self.discount, 0.0),
        )

    @cached_property
    def records(self) -> np.ndarray:
        records = np.zeros(len(self.loads.volume), LOAD)
        for name in ("volume", "stand", "period", "product", "choice"):
            records[name] = getattr(self.loads, name)
        records["node"] = self.network.landing[self.loads.stand]
        return records

    @cached_property
    def usual_toll(self) -> float:
        """For a search that counts kilometres: about what one costs anyway."""
        network = self.network
        load = self.loads.volume.mean() if len(self.loads.volume) else 0
        cost = (network.build_cost + network.upkeep + load * network.haul_cost).sum()
        return float(cost / (network.km.sum() or 1)) or 1.0


class HaulingPart(Part):
    whole = hauling_kernels.whole
    bound = hauling_kernels.bound
    change = hauling_kernels.change
    keep = hauling_kernels.keep
    cost = 3
    moves_stands = False

    def __init__(self, board: Board, haulier: Haulier, starts: Mapping[str, int]) -> None:
        """`starts` has the first slots of the outcomes that are wanted of it."""
        loads = haulier.loads
        network = haulier.network
        periods = len(haulier.discount)
        wanted = [start + place for name, start in starts.items() for place in range(1 if name == NPV else periods)]
        slots = range(min(wanted, default=0), max(wanted, default=-1) + 1)
        column = np.full(network.takes.shape, UNREPORTED, np.int32)
        slot = np.full(FIRST_DELIVERY + len(haulier.deliveries), NONE)
        for name, place in COLUMNS.items():
            slot[place] = starts.get(name, NONE)
        for place, (name, sale) in enumerate(haulier.deliveries.items(), FIRST_DELIVERY):
            column[sale] = place
            slot[place] = starts.get(name, NONE)
        counts_km = any(name in starts for name in LENGTHS)
        self._has_choice_of_routes = counts_km or network.has_fixed_costs
        finder = _finder(haulier.roads, periods, len(slot))
        cells = len(finder.trees.cells)
        work = Haulage(
            board=board,
            finder=finder,
            first_load=loads.start,
            loads=haulier.records,
            buyers=loads.buyers,
            price=network.price,
            first_cost=haulier.in_the_forest.indptr.astype(np.int64),
            cost_period=haulier.in_the_forest.indices.astype(np.int32),
            cost=haulier.in_the_forest.data,
            column=column,
            slot=slot,
            npv=starts.get(NPV, NONE),
            cash_flow=starts.get(CASH_FLOW, NONE),
            first_slot=slots.start,
            end_slot=slots.stop,
            toll=0.1 * haulier.usual_toll * counts_km,
            chosen=np.zeros(loads.first_route, np.int32),
            rechosen=np.zeros(MOST_RECHOSEN, np.int64),
            stranded=np.zeros((cells, 3), np.int32),
            order=np.zeros(cells, np.int64),
            task=np.zeros(1, TASK),
        )
        super().__init__(work, slots)
        self.propose = hauling_moves.wish
        has_mills = loads.first_route > 0
        on_routes = ROUTE_MOVES * self._has_choice_of_routes
        on_branches = BRANCH_MOVES * self._has_choice_of_routes
        landing = network.landing[board.map.stands]
        self.proposing = hauling_moves.Wishes(
            work=work,
            on_routes=on_routes,
            on_branches=on_branches,
            on_mills=(1 - on_routes - on_branches) * has_mills,
            first_at=np.searchsorted(np.sort(landing), np.arange(len(network.node_ids) + 1)).astype(np.int32),
            stands_at=np.argsort(landing, kind="stable").astype(np.int32),
            random=np.zeros(1, np.uint64),
            ruin=np.zeros(hauling_moves.LARGEST_BRANCH + 1, np.int32),
        )

    def begin(self) -> None:
        work = self.work
        work.task["follows_routes"] = self._has_choice_of_routes or work.board.extra[len(work.chosen) :].any()


def _finder(roads: RoadArrays, periods: int, columns: int) -> Finder:
    nodes = len(roads.ways)
    cells = periods * len(roads.mill_node) * nodes
    trees = Trees(
        roads=roads,
        cells=np.zeros(cells, CELL),
        users=np.zeros((len(roads.km), periods), np.int32),
        first_use=np.zeros(len(roads.km), np.int32),
        shift=np.zeros((periods + 1, columns)),
        noted=np.zeros(cells, np.int64),
        before=np.zeros(cells, CELL),
        is_noted=np.zeros(cells, bool),
        count=np.zeros(1, np.int64),
    )
    return Finder(
        trees=trees,
        visits=np.zeros(nodes, VISIT),
        heap_cost=np.zeros(len(roads.head) + 3),
        heap_node=np.zeros(len(roads.head) + 3, np.int32),
        way=np.zeros(nodes + 1, np.int32),
        style=np.zeros(1, STYLE),
        searches=np.zeros(1, np.int64),
    )
