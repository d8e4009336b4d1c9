"""The grown forest as the tables that a problem file reads."""

from typing import Any

import numpy as np
import pandas as pd

from zonation.files.ids import locate
from zonation.files.spec import as_list
from zonation.files.table import fold
from zonation.forest.forest import Forest
from zonation.forest.ground import METRES
from zonation.rolling.growing_on import GrownForest
from zonation.schedules.curve_match import NO_CURVE
from zonation.schedules.schedule_table import ROUNDING
from zonation.schedules.standing_file import COLUMNS, LAYERS
from zonation.schedules.under_way import curves_in_use

_KEPT_BY_LAYERS = ("fid", "geom", "geometry")


def next_stands(grown: GrownForest, years: int) -> tuple[pd.DataFrame, dict[str, str]]:
    """The stands' columns, and which of them has each role. The first two are the ids and the areas."""
    forest = grown.forest
    cells = forest.attributes.copy()
    roles = {"id": _own_name(forest, forest.id_column, "stand_id"), "area": _own_name(forest, "area_ha", "area_ha")}
    if forest.age_column:
        roles["age"] = forest.age_column
        is_unknown = cells[forest.age_column].isna() & ~grown.is_felled  # growth takes such an age for 0
        is_bare = (forest.inventory_age == 0) & ~grown.is_forested  # a lake stays a lake, and is no cutover
        age = np.maximum(years - grown.trees.crop.born, 0)
        cells[forest.age_column] = np.where(is_unknown, np.nan, np.where(is_bare, 0, age))
    if forest.quality_column not in (None, forest.age_column):
        roles["reserve_quality"] = str(forest.quality_column)
        cells[forest.quality_column] = np.where(grown.is_felled, 0, forest.quality)
    cells = cells.assign(**_volumes(grown, years))
    own = pd.DataFrame({roles["id"]: forest.ids, roles["area"]: forest.area})
    return own.join(cells.drop(columns=[name for name in cells if fold(name) in map(fold, own)])), roles


def _own_name(forest: Forest, wanted: str, usual: str) -> str:
    """A column that holds something else keeps its name, as a filter or a key may read it."""
    table = forest.table
    for name in (wanted, *(usual + "_" * count for count in range(len(table.columns) + 1))):
        if fold(name) in _KEPT_BY_LAYERS:
            continue
        if not (column := table.find(name)):
            return name
        if usual == "stand_id" and np.array_equal(locate(table.texts(column), forest.ids), np.arange(len(forest))):
            return column
        if usual != "stand_id" and np.array_equal(pd.to_numeric(forest.attributes[column], "coerce"), forest.area):
            return column
    raise AssertionError


def _volumes(grown: GrownForest, years: int) -> dict[str, np.ndarray]:
    """Those that the inventory has in columns. Without curves, nothing grows back."""
    forest = grown.forest
    table = forest.table
    settings = grown.settings
    names = [name for product in settings.products.values() for name in as_list(product.volume or [])]
    parts = (part for name in names for part in ([name] if table.find(name) else name.split(" + ")))
    piece = forest.share_of_parent if forest.volume_per == "stand" and forest.share_of_parent is not None else 1
    left = np.where(
        grown.is_felled, 0, grown.trees.crop.weight / np.where(grown.weight_before > 0, grown.weight_before, 1)
    )
    columns = {table.need(part, "volume") for part in parts}
    found = {column: table.numbers(column, empty=np.nan) * left * piece for column in columns}
    growth = grown.growth
    if growth and settings.yields and settings.yields.scale_to:
        used = curves_in_use(growth, grown.trees, [])
        standing = sum(grown.trees.amount(growth.table.read(used, one), years) for one in growth.measured_columns)
        is_known = growth.is_measured | grown.is_treated
        found[table.need(settings.yields.scale_to, "yields.scale_to")] = np.where(
            is_known, standing * growth.factor, np.nan
        )
    return found


