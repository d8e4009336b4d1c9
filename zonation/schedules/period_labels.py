"""When a simulator's periods fall, from their labels: 1, 2, 3, or P3, or years, or ranges such as 2030-2039."""

import re
from dataclasses import replace

import numpy as np

from zonation.errors import file_error, setting_error, some
from zonation.files.spec import Horizon
from zonation.files.table import Table, as_text
from zonation.schedules.schedule_table import PERIOD_YEARS, Calendar

FIRST_CALENDAR_YEAR = 1000  # periods numbered above this are years, even if they are consecutive
_RANGE = re.compile(r"(?:[^\W\d]\D*)?(\d+)(?:\s*(?:[-‐‑–—−/_:]|\.\.+|to)\s*(\d+))?", re.IGNORECASE)


def period_numbers(table: Table, column: str) -> tuple[np.ndarray, np.ndarray | None]:
    """Each row's number or first year. For ranges, also the year at which each period ends, in order."""
    codes, texts = table.coded(column)
    if (ranges := _ranges(texts, table.name, column)) is not None:
        return ranges[codes, 0], np.sort(ranges[:, 1])
    labels = [re.fullmatch(r"[^\W\d]\D*(\d+)|(\d+)\s*[-–/]\s*\d.*", text) for text in texts]  # P3, or a date
    numbers = [float(label[1] or label[2]) for label in labels if label]
    return np.array(numbers)[codes] if len(set(numbers)) == len(texts) else table.numbers(column), None


def _ranges(texts: np.ndarray, file: str, column: str) -> np.ndarray | None:
    """A start and an end for each. 2030-2034 and 2035-2039 last five years, and so do 2030-2035 and 2035-2040."""
    labels = [label for text in texts if (label := _RANGE.fullmatch(text))]
    if len(labels) < len(texts) or not any(label[2] for label in labels):
        return None
    years = np.array([_years(label[1], label[2] or label[1]) for label in labels], dtype=float)
    order = np.argsort(years[:, 0])
    first, last = years[order].T
    if (wrong := (last < first) | np.append(False, (first[1:] < last[:-1]) | (first[1:] == first[:-1]))).any():
        if any(label[2] and len(label[2]) < len(label[1]) for label in labels):  # years and their months
            return None
        at = int(wrong.argmax())
        named = some(texts[order[max(at - 1, 0) : at + 1]])
        raise file_error(file, f"the periods {named} overlap or run backwards. Correct them.", f"column {column!r}")
    if (first[1:] == last[:-1]).any() or (first[1:] == last[:-1] + 1).any():
        ends_are_shared = (first[1:] == last[:-1]).any()
    else:  # no two periods meet, so go by what is usual
        ends_are_shared = ((last > first) & ((last - first) % 5 == 0)).all()
    ends = last + (~ends_are_shared | (last == first))
    ends[:-1] = np.where(np.abs(first[1:] - last[:-1]) <= 1, first[1:], ends[:-1])
    years[order, 1] = ends
    return years


def _years(first: str, last: str) -> tuple[int, int]:
    """The last may be cut short, as in 2030-39 or 2095-04."""
    if len(first) == 4 and len(last) == 2:
        return int(first), int(first) + (int(last) - int(first)) % 100
    return int(first), int(last)


def calendar_of(periods: np.ndarray, ends: np.ndarray | None, horizon: Horizon, starts_at_zero: bool) -> Calendar:
    """Periods numbered one by one are as long as [horizon] says. Other numbers are the years in which the cuts fall.

    Now is then `first_year`, or the year 0 if the table `starts_at_zero`, or else half a period before the first cuts.
    """
    if horizon.periods not in (None, len(periods)):
        raise setting_error(
            "horizon.periods",
            f"is {horizon.periods}, but the schedules have {len(periods)}. "
            "Remove it, or keep fewer periods with schedules.where.",
        )
    if ends is not None:
        names = tuple(map(as_text, periods))
        return _in_years(names, periods[0], (periods + ends) / 2, ends - periods, horizon)
    gaps = np.diff(periods)
    names = () if np.array_equal(periods, np.arange(len(periods)) + 1) else tuple(map(as_text, periods))
    if not len(gaps) or ((gaps == 1).all() and periods[0] < FIRST_CALENDAR_YEAR):
        even = Calendar.even(len(periods), horizon.period_years or PERIOD_YEARS, horizon.first_year)
        return replace(even, period_years=horizon.period_years, names=even.names or names)
    now = 0 if starts_at_zero else periods[0] - gaps[0] / 2
    if periods[0] >= FIRST_CALENDAR_YEAR and horizon.first_year is not None:
        now = horizon.first_year
        if now > periods[0]:
            cause = (
                f"is {now}, but the schedules start in {names[0]}. Leave the years before it out with schedules.where."
            )
            raise setting_error("horizon.first_year", cause)
    return _in_years(names, now, periods, gaps, horizon)


def _in_years(
    names: tuple[str, ...], now: float, midpoints: np.ndarray, lengths: np.ndarray, horizon: Horizon
) -> Calendar:
    if horizon.period_years is not None and not np.allclose(lengths, horizon.period_years):
        raise setting_error(
            "horizon.period_years",
            f"is {horizon.period_years:g}, but the schedules' periods are "
            f"{some(map(as_text, np.unique(lengths)))} years apart. Remove it, or correct the periods.",
        )
    is_dated = float(names[0]) >= FIRST_CALENDAR_YEAR
    if is_dated and horizon.first_year not in (None, now):
        raise setting_error(
            "horizon.first_year", "plays no part, as the schedules' periods are ranges of years already. Remove it."
        )
    return Calendar(
        midpoints=midpoints - now,
        period_years=float(lengths[0]) if np.allclose(lengths, lengths[0]) else None,
        names=names,
        first_year=float(now) if is_dated else horizon.first_year or 0,
    )
