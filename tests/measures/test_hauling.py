"""Roads and mills, against a hand-worked case, brute force, an independent scorer and published optima."""

import runpy

import numpy as np
import pandas as pd
import pytest
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.optimize import minimize
from real_forests import DATA, needs_data
from small_estate import as_result
from tiny_roads import TinyRoads

import zonation
from zonation.annealing.chain import Chain
from zonation.annealing.cooling import LEARNING_HOT
from zonation.annealing.landscape import Landscape
from zonation.checkpoints import checkpoint

pytestmark = pytest.mark.no_figures
ON_EVERYTHING = {name: {"max": 1e9} for name in ("cash_flow", "road_cost", "haul_cost", "road_built", "road_open")}
ON_EVERYTHING |= {"saw_pine": {"flow": "sequential", "tolerance": 0.5}, "pulp_pine": {"min": 900}}


def medium(seed):
    return TinyRoads(seed, stands=25, nodes=20, chords=25, periods=3)


def any_plans(problem, count, seed):
    """With routes drawn at random too, most of which turn in circles."""
    genome = problem.model.genome
    return genome.plans(np.random.default_rng(seed).integers(genome.sizes, size=(count, len(genome))))


def test_a_case_worked_by_hand():
    stands = pd.DataFrame({"stand_id": ["A", "B"], "area_ha": [2, 1], "m3": [100, 300], "node": ["a", "b"]})
    segments = pd.DataFrame({"from": ["a", "b"], "to": ["mill", "a"], "length_km": [2, 3], "old": [1, 0]})
    problem = zonation.Problem(
        zonation.Forest.from_dataframe(stands),
        periods=2,
        period_years=2,
        discount_rate=0.1,
        harvest_cost_per_ha=50,
        products={"timber": {"volume": "m3"}},
        roads={"segments": segments, "landing": "node", "built": {"old": 1}}
        | {"build_cost_per_km": 1000, "upkeep_per_km": 10, "haul_cost": 0.5},
        mills={"town": {"node": "mill", "prices": {"timber": [40, 50]}}},
    )
    found = as_result(problem, [1, 2])
    cash = [200 * 40 - 100 - 20 - 200, 300 * 50 - 50 - 3000 - 50 - 750]
    expected = {"road_built": [0, 3], "road_open": [2, 5], "road_cost": [20, 3050], "haul_cost": [200, 750]}
    expected |= {"town_timber": [200, 300], "cash_flow": cash, "npv": cash[0] / 1.1 + cash[1] / 1.1**3}
    assert {name: found.outcomes[name] for name in expected} == {
        name: pytest.approx(one) for name, one in expected.items()
    }
    assert found.roads.iloc[:, :4].to_numpy().tolist() == [
        ["1", 1, False, 200],
        ["1", 2, False, 300],
        ["2", 2, True, 300],
    ]
    assert found.deliveries.iloc[1, :6].tolist() == ["B", 2, "timber", "town", 300, 750]
    assert found.actions["value"].tolist() == pytest.approx([8000 - 100 - 200, 15000 - 50 - 750])


@pytest.mark.parametrize("seed", range(3))
def test_any_genes_make_a_plan_whose_tables_add_up_to_its_outcomes(seed):
    tiny = medium(seed)
    problem = tiny.problem()
    for plan in any_plans(problem, 3, seed):
        result = as_result(problem, plan)
        for name, expected in tiny.outcomes_of(result.roads, result.deliveries).items():
            assert result.outcomes[name] == pytest.approx(expected, abs=1e-6), name
            low, high = problem.model.outcomes[name].spans.T
            assert (low - 1e-6 <= expected).all() and (expected <= high + 1e-6).all(), name
        assert result.deliveries["haul_cost"].sum() == pytest.approx(result.outcomes["haul_cost"].sum())


@pytest.mark.parametrize("roads", [{}, {"build_cost_per_km": 0, "upkeep_per_km": 0}, {"haul_cost": 0}])
@pytest.mark.parametrize("limits", [ON_EVERYTHING, {"saw_pine": {"max": 700}}])
def test_a_chains_running_figures_are_those_of_its_plans(roads, limits):
    problem = medium(len(roads)).problem(limits, **roads)
    model = problem.model
    for plan in (any_plans(problem, 1, 0)[0], model.genome.fixed):
        chain = Chain(Landscape(model), model.goals, plan, 1, LEARNING_HOT)
        for first in (0, 0.5):
            chain.cool(first, first + 0.5, 30_000)
            values = model.measure(chain.current[None])[0]
            slots = [slot for name in ("npv", *limits) for slot in model.outcomes[name].slots]
            assert chain.board.values[slots] == pytest.approx(values[slots], abs=1e-5)
        best = problem.evaluate(chain.best)
        assert chain.score == pytest.approx((best.violation, best.penalty), abs=1e-5)


