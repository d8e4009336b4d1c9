"""Find a simulator's tables among the files that `init` is given and those beside them, and propose a problem."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from zonation.advice import columns, fvs_draft
from zonation.advice import vocabulary as words
from zonation.advice.draft import Draft
from zonation.advice.given import Inventory
from zonation.advice.simulator_draft import area_column, draft_matrices, draft_simulated
from zonation.advice.simulator_tables import (
    HEADER_WORDS,
    Simulated,
    is_one_run,
    matrices_like,
    recognise,
    with_descriptions,
)
from zonation.advice.stand_layers import Layer, Match, best_match, layers_beside, lists_of_stands
from zonation.errors import InputError
from zonation.files.formats import LAYERS, TABLES, Format
from zonation.files.spec import ScheduleColumns, Schedules
from zonation.files.stacking import files_of, stacked
from zonation.files.table import Table
from zonation.schedules import fvs
from zonation.schedules.simulator_files import alike, read_each


@dataclass(frozen=True)
class Tables:
    """What some paths stand for, with the tables that are alike stacked. The largest is first."""

    paths: list[Path]
    tables: list[Table]

    @staticmethod
    def read(given: Inventory, paths: list[Path], sheet: str | None = None) -> "Tables":
        read = read_each(Schedules(table=paths, sheet=sheet), given.reader, HEADER_WORDS, only_wanted=False)
        groups = alike(read, ScheduleColumns())
        return Tables(paths, sorted(map(stacked, groups), key=lambda table: (not fvs.is_summary(table), -len(table))))


def is_several_tables(given: Inventory) -> bool:
    """A list, a pattern, a folder or a zip of tables, or FVS's database or workbook. A layer among them comes first."""
    if given.more:
        return True
    files = files_of(given.reader, given.stands)
    if given.stands.is_dir():
        return files != [given.stands] and not any(one.suffix.lower() in LAYERS for one in given.stands.iterdir())
    if any(mark in str(given.stands) for mark in "*?") and not given.stands.exists():
        return True
    if len(files) > 1 and given.stands.suffix.lower() != ".zip":
        return True
    with suppress(InputError), given.reader.file(given.stands) as file:
        if file.format is Format.LAYER:
            return False
    return len(files) > 1 or (given.part is None and bool(fvs.parts_of(given.reader, given.stands)))


def from_tables(draft: Draft, given: Inventory, own: Tables) -> bool:
    """If the files that were given are a simulator's."""
    table = own.tables[0]
    others = _others(given) if len(own.tables) == 1 else {}
    found = _recognised(own, others)
    if found is None and table.files is None and is_one_run(table):
        runs = [path for path in columns.beside(given.stands, "", TABLES) if _is_like(given, path, table, others)]
        found = _recognised(Tables.read(given, sorted([*own.paths, *runs])), {}) if runs else None
    if found is not None:
        layers = layers_beside(given.stands, given.reader)
        if area_column(found, found.table) is None:
            layers += lists_of_stands(others or _others(given))
        _draft(draft, given, found, best_match(found, layers), others)
    elif table.files is None and (paths := matrices_like(given.stands, table, others)):
        draft_matrices(draft, given, paths, table)
    else:
        return False
    return True


def from_stands(draft: Draft, given: Inventory, stands: Layer) -> bool:
    """If these stands have no volumes, and a simulator's table is beside them or in their zip."""
    if columns.numeric(stands.table, words.VOLUMES) or any(columns.beside(given.stands, words.CURVES)):
        return False
    others = _others(given)
    candidates = [Tables([path], [others[path]]) for path in sorted(others, key=lambda one: -len(others[one].columns))]
    for path in columns.beside(given.stands, "fvs|out", TABLES - {".csv", ".txt"}):
        with suppress(InputError):
            candidates += [Tables.read(given, [path])] if fvs.parts_of(given.reader, path) else []
    if len(files_of(given.reader, given.stands)) > 1:
        with suppress(InputError):
            candidates.insert(0, Tables.read(given, [given.stands]))
    for tables in candidates:
        with suppress(InputError):  # of a file that nobody asked for
            if (found := _recognised(tables, others)) and (match := best_match(found, [stands])):
                break
    else:
        return False
    _draft(draft, given, found, match, others)
    return True


def _others(given: Inventory) -> dict[Path, Table]:
    return columns.tables_beside(given.stands, given.reader, HEADER_WORDS)


def _is_like(given: Inventory, path: Path, table: Table, others: dict[Path, Table]) -> bool:
    """`others` has only the first few files."""
    with suppress(InputError):
        return (others.get(path) or given.reader.table(path, HEADER_WORDS)).columns == table.columns
    return False


def _recognised(own: Tables, others: dict[Path, Table]) -> Simulated | None:
    table = own.tables[0]
    if fvs_draft.is_cases(table):
        for path, other in others.items():
            if fvs.is_summary(other) and fvs_draft.describes(table, other):
                return fvs_draft.as_simulated([path, *own.paths], other, table)
    if not (fvs.is_summary(table) and table.find("StandID", "CaseID")):
        return recognise(own.paths, table)
    if table.find("MgmtID"):
        return fvs_draft.as_simulated(own.paths, table, None)
    if cases := next(filter(fvs_draft.is_cases, own.tables), None):
        return fvs_draft.as_simulated(own.paths, table, cases)
    for path, other in others.items():
        if fvs_draft.describes(other, table):
            return fvs_draft.as_simulated([*own.paths, path], table, other)
    return recognise(own.paths, table) or fvs_draft.as_simulated(own.paths, table, None)


def _draft(draft: Draft, given: Inventory, found: Simulated, match: Match | None, others: dict[Path, Table]) -> None:
    if fvs.is_summary(found.table) and found.period and found.estate is None:
        fvs_draft.draft_fvs(draft, given, found, match)
    else:
        draft_simulated(draft, given, with_descriptions(found, others), match)