def next_standing(grown: GrownForest, years: int) -> pd.DataFrame:
    """A row for each stand of which its age and its curve don't say all."""
    growth = grown.growth
    assert growth is not None
    trees = grown.trees
    crop = trees.crop
    is_thinned = crop.weight < trees.full
    has_regimes = bool(grown.settings.regimes)

    def curve(own: np.ndarray, matters: np.ndarray | bool) -> np.ndarray:
        return where(matters & (own != growth.table.of_stand) & (own != NO_CURVE), growth.table.ids[own])

    def where(matters: np.ndarray, values: Any) -> np.ndarray:
        return np.where(matters, values, np.nan)

    columns = {
        "regime": where(grown.cut_by != "", grown.cut_by.astype(object)),
        "curve": curve(crop.curve, True),
        "stocking": where(grown.is_treated, crop.weight),
        "full_stocking": where(is_thinned & has_regimes, trees.full),
        "recovery": where(is_thinned & has_regimes, trees.recovery),
        "wait": where(crop.born > years, crop.born - years),
        "next_thinning": _next_thinning(grown, years - crop.born),
        "years_since_cut": where(np.full(len(is_thinned), has_regimes), years - grown.cut_at),
    }
    for layer, cohort in zip(LAYERS, (trees.overstorey, trees.retained), strict=True):
        stands = cohort.weight > 0
        columns[f"{layer}_curve"] = curve(cohort.curve, stands)
        columns[f"{layer}_age"] = where(stands, years - cohort.born)
        columns[f"{layer}_stocking"] = where(stands, cohort.weight)
    is_spared = grown.is_treated & bool(grown.settings.rules.netdown) & has_regimes
    columns["spared_age"] = where(is_spared, np.maximum(years - grown.spared.born, 0))
    columns["spared_stocking"] = where(is_spared, grown.spared.weight)
    found = pd.DataFrame(columns, pd.Index(grown.forest.ids, name="stand_id"))[grown.is_forested]
    found = found.dropna(how="all").dropna(axis=1, how="all").reset_index()
    return found[[name for name in COLUMNS if name in found]]


def _next_thinning(grown: GrownForest, age: np.ndarray) -> np.ndarray:
    """Where one is overdue, or was made early. NaN where the stand's age says which are still to come."""
    ages = np.column_stack([np.full(len(age), np.inf), *map(grown.thinning_ages, grown.settings.regimes)])

    def first_from(least: np.ndarray) -> np.ndarray:
        return np.where(ages > least[:, None] - ROUNDING, ages, np.inf).min(axis=1)

    first = first_from(grown.next_thinning)
    return np.where(first == first_from(age), np.nan, np.where(np.isinf(first), np.ceil(grown.next_thinning), first))


def neighbour_table(forest: Forest) -> tuple[dict[str, Any], pd.DataFrame | None]:
    """The keys of [forest] that give the same neighbours, and their table if the polygons don't tell them."""
    if forest.pairs is None:
        return {}, None
    for touch in ("point", "edge") if forest.shapes is not None else ():
        if np.array_equal(np.unique(np.sort(forest.polygon_pairs(touch), axis=1), axis=0), forest.pairs):
            return {"neighbours": touch} if touch == "edge" else {}, None
    pairs = forest.pairs
    lengths = forest.listed_edges
    if lengths is not None and forest.listed_perimeters is not None:
        outer = forest.listed_perimeters - np.bincount(pairs.ravel(), lengths.repeat(2), len(forest))
        pairs = np.vstack([pairs, np.arange(len(forest)).repeat(2).reshape(-1, 2)])
        lengths = np.append(lengths, np.maximum(outer, 0))
    table = pd.DataFrame(forest.ids[pairs], columns=["stand_id", "neighbour_id"])
    return {}, table if lengths is None else table.assign(length_m=lengths)


def ground_keys(forest: Forest) -> dict[str, Any]:
    """A layer has its own coordinate system, if there is one."""
    if forest.xy is None or forest.ground.crs is not None:
        return {}
    return {"coordinate_unit": min(METRES, key=lambda unit: abs(METRES[unit] - forest.ground.scale))}
