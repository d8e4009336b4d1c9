"""Boundary, core and the smallest patch, of the reserve and of the old forest."""

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely
from real_forests import DATA, ROOT, needs_data
from shaped import MEASURED, SHAPES, Shaped, worth

import zonation
from zonation.annealing.chain import Chain
from zonation.annealing.cooling import COLD_START
from zonation.annealing.landscape import Landscape
from zonation.annealing.regional_chain import RegionalChain, suits_regions

NPV = {"npv": {"maximize": 1}}
CASES = {
    "boundary": (NPV | {"reserve_boundary": {"minimize": 5}}, {"reserve_area": {"min": 6}}),
    "more boundary": (NPV | {"reserve_boundary": {"maximize": 6}}, {}),
    "core": (NPV | {"reserve_core": {"maximize": 2200}}, {"reserve_boundary": {"max": 1500}}),
    "less core": (NPV | {"reserve_core": {"minimize": 3000}}, {"reserve_area": {"min": 8}}),
    "floor": (NPV | {"reserve_area": {"maximize": 1700}}, {"smallest_reserve_patch": {"min": 7}}),
    "old forest": (
        NPV | {"old_forest_boundary": {"minimize": 1}},
        {"old_forest_core": {"min": [0, 2]}, "smallest_old_forest_patch": {"min": 4}},
    ),
}


def squares(columns, rows, side=100, **settings):
    boxes = [
        shapely.box(x * side, y * side, (x + 1) * side, (y + 1) * side) for y in range(rows) for x in range(columns)
    ]
    count = len(boxes)
    volume = np.random.default_rng(0).uniform(50, 300, count)
    layer = geopandas.GeoDataFrame({"stand_id": range(count), "m3": volume, "age": 100}, geometry=boxes)
    forest = zonation.Forest.from_dataframe(layer, coordinate_unit="m", neighbours="edge")
    return zonation.Problem(forest, periods=1, products={"timber": {"volume": "m3", "price": 10}}, **settings)


def test_a_block_of_squares_by_hand():
    goals = {name: {"target": 0} for name in SHAPES if "reserve" in name}
    problem = squares(4, 3, rules={"edge_width": 20}, goals=goals)
    found = problem.evaluate([0, 0, 1, 1, 0, 0, 1, 1, 1, 1, 1, 0]).outcomes
    assert found["reserve_boundary"] == 800 + 400
    assert found["reserve_core"] == pytest.approx(1.8 * 1.8 + 0.8 * 0.8)  # the forest's own edge takes nothing off
    assert found["smallest_reserve_patch"] == 1
    in_acres = squares(4, 3, rules={"edge_width": 20}, goals=goals, units={"area": "acres"}).evaluate([0] * 12).outcomes
    assert in_acres["reserve_boundary"] == 1400
    assert [in_acres["reserve_core"], in_acres["smallest_reserve_patch"]] == pytest.approx([12 / 0.40468564224] * 2)


@pytest.mark.parametrize("seed", range(4))
def test_random_plans_agree_with_shapely(seed):
    forest = Shaped(seed, 25, 3)
    problem = forest.problem(MEASURED)
    plans = problem.random_plans(12, seed) * (
        np.random.default_rng(seed).random((12, 25)) < np.linspace(0, 1, 12)[:, None]
    )
    for plan in plans:
        found = problem.evaluate(plan).outcomes
        expected = forest.outcomes(plan)
        for name in SHAPES:
            error = 0.005 if "core" in name else 1e-6
            assert found[name] == pytest.approx(
                np.minimum(expected[name], 99 if "patch" in name else np.inf), rel=error, abs=error
            )


@pytest.mark.parametrize("seed", range(3))
def test_moves_are_priced_as_whole_plans_are_scored(seed):
    goals = {name: {"target": 20, "under": 1 + place, "over": 0.1} for place, name in enumerate(SHAPES)}
    problem = Shaped(seed, 25, 3).problem(goals, {"smallest_reserve_patch": {"min": 6}})
    rng = np.random.default_rng(seed)
    state = problem.state(problem.random_plans(1, seed)[0])
    for _ in range(150):
        stands = rng.integers(1, 25, rng.integers(1, 5))
        genes = rng.choice([0, 0, 0, 1, 2, 3], len(stands))
        expected = state.penalty + state.delta(stands[None], genes[None]).penalty[0]
        state.apply(stands, genes)
        scored = problem.evaluate(state.plan)
        assert (expected, state.penalty, state.violation) == pytest.approx(
            (scored.penalty, scored.penalty, scored.violation)
        )


