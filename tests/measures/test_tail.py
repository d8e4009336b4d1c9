"""One plan over many scenarios, against NumPy, SciPy and brute force."""

from itertools import product

import numpy as np
import pandas as pd
import pytest
from real_forests import DATA, needs_data
from scipy.optimize import linprog

import zonation
from zonation import InputError
from zonation.exact.shadow_prices import shadow_prices


def drawn(seed, stands=6, schedules=3, scenarios=7, periods=3):
    """Amounts by stand, schedule, scenario and period; probabilities; and both as a simulator's table."""
    rng = np.random.default_rng(seed)
    shape = stands, schedules, scenarios, periods
    amounts = rng.integers(-3, 20, shape) * (rng.random((stands, schedules, 1, periods)) < 0.7)
    likely = rng.dirichlet(np.ones(scenarios))
    stand, schedule, scenario, period = np.indices(shape).reshape(4, -1)
    cells = {"stand_id": stand, "schedule": schedule, "future": scenario, "period": period + 1}
    return amounts, likely, pd.DataFrame(cells | {"p": likely[scenario], "wood": amounts.ravel()})


def simulated(table, indicators, **more):
    schedules = {"table": table, "columns": {"scenario": "future", "probability": "p"}}
    return zonation.Problem(schedules=schedules, indicators=indicators, **more)


def cvar(values, likely, tail):
    """By Rockafellar and Uryasev's formula, whose best level is one of the values."""
    if not tail:
        return values.min()
    return max(level - likely @ np.maximum(level - values, 0) / tail for level in values)


def reference(amounts, likely, plan, tail, across, sign):
    sums = amounts[np.arange(len(plan)), plan].sum(axis=0)
    columns = {None: sums.T, "sum": [sums.sum(axis=1)], "min": [sums.min(axis=1)]}[across]
    return [sign * cvar(sign * column, likely, tail) for column in columns]


def over(tail):
    return {0: {"over": "worst"}, 1: {"over": "mean"}}.get(tail, {"over": "cvar", "tail": tail})


@pytest.mark.parametrize(("tail", "across", "sign"), list(product((0, 0.3, 1), (None, "sum", "min"), (1, -1))))
def test_whole_plans_and_moves_give_the_formula(tail, across, sign):
    amounts, likely, table = drawn(3, scenarios=70 if across is None else 7)
    goal = {"maximize" if sign > 0 else "minimize": 1}
    problem = simulated(table, {"x": {"of": "wood", "across": across, **over(tail)}}, goals={"x": goal})
    rng = np.random.default_rng(0)
    state = problem.state(np.zeros(6, int))
    low, high = problem.model.outcomes["x"].spans.T
    for _ in range(40):
        stands = rng.choice(6, 2, replace=False)
        genes = rng.integers(3, size=2)
        state.delta(int(rng.integers(6)), int(rng.integers(3)))  # a refused move leaves no trace
        state.apply(stands, genes)
        expected = reference(amounts, likely, state.plan, tail, across, sign)
        assert np.ravel(state.outcomes["x"]) == pytest.approx(expected)
        assert np.ravel(problem.evaluate(state.plan)["x"]) == pytest.approx(expected)
        assert (low - 1e-9 <= expected).all() and (expected <= high + 1e-9).all()


def test_the_tail_splits_a_scenario():
    table = pd.DataFrame(
        {"stand_id": 1, "schedule": "a", "future": list("xyz"), "p": [0.1, 0.3, 0.6], "v": [0, 10, 50]}
    )
    indicators = {"plain": {"of": "v"}, **{f"t{tail}": {"of": "v", **over(tail / 10)} for tail in (0, 2, 10)}}
    assert simulated(table, indicators).evaluate([0]).outcomes == pytest.approx(
        {"plain": 33, "t0": 0, "t2": 5, "t10": 33}
    )


