"""The tables of a Marxan project: its planning units, features, amounts and boundaries."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse import csc_array

from zonation.errors import file_error, some
from zonation.files.decode import read_text
from zonation.files.formats import first_bytes
from zonation.files.ids import UNKNOWN, locate, unique_ids, unknown_stands
from zonation.files.marxan_input import MarxanInput
from zonation.files.reader import Reader
from zonation.files.sheets import Grid, to_table
from zonation.files.table import Table, fold
from zonation.limits import MAX_FEATURES, MAX_STANDS, MAX_TABLE_BYTES

LOCKED_IN, LOCKED_OUT = 2, 3
_MARKS = re.compile(r" *[,;\t] *| +")
_UNSET = -1  # Marxan's mark for a value that a block may fill in
_NOT_FOLLOWED = ("target2", "targetocc", "sepnum", "sepdistance", "ptarget1d", "ptarget2d")
_OF_UNITS = ("id", "puid", "pu_id", "cost", "status", "xloc", "yloc", "prob")
_OF_FEATURES = ("id", "type", "target", "prop", "spf", "name", *_NOT_FOLLOWED)
_AMOUNTS = (("species", "feature", "spid", "species_id"), ("pu", "puid", "pu_id"), ("amount",))
_BOUNDARIES = (("id1",), ("id2",), ("boundary", "value", "length"))


@dataclass(frozen=True, kw_only=True)
class Boundaries:
    pairs: np.ndarray  # each once, the lower unit first
    shared: np.ndarray
    outer: np.ndarray  # by unit


@dataclass(frozen=True, kw_only=True)
class Project:
    units: Table
    ids: np.ndarray
    cost: np.ndarray
    status: np.ndarray
    feature_ids: np.ndarray
    feature_names: np.ndarray  # empty where a feature has none
    amounts: csc_array  # (unit, feature)
    targets: np.ndarray
    boundaries: Boundaries | None
    blm: float
    notes: list[str]


def read_project(path: Path, reader: Reader) -> Project:
    given = MarxanInput.read(path, reader.encoding)
    notes = list(given.unfollowed())

    def table(key: str, *wanted: str) -> Table | None:
        if (file := given.file(key)) is None:
            return None
        found = _in_mixed_marks(file, reader) if _mixes_marks(file, wanted) else reader.table(file.absolute(), wanted)
        found.points_are_decimal = True  # as Marxan reads them, even between tabs
        notes.extend(found.notes)
        return found

    units = table("PUNAME", "id", "cost", "status")
    features = table("SPECNAME", "id", "prop", "target", "spf", "name")
    amounts = table("PUVSPRNAME", "species", "pu", "amount")
    assert units is not None and features is not None and amounts is not None
    for own, most, what in ((units, MAX_STANDS, "planning units"), (features, MAX_FEATURES, "features")):
        if not 0 < len(own) <= most:
            raise file_error(own.name, f"has {len(own):,} {what}. A project has from 1 to {most:,}.")
    ids = unique_ids(units, units.find("puid", "pu_id") or units.need("id", "the planning units"))
    feature_ids = unique_ids(features, features.need("id", "the features"))
    held = _amounts(amounts, ids, feature_ids, notes)
    blocks = table("BLOCKDEFNAME", "type", "target", "prop")
    bounds = table("BOUNDNAME" if "BOUNDNAME" in given.settings else "CONNECTIONNAME", "id1", "id2", "boundary")
    names = features.texts(column) if (column := features.find("name")) else [""] * len(features)
    notes += _unknown_columns(units, _OF_UNITS) + _unknown_columns(features, _OF_FEATURES)
    notes += [f"{units.name}: has no column cost, so each unit costs 1, as in Marxan."] * (not units.find("cost"))
    if len(absent := feature_ids[np.diff(held.indptr) == 0]):
        notes.append(f"{amounts.name}: no unit has any of feature {some(absent)}.")
    notes += [note for one in (units, features, amounts, blocks) if one is not None for note in _unfollowed(one)]
    return Project(
        units=units,
        ids=ids,
        cost=units.numbers(column) if (column := units.find("cost")) else np.ones(len(ids)),
        status=_statuses(units, notes),
        feature_ids=feature_ids,
        feature_names=np.array([" ".join(name.split()) for name in names], dtype=object),
        amounts=held,
        targets=_targets(features, blocks, held.sum(axis=0)),
        boundaries=None if bounds is None else _boundaries(bounds, ids, units.name, notes),
        blm=given.blm,
        notes=notes,
    )


def _mixes_marks(path: Path, wanted: tuple[str, ...]) -> bool:
    """Marxan splits at any mark, so a header may have tabs or spaces above rows that have commas."""
    lines = [line.strip().lower() for line in first_bytes(path).decode("latin-1").splitlines()[:2]]
    if len(lines) < 2 or not lines[1][:1].isdigit() or not set(_MARKS.split(lines[0])) & set(wanted):
        return False
    header, row = ({mark for mark in ",;\t" if mark in line} for line in lines)
    return bool(header | row) and not header & row


def _in_mixed_marks(path: Path, reader: Reader) -> Table:
    lines = read_text(reader.path(path.absolute()), MAX_TABLE_BYTES, reader.encoding)[0].splitlines()
    grid = Grid(name=str(path.absolute()), rows=[], places=[], unit="line")
    rows = [(place, line.strip().replace('"', "")) for place, line in enumerate(lines, 1) if line.strip()]
    cuts = len(_MARKS.findall(rows[0][1]))  # so that a name at the end keeps its spaces
    return to_table(grid.extended((place, _MARKS.split(line, cuts)) for place, line in rows), 0)


def _unknown_columns(table: Table, known: tuple[str, ...]) -> list[str]:
    """A mistyped header would otherwise pass for a column that is left out."""
    others = [column for column in table.columns if fold(column) not in known]
    return [f"{table.name}: Marxan has no column {some(others)}, so it plays no part."] * bool(others)


def _unfollowed(table: Table) -> list[str]:
    columns = [column for name in (*_NOT_FOLLOWED, "prob") if (column := table.find(name))]
    used = [column for column in columns if (table.numbers(column, empty=0) > 0).any()]
    notes = [f"{table.name}: zonation doesn't follow {some(used)}. Only the amounts count."] * bool(used)
    return notes + [f"{table.name}: spf plays no part, as each target is a hard limit."] * bool(table.find("spf"))


def _statuses(units: Table, notes: list[str]) -> np.ndarray:
    if not (column := units.find("status")):
        return np.zeros(len(units), np.int64)
    status = units.numbers(column, empty=0)
    if len(wrong := np.flatnonzero(~np.isin(status, range(4)))):
        raise units.fault(wrong, column, "is no status", "Give 0 or 1 for free, 2 for locked in, or 3 for locked out.")
    if starting := (status == 1).sum():
        notes.append(f"{units.name}: status 1 only starts Marxan's search, so those {starting:,} unit(s) are free.")
    return status.astype(np.int64)


def _three_columns(table: Table, names: tuple[tuple[str, ...], ...]) -> list[str]:
    """By their names or else, as Marxan takes them, by their order."""
    found = [table.find(*some_names) for some_names in names]
    if all(found):
        return [str(column) for column in found]
    header = ", ".join(own[0] for own in names)
    if len(table.columns) < len(names):
        raise file_error(table.name, f"has {len(table.columns)} column(s), and needs these three: {header}.")
    if all(column.strip().isdecimal() for column in table.columns[:2]):
        raise file_error(table.name, f"has no header, and Marxan would skip its first row. Add this line: {header}")
    return table.columns[: len(names)]


def _amounts(table: Table, ids: np.ndarray, features: np.ndarray, notes: list[str]) -> csc_array:
    across = locate(np.array(table.columns[1:], dtype=object), features)
    if len(across) and (across != UNKNOWN).all() and not table.columns[0].strip().isdecimal():  # the old, wide layout
        unit = np.tile(locate(table.texts(table.columns[0]), ids), len(across))
        feature = across.repeat(len(table))
        amount = np.concatenate([table.numbers(column, empty=0, least=0) for column in table.columns[1:]])
    else:
        columns = _three_columns(table, _AMOUNTS)
        feature = _located(table, columns[0], features)
        unit = _located(table, columns[1], ids)
        amount = table.numbers(columns[2], least=0)
    is_known = (feature != UNKNOWN) & (unit != UNKNOWN)
    if not is_known.any():
        raise file_error(table.name, "no row has both a known feature and a known unit. Check its columns.")
    if len(unknown := np.flatnonzero(~is_known) % len(table)):
        lines = f"{table.unit} {some(np.unique(table.places[unknown]), 5)}"
        notes.append(f"{table.name}: rows with an unknown feature or unit are left out, as Marxan does: {lines}.")
    is_repeated = pd.Index(unit * len(features) + feature).duplicated(keep="last") & is_known
    if is_repeated.any():
        lines = f"{table.unit} {some(np.unique(table.places[np.flatnonzero(is_repeated) % len(table)]), 5)}"
        notes.append(f"{table.name}: some amounts are given again later, and the last one counts: {lines}.")
    kept = is_known & ~is_repeated & (amount != 0)
    return csc_array((amount[kept], (unit[kept], feature[kept])), shape=(len(ids), len(features)))


def _located(table: Table, column: str, ids: np.ndarray) -> np.ndarray:
    codes, texts = table.coded(column)
    return locate(texts, ids)[codes]


def _targets(features: Table, blocks: Table | None, totals: np.ndarray) -> np.ndarray:
    """A `prop` above 0 overrules a `target`. A feature with neither takes them from the block of its type."""
    if not any(table.find("prop", "target") for table in (features, blocks) if table is not None):
        raise file_error(features.name, "has neither a column `target` nor a column `prop`. Add one.")
    prop = _of_each(features, "prop")
    target = _of_each(features, "target")
    if blocks is not None and (kind := features.find("type")):
        block = _located(features, kind, unique_ids(blocks, blocks.need("type", "the blocks")))
        prop, target = (
            np.where(own < 0, np.append(_of_each(blocks, name), _UNSET)[block], own)
            for own, name in ((prop, "prop"), (target, "target"))
        )
    return np.where(prop > 0, prop * totals, np.maximum(target, 0))


def _of_each(table: Table, name: str) -> np.ndarray:
    if not (column := table.find(name)):
        return np.full(len(table), float(_UNSET))
    values = table.numbers(column, empty=_UNSET)
    if name == "prop" and (values > 1).any():
        raise table.fault(np.flatnonzero(values > 1), column, "is over 1", "A share is a fraction: 0.3 is 30%.")
    return values


def _boundaries(table: Table, ids: np.ndarray, units: str, notes: list[str]) -> Boundaries:
    """A unit that is paired with itself has an outer edge, and such rows add up. Of a pair's rows, the first counts."""
    *columns, lengths = _three_columns(table, _BOUNDARIES)
    notes += [f"{table.name}: has no rows, so no reserve has a boundary."] * (not len(table))
    ends = [_located(table, column, ids) for column in columns]
    for column, rows in zip(columns, ends, strict=True):
        if (rows == UNKNOWN).any():
            raise unknown_stands(table, column, rows, units)
    length = table.numbers(lengths, least=0)
    low, high = np.sort(ends, axis=0)
    is_outer = low == high
    codes, first, same = np.unique((low * len(ids) + high)[~is_outer], return_index=True, return_inverse=True)
    shared = length[~is_outer][first]
    if (differs := shared[same] != length[~is_outer]).any():
        lines = f"{table.unit} {some(table.places[~is_outer][differs], 5)}"
        notes.append(f"{table.name}: some pairs come again with another length, and the first one counts: {lines}.")
    return Boundaries(
        pairs=np.column_stack(np.divmod(codes, len(ids))).astype(np.int64),
        shared=shared,
        outer=np.bincount(low[is_outer], length[is_outer], len(ids)).astype(float),
    )
