"""Recognise a simulator's table, and find the files that go with it."""

from contextlib import suppress
from dataclasses import dataclass, field
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zonation.advice import columns
from zonation.advice import vocabulary as words
from zonation.advice.vocabulary import is_one_of, named
from zonation.errors import InputError
from zonation.files.ids import UNKNOWN, locate
from zonation.files.layers import LAYERS
from zonation.files.reader import Reader
from zonation.files.table import Table
from zonation.limits import MAX_STANDS

HEADER_WORDS = ("stand_id", "id", "stand", "schedule", "regime", "period", "year")
LEAST_MATCH = 0.9  # of the ids of a table and of a layer, that are in both


@dataclass(frozen=True, kw_only=True)
class Layer:
    path: Path
    table: Table
    geometry: Any


@dataclass(kw_only=True)
class Simulated:
    path: Path
    table: Table
    keys: dict[str, str]  # "id", "schedule" and perhaps "period"
    estate: str | None = None  # a column without which those repeat
    joined: dict[Path, Table] = field(default_factory=dict)

    @property
    def key_columns(self) -> list[str]:
        return [*self.keys.values(), *filter(None, [self.estate])]

    def ids_by_estate(self) -> dict[str, np.ndarray]:
        codes, ids = self.table.coded(self.keys["id"])
        if self.estate is None:
            return {"": ids}
        estate, names = self.table.coded(self.estate)
        return {name: ids[np.unique(codes[estate == code])] for code, name in enumerate(names)}


def distinct(table: Table, names: list[str]) -> int:
    """How many combinations of these columns' cells there are."""
    return int((~pd.DataFrame({name: table.coded(name)[0] for name in names}).duplicated()).sum())


def recognise(path: Path, table: Table) -> Simulated | None:
    """It has several rows for a stand, which a schedule and perhaps a period and an estate tell apart."""
    schedules, periods = named(table, words.SCHEDULES), named(table, words.PERIODS)
    ids = [name for name in named(table, words.IDS[:3]) if name not in (*schedules, *periods)] if schedules else []
    ids = [name for name in ids if columns.are_labels(table, name) and not is_one_of(name, words.AREAS)]
    pairs = [
        pair for pair in product(ids[:4], schedules[:3]) if distinct(table, [*pair]) >= 1.5 * distinct(table, [pair[0]])
    ]
    repeating = [name for name in ids[:4] if distinct(table, [name]) < len(table)]
    if len(repeating) > 1 and distinct(table, repeating) == len(table):
        return None  # an inventory, whose stands are numbered within compartments
    estates = named(table, words.ESTATES)[:3]
    for estate, pair, period in product([None, *estates], pairs, [None, *periods[:2]]):
        keys = dict(zip(("id", "schedule", "period"), filter(None, (*pair, period)), strict=False))
        found = Simulated(path=path, table=table, keys=keys, estate=estate)
        if estate not in pair and distinct(table, found.key_columns) == len(table):
            return found
    if pairs and is_one_of(pairs[0][1], words.SCHEDULES[:1]) and not columns.id_columns(table, words.SURE_IDS):
        keys = dict(zip(("id", "schedule", "period"), (*pairs[0], *periods[:1]), strict=False))
        return Simulated(path=path, table=table, keys=keys)  # the reader will name the repeated rows
    return None


def with_descriptions(found: Simulated, others: dict[Path, Table]) -> Simulated:
    """Tables with a row for each of the same schedules, and columns of their own."""
    keys = [name for name in found.key_columns if name != found.keys.get("period")]
    for path, table in others.items():
        if path != found.path and set(keys) <= set(named(table, (".+",))):
            known = {name for one in (found.table, *found.joined.values()) for name in one.columns}
            fits = len(table) == distinct(table, keys) == distinct(found.table, keys)
            if fits and set(table.columns) & known == set(keys) != set(table.columns):
                found.joined[path] = table
    return found


def best_match(found: Simulated, layers: list[Layer]) -> tuple[Layer, str, str] | None:
    """The layer, its id column and the estate whose ids agree best."""
    best, match = LEAST_MATCH, None
    for (estate, ids), layer in product(found.ids_by_estate().items(), layers):
        for name in columns.id_columns(layer.table):
            shared = (locate(ids, layer.table.texts(name)) != UNKNOWN).sum()
            share = shared / max(len(ids), len(layer.table)) if found.estate else shared / len(ids)
            if share > best:
                best, match = share, (layer, name, estate)
    return match


def layers_beside(path: Path, reader: Reader) -> list[Layer]:
    found = []
    for other in list(columns.beside(path, "", LAYERS))[: columns.MOST_FILES_TRIED]:
        with suppress(InputError):
            table, geometry = reader.table_and_geometry(other, (), None, "the stands", MAX_STANDS)
            found += [Layer(path=other, table=table, geometry=geometry)] * (geometry is not None)
    return found


def matrices_like(path: Path, table: Table, others: dict[Path, Table]) -> list[Path]:
    """This table and those beside it with the same header, if they look like a matrix for each indicator."""
    inventory = named(table, (*words.AREAS, *words.AGES, *words.VOLUMES))
    if inventory or len(columns.numeric(table, (".+",))) < max(len(table.columns) - 1, 2):
        return []
    alike = [other for other, one in others.items() if one.columns == table.columns and len(one) == len(table)]
    return [path, *alike] if alike else []
