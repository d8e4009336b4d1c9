"""Choose an inventory's products, so that they count live wood only, and each cubic metre once."""

import re
from dataclasses import dataclass, field
from itertools import combinations, pairwise

import numpy as np

from zonation.advice import vocabulary as words
from zonation.advice.columns import numbers, numeric
from zonation.advice.vocabulary import says, spelt
from zonation.files.spec import as_list
from zonation.files.table import Table

ROUNDING, ROUNDING_M3 = 0.01, 1.0  # by which an inventory's parts may miss their total
STRAY_ROWS = 0.02  # the share of stands in which they may miss it by more
MOST_PARTS, MOST_OF_IT = 12, 0.7
YEARLY = 0.08  # a year's growth is less than this share of the volume
ENOUGH_STANDS, SAMPLED = 15, 2000  # with fewer, one column may lie within another by chance
SHAPEFILE_LETTERS = 10
Amounts = dict[str, np.ndarray]


@dataclass
class Volumes:
    products: dict[str, str | list[str]] = field(default_factory=dict)
    left_out: dict[str, str] = field(default_factory=dict)  # columns, and why
    period_years: float | None = None  # where the columns are named for years

    @property
    def columns(self) -> list[str]:
        return [name for volume in self.products.values() for name in as_list(volume)]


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
        names = _counted_once(means, None if area is None else area[rows], found.left_out)
    for name in names:
        stem = re.sub(r"_?p?\d+$", "", spelt(name)) if name in series else name
        found.products[_product_name(stem, found.products)] = series.get(name, name)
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
        if (match := re.fullmatch(r"(.*?)_?p?(\d+)", spelt(name))) and not re.search(r"spp?_?\d+$", spelt(name)):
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


def _added(amounts: Amounts, names: list[str]) -> np.ndarray:
    return np.sum([amounts[name] for name in names], axis=0)


def _within(part: np.ndarray, whole: np.ndarray) -> bool:
    return bool((part > whole * (1 + ROUNDING) + ROUNDING_M3).mean() <= STRAY_ROWS) and (
        part.sum() <= whole.sum() * (1 + ROUNDING)
    )


def _kind(name: str) -> tuple[bool, bool]:
    """Whether it names a species, and whether an assortment."""
    return says(name, words.SPECIES), says(name, words.ASSORTMENTS)


def _counted_once(amounts: Amounts, area: np.ndarray | None, left_out: dict[str, str]) -> list[str]:
    kept = dict(sorted(amounts.items(), key=lambda item: -item[1].sum()))

    def drop(names: list[str], why: str) -> None:
        for name in names:
            left_out[name] = why
            del kept[name]

    for larger, smaller in combinations(list(kept), 2):
        if larger in kept and smaller in kept:
            if area is not None and _times_area(kept[larger], kept[smaller], area):
                drop([larger], f"{smaller} times the area")
            elif area is not None and _times_area(kept[smaller], kept[larger], area):
                drop([smaller], f"{larger} times the area")
            elif _one_name(larger, smaller) and _within(kept[smaller], kept[larger]):
                drop([smaller], f"the same wood as {larger}")
    if ranked := [name for name in kept if says(name, words.RANKED)]:
        others = [name for name in kept if name not in ranked]
        if others and _within(_added(kept, ranked), kept[others[0]]):
            drop(ranked, f"a part of {others[0]}")
    for name in list(kept):
        if name in kept and (parts := _parts(name, kept)) and _within(kept[name], _added(kept, parts)):
            is_whole = name == next(iter(kept)) and (not any(_kind(name)) or len(parts) == len(kept) - 1)
            others = [one for one in kept if one not in (name, *parts) and is_whole and _within(kept[one], kept[name])]
            drop(others, f"a part of {name}")
            drop([name], f"the sum of {', '.join(parts)}")
            if is_whole:
                return [name for name in amounts if name in kept]
    drop(_yearly(kept), "so small in every stand that it looks like a year's growth")
    if len(kept) > 1 and _is_total(total := next(iter(kept)), kept):
        parts = _parts(total, kept)
        parts = parts if sum(kept[one].sum() for one in parts) >= MOST_OF_IT * kept[total].sum() else []
        parts = [] if any(_product_name(one, {}) == "timber" for one in parts) else parts  # they name no product
        drop([one for one in kept if one not in (total, *parts)], f"a part of {total}")
        drop([total] * bool(parts), f"the total of {', '.join(parts)}")
    kinds = {kind: sum(kept[one].sum() for one in kept if _kind(one) == kind) for kind in map(_kind, kept) if any(kind)}
    if len(kinds) > 1:  # species and assortments divide the same wood
        best = max(kinds, key=lambda kind: (kinds[kind], kind))
        drop([one for one in kept if any(_kind(one)) and _kind(one) != best], "another way to divide the same wood")
    return [name for name in amounts if name in kept]


