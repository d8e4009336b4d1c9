"""Find the layer that has the stands of a simulator's table."""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product
from pathlib import Path
from typing import Any

from zonation.advice import columns
from zonation.advice import vocabulary as words
from zonation.advice.draft import Draft
from zonation.advice.forest_draft import draft_forest
from zonation.advice.given import Inventory
from zonation.advice.simulator_tables import Simulated
from zonation.advice.vocabulary import named
from zonation.errors import InputError
from zonation.files.formats import LAYERS
from zonation.files.headers import says, spelt
from zonation.files.ids import UNKNOWN, locate
from zonation.files.reader import Reader
from zonation.files.table import Table
from zonation.limits import MAX_STANDS

LEAST_MATCH = 0.9  # of the ids of a table and of a layer, that are in both


@dataclass(frozen=True, kw_only=True)
class Layer:
    path: Path
    table: Table
    geometry: Any = None


@dataclass(frozen=True, kw_only=True)
class Match:
    layer: Layer
    column: str  # that has the table's ids
    estate: str = ""
    is_shared: bool = False  # whether several stands have one of them, as they do a plot's


def best_match(found: Simulated, layers: list[Layer]) -> Match | None:
    return same_ids(found, layers) or shared_plots(found, layers)


def same_ids(found: Simulated, layers: list[Layer]) -> Match | None:
    """The layer, its id column and the estate whose ids agree best."""
    best = LEAST_MATCH
    match = None
    for (estate, ids), layer in product(found.ids_by_estate().items(), layers):
        for name in columns.id_columns(layer.table):
            shared = (locate(ids, layer.table.texts(name)) != UNKNOWN).sum()
            share = shared / max(len(ids), len(layer.table)) if found.estate else shared / len(ids)
            if share > best:
                best = share
                match = Match(layer=layer, column=name, estate=estate)
    return match


def shared_plots(found: Simulated, layers: list[Layer]) -> Match | None:
    """A column in which the stands name the table's plots. Numbers match by chance, so its name must fit too."""
    ids = found.table.coded(found.id)[1]
    for layer in [] if found.estate else layers:
        for name in named(layer.table, (".+",)):
            if spelt(name) == spelt(found.id) or says(name, rf"{words.PLOTS}|fvs|stand_?id"):
                codes, keys = layer.table.coded(name)
                if len(keys) < len(codes) and (locate(keys, ids) != UNKNOWN)[codes].mean() > LEAST_MATCH:
                    return Match(layer=layer, column=name, is_shared=True)
    return None


def layers_beside(path: Path, reader: Reader) -> list[Layer]:
    found = []
    for other in list(columns.beside(path, "", {*LAYERS, ".zip"}))[: columns.MOST_FILES_TRIED]:
        with suppress(InputError):
            table, geometry = reader.table_and_geometry(other, (), None, "the stands", MAX_STANDS)
            found += [Layer(path=other, table=table, geometry=geometry)] * (geometry is not None)
    return found


def lists_of_stands(others: dict[Path, Table]) -> list[Layer]:
    """Tables that give areas, for a simulator's table that has none."""
    return [Layer(path=path, table=table) for path, table in others.items() if columns.area_columns(table)]


def draft_stands(draft: Draft, given: Inventory, found: Simulated, match: Match, likely_acres: bool) -> None:
    layer = match.layer
    own = replace(given, stands=layer.path, part=given.part if layer.path == given.stands else None)
    ids = layer.table.texts(match.column)
    bare = ids[locate(ids, found.ids_by_estate()[match.estate]) == UNKNOWN]
    id_column = None if match.is_shared else match.column
    draft_forest(draft, own, layer.table, layer.geometry, None, id_column, list(dict.fromkeys(bare)), likely_acres)
