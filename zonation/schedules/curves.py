"""Volume by age, from yield curves."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from zonation.errors import InputError
from zonation.files.ids import UNKNOWN, locate, loose
from zonation.files.reader import Reader
from zonation.files.spec import YieldCurves
from zonation.files.table import Table
from zonation.forest.forest import Forest

NO_CURVE = UNKNOWN


@dataclass(frozen=True)
class Curves:
    points: dict[int, tuple[np.ndarray, np.ndarray]]  # by curve: ages and volumes
    of_stand: np.ndarray

    def volume(self, ages: np.ndarray) -> np.ndarray:
        """For a row of ages for each stand. A curve rises from nothing at age 0, and stays level after its end."""
        volume = np.zeros(ages.shape)
        for curve, rows in pd.Series(self.of_stand).groupby(self.of_stand).indices.items():
            if curve != NO_CURVE:
                volume[rows] = np.interp(ages[rows], *self.points[curve])
        return volume


def read_curves(forest: Forest, settings: YieldCurves, reader: Reader) -> Curves:
    names = (settings.curve_column, settings.age_column, settings.volume_column)
    table = reader.table(settings.curves, names, settings.sheet, "the yield curves")
    forest.notes += table.notes
    if _is_wide(table, forest, settings, reader):
        return _wide_curves(table, forest, settings, reader)
    one_for_all = settings.key is None and not table.find(settings.curve_column)
    curve_names = np.zeros(len(table)) if one_for_all else table.texts(table.need(names[0], "yields.curve_column"))
    age_column = table.need(settings.age_column, "yields.age_column")
    volume_column = table.need(settings.volume_column, "yields.volume_column")
    codes, curve_ids = pd.factorize(curve_names)
    if settings.key is None:
        if len(curve_ids) != 1:
            raise InputError(f"yields.key: is missing. Name the stand column that chooses a curve of {table.name}.")
        of_stand = np.zeros(len(forest), dtype=np.int64)
    else:
        of_stand = _match_stands(forest, settings, reader, np.asarray(curve_ids), table.name)
    used = np.flatnonzero(np.isin(codes, of_stand))
    table, codes = table.take(used), codes[used]
    ages, volumes = table.numbers(age_column, least=0), table.numbers(volume_column, least=0)
    groups = pd.Series(codes).groupby(codes).indices.items()
    points = {int(curve): _points(table, rows, ages, volumes, age_column, forest.notes) for curve, rows in groups}
    return Curves(points, of_stand)


def _is_wide(table: Table, forest: Forest, settings: YieldCurves, reader: Reader) -> bool:
    """Whether the table has a column for each curve, headed by the curve's id."""
    if settings.key is None or table.find(settings.curve_column) or table.find(settings.volume_column):
        return False
    source, column = forest.table, settings.key
    if settings.lookup is not None:
        column = settings.lookup_curve or settings.curve_column
        source = reader.table(settings.lookup, [column], settings.lookup_sheet)
    found = source.find(column)
    return found is not None and not set(map(loose, set(source.texts(found)))).isdisjoint(map(loose, table.columns))


def _wide_curves(table: Table, forest: Forest, settings: YieldCurves, reader: Reader) -> Curves:
    age_column = table.need(settings.age_column, "yields.age_column")
    columns = np.array([column for column in dict.fromkeys(table.columns) if column != age_column], dtype=object)
    of_stand, ages = _match_stands(forest, settings, reader, columns, table.name), table.numbers(age_column, least=0)
    points = {}
    for curve in np.setdiff1d(of_stand, [NO_CURVE]):
        volumes = table.numbers(table.need(columns[curve], "yields.key"), empty=np.nan, least=0)
        rows = np.flatnonzero(~np.isnan(volumes))  # curves seldom all cover the same ages
        if not len(rows):
            raise InputError(f"{table.name}, column {columns[curve]!r}: is empty. Give that curve its volumes.")
        points[int(curve)] = _points(table, rows, ages, volumes, age_column, forest.notes)
    return Curves(points, of_stand)


def _points(
    table: Table, rows: np.ndarray, ages: np.ndarray, volumes: np.ndarray, age_column: str, notes: list[str]
) -> tuple[np.ndarray, np.ndarray]:
    rows = rows[np.argsort(ages[rows], kind="stable")]
    clash = rows[1:][(np.diff(ages[rows]) == 0) & (np.diff(volumes[rows]) != 0)]
    if len(clash):
        raise table.fault(clash, age_column, "has two volumes on one curve", "Keep one row for each age.")
    if len(rows) == 1:
        notes.append(f"{table.place(rows[0])}: is the only point of its curve. Check the curve's id.")
    start = [0.0] if ages[rows[0]] > 0 else []
    return np.concatenate([start, ages[rows]]), np.concatenate([start, volumes[rows]])


def _match_stands(forest: Forest, settings: YieldCurves, reader: Reader, curves: np.ndarray, name: str) -> np.ndarray:
    key = forest.table.need(str(settings.key), "yields.key")
    keys = forest.table.texts(key)
    if settings.lookup is None:
        found = locate(keys, curves)
    else:
        wanted = (settings.lookup_key or key, settings.lookup_curve or settings.curve_column)
        lookup = reader.table(settings.lookup, wanted, settings.lookup_sheet, "the look-up table")
        found, name = _look_up(lookup, keys, wanted, curves, name), lookup.name
    found[keys == ""] = NO_CURVE
    missing = np.flatnonzero(found == NO_CURVE)
    if len(missing) and (forest.empty_volume != 0 or len(missing) == len(forest)):
        advice = "Add its curve, or set empty_volume = 0 under [forest] to count such stands as non-forest."
        raise forest.table.fault(missing, key, f"has no yield curve in {name}", advice)
    if len(missing):
        forest.notes.append(f"{len(missing):,} stands have no yield curve, and so no volume (empty_volume = 0).")
    return found


def _look_up(lookup: Table, keys: np.ndarray, wanted: tuple[str, str], curves: np.ndarray, name: str) -> np.ndarray:
    key, target = lookup.need(wanted[0], "yields.lookup_key"), lookup.need(wanted[1], "yields.lookup_curve")
    codes, known = pd.factorize(lookup.texts(key))
    targets, first = lookup.texts(target), np.unique(codes, return_index=True)[1]
    of_stand = locate(keys, np.asarray(known))
    used = np.isin(codes, of_stand)
    clash = np.flatnonzero(used & (targets != targets[first[codes]]))
    if len(clash):
        raise lookup.fault(clash, key, "leads to two curves", "Keep one row for each.")
    curve = locate(targets, curves)
    if (used & (curve == UNKNOWN)).any():
        raise lookup.fault(np.flatnonzero(used & (curve == UNKNOWN)), target, f"is not in {name}", "Add that curve.")
    return np.append(curve[first], NO_CURVE)[of_stand]
