"""Read a simulator's tables, keep the rows that `where` asks for, and join them into one."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from zonation.errors import InputError, file_error, some
from zonation.files.ids import UNKNOWN, locate
from zonation.files.reader import Reader
from zonation.files.spec import Schedules
from zonation.files.table import Table, fold
from zonation.files.where import matching, unmatched

USUAL_NAMES = {"id": ("stand_id", "stand", "id"), "schedule": ("schedule",), "period": ("period", "year")}
USUAL_AREAS = ("area_ha", "area")


@dataclass(frozen=True, kw_only=True)
class KeyedTable:
    """Rows of schedules, and the columns that say which stand, schedule and period each belongs to."""

    table: Table
    keys: dict[str, str]  # "id", "schedule" and, in a long table, "period"
    timeless: Collection[str] = ()  # a long table's columns that were joined on from a table with no periods

    def take(self, rows: np.ndarray) -> "KeyedTable":
        return self if len(rows) == len(self.table) else replace(self, table=self.table.take(rows))

    def describe(self, row: int, roles: Collection[str] = USUAL_NAMES) -> str:
        cells = self.table.take(np.array([row]))
        words = [("stand" if role == "id" else role, self.keys[role]) for role in roles if role in self.keys]
        return ", ".join(f"{word} {cells.texts(column)[0]}" for word, column in words)

    def key_codes(self, roles: Collection[str]) -> np.ndarray:
        """One number for each row, the same wherever these keys are."""
        return _combined([self.table.coded(self.keys[role])[0] for role in roles])

    def refuse_empty(self, roles: Collection[str]) -> None:
        for column in (self.keys[role] for role in roles):
            codes, texts = self.table.coded(column)
            if "" in texts:
                raise self.table.fault(np.flatnonzero(texts[codes] == ""), column, "is empty", "Fill it in.")

    def refuse_repeats(self, codes: np.ndarray, roles: Collection[str]) -> None:
        repeated = np.flatnonzero(pd.Index(codes).duplicated())
        if len(repeated):
            table, row = self.table, repeated[0]
            others = f" (also {table.unit} {some(table.places[repeated[1:]], 5)})" if len(repeated) > 1 else ""
            advice = "Remove one, or if they are two scenarios or estates, keep one with schedules.where."
            if "period" not in self.keys and "schedule" in roles:
                advice += " If they are periods, name that column in schedules.columns.period."
            first = table.places[np.argmax(codes == codes[row])]
            what = f"{self.describe(row, roles)} is repeated from {table.unit} {first}{others}"
            raise InputError(table.located(f"{what}. {advice}", row))


def _combined(codes: list[np.ndarray]) -> np.ndarray:
    combined = np.zeros(len(codes[0]), np.int64)
    for part in codes:
        combined = pd.factorize(combined * (part.max(initial=0) + 2) + part + 1)[0]
    return combined


def read_tables(settings: Schedules, reader: Reader, wanted: Collection[str], notes: list[str]) -> KeyedTable:
    """`wanted` are the other columns that the problem names."""
    names = {
        role: [given] if (given := getattr(settings.columns, role)) else usual for role, usual in USUAL_NAMES.items()
    }
    if settings.columns.period is False:
        del names["period"]
    wanted = [*wanted, *settings.where, *(name for usual in names.values() for name in usual)]
    tables: list[KeyedTable] = []
    for source, sheet in zip(settings.table, sheets(settings), strict=True):
        label = "the schedules" + f" (table {len(tables) + 1})" * (len(settings.table) > 1)
        table = reader.table(source, wanted, sheet, label, only_wanted=True)
        notes += table.notes
        keys = {role: column for role, usual in names.items() if (column := table.find(*usual))}
        tables.append(KeyedTable(table=table, keys=keys))
    main = max(tables, key=lambda keyed: (len({"id", "schedule"} & set(keyed.keys)), len(keyed.keys)))
    others = [keyed for keyed in tables if keyed is not main]
    for role in ("id", "schedule", *["period"] * bool(settings.columns.period)):
        if role not in main.keys:
            main.table.need(names[role][0], f"the {role} of each row (or name yours in schedules.columns.{role})")
    return _filter_and_join(main, others, settings, notes)


def sheets(settings: Schedules) -> list[str | None]:
    count = len(settings.table or settings.matrices)
    return list(settings.sheet) if isinstance(settings.sheet, list) else [settings.sheet] * count


def keep_rows(rows: KeyedTable, settings: Schedules, notes: list[str]) -> KeyedTable:
    return _filter_and_join(rows, [], settings, notes)


def _filter_and_join(whole: KeyedTable, others: list[KeyedTable], settings: Schedules, notes: list[str]) -> KeyedTable:
    """Conditions on the main table come first, in every table, since ids may repeat among the rows that they drop."""
    early = {name: test for name, test in settings.where.items() if whole.table.find(name)}
    late = {name: test for name, test in settings.where.items() if name not in early}

    def kept(keyed: KeyedTable) -> KeyedTable:
        own = {name: test for name, test in early.items() if keyed.table.find(name)}
        return keyed.take(np.flatnonzero(matching(keyed.table, own, "schedules.where")))

    main = kept(whole)
    main.refuse_empty(("id", "schedule"))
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
    own, theirs = np.split(_combined(both), [len(main.table)])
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
    expected = {*other.keys.values(), *(other.table.find(column) for column in settings.where)}
    shared = [column for column in other.table.columns if main.table.find(column)]
    notes += [
        f"Both {main.table.name} and {name} have {column!r}. The first one's is used."
        for column in shared
        if column not in expected
    ]
    timeless = [] if "period" in roles else [fold(column) for column in other.table.columns if column not in shared]
    return replace(main, table=main.table.with_columns(other.table.take(rows)), timeless=[*main.timeless, *timeless])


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
