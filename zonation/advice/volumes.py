"""Choose an inventory's products, so that they count live wood only, and each cubic metre once."""

import re
from dataclasses import dataclass, field
from itertools import chain, count, pairwise

import numpy as np

from zonation.advice import vocabulary as words
from zonation.advice.columns import numbers, numeric
from zonation.advice.volume_rules import TIMBER, Amounts, counted_twice, product_name
from zonation.files.headers import says, spelt
from zonation.files.table import Table

SAMPLED = 2000
SHAPEFILE_LETTERS = 10


@dataclass
class Volumes:
    products: dict[str, str | list[str]] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)  # columns, and why
    period_years: float | None = None  # where the columns are named for years
    columns: list[str] = field(default_factory=list)  # that the products read


def find_volumes(table: Table, given: list[str], area: np.ndarray | None) -> Volumes:
    """`given` are the user's own choice. `area` may be in any unit."""
    found = Volumes()
    names = given or _live_columns(table, found)
    rows = np.unique(np.linspace(0, len(table) - 1, SAMPLED).astype(int)) if len(table) else np.arange(0)
    read = {name: numbers(table, name) for name in names}
    amounts = {name: np.nan_to_num(values[rows]) for name, values in read.items() if values is not None}
    series = {columns[0]: columns for columns in _series(names, {} if given else amounts, found)}
    names = [name for name in names if not any(name in columns[1:] for columns in series.values())]
    if not given and len(amounts) == len(read):  # or else the reader will name the faulty cell
        means = {name: np.mean([amounts[one] for one in series.get(name, [name])], axis=0) for name in names}
        found.left_out |= counted_twice(means, None if area is None else area[rows])
        names = [name for name in names if name not in found.left_out]
    ranks = [] if given else [name for name in names if says(name, words.RANKED) and name not in series]
    if ranks:
        found.products[TIMBER] = " + ".join(ranks)
    for name in (name for name in names if name not in ranks):
        product = product_name(re.sub(r"_?p?\d+$", "", spelt(name)) if name in series else name)
        free = (one for one in chain([product], (f"{product}{n}" for n in count(2))) if one not in found.products)
        found.products[next(free)] = series.get(name, name)
    found.columns = [column for name in names for column in series.get(name, [name])]
    return found


def _live_columns(table: Table, found: Volumes) -> list[str]:
    names = [name for name in numeric(table, words.VOLUMES) if not says(name, words.NO_AMOUNT)]
    for name in numeric(table, (rf"({words.SPECIES}|{words.ASSORTMENTS}).*",)) if names else ():
        values = numbers(table, name)  # a name that was cut short may have lost its word for volume
        if len(name) == SHAPEFILE_LETTERS and name not in names and values is not None and (values > 100).any():
            names += [name] * (not says(name, rf"{words.NO_AMOUNT}|km|mill|dist|age|stem|site"))
    for pattern, why in {words.DEAD: "dead wood", words.GROWTH: "growth"}.items():
        found.left_out |= {name: why for name in names if says(name, pattern)}
    return [name for name in table.columns if name in names and name not in found.left_out]


def _series(names: list[str], amounts: Amounts, found: Volumes) -> list[list[str]]:
    """volume_1, volume_2 and so on, or volume_2030 and volume_2040, are one product's periods if it keeps growing."""
    stems: dict[str, dict[int, str]] = {}
    for name in names:
        if (match := re.fullmatch(r"(.*?)_?p?(\d+)", spelt(name))) and not says(name, f"{words.RANKED}+$"):
            stems.setdefault(match[1], {})[int(match[2])] = name
    series = []
    for numbered in stems.values():
        first, steps, columns = min(numbered), set(np.diff(sorted(numbered))), [numbered[n] for n in sorted(numbered)]
        sums = [amounts[name].sum() for name in columns if name in amounts]
        in_years = first > 1900 and len(steps) == 1
        if (in_years or (first, steps) == (1, {1})) and all(later >= 0.9 * one for one, later in pairwise(sums)):
            series.append(columns)
            found.period_years = float(steps.pop()) if in_years else found.period_years
    return series
