"""Ranks and tests over several problems, after Demšar (2006). Each problem counts once, by its median run."""

from itertools import combinations

import numpy as np
import pandas as pd

from zonation.decide.rank_tests import CONFIDENCE

LEVEL = 1 - CONFIDENCE
Costs = dict[str, pd.DataFrame]  # by measure: a row for each problem and a column for each algorithm. Less is better


def mean_ranks(costs: Costs) -> pd.DataFrame:
    rows = [
        (measure, algorithm, rank)
        for measure, table in costs.items()
        for algorithm, rank in table.rank(axis=1).mean().items()
    ]
    return pd.DataFrame(rows, columns=["measure", "algorithm", "mean_rank"])


def friedman_tests(costs: Costs) -> pd.DataFrame:
    """A row for each measure that two algorithms have. SciPy's test would refuse fewer than three."""
    from scipy import stats  # slow to import

    rows = []
    for measure, table in costs.items():
        problems, algorithms = table.shape
        if algorithms < 2:
            continue
        ranks = table.rank(axis=1).to_numpy() - (algorithms + 1) / 2
        spread = (ranks**2).sum()  # ties lessen it
        statistic = (algorithms - 1) * (ranks.sum(axis=0) ** 2).sum() / spread if spread else 0.0
        p = stats.chi2.sf(statistic, algorithms - 1)
        rows.append((measure, problems, algorithms, statistic, p, critical_difference(problems, algorithms)))
    return pd.DataFrame(rows, columns=["measure", "problems", "algorithms", "statistic", "p", "critical_difference"])


def critical_difference(problems: int, algorithms: int) -> float:
    """Nemenyi's: two mean ranks that lie this far apart differ, with all other pairs allowed for."""
    from scipy import stats

    studentised = stats.studentized_range.ppf(CONFIDENCE, algorithms, np.inf)
    return float(studentised * np.sqrt(algorithms * (algorithms + 1) / (12 * problems)))


def alike_groups(ranks: np.ndarray, critical: float) -> list[tuple[int, int]]:
    """The first and last place of each longest run of these sorted ranks that lie within the critical difference."""
    ends = np.searchsorted(ranks, ranks + critical) - 1
    is_longest = np.diff(ends, prepend=-1) > 0
    return [(first, int(last)) for first, last in enumerate(ends) if is_longest[first] and last > first]


def post_hoc_tests(costs: Costs, friedman: pd.DataFrame) -> pd.DataFrame:
    """Wilcoxon's signed ranks for each pair, corrected within each measure by Holm's method.

    None is called better unless Friedman's test has found that the algorithms differ at all.
    """
    from scipy import stats

    rows = []
    for measure, overall in zip(friedman["measure"], friedman["p"], strict=True):
        pairs = list(combinations(costs[measure].columns, 2))
        leads = [_leads(costs[measure][first], costs[measure][second]) for first, second in pairs]
        p = np.array([stats.wilcoxon(lead[lead != 0]).pvalue if (lead != 0).sum() > 1 else 1.0 for lead in leads])
        for pair, lead, own, corrected in zip(pairs, leads, p, holm(p), strict=True):
            is_ahead = np.sign(lead) @ stats.rankdata(np.abs(lead)) > np.sign(lead).sum() * (lead == 0).sum()
            better = pair[0 if is_ahead else 1] if max(corrected, overall) < LEVEL else ""
            rows.append((measure, *pair, (lead > 0).sum(), (lead == 0).sum(), (lead < 0).sum(), own, corrected, better))
    columns = ["measure", "first", "second", "wins", "ties", "losses", "p", "p_corrected", "better"]
    return pd.DataFrame(rows, columns=columns)


def _leads(first: pd.Series, second: pd.Series) -> np.ndarray:
    """By how much the first is ahead. To be the only feasible one is a larger lead than any other."""
    lead = (second - first).where(first != second, 0).to_numpy()
    most = 2 * np.abs(lead[np.isfinite(lead)]).max(initial=1)
    return lead.clip(-most, most)


def holm(p: np.ndarray) -> np.ndarray:
    order = np.argsort(p)
    corrected = np.empty(len(p))
    corrected[order] = np.maximum.accumulate(p[order] * np.arange(len(p), 0, -1))
    return corrected.clip(max=1)
