"""Which yield curve each stand is on: by its key, directly or through a look-up table."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from zonation.errors import some
from zonation.files.ids import UNKNOWN, locate
from zonation.files.reader import Reader
from zonation.files.spec import Names, YieldCurves, as_list
from zonation.files.table import Table
from zonation.forest.forest import Forest

NO_CURVE = UNKNOWN


def read_lookup(settings: YieldCurves, reader: Reader, wanted: Sequence[Names]) -> Table:
    names = [name for one in wanted for name in as_list(one)]
    return reader.table(settings.lookup, names, settings.lookup_sheet, "the look-up table")


def lookup_columns(settings: YieldCurves) -> tuple[Names, Names]:
    assert settings.key is not None
    return settings.lookup_key or settings.key, settings.lookup_curve or settings.curve_column


def curves_of_stands(
    forest: Forest, settings: YieldCurves, lookup: Table | None, curves: np.ndarray, name: str, default: int
) -> np.ndarray:
    assert settings.key is not None
    stands, key = forest.table.keyed_by(settings.key, "yields.key")
    keys = stands.texts(key)
    if lookup is None:
        found = locate(keys, curves)
    else:
        found, name = look_up(lookup, keys, lookup_columns(settings), curves, name), lookup.name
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
        if len(missing) == len(forest) and (default != NO_CURVE or forest.empty_volume == 0):
            advice = f"{lacking} No stand's key leads to a curve ({some(curves, 5)}), so check yields.key."
            advice += " To put every stand on the default curve, remove `key`." * (default != NO_CURVE)
        raise stands.fault(missing, key, f"has no yield curve in {name}", advice)
    if len(missing):
        forest.notes.append(
            f"{len(missing):,} stands have no yield curve, and so no volume (empty_volume = 0). {lacking}"
        )
    return found


def look_up(lookup: Table, keys: np.ndarray, wanted: tuple[Names, Names], curves: np.ndarray, name: str) -> np.ndarray:
    lookup, key = lookup.keyed_by(wanted[0], "yields.lookup_key")
    lookup, target = lookup.keyed_by(wanted[1], "yields.lookup_curve")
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
