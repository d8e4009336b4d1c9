"""The stands on the map, which are the forested and the cutovers: their neighbours and their schedules' patterns."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy.sparse import coo_array, csr_array

from zonation.forest.forest import Forest
from zonation.kernels.layout import CUTOVER, NEW_CUT, RESERVE, Graph, Map, Patterns
from zonation.kernels.space import Space, build_space, row_starts
from zonation.schedules.schedule_table import ScheduleTable

if TYPE_CHECKING:
    from zonation.forest.edge_pieces import Pieces

CLIQUES_AN_EDGE = 4


class StandMap:
    """Each piece is built on first use. Models that differ only in their goals, limits or locks share one of these."""

    def __init__(self, forest: Forest, table: ScheduleTable, green_up: float | None, hectares: float = 1) -> None:
        """The map's areas are in the problem's unit, which has so many `hectares`."""
        self.forest = forest
        self.table = table
        self.green_up = green_up
        self.hectares = hectares
        self._pieces: dict[float, Pieces] = {}

    @cached_property
    def green_up_windows(self) -> list[range]:
        """With a shorter one from the first period for each time at which cutovers green up."""
        ends = () if self.table.cutover is None else np.unique(self.table.cutover).tolist()
        windows = {*self.table.calendar.windows(self.green_up), *(range(end) for end in ends if end)}
        return sorted(windows, key=lambda window: window.stop)

    @cached_property
    def map(self) -> Map:
        forest = self.forest
        table = self.table
        stands = np.flatnonzero(table.on_map)
        pairs = np.empty((0, 2), dtype=np.int64) if forest.pairs is None else forest.pairs
        pairs = (np.cumsum(table.on_map) - 1)[pairs[table.on_map[pairs].all(axis=1)]]
        by_stand = np.argsort(pairs.ravel(), kind="stable")
        return Map(
            stands=stands.astype(np.uint32),
            first_schedule=table.start[stands].astype(np.uint32),
            patterns=_patterns(table, self.green_up_windows),
            area=np.nan_to_num(forest.area[stands]) / self.hectares,
            pairs=np.ascontiguousarray(pairs, dtype=np.uint32),
            packed_pairs=(2 * pairs[:, 0] << 32 | 2 * pairs[:, 1] + 1).astype(np.uint64),
            graph=Graph(
                start=row_starts(pairs.ravel(), len(stands)),
                neighbour=pairs[:, ::-1].ravel()[by_stand].astype(np.uint32),
            ),
        )

    @cached_property
    def touching(self) -> csr_array:
        """(stand, stand): whether they are neighbours."""
        pairs = self.map.pairs
        return incidence(pairs.ravel(), pairs[:, ::-1].ravel(), (len(self.map.stands),) * 2)

    @cached_property
    def xy(self) -> np.ndarray:
        """Empty if the stands have no coordinates."""
        return np.empty((0, 2)) if self.forest.xy is None else self.forest.xy[self.map.stands]

    @cached_property
    def space(self) -> Space:
        return build_space(self.xy)

    def pieces(self, edge_width: float) -> "Pieces":
        """Of the forested stands."""
        from zonation.forest.edge_pieces import edge_pieces  # Shapely is slow to import

        forest = self.forest
        assert forest.outlines is not None
        if edge_width not in self._pieces:
            self._pieces[edge_width] = edge_pieces(forest.outlines, forest.area, self.table.forested, edge_width)
        return self._pieces[edge_width]

    def patterns_of(self, plan: np.ndarray) -> np.ndarray:
        """The pattern of each stand on the map, in a whole plan."""
        return self.map.patterns.of_schedule[self.map.first_schedule + plan[self.map.stands]]


def _patterns(table: ScheduleTable, windows: list[range]) -> Patterns:
    cutover = np.zeros(len(table), np.int64) if table.cutover is None else table.cutover.astype(np.int64)[table.stand]
    opens = table.opens
    pattern = 2 * cutover + table.reserve
    counts = np.diff(opens.indptr)
    for nth in range(counts.max(initial=0)):  # tell schedules apart by their first opening, then their second
        period = np.zeros(len(table), np.int64)
        period[counts > nth] = opens.indices[opens.indptr[:-1][counts > nth] + nth] + 1
        pattern = pattern * (opens.shape[1] + 1) + period
        pattern = pd.factorize(pattern)[0]
    pattern, distinct = pd.factorize(pattern)
    example = np.zeros(len(distinct), np.int64)
    example[pattern] = np.arange(len(table))
    cut = opens[example].toarray().T
    is_cut = np.array([cut[window].any(axis=0) for window in windows], dtype=bool).reshape(-1, len(example))
    was_cut = np.array([window.stop for window in windows])[:, None] <= cutover[example]
    early = was_cut.any(axis=1)
    sides = np.stack(
        [np.vstack([is_cut, a[early], b[early]]).T for a, b in [(is_cut, was_cut), (was_cut, is_cut)]], axis=1
    )
    sides = np.pad(sides, [(0, 0), (0, 0), (0, -sides.shape[2] % 64 if windows else 64)])
    members = np.vstack([table.reserve[example], cut, np.where(is_cut, NEW_CUT, CUTOVER * was_cut)])
    return Patterns(
        of_schedule=pattern.astype(np.uint32),
        members=np.ascontiguousarray(members, dtype=np.uint8),
        windows=np.ascontiguousarray(np.packbits(sides, axis=2, bitorder="little")).view(np.uint64),
        first_window=RESERVE + 1 + len(cut),
    )


def neighbour_sets(on_map: Map) -> list[set[int]]:
    return [set(part.tolist()) for part in np.split(on_map.graph.neighbour, on_map.graph.start[1:-1].astype(np.int64))]


def cliques(neighbours: list[set[int]]) -> list[list[int]]:
    """Maximal groups of mutual neighbours that between them hold every pair."""
    found: set[tuple[int, ...]] = set()
    for stand, around in enumerate(neighbours):
        for other in (other for other in around if other > stand):
            shared = around & neighbours[other]
            if not shared:
                found.add((stand, other))
            for third in sorted(shared)[:CLIQUES_AN_EDGE]:
                group = [stand, other, third]
                rest = shared & neighbours[third]
                while rest:
                    group.append(min(rest))
                    rest &= neighbours[group[-1]]
                found.add(tuple(sorted(group)))
    return [list(group) for group in sorted(found)]


def label_patches(on_map: Map, inside: np.ndarray) -> np.ndarray:
    """A number for each stand on the map, shared by those inside that are joined through neighbours."""
    from scipy.sparse.csgraph import connected_components  # it is slow to import

    pairs = on_map.pairs[inside[on_map.pairs].all(axis=1)]
    count = len(inside)
    return connected_components(coo_array((np.ones(len(pairs)), pairs.T), shape=(count, count)), directed=False)[1]


def incidence(rows: np.ndarray, columns: np.ndarray, shape: tuple[int, int]) -> csr_array:
    return csr_array((np.ones(len(rows), bool), (rows, columns)), shape=shape)
