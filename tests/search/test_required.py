"""Limits given beside the problem, and fronts that serve limits."""

import itertools

import moocore
import numpy as np
import pytest
from reference import Tiny

import zonation
from zonation.annealing.weights import staircase
from zonation.model.objectives import choose_objectives
from zonation.search import archive

GOALS = {"npv": {"target": 1e6, "under": 1}, "reserve_value": {"target": 9, "under": 1e3}}


@pytest.mark.parametrize(
    ("limit", "holds"),
    [
        ("reserve_area>=20", lambda found: found["reserve_area"] >= 20),
        ("pine_1<=300", lambda found: found["pine"][0] <= 300),
        ("pine >= 400", lambda found: min(found["pine"]) >= 400),
        ("adjacency<1", lambda found: found["adjacency"] == 0),
        ("reserve_patches=2", lambda found: found["reserve_patches"] == 2),
    ],
)
def test_solve_finds_the_best_plan_within_a_limit_as_brute_force_does(limit, holds):
    tiny = Tiny(3, count=5, goals=GOALS)
    problem, plans = tiny.problem(), np.array(list(itertools.product(range(4), repeat=5)))
    allowed = plans[[holds(tiny.outcomes(plan)) for plan in plans]]
    result = zonation.solve(problem, seed=1, generations=20, require=limit)
    assert result.penalty == pytest.approx(problem.evaluate(allowed).penalty.min())
    assert result.penalty > problem.evaluate(plans).penalty.min()


def test_a_narrowed_front_stays_within_its_limits_and_says_so(problem_file, cli, tmp_path):
    before = problem_file.read_bytes()
    said = cli(
        "pareto", problem_file, "--require", "adjacency<=0", "--require", "npv>=2e6", "--generations", 3, "--out", "f"
    )
    table = zonation.load_result(tmp_path / "f").to_dataframe()
    assert len(table) > 5 and table.adjacency.max() == 0 and table.npv.min() >= 2e6
    assert "Searched within these limits: adjacency<=0, npv>=2e6." in said.out
    assert problem_file.read_bytes() == before


@pytest.mark.parametrize(
    ("require", "cause"),
    [("conifer_deviation<=5", "adds up"), (["npv>=9", "npv<=8"], "contradicts"), ("nvp>=1", "npv"), ("npv", "read")],
)
def test_a_limit_that_a_search_cannot_hold_is_refused(small, require, cause):
    with pytest.raises(zonation.InputError, match=cause):
        zonation.solve(small, generations=1, require=require)


@pytest.mark.parametrize("seed", range(5))
def test_the_staircase_is_what_every_limit_chooses(seed):
    penalty, amount = np.random.default_rng(seed).integers(0, 15, (2, 60))
    chosen = {min(zip(penalty[amount <= most], amount[amount <= most], strict=True)) for most in amount}
    rows = staircase(penalty, amount)
    assert list(zip(penalty[rows], amount[rows], strict=True)) == sorted(chosen)


@pytest.mark.parametrize(("full", "serves_area"), [(200, True), (10**6, False)])
def test_only_a_full_front_keeps_beaten_plans_and_only_for_a_limit_on_area(small, monkeypatch, full, serves_area):
    monkeypatch.setattr(archive, "FULL_FRONT", full)
    model, rng = small.model, np.random.default_rng(1)
    best = zonation.solve(small, seed=1, generations=3).plan
    plans = np.where(rng.random((6000, len(best))) < rng.random((6000, 1)), rng.integers(0, 5, (6000, len(best))), best)
    more_reserve = np.where(rng.random((600, len(best))) < 0.2, 0, best)
    plans = model.genome.plans(model.genome.of(np.vstack([plans, more_reserve])))
    kept = archive.Archive(*choose_objectives(model), full)
    kept.keep_side_plans()
    for batch in np.array_split(rng.permutation(plans), 10):
        values = model.measure(batch)
        kept.add(batch, values, model.goals.total(values), np.zeros(len(batch)))
    kept.finish()
    beaten = ~moocore.is_nondominated(kept.objectives.of(kept.values))
    assert beaten.any() == serves_area
    found = small.evaluate(kept.plans)
    area = found.outcomes["reserve_area"]
    assert all(found.penalty[row] == found.penalty[area >= area[row]].min() for row in np.flatnonzero(beaten))
