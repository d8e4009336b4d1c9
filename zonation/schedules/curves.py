"""Volume by age, from yield curves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from zonation.errors import file_error, setting_error, some, suggest
from zonation.files.headers import basis_notes
from zonation.files.ids import locate, loose
from zonation.files.no_data import no_data_notes
from zonation.files.reader import Reader
from zonation.files.spec import YieldCurves, as_list
from zonation.files.table import Table, as_text
from zonation.files.where import matching, unmatched
from zonation.forest.forest import Forest
from zonation.schedules.ages import need_ages
from zonation.schedules.curve_layouts import ages_across, with_a_row_for_each_age, without_blanks
from zonation.schedules.curve_match import NO_CURVE, curves_of_stands, look_up, lookup_columns, read_lookup
from zonation.schedules.schedule_table import ROUNDING

ODD_SCALE = 3  # a stand this many times above or below its curve is probably on the wrong one, or in another unit
Points = dict[int, tuple[np.ndarray, np.ndarray]]  # by curve: ages and values


@dataclass(frozen=True)
class Curves:
    points: Points

    def at(self, curve: np.ndarray, ages: np.ndarray) -> np.ndarray:
        """For an age or a row of ages on each curve, which starts from nothing and stays level after its end."""
        values = np.zeros(ages.shape)
        for one, rows in pd.Series(curve).groupby(curve).indices.items():
            if one != NO_CURVE:
                values[rows] = np.interp(ages[rows], *self.points[one])
        return values


class Flags(Curves):
    """A column of only 0 and 1 says whether a hectare counts, so nothing lies in between."""

    def at(self, curve: np.ndarray, ages: np.ndarray) -> np.ndarray:
        """Each point holds until the next, and the first holds before its age too."""
        values = np.zeros(ages.shape)
        for one, rows in pd.Series(curve).groupby(curve).indices.items():
            if one != NO_CURVE:
                known, flags = self.points[one]
                values[rows] = flags[np.searchsorted(known[1:], ages[rows] + ROUNDING)]
        return values


class CurveTable:
    """The user's curves, and which of them each stand is on. Only the curves that are used need be sound."""

    def __init__(self, forest: Forest, settings: YieldCurves, reader: Reader, columns: Sequence[str | None]) -> None:
        """`columns` are those that the products read, with None for the volume."""
        self.forest = forest
        self.settings = settings
        self.reader = reader
        wanted = (*as_list(settings.curve_column), settings.age_column, settings.volume_column, *filter(None, columns))
        self.as_read = {"curves": reader.table(settings.curves, wanted, settings.sheet, "the yield curves")}
        self.table = table = _tidied(forest, settings, self.as_read["curves"])
        self.wide = _is_wide(table, forest, settings, reader)
        self.codes = np.zeros(len(table), np.int64)
        self.ids = np.array([""], dtype=object)
        if not self.wide and (settings.key is not None or any(map(table.find, as_list(settings.curve_column)))):
            table, column = table.keyed_by(settings.curve_column, "yields.curve_column")
            self.codes, self.ids = table.coded(column)
            forest.notes += _spelt_alike(self.ids, table.name)
        self.age_column = table.need(settings.age_column, "yields.age_column")
        if self.wide:
            names = [name for name in dict.fromkeys(table.columns) if name != self.age_column]
            self.ids = np.array(names, dtype=object)
        elif None in columns:
            table.need(settings.volume_column, "yields.volume_column")
        default = (
            NO_CURVE if settings.default_curve is None else self.named(settings.default_curve, "yields.default_curve")
        )
        if settings.key is not None:
            if settings.lookup is not None:
                self.as_read["lookup"] = read_lookup(settings, reader, lookup_columns(settings))
            lookup = self.as_read.get("lookup")
            self.of_stand = curves_of_stands(forest, settings, lookup, self.ids, table.name, default)
        elif len(self.ids) == 1 or default != NO_CURVE:
            self.of_stand = np.full(len(forest), max(default, 0))
        else:
            raise setting_error(
                "yields.key", f"is missing. Name the stand column that chooses a curve of {table.name}."
            )

    def named(self, name: str | int, setting: str) -> int:
        curve = locate(np.array([as_text(name)], dtype=object), self.ids)[0]
        if curve == NO_CURVE:
            raise setting_error(setting, f"{self.table.name} has no curve {name!r}. {suggest(as_text(name), self.ids)}")
        return int(curve)

    def chosen(self, given: str | int | None, setting: str, needed: np.ndarray) -> np.ndarray:
        """For each stand, the curve with this id or the one that this column names. Without either, its own."""
        if given is None:
            return self.of_stand
        stands = self.forest.table
        if not (column := stands.find(str(given))):
            if (looked_up := self._through_lookup(str(given))) is not None:
                return np.where(looked_up == NO_CURVE, self.of_stand, looked_up)
            return np.full(len(stands), self.named(given, f"{setting}: is no column of the stands, and"))
        texts = stands.texts(column)
        found = np.where((texts == "") | ~needed, self.of_stand, locate(texts, self.ids))
        if len(unknown := np.flatnonzero((found == NO_CURVE) & needed & (texts != ""))):
            raise stands.fault(unknown, column, f"is not a curve of {self.table.name}", "Add it, or empty the cell.")
        return found

    def _through_lookup(self, column: str) -> np.ndarray | None:
        """The curves that another column of the look-up table names, unless that is a curve's own name."""
        settings = self.settings
        if settings.lookup is None or settings.key is None or column in self.ids:
            return None
        stands, key = self.forest.table.keyed_by(settings.key, "yields.key")
        wanted = settings.lookup_key or settings.key, column
        lookup = read_lookup(settings, self.reader, wanted)
        if not (found := lookup.find(column)):
            return None
        filled = lookup.take(np.flatnonzero(lookup.texts(found) != ""))
        return look_up(filled, stands.texts(key), wanted, self.ids, self.table.name)

    def has(self, column: str) -> bool:
        return not self.wide and self.table.find(column) is not None

    def read(self, used: np.ndarray, column: str | None = None, least: float | None = 0) -> Curves:
        """The volumes of these curves, or another of their columns. Only one with no `least` can be of flags."""
        table, notes = self.table, self.forest.notes
        if self.wide:
            return Curves({int(curve): self._wide_points(curve) for curve in np.setdiff1d(used, [NO_CURVE])})
        rows = np.flatnonzero(np.isin(self.codes, used))
        table, codes = table.take(rows), self.codes[rows]
        ages = self._ages_in(table)
        name = table.need(column or self.settings.volume_column, "")
        values = table.numbers(name, least=least, empty=np.nan)
        notes += no_data_notes(table, name, values) + basis_notes(name, self.forest.volume_per, "forest.volume_per")
        points = {}
        for curve, own in pd.Series(codes).groupby(codes).indices.items():
            kept = without_blanks(own, ages, values, self.forest.empty_volume)
            if not len(kept):
                advice = "So is the rest of its curve. Fill it in, or set empty_volume = 0 under [forest] for none."
                raise table.fault(own, name, "is empty", advice)
            points[int(curve)] = _points(table, kept, ages, values, self.age_column, notes)
        if len(blank := np.flatnonzero(np.isnan(values))):
            advice = "Its curve is drawn without that age."
            if self.forest.empty_volume is None:
                advice += " If blanks at young ages mean none, set empty_volume = 0 under [forest]."
            notes.append(str(table.fault(blank, name, "is empty", advice)))
        if least is not None or set(np.unique(np.delete(values, blank))) != {0, 1}:
            return Curves({curve: _from_nothing(*own) for curve, own in points.items()})
        notes.append(
            f"{table.name}, column {column!r}: has only 0 and 1, so each value holds until the next age in its rows, "
            'and thinning or scaling does not change it. For exact ages, use of = "area" with `age`.'
        )
        return Flags(points)

    def _wide_points(self, curve: int) -> tuple[np.ndarray, np.ndarray]:
        table, column = self.table, self.ids[curve]
        volumes = table.numbers(table.need(column, "yields.key"), empty=np.nan, least=0)
        rows = np.flatnonzero(~np.isnan(volumes))  # curves seldom all cover the same ages
        if not len(rows):
            raise file_error(table.name, "is empty. Give that curve its volumes.", f"column {column!r}")
        self.forest.notes += no_data_notes(table, column, volumes)
        return _from_nothing(*_points(table, rows, self._ages_in(table), volumes, self.age_column, self.forest.notes))

    def _ages_in(self, table: Table) -> np.ndarray:
        return table.numbers(self.age_column, least=0) * (self.settings.class_years or 1)

    def ages(self) -> np.ndarray:
        return need_ages(self.forest, (self.of_stand >= 0) & (self.forest.area > 0), "yield curves")

    def scale(self, expected: np.ndarray, stated: np.ndarray) -> np.ndarray:
        """What each stand's present curve is multiplied by, unless that is `stated`.

        It is NaN where the stand or its curve has no volume today.
        """
        forest, scale = self.forest, np.full(len(self.forest), np.nan)
        if self.settings.scale_to is None:
            return scale
        column = forest.table.need(self.settings.scale_to, "yields.scale_to")
        measured = forest.table.numbers(column, empty=np.nan, least=0)
        forest.notes += no_data_notes(forest.table, column, measured)
        known = (expected > 0) & (measured > 0) & ~stated
        scale[known] = measured[known] / expected[known]
        if (unscaled := ~known & ~stated & ((expected > 0) | (measured > 0))).any():
            forest.notes.append(
                f"yields.scale_to: stand {some(forest.ids[unscaled])} has no measured volume, or none on its curve at "
                "its age, so its curve stays as it is."
            )
        if (odd := np.maximum(scale, 1 / scale) > ODD_SCALE).any():
            forest.notes.append(
                f"yields.scale_to: stand {some(forest.ids[odd])} is over {ODD_SCALE} times above or below its curve. "
                "Check its age and curve, and the column's unit."
            )
        return scale


