"""Find the way from an inventory's stands to their yield curves: the one that resolves the most stands."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path

import numpy as np

from zonation.advice import vocabulary as words
from zonation.advice.curve_columns import CurveColumns
from zonation.advice.draft import one_or_list
from zonation.advice.vocabulary import is_one_of, named
from zonation.files.headers import says, spelt
from zonation.files.ids import UNKNOWN, locate
from zonation.files.spec import Names
from zonation.files.table import Table
from zonation.files.where import matching

LEAST_RESOLVED = 0.3
MOST_LOOKUP_ROWS = 100_000
MOST_TRIED = 3  # columns of the stands, for each column of a key
MOST_VALUES = 30
_ID = rf"{words.CURVES}|(^|_)(id|au)$"
_STRATUM = r"(^|_)au(_|$)|strat|analysis|theme|type|spec|site"


@dataclass(frozen=True, kw_only=True)
class Key:
    column: Names
    resolved: int  # stands
    curve_column: Names | None = None
    where: dict[str, str] = field(default_factory=dict)  # the rows of the curves that it needs
    lookup: Path | None = None
    lookup_key: str = ""
    lookup_curve: str = ""

    @property
    def rank(self) -> tuple:
        """Numbers can match by chance, so names settle ties."""
        column = spelt(str(self.column))
        matches = self.lookup is not None and spelt(self.lookup_key).removesuffix("_id") == column
        names = [says(column, words.CURVES), matches, column == spelt(str(self.curve_column))]
        names += [says(column, _STRATUM), self.lookup is None]
        names += [says(self.lookup_curve, words.CURVES), says(self.lookup_curve, words.NATURAL)]
        return (self.resolved, not self.where, not says(column, words.PLANTED), *names)


def find_keys(stands: Table, curves: CurveColumns, lookups: dict[Path, Table]) -> list[Key]:
    """The best first. Without a `curve_column`, the table has a column for each curve."""
    table = curves.table
    keys: list[Key] = []
    for names in curves.keys:
        if len(names) == 1:
            keys += [replace(key, curve_column=names[0]) for key in _keys(stands, table.coded(names[0])[1], lookups)]
        else:
            keys += _of_several_columns(stands, table, names)
    # A small table may have each site once, but stands that also name their species mean both.
    own = set(map(spelt, _labels(stands)))
    both = [name for name in _labels(table) if spelt(name) in own and name not in (curves.age, *curves.volumes)]
    if any(set(names) < set(both) for names in curves.keys) and not any(says(name, _ID) for name in both):
        keys = [*_of_several_columns(stands, table, both), *keys]
    headers = [name for name in dict.fromkeys(table.columns) if name != curves.age]
    if not curves.keys and len(headers) > 1:
        keys += _keys(stands, np.array(headers, dtype=object), lookups)
    keys = [key for key in keys if key.resolved >= LEAST_RESOLVED * len(stands) > 0]
    return sorted(keys, key=lambda key: key.rank, reverse=True)


def _resolved(stands: Table, column: str, known: np.ndarray) -> int:
    codes, texts = stands.coded(column)
    return int(((locate(texts, known) != UNKNOWN) & (texts != ""))[codes].sum())


def _of_several_columns(stands: Table, curves: Table, names: list[str]) -> Iterator[Key]:
    """A column that the stands have nothing for, such as the source of a table, is held to one of its values."""
    options = {}
    for name in names:
        counts = {column: _resolved(stands, column, curves.coded(name)[1]) for column in _labels(stands)}
        fitting = [column for column, count in counts.items() if count >= LEAST_RESOLVED * len(stands)]
        fitting = [column for column in fitting if not is_one_of(column, words.SURE_IDS[:1])]
        namesakes = [column for column in named(stands, (".+",)) if spelt(column) == spelt(name) != "id"]
        options[name] = namesakes or sorted(fitting, key=lambda column: -counts[column])[:MOST_TRIED]
    matched = [name for name in names if options[name]]
    fixed = [name for name in names if not options[name]]
    if not matched or len(fixed) > 1:
        return
    for where in [{name: text} for name in fixed for text in curves.coded(name)[1][:MOST_VALUES]] or [{}]:
        kept, key = curves.take(np.flatnonzero(matching(curves, dict(where), ""))).keyed_by(matched, "")
        for chosen in product(*(options[name] for name in matched)):
            if len(set(chosen)) == len(chosen):
                yield Key(
                    column=one_or_list(chosen),
                    resolved=_resolved(*stands.keyed_by(chosen, ""), kept.coded(key)[1]),
                    curve_column=one_or_list(matched),
                    where=where,
                )


def _labels(table: Table) -> list[str]:
    """Columns that could be keys. Flags and measurements match too easily."""
    measures = named(table, (*words.SURE_AGES, *words.VOLUMES, *words.AREAS[:3]))
    names = [name for name in named(table, (".+",)) if name not in measures]
    return [name for name in names if set(table.coded(name)[1]) - {"", "0", "1"} or says(name, words.CURVES)]


def _keys(stands: Table, ids: np.ndarray, lookups: dict[Path, Table]) -> Iterator[Key]:
    labels = _labels(stands)

    def resolved(known: np.ndarray) -> dict[str, int]:
        return {name: _resolved(stands, name, known) for name in labels}

    yield from (Key(column=name, resolved=count) for name, count in resolved(ids).items())
    for path, lookup in lookups.items():
        names = _labels(lookup) if len(lookup) <= MOST_LOOKUP_ROWS else []
        leads = {name: locate(lookup.texts(name), ids) != UNKNOWN for name in names}
        targets = [name for name in names if leads[name].mean() > 0.5]
        for key in (name for name in names if targets and len(lookup.coded(name)[1]) == len(lookup)):
            for target in (name for name in targets if name != key):
                for name, count in resolved(lookup.texts(key)[leads[target]]).items():
                    if says(name, _STRATUM) or spelt(key).removesuffix("_id") == spelt(name).removesuffix("_id"):
                        yield Key(column=name, resolved=count, lookup=path, lookup_key=key, lookup_curve=target)
