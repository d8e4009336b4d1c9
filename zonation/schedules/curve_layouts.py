"""Yield tables as they are printed: with ages across the columns, and with blanks where a stand is too young."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from zonation.errors import file_error, some
from zonation.files.headers import says, spelt
from zonation.files.table import Table

VOLUME = "volume"  # what columns that are headed by an age alone are taken to hold
_WITH_AGE = re.compile(r"(.*?)_?(?<![\d])(\d{1,3})(_(?:y|yrs?|years?))?")
_AGE_WORDS = r"(^|_)(at_)?(age|yrs?|years?|edad|alter|a|t|x)$"


def ages_across(table: Table) -> dict[str, dict[int, str]]:
    """For each thing that has a column for each age, such as vol_20 and vol_40: those columns, by their ages."""
    series: dict[str, dict[int, str]] = {}
    for column in table.columns:
        if match := _WITH_AGE.fullmatch(spelt(column)):
            series.setdefault(re.sub(_AGE_WORDS, "", match[1]) or VOLUME, {})[int(match[2])] = column
    return {stem: columns for stem, columns in series.items() if len(columns) > 1 and stem != "column"}


def may_be_classes(columns: dict[int, str]) -> bool:
    """v0, v1 and v2 may be ages or, as in libcbm, classes of ten years."""
    ages = sorted(columns)
    return ages[0] <= 1 and ages[-1] - ages[0] == len(ages) - 1 and not says(columns[ages[0]], r"age(?!_?cl)|year|yr")


def with_a_row_for_each_age(table: Table, age_column: str, volume_column: str, class_years: float | None) -> Table:
    """From a table with a row for each curve. If it has one thing by age, that is the volume."""
    series = ages_across(table)
    longest = max(series.values(), key=len)
    series = {stem: columns for stem, columns in series.items() if len(columns.keys() & longest.keys()) > 1}
    if class_years is None and may_be_classes(longest):
        cause = (
            f"has a row for each curve, and {some(longest.values(), 3)} may be ages or age classes. Under [yields], "
            "set class_years = 10 for classes of ten years, or class_years = 1 for ages."
        )
        raise file_error(table.name, cause)
    ages = sorted({age for columns in series.values() for age in columns})
    cells: dict[str, np.ndarray | pd.Series] = {age_column: np.tile(ages, len(table))}
    for stem, columns in series.items():
        block = table.frame.reindex(columns=[columns.get(age) for age in ages]).to_numpy(dtype=object)
        cells[stem] = pd.Series(block.ravel(), dtype=object)
    if len(series) == 1:
        cells.setdefault(volume_column, cells[next(iter(series))])
    across = [column for columns in series.values() for column in columns.values()]
    labels = replace(table, frame=table.frame.drop(columns=across))
    return labels.take(np.arange(len(table)).repeat(len(ages))).with_cells(cells)


def without_blanks(rows: np.ndarray, ages: np.ndarray, values: np.ndarray, young: float | None) -> np.ndarray:
    """The rows of one curve that are its points. Blanks before its first value are set to `young`, if that is given."""
    blank = np.isnan(values[rows])
    if young is not None:
        values[rows[blank & (ages[rows] < ages[rows[~blank]].min(initial=np.inf))]] = young
    return rows[~np.isnan(values[rows])]
