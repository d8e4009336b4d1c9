"""Read the files of [schedules] as one table: stack those that are alike, and join the others."""

from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from zonation.errors import file_error
from zonation.files.ids import loose
from zonation.files.reader import Reader
from zonation.files.spec import ScheduleColumns, Schedules, as_list
from zonation.files.stacking import FILE, files_of, stacked
from zonation.files.table import Table, fold
from zonation.limits import MAX_TABLE_ROWS
from zonation.schedules import fvs
from zonation.schedules.joins import filter_and_join, with_cases
from zonation.schedules.keyed_table import USUAL_CASES, USUAL_NAMES, KeyedTable
from zonation.schedules.simulated_scenarios import ScenarioRows, by_scenario


def read_tables(
    settings: Schedules, reader: Reader, wanted: Collection[str], notes: list[str]
) -> Iterator[ScenarioRows]:
    """One for each of its scenarios, or else one in all. `wanted` are the other columns that the problem names."""
    columns = settings.columns
    keys = [*USUAL_CASES, *(name for role in USUAL_NAMES for name in _names(columns, role))]
    wanted = [*wanted, *settings.where, *filter(None, (columns.scenario, columns.probability))]
    read = read_each(settings, reader, [*wanted, *keys, *fvs.columns_behind(wanted)])
    notes += [note for table in read for note in table.notes]
    tables = [stacked(group, keys) for group in alike(read, columns)]
    for table in (table for table in read if not len(table) and len(read) > 1):
        notes.append(f"{table.name}: has no rows.")
    keyed = _with_their_cases(tables, settings, notes)
    if not (columns.schedule or any("schedule" in one.keys for one in keyed)):
        keyed = [_named_by_files(one) for one in keyed]
    main = max(keyed, key=lambda one: (len({"id", "schedule"} & set(one.keys)), len(one.keys)))
    for role in ("id", "schedule", *["period"] * bool(columns.period)):
        if role not in main.keys:
            for name in as_list(getattr(columns, role) or USUAL_NAMES[role][0]):
                main.table.need(name, f"the {role} of each row (or name yours in schedules.columns.{role})")
    for other in (one for one in keyed if one is not main):
        _refuse_misfit(other, main, wanted)
    for part, others in by_scenario(main, [one for one in keyed if one is not main], settings):
        rows, *rest = (fvs.as_periods(one, wanted, settings) for one in (part.rows, *others))
        yield replace(part, rows=filter_and_join(rows, rest, settings, notes))


def _refuse_misfit(other: KeyedTable, main: KeyedTable, wanted: Collection[str]) -> None:
    """More rows of the same amounts, under another header, would be joined and add nothing."""
    amounts = {column for name in wanted if (column := other.table.find(name))} - set(other.keys.values())
    adds_nothing = all(map(main.table.find, amounts))
    if other.keys.keys() == {"id", "period"} and adds_nothing:
        cause = f"has no column {main.keys['schedule']}, and no amounts to add to those of {main.table.name}."
        raise file_error(other.table.name, f"{cause} If it has more schedules, give both files one header.")


def with_sheets(settings: Schedules) -> list[tuple[Any, str | None]]:
    """Each table or matrix, and its sheet. One file may have a list of sheets."""
    sources = settings.table or list(settings.matrices.values())
    if not isinstance(settings.sheet, list):
        return [(source, settings.sheet) for source in sources]
    return list(zip(sources * len(settings.sheet) if len(sources) == 1 else sources, settings.sheet, strict=True))


def read_each(settings: Schedules, reader: Reader, wanted: Collection[str], only_wanted: bool = True) -> list[Table]:
    tables = []
    rows: Counter[frozenset[str]] = Counter()
    with reader.batch() as batch:
        parts = list(_parts(settings, batch))
        for number, (source, part) in enumerate(parts, 1):
            label = "the schedules" + f" (table {number})" * (len(parts) > 1)
            tables.append(table := batch.table(source, wanted, part, label, only_wanted))
            rows[_header(table)] += len(table)
            if rows[_header(table)] > MAX_TABLE_ROWS:
                cause = f"brings the schedules over the limit of {MAX_TABLE_ROWS:,} rows. Give fewer files."
                raise file_error(table.name, cause)
    return tables


def _parts(settings: Schedules, reader: Reader) -> Iterator[tuple[Any, str | None]]:
    for source, sheet in with_sheets(settings):
        for file in files_of(reader, source):
            of_fvs = [] if sheet else fvs.parts_of(reader, file)
            for part in of_fvs or (sheet,):
                yield file, part