@pytest.mark.parametrize(("seed", "sign", "across"), [(0, 1, "sum"), (1, -1, "sum"), (2, 1, "min"), (3, 1, None)])
def test_searches_and_exact_models_reach_the_best_of_all_plans(seed, sign, across):
    amounts, likely, table = drawn(seed)
    plans = np.array(list(product(range(3), repeat=6)))
    value = np.array([sum(reference(amounts, likely, plan, 0.3, across, sign)) for plan in plans])
    worst = np.array([min(reference(amounts, likely, plan, 0, None, 1)) for plan in plans])
    floor = np.quantile(worst, 0.8)
    best = sign * (sign * value[worst >= floor]).max()
    problem = simulated(
        table,
        {"x": {"of": "wood", "across": across, **over(0.3)}, "low": {"of": "wood", "over": "worst"}},
        goals={"x": {"maximize" if sign > 0 else "minimize": 1}},
        constraints={"low": {"min": floor}},
    )
    found = zonation.solve(problem, seed=0, generations=20)
    for result in (found, zonation.exact(problem, model="mip", gap=0)):
        assert result.feasible
        assert np.sum(result.outcomes["x"]) == pytest.approx(best)
    assert zonation.lower_bound(problem).value == pytest.approx(found.penalty, abs=1e-3)


@pytest.mark.parametrize("sign", [1, -1])
def test_the_lp_and_its_prices_are_scipys(sign):
    amounts, likely, table = drawn(5, stands=12)
    sums = sign * amounts.sum(axis=3).reshape(-1, 7).T
    rows = np.hstack([-sums, np.ones((7, 1)), -np.eye(7)])
    each = np.hstack([np.kron(np.eye(12), np.ones(3)), np.zeros((12, 8))])
    costs = np.concatenate([np.zeros(36), [-1], likely / 0.25])
    bounds = [(0, None)] * 36 + [(None, None)] + [(0, None)] * 7
    best = -sign * linprog(costs, rows, np.zeros(7), each, np.ones(12), bounds).fun
    goal = {"maximize" if sign > 0 else "minimize": 1}
    problem = simulated(table, {"x": {"of": "wood", "across": "sum", **over(0.25)}}, goals={"x": goal})
    lp = zonation.exact(problem)
    assert (lp.objective, lp.outcomes["x"]) == pytest.approx((best, best))
    prices = shadow_prices(problem.model, problem.model.goals)
    assert prices.bound == pytest.approx(lp.penalty, abs=0.01)
    assert prices.price == pytest.approx([-sign])


def test_a_front_trades_the_mean_against_the_bad_cases():
    amounts, likely, table = drawn(7)
    indicators = {name: {"of": "wood", "across": "sum", **over(tail)} for name, tail in {"mean": 1, "bad": 0}.items()}
    front = zonation.pareto(simulated(table, indicators), objectives=["mean", "bad"], seed=0, generations=10)
    every = {
        tuple(round(reference(amounts, likely, np.array(plan), tail, "sum", 1)[0], 6) for tail in (1, 0))
        for plan in product(range(3), repeat=6)
    }
    unbeaten = {one for one in every if not any(other != one and min(np.subtract(other, one)) >= 0 for other in every)}
    assert len(unbeaten) > 1
    assert set(map(tuple, front.to_dataframe()[["mean", "bad"]].round(6).to_numpy())) == unbeaten


def test_exact_says_what_it_cannot_express():
    problem = simulated(
        drawn(0)[2],
        {"all": {"of": "wood", "across": "sum"}, "low": {"of": "wood", "over": "worst"}},
        goals={"all": {"maximize": 1}},
        constraints={"low": {"flow": "non-declining"}},
    )
    with pytest.warns(UserWarning, match="a flow of worst cases"):
        zonation.exact(problem)