@pytest.mark.parametrize("seed", [1, 2])
@pytest.mark.parametrize("case", CASES)
def test_the_search_the_mip_and_the_bound_agree_with_brute_force(case, seed):
    goals, limits = CASES[case]
    forest = Shaped(seed)
    problem = forest.problem(goals, limits)
    best = pytest.approx(forest.best(goals, limits), rel=1e-3)
    annealed = zonation.solve(problem, seed=1, generations=40)
    proven = zonation.exact(problem, "mip", gap=0)
    assert annealed.feasible and proven.feasible and not proven.left_out
    assert worth(annealed.outcomes, goals) == best
    assert worth(proven.outcomes, goals) == best
    assert zonation.lower_bound(problem).value == pytest.approx(proven.penalty, rel=1e-5, abs=0.01)


def test_the_lp_bounds_the_plans_and_knows_its_own_shapes():
    goals = NPV | {"reserve_boundary": {"minimize": 5}, "reserve_core": {"maximize": 500}}
    forest = Shaped(1)
    lp = zonation.exact(forest.problem(goals, {"reserve_area": {"min": 6}}), "lp")
    assert worth(lp.outcomes, goals) == pytest.approx(lp.objective)
    assert lp.objective >= forest.best(goals, {"reserve_area": {"min": 6}})


@pytest.mark.parametrize("floor", [3, 99, 5000])
def test_an_empty_reserve_meets_any_floor(floor):
    problem = squares(3, 2, goals=NPV, constraints={"smallest_reserve_patch": {"min": floor}})
    assert problem.evaluate([1] * 6).feasible
    assert not problem.evaluate([0, 1, 1, 1, 1, 1]).feasible
    assert problem.evaluate([0, 0, 0, 1, 1, 1]).feasible == (floor == 3)


def test_whole_patches_are_made_and_dropped():
    """A patch takes 30 stands, and only the one poor corner is worth keeping."""
    goals = NPV | {"reserve_area": {"maximize": 1500}}
    problem = squares(20, 20, goals=goals, constraints={"smallest_reserve_patch": {"min": 30}})
    cut = np.ones(400, int)
    chain = Chain(Landscape(problem.model), problem.model.goals, cut, 1, COLD_START)
    chain.cool(0, 1, 300_000)
    found = problem.evaluate(chain.best)
    assert found.feasible and found.outcomes["reserve_area"] >= 30
    assert found.penalty < problem.evaluate(cut).penalty


@pytest.mark.parametrize("kind", [Chain, RegionalChain])
def test_a_chain_keeps_true_figures_through_its_own_moves(kind):
    goals = NPV | {"reserve_boundary": {"minimize": 3}, "old_forest_core": {"maximize": 100}}
    limits = {"smallest_reserve_patch": {"min": 8}, "reserve_core": {"min": 100}, "reserve_area": {"min": 200}}
    problem = squares(30, 30, goals=goals, constraints=limits, rules={"edge_width": 30, "old_forest_age": 90})
    landscape = Landscape(problem.model)
    chain = kind(landscape, problem.model.goals, problem.random_plans(1, 1)[0], 1, COLD_START)
    chain.cool(0, 0.3, 60_000)
    slots = np.append(problem.model.goals.slot, landscape.model.limits.slot)
    assert chain.board.values[slots] == pytest.approx(landscape.model.measure(chain.current[None])[0][slots])
    chain.cool(0.3, 1, 300_000)
    assert problem.evaluate(chain.best).feasible


def test_a_large_forest_is_searched_in_regions_with_one_result_on_any_workers():
    limits = {"smallest_reserve_patch": {"min": 8}, "reserve_area": {"min": 400}}
    problem = squares(70, 60, goals=NPV | {"reserve_boundary": {"minimize": 3}}, constraints=limits)
    assert suits_regions(Landscape(problem.model), problem.model.goals, None)
    one, two = (zonation.solve(problem, seed=1, generations=1, workers=workers) for workers in (1, 2))
    assert one.feasible
    assert (one.plan == two.plan).all()


@pytest.mark.parametrize("algorithm", ["memetic", "nsga2"])
def test_a_front_has_the_best_plan_for_each_weight(algorithm):
    goals, limits = CASES["boundary"]
    forest = Shaped(1)
    front = zonation.pareto(forest.problem(goals, limits), algorithm, seed=1, generations=12)
    for row in front.boundary_weights.itertuples():
        weight = min((row.weight_from + row.weight_to) / 2, 2 * row.weight_from + 1e3)
        assert row.npv - weight * row.reserve_boundary == pytest.approx(
            forest.best(NPV | {"reserve_boundary": {"minimize": weight}}, limits)
        )
    assert front.boundary_weights["knee"].sum() == 1


