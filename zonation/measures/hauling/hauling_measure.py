"""The outcomes that depend on a plan's routes or mills. One part measures them all."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from zonation.files.spec import ProblemSettings
from zonation.kernels.board import Board, Part
from zonation.linear.shares import Shares
from zonation.measures.declaration import LESS, MORE, Declaration, Inputs
from zonation.measures.hauling import hauling_kernels
from zonation.measures.hauling.flow_rows import HaulingRows
from zonation.measures.hauling.hauling_part import CASH_FLOW, NPV, Haulier, HaulingPart
from zonation.measures.protocol import Measure, Pull, Rows
from zonation.measures.sums.sum_measure import Sum, account_by_period
from zonation.measures.tolerance import ROUNDING, Magnitude
from zonation.schedules.schedule_table import ScheduleTable, product_account


def with_hauling(timber: list[Declaration], settings: ProblemSettings, periods: int) -> list[Declaration]:
    """The products' outcomes, with those of the roads and mills. Those that the part measures lie side by side."""
    if settings.roads is None:
        return timber
    units = settings.units
    chosen: dict[str, tuple[int, int]] = {}
    hauliers: dict[int, Haulier] = {}

    def hauled(name: str, inputs: Inputs) -> Hauled:
        if id(inputs.table) not in hauliers:
            hauliers[id(inputs.table)] = Haulier(inputs.table, settings.economics.discount_rate, chosen)
        return Hauled(hauliers[id(inputs.table)], name)

    def declared(name: str, label: str, unit: str, better: int, **rest: Any) -> Declaration:
        rest.setdefault("periods", periods)
        rest["measure"] = partial(hauled, name)
        return Declaration(name=name, label=label, unit=unit, better=better, always=True, **rest)

    deliveries = []
    for place, product in enumerate(settings.products):
        mills = settings.mills_for(product)
        for mill in mills:
            one = declared(f"{mill}_{product}", f"{product[:1].upper()}{product[1:]} to {mill}", units.volume, MORE)
            if len(mills) > 1:
                chosen[one.name] = list(settings.mills).index(mill), place
            else:
                one = replace(one, measure=partial(account_by_period, product_account(product)))
            deliveries.append(one)
    return [
        declared(NPV, "Net present value", units.money, MORE, periods=None, headline=True),
        *(one for one in deliveries if one.name in chosen),
        declared(CASH_FLOW, "Cash flow", units.money, MORE),
        declared("road_cost", "Cost of roads", units.money, LESS),
        declared("haul_cost", "Cost of haul", units.money, LESS),
        declared("road_built", "Road built", "km", LESS),
        declared("road_open", "Road in use", "km", LESS),
        *(one for one in timber if one.name != NPV),
        *(one for one in deliveries if one.name not in chosen),
    ]


class Hauled(Measure):
    what = "not a sum over stands, as it depends on the roads"
    is_regional = False
    is_graded = True
    kernels_for_marks = (hauling_kernels.whole,)

    def __init__(self, haulier: Haulier, name: str) -> None:
        self.haulier = haulier
        self.name = name
        self.is_charted = name == CASH_FLOW

    @cached_property
    def _bounds(self) -> tuple[Sum, Sum, np.ndarray]:
        """It lies between two sums over stands, but for an amount that the roads themselves may add or take."""
        haulier = self.haulier
        loads = haulier.loads
        network = haulier.network
        periods = len(haulier.discount)

        def of_loads(amounts: Any) -> csr_array:
            entries = loads.volume * amounts, (loads.schedule, loads.period)
            return csr_array(entries, shape=(len(haulier.table), periods))

        nothing = Sum((of_loads(0.0),))
        longest = network.haul_cost.sum()
        fixed = np.full(periods, network.build_cost.sum() + network.upkeep.sum())
        if self.name in haulier.deliveries:
            return nothing, Sum((of_loads(loads.product == haulier.deliveries[self.name][1]),)), 0 * fixed
        if self.name == "haul_cost":
            return nothing, Sum((of_loads(longest),)), 0 * fixed
        if self.name not in (NPV, CASH_FLOW):
            km = network.km[~network.is_built | (self.name == "road_open")].sum()
            return nothing, nothing, fixed if self.name == "road_cost" else np.full(periods, km)
        price = network.price[:, loads.product, loads.period]
        best = np.nanmax(price - network.haul_from_stands()[loads.stand].T, axis=0)
        worst = np.nanmin(price, axis=0) - longest
        combine = haulier.discount[:, None] if self.name == NPV else None
        low, high = (Sum((haulier.in_the_forest + of_loads(rate),), combine) for rate in (worst, best))
        return low, high, -fixed if combine is None else -fixed @ combine

    def spans(self, table: ScheduleTable) -> np.ndarray:
        low, high, roads = self._bounds
        least = low.spans(table)[:, 0] + np.minimum(roads, 0)
        return np.column_stack([least, high.spans(table)[:, 1] + np.maximum(roads, 0)])

    def magnitude(self, table: ScheduleTable) -> Magnitude:
        _, high, roads = self._bounds
        size = high.magnitude(table).size * bool(high.amounts.data.any()) + float(np.abs(roads).max())
        return Magnitude(size=size or 1.0, rounding=ROUNDING * size)

    def part(self, board: Board, name: str, starts: Mapping[str, int]) -> Part | None:
        own = {one: starts[one] for one in self.haulier.names if one in starts}
        return HaulingPart(board, self.haulier, own) if name == next(iter(own)) else None

    def cannot(self, pull: Pull, whole: bool) -> str | None:
        return None

    def rows(self, shares: Shares) -> Rows:
        return HaulingRows(shares, self.haulier, self.name, self.magnitude(shares.table).size)
