"""Find the way from an inventory's stands to their yield curves: the one that resolves the most stands."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from zonation.advice import vocabulary as words
from zonation.advice.columns import tables_beside
from zonation.advice.vocabulary import named, says, spelt
from zonation.files.ids import UNKNOWN, locate
from zonation.files.reader import Reader
from zonation.files.table import Table

LEAST_RESOLVED = 0.3
MOST_LOOKUP_ROWS = 100_000
_STRATUM = r"(^|_)au(_|$)|strat|analysis|theme|type|spec|site"
_ROLES = {
    "curve_column": (
        r"curve_?id",
        rf".*({words.CURVES}|strat|species).*(id|no|nr|name)",
        r".*(curve|strat|species).*|au|id",
    ),
    "age_column": (*words.AGES, "x"),
    "volume_column": (r"volume", *words.VOLUMES, r"y|yield.*"),
}


@dataclass(frozen=True, kw_only=True)
class Key:
    column: str
    resolved: int  # stands
    lookup: Path | None = None
    lookup_key: str = ""
    lookup_curve: str = ""

    @property
    def rank(self) -> tuple:
        """Numbers can match by chance, so names settle ties."""
        matches = self.lookup is not None and spelt(self.lookup_key).removesuffix("_id") == spelt(self.column)
        names = [says(self.column, words.CURVES), matches, says(self.column, _STRATUM), self.lookup is None]
        is_todays = not says(self.column, words.PLANTED)
        names += [says(self.lookup_curve, words.CURVES), says(self.lookup_curve, words.NATURAL)]
        return (self.resolved, is_todays, *names)


@dataclass
class CurveGuess:
    columns: dict[str, str]  # of the curves' table
    keys: list[Key] = field(default_factory=list)  # the best first
    needs_key: bool = False


def find_curves(stands: Table, stands_path: Path, path: Path, reader: Reader) -> CurveGuess:
    table = reader.table(path, ("curve_id", "age", "volume", "x", "y"))
    roles = {role: found[0] for role, patterns in _ROLES.items() if (found := named(table, patterns))}
    headers = np.array([name for name in dict.fromkeys(table.columns) if name != roles.get("age_column")], dtype=object)
    if "curve_column" in roles and "volume_column" in roles:
        ids = table.coded(roles["curve_column"])[1]
        guess = CurveGuess(roles, needs_key=len(ids) > 1)
    elif len(headers) > 1:  # a column for each curve, or one curve with several columns
        ids, guess = headers, CurveGuess({role: name for role, name in roles.items() if role == "age_column"})
    else:
        return CurveGuess(roles)
    lookups = {
        other: one for other, one in tables_beside(stands_path, reader).items() if other.resolve() != path.resolve()
    }
    keys = [key for key in _keys(stands, ids, lookups) if key.resolved >= LEAST_RESOLVED * len(stands) > 0]
    guess.keys = sorted(keys, key=lambda key: key.rank, reverse=True)
    return guess if guess.keys or guess.needs_key else CurveGuess(roles)


def _labels(table: Table) -> list[str]:
    """Columns that could be keys. Flags and measurements match too easily."""
    measures = named(table, (*words.SURE_AGES, *words.VOLUMES, *words.AREAS[:3]))
    names = [name for name in named(table, (".+",)) if name not in measures]
    return [name for name in names if set(table.coded(name)[1]) - {"", "0", "1"} or says(name, words.CURVES)]


def _keys(stands: Table, ids: np.ndarray, lookups: dict[Path, Table]) -> Iterator[Key]:
    columns = {name: stands.coded(name) for name in _labels(stands)}

    def resolved(known: np.ndarray) -> dict[str, int]:
        found = {name: (locate(texts, known) != UNKNOWN) & (texts != "") for name, (_, texts) in columns.items()}
        return {name: int(found[name][codes].sum()) for name, (codes, _) in columns.items()}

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
