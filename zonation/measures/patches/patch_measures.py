"""Groups of reserve stands that are joined through neighbours. One flood finds their count and the largest."""

from collections.abc import Mapping

import numpy as np

from zonation.kernels.board import Board, Part, Region
from zonation.kernels.flood import Fence, flood_work
from zonation.kernels.layout import UNUSED
from zonation.measures.declaration import LESS, MORE, Declaration, Inputs
from zonation.measures.patches.patch_kernels import PatchWork, bound_patches, change_patches, whole_patches
from zonation.measures.protocol import Measure

COUNT, LARGEST = "reserve_patches", "largest_reserve_patch"


def patches(area_unit: str) -> list[Declaration]:
    needs = ("neighbours", "reserve", "areas")
    return [
        Declaration(
            name=COUNT, label="Reserve patches", unit="patches", better=LESS, whole=True, needs=needs, measure=_Count
        ),
        Declaration(
            name=LARGEST, label="Largest reserve patch", unit=area_unit, better=MORE, needs=needs, measure=_Largest
        ),
    ]


class _Count(Measure):
    what = "a count of patches"
    follows_the_reserve = True
    companion = LARGEST

    def __init__(self, inputs: Inputs) -> None:
        self.most = inputs.table.forested.sum()

    def part(self, board: Board, name: str, starts: Mapping[str, int]) -> Part:
        return _Patches(board, starts)


class _Largest(Measure):
    what = "the size of a patch"
    follows_the_reserve = True
    is_regional = False
    companion = COUNT

    def __init__(self, inputs: Inputs) -> None:
        table = inputs.table
        self.most = float(inputs.area @ table.by_stand(np.logical_or, table.reserve & table.allowed))

    def part(self, board: Board, name: str, starts: Mapping[str, int]) -> Part | None:
        return None if COUNT in starts else _Patches(board, starts)


class _Patches(Part):
    whole = whole_patches
    bound = bound_patches
    change = change_patches
    reads_genes = False

    def __init__(self, board: Board, starts: Mapping[str, int]) -> None:
        flood = flood_work(board.map.graph, board.map.area)
        work = PatchWork(board=board, flood=flood, count=starts.get(COUNT, UNUSED), largest=starts.get(LARGEST, UNUSED))
        slots = [starts[name] for name in (COUNT, LARGEST) if name in starts]
        super().__init__(work, range(slots[0], slots[-1] + 1))
        self.fence = Fence(flood)

    def enter(self, region: Region) -> None:
        self.fence.move_to(region.around)
