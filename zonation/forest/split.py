"""Cut large stands into pieces: forest.split."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from zonation.errors import setting_error, some
from zonation.files.spec import ForestSettings
from zonation.files.table import Table
from zonation.forest.bisect_polygons import equal_pieces
from zonation.forest.shared_edges import SIX_DECIMALS
from zonation.forest.stands import Stands
from zonation.limits import MAX_PAIRS, MAX_STANDS

ROUNDING = 1e-9  # of the limit
PARENT = "parent_id"


def split_stands(forest: Stands, settings: ForestSettings) -> Stands:
    """A stand's pieces are equal, and take its place in the forest's order."""
    most = settings.split or np.inf
    if not forest.has_area:
        raise setting_error(
            "forest.split", "needs the stands' areas. Give polygons, or name them in forest.columns.area."
        )
    counts = np.maximum(np.ceil(forest.area / most - ROUNDING), 1)
    if counts.sum() > MAX_STANDS:
        raise setting_error(
            "forest.split", f"makes {counts.sum():,.0f} stands, over the limit of {MAX_STANDS:,}. Raise it."
        )
    if counts.max() == 1:
        forest.notes.append(f"forest.split plays no part, as no stand is larger than {most:g} ha.")
        return forest
    counts = counts.astype(np.int64)
    parent = np.repeat(np.arange(len(forest)), counts)
    first = counts.cumsum() - counts
    ids = forest.ids[parent]
    for row in np.flatnonzero(counts[parent] > 1):
        ids[row] = f"{ids[row]}.{row - first[parent[row]] + 1}"
    if clashes := sorted(set(ids[counts[parent] > 1]) & {*forest.ids, *forest.left_out}):
        raise setting_error(
            "forest.split", f"would call a piece {some(clashes)}, which is a stand's id. Use other ids."
        )
    by_stand = {name: getattr(forest, name) for name in ("quality", "age", "xy", "native_xy", "shapes")}
    parents = Table.of(pd.DataFrame({PARENT: forest.ids[parent]}), forest.table.name)
    pieces = replace(
        forest,
        **{name: values[parent] for name, values in by_stand.items() if values is not None},
        ids=ids,
        area=(forest.area / counts)[parent],
        table=forest.table.take(parent).with_columns(parents),
        parents=forest.ids[parent],
        share_of_parent=1 / counts[parent],
        listed_edges=None,
        listed_perimeters=None,
    )
    large = np.flatnonzero(counts > 1)
    if forest.shapes is not None:
        _draw(pieces, forest, large, first, counts)
    if forest.pairs is not None:
        pieces.pairs = _neighbours(pieces, forest, first, counts, settings)
    undrawn = " They have no polygons, so each piece has its stand's place and neighbours." * (forest.shapes is None)
    pieces.notes.append(
        f"forest.split cuts {len(large):,} stand(s) into {counts[large].sum():,} pieces of at most {most:g} ha: "
        f"{some(forest.ids[large])}.{undrawn * (forest.xy is not None or forest.pairs is not None)}"
    )
    return pieces


def _draw(pieces: Stands, forest: Stands, large: np.ndarray, first: np.ndarray, counts: np.ndarray) -> None:
    assert forest.shapes is not None and forest.outlines is not None and pieces.shapes is not None
    for stand in large:
        if not shapely.area(forest.shapes[stand]) > 0:
            raise setting_error(
                "forest.split", f"stand {forest.ids[stand]} has a polygon with no area to cut. Redraw it."
            )
        drawn, on_ground = (shapely.get_coordinates(shapes[stand]) for shapes in (forest.shapes, forest.outlines))
        to_metres = np.linalg.lstsq(drawn - drawn.mean(axis=0), on_ground - on_ground.mean(axis=0), rcond=None)[0]
        for row, piece in enumerate(equal_pieces(forest.shapes[stand], counts[stand], to_metres), first[stand]):
            pieces.shapes[row] = piece
    pieces.native_xy = shapely.get_coordinates(shapely.centroid(pieces.shapes))
    pieces.xy = shapely.get_coordinates(shapely.centroid(pieces.outlines))


def _neighbours(
    pieces: Stands, forest: Stands, first: np.ndarray, counts: np.ndarray, settings: ForestSettings
) -> np.ndarray:
    assert forest.pairs is not None
    if pieces.outlines is None or forest.outlines is None:
        large = np.flatnonzero(counts > 1)
        pairs = _inherited(np.vstack([forest.pairs, np.column_stack([large, large])]), first, counts)[0]
    else:
        pairs = pieces.polygon_pairs(settings.neighbours)
        if settings.adjacency is not None:  # the table says which stands are neighbours, and the map which pieces
            siblings = pairs[np.ptp(np.searchsorted(first, pairs, side="right"), axis=1) == 0]
            pairs, listed = _inherited(forest.pairs, first, counts)
            apart = shapely.distance(*forest.outlines[forest.pairs.T])[listed]
            reach = max(SIX_DECIMALS, 0 if isinstance(settings.neighbours, str) else settings.neighbours)
            pairs = np.vstack([siblings, pairs[shapely.dwithin(*pieces.outlines[pairs.T], 2 * apart + reach)]])
    return np.unique(np.sort(pairs[pairs[:, 0] != pairs[:, 1]], axis=1), axis=0).astype(np.int64)


def _inherited(pairs: np.ndarray, first: np.ndarray, counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every piece of one stand of a pair with every piece of the other, and the pair that each comes from."""
    sizes = counts[pairs].prod(axis=1)
    if sizes.sum() > MAX_PAIRS:
        raise setting_error("forest.split", f"gives over the limit of {MAX_PAIRS:,} pairs of neighbours. Raise it.")
    source = np.repeat(np.arange(len(pairs)), sizes)
    place = np.arange(len(source)) - (sizes.cumsum() - sizes)[source]
    return first[pairs[source]] + np.column_stack(np.divmod(place, counts[pairs[source, 1]])), source
