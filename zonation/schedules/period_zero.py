"""A period 0 that holds only today's state, as Heureka writes it, is no period of the plan."""

import re
from dataclasses import replace

import numpy as np

from zonation.files.headers import says
from zonation.files.spec import ProblemSettings, Where, as_list
from zonation.files.table import Table, fold
from zonation.files.where import matching
from zonation.schedules.keyed_table import KeyedTable
from zonation.schedules.period_labels import period_numbers

_ZERO = re.compile(r"\D*0+([.,]0*)?")
_PRESENT_VALUE = r"npv|present_?val|nuvarde"


def without_today(rows: KeyedTable, settings: ProblemSettings, notes: list[str]) -> KeyedTable:
    """The same rows if there is no such period."""
    if "period" not in rows.keys or not any(map(_ZERO.fullmatch, rows.table.coded(rows.keys["period"])[1])):
        return rows
    numbers, ends = period_numbers(rows.table, rows.keys["period"])
    today = numbers == 0
    if ends is not None or numbers.min() != 0 or today.all():
        return rows
    values = _present_values(rows, settings, today)
    if not _is_only_a_state(rows, settings, today, values):
        return rows
    if _is_counted(settings, rows.table.take(np.flatnonzero(today)), rows.keys["period"], len(np.unique(numbers))):
        notes.append(
            "Period 0 seems to hold only today's state, but the problem counts it as its first period. To leave it "
            f"out, set where = {{ {rows.keys['period']} = {{ not = 0 }} }} under [schedules]."
        )
        return rows
    notes.append(
        "Period 0 is the same in all of a stand's schedules, so it is taken for today's state and is no period of the "
        f"plan. To count it as the first, set periods = {len(np.unique(numbers))} under [horizon]."
    )
    first = numbers == numbers[~today].min()
    moved = {column: _for_each_schedule(rows, column, today) * first for column in values}
    return replace(rows, table=rows.table.with_cells(moved), starts_at_zero=True).take(np.flatnonzero(~today))


def _present_values(rows: KeyedTable, settings: ProblemSettings, today: np.ndarray) -> list[str]:
    """The columns that have a whole schedule's present value in period 0, and the same or nothing later."""
    found = []
    for indicator in settings.indicators.values():
        column = rows.table.find(indicator.of) if isinstance(indicator.of, str) else None
        if column and indicator.across in ("first", "sum") and says(column, _PRESENT_VALUE):
            values = rows.table.numbers(column, empty=0)
            is_repeated = indicator.across == "first" and (values == _for_each_schedule(rows, column, today)).all()
            found += [column] * bool(is_repeated or not values[~today].any())
    return found


def _for_each_schedule(rows: KeyedTable, column: str, today: np.ndarray) -> np.ndarray:
    """On every row, its schedule's value in period 0."""
    schedule = rows.key_codes(("id", "schedule"))
    return np.bincount(schedule, rows.table.numbers(column, empty=0) * today)[schedule]


def _is_only_a_state(rows: KeyedTable, settings: ProblemSettings, today: np.ndarray, values: list[str]) -> bool:
    """Nothing is cut then, and no amount that the problem reads depends on the schedule."""
    schedule = rows.key_codes(("id", "schedule"))
    if schedule.max() == rows.key_codes(("id",)).max() or _is_treated(rows, settings, today, schedule):
        return False
    table = rows.table.take(np.flatnonzero(today))

    def amounts(of: str | list[str] | None, where: Where) -> list[np.ndarray]:
        columns = [table.find(name) for name in as_list(of or []) if fold(name) not in rows.timeless]
        counts = _matching(rows.table, where)[today]
        return [table.numbers(column, empty=0) * counts for column in columns if column and column not in values]

    cuts = [one for product in settings.products.values() for one in amounts(product.volume, product.where)]
    others = [one for indicator in settings.indicators.values() for one in amounts(indicator.of, indicator.where)]
    stand = table.coded(rows.keys["id"])[0]
    first = np.unique(stand, return_index=True)[1][stand]
    return bool(cuts or others) and not np.any(cuts) and all((one == one[first]).all() for one in others)


def _is_treated(rows: KeyedTable, settings: ProblemSettings, today: np.ndarray, schedule: np.ndarray) -> bool:
    """Whether period 0 has an opening, or is all that keeps some schedule from being reserve."""
    given = settings.schedules
    assert given is not None
    if any(_matching(rows.table, where)[today].any() for where in given.opens):
        return True
    worked = ~_matching(rows.table, given.reserve)
    return bool(len(np.setdiff1d(schedule[worked & today], schedule[worked & ~today])) and not worked[today].all())


def _matching(table: Table, where: Where) -> np.ndarray:
    """Conditions on the stands hold for all of their schedules alike."""
    return matching(table, {name: test for name, test in where.items() if table.find(name)}, "")


def _is_counted(settings: ProblemSettings, today: Table, column: str, count: int) -> bool:
    """Whether the settings are written for `count` periods, or ask for period 0 by name."""
    limits = [part for limit in settings.constraints.values() for part in limit.parts]
    lists = [settings.economics.harvest_cost_per_ha, settings.economics.price_scale]
    lists += [goal.target for goal in settings.goals.values()]
    lists += [given for product in settings.products.values() for given in (product.price, product.haul_cost)]
    lists += [given for limit in limits for given in (limit.min, limit.max)]
    counts = [settings.horizon.periods, *(len(given) for given in lists if isinstance(given, list))]
    counts += [end for one in (*limits, *settings.goals.values()) for end in (one.from_period, one.to_period)]
    counts += [period for lock in settings.locks for period in as_list(lock.to)]
    tests = [
        test for one in settings.indicators.values() for name, test in one.where.items() if today.find(name) == column
    ]
    return count in counts or any(str(code) == "0" for test in tests for code in as_list(test))