def _header(table: Table) -> frozenset[str]:
    return frozenset(map(fold, table.all_columns))


def alike(tables: list[Table], columns: ScheduleColumns) -> list[list[Table]]:
    """Groups to stack: tables with the same header, or with some of the same amounts for other schedules."""
    by_header: dict[frozenset[str], list[Table]] = {}
    for table in tables:
        by_header.setdefault(_header(table), []).append(table)
    groups: list[list[Table]] = []
    for group in by_header.values():
        same = next((other for other in groups if _continues(other, group, columns)), None)
        if same is None:
            groups.append(group)
        else:
            same += group
    return groups


def _continues(first: list[Table], second: list[Table], columns: ScheduleColumns) -> bool:
    one, other = (_keyed(group[0], columns) for group in (first, second))
    keys = {fold(name) for role in USUAL_NAMES for name in (*_names(columns, role), one.keys.get(role), *USUAL_CASES)}
    shared = set(map(fold, one.table.columns)) & set(map(fold, other.table.columns))
    if one.keys.keys() != other.keys.keys() or shared <= keys:
        return False
    runs = [_runs_in(group, columns) for group in (first, second)]
    return all(runs) and runs[0].isdisjoint(runs[1])


def _runs_in(tables: list[Table], columns: ScheduleColumns) -> set[tuple[str, ...]]:
    """Each stand and schedule, or else each case."""
    found: set[tuple[str, ...]] = set()
    for keyed in (_keyed(table, columns) for table in tables):
        table = keyed.table
        if {"id", "schedule"} <= keyed.keys.keys():
            firsts = table.take(np.unique(keyed.key_codes(("id", "schedule")), return_index=True)[1])
            found.update(zip(*(map(loose, firsts.texts(keyed.keys[role])) for role in ("id", "schedule")), strict=True))
        elif case := table.find(*USUAL_CASES):
            found.update((text,) for text in table.coded(case)[1])
    return found


def _names(columns: ScheduleColumns, role: str) -> list[str]:
    given = getattr(columns, role)
    return [] if role == "period" and given is False else as_list(given or USUAL_NAMES[role])


def _keyed(table: Table, columns: ScheduleColumns) -> KeyedTable:
    keys = {}
    for role in USUAL_NAMES:
        names = _names(columns, role)
        if isinstance(getattr(columns, role), list):
            if all(table.find(name) for name in names):
                table, keys[role] = table.keyed_by(names, f"schedules.columns.{role}")
        elif column := table.find(*names):
            keys[role] = column
    return KeyedTable(table=table, keys=keys)


def _named_by_files(keyed: KeyedTable) -> KeyedTable:
    """Stacked files with no column of schedules are a schedule each."""
    if keyed.table.files is None:
        return keyed
    return replace(keyed, keys=keyed.keys | {"schedule": keyed.table.need(FILE, "")})


def _with_their_cases(tables: list[Table], settings: Schedules, notes: list[str]) -> list[KeyedTable]:
    """A table of cases says which stand and schedule each run was, for the tables that name only the run."""
    keyed = [_keyed(table, settings.columns) for table in tables]
    of_runs = {place: case for place, table in enumerate(tables) if (case := table.find(*USUAL_CASES))}
    listing = [
        keyed[place] for place, case in of_runs.items() if len(tables[place].coded(case)[1]) == len(tables[place])
    ]
    cases = max((one for one in listing if "period" not in one.keys), key=lambda one: len(one.keys), default=None)
    lacking = [keyed[place] for place in of_runs if keyed[place] is not cases and _lacks_keys(keyed[place])]
    if cases is None or not lacking:
        return keyed
    main = max(lacking, key=lambda one: len(one.keys))
    for_all = {fold(name) for role in ("id", "schedule") for name in _names(settings.columns, role)}
    for_all |= {*map(fold, (*USUAL_CASES, *settings.where))}
    found = []
    for one, table in zip(keyed, tables, strict=True):
        if any(one is other for other in lacking):
            if not len(table):
                raise file_error(table.name, "has no rows.")
            names = [name for name in cases.table.columns if one is main or fold(name) in for_all]
            own = [fold(name) for name in names if not table.find(name)]
            both = with_cases(table, replace(cases.table, frame=cases.table.frame[names]), notes)
            found.append(replace(_keyed(both, settings.columns), timeless=own))
        elif one is not cases:
            found.append(one)
    return found


def _lacks_keys(keyed: KeyedTable) -> bool:
    """A table with a stand and no period only describes the stands."""
    return "id" not in keyed.keys or ("period" in keyed.keys and "schedule" not in keyed.keys)
