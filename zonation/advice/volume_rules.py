"""The rules by which `init` leaves columns of volume out, so that each cubic metre counts once."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from zonation.advice import vocabulary as words
from zonation.files.headers import says, spelt

ROUNDING, ROUNDING_M3 = 0.01, 1.0  # by which an inventory's parts may miss their total
STRAY_ROWS = 0.02  # the share of stands in which they may miss it by more
MOST_PARTS, MOST_OF_IT = 12, 0.7
YEARLY = 0.08  # a year's growth is less than this share of the volume
ENOUGH_STANDS = 15  # with fewer, one column may lie within another by chance
TIMBER = "timber"  # the product of a column that names none
Amounts = dict[str, np.ndarray]  # by column, the largest first


@dataclass(frozen=True)
class Finding:
    left_out: dict[str, str]  # columns, and why
    is_final: bool = False  # what remains adds up to the whole volume


def _because(names: Iterable[str], why: str) -> dict[str, str]:
    return dict.fromkeys(names, why)


def whole_stand_copy(amounts: Amounts, area: np.ndarray | None) -> Finding | None:
    """m3_total is m3_ha times the area."""
    for pair in combinations(amounts, 2):
        for whole, each in (pair, pair[::-1]):
            if area is not None and _times_area(amounts[whole], amounts[each], area):
                return Finding({whole: f"{each} times the area"})
    return None


def second_limit(amounts: Amounts, area: np.ndarray | None) -> Finding | None:
    """vol_175 is the part of vol_125 that is over a larger diameter."""
    for larger, smaller in combinations(amounts, 2):
        if _one_name(larger, smaller) and _within(amounts[smaller], amounts[larger]):
            return Finding({smaller: f"the same wood as {larger}"})
    return None


def ranked_species(amounts: Amounts, area: np.ndarray | None) -> Finding | None:
    """A stand's first and second species are no products, and nor are columns whose names a shapefile has cut."""
    total = next((name for name in amounts if not says(name, words.RANKED)), None)
    if total is None or any(_kind(total)):
        return None
    ranks = [name for name in amounts if name != total and is_nameless(name) and _within(amounts[name], amounts[total])]
    return Finding(_because(ranks, f"a part of {total}")) if ranks else None


def sum_of_parts(amounts: Amounts, area: np.ndarray | None) -> Finding | None:
    """vol_conifer is vol_pine and vol_spruce together."""
    for name, whole in amounts.items():
        parts = _parts(name, amounts)
        if parts and _within(whole, _added(amounts, parts)):
            is_largest = name == next(iter(amounts))
            is_final = is_largest and (not any(_kind(name)) or len(parts) == len(amounts) - 1)
            rest = [one for one in amounts if is_final and one not in (name, *parts) and _within(amounts[one], whole)]
            return Finding(_because(rest, f"a part of {name}") | {name: f"the sum of {', '.join(parts)}"}, is_final)
    return None


def yearly_growth(amounts: Amounts, area: np.ndarray | None) -> Finding | None:
    """A minor species is small too, but it is missing from many stands, and leads in some."""
    whole = np.max(list(amounts.values()), axis=0)
    small = [
        name
        for name, part in amounts.items()
        if not any(_kind(name)) and not says(name, words.RANKED) and part.sum() < YEARLY * whole.sum()
        if (part[whole > 0] > 0).mean() > 0.8
    ]
    return Finding(_because(small, "so small in every stand that it looks like a year's growth")) if small else None


def total_or_parts(amounts: Amounts, area: np.ndarray | None) -> Finding | None:
    """If the parts add up to most of a total, they are used. If not, the total is."""
    total = next(iter(amounts))
    if not _is_total(total, amounts):
        return None
    parts = _parts(total, amounts)
    if sum(amounts[name].sum() for name in parts) < MOST_OF_IT * amounts[total].sum():
        parts = []
    rest = _because((name for name in amounts if name not in (total, *parts)), f"a part of {total}")
    return Finding(rest | _because([total] * bool(parts), f"the total of {', '.join(parts)}"))


def second_division(amounts: Amounts, area: np.ndarray | None) -> Finding | None:
    """Species and assortments divide the same wood. The division that holds more of it is used."""
    kinds = {name: _kind(name) for name in amounts if any(_kind(name))}
    sums = {kind: sum(amounts[name].sum() for name in kinds if kinds[name] == kind) for kind in kinds.values()}
    if len(sums) < 2:
        return None
    best = max(sums, key=lambda kind: (sums[kind], kind))
    return Finding(_because((name for name in kinds if kinds[name] != best), "another way to divide the same wood"))


Rule = Callable[[Amounts, np.ndarray | None], Finding | None]
# In order. The first ones find one case at a time, and are asked again.
REPEATED: tuple[Rule, ...] = (whole_stand_copy, second_limit, ranked_species, sum_of_parts)
ONCE: tuple[Rule, ...] = (yearly_growth, total_or_parts, second_division)


def counted_twice(amounts: Amounts, area: np.ndarray | None) -> dict[str, str]:
    """The columns to leave out, and why. `area` may be in any unit."""
    kept = dict(sorted(amounts.items(), key=lambda item: -item[1].sum()))
    left_out: dict[str, str] = {}
    for rule in (*REPEATED, *ONCE):
        while len(kept) > 1 and (finding := rule(kept, area)):
            left_out |= finding.left_out
            kept = {name: values for name, values in kept.items() if name not in left_out}
            if finding.is_final:
                return left_out
            if rule in ONCE:
                break
    return left_out


def product_name(column: str) -> str:
    units = rf"{words.VOLUME_WORDS}|(?<=wood)vo?$"
    parts = re.sub(units, "_", spelt(column)).replace("#", "").split("_")
    plain = ("", "ha", "per", "ac", "acre", "total", "tot", "live", "stand", "sta", "p", "v", "vo", "u", "um", "t")
    return "_".join(part for part in parts if part not in plain and not part.isdigit()) or TIMBER


def is_nameless(column: str) -> bool:
    """Whether it names no product: only a rank, or nothing at all."""
    return says(column, words.RANKED) or product_name(column) == TIMBER


def _added(amounts: Amounts, names: list[str]) -> np.ndarray:
    return np.sum([amounts[name] for name in names], axis=0)


def _within(part: np.ndarray, whole: np.ndarray) -> bool:
    return bool((part > whole * (1 + ROUNDING) + ROUNDING_M3).mean() <= STRAY_ROWS) and (
        part.sum() <= whole.sum() * (1 + ROUNDING)
    )


def _kind(name: str) -> tuple[bool, bool]:
    """Whether it names a species, and whether an assortment."""
    return says(name, words.SPECIES), says(name, words.ASSORTMENTS)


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


def _is_total(name: str, amounts: Amounts) -> bool:
    whole, rest = amounts[name], [part for other, part in amounts.items() if other != name]
    called_so = product_name(name) == TIMBER or (says(name, words.TOTAL) and not any(_kind(name)))
    evident = not any(_kind(name)) and len(np.unique(whole)) >= ENOUGH_STANDS
    return (called_so or evident) and not says(name, words.RANKED) and all(_within(part, whole) for part in rest)