def test_a_state_prices_and_makes_moves_with_their_routes():
    problem = medium(0).problem(ON_EVERYTHING)
    state = problem.state(any_plans(problem, 1, 0)[0])
    rng = np.random.default_rng(0)
    for _ in range(150):
        stands, genes = rng.choice(25, 2, replace=False), rng.integers(4, size=2)
        expected = state.penalty + state.delta(stands[None], genes[None]).penalty[0]
        state.delta(int(stands[0]), 1)  # which is never made
        state.apply(stands, genes)
        assert [state.penalty, problem.evaluate(state.plan).penalty] == pytest.approx([expected] * 2)


@pytest.mark.parametrize("seed", range(4))
def test_the_search_the_mip_and_the_bound_agree_with_brute_force(seed):
    tiny = TinyRoads(seed)
    problem = tiny.problem({"saw_pine": {"max": 600}})
    best = tiny.best_npv(most_to_the_saw=600)
    proved = zonation.exact(problem, "mip", gap=0)
    assert [proved.outcomes["npv"], proved.bound] == pytest.approx([best] * 2)
    assert zonation.solve(problem, seed=seed, generations=40).outcomes["npv"] == pytest.approx(best)
    assert zonation.exact(problem, "lp").objective >= best - 1e-6
    assert zonation.lower_bound(problem).value == pytest.approx(proved.penalty, rel=1e-5)


@pytest.mark.parametrize(
    "limit",
    [{"road_built": {"max": 1.5}}, {"road_open": {"min": 5}}, {"cash_flow": {"flow": "even", "tolerance": 0.3}}],
)
def test_the_mip_meets_a_limit_on_the_ground_and_not_only_on_paper(limit):
    problem = TinyRoads(1).problem(limit)
    proved = zonation.exact(problem, "mip", gap=0)
    assert proved.feasible and proved.outcomes["npv"] == pytest.approx(proved.bound)
    assert proved.outcomes["npv"] < TinyRoads(1).best_npv() - 1
    sampled = problem.evaluate(any_plans(problem, 20_000, 0))
    assert sampled["npv"][sampled.feasible].max() <= proved.bound + 1e-6


ACROSS = {"sum": np.sum, "mean": np.mean, "first": lambda one: one[0], "last": lambda one: one[-1], "min": np.min}
TOTALS = {
    "km": {"of": "road_built", "across": "sum"},
    "sawn": {"of": "saw_pine", "across": "sum"},
    "lean": {"of": "pulp_pine", "across": "min"},
}


def test_an_indicator_takes_an_outcome_of_the_roads_across_its_periods():
    sources = ("saw_pine", "cash_flow", "road_built")
    indicators = {f"{way}_{of}": {"of": of, "across": way} for way in ACROSS for of in sources}
    tiny = medium(1)
    problem = tiny.problem({name: {"max": 1e9} for name in indicators}, indicators)
    state = problem.state(any_plans(problem, 1, 0)[0])
    for stand in range(25):
        state.apply(stand, stand % 4)
    result = as_result(problem, state.plan)
    expected = tiny.outcomes_of(result.roads, result.deliveries)
    for name, one in indicators.items():
        figure = ACROSS[one["across"]](expected[one["of"]])
        low, high = problem.model.outcomes[name].spans[0]
        assert [result.outcomes[name], state.outcomes[name]] == pytest.approx([figure] * 2, abs=1e-6), name
        assert low <= figure <= high, name


@pytest.mark.parametrize("limit", [{"km": {"max": 1.5}}, {"sawn": {"max": 500}}, {"lean": {"min": 300}}])
def test_the_search_and_the_mip_agree_under_a_limit_on_such_an_indicator(limit):
    tiny = TinyRoads(1)
    problem = tiny.problem(limit, TOTALS)
    proved = zonation.exact(problem, "mip", gap=0)
    found = zonation.solve(problem, seed=0, generations=40)
    sampled = problem.evaluate(any_plans(problem, 20_000, 0))
    assert proved.feasible and found.feasible and proved.bound < tiny.best_npv() - 1
    best = [proved.outcomes["npv"], found.outcomes["npv"], sampled["npv"][sampled.feasible].max()]
    assert best == pytest.approx([proved.bound] * 3)


def test_fewer_kilometres_in_all_are_better():
    front = zonation.pareto(medium(3).problem(None, TOTALS), objectives=["npv", "km"], seed=0, generations=1)
    assert front.to_dataframe()["km"].min() == 0


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({}, "would only repeat road_built"),
        ({"across": "sum", "where": {"node": "n1"}}, r"km\.where: needs a sum over stands"),
        ({"across": "sum", "each": "node"}, r"km\.each: needs a sum over stands"),
        ({"across": "sum", "over": "mean"}, r"km\.over: needs a sum over stands"),
        ({"of": "npv"}, "npv is not a sum over stands"),
    ],
)
def test_such_an_indicator_has_no_parts(keys, words):
    with pytest.raises(zonation.InputError, match=words):
        TinyRoads(0).problem(None, {"km": {"of": "road_built"} | keys})


