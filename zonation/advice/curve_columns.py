"""Guess the columns of a yield table: its ages, its volumes, and those that tell its curves apart."""

from dataclasses import dataclass, field
from itertools import combinations

import numpy as np

from zonation.advice import columns
from zonation.advice import vocabulary as words
from zonation.advice.vocabulary import named
from zonation.files.headers import says
from zonation.files.table import Table
from zonation.schedules.curve_layouts import ages_across, may_be_classes, with_a_row_for_each_age

MOST_LABELS = 8
MOST_IN_A_KEY = 3
STRAY_ROWS = 0.01  # a large collection of tables has a few rows twice
_IDS = (r"curve_?id", rf".*({words.CURVES}|strat|species).*(id|no|nr|name)", r".*(curve|strat|species).*|au|id")


@dataclass(kw_only=True)
class CurveColumns:
    table: Table  # with a row for each age
    age: str | None
    volumes: list[str]  # the likeliest first
    keys: list[list[str]] = field(default_factory=list)  # each way to tell the curves apart
    headers: list[str] = field(default_factory=list)  # where the ages were across the columns: those of the volumes
    may_be_classes: bool = False


def curve_columns(table: Table) -> CurveColumns:
    series = ages_across(table)
    across = {name for one in series.values() for name in one.values()}
    ages = [name for name in named(table, (*words.AGES, "x")) if name not in across]
    if ages or not series:
        found = CurveColumns(table=table, age=next(iter(ages), None), volumes=volume_columns(table, ages[:1]))
    else:
        longest = max(series.values(), key=len)
        long = with_a_row_for_each_age(table, "age", "volume", 1)
        found = CurveColumns(table=long, age="age", volumes=volume_columns(long, ["age"]))
        found.headers = list(next((series[name] for name in found.volumes if name in series), longest).values())
        found.may_be_classes = may_be_classes(longest)
    found.keys = telling_apart(found.table, found.age, found.volumes)
    if found.keys and not found.volumes:
        taken = (found.age, *(name for key in found.keys for name in key))
        found.volumes = [name for name in columns.amounts(found.table) if name not in taken]
    return found


def volume_columns(table: Table, others: list[str]) -> list[str]:
    names = named(table, (r"volume", *words.VOLUMES, r"y|yield.*"))
    names = [
        name for name in names if name not in others and not says(name, rf"{words.NO_AMOUNT}|{words.LABELS}|table")
    ]
    return sorted(names, key=lambda name: says(name, rf"{words.GROWTH}|{words.DEAD}"))


def telling_apart(table: Table, age: str | None, volumes: list[str]) -> list[list[str]]:
    """The smallest sets of columns within which no age is repeated, whatever they are called."""
    usual = [name for name in named(table, _IDS) if name not in (age, *volumes)]
    if age is None or columns.distinct(table, [age]) == len(table):
        return [usual[:1]] if usual and volumes else []
    others = [name for name in named(table, (".+",)) if name not in (age, *volumes, *usual)]
    labels = [*usual, *(name for name in others if _is_steady(table, name, age))][:MOST_LABELS]
    keys: list[list[str]] = []
    for size in range(1, MOST_IN_A_KEY + 1):
        for key in map(list, combinations(labels, size)):
            if not any(set(known) <= set(key) for known in keys) and _has_each_age_once(table, key, age):
                keys.append(key)
    return keys or [usual[:1]] * bool(usual)


def _is_steady(table: Table, name: str, age: str) -> bool:
    """A height changes from one age to the next, and a curve's name does not."""
    codes, texts = table.coded(name)
    in_runs = (np.diff(codes) != 0).mean() <= 0.5
    return len(texts) > 1 and (in_runs or len(table) / len(texts) >= max(2, columns.distinct(table, [age]) / 2))


def _has_each_age_once(table: Table, key: list[str], age: str) -> bool:
    filled = table.take(np.flatnonzero(np.all([table.texts(name) != "" for name in key], axis=0)))
    return len(filled) > 1 and columns.distinct(filled, [*key, age]) >= (1 - STRAY_ROWS) * len(filled)