def _tidied(forest: Forest, settings: YieldCurves, table: Table) -> Table:
    """The rows that `where` keeps, with a row for each age."""
    keys = as_list(settings.curve_column)
    forest.notes += table.notes
    if not len(table):
        raise file_error(table.name, "has a header but no curves. Add a row for each age.")
    if not table.find(settings.age_column) and (table.find(keys[0]) or len(table) == 1) and ages_across(table):
        table = with_a_row_for_each_age(table, settings.age_column, settings.volume_column, settings.class_years)
    if settings.where:
        forest.notes += unmatched(table, settings.where, "yields.where", "row")
        table = table.take(np.flatnonzero(matching(table, settings.where, "yields.where")))
        if not len(table):
            raise file_error(table.name, "no row matches yields.where. Check the values in it.")
    return table


def _spelt_alike(ids: np.ndarray, name: str) -> list[str]:
    """A point whose id is mistyped drops out of its curve."""
    alike = pd.Index([loose(text.rstrip(".")) for text in ids]).duplicated(keep=False)
    texts = some(map(repr, ids[alike]))
    return [f"{name}: {texts} count as different curves. If they are one, spell them alike."] * bool(alike.any())


def _is_wide(table: Table, forest: Forest, settings: YieldCurves, reader: Reader) -> bool:
    """Whether the table has a column for each curve, headed by the curve's id."""
    if settings.key is None or table.find(*as_list(settings.curve_column), settings.volume_column):
        return False
    source, column = forest.table, settings.key
    if settings.lookup is not None:
        column = settings.lookup_curve or settings.curve_column
        source = read_lookup(settings, reader, [column])
    found = source.find(column) if isinstance(column, str) else None
    return found is not None and not set(map(loose, set(source.texts(found)))).isdisjoint(map(loose, table.columns))


def _points(
    table: Table, rows: np.ndarray, ages: np.ndarray, volumes: np.ndarray, age_column: str, notes: list[str]
) -> tuple[np.ndarray, np.ndarray]:
    rows = rows[np.argsort(ages[rows], kind="stable")]
    clash = rows[1:][(np.diff(ages[rows]) == 0) & (np.diff(volumes[rows]) != 0)]
    if len(clash):
        advice = (
            "Keep one row for each age. If they are two curves, list the columns that tell them apart in "
            "yields.curve_column, or keep one with yields.where."
        )
        raise table.fault(clash, age_column, "has two volumes on one curve", advice)
    if len(rows) == 1:
        notes.append(str(table.located("is the only point of its curve. Check the curve's id.", rows[0])))
    return ages[rows], volumes[rows]


def _from_nothing(ages: np.ndarray, volumes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    start = [0.0] if ages[0] > 0 else []
    return np.concatenate([start, ages]), np.concatenate([start, volumes])
