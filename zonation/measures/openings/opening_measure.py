"""The area by which openings exceed their limit, summed over the green-up windows."""

from collections.abc import Mapping

import numpy as np

from zonation.errors import setting_error, some
from zonation.files.spec import ProblemSettings
from zonation.kernels.board import Board, Part, Region
from zonation.kernels.flood import Fence, flood_work
from zonation.kernels.layout import AREA_TOLERANCE
from zonation.linear.shares import Shares
from zonation.measures.declaration import LESS, Declaration, Inputs
from zonation.measures.openings import opening_kernels
from zonation.measures.openings.clusters import price_clusters
from zonation.measures.openings.opening_groups import OpeningRule
from zonation.measures.openings.opening_limit import OpeningLimit
from zonation.measures.protocol import Marks, Measure, Pull, Spacing


def opening_excess(settings: ProblemSettings) -> Declaration:
    return Declaration(
        name="opening_excess",
        label="Openings over the limit",
        unit=settings.units.area,
        better=LESS,
        is_barred=settings.rules.max_opening is not None,
        needs=("neighbours", "openings", "areas"),
        check=_check_limit,
        measure=_OpeningExcess,
    )


def _check_limit(inputs: Inputs) -> None:
    if inputs.settings.rules.max_opening is None:
        raise setting_error("opening_excess", "needs a limit to exceed. Set max_opening under [rules].")


class _OpeningExcess(Measure):
    what = "the size of openings"
    is_conflict = True
    can_vanish = True
    kernels_for_rows = (price_clusters,)

    def __init__(self, inputs: Inputs) -> None:
        self.rule = OpeningRule(inputs.stands, inputs.settings.rules)
        self.most = inputs.area.sum() * inputs.table.calendar.periods

    @property
    def spacing(self) -> Spacing:  # type: ignore[override]
        return Spacing(size=self.rule.area, limit=self.rule.limit + AREA_TOLERANCE / 2)

    def part(self, board: Board, name: str, starts: Mapping[str, int]) -> Part:
        return _Openings(board, self.rule, starts[name])

    def cannot(self, pull: Pull, whole: bool) -> str | None:
        return None if whole and pull.cap == 0 and not pull.up else self.what

    def rows(self, shares: Shares) -> OpeningLimit:
        return OpeningLimit(shares, self.rule)

    def marks(self, plans: np.ndarray, values: np.ndarray) -> list[Marks]:
        pairs = zip(plans, values[:, 0], strict=True)
        return [Marks(breaches=self._oversized(plan)) if excess > 0 else Marks() for plan, excess in pairs]

    def blame(self, plan: np.ndarray) -> str:
        stands = some(self.rule.stands.forest.ids[self._oversized(plan)])
        return f"Locks put these stands in too large an opening: {stands}."

    def _oversized(self, plan: np.ndarray) -> np.ndarray:
        groups = self.rule.broken_openings(plan)
        return self.rule.map.stands[sorted({stand for group in groups for stand in group})]


class _Openings(Part):
    whole = opening_kernels.whole_openings
    bound = opening_kernels.bound_openings
    change = opening_kernels.change_openings
    also_for_regions = (opening_kernels.openings_in,)
    reads_genes = False

    def __init__(self, board: Board, rule: OpeningRule, slot: int) -> None:
        flood = flood_work(board.map.graph, rule.area, rule.limit)
        super().__init__(opening_kernels.OpeningWork(board=board, flood=flood, slot=slot), range(slot, slot + 1))
        self.fence = Fence(flood)

    def enter(self, region: Region) -> None:
        self.fence.move_to(region.around)
        if self.work.board.values[self.work.slot] > 0:
            opening_kernels.openings_in(self.work, region)