@pytest.mark.parametrize("limit", [{"saw_pine": {"min": 500, "max": 900}}, {"sawn": {"min": 1500, "max": 2500}}])
def test_a_plan_without_routes_gets_good_ones_that_keep_the_mills_limits(limit):
    problem = medium(2).problem(limit, TOTALS)
    found = zonation.solve(problem, seed=0, generations=20)
    again = problem.evaluate(found.plan[:25])
    assert found.feasible and again.feasible and again["npv"] > 0.98 * found.outcomes["npv"]
    assert problem.evaluate(found.plan).values.tolist() == found.values.tolist()
    assert problem.evaluate(np.array([found.plan[:25]] * 2))["npv"].tolist() == [again["npv"]] * 2
    with pytest.raises(zonation.InputError, match="for a mill or a route"):
        problem.evaluate(np.append(found.plan[:-1], 99))


def test_routes_are_found_for_a_search_that_was_after_something_else():
    problem = medium(0).problem().with_weights({"npv": 0}).with_goal("pine", target=2000, under=1, over=1)
    found = zonation.solve(problem, seed=0, generations=3)
    on_shortest_hauls = problem.evaluate(problem.model.schedules.padded(found.plan[:25]))
    assert found.outcomes["npv"] > on_shortest_hauls["npv"]


def test_pymoo_and_deap_see_whole_genes_and_the_forest_operators_work():
    problem = medium(1).problem({"saw_pine": {"max": 700}})
    best = zonation.solve(problem, seed=0, generations=20).outcomes["npv"]
    adapted = zonation.PymooProblem(problem)
    operators = zonation.pymoo_operators(kind="forest", effort=20_000)
    found = minimize(adapted, GA(pop_size=4, **operators), ("n_gen", 2), seed=1)
    assert problem.evaluate(adapted.plans(found.X))["npv"] > 0.97 * best
    toolbox = zonation.deap_toolbox(problem, seed=0)
    (child,) = toolbox.mutate(toolbox.population(1)[0])
    assert len(child) == adapted.n_var and np.isfinite(toolbox.evaluate(child)).all()
    assert zonation.solve(problem, "ga", seed=1, generations=30).outcomes["npv"] > 0.5 * best


def test_a_front_trades_npv_against_kilometres_built():
    tiny = medium(3)
    front = zonation.pareto(
        tiny.problem(build_cost_per_km=500), objectives=["npv", "road_built"], seed=0, generations=2
    )
    table = front.to_dataframe().sort_values("npv")
    assert len(front) > 3 and table["road_built_sum"].is_monotonic_increasing and table["road_built_sum"].iloc[0] == 0
    roads = front.plan(1).roads
    assert roads.loc[roads["built"], "length_km"].sum() == pytest.approx(table.loc[1, "road_built_sum"])


def test_a_resumed_search_keeps_its_routes(tmp_path, monkeypatch):
    def stop_halfway(share, _):
        if share > 0.5:
            raise RuntimeError

    problem = medium(0).problem()
    monkeypatch.setattr(checkpoint.Checkpoint, "is_due", lambda self: True)
    with pytest.raises(RuntimeError):
        zonation.solve(problem, seed=3, generations=5, checkpoint=tmp_path, progress=stop_halfway)
    with pytest.raises(zonation.InputError, match="another problem"):
        zonation.solve(medium(0).problem(upkeep_per_km=1), generations=5, checkpoint=tmp_path, resume=True)
    resumed = zonation.solve(problem, generations=5, checkpoint=tmp_path, resume=True)
    assert resumed.plan.tolist() == zonation.solve(problem, seed=3, generations=5).plan.tolist()


@needs_data
@pytest.mark.parametrize(
    ("name", "generations", "least"),
    [("chile/problem", 100, 0.999 * 6_739_749.34), ("steiner/011/problem", 10, -20_492), ("standin/roads", 10, 2.1e6)],
)
def test_the_outside_scorer_agrees(name, generations, least, tmp_path):
    path = DATA / f"{name}.toml"
    found = zonation.solve(zonation.load(path), seed=1, generations=generations)
    npv, broken = runpy.run_path(str(DATA.parent / "score_roads.py"))["Network"](path).score(found.save(tmp_path))
    assert not broken and found.outcomes["npv"] == pytest.approx(npv, rel=1e-9) and npv >= least - 1e-3


@needs_data
@pytest.mark.parametrize(
    ("name", "folder", "npv"),
    [("chile/problem", "best_plan", 6_739_749.34), ("standin/roads", "roads_plan", 2_304_706.67)],
)
def test_the_known_plans_have_their_published_values(name, folder, npv):
    path = DATA / f"{name}.toml"
    assert zonation.load(path).evaluate(path.parent / folder / "plan.csv")["npv"] == pytest.approx(npv, rel=1e-8)
