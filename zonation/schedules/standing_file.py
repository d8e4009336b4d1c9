"""What earlier thinnings and cuts have left in some stands: yields.standing. An age alone can't say that."""

from dataclasses import dataclass

import numpy as np

from zonation.errors import suggest
from zonation.files.ids import UNKNOWN, locate, refuse_repeats, unknown_stands
from zonation.files.spec import ProblemSettings
from zonation.files.table import Table, fold
from zonation.forest.forest import Forest
from zonation.schedules.curve_match import NO_CURVE
from zonation.schedules.curves import CurveTable

LAYERS = ("shelter", "retained")  # older trees above the crop
NUMBERS = ["stocking", "full_stocking", "recovery", "wait", "next_thinning", "years_since_cut"]
NUMBERS += [f"{layer}_{part}" for layer in (*LAYERS, "spared") for part in ("age", "stocking")]
CURVES = ("curve", *(f"{layer}_curve" for layer in LAYERS))
COLUMNS = ("stand_id", "regime", *CURVES, *NUMBERS)


@dataclass(frozen=True, kw_only=True)
class Past:
    """Each column has an entry for every stand of the forest."""

    numbers: dict[str, np.ndarray]  # NaN where the table is silent
    curves: dict[str, np.ndarray]  # the stand's own there
    regime: np.ndarray  # that made the stand's last cut, or ""

    def filled(self, column: str, usual: np.ndarray | float) -> np.ndarray:
        return np.where(self.has(column), self.numbers[column], usual)

    def has(self, column: str) -> np.ndarray:
        return ~np.isnan(self.numbers[column])

    @property
    def is_held(self) -> np.ndarray:
        """Whether a stand has trees that its regime left standing, so that it can take no other."""
        return np.any([self.numbers[f"{layer}_stocking"] > 0 for layer in LAYERS], axis=0)


def read_past(table: Table, forest: Forest, curves: CurveTable, settings: ProblemSettings) -> Past:
    id_column = table.find("stand_id", forest.id_column) or table.need("stand_id", "yields.standing")
    forest.notes += table.notes
    for other in (name for name in table.columns if fold(name) not in COLUMNS and name != id_column):
        forest.notes.append(f"{table.name}: the column {other!r} plays no part. {suggest(other, COLUMNS)}")
    place, stands = forest.named(table.texts(id_column))
    table = table.take(place)
    is_left_out = locate(table.texts(id_column), np.array(forest.left_out, dtype=object)) != UNKNOWN
    kept = np.flatnonzero((stands != UNKNOWN) | ~is_left_out)
    table = table.take(kept)
    stands = stands[kept]
    if (stands == UNKNOWN).any():
        raise unknown_stands(table, id_column, stands, "this forest")
    refuse_repeats(table, id_column, stands)
    numbers = {name: np.full(len(forest), np.nan) for name in NUMBERS}
    for name, values in numbers.items():
        if column := table.find(name):
            values[stands] = table.numbers(column, empty=np.nan, least=0)
    named = {name: curves.of_stand.copy() for name in CURVES}
    for name, own in named.items():
        found = _places(table, name, curves.ids, f"is not a curve of {curves.table.name}")
        own[stands[found != NO_CURVE]] = found[found != NO_CURVE]
    regimes = np.array([*settings.regimes, ""], dtype=object)
    regime = np.full(len(forest), "", dtype=object)
    regime[stands] = regimes[_places(table, "regime", regimes[:-1], "is not a regime of this problem")]
    past = Past(numbers=numbers, curves=named, regime=regime)
    _refuse_gaps(table, past, stands, settings)
    return past


def _places(table: Table, name: str, known: np.ndarray, what: str) -> np.ndarray:
    """UNKNOWN for an empty cell."""
    if not (column := table.find(name)):
        return np.full(len(table), UNKNOWN)
    texts = table.texts(column)
    found = np.where(texts == "", UNKNOWN, locate(texts, known))
    if len(wrong := np.flatnonzero((found == UNKNOWN) & (texts != ""))):
        raise table.fault(wrong, column, what, suggest(texts[wrong[0]], known))
    return found


def _refuse_gaps(table: Table, past: Past, stands: np.ndarray, settings: ProblemSettings) -> None:
    def refuse(wrong: np.ndarray, name: str, what: str, advice: str) -> None:
        if wrong[stands].any():
            raise table.fault(np.flatnonzero(wrong[stands]), table.need(name, "yields.standing"), what, advice)

    refuse(past.numbers["recovery"] > 1, "recovery", "is over 1", "Give a fraction, such as 0.05.")
    for layer in LAYERS:
        stocking = f"{layer}_stocking"
        lacking = (past.numbers[stocking] > 0) & ~(past.has(f"{layer}_age") & (past.regime != ""))
        refuse(lacking, stocking, "is not enough", f"Give the {layer}_age and the regime too.")
    sheltering = [name for name, regime in settings.regimes.items() if regime.shelterwood]
    lacking = (past.numbers["shelter_stocking"] > 0) & ~(past.has("years_since_cut") & np.isin(past.regime, sheltering))
    refuse(lacking, "shelter_stocking", "is not enough", "Give years_since_cut, and a regime that has a shelterwood.")
