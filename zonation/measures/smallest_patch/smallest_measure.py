"""The area of the smallest group of a habitat's stands that are joined through neighbours.

Where there is no patch, none is too small. The outcome is then a row of nines, above the forest's area and any floor.
"""

from collections.abc import Mapping
from functools import partial

import numpy as np

from zonation.files.spec import ProblemSettings, as_list
from zonation.kernels.board import Board, Part
from zonation.linear.shares import Shares
from zonation.measures.declaration import MORE, Declaration, Inputs
from zonation.measures.habitat import Habitat, Shape, ShapePart
from zonation.measures.protocol import Measure, Pull, Rows
from zonation.measures.smallest_patch import floor_kernels
from zonation.measures.smallest_patch.floor_rows import FloorRows
from zonation.measures.tolerance import Magnitude
from zonation.schedules.schedule_table import ScheduleTable

TOLL = 0.1  # of the floor. Without it, a sliver would cost nothing


def smallest_patch(habitat: Habitat, settings: ProblemSettings) -> Declaration:
    name = f"smallest_{habitat.name}_patch"
    return Declaration(
        name=name,
        label=f"Smallest {habitat.label} patch",
        unit=settings.units.area,
        better=MORE,
        periods=habitat.periods,
        needs=("neighbours", *habitat.needs, "areas"),
        gives_way=True,
        measure=partial(SmallestPatch, habitat, name),
    )


class SmallestPatch(Shape):
    what = "the size of a patch"
    is_regional = False

    def __init__(self, habitat: Habitat, name: str, inputs: Inputs) -> None:
        super().__init__(habitat, inputs)
        limit = inputs.settings.constraints.get(name)
        floors = [floor or 0 for part in (limit.parts if limit else ()) for floor in as_list(part.min)]
        digits = np.ceil(np.log10(max([inputs.area.sum(), *floors]) + 2))
        self.most = self.of_nothing = float(10**digits - 1)
        self.shortfall = partial(_Shortfall, self)

    def magnitude(self, table: ScheduleTable) -> Magnitude:
        return Magnitude(size=float(self.area.sum()) or 1.0)

    def part(self, board: Board, name: str, starts: Mapping[str, int]) -> Part:
        land = self.land(board)
        work = floor_kernels.FloorWork(land=land, slot=starts[name], of_none=self.most, toll=land.floor)
        return _Smallest(work, land, starts[name])

    def cannot(self, pull: Pull, whole: bool) -> str | None:
        return None if whole and pull.floor > -np.inf and not pull.down else self.what

    def rows(self, shares: Shares) -> Rows:
        return FloorRows(shares, self)


class _Smallest(ShapePart):
    whole = floor_kernels.whole_smallest
    bound = floor_kernels.bound_floor
    change = floor_kernels.change_smallest


class _Shortfall(Measure):
    """The smallest patch hides all the others, and no region could see it. This is a sum over the patches."""

    def __init__(self, of: SmallestPatch, floors: np.ndarray) -> None:
        self.of = of
        self.floors = floors
        self.most = float(floors.max())

    def part(self, board: Board, name: str, starts: Mapping[str, int]) -> Part:
        land = self.of.land(board, self.floors)
        work = floor_kernels.FloorWork(land=land, slot=starts[name], of_none=0.0, toll=TOLL * self.floors)
        return _UnderTheFloor(work, land, starts[name])


class _UnderTheFloor(ShapePart):
    whole = floor_kernels.whole_shortfall
    bound = floor_kernels.bound_floor
    change = floor_kernels.change_shortfall
