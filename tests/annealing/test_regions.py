"""A large plan, annealed region by region. Regions are made small here, so that a small forest has many."""

import numpy as np
import pandas as pd
import pytest
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

import zonation
from zonation.annealing import partition, regional_chain
from zonation.annealing.cooling import COLD_START
from zonation.annealing.landscape import Landscape
from zonation.annealing.regional_chain import RegionalChain
from zonation.checkpoints import checkpoint

NPV = {"npv": {"maximize": 1}}
CASES = {
    "apart": {"constraints": {"adjacency": {"max": 0}, "conifer": {"flow": "sequential", "tolerance": 0.02}}},
    "openings": {"rules": {"green_up": 10, "max_opening": 40}, "constraints": {"harvest_change": {"min": -9000}}},
    "reserve": {"goals": {"reserve_patches": {"minimize": 3e4}}, "constraints": {"reserve_area": {"min": 900}}},
    "trees": {"goals": {"harvest_mst": {"minimize": 20}, "conifer": {"target": 5e4, "under": 0.1, "power": 2}}},
}


@pytest.fixture(autouse=True)
def small_regions(monkeypatch):
    monkeypatch.setattr(regional_chain, "FEWEST_STANDS", 500)
    for module in (partition, regional_chain):
        monkeypatch.setattr(module, "REGION_STANDS", 50)


@pytest.fixture(scope="module")
def thesis():
    return zonation.example(1000, seed=1)


def varied(forest, goals=None, **settings):
    products = {name: {"volume": f"{name}_m3_ha", "price": 100} for name in ("conifer", "deciduous")}
    return zonation.Problem(forest, periods=4, products=products, goals=NPV | (goals or {}), **settings)


@pytest.mark.parametrize("knows", ["places", "neighbours", "nothing"])
def test_regions_that_go_together_do_not_touch(knows):
    side, rng = 30, np.random.default_rng(0)
    x, y = np.divmod(rng.permutation(side**2), side)
    stands = pd.DataFrame({"stand_id": range(side**2), "area_ha": 1, "conifer_m3_ha": 9, "deciduous_m3_ha": 1})
    pairs = np.argwhere(np.triu(np.abs(x - x[:, None]) + np.abs(y - y[:, None]) == 1))[
        : 0 if knows == "nothing" else None
    ]
    table = None if knows == "nothing" else pd.DataFrame(pairs, columns=["stand_id", "neighbor_id"])
    forest = zonation.Forest.from_dataframe(stands.assign(x=100 * x, y=100 * y) if knows == "places" else stands, table)
    for cut in Landscape(varied(forest).model).partitions:
        assert np.bincount(cut.region_of).tolist() == [50] * 18
        assert sorted(np.concatenate(cut.batches)) == list(range(18))
        assert max(map(len, cut.batches)) > 1
        batch_of = {region: nth for nth, batch in enumerate(cut.batches) for region in batch}
        borders = [(a, b) for a, b in cut.region_of[pairs].tolist() if a != b]
        assert all(batch_of[a] != batch_of[b] for a, b in borders)
        assert len(borders) <= 0.25 * len(pairs)


def test_between_passes_sums_stay_exact_and_the_tree_stays_close(thesis):
    model, start = thesis.model, thesis.random_plans(1, 1)[0]
    chain = RegionalChain(Landscape(model), model.goals, start, 1, COLD_START, workers=2)
    tree = model.outcomes["reserve_mst"].start
    others = model.goals.slot[model.goals.slot != tree]
    for step in range(31):
        chain.cool(step / 100, (step + 1) / 100, 700)
        exact = thesis.evaluate(chain.current).values
        np.testing.assert_allclose(chain.board.values[others], exact[others], atol=1e-4)
        assert chain.board.values[tree] == pytest.approx(exact[tree], rel=0.03)
    assert chain.score[1] == pytest.approx(thesis.evaluate(chain.best).penalty)
    assert chain.score[1] < 0.5 * thesis.evaluate(start).penalty


