"""Results as GIS layers, in the input's own coordinate system."""

import warnings
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from zonation.errors import InputError
from zonation.forest.forest import Forest
from zonation.report.features import tree_of
from zonation.results.records import FrontRecord, PlanRecord

_RESERVED = ("fid", "geom", "geometry")


def stand_layer(result: PlanRecord) -> gpd.GeoDataFrame:
    return _layer(result.model.forest, result.to_dataframe())


def frequency_layer(front: FrontRecord) -> gpd.GeoDataFrame:
    forest = front.model.forest
    return _layer(forest, pd.DataFrame({"stand_id": forest.ids, "reserve_frequency": front.reserve_frequency}))


def _layer(forest: Forest, own: pd.DataFrame) -> gpd.GeoDataFrame:
    """An input column whose name is taken gets `input_` before it. GeoPackage names ignore case."""
    if forest.native_xy is None:
        raise InputError("This forest has no coordinates, so it has no map. Use to_dataframe().")
    own = own.rename(columns=lambda name: f"{name}_" if name.lower() in _RESERVED else name)
    columns, taken = dict(own.items()), {*_RESERVED, *own.columns.str.lower()}
    for name, cells in forest.attributes.items():
        repeats_ids = name == forest.id_column == "stand_id"
        if repeats_ids or (name == "area_ha" and cells.dtype.kind == "f" and np.allclose(cells, forest.area)):
            continue
        while not name or name.lower() in taken:
            name = f"input_{name}"
        taken.add(name.lower())
        columns[name] = cells
    shapes = shapely.points(forest.native_xy) if forest.shapes is None else forest.shapes
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=forest.ground.crs)


def _actions_layer(result: PlanRecord) -> gpd.GeoDataFrame:
    forest, actions = result.model.forest, result.actions
    shapes = shapely.points(forest.native_xy) if forest.shapes is None else forest.shapes
    return gpd.GeoDataFrame(
        actions, geometry=shapes[pd.Index(forest.ids).get_indexer(actions["stand_id"])], crs=forest.ground.crs
    )


def write_layers(answer: PlanRecord | FrontRecord, path: Path) -> None:
    """A front's layers show plan 1, with each stand's frequency in the reserve over all plans."""
    result = answer.plan(1) if isinstance(answer, FrontRecord) else answer
    forest, stands, links = result.model.forest, result.to_dataframe(), tree_of(result)
    assert forest.xy is not None and forest.native_xy is not None
    if isinstance(answer, FrontRecord):
        stands["reserve_frequency"] = answer.reserve_frequency
    ends = {"from_stand": pd.array(forest.ids[links[:, 0]], str), "to_stand": pd.array(forest.ids[links[:, 1]], str)}
    length = np.hypot(*(forest.xy[links[:, 0]] - forest.xy[links[:, 1]]).T)
    lines = shapely.linestrings(forest.native_xy[links])
    tree = gpd.GeoDataFrame(ends | {"length_m": length}, geometry=lines, crs=forest.ground.crs)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        _layer(forest, stands).to_file(path, layer="stands")
        if result.genes is not None and result.model.schedules.has_openings:
            _actions_layer(result).to_file(path, layer="actions")
        if result.genes is not None and result.model.schedules.has_reserve:
            tree.to_file(path, layer="reserve_tree", geometry_type="LineString")
