"""The limits that an infeasible problem blames, against brute force."""

import re
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import zonation

PLANS = np.indices([3] * 6).reshape(6, -1).T
NAMES = ("npv", "timber", "reserve_area", "reserve_value")


def limited(rng):
    stands = pd.DataFrame(rng.integers(5, 25, (6, 3)), columns=["area_ha", "m3", "reserve_quality"])
    goals = {name: {"target": 1e4, "under": 1} for name in NAMES}
    forest = zonation.Forest.from_dataframe(stands)
    problem = zonation.Problem(forest, periods=2, products={"timber": {"volume": "m3", "price": 6}}, goals=goals)
    outcomes, met = problem.evaluate(PLANS), {}
    for name in NAMES:
        values = outcomes[name].reshape(len(PLANS), -1)
        low, high = np.sort(np.quantile(values, rng.random(2))) + np.array([-0.25, 0.25])
        problem = problem.with_constraint(name, min=low, max=high)
        met |= {("min", name): (values >= low).all(axis=1), ("max", name): (values <= high).all(axis=1)}
    return problem, met


@pytest.mark.parametrize("seed", range(12))
def test_the_fewest_limits_that_conflict_are_named(seed):
    def conflict(limits):
        return not np.all([met[limit] for limit in limits], axis=0).any()

    rng = np.random.default_rng(seed)
    problem, met = limited(rng)
    while not conflict(met):
        problem, met = limited(rng)
    fewest = next(size for size in range(1, 9) if any(map(conflict, combinations(met, size))))
    for prove in (lambda: zonation.exact(problem, "goal"), lambda: zonation.lower_bound(problem)):
        with pytest.raises(zonation.NoPlanError) as caught:
            prove()
        named = re.findall(r"the (min|max) of (\w+)", str(caught.value))
        assert conflict(named)
        assert len(named) == fewest


def test_the_models_own_rules_are_named_where_they_are_to_blame(small):
    product = small.products[0]
    problem = small.with_constraint(product, min=[100, 0, 0, 0], max=[1e9, 1e9, 1e9, 0]).with_constraint("npv", max=1e9)
    with pytest.raises(zonation.NoPlanError, match=f"even flow, the min of {product} and the max of {product} are out"):
        zonation.exact(problem, "lp")


def test_check_and_solve_name_the_conflict(cli, problem_file):
    most = zonation.exact(zonation.load(problem_file), "lp", flow="none").objective
    limits = f"npv = {{ min = {0.9 * most} }}\nreserve_area = {{ min = 200 }}\nreserve_value = {{ max = 1e5 }}"
    problem_file.write_text(f"{problem_file.read_text()}\n[constraints]\n{limits}\n")
    for words in (["check"], ["solve", "--generations", 1, "--out", "out"]):
        printed = cli(*words, problem_file, code=3)
        assert "the min of npv and the min of reserve_area are out of reach together" in printed.out + printed.err
