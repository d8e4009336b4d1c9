"""Stands that share the schedules of a plot or a condition, which a column of theirs names: `schedules.key`."""

from dataclasses import replace

import numpy as np
import pandas as pd

from zonation.errors import setting_error, some
from zonation.files.ids import UNKNOWN, locate, refuse_rounded
from zonation.files.spec import Schedules, as_list
from zonation.forest.forest import Forest
from zonation.limits import MAX_TABLE_ROWS
from zonation.schedules.keyed_table import KeyedTable

SETTING = "schedules.key"


def shared_rows(forest: Forest | None, rows: KeyedTable, settings: Schedules) -> tuple[KeyedTable, np.ndarray]:
    """Each stand's own copy of its plot's rows, and the stand of each."""
    assert settings.key is not None
    if forest is None:
        raise setting_error(SETTING, "names a column of the stands, so it needs [forest]. Add that, or remove it.")
    plot, plots = rows.table.coded(rows.keys["id"])
    of_stand = _plots_of_stands(forest, rows, plots, settings)
    stands = np.flatnonzero(of_stand != UNKNOWN)
    whole = forest.ids if forest.parents is None else forest.parents
    if settings.per == "stand" and len(set(whole[stands])) > len(set(of_stand[stands])):
        cause = 'lets stands share schedules, whose values must then be for an area. Set per = "ha" or "acre".'
        raise setting_error(SETTING, cause)
    sizes = np.bincount(plot)
    counts = sizes[of_stand[stands]]
    if counts.sum() > MAX_TABLE_ROWS:
        raise setting_error(
            SETTING,
            f"gives the stands {counts.sum():,} rows, over the limit of {MAX_TABLE_ROWS:,}. Keep fewer schedules or "
            "periods with schedules.where.",
        )
    if len(spare := np.delete(plots, of_stand[stands])):
        forest.notes.append(f"{SETTING}: no stand takes the schedules of {some(spare, 5)}.")
    first = (sizes.cumsum() - sizes)[of_stand[stands]]
    places = np.arange(counts.sum()) + (first - (counts.cumsum() - counts)).repeat(counts)
    return replace(rows, table=rows.table.take(np.argsort(plot, kind="stable")[places])), stands.repeat(counts)


def _plots_of_stands(forest: Forest, rows: KeyedTable, plots: np.ndarray, settings: Schedules) -> np.ndarray:
    table, column = forest.table.keyed_by(as_list(settings.key), SETTING)
    codes, keys = table.coded(column)
    found = locate(keys, plots)[codes]
    if not len(bare := np.flatnonzero(found == UNKNOWN)):
        return found
    refuse_rounded(table.take(bare), column)
    if len(bare) == len(found):
        advice = f"No stand's has. Name the column that holds {rows.keys['id']} ({some(plots, 3)}) in {SETTING}."
    elif forest.empty_volume != 0:
        lacking = some(key or "empty" for key in pd.unique(keys[codes[bare]]))
        advice = (
            f"The keys with none: {lacking}. Add their schedules, leave those stands out "
            "with forest.where, or set empty_volume = 0 under [forest] to count them as non-forest."
        )
    else:
        names = some(forest.ids[bare])
        forest.notes.append(f"Stand {names} has no schedule, and so counts as non-forest (empty_volume = 0).")
        return found
    raise table.fault(bare, column, f"has no schedule in {rows.table.name}", advice)
