"""Read a matrix for each indicator, with a row a stand and a column a schedule, as one wide table."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from zonation.errors import Faults, InputError, file_error, setting_error, some
from zonation.files.ids import UNKNOWN, locate, unique_ids
from zonation.files.numbers import readings
from zonation.files.reader import Reader
from zonation.files.spec import Schedules
from zonation.files.table import Table, fold
from zonation.schedules.joins import filter_and_join
from zonation.schedules.keyed_table import USUAL_AREAS, USUAL_NAMES, KeyedTable
from zonation.schedules.simulator_files import with_sheets

# What R and pandas put above the row names that they write.
_UNNAMED = ("column 1", "Unnamed: 0")
_ID_WORDS = r"stand|plot|unit|(^|_)(id|no|nr|number)$"


@dataclass(frozen=True, kw_only=True)
class Matrix:
    table: Table
    ids: np.ndarray
    names: np.ndarray
    values: np.ndarray
    area_column: str | None
    has_ids: bool


def read_matrices(settings: Schedules, reader: Reader, notes: list[str]) -> KeyedTable:
    faults, matrices = Faults(), {}
    wanted = [str(name) for name in (settings.columns.id, settings.columns.area) if name]
    for name, (source, sheet) in zip(settings.matrices, with_sheets(settings), strict=True):
        with faults.gather():
            matrices[name] = _matrix(reader.table(source, wanted, sheet, f"the matrix {name}"), settings)
            notes += matrices[name].table.notes
    faults.stop()
    first = next(iter(matrices.values()))
    if not first.has_ids and settings.columns.id is None:
        _refuse_unnamed_ids(first, list(matrices.values()))
    offered = ~np.isnan(first.values)
    if not offered.any(axis=1).all():
        raise file_error(
            first.table.name,
            f"stand {some(first.ids[~offered.any(axis=1)])} has no schedule: all of its cells are "
            "NA. Give it one, or remove it from every matrix.",
        )
    if not first.has_ids:
        blanks = " Blank rows don't count." * bool((np.diff(first.table.places) > 1).any())
        notes.append(f"{first.table.name}: no id column is set, so stands go by their row numbers, from 1.{blanks}")
    stand, schedule = np.nonzero(offered)
    keys = {"id": str(settings.columns.id or "stand_id"), "schedule": str(settings.columns.schedule or "schedule")}
    columns = {keys["id"]: first.ids[stand], keys["schedule"]: first.names[schedule]}
    if first.area_column:
        columns[first.area_column] = first.table.numbers(first.area_column, least=0)[stand]
    for name, matrix in matrices.items():
        with faults.gather():
            if fold(name) in map(fold, columns):
                raise setting_error("schedules.matrices", f"{name!r} would name two columns. Rename that matrix.")
            columns[name] = _aligned(matrix, first)[offered]
    faults.stop()
    table = Table(
        frame=pd.DataFrame(columns), name=first.table.name, places=first.table.places[stand], unit=first.table.unit
    )
    return filter_and_join(KeyedTable(table=table, keys=keys), [], settings, notes)


def _matrix(table: Table, settings: Schedules) -> Matrix:
    if not len(table):
        raise file_error(table.name, "has no rows.")
    named = settings.columns.id
    id_column = (
        table.need(str(named), "schedules.columns.id")
        if named
        else table.find(*USUAL_NAMES["id"], *_UNNAMED)
        if named is None
        else None
    )
    area_column = table.find(settings.columns.area) if settings.columns.area else table.find(*USUAL_AREAS)
    names = [table.need(name, "a schedule") for name in table.columns if name not in (id_column, area_column)]
    if not names:
        raise file_error(table.name, "has no column for any schedule. Check its separator and header.")
    if any(re.fullmatch(r"-?\d*[.,]\d*|NA", name) for name in names) and all(
        readings(name) or name == "NA" for name in names
    ):
        raise file_error(table.name, f"starts with values ({some(names, 3)}). Add a header that names the schedules.")
    return Matrix(
        table=table,
        ids=unique_ids(table, id_column) if id_column else np.arange(1, len(table) + 1).astype(str).astype(object),
        names=np.array(names, dtype=object),
        values=np.column_stack([table.numbers(name, empty=np.nan) for name in names]),
        area_column=area_column,
        has_ids=id_column is not None,
    )


def _refuse_unnamed_ids(first: Matrix, matrices: list[Matrix]) -> None:
    """A column of numbered ids would pass for a schedule."""
    for name, values in zip(first.names, first.values.T, strict=True):
        distinct = (values == values.round()).all() and len(set(values)) == len(values) > 1
        alike = [np.array_equal(values, other.values[:, other.names == name].ravel()) for other in matrices[1:]]
        if distinct and (re.search(_ID_WORDS, fold(name)) or (alike and all(alike))):
            raise file_error(
                first.table.name,
                f"the column {name!r} looks like the stands' ids. Name it in schedules.columns.id, "
                "or set id = false there if it is a schedule.",
            )


def _aligned(matrix: Matrix, first: Matrix) -> np.ndarray:
    """Its values in the first matrix's order. Both must offer the same schedules to the same stands."""
    places = []
    for what, own, known in (("stand", matrix.ids, first.ids), ("schedule", matrix.names, first.names)):
        places.append(found := locate(known, own))
        odd = [*known[found == UNKNOWN], *np.delete(own, found[found != UNKNOWN])]
        if odd:
            raise file_error(
                matrix.table.name,
                f"{what} {some(odd)} is in only one of it and {first.table.name}. Give every matrix the same {what}s.",
            )
    values = matrix.values[np.ix_(*places)]
    stand, schedule = np.nonzero(np.isnan(values) != np.isnan(first.values))
    if len(stand):
        here, there = ("is NA", "a value") if np.isnan(values[stand[0], schedule[0]]) else ("has a value", "NA")
        others = f" {len(stand) - 1:,} more cell(s) differ too." if len(stand) > 1 else ""
        cause = (
            f"stand {first.ids[stand[0]]} {here}, where {first.table.name} has {there}.{others} "
            "NA means that a schedule isn't offered, so put it in every matrix or in none."
        )
        raise InputError(matrix.table.located(cause, places[0][stand[0]], matrix.names[places[1][schedule[0]]]))
    return values
