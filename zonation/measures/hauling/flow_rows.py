"""The network in a linear model: a flow of wood to each mill in each period, over segments that must be opened."""

from functools import cached_property

import numpy as np

from zonation.linear.highs import unit_for
from zonation.linear.shares import Beyond, Shares
from zonation.measures.hauling.hauling_part import CASH_FLOW, NPV, Haulier
from zonation.measures.hauling.traffic import Traffic
from zonation.measures.protocol import LinearRows, Pull
from zonation.roads.network import NONE

Entries = list[tuple[np.ndarray, np.ndarray, np.ndarray]]  # (period, column, factor), as arrays that broadcast
TRACE = 1e-3  # of the smallest load. A smaller flow is the solver's rounding


class Flows(Beyond):
    """Each part is added on first use. Without fixed costs, wood takes its shortest haul and needs no flow."""

    def __init__(self, shares: Shares, haulier: Haulier) -> None:
        self.shares = shares
        self.program = program = shares.program
        self.haulier = haulier
        self.network = network = haulier.network
        self.periods = len(haulier.discount)
        loads = haulier.loads
        offered = loads.under(shares.rows)
        # A sale is a load that goes to one of its mills. Its column is the share that does.
        buyers = loads.buyers[loads.stand[offered], loads.product[offered]]
        which, gene = np.nonzero(buyers != NONE)
        self.load = offered[which]
        self.mill = buyers[which, gene].astype(np.int64)
        self.period = loads.period[self.load]
        self.volume = loads.volume[self.load]
        self.node = network.landing[loads.stand[self.load]]
        self.sale = shares.column_of[loads.schedule[self.load]]
        chosen = loads.choice[self.load] != NONE
        whole, row = np.unique(self.load[chosen], return_inverse=True)
        self.sale[chosen] = program.columns(chosen.sum(), "sale", upper=1)
        of_whole = np.arange(len(whole)), shares.column_of[loads.schedule[whole]], -1
        program.rows(len(whole), (row, self.sale[chosen], 1), of_whole, lower=0, upper=0)
        shares.integers.append(self.sale[chosen])
        least = self.volume * network.least_haul[self.mill, self.node]
        self.money = unit_for(float(least.sum()) or 1.0)
        self.haul = program.columns(self.periods, "haul", unit=self.money)
        self._haul_is((self.period, self.sale, least), upper=np.inf)
        self.is_strict = False

    def _haul_is(self, cost: tuple, upper: float) -> None:
        period, column, factor = cost
        entries = (np.arange(self.periods), self.haul, 1), (period, column, -factor)
        self.program.rows(self.periods, *entries, lower=0, upper=upper, unit=self.money)

    @cached_property
    def _most(self) -> np.ndarray:
        """(period, mill): no more wood can go there."""
        loads = self.haulier.loads
        schedules, row = np.unique(loads.schedule[self.load], return_inverse=True)
        sent = np.zeros((len(schedules), self.periods, len(self.network.mills)))
        np.add.at(sent, (row, self.period, self.mill), self.volume)
        first = np.flatnonzero(np.diff(self.shares.table.stand[schedules], prepend=-1))
        return np.maximum.reduceat(sent, first).sum(axis=0) if len(first) else sent.sum(axis=0)

    @cached_property
    def _arcs(self) -> tuple[np.ndarray, ...]:
        """The period, mill and arc of each flow, and its tail and head among the nodes of all periods and mills."""
        network = self.network
        arcs = network.arcs
        leads_on = np.isfinite(network.least_haul[:, arcs.head]) & (arcs.tail != network.mill_node[:, None])
        period, mill, arc = np.nonzero(
            (self._most > 0)[:, :, None] & leads_on & arcs.is_open & (arcs.tail != arcs.head)
        )
        return period, mill, arc, self._cell(period, mill, arcs.tail[arc]), self._cell(period, mill, arcs.head[arc])

    def _cell(self, period: np.ndarray, mill: np.ndarray, node: np.ndarray) -> np.ndarray:
        return (period * len(self.network.mills) + mill) * len(self.network.node_ids) + node

    @cached_property
    def _unit(self) -> float:
        return unit_for(float(self._most.max()) or 1.0)

    @cached_property
    def flow(self) -> np.ndarray:
        network = self.network
        period, mill, arc, tail, head = self._arcs
        flow = self.program.columns(len(arc), "flow", unit=self._unit)
        goes_on = network.arcs.head[arc] != network.mill_node[mill]
        is_away = self.node != network.mill_node[self.mill]
        loaded = self._cell(self.period, self.mill, self.node)[is_away], self.sale[is_away], -self.volume[is_away]
        entries = (tail, flow, 1), (head[goes_on], flow[goes_on], -1), loaded
        self.program.rows(self._most.size * len(network.node_ids), *entries, lower=0, upper=0, unit=self._unit)
        self._haul_is((period, flow, network.haul_cost[network.arcs.segment[arc]]), upper=0)
        return flow

    @cached_property
    def is_open(self) -> np.ndarray:
        """(period, segment)"""
        network = self.network
        period, mill, arc, _, _ = self._arcs
        count = len(network.km)
        flow = self.flow
        is_open = self.program.columns(self.periods * count, "open", upper=1).reshape(self.periods, count)
        self.shares.integers.append(is_open.ravel())
        rows = np.arange(self._most.size * count).reshape(*self._most.shape, count)
        entries = (rows[period, mill, network.arcs.segment[arc]], flow, 1)
        self.program.rows(
            rows.size, entries, (rows, is_open[:, None], -self._most[..., None]), upper=0, unit=self._unit
        )
        self._leave_by_a_road(is_open)
        return is_open

    def _leave_by_a_road(self, is_open: np.ndarray) -> None:
        """A small load opens only a sliver of a segment in the LP, unless these rows say otherwise."""
        network = self.network
        loads = self.haulier.loads
        away = np.flatnonzero(self.node != network.mill_node[self.mill])
        keys = np.column_stack([loads.stand[self.load], loads.product[self.load], self.period])[away]
        _, first, row = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        node = self.node[away[first]]
        own, turn = np.nonzero(np.arange(network.arcs.ways.max()) < network.arcs.ways[node, None])
        leaving = is_open[self.period[away[first]][own], network.arcs.segment[network.arcs.start[node[own]] + turn]]
        self.program.rows(len(first), (row.ravel(), self.sale[away], 1), (own, leaving, -1), upper=0)

    @cached_property
    def is_built(self) -> np.ndarray:
        """(period, segment): whether it is built then. A segment that exists has no column."""
        new = np.flatnonzero(~self.network.is_built)
        is_open = self.is_open[:, new]
        built = self.program.columns(is_open.size, "built", upper=1).reshape(is_open.shape)
        rows = np.arange(is_open.size).reshape(is_open.shape)
        by_then, earlier = np.tril_indices(self.periods)
        self.program.rows(rows.size, (rows, is_open, 1), (rows[by_then], built[earlier], -1), upper=0)
        self.program.rows(rows.size, (rows, built, 1), (rows, is_open, -1), upper=0)
        self.program.rows(len(new), (np.arange(len(new)), built, 1), upper=1)
        columns = np.full(self.is_open.shape, NONE)
        columns[:, new] = built
        return columns

    def be_strict(self) -> None:
        """Make the flows trees, and open no segment without wood on it.

        Otherwise a limit could be met on paper: by building a road early, or by sending wood round in a circle.
        """
        if self.is_strict:
            return
        self.is_strict = True
        program = self.program
        period, mill, arc, tail, head = self._arcs
        flow = self.flow
        is_open = self.is_open
        nodes = len(self.network.node_ids)
        row = np.arange(len(arc))
        taken = program.columns(len(arc), "taken", upper=1)
        self.shares.integers.append(taken)
        program.rows(self._most.size * nodes, (tail, taken, 1), upper=1)
        program.rows(len(arc), (row, flow, 1), (row, taken, -self._most[period, mill]), upper=0, unit=self._unit)
        program.rows(len(arc), (row, flow, 1), (row, taken, -self.volume.min(initial=np.inf)), lower=0, unit=self._unit)
        place = period * is_open.shape[1] + self.network.arcs.segment[arc]
        program.rows(is_open.size, (np.arange(is_open.size), is_open.ravel(), 1), (place, taken, -1), upper=0)
        program.rows(len(arc), (row, taken, 1), (row, is_open.ravel()[place], -1), upper=0)
        steps = program.columns(self._most.size * nodes, "steps", upper=nodes)  # Miller, Tucker and Zemlin (1960)
        program.rows(len(arc), (row, steps[tail], 1), (row, steps[head], -1), (row, taken, -nodes), lower=1 - nodes)

    def entries(self, name: str) -> Entries:
        """An outcome in each period."""
        haulier = self.haulier
        network = self.network
        every = np.arange(self.periods)
        product = haulier.loads.product[self.load]
        if name in haulier.deliveries:
            mill, wanted = haulier.deliveries[name]
            return [(self.period, self.sale, self.volume * (self.mill == mill) * (product == wanted))]
        if name == "haul_cost":
            return [(every, self.haul, np.ones(1))]
        if name == "road_open":
            return [(every[:, None], self.is_open, network.km)]
        if name == "road_built":
            return [(every[:, None], self.is_built, network.km)]
        if name == "road_cost":
            if not network.has_fixed_costs:
                return []
            return [(every[:, None], self.is_open, network.upkeep), (every[:, None], self.is_built, network.build_cost)]
        costs = [(*place, -factor) for *place, factor in self.entries("road_cost") + self.entries("haul_cost")]
        forest = haulier.in_the_forest.tocoo()
        sold = self.period, self.sale, self.volume * network.price[self.mill, product, self.period]
        return [sold, (forest.col, self.shares.column_of[forest.row], forest.data), *costs]

    def read(self, solution: np.ndarray, genes: np.ndarray) -> None:
        loads = self.haulier.loads
        made = solution[self.sale] > 0.5
        loads.send(genes, self.load[made], self.mill[made])
        if "flow" not in vars(self):
            return
        period, mill, arc, _, _ = self._arcs
        used = solution[self.flow] > TRACE * self.volume.min(initial=np.inf)
        if self.is_strict:
            arcs = np.full((*self._most.shape, len(self.network.node_ids)), NONE)
            arcs[period[used], mill[used], self.network.arcs.tail[arc[used]]] = arc[used]
            loads.route(genes, arcs)
        else:
            loads.route_over(genes, solution[self.is_open] > 0.5)

    def suggestion(self, plan: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        traffic = Traffic.of(self.haulier, self.shares.stands, plan)
        mills = np.full(len(self.haulier.loads.volume), NONE)
        mills[traffic.loads] = traffic.mills
        chosen = self.haulier.loads.choice[self.load] != NONE
        columns, values = self.sale[chosen], (mills[self.load] == self.mill)[chosen]
        if "is_open" in vars(self):
            columns, values = np.append(columns, self.is_open), np.append(values, traffic.is_open)
        return columns, values.astype(float)


class HaulingRows(LinearRows):
    def __init__(self, shares: Shares, haulier: Haulier, name: str, size: float) -> None:
        super().__init__(shares)
        if not isinstance(shares.beyond, Flows):
            shares.beyond = Flows(shares, haulier)
        self.flows = shares.beyond
        self.name = name
        self.unit = unit_for(size)

    def new_column(self, place: int) -> int:
        flows = self.flows
        weights = flows.haulier.discount if self.name == NPV else np.eye(flows.periods)[place]
        entries = [(0, column, weights[period] * factor) for period, column, factor in flows.entries(self.name)]
        return self.column_equal_to(*entries)

    def hold(self, place: int, pull: Pull) -> None:
        """Only a cost that is to rise, or one that is charged to a single period, can be met on paper alone."""
        flows = self.flows
        if self.name in flows.haulier.deliveries:
            return
        is_income = self.name in (NPV, CASH_FLOW)
        is_dated = self.name in (CASH_FLOW, "road_cost", "road_built") and not flows.network.is_built.all()
        is_dated &= self.name == "road_built" or bool(flows.network.build_cost.any())
        if (pull.down if is_income else pull.up) or pull.is_flow or (is_dated and flows.periods > 1):
            flows.be_strict()
