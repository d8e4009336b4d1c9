"""Medians, ranks and tests over repeated runs. All go by order alone, so an infeasible run can count as the worst."""

from itertools import combinations

import numpy as np
import pandas as pd

MEASURES = {"penalty": 1, "hypervolume": -1, "igd_plus": 1, "regret": 1}  # -1 where more is better
CONFIDENCE = 0.95


def scores(runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """For each measure that the runs have, a row for each seed and a column for each algorithm that has it."""
    runs = runs.assign(penalty=runs["penalty"].where(runs["feasible"], np.inf))
    wide = {name: runs.pivot(index="seed", columns="algorithm", values=name) for name in MEASURES if name in runs}
    wide = {name: table[runs["algorithm"].unique()].dropna(axis=1, how="all") for name, table in wide.items()}
    return {name: table for name, table in wide.items() if table.size}


def medians(runs: pd.DataFrame) -> pd.DataFrame:
    """A row for each measure and algorithm. The interval is from order statistics, and needs six runs."""
    from scipy import stats  # slow to import

    rows = []
    for measure, table in scores(runs).items():
        ranks = (table.dropna() * MEASURES[measure]).rank(axis=1).mean()
        for algorithm, column in table.items():
            values = column.dropna().to_numpy()
            low, high = stats.quantile_test(values).confidence_interval(CONFIDENCE)
            figures = {"runs": len(values), "median": np.median(values), "low": low, "high": high}
            rows.append({"measure": measure, "algorithm": algorithm, **figures, "mean_rank": ranks[algorithm]})
    return pd.DataFrame(rows)


def pairwise_tests(runs: pd.DataFrame) -> pd.DataFrame:
    """Mann-Whitney's U for each measure and pair, corrected over the whole table by Benjamini and Hochberg's method.

    `effect` is Vargha and Delaney's A: the chance that a run of `first` beats a run of `second`, with ties as halves.
    """
    from scipy import stats

    rows = []
    for measure, table in scores(runs).items():
        for first, second in combinations(table.columns, 2):
            one, other = (table[name].dropna().to_numpy() * MEASURES[measure] for name in (first, second))
            ranks = stats.rankdata(np.append(other, one))
            test = stats.mannwhitneyu(ranks[: len(other)], ranks[len(other) :])
            p = test.pvalue if np.ptp(ranks) else 1.0
            rows.append((measure, first, second, test.statistic / (len(one) * len(other)), p))
    tests = pd.DataFrame(rows, columns=["measure", "first", "second", "effect", "p"])
    tests["p_corrected"] = stats.false_discovery_control(tests["p"]) if rows else tests["p"]
    better = tests["first"].where(tests["effect"] > 0.5, tests["second"])
    return tests.assign(better=better.where(tests["p_corrected"] < 1 - CONFIDENCE, ""))