def test_a_result_keeps_its_scenarios(tmp_path):
    amounts, likely, table = drawn(1)
    problem = simulated(table, {"x": {"of": "wood", "across": "sum", **over(0.3)}}, goals={"x": {"minimize": 1}})
    zonation.solve(problem, seed=0, generations=2).save(tmp_path)
    result = zonation.load_result(tmp_path)
    plans = problem.random_plans(5, 0)
    assert result.problem.evaluate(plans)["x"].tolist() == problem.evaluate(plans)["x"].tolist()
    written = pd.read_csv(tmp_path / "futures.csv")
    assert written["x"].tolist() == amounts[np.arange(6), result.plan].sum(axis=(0, 2)).tolist()
    assert written["probability"].tolist() == pytest.approx(likely)


def test_rows_may_come_in_any_order_and_where_keeps_some_scenarios():
    amounts, likely, table = drawn(2)
    mixed = pd.concat([table[table.future == 0], table[table.future > 0].sample(frac=1, random_state=0)])
    schedules = {"table": mixed, "columns": {"scenario": "future", "probability": "p"}, "where": {"future": [0, 2, 5]}}
    problem = zonation.Problem(schedules=schedules, indicators={"x": {"of": "wood", **over(0.5)}})
    plan = np.array([0, 1, 2, 2, 1, 0])
    kept = [0, 2, 5]
    expected = reference(amounts[:, :, kept], likely[kept] / likely[kept].sum(), plan, 0.5, None, 1)
    assert problem.evaluate(plan)["x"] == pytest.approx(expected)


def test_a_schedule_that_cuts_at_other_times_is_open_in_both():
    cells = {"stand_id": 1, "schedule": "a", "future": list("xxyy"), "p": 0.5, "period": [1, 2, 1, 2]}
    table = pd.DataFrame(cells | {"cut": [1, 0, 0, 1], "area": 2})
    problem = zonation.Problem(schedules={"table": table, "columns": {"scenario": "future"}, "opens": {"cut": 1}})
    assert problem.model.schedules.opens.toarray().tolist() == [[True, True]]
    assert any("other times" in note for note in problem.forest.notes)


@pytest.mark.parametrize(
    ("spoil", "said"),
    [
        (lambda t: t.drop(t.index[(t.stand_id == 2) & (t.schedule == 1) & (t.future == 3)]), "stand 2, schedule 1,"),
        (lambda t: t.drop(t.index[(t.period == 3) & (t.future == 3)]), "other periods"),
        (lambda t: t.assign(p=t.p / 2), "add up to 0.5"),
        (lambda t: t.assign(p=t.p + (t.index == 50) / 10), "in its first row"),
        (lambda t: t.assign(future=t.future.where(t.index != 9)), "is empty"),
        (lambda t: t.drop(columns="future"), "no column 'future'"),
    ],
)
def test_a_table_whose_scenarios_dont_fit_is_refused(spoil, said):
    with pytest.raises(InputError, match=said):
        simulated(spoil(drawn(0)[2]), {"x": {"of": "wood", "over": "worst"}})


@pytest.mark.parametrize(
    ("keys", "said"),
    [({"over": "cvar"}, "needs a `tail`"), ({"tail": 0.1}, "needs over"), ({"over": "cvar", "tail": 10}, "fraction")],
)
def test_a_tail_goes_with_cvar(keys, said):
    with pytest.raises(InputError, match=said):
        simulated(drawn(0)[2], {"x": {"of": "wood", **keys}})


@needs_data
def test_futures_comes_near_its_lp_as_pandas_scores_it():
    result = zonation.solve(zonation.load(DATA / "futures" / "problem.toml"), seed=0, generations=5)
    plan = result.to_dataframe()[["stand_id", "schedule"]].astype({"stand_id": int})
    totals = pd.read_csv(DATA / "futures" / "scenarios.csv.gz").merge(plan).groupby("scenario").sum(numeric_only=True)
    assert totals["revenue"].nsmallest(3).mean() == pytest.approx(result.outcomes["revenue"])
    assert 0.999 < result.outcomes["revenue"] / 16_648_836.10 <= 1
    assert totals["carbon"].min() > 280e3 - 1e-3 and totals["habitat"].min() > 1200 - 1e-5
    assert totals["deadwood"].mean() > 16e3
