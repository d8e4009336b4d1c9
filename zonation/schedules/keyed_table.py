"""A simulator's rows, with the columns that say what each belongs to."""

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from zonation.errors import InputError
from zonation.files.table import Table, combined

USUAL_NAMES = {
    "id": ("stand_id", "stand", "id", "StandID"),
    "schedule": ("schedule", "MgmtID", "AlternativeNo"),
    "period": ("period", "year"),
}
USUAL_AREAS = ("area_ha", "area")
USUAL_CASES = ("CaseID", "case_id")  # one run of a simulator: a stand under a schedule


@dataclass(frozen=True, kw_only=True)
class KeyedTable:
    """Rows of schedules, and the columns that say which stand, schedule and period each belongs to."""

    table: Table
    keys: dict[str, str]  # "id", "schedule" and, in a long table, "period"
    timeless: Collection[str] = ()  # a long table's columns that were joined on from a table with no periods
    starts_at_zero: bool = False  # whether a period 0 with today's state was left out

    def take(self, rows: np.ndarray) -> "KeyedTable":
        return self if np.array_equal(rows, np.arange(len(self.table))) else replace(self, table=self.table.take(rows))

    def describe(self, row: int, roles: Collection[str] = USUAL_NAMES) -> str:
        cells = self.table.take(np.array([row]))
        words = [("stand" if role == "id" else role, self.keys[role]) for role in roles if role in self.keys]
        return ", ".join(f"{word} {cells.texts(column)[0]}" for word, column in words)

    def key_codes(self, roles: Collection[str]) -> np.ndarray:
        """One number for each row, the same wherever these keys are."""
        return combined([self.table.coded(self.keys[role])[0] for role in roles])

    def refuse_empty(self, roles: Collection[str]) -> None:
        for column in (self.keys[role] for role in roles):
            codes, texts = self.table.coded(column)
            if "" in texts:
                raise self.table.fault(np.flatnonzero(texts[codes] == ""), column, "is empty", "Fill it in.")

    def refuse_repeats(self, codes: np.ndarray, roles: Collection[str]) -> None:
        repeated = np.flatnonzero(pd.Index(codes).duplicated())
        if len(repeated):
            table, row = self.table, repeated[0]
            first = int(np.argmax(codes == codes[row]))
            elsewhere = table.files is not None and table.files[first] != table.files[row]
            origin = table.located("", first)
            what = f"{self.describe(row, roles)} is repeated from {f'{origin.file}, ' * elsewhere}{origin.place}"
            advice = "Remove one, or if they are two scenarios or estates, keep one with schedules.where."
            advice += " To plan for all scenarios, name their column in schedules.columns.scenario."
            if "schedule" in roles:
                advice += " If they are two schedules, list the columns that name one in schedules.columns.schedule."
            if "period" not in self.keys and "schedule" in roles:
                advice += " If they are periods, name that column in schedules.columns.period."
            if (case := table.find(*USUAL_CASES)) and len(set(table.take(np.array([first, row])).texts(case))) > 1:
                advice = f"They are two runs, as their {case} differs. {advice}"
            raise InputError(table.located(f"{what}{table.also(row, repeated[1:])}. {advice}", row))
