"""Recognise a simulator's table, and find the files that go with it."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path

import numpy as np

from zonation.advice import columns
from zonation.advice import vocabulary as words
from zonation.advice.columns import distinct
from zonation.advice.draft import one_or_list
from zonation.advice.vocabulary import is_one_of, named
from zonation.files.headers import says
from zonation.files.stacking import FILE
from zonation.files.table import Table

HEADER_WORDS = ("stand_id", "id", "stand", "schedule", "regime", "period", "year", "StandID", "CaseID")
MOST_IDS = 4  # columns that are tried
STEADY = 0.95


@dataclass(kw_only=True)
class Simulated:
    paths: list[Path]  # what `table` is to list
    table: Table
    id: str
    schedule: list[str]  # the columns that together name one
    period: str | None = None
    estate: str | None = None  # a column without which those repeat
    is_sure: bool = True  # whether the names of these columns say what they are
    joined: dict[Path, Table] = field(default_factory=dict)

    @property
    def keys(self) -> dict[str, str | list[str]]:
        keys = {"id": self.id, "schedule": one_or_list(self.schedule)}
        return keys | ({"period": self.period} if self.period else {})

    @property
    def key_columns(self) -> list[str]:
        return [self.id, *self.schedule, *filter(None, [self.period, self.estate])]

    @property
    def tells_rows_apart(self) -> bool:
        names = self.key_columns
        return len(set(names)) == len(names) and distinct(self.table, names) == len(self.table)

    def ids_by_estate(self) -> dict[str, np.ndarray]:
        codes, ids = self.table.coded(self.id)
        if self.estate is None:
            return {"": ids}
        estate, names = self.table.coded(self.estate)
        return {name: ids[np.unique(codes[estate == code])] for code, name in enumerate(names)}


def named_ids(table: Table, others: list[str]) -> list[str]:
    """The columns that are called like stands and are no amounts, such as StandId but not StandingVolume."""
    names = [name for name in named(table, words.IDS[:3]) if name not in others and not is_one_of(name, words.AREAS)]
    return [name for name in names if not columns.is_measurement(table, name)][:MOST_IDS]


def steady_labels(table: Table, period: str | None, others: list[str]) -> list[str]:
    """The columns that could be part of a key, whatever they are called: each value is there in every period."""
    names = [
        name for name in named(table, (".+",)) if name not in others and 1 < distinct(table, [name]) <= len(table) / 2
    ]
    names = [name for name in names if "" not in table.coded(name)[1] and not columns.is_measurement(table, name)]
    if period:
        periods = distinct(table, [period])
        names = [
            name for name in names if distinct(table, [name, period]) >= STEADY * periods * distinct(table, [name])
        ]
    numbers = columns.numeric(table, (".+",))
    return sorted(names, key=lambda name: (not says(name, words.PLOTS), name in numbers))[:MOST_IDS]


def recognise(paths: list[Path], table: Table) -> Simulated | None:
    """It has several rows for a stand, which a schedule and perhaps a period and an estate tell apart."""
    periods = named(table, words.PERIODS)[:2]
    schedules = [*named(table, words.SCHEDULES)[:3], *[FILE] * (table.files is not None)]
    if not schedules:
        return None
    ids = named_ids(table, [*schedules, *periods])
    repeating = [name for name in ids if distinct(table, [name]) < len(table)]
    if len(repeating) > 1 and distinct(table, repeating) == len(table):
        return None  # an inventory, whose stands are numbered within compartments
    is_named = is_one_of(schedules[0], words.SCHEDULES[:1])
    is_sure = bool(ids)
    if not ids and (is_named or periods) and not columns.id_columns(table):
        ids = steady_labels(table, next(iter(periods), None), [*schedules, *periods, FILE])
    drafts = [
        Simulated(paths=paths, table=table, id=name, schedule=[schedule], is_sure=is_sure)
        for name, schedule in product(ids, schedules)
        if distinct(table, [name, schedule]) >= 1.5 * distinct(table, [name])
    ]
    found = next((one for one in _readings(drafts, periods) if one.tells_rows_apart), None)
    if found is None and drafts and is_named and is_sure and not columns.id_columns(table, words.SURE_IDS):
        return replace(drafts[0], period=next(iter(periods), None))  # the reader will name the repeated rows
    return found


def _readings(drafts: list[Simulated], periods: list[str]) -> Iterator[Simulated]:
    """The simplest first: with a period, then with an estate, then with a second column in a schedule's name."""
    if not drafts:
        return
    table = drafts[0].table
    by_name = [one for one in drafts if one.schedule != [FILE]] or drafts
    for estate, draft, period in product([None, *named(table, words.ESTATES)[:3]], by_name, [None, *periods]):
        yield replace(draft, period=period, estate=estate)
    for period in periods or (None,):
        labels = steady_labels(table, period, [*periods, FILE])
        for draft, label in product(by_name, [*labels, *[FILE] * (table.files is not None)]):
            both = sorted([*draft.schedule, label], key=lambda name: not says(name, "categ|group|system|class"))
            yield replace(draft, schedule=both, period=period, is_sure=False)


def with_descriptions(found: Simulated, others: dict[Path, Table]) -> Simulated:
    """Tables with a row for each of the same schedules, and columns of their own."""
    keys = [name for name in found.key_columns if name != found.period]
    for path, table in others.items():
        if path not in found.paths and set(keys) <= set(named(table, (".+",))):
            known = {name for one in (found.table, *found.joined.values()) for name in one.columns}
            fits = len(table) == distinct(table, keys) == distinct(found.table, keys)
            if fits and set(table.columns) & known == set(keys) != set(table.columns):
                found.joined[path] = table
    return found


def is_one_run(table: Table) -> bool:
    """Whether it has a single schedule of each stand, so that files like it may have the others."""
    schedules = named(table, words.SCHEDULES)
    periods = named(table, words.PERIODS)
    ids = named_ids(table, [*schedules, *periods]) if schedules or periods else []
    is_long = bool(ids and periods) and distinct(table, ids[:1]) < distinct(table, [ids[0], periods[0]]) == len(table)
    return is_long or any(distinct(table, [name]) == 1 for name in named(table, words.SCHEDULES[:1]))


def matrices_like(path: Path, table: Table, others: dict[Path, Table]) -> list[Path]:
    """This table and those beside it with the same header, if they look like a matrix for each indicator."""
    inventory = named(table, (*words.AREAS, *words.AGES, *words.VOLUMES))
    if inventory or len(columns.numeric(table, (".+",))) < max(len(table.columns) - 1, 2):
        return []
    alike = [other for other, one in others.items() if one.columns == table.columns and len(one) == len(table)]
    return [path, *alike] if alike else []