def test_one_region_sees_its_trees_exactly(monkeypatch):
    monkeypatch.setattr(partition, "REGION_STANDS", 1000)
    problem = varied(zonation.example(200).forest, {"harvest_mst": {"minimize": 20}, "reserve_mst": {"minimize": 9}})
    chain = RegionalChain(Landscape(problem.model), problem.model.goals, problem.random_plans(1, 1)[0], 1, COLD_START)
    before = chain.current
    chain.cool(0.986, 0.987, 500)
    assert (chain.current != before).sum() > 20
    slots = problem.model.goals.slot
    np.testing.assert_allclose(chain.board.values[slots], problem.evaluate(chain.current).values[slots])


def scipy_tree(xy):
    return minimum_spanning_tree(cdist(xy, xy)).sum()


@pytest.mark.parametrize(("stands", "regions"), [(300, 2), (600, 3), (2400, 2)])
@pytest.mark.parametrize("seed", range(3))
def test_a_region_prices_its_tree_as_the_whole_forest_does(stands, regions, seed, monkeypatch):
    """Each region is beside every other, so no detour is out of its sight."""
    monkeypatch.setattr(partition, "REGION_STANDS", stands // regions)
    problem, rng = zonation.example(stands, seed=seed), np.random.default_rng(seed)
    model, xy, forested = problem.model, problem.forest.xy, problem.random_plans(30, seed).any(axis=0)
    start = problem.random_plans(1, seed)[0] * (rng.random(stands) < 0.6)
    chain = RegionalChain(Landscape(model), model.goals, start, seed, COLD_START)
    for _ in range(4):
        before = chain.current
        chain.cool(0.986, 0.987, 300)  # one region at a time
        assert ((chain.current == 0) != (before == 0)).any()
        seen = chain.board.values[model.outcomes["reserve_mst"].start]
        assert seen == pytest.approx(scipy_tree(xy[forested & (chain.current == 0)]), abs=1e-6)


@pytest.mark.parametrize("case", CASES)
def test_regions_keep_the_limits_and_do_about_as_well_as_whole_chains(thesis, case, monkeypatch):
    problem = varied(thesis.forest, **CASES[case])
    regional = zonation.solve(problem, seed=1, generations=3)
    monkeypatch.setattr(regional_chain, "FEWEST_STANDS", 10**6)
    whole = zonation.solve(problem, seed=1, generations=3)
    assert (regional.plan != whole.plan).any()
    assert regional.feasible
    assert regional.penalty < whole.penalty + 0.02 * whole.outcomes["npv"]


def test_a_seed_gives_one_plan_on_any_workers_and_after_a_stop(thesis, tmp_path, monkeypatch):
    def stop(share, penalty):
        if share > 0.5:
            raise RuntimeError("killed")

    monkeypatch.setattr(checkpoint.Checkpoint, "is_due", lambda self: True)
    alone = zonation.solve(thesis, seed=4, generations=3, workers=1)
    with pytest.raises(RuntimeError, match="killed"):
        zonation.solve(thesis, seed=4, generations=3, workers=3, checkpoint=tmp_path, progress=stop)
    assert "search.0.regions" in np.load(tmp_path / "search.npz")
    resumed = zonation.solve(thesis, generations=3, workers=2, checkpoint=tmp_path, resume=True)
    assert resumed.plan.tolist() == alone.plan.tolist()
    assert alone.outcomes["adjacency"] == 0
    assert alone.outcomes["conifer"] == pytest.approx(thesis.goals["conifer"].target, rel=0.005)


def test_a_time_limit_and_a_start_hold_region_by_region(thesis):
    first = zonation.solve(thesis, seed=1, generations=1)
    assert zonation.solve(thesis, seed=2, time_limit=0.3, start=first).penalty <= first.penalty


@pytest.mark.parametrize("seconds", [0, 1.9e-6])
def test_a_cooling_with_next_to_no_time_takes_a_step_and_ends(thesis, seconds):
    chain = RegionalChain(Landscape(thesis.model), thesis.model.goals, thesis.random_plans(1, 1)[0], 1, COLD_START)
    chain.cool_for(0, 6e-6, seconds)
    assert chain.moves_tried > 0
    assert 0 < chain.pace < np.inf