def test_what_it_costs_to_do_without_each_stand_is_what_brute_force_finds():
    goals = NPV | {"reserve_boundary": {"minimize": 2}}
    forest = Shaped(3)
    outcomes = {plan: forest.outcomes(plan) for plan in forest.plans()}
    area = shapely.area(forest.shapes) / 1e4
    least = area[1:].sum() - area[1:].max() + 0.01  # so that no plan does without the largest stand
    problem = forest.problem(
        goals, {"reserve_area": {"min": least}}, locks=[{"to": "reserve", "stands": [int(area[1:].argmin()) + 1]}]
    )
    worths = {
        plan: worth(one, goals)
        for plan, one in outcomes.items()
        if one["reserve_area"] >= least and problem.evaluate(plan).feasible
    }
    result = zonation.solve(problem, seed=1, generations=3).with_replacement_cost(workers=2)
    expected = [
        max(worths.values()) - max((w for plan, w in worths.items() if plan[s]), default=-np.inf) for s in range(1, 7)
    ]
    expected[area[1:].argmin()] = np.nan
    assert result.replacement_cost == pytest.approx([0, *expected], nan_ok=True)
    assert np.isinf(expected).any() and 0 in expected and any(0 < cost < np.inf for cost in expected)


def test_30_percent_of_each_cover_type():
    result = zonation.solve(zonation.load(ROOT / "problems" / "reserve_design.toml"), seed=1, generations=10)
    stands = result.to_geodataframe().query("zone != 'non-forest'")
    kept = stands[stands["zone"] == "reserve"]
    assert result.feasible
    assert (kept.area.groupby(kept["cover"]).sum() / stands.area.groupby(stands["cover"]).sum()).min() >= 0.3
    assert kept.dissolve("patch").area.min() >= 20e4
    assert result.patches["area_ha"].to_numpy() == pytest.approx(kept.dissolve("patch").area / 1e4)


def test_a_neighbour_table_with_outer_edges_gives_the_boundary():
    stands = pd.DataFrame({"stand_id": list("abc"), "area_ha": 1, "m3": 100})
    rows = [("a", "b", 100), ("b", "a", 100), ("b", "c", 70), ("a", "-9999", 300), ("b", "b", 230), ("-9999", "c", 9)]
    edges = pd.DataFrame(rows, columns=["stand_id", "neighbor_id", "length"])
    settings = {"periods": 1, "products": {"timber": {"volume": "m3"}}, "goals": {"reserve_boundary": {"minimize": 1}}}
    problem = zonation.Problem(zonation.Forest.from_dataframe(stands, edges), **settings)
    assert problem.evaluate([[0, 0, 1], [1, 0, 1], [0, 0, 0]])["reserve_boundary"].tolist() == [600, 400, 539]
    with pytest.raises(zonation.InputError, match="rows for the outer edges"):
        zonation.Problem(zonation.Forest.from_dataframe(stands, edges[:3]), **settings)


def test_what_a_shape_needs_is_named():
    with pytest.raises(zonation.InputError, match="Set edge_width under"):
        squares(2, 2, goals={"reserve_core": {"maximize": 1}})
    with pytest.raises(zonation.InputError, match=r"rules\.edge_width.*over the limit"):
        squares(30, 30, rules={"edge_width": 5000})


def test_users_own_outcomes_keep_these_names():
    own = squares(2, 2, indicators={"reserve_core": {"of": "reserve_area"}}, goals={"reserve_core": {"maximize": 1}})
    assert own.evaluate([0, 0, 0, 1])["reserve_core"] == 3
    own = squares(2, 2).with_goal("reserve_boundary", lambda plans: plans.sum(axis=1), target=0, over=1)
    assert own.evaluate([0, 0, 0, 1])["reserve_boundary"] == 1


@needs_data
def test_the_stand_in_comes_near_its_bound_and_agrees_with_shapely():
    result = zonation.solve(zonation.load(DATA / "standin" / "reserve.toml"), seed=1, generations=20)
    stands = result.to_geodataframe()
    reserve = stands[stands["zone"] == "reserve"].union_all()
    core = reserve.difference(stands[stands["zone"] == "harvest"].union_all().buffer(50))
    assert result.feasible
    assert result.outcomes["npv"] - 10 * reserve.length > 0.97 * 4_334_382
    assert result.outcomes["reserve_boundary"] == pytest.approx(reserve.length, rel=1e-4)
    assert result.outcomes["reserve_core"] == pytest.approx(core.area / 1e4, rel=2e-3)
