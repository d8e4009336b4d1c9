"""Stands that are younger than the green-up, against a slow count of what is open in each period."""

import itertools

import numpy as np
import pandas as pd
import pytest
from reference import group_areas

import zonation

YEARS, GREEN_UP, LIMIT = 5, 12, 14


def chain(ages, areas, volumes, **rules):
    stands = pd.DataFrame({"stand_id": range(len(ages)), "age": ages, "area_ha": areas, "v": volumes})
    pairs = pd.DataFrame({"stand_id": range(len(ages) - 1), "neighbor_id": range(1, len(ages))})
    return problem_of(stands, pairs, **rules)


def problem_of(stands, pairs, goals=None, **rules):
    return zonation.Problem(
        zonation.Forest.from_dataframe(stands, pairs),
        periods=3,
        discount_rate=0.05,
        products={"wood": {"volume": "v", "price": 10}},
        goals={"npv": {"maximize": 1}} | (goals or {}),
        rules={"green_up": GREEN_UP} | rules,
    )


def test_a_cut_beside_a_cutover_makes_one_opening():
    problem = chain([4, 100], [30, 26.7], [0, 200], max_opening=40)
    assert problem.evaluate([[0, 1], [0, 2], [0, 3]])["opening_excess"] == pytest.approx([16.7, 16.7, 0])
    assert "younger than the green-up" in problem.forest.notes[-1]
    assert zonation.solve(problem, seed=1, generations=2).plan.tolist() == [0, 3]
    assert chain([4, 100], [30, 26.7], [0, 200], max_opening=40, cutovers=False).evaluate([0, 1]).feasible


@pytest.mark.parametrize(("bare", "conflicts"), [(False, 0), (True, 1), ({"stand_id": 0}, 1), ({"stand_id": 1}, 0)])
def test_bare_land_of_age_0_is_a_lake_unless_the_user_says(bare, conflicts):
    assert chain([0, 100], [3, 3], [0, 200], bare_cutovers=bare).evaluate([0, 1])["adjacency"] == conflicts


def test_what_is_too_large_today_breaks_no_limit():
    problem = chain([1, 2, 90, 90], [50, 30, 5, 5], [0, 9, 200, 200], max_opening=40)
    assert problem.evaluate([[0, 0, 0, 0], [0, 0, 0, 1], [0, 0, 1, 0]]).feasible.tolist() == [True, True, False]
    assert problem.evaluate([0, 0, 0, 1])["adjacency"] == 0


def test_a_stored_result_keeps_its_cutovers(tmp_path):
    problem = chain([4, 100], [30, 26.7], [0, 200], max_opening=40)
    again = zonation.load_result(zonation.solve(problem, seed=1, generations=1).save(tmp_path))
    assert again.problem.evaluate([0, 1]).penalty == problem.evaluate([0, 1]).penalty
    assert not again.problem.evaluate([0, 1]).feasible


@pytest.mark.parametrize("rule", ["apart", "openings", "priced"])
@pytest.mark.parametrize("seed", range(6))
def test_searches_and_exact_models_against_brute_force(seed, rule):
    rng, count = np.random.default_rng(seed), 6
    age, area = rng.choice([1, 3, 6, 90, 90, 90], count), rng.uniform(3, 10, count)
    volume = np.where((age < 90) & (rng.random(count) < 0.5), 0, rng.uniform(50, 200, count))
    pairs = [pair for pair in itertools.combinations(range(count), 2) if rng.random() < 0.4]
    settings = {"apart": {}, "openings": {"max_opening": LIMIT}}.get(
        rule, {"max_opening": 99, "goals": {"adjacency": {"minimize": 900}}}
    )
    stands = pd.DataFrame({"stand_id": range(count), "age": age, "area_ha": area, "v": volume})
    problem = problem_of(stands, pd.DataFrame(pairs, columns=["stand_id", "neighbor_id"]), **settings)

    def judged(plan):
        clashes, too_large = set(), False
        for now in (1, 2, 3):
            new = {s for s in range(count) if 0 < plan[s] <= now and (now - plan[s]) * YEARS < GREEN_UP}
            is_open = new | {s for s in range(count) if age[s] + (now - 0.5) * YEARS < GREEN_UP}
            clashes |= {(a, b) for a, b in pairs if {a, b} <= is_open and {a, b} & new}
            sizes, cuts = (group_areas(is_open, pairs, weights) for weights in (area, [s in new for s in range(count)]))
            too_large |= any(size > LIMIT and cut for size, cut in zip(sizes, cuts, strict=True))
        return len(clashes), {"apart": not clashes, "openings": not too_large}.get(rule, True)

    plans = np.array(list(itertools.product(*(range(4 if v else 1) for v in volume))))
    found, (conflicts, feasible) = problem.evaluate(plans), np.array([judged(plan) for plan in plans]).T
    assert found["adjacency"].tolist() == conflicts.tolist()
    assert found.feasible.tolist() == feasible.astype(bool).tolist()
    optimum = found.penalty[found.feasible].min()
    for result in (zonation.solve(problem, seed=1, generations=30), zonation.exact(problem, "mip", gap=0)):
        assert (result.feasible, result.penalty) == (True, pytest.approx(optimum))
    assert zonation.lower_bound(problem).value == pytest.approx(optimum, rel=1e-5, abs=1e-5)