def _times_area(whole: np.ndarray, each: np.ndarray, area: np.ndarray) -> bool:
    known = (whole > 0) & (each > 0) & (area > 0)
    if known.sum() < 3:
        return False
    ratio = np.log(whole[known] / each[known])
    return bool(np.median(np.abs((rest := ratio - np.log(area[known])) - np.median(rest))) < 0.2 * ratio.std() > 0.01)


def _one_name(first: str, second: str) -> bool:
    """Whether they differ only in a utilisation limit, or in how the wood is measured."""
    measure = (
        r"(?<![a-z\d])(net|gross|merch[a-z]*|[uo]b|[cs]c)(?![a-z])|(?<!\d)(?<!sp)(?<!m)\d{2,3}(_\d)?(_?cm)?(?!\d)|_"
    )
    return re.sub(measure, "", spelt(first)) == re.sub(measure, "", spelt(second))


def _parts(total: str, amounts: Amounts) -> list[str]:
    """The two or more other columns that together fill most of this one."""
    whole = amounts[total]
    inside = [name for name, part in amounts.items() if name != total and _within(part, whole)]
    tried = inside[:MOST_PARTS]
    groups = [inside, *(list(group) for size in range(2, len(tried) + 1) for group in combinations(tried, size))]
    sums = {name: amounts[name].sum() for name in inside}
    for group in sorted(groups, key=lambda group: abs(sum(sums[name] for name in group) - whole.sum())):
        one_kind = len({_kind(name) for name in group} - {(False, False)}) < 2
        if len(group) > 1 and one_kind and _within(_added(amounts, group), whole):
            return group
    return []


def _yearly(amounts: Amounts) -> list[str]:
    """A minor species is small too, but it is missing from many stands, and leads in some."""
    whole = np.max(list(amounts.values()), axis=0) if amounts else np.zeros(0)
    stocked = whole > 0
    return [
        name
        for name, part in amounts.items()
        if not any(_kind(name)) and part.sum() < YEARLY * whole.sum() and (part[stocked] > 0).mean() > 0.8
    ]


def _is_total(name: str, amounts: Amounts) -> bool:
    whole, rest = amounts[name], [part for other, part in amounts.items() if other != name]
    called_so = _product_name(name, {}) == "timber" or (says(name, words.TOTAL) and not any(_kind(name)))
    evident = not any(_kind(name)) and len(np.unique(whole)) >= ENOUGH_STANDS
    return (called_so or evident) and all(_within(part, whole) for part in rest)


def _product_name(column: str, taken: dict) -> str:
    parts = re.sub(rf"{words.VOLUME_WORDS}|(?<=wood)vo?$", "_", spelt(column)).replace("#", "").split("_")
    plain = ("", "ha", "per", "ac", "acre", "total", "tot", "live", "stand", "sta", "p", "v", "u", "um")
    name = "_".join(part for part in parts if part not in plain and not part.isdigit()) or "timber"
    while name in taken:
        name += "_b"
    return name
