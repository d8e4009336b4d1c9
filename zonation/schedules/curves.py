"""Volume by age, from yield curves."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from zonation.errors import file_error, setting_error, some, suggest
from zonation.files.ids import UNKNOWN, locate, loose
from zonation.files.reader import Reader
from zonation.files.spec import YieldCurves
from zonation.files.table import Table, as_text
from zonation.forest.forest import Forest
from zonation.schedules.ages import need_ages
from zonation.schedules.schedule_table import ROUNDING

NO_CURVE = UNKNOWN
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
        names = (settings.curve_column, settings.age_column, settings.volume_column, *filter(None, columns))
        self.forest, self.settings = forest, settings
        self.table = table = reader.table(settings.curves, names, settings.sheet, "the yield curves")
        forest.notes += table.notes
        if not len(table):
            raise file_error(table.name, "has a header but no curves. Add a row for each age.")
        self.wide = _is_wide(table, forest, settings, reader)
        self.reader = reader
        if not (self.wide or (settings.key is None and not table.find(settings.curve_column))):
            table.need(settings.curve_column, "yields.curve_column")
        self.age_column = table.need(settings.age_column, "yields.age_column")
        self.codes, self.ids = np.zeros(len(table), np.int64), np.array([""], dtype=object)
        if self.wide:
            self.ids = np.array(
                [name for name in dict.fromkeys(table.columns) if name != self.age_column], dtype=object
            )
        else:
            if None in columns:
                table.need(settings.volume_column, "yields.volume_column")
            if column := table.find(settings.curve_column):
                self.codes, self.ids = table.coded(column)
                forest.notes += _spelt_alike(self.ids, table.name)
        default = (
            NO_CURVE if settings.default_curve is None else self.named(settings.default_curve, "yields.default_curve")
        )
        if settings.key is not None:
            self.of_stand = _match_stands(forest, settings, reader, self.ids, table.name, default)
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
        key = self.forest.table.need(settings.key, "yields.key")
        wanted = settings.lookup_key or key, column
        lookup = self.reader.table(settings.lookup, wanted, settings.lookup_sheet, "the look-up table")
        if not (found := lookup.find(column)):
            return None
        filled = lookup.take(np.flatnonzero(lookup.texts(found) != ""))
        return _look_up(filled, self.forest.table.texts(key), wanted, self.ids, self.table.name)

    def has(self, column: str) -> bool:
        return not self.wide and self.table.find(column) is not None

    def read(self, used: np.ndarray, column: str | None = None, least: float | None = 0) -> Curves:
        """The volumes of these curves, or another of their columns. Only one with no `least` can be of flags."""
        table, notes = self.table, self.forest.notes
        if self.wide:
            return Curves({int(curve): self._wide_points(curve) for curve in np.setdiff1d(used, [NO_CURVE])})
        rows = np.flatnonzero(np.isin(self.codes, used))
        table, codes = table.take(rows), self.codes[rows]
        ages = table.numbers(self.age_column, least=0)
        values = table.numbers(table.need(column or self.settings.volume_column, ""), least=least)
        groups = pd.Series(codes).groupby(codes).indices.items()
        points = {int(curve): _points(table, own, ages, values, self.age_column, notes) for curve, own in groups}
        if least is not None or set(np.unique(values)) != {0, 1}:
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
        ages = table.numbers(self.age_column, least=0)
        return _from_nothing(*_points(table, rows, ages, volumes, self.age_column, self.forest.notes))

    def ages(self) -> np.ndarray:
        return need_ages(self.forest, (self.of_stand >= 0) & (self.forest.area > 0), "yield curves")

    def scale(self, expected: np.ndarray) -> np.ndarray:
        """What each stand's present curve is multiplied by: NaN where it or its curve has no volume today."""
        forest, scale = self.forest, np.full(len(self.forest), np.nan)
        if self.settings.scale_to is None:
            return scale
        measured = forest.table.numbers(
            forest.table.need(self.settings.scale_to, "yields.scale_to"), empty=np.nan, least=0
        )
        known = (expected > 0) & (measured > 0)
        scale[known] = measured[known] / expected[known]
        if (unscaled := ~known & ((expected > 0) | (measured > 0))).any():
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


def _spelt_alike(ids: np.ndarray, name: str) -> list[str]:
    """A point whose id is mistyped drops out of its curve."""
    alike = pd.Index([loose(text.rstrip(".")) for text in ids]).duplicated(keep=False)
    texts = some(map(repr, ids[alike]))
    return [f"{name}: {texts} count as different curves. If they are one, spell them alike."] * bool(alike.any())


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


def _points(
    table: Table, rows: np.ndarray, ages: np.ndarray, volumes: np.ndarray, age_column: str, notes: list[str]
) -> tuple[np.ndarray, np.ndarray]:
    rows = rows[np.argsort(ages[rows], kind="stable")]
    clash = rows[1:][(np.diff(ages[rows]) == 0) & (np.diff(volumes[rows]) != 0)]
    if len(clash):
        raise table.fault(clash, age_column, "has two volumes on one curve", "Keep one row for each age.")
    if len(rows) == 1:
        notes.append(str(table.located("is the only point of its curve. Check the curve's id.", rows[0])))
    return ages[rows], volumes[rows]


def _from_nothing(ages: np.ndarray, volumes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    start = [0.0] if ages[0] > 0 else []
    return np.concatenate([start, ages]), np.concatenate([start, volumes])


def _match_stands(
    forest: Forest, settings: YieldCurves, reader: Reader, curves: np.ndarray, name: str, default: int
) -> np.ndarray:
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
    counts = pd.Series(keys[missing]).value_counts()
    lacking = some((f"{text or 'empty'} ({count:,} stand{'s' * (count > 1)})" for text, count in counts.items()), 50)
    lacking = f"The keys with no curve: {lacking}."
    if 0 < len(missing) < len(forest) and default != NO_CURVE:
        forest.notes.append(
            f"{len(missing):,} stand(s) take yields.default_curve: {some(forest.ids[missing])}. {lacking}"
        )
        return np.where(found == NO_CURVE, default, found)
    if len(missing) and (forest.empty_volume != 0 or len(missing) == len(forest)):
        advice = f"{lacking} Add their curves, name a yields.default_curve, "
        advice += "or set empty_volume = 0 under [forest] to count such stands as non-forest."
        raise forest.table.fault(missing, key, f"has no yield curve in {name}", advice)
    if len(missing):
        forest.notes.append(
            f"{len(missing):,} stands have no yield curve, and so no volume (empty_volume = 0). {lacking}"
        )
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
