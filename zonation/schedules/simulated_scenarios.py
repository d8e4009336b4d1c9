"""A simulator's table that holds every schedule once for each of several futures."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.sparse import csr_array

from zonation.errors import file_error, some
from zonation.files.ids import UNKNOWN, locate
from zonation.files.spec import Schedules
from zonation.files.where import matching
from zonation.forest.forest import Forest
from zonation.limits import MAX_SCENARIOS
from zonation.schedules.keyed_table import KeyedTable
from zonation.schedules.schedule_table import ScheduleTable, Simulated, reserve_accounts

ROUNDED = 0.02  # by which probabilities that were typed with two decimals may miss 1
_SETTING = "schedules.columns.scenario"
_SAME_LISTS = "Give every scenario the same stands, schedules and periods, or leave some out with schedules.where."


@dataclass(frozen=True, kw_only=True)
class ScenarioRows:
    rows: KeyedTable
    name: str = ""
    probability: float = 1.0


def by_scenario(
    main: KeyedTable, others: list[KeyedTable], settings: Schedules
) -> Iterator[tuple[ScenarioRows, list[KeyedTable]]]:
    """The rows of each scenario in each table. A table without that column serves them all."""
    name = settings.columns.scenario
    if name is None:
        yield ScenarioRows(rows=main), others
        return
    tables = [main, *others]
    owner = next((one.table for one in tables if one.table.find(name)), main.table)
    column = owner.need(name, _SETTING)
    where = {key: test for key, test in settings.where.items() if owner.find(key)}
    kept = replace(main, table=owner, keys={"scenario": column})
    kept = kept.take(np.flatnonzero(matching(owner, where, "schedules.where")))
    kept.refuse_empty(["scenario"])
    names = kept.table.coded(column)[1]
    if not 0 < len(names) <= MAX_SCENARIOS:
        among = " that schedules.where keeps" * bool(where)
        cause = f"has {len(names):,} scenarios{among}. There may be 1 to {MAX_SCENARIOS:,}."
        raise file_error(owner.name, cause, f"column {column!r}")
    parts = [_split(one, name, names) for one in tables]
    for place, probability in enumerate(_probabilities(kept, settings)):
        own = [one if rows is None else one.take(rows[place]) for one, rows in zip(tables, parts, strict=True)]
        yield ScenarioRows(rows=own[0], name=names[place], probability=probability), own[1:]


def _split(keyed: KeyedTable, name: str, names: np.ndarray) -> list[np.ndarray] | None:
    if not (column := keyed.table.find(name)):
        return None
    codes, texts = keyed.table.coded(column)
    scenario = locate(texts, names)[codes]
    rows = pd.Series(scenario).groupby(scenario).indices
    if lacking := [text for place, text in enumerate(names) if place not in rows]:
        raise file_error(keyed.table.name, f"has no rows for the scenario {some(lacking)}. {_SAME_LISTS}")
    return [np.asarray(rows[place]) for place in range(len(names))]


def _probabilities(keyed: KeyedTable, settings: Schedules) -> list[float]:
    table = keyed.table
    codes, names = table.coded(keyed.keys["scenario"])
    if settings.columns.probability is None:
        return [1 / len(names)] * len(names)
    column = table.need(settings.columns.probability, "schedules.columns.probability")
    values = table.numbers(column, least=0)
    found = values[np.unique(codes, return_index=True)[1]]
    if len(odd := np.flatnonzero(values != found[codes])):
        what = f"is not the probability that the scenario {names[codes[odd[0]]]} has in its first row"
        raise table.fault(odd, column, what, "Give each scenario one.")
    is_filtered = any(table.find(key) == keyed.keys["scenario"] for key in settings.where)
    if not found.sum() or (abs(found.sum() - 1) > ROUNDED and not is_filtered):
        cause = f"the scenarios' probabilities add up to {found.sum():g}. Give fractions that add up to 1."
        raise file_error(table.name, cause, f"column {column!r}")
    return (found / found.sum()).tolist()


def mean_of(found: list[tuple[Forest, Simulated]]) -> tuple[Forest, ScheduleTable]:
    """A schedule leaves an opening if it does in any scenario, and is reserve only if it is in all."""
    forest, first = found[0]
    scenarios = tuple(replace(one, table=_in_the_order_of(forest, first, stands, one)) for stands, one in found)
    tables = [one.table for one in scenarios]
    accounts = {}
    for name, account in first.table.accounts.items():
        parts = [one.table.accounts.get(name, account).amounts * one.probability for one in scenarios]
        accounts[name] = replace(account, amounts=csr_array(sum(parts[1:], parts[0])))
    opens = csr_array(sum((table.opens for table in tables[1:]), first.table.opens))
    reserve = np.all([table.reserve for table in tables], axis=0)
    forest.notes += [note for stands, _ in found for note in stands.notes if note not in forest.notes]
    if any(table.opens.nnz != opens.nnz or (table.reserve != reserve).any() for table in tables):
        forest.notes.append(
            "Some schedules cut at other times in other scenarios. A schedule counts as an opening in every period in "
            "which it is one in any scenario, and as reserve only if it is reserve in all."
        )
        stand = first.table.stand
        protected = reserve_accounts(forest.area[stand], forest.quality[stand], reserve)
        accounts |= {name: account for name, account in protected.items() if name in accounts}
    likely = tuple(one for one in scenarios if one.probability)
    return forest, replace(first.table, accounts=accounts, opens=opens, reserve=reserve, simulated=likely)


def _in_the_order_of(forest: Forest, first: Simulated, stands: Forest, other: Simulated) -> ScheduleTable:
    table = other.table
    if np.array_equal(stands.ids, forest.ids) and table.has_the_rows_of(first.table):
        return table
    if table.calendar.names != first.table.calendar.names or table.calendar.periods != first.table.calendar.periods:
        raise file_error(forest.table.name, f"{first.name} and {other.name} have other periods. {_SAME_LISTS}")
    wanted, own = (
        pd.MultiIndex.from_arrays([ids[one.stand], one.name_of(np.arange(len(one)))])
        for ids, one in ((forest.ids, first.table), (stands.ids, table))
    )
    rows = own.get_indexer(wanted)
    if len(own) != len(wanted) or (rows == UNKNOWN).any():
        stand, name = own.symmetric_difference(wanted, sort=False)[-1]
        what = f"stand {stand}" + f", schedule {name}," * bool(name)
        raise file_error(forest.table.name, f"{what} is in only one of {first.name} and {other.name}. {_SAME_LISTS}")
    return replace(table.take(rows), start=first.table.start)
