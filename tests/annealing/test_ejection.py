"""The ejection chain, narrowing and rough prices, against brute force and the plain evaluator."""

import itertools
import signal

import numpy as np
import pytest
from real_forests import DATA, ROOT, needs_data
from tiny_table import TinyTable

import zonation
from zonation.annealing import layout_for_ejection
from zonation.annealing.ejection_chain import EjectionChain
from zonation.annealing.layout_for_ejection import EjectionLayout
from zonation.annealing.tolls import USUAL
from zonation.api.problem import problem_of
from zonation.exact.shadow_prices import shadow_prices
from zonation.forest.synthetic import synthetic_stands
from zonation.model.narrowing import narrowed

PROFIT = {"profit": {"maximize": 1}}
FLOW = {"harvest": {"flow": "sequential", "tolerance": 0.4}}


def all_plans(tiny):
    return np.array(list(itertools.product(*map(range, tiny.counts))))


def chain_for(model, seed=0, workers=1):
    prices = shadow_prices(model, model.goals)
    return EjectionChain(EjectionLayout(model, prices.sums), prices.price, prices.plan, seed, USUAL, workers)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("rules", [{"green_up": 15}, {"green_up": 15, "max_opening": 11}])
def test_the_chain_finds_the_best_plan_of_a_tiny_problem(seed, rules):
    tiny = TinyTable(seed, (4, 5, 3, 4, 6, 3), PROFIT, FLOW, rules)
    problem = tiny.problem()
    found = problem.evaluate(all_plans(tiny))
    best = []
    for turn in range(3):
        chain = chain_for(problem.model, turn)
        chain.cool(0, 1, 60_000)
        best.append(chain.best)
    own = problem.evaluate(best)
    assert own.penalty[own.feasible].min() == pytest.approx(found.penalty[found.feasible].min())


def district(stands=260, periods=8, years=10, **settings):
    layer = synthetic_stands(stands, 3)
    layer.loc[::9, "age"] = 2  # cutovers
    layer["unit"] = np.arange(stands) // 13
    curves = {"curves": ROOT / "problems/forest/curves.csv", "default_curve": "softwood"}
    given = {"regimes": {"r": {"min_age": 40, "max_cuts": 2 if periods < 20 else 1}}, "goals": {"npv": {"maximize": 1}}}
    given |= {"constraints": {"wood": {"flow": "sequential", "tolerance": 0.1}}, "discount_rate": 0.03}
    return zonation.Problem(
        zonation.Forest.from_dataframe(layer),
        periods=periods,
        period_years=years,
        products={"wood": {"price": 50}},
        yields=curves,
        **given | settings,
    )


@pytest.fixture
def in_lanes(monkeypatch):
    monkeypatch.setattr(layout_for_ejection, "FEWEST_FOR_LANES", 100)
    monkeypatch.setattr(layout_for_ejection, "STANDS_A_LANE", 70)


@pytest.mark.parametrize(
    "settings",
    [
        {"rules": {"green_up": 20}},
        {"rules": {"green_up": 20, "max_opening": 25, "oversized": "alone"}},
        {"rules": {"green_up": 3, "max_opening": 25}, "periods": 70, "years": 1},
    ],
)
def test_lanes_never_break_the_spacing_and_keep_true_sums(in_lanes, settings):
    problem = district(**settings)
    model = problem.model
    chains = [chain_for(model, workers=workers) for workers in (1, 2)]
    assert len(chains[0].lanes[0]) == 4
    rule = "opening_excess" if "max_opening" in settings["rules"] else "adjacency"
    for first in np.arange(10) / 10:
        plans = np.zeros((2, len(problem.forest)), int)
        for chain, plan in zip(chains, plans, strict=True):
            chain.cool(first, first + 0.1, 10_000)
            plan[model.stands.map.stands] = chain.saved()["plan"]
        found = problem.evaluate(plans[0])
        assert (plans[0] == plans[1]).all()
        assert found[rule] == 0
        assert chain.tolls.score(chain.whole.values)[1:] == pytest.approx((found.violation, found.penalty), abs=1e-6)


