"""Propose the [yields] table."""

from dataclasses import dataclass
from pathlib import Path

from zonation.advice import columns
from zonation.advice.curve_columns import CurveColumns, curve_columns
from zonation.advice.curve_keys import Key, find_keys
from zonation.advice.draft import Draft, as_code, one_or_list
from zonation.advice.given import Inventory
from zonation.errors import some
from zonation.files.spec import as_list
from zonation.files.table import Table


@dataclass(frozen=True, kw_only=True)
class Yields:
    path: Path
    curves: CurveColumns
    keys: list[Key]  # the best first

    @staticmethod
    def read(given: Inventory, stands: Table, path: Path) -> "Yields":
        curves = curve_columns(given.reader.table(path, ("curve_id", "age", "volume", "x", "y")))
        others = columns.tables_beside(given.stands, given.reader)
        lookups = {other: table for other, table in others.items() if other.resolve() != path.resolve()}
        return Yields(path=path, curves=curves, keys=find_keys(stands, curves, lookups))

    @property
    def is_wide(self) -> bool:
        return bool(self.keys) and self.keys[0].curve_column is None

    @property
    def headers(self) -> list[str]:
        """What may say the unit of the volumes."""
        names = self.curves.headers[:1] or ([] if self.is_wide else self.curves.volumes[:1])
        return [f"curves' {name}" for name in names or ["volume"]]


def draft_yields(draft: Draft, given: Inventory, stands: Table, found: Yields) -> None:
    curves = found.curves
    best = next(iter(found.keys), None)
    draft.table("yields")
    draft.set("curves", given.name(found.path))
    if best and best.where:
        ((name, value),) = best.where.items()
        question = f"which of these do your stands follow? {name} has {some(curves.table.coded(name)[1])}."
        draft.guess("where", {name: as_code(value)}, question)
    if ids := best.curve_column if best else curves.keys and one_or_list(curves.keys[0]):
        draft.set("curve_column", ids)
    if curves.may_be_classes:
        draft.ask("class_years", 10, f"do {some(curves.headers, 3)} count classes of ten years? For ages, give 1.")
    if curves.age and not curves.headers:
        draft.set("age_column", curves.age)
    if not found.is_wide:
        _volume(draft, curves)
    if best:
        _key(draft, given, stands, found.keys)
    elif ids and columns.distinct(curves.table, as_list(ids)) > 1:
        key = ids if isinstance(ids, list) else "curve"
        draft.guess("key", key, "no column of the stands holds these curves' ids. Name one, or a `lookup` table.")


def _volume(draft: Draft, curves: CurveColumns) -> None:
    if len(curves.volumes) > 1 and not curves.headers:
        question = f"is this the volume? Candidates: {columns.with_samples(curves.table, curves.volumes)}."
        draft.guess("volume_column", curves.volumes[0], f"{question} If you change it, see to [units] too.")
    elif curves.volumes:
        draft.set("volume_column", curves.volumes[0])


def _key(draft: Draft, given: Inventory, stands: Table, keys: list[Key]) -> None:
    best = keys[0]
    as_good = (name for key in keys if key.resolved == best.resolved for name in as_list(key.column))
    rivals = list(dict.fromkeys(as_good))
    count = f"it leads {best.resolved:,} of the {len(stands):,} stands to a curve."
    if len(rivals) > len(as_list(best.column)):
        draft.guess("key", best.column, f"{count} So do others: {columns.with_samples(stands, rivals)}.")
    elif best.resolved < len(stands):
        draft.guess("key", best.column, f"{count} `zonation check` lists the keys that are missing.")
    else:
        draft.set("key", best.column, count)
    if best.lookup:
        draft.set("lookup", given.name(best.lookup))
        draft.set("lookup_key", best.lookup_key)
        same = (key for key in keys if (key.column, key.lookup_key) == (best.column, best.lookup_key))
        targets = some(dict.fromkeys(key.lookup_curve for key in same))
        draft.guess("lookup_curve", best.lookup_curve, f"which curves are the stands on today? Candidates: {targets}.")
