"""The land whose shape is measured: the reserve, or the old forest of each period."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from zonation.kernels.board import Board, Part, Region
from zonation.kernels.habitat_moves import reshape
from zonation.kernels.land import COUNTS, Land
from zonation.kernels.structs import Struct
from zonation.linear.shares import Shares
from zonation.measures.declaration import Inputs
from zonation.measures.protocol import Measure
from zonation.measures.sums.area_outcomes import old_hectares
from zonation.schedules.ages import on_a_grid
from zonation.schedules.schedule_table import ScheduleTable

BLOCK_ROWS = 100_000


@dataclass(frozen=True, kw_only=True)
class Habitat:
    name: str
    label: str
    periods: int | None
    needs: tuple[str, ...]
    inside: Callable[[Inputs], np.ndarray]  # (schedule, layer): whether it puts its stand in the habitat


def _is_reserve(inputs: Inputs) -> np.ndarray:
    table = inputs.table
    return (table.reserve & table.forested[table.stand])[:, None]


def _is_old(inputs: Inputs) -> np.ndarray:
    """After a cut with a netdown, a part of a stand is still old. The larger part counts."""
    table = inputs.table
    changes = old_hectares(inputs).amounts
    half = inputs.forest.area[table.stand, None] / 2
    blocks = (slice(first, first + BLOCK_ROWS) for first in range(0, len(table), BLOCK_ROWS))
    return np.vstack([changes[rows].toarray().cumsum(axis=1) > half[rows] for rows in blocks])


RESERVE = Habitat(name="reserve", label="reserve", periods=None, needs=("reserve",), inside=_is_reserve)


def old_forest(periods: int) -> Habitat:
    return Habitat(name="old_forest", label="old forest", periods=periods, needs=("openings", "areas"), inside=_is_old)


class Shape(Measure):
    """A measure of a habitat, with a slot for each layer."""

    def __init__(self, habitat: Habitat, inputs: Inputs) -> None:
        self.habitat = habitat
        self.inputs = inputs
        self.inside = np.ascontiguousarray(habitat.inside(inputs), np.uint8)
        self.layers = self.inside.shape[1]
        self.follows_the_reserve = self.lists_patches = habitat == RESERVE

    @cached_property
    def area(self) -> np.ndarray:
        """Of the stands on the map."""
        area = self.inputs.stands.map.area
        return on_a_grid(area, 4 * area.sum())

    def holds(self, plan: np.ndarray) -> np.ndarray:
        """(stand on the map, layer): whether this plan has it in the habitat."""
        on_map = self.inputs.stands.map
        return self.inside[on_map.first_schedule + plan[on_map.stands]].astype(bool)

    def members(self, shares: Shares, layer: int) -> csr_array:
        return shares.by_stand(self.inside[shares.rows, layer] > 0)

    def timelines(self, table: ScheduleTable) -> tuple[csr_array, ...]:
        return (csr_array(self.inside),) if self.layers > 1 else ()

    def land(self, board: Board, floors: np.ndarray | None = None) -> Land:
        count = len(board.plan)
        return Land(
            board=board,
            inside=self.inside,
            area=self.area,
            floor=np.zeros(self.layers) if floors is None else floors,
            mark=np.zeros(count, np.int64),
            queue=np.zeros(count, np.uint32),
            counts=np.zeros(1, COUNTS),
            may_change=np.ones(count, bool),
            random=np.zeros(1, np.uint64),
        )


class ShapePart(Part):
    """It offers the annealer moves of its own."""

    propose = reshape

    def __init__(self, work: Struct, land: Land, first_slot: int) -> None:
        super().__init__(work, range(first_slot, first_slot + land.inside.shape[1]))
        self.proposing = land
        self._free: np.ndarray | slice = slice(None)

    def enter(self, region: Region) -> None:
        self.proposing.may_change[self._free] = False
        self.proposing.may_change[region.free] = True
        self._free = region.free