@pytest.mark.parametrize("stands", [40, 260], ids=["in turns", "in lanes"])
def test_a_stopped_search_goes_on_as_if_it_had_not_stopped(in_lanes, tmp_path, stands):
    problem = district(stands, rules={"green_up": 20, "max_opening": 25})
    options = {"seed": 3, "generations": 6 if stands > 100 else 40}

    def stop(share, _):
        if share >= 0.5:
            signal.raise_signal(signal.SIGINT)

    with pytest.raises(zonation.Interrupted) as stopped:
        zonation.solve(problem, **options, checkpoint=tmp_path, progress=stop)
    assert stopped.value.result.feasible
    resumed = zonation.solve(problem, **options, checkpoint=tmp_path, resume=True, workers=1)
    assert (resumed.plan == zonation.solve(problem, **options).plan).all()


def test_stands_that_must_all_be_cut_are_still_kept_apart(in_lanes):
    locks = [{"to": "harvest", "where": {"age": {"min": 50}}}]
    problem = district(periods=5, regimes={}, rules={"green_up": 5, "cutovers": False}, constraints={}, locks=locks)
    assert not chain_for(problem.model).is_spaced
    assert zonation.solve(problem, seed=1, generations=3).feasible


COVER = {
    "indicators": {"old": {"of": "area", "age": {"min": 100}, "each": "unit", "percent": True}},
    "constraints": {"wood": {"flow": "sequential", "tolerance": 0.1}, "old": {"min": 15, "when_possible": True}},
}


def test_a_flow_over_100_periods_is_met_by_cutting():
    problem = district(periods=100, years=1)
    result = zonation.solve(problem, seed=1, generations=1)
    assert result.feasible
    assert result.outcomes["wood"].min() > 0


def test_progress_starts_from_a_good_feasible_plan_and_only_improves():
    problem = district(**COVER, rules={"green_up": 5, "max_opening": 40})
    told = []
    result = zonation.solve(problem, seed=1, generations=8, progress=lambda *said: told.append(said))
    shares, penalties = np.array(told).T
    most = problem.model.goals.target[0]
    assert shares[0] == 0
    assert most - penalties[0] > 0.7 * result.outcomes["npv"] > 0
    assert (np.diff(penalties) <= 0).all()
    assert result.feasible
    assert penalties[-1] == result.penalty


def test_progress_shows_no_penalty_of_a_plan_that_breaks_a_limit():
    told = []
    problem = TinyTable(1, goals=PROFIT, constraints={"final_carbon": {"min": 1e6}}).problem()
    zonation.solve(problem, generations=2, progress=lambda _, penalty: told.append(penalty))
    assert told == [np.inf] * 2


def test_a_plan_far_below_its_lp_says_so():
    problems = (district(80, 4, rules=rules) for rules in ({}, {"green_up": 30, "cutovers": False}))
    free, apart = (zonation.solve(problem, seed=1, generations=3) for problem in problems)
    assert "notes" not in free.facts
    lp = zonation.exact(district(80, 4)).outcomes["npv"]
    assert f"only {apart.outcomes['npv'] / lp:.0%} of {lp:,.0f}" in apart.facts["notes"][0]


@pytest.mark.parametrize("seed", range(8))
def test_narrowing_loses_no_feasible_plan(seed):
    tiny = TinyTable(seed, goals=PROFIT)
    plans = all_plans(tiny)
    free = tiny.problem().evaluate(plans)
    chosen = free["first_carbon"].argsort()[-5]  # it lies exactly on both limits
    tiny.constraints = {
        "first_carbon": {"min": free["first_carbon"][chosen]},
        "north_harvest": {"max": free["north_harvest"][chosen].tolist()},
    }
    problem = tiny.problem()
    table = narrowed(problem.model).schedules
    assert table.allowed[table.rows(plans[problem.evaluate(plans).feasible])].all()
    assert not table.allowed.all()


def test_many_limits_get_prices_whose_bound_is_near_the_lps():
    problem = district(periods=24, years=5, **COVER)
    model = narrowed(problem.model)
    prices = shadow_prices(model, model.goals)
    assert len(model.limits) > 400
    lp = zonation.exact(problem_of(model)).outcomes["npv"]
    assert lp <= model.goals.target[0] - prices.bound <= 1.005 * lp


@needs_data
def test_the_real_district_is_near_its_lp_after_a_short_search():
    result = zonation.solve(zonation.load(DATA / "district" / "problem.toml"), seed=1, generations=8)
    assert result.feasible
    assert result.outcomes["npv"] > 0.98 * 90_384_149
