"""What each of the annealer's coolings is worth: the same searches with its nearest neighbour in its place."""

from concurrent.futures import ProcessPoolExecutor
from functools import cache

import numpy as np
import pandas as pd
from common import ROOT, Study
from tight_problems import CASES

import zonation
from zonation.annealing import cooling

SUMS = ["TRIAD", "TRIAD district", "district, even flow", "toy simulator"]
TRIALS = {
    ("WARM_START", "COLD_START"): ["thesis"],
    ("GENTLE", "WARM_START"): ["thesis, briefly"],
    ("PRICED", "COLD_START"): ["built-in, cuts apart", "openings", "patches", "large"],
    ("NEAR_LP", "WARM_START"): SUMS,
    ("FARTHER_FROM_LP", "NEAR_LP"): SUMS,
    ("FINE", "WARM_START"): SUMS,
}


@cache
def problem_called(name: str) -> zonation.Problem:
    if name in CASES:
        return CASES[name].load()
    if name.startswith("thesis"):
        return zonation.example()
    if name == "large":
        return zonation.example(6000).with_constraint("npv", min=2e8)
    if name == "patches":
        return zonation.load(ROOT / "problems" / "patches.toml").with_constraint("reserve_area", min=400)
    return zonation.load(ROOT / "problems" / "max_opening.toml").with_constraint("npv", min=9e6)


def cost(name: str, swap: tuple[str, str] | None, seed: int, seconds: float) -> float:
    """The penalty or, where one outcome is maximised, its negative. NaN if the plan breaks a limit."""
    own, other = (vars(getattr(cooling, one)) for one in swap) if swap else ({}, {})
    usual = dict(own)
    own.update(other)
    result = zonation.solve(
        problem_called(name), seed=seed, time_limit=seconds / (4 if "brief" in name else 1), workers=1
    )
    own.update(usual)
    goals = list(result.problem.goals)
    return (result.penalty if len(goals) > 1 else -result.outcomes[goals[0]]) if result.feasible else np.nan


if __name__ == "__main__":
    study = Study(__file__, __doc__)
    seeds, seconds, count = study.size((range(1, 6), 8.0, None), (range(1), 0.2, 2))
    cells = [(name, swap) for swap, names in TRIALS.items() for name in names][:count]
    jobs = [(*cell, seed, seconds) for seed in seeds for cell in [*dict.fromkeys((n, None) for n, _ in cells), *cells]]
    with ProcessPoolExecutor(2) as pool:
        found = dict(zip(jobs, (map if study.given.quick else pool.map)(cost, *zip(*jobs, strict=True)), strict=True))
    rows = {}
    for name, swap in cells:
        usual, swapped = (np.array([found[name, one, seed, seconds] for seed in seeds]) for one in (None, swap))
        loss = pd.Series(100 * (swapped - usual) / np.abs(usual))
        rows[*swap, name] = {"% lost": loss.mean(), "standard error": loss.sem(), "infeasible": np.isnan(swapped).sum()}
    study.table("coolings", pd.DataFrame(rows).T.rename_axis(["cooling", "in its place", "problem"]))
