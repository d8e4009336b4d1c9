"""Medians, ranks and tests over repeated runs. All go by order alone, so an infeasible run can count as the worst."""

from itertools import combinations, pairwise

import numpy as np
import pandas as pd

from zonation.measures.tolerance import LIMIT_TOLERANCE

MEASURES = {"penalty": 1, "hypervolume": -1, "igd_plus": 1, "regret": 1}  # -1 where more is better
CONFIDENCE = 0.95
MOST_COUNTED, SHUFFLES = 120, 9999  # runs whose every split is counted; and the splits drawn for more


def without_rounding(values: np.ndarray, rounding: float) -> np.ndarray:
    """Figures that differ only as sums in another order would are made equal, to the least of them."""
    order = np.argsort(values, kind="stable")
    tied = values.astype(float)
    for before, place in pairwise(order):
        if np.isfinite(tied[place]) and tied[place] - tied[before] <= max(LIMIT_TOLERANCE * abs(tied[place]), rounding):
            tied[place] = tied[before]
    return tied


def scores(runs: pd.DataFrame, rounding: float = 0) -> dict[str, pd.DataFrame]:
    """For each measure that the runs have, a row for each seed and a column for each algorithm that has it.

    `rounding` is the error that a penalty may have. The other measures are shares of something.
    """
    runs = runs.assign(penalty=runs["penalty"].where(runs["feasible"], np.inf))
    for name in (name for name in MEASURES if name in runs):
        runs[name] = without_rounding(runs[name].to_numpy(float), rounding if name == "penalty" else LIMIT_TOLERANCE)
    wide = {name: runs.pivot(index="seed", columns="algorithm", values=name) for name in MEASURES if name in runs}
    wide = {name: table[runs["algorithm"].unique()].dropna(axis=1, how="all") for name, table in wide.items()}
    return {name: table for name, table in wide.items() if table.size}


def medians(runs: pd.DataFrame, rounding: float = 0) -> pd.DataFrame:
    """A row for each measure and algorithm. The interval is from order statistics, and needs six runs."""
    from scipy import stats  # slow to import

    rows = []
    for measure, table in scores(runs, rounding).items():
        ranks = (table.dropna() * MEASURES[measure]).rank(axis=1).mean()
        for algorithm, column in table.items():
            values = column.dropna().to_numpy()
            low, high = stats.quantile_test(values).confidence_interval(CONFIDENCE)
            figures = {"runs": len(values), "median": np.median(values), "low": low, "high": high}
            rows.append({"measure": measure, "algorithm": algorithm, **figures, "mean_rank": ranks[algorithm]})
    return pd.DataFrame(rows)


def rank_sum_p(ranks: np.ndarray, count: int) -> float:
    """The two-sided p that the first `count` of these ranks add up to so much, or so little, by chance.

    With ties, SciPy's test takes the sum to be normal, which makes three runs against three look significant.
    """
    from scipy import stats

    if len(set(ranks)) == len(ranks):
        return float(stats.mannwhitneyu(ranks[:count], ranks[count:]).pvalue)
    doubled = np.rint(2 * ranks).astype(np.int64)  # a tie's rank may end in a half
    seen = doubled[:count].sum()
    if len(ranks) > MOST_COUNTED:
        sums = np.random.default_rng(0).permuted(np.tile(doubled, (SHUFFLES, 1)), axis=1)[:, :count].sum(axis=1)
        splits = np.bincount(np.append(sums, seen))
    else:
        ways = np.zeros((count + 1, doubled.sum() + 1))  # to choose so many ranks, with each sum
        ways[0, 0] = 1
        for rank in doubled:
            ways[1:, rank:] += ways[:-1, :-rank].copy()
        splits = ways[count]
    return float(min(2 * min(splits[: seen + 1].sum(), splits[seen:].sum()) / splits.sum(), 1))


def pairwise_tests(runs: pd.DataFrame, rounding: float = 0) -> pd.DataFrame:
    """Mann-Whitney's U for each measure and pair, corrected over the whole table by Benjamini and Hochberg's method.

    `effect` is Vargha and Delaney's A: the chance that a run of `first` beats a run of `second`, with ties as halves.
    """
    from scipy import stats

    rows = []
    for measure, table in scores(runs, rounding).items():
        for first, second in combinations(table.columns, 2):
            one, other = (table[name].dropna().to_numpy() * MEASURES[measure] for name in (first, second))
            ranks, count = stats.rankdata(np.append(other, one)), len(other)
            wins = ranks[:count].sum() - count * (count + 1) / 2
            rows.append((measure, first, second, wins / (len(one) * count), rank_sum_p(ranks, count)))
    tests = pd.DataFrame(rows, columns=["measure", "first", "second", "effect", "p"])
    tests["p_corrected"] = stats.false_discovery_control(tests["p"]) if rows else tests["p"]
    better = tests["first"].where(tests["effect"] > 0.5, tests["second"])
    return tests.assign(better=better.where(tests["p_corrected"] < 1 - CONFIDENCE, ""))
