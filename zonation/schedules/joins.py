"""Keep the rows of a simulator's tables that `where` asks for, and join the tables into one."""

from dataclasses import replace

import numpy as np
import pandas as pd

from zonation.errors import file_error, some
from zonation.files.ids import UNKNOWN, locate, refuse_rounded, unique_ids
from zonation.files.spec import Schedules, as_list
from zonation.files.stacking import FILE
from zonation.files.table import Table, combined, fold
from zonation.files.where import matching, unmatched
from zonation.schedules.keyed_table import USUAL_CASES, KeyedTable


def filter_and_join(whole: KeyedTable, others: list[KeyedTable], settings: Schedules, notes: list[str]) -> KeyedTable:
    """Conditions on the main table come first, in every table, since ids may repeat among the rows that they drop."""
    early = {name: test for name, test in settings.where.items() if whole.table.find(name)}
    late = {name: test for name, test in settings.where.items() if name not in early}

    def kept(keyed: KeyedTable) -> KeyedTable:
        own = {name: test for name, test in early.items() if keyed.table.find(name)}
        return keyed.take(np.flatnonzero(matching(keyed.table, own, "schedules.where")))

    main = kept(whole)
    main.refuse_empty(("id", "schedule"))
    for column in as_list(settings.columns.id or main.keys["id"]):
        refuse_rounded(main.table, main.table.need(column, "schedules.columns.id"))
    if not (settings.columns.period or pd.Index(main.key_codes(("id", "schedule"))).has_duplicates):
        main = replace(main, keys={role: main.keys[role] for role in ("id", "schedule")})  # its "year" is no key
    for other in others if len(main.table) else ():
        main = _join(main, kept(other), settings, notes)
    notes += unmatched(whole.table, early, "schedules.where", "row") + unmatched(
        main.table, late, "schedules.where", "row"
    )
    main = main.take(np.flatnonzero(matching(main.table, late, "schedules.where")))
    if not len(main.table):
        why = "no row matches schedules.where. Check the values in it." if len(whole.table) else "has no rows."
        raise file_error(main.table.name, why)
    if len(main.table) < len(whole.table):
        ids = [keyed.table.coded(main.keys["id"])[1] for keyed in (whole, main)]
        lost = pd.Index(ids[0]).difference(ids[1], sort=False)
        notes.append(
            f"schedules.where keeps {len(main.table):,} of the {len(whole.table):,} rows of {main.table.name}."
            + f" It leaves no schedule for stand {some(lost, 5)}." * bool(len(lost))
        )
    return main


def _join(main: KeyedTable, other: KeyedTable, settings: Schedules, notes: list[str]) -> KeyedTable:
    roles, name = [role for role in main.keys if role in other.keys], other.table.name
    if not roles:
        raise file_error(name, f"has none of the columns {some(main.keys.values())}, so it can't be joined. Add one.")
    other.refuse_empty(roles)
    both = []
    for role in roles:  # the other table's keys, as the main one spells them
        (own, known), (theirs, texts) = main.table.coded(main.keys[role]), other.table.coded(other.keys[role])
        found = locate(texts, known)
        both.append(np.append(own, np.where(found == UNKNOWN, len(known) + np.arange(len(texts)), found)[theirs]))
    own, theirs = np.split(combined(both), [len(main.table)])
    other.refuse_repeats(theirs, roles)
    rows = pd.Index(theirs).get_indexer(own)
    _refuse_unmatched(main, own, rows == UNKNOWN, roles, name)
    spare = ~np.isin(theirs, own)
    if len(roles) == len(main.keys) and all(other.table.find(column) for column in settings.where):
        _refuse_unmatched(other, theirs, spare, roles, main.table.name)
    elif roles == ["id"] and spare.any() and not settings.where:
        notes.append(
            f"{name}: stand {some(other.table.texts(other.keys['id'])[spare])} has no schedule, and is left out."
        )
    expected = {*other.keys.values(), *(other.table.find(column) for column in (*settings.where, *USUAL_CASES, FILE))}
    expected |= {other.table.find(name) for role in roles for name in as_list(getattr(settings.columns, role) or [])}
    shared = [column for column in other.table.columns if main.table.find(column)]
    notes += [
        f"Both {main.table.name} and {name} have {column!r}. The first one's is used."
        for column in shared
        if column not in expected
    ]
    timeless = [] if "period" in roles else [fold(column) for column in other.table.columns if column not in shared]
    timeless += [name for name in other.timeless if not main.table.find(name)]
    return replace(main, table=main.table.with_columns(other.table.take(rows)), timeless=[*main.timeless, *timeless])


def with_cases(rows: Table, cases: Table, notes: list[str]) -> Table:
    """Each row with the columns of its case: the run of the simulator that wrote it."""
    own, theirs = (str(table.find(*USUAL_CASES)) for table in (rows, cases))
    codes, texts = rows.coded(own)
    found = locate(texts, unique_ids(cases, theirs))
    if (found == UNKNOWN).any():
        advice = "Export both tables from the same runs."
        raise rows.fault(np.flatnonzero(found[codes] == UNKNOWN), own, f"is no case of {cases.name}", advice)
    if spare := len(cases) - len(found):
        notes.append(f"{spare:,} case(s) of {cases.name} have no rows in {rows.name}.")
    return rows.with_columns(cases.take(found[codes]))


def _refuse_unmatched(keyed: KeyedTable, codes: np.ndarray, lacking: np.ndarray, roles: list[str], other: str) -> None:
    if lacking.any():
        rows = np.flatnonzero(lacking & ~pd.Index(codes).duplicated())
        listed = "; ".join(keyed.describe(row, roles) for row in rows[:4])
        more = f" and {len(rows) - 4:,} more" if len(rows) > 4 else ""
        raise file_error(
            other,
            f"has no row for {listed}{more} of {keyed.table.name}. "
            "Add the rows, or leave those out with schedules.where.",
        )
