"""A comparison's tables as text, for the terminal, the page and LaTeX alike."""

import numpy as np
import pandas as pd

from zonation.decide.rank_tests import MEASURES
from zonation.errors import InputError
from zonation.files.numbers import number
from zonation.report.static_page import TextTable
from zonation.results.comparison_record import ComparisonRecord
from zonation.results.comparisons_record import SIGNS, Compared, ComparisonsRecord

NAMES = {"penalty": "Penalty", "gap": "Gap", "hypervolume": "Hypervolume", "igd_plus": "IGD+", "regret": "Regret"}
TABLES = (*NAMES, "spent", "friedman", "tests")
_IN_WORDS = {"igd_plus": "IGD+"}


def comparison_tables(found: Compared) -> dict[str, TextTable]:
    if isinstance(found, ComparisonsRecord):
        tables = {measure: _by_problem(found, measure) for measure in found.by_problem}
        tests = {"friedman": _friedman(found.friedman), "tests": _post_hoc(found.tests)}
    else:
        tables = {measure: _medians(found, measure) for measure in found.medians["measure"].unique()}
        tests = {"tests": _pairs(found.tests)}
    return tables | {"spent": _spent(found)} | {name: table for name, table in tests.items() if table.rows}


def comparison_table(found: Compared, name: str) -> TextTable:
    tables = comparison_tables(found)
    if name not in tables:
        raise InputError(f"This comparison has no table {name!r}. Choose from: {', '.join(tables)}.")
    return tables[name]


def gap_reference(found: Compared) -> str:
    """What gaps count from, for captions and axes, which go into a paper without the page around them."""
    parts = found.problems.values() if isinstance(found, ComparisonsRecord) else [found]
    known = ["instance" in one.facts for one in parts]
    if all(known):
        return "the best known plan"
    return "the best known plan, or else the best run" if any(known) else "the best run"


def _of_columns(caption: str, columns: dict[str, pd.Series], best: set[tuple[int, int]] | None = None) -> TextTable:
    rows = [list(cells) for cells in zip(*columns.values(), strict=True)]
    return TextTable(caption=caption, heads=list(columns), rows=rows, best=best or set())


def _figure(value: float, measure: str) -> str:
    if not np.isfinite(value):
        return "-" if np.isnan(value) else "infeasible"
    if measure in ("gap", "regret"):
        return f"{value:z,.2%}"
    return number(value, 0) if measure == "penalty" else f"{value:.4f}"


def _least(costs: pd.Series) -> list[int]:
    return np.flatnonzero((costs == costs.min()) & np.isfinite(costs)).tolist()


def _medians(found: ComparisonRecord, measure: str) -> TextTable:
    rows = found.medians[found.medians["measure"] == measure]
    text = rows[["median", "low", "high"]].map(_figure, measure=measure)
    interval = (text["low"] + " to " + text["high"]).where(text["low"] != text["high"], text["low"])
    columns = {NAMES[measure]: rows["algorithm"], "Median": text["median"], "95% interval": interval}
    if measure == "penalty" and "gap" in found.runs:
        gaps = found.runs.groupby("algorithm")["gap"].median()
        columns["Median gap"] = gaps[rows["algorithm"]].map(lambda gap: _figure(gap, "gap"))
    columns["Mean rank"] = rows["mean_rank"].map("{:.2f}".format)
    best = {(row, 1) for row in _least(MEASURES[measure] * rows["median"])}
    return _of_columns(f"Each algorithm's {_IN_WORDS.get(measure, measure)} over its runs.", columns, best)


def _by_problem(found: ComparisonsRecord, measure: str) -> TextTable:
    medians = found.by_problem[measure]
    ranks = found.ranks[found.ranks["measure"] == measure]["mean_rank"]
    rows = [[str(name), *(_figure(value, measure) for value in row)] for name, row in medians.iterrows()]
    rows.append(["Mean rank", *("-" if np.isnan(rank) else f"{rank:.2f}" for rank in ranks)])
    costs = [*(SIGNS[measure] * row for _, row in medians.iterrows()), ranks]
    what = f"gap to {gap_reference(found)}" if measure == "gap" else _IN_WORDS.get(measure, measure)
    return TextTable(
        caption=f"The median run's {what} on each problem, and the mean rank over them.",
        heads=[NAMES[measure], *medians.columns],
        rows=rows,
        best={(row, 1 + column) for row, own in enumerate(costs) for column in _least(own)},
        summaries=1,
    )


def _spent(found: Compared) -> TextTable:
    groups = found.runs.groupby("algorithm", sort=False)
    counts = groups.size().astype(str)
    columns = {"Algorithm": counts.index, "Feasible runs": groups["feasible"].sum().astype(str) + " of " + counts}
    if (target := found.facts["settings"].get("target")) is not None:
        columns[f"Runs within {100 * target:g}%"] = groups["seconds_to_target"].count().astype(str) + " of " + counts
    titles = {"seconds": "Seconds", "evaluations": "Evaluations", "moves": "Of which moves"}
    columns |= {title: groups[name].median().map(number) for name, title in titles.items()}
    return _of_columns("How many runs kept the hard limits, and what the median run spent.", columns)


def _pair_table(caption: str, tests: pd.DataFrame, figures: dict[str, pd.Series]) -> TextTable:
    columns = {"Test": tests["measure"].map(NAMES), "First": tests["first"], "Second": tests["second"]} | figures
    columns["Corrected p"] = tests["p_corrected"].map("{:.2g}".format)
    return _of_columns(caption, columns | {"Better": tests["better"].replace("", "not shown")})


def _pairs(tests: pd.DataFrame) -> TextTable:
    caption = "Mann-Whitney's test for each pair, corrected by Benjamini and Hochberg's method."
    return _pair_table(caption, tests, {"Effect": tests["effect"].map("{:.2f}".format)})


def _post_hoc(tests: pd.DataFrame) -> TextTable:
    caption = "Wilcoxon's signed-rank test for each pair over the problems, corrected by Holm's method."
    return _pair_table(caption, tests, {name.title(): tests[name].map(str) for name in ("wins", "ties", "losses")})


def _friedman(tests: pd.DataFrame) -> TextTable:
    columns = {
        "Friedman's test": tests["measure"].map(NAMES),
        "Problems": tests["problems"].map(str),
        "Algorithms": tests["algorithms"].map(str),
        "Chi-square": tests["statistic"].map("{:.2f}".format),
        "p": tests["p"].map("{:.2g}".format),
        "Critical difference": tests["critical_difference"].map("{:.2f}".format),
    }
    return _of_columns("Friedman's test of whether the algorithms differ, and Nemenyi's critical difference.", columns)
