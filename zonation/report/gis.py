"""Results as GIS layers, in the input's own coordinate system."""

import warnings
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio.raw
import shapely

from zonation.errors import InputError
from zonation.files.attributes import Field, storable
from zonation.files.gdal_paths import to_write
from zonation.forest.forest import Forest
from zonation.report.cores import reserve_core
from zonation.report.features import chosen_rows, first_felling, marks_on
from zonation.report.qgis_styles import FIRST_FELLING, TABLE, style_table
from zonation.report.road_map import drawn_roads, has_road_map
from zonation.report.subject import Subject
from zonation.results.records import FrontRecord, PlanRecord

_RESERVED = ("fid", "geom", "geometry")
_UTC = 100  # GDAL's code for that time zone


def stand_layer(result: PlanRecord) -> gpd.GeoDataFrame:
    return with_attributes(result.model.forest, result.to_dataframe())


def frequency_layer(front: FrontRecord) -> gpd.GeoDataFrame:
    forest = front.model.forest
    return with_attributes(forest, pd.DataFrame({"stand_id": forest.ids, "reserve_frequency": front.reserve_frequency}))


def with_attributes(forest: Forest, own: pd.DataFrame) -> gpd.GeoDataFrame:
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


def in_own_coordinates(forest: Forest, lines: list[np.ndarray]) -> gpd.GeoSeries:
    """From lines in metres."""
    drawn = np.array([shapely.linestrings(line) for line in lines], dtype=object)
    return gpd.GeoSeries(shapely.transform(drawn, forest.ground.from_metres), crs=forest.ground.crs)


def _road_layers(result: PlanRecord) -> dict[str, gpd.GeoDataFrame]:
    forest = result.model.forest
    network = result.model.schedules.network
    assert network is not None
    roads = drawn_roads(result)
    lines = network.lines
    shapes = in_own_coordinates(forest, [lines[place] for place in roads.index])
    places = network.node_xy[network.mill_node]
    is_known = np.isfinite(places).all(axis=1)
    points = shapely.points(forest.ground.from_metres(places[is_known]))
    return {
        "roads": gpd.GeoDataFrame(roads.reset_index(drop=True), geometry=shapes),
        "mills": gpd.GeoDataFrame({"mill": pd.array(network.mills[is_known], str)}, geometry=points, crs=shapes.crs),
    }


def write_layers(answer: PlanRecord | FrontRecord, path: Path) -> None:
    """A front's layers show plan 1, with each stand's frequency in the reserve over all plans."""
    result = answer.plan(1) if isinstance(answer, FrontRecord) else answer
    forest = result.model.forest
    table = result.model.schedules
    stands = result.to_dataframe()
    links = marks_on(result, result.model.outcomes.values()).links
    if table.regimes is not None and ((felled := first_felling(table)) != table.first_opening).any():
        stands[FIRST_FELLING] = felled[chosen_rows(result)[0]].astype(np.int64)
    assert forest.xy is not None and forest.native_xy is not None
    if isinstance(answer, FrontRecord):
        stands["reserve_frequency"] = answer.reserve_frequency
    ends = {"from_stand": pd.array(forest.ids[links[:, 0]], str), "to_stand": pd.array(forest.ids[links[:, 1]], str)}
    length = np.hypot(*(forest.xy[links[:, 0]] - forest.xy[links[:, 1]]).T)
    lines = shapely.linestrings(forest.native_xy[links])
    tree = gpd.GeoDataFrame(ends | {"length_m": length}, geometry=lines, crs=forest.ground.crs)
    layers, kind = {"stands": with_attributes(forest, stands)}, "marker" if forest.shapes is None else "fill"
    if result.genes is not None and result.model.schedules.has_openings:
        layers["actions"] = _actions_layer(result)
    if result.genes is not None and "reserve_mst" in result.model.outcomes:
        layers["reserve_tree"] = tree
    if (core := reserve_core(result)) is not None and len(core):
        drawn = shapely.transform(core, forest.ground.from_metres)
        layers["reserve_core"] = gpd.GeoDataFrame(
            {"area_ha": shapely.area(core) / 1e4}, geometry=drawn, crs=forest.ground.crs
        )
    kinds = {name: "line" if layer is tree else kind for name, layer in layers.items()}
    if has_road_map(result):
        layers |= _road_layers(result)
        kinds |= {"roads": "line", "mills": "marker"}
    styles = style_table(Subject.of(answer), kinds, list(stands.columns))
    with to_write(path) as plain:
        for name, layer in layers.items():
            write_layer(layer, plain, name, "LineString" if kinds[name] == "line" else None)
        if len(styles):
            pyogrio.write_dataframe(styles, plain, layer=TABLE, driver="GPKG", layer_options={"FID": "id"})


def write_layer(layer: gpd.GeoDataFrame, path: str, name: str, shape: str | None = None) -> None:
    """From plain arrays, since GeoPandas would write dates as text or as times."""
    fields = {title: Field.of(storable(cells)) for title, cells in layer.drop(columns="geometry").items()}
    kinds = set(layer.geom_type)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "'crs' was not provided")
        pyogrio.raw.write(
            path,
            shapely.to_wkb(layer.geometry.to_numpy()),
            [field.values for field in fields.values()],
            list(fields),
            field_mask=[field.nulls for field in fields.values()],
            layer=name,
            driver="GPKG",
            dataset_options={"VERSION": "1.3"},  # a QGIS that is a few years old warns of later ones
            geometry_type=shape or max(kinds, key=len, default="Unknown"),
            promote_to_multi=len(kinds) > 1,
            crs=layer.crs and layer.crs.to_wkt(),
            gdal_tz_offsets={title: np.full(len(layer), _UTC) for title, field in fields.items() if field.utc},
        )
