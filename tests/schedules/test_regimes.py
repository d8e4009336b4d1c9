"""Each key of [regimes], and what planners set next, on a stand that can be worked by hand.

It has 10 ha at age 50, on a curve of 2 m³/ha for each year of age. Four periods have their midpoints 5, 15, 25 and
35 years from now. A m³ earns 10, and nothing is discounted.
"""

import numpy as np
import pandas as pd
import pytest

import zonation

CURVES = pd.DataFrame(
    {
        "curve_id": ["own", "own", "fast", "fast"],
        "age": [0, 200] * 2,
        "volume": [0, 400, 0, 800],
        "carbon": [0, 200, 0, 600],
    }
)
STAND = {
    "stand_id": "a",
    "area_ha": 10,
    "age": 50,
    "curve": "own",
    "next": "fast",
    "least": 70,
    "measured": 150,
    "worth": 20,
}
REPORTED = {
    name: {"target": 0} for name in ("ending_inventory", "old_forest", "growing_stock", "cash_flow", "area_cut")
}
pytestmark = pytest.mark.no_figures


def problem_of(regime=None, stands=(STAND,), yields=None, **settings):
    given = {"products": {"wood": {"price": 10}}, "goals": REPORTED, "periods": 4, "period_years": 10}
    return zonation.Problem(
        zonation.Forest.from_dataframe(pd.DataFrame(list(stands))),
        yields={"curves": CURVES, "key": "curve"} | (yields or {}),
        **given | ({} if regime is None else {"regimes": {"r": regime}}) | settings,
    )


def names(problem):
    return sorted(name.removeprefix("r: ") for name in problem.schedules.query("allowed").schedule)


def check(problem, schedule, **expected):
    found = problem.evaluate([schedule if isinstance(schedule, int) else f"r: {schedule}"])
    for name, value in expected.items():
        np.testing.assert_allclose(found[name], value, atol=1e-9, err_msg=name)


def test_repeated_clear_cuts():
    problem = problem_of({"min_age": 20}, harvest_cost_per_ha=100)
    assert names(problem) == [
        "cut 1",
        "cut 1, cut 3",
        "cut 1, cut 4",
        "cut 2",
        "cut 2, cut 4",
        "cut 3",
        "cut 4",
        "uncut",
    ]
    check(problem, "cut 1, cut 3", wood=[1100, 0, 400, 0], cash_flow=[10_000, 0, 3000, 0], npv=13_000)
    check(problem, "cut 1, cut 3", growing_stock=[0, 200, 0, 200], ending_inventory=300, area_cut=[10, 0, 10, 0])
    check(problem, "cut 1, cut 3", r_area=10, reserve_area=0)
    check(problem, 0, r_area=0, reserve_area=10, growing_stock=[1100, 1300, 1500, 1700], ending_inventory=1800)


@pytest.mark.parametrize(
    ("regime", "rules", "schedules"),
    [
        ({"min_age": 60, "max_age": 75}, {}, ["cut 2", "cut 3"]),
        ({"min_age": "least"}, {}, ["cut 3", "cut 4"]),
        ({"min_age": 10}, {"min_harvest_age": 80}, ["cut 4"]),
        ({"max_cuts": 1}, {}, ["cut 1", "cut 2", "cut 3", "cut 4"]),
        ({"min_age": 20, "regeneration_delay": 5}, {}, ["cut 1", "cut 1, cut 4", "cut 2", "cut 3", "cut 4"]),
        ({"min_age": 60, "where": {"curve": "fast"}}, {}, []),
        ({"min_age": 80, "thinnings": {"age": 60, "share": 0.2}}, {}, ["thin 2", "thin 2, cut 4"]),
        ({"min_age": 80, "thinnings": {"age": 40, "share": 0.2}}, {}, ["cut 4"]),
        (
            {"min_age": 80, "thinnings": {"age": 50, "share": 0.2, "optional": True}},
            {},
            ["cut 4", "thin 1", "thin 1, cut 4"],
        ),
        (
            {"max_cuts": 0, "thinnings": [{"age": 55, "share": 0.2}, {"age": "least", "share": 0.2}]},
            {},
            ["thin 1, thin 3"],
        ),
        ({"min_age": 10, "max_age": 55, "shelterwood": {"leave": 0.3, "years": 15}}, {}, ["cut 1", "cut 1, cut 4"]),
    ],
)
def test_which_schedules_a_regime_allows(regime, rules, schedules):
    assert names(problem_of(regime, rules=rules)) == [*schedules, "uncut"]


@pytest.mark.parametrize("regrow", ["fast", "next"])
def test_regrowth_on_another_curve_after_a_delay_and_at_a_cost(regrow):
    problem = problem_of({"min_age": 20, "regrow": regrow, "regeneration_delay": 5, "planting_cost_per_ha": 300})
    check(
        problem, "cut 1, cut 4", wood=[1100, 0, 0, 1000], cash_flow=[8000, 0, 0, 7000], growing_stock=[0, 200, 600, 0]
    )


def test_a_thinning_has_its_own_price_and_cost_and_lowers_what_follows():
    thinning = {"age": 55, "share": 0.2, "price": 4, "cost_per_ha": 30}
    problem = problem_of({"min_age": 70, "thinnings": [thinning]}, harvest_cost_per_ha=100)
    check(
        problem,
        "thin 1, cut 3",
        wood=[220, 0, 1200, 0],
        cash_flow=[580, 0, 11_000, 0],
        growing_stock=[880, 1040, 0, 200],
    )
    check(problem, "thin 1, cut 3", area_thinned=[10, 0, 0, 0], area_cut=[0, 0, 10, 0])
    recovering = problem_of({"min_age": 70, "thinnings": [thinning | {"price": {"wood": 5}}], "recovery": 1 - 0.5**0.1})
    check(recovering, "thin 1, cut 3", wood=[220, 0, 0.95 * 1500, 0], cash_flow=[800, 0, 14_250, 0])


def test_retained_trees_grow_on_and_are_never_cut():
    problem = problem_of({"min_age": 20, "retention": 0.1})
    check(
        problem,
        "cut 1, cut 3",
        wood=[990, 0, 360, 0],
        growing_stock=[110, 130 + 180, 150, 170 + 180],
        ending_inventory=180 + 270,
    )


def test_a_shelterwood_is_removed_later_and_need_not_be_an_opening():
    problem = problem_of(
        {"min_age": 50, "shelterwood": {"leave": 0.3, "years": 15}, "opens": False}, harvest_cost_per_ha=100
    )
    check(
        problem, "cut 1", wood=[770, 0, 450, 0], growing_stock=[330, 390 + 200, 400, 600], cash_flow=[6700, 0, 3500, 0]
    )
    result = zonation.solve(problem, lambda problem, run: ["r: cut 1"])
    assert result.actions[["action", "age"]].to_numpy().tolist() == [["shelterwood", 55], ["removal", 75]]
    assert not problem.schedules.period.any()


def test_old_forest_starts_again_after_each_cut_and_its_delay():
    problem = problem_of({"min_age": 20, "regeneration_delay": 5}, rules={"old_forest_age": 15})
    check(problem, "cut 1", old_forest=[0, 0, 10, 10])
    check(problem, "cut 3", old_forest=[10, 10, 0, 0])


SOURCES = pytest.mark.parametrize(
    ("regime", "cut_2"), [(None, 2), ({"max_cuts": 1}, "cut 2")], ids=["thesis", "regime"]
)


@SOURCES
def test_a_netdown_is_never_cut(regime, cut_2):
    problem = problem_of(regime, rules={"netdown": 0.2, "old_forest_age": 50}, harvest_cost_per_ha=100)
    check(problem, cut_2, wood=[0, 1040, 0, 0], npv=9600, area_cut=[0, 8, 0, 0], old_forest=[10, 2, 2, 2])
    check(problem, cut_2, growing_stock=[1100, 260, 300 + 160, 340 + 320], ending_inventory=360 + 400)


@SOURCES
def test_a_measured_volume_scales_the_present_crop_only(regime, cut_2):
    check(
        problem_of(regime, yields={"scale_to": "measured"}),
        cut_2,
        wood=[0, 1950, 0, 0],
        growing_stock=[1650, 0, 200, 400],
    )


@SOURCES
def test_a_default_curve_a_price_column_and_a_districts_carbon(regime, cut_2):
    stands = [STAND | {"curve": "lost"}, STAND | {"stand_id": "b"}]
    indicators = {
        "carbon": {"of": "carbon"},
        "carbon_of_a": {"of": "carbon", "where": {"stand_id": "a"}, "across": "last"},
    }
    indicators["wood_of_b"] = {"of": "wood", "where": {"stand_id": "b"}}
    problem = problem_of(
        regime, stands, {"default_curve": "fast"}, products={"wood": {"price": "worth"}}, indicators=indicators
    )
    found = problem.evaluate([cut_2] * 2 if regime is None else [f"r: {cut_2}"] * 2)
    assert (found["npv"], found["carbon_of_a"]) == pytest.approx((20 * (2600 + 1300), 600))
    assert found["carbon"] == pytest.approx([2200, 0, 400, 800])
    assert found["wood_of_b"] == pytest.approx([0, 1300, 0, 0])


@pytest.mark.parametrize("regime", [None, {"min_age": 60, "max_cuts": 1}])
def test_uncut_need_not_mean_reserve(regime, tmp_path):
    stands = [STAND, STAND | {"stand_id": "young", "age": 5}, STAND | {"stand_id": "locked", "age": 5}]
    rules, locks = {"min_harvest_age": 60, "uncut_is_reserve": False}, [{"to": "reserve", "stands": ["locked"]}]
    problem = problem_of(regime, stands, rules=rules, locks=locks, goals={"reserve_area": {"maximize": 1}})
    assert problem.evaluate(["uncut", "uncut", "reserve"]).outcomes["reserve_area"] == 10
    result = zonation.solve(problem, seed=1, generations=2)
    assert result.to_dataframe().zone.tolist() == ["reserve", "uncut", "reserve"]
    assert (
        zonation.load_result(result.save(tmp_path)).problem.evaluate(tmp_path / "plan.csv").outcomes["reserve_area"]
        == 20
    )
    chosen = problem_of(regime, stands, rules=rules | {"reserve_where": {"age": 5}}).schedules.query(
        "allowed and zone == 'reserve'"
    )
    assert chosen.stand_id.tolist() == ["young", "locked"]


def test_locks_to_a_window_or_a_regime():
    assert problem_of(locks=[{"to": [2, 3], "stands": ["a"]}]).allowed.tolist() == [[False, False, True, True, False]]
    assert names(problem_of({"min_age": 30}, locks=[{"to": [4], "stands": ["a"]}])) == ["cut 1, cut 4", "cut 4"]
    regimes = {"r": {"min_age": 80}, "s": {"min_age": 70, "zone": "r"}}
    problem = problem_of(regimes=regimes, locks=[{"regime": "s", "stands": ["a"]}])
    assert names(problem) == ["s: cut 3", "s: cut 4"]
    assert problem.evaluate(["s: cut 3"])["r_area"] == 10


@SOURCES
def test_years_and_units_reach_the_results(regime, cut_2, tmp_path):
    problem = problem_of(regime, first_year=2030, units={"money": "zł", "volume": "mbf"}, discount_rate=0.1)
    result = zonation.solve(problem, lambda problem, run: [cut_2 if regime is None else f"r: {cut_2}"])
    (action,) = pd.read_csv(result.save(tmp_path) / "actions.csv").to_dict("records")
    assert {name: action[name] for name in ("period", "year", "action", "age")} == {
        "period": 2,
        "year": 2045,
        "action": "clearcut",
        "age": 65,
    }
    assert (action["wood_mbf"], action["value"], action["npv"]) == pytest.approx((1300, 13_000, 13_000 / 1.1**15))
    summary = (tmp_path / "summary.json").read_text()
    assert "mbf" in result.plot("volumes").get_ylabel()
    assert "$" not in summary
    assert "m\\u00b3" not in summary


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"regime": {"min_age": 10}, "periods": 60}, r"1\.2e\+18 schedules.*regimes.r: raise its min_age.*max_cuts"),
        ({"regime": {"min_age": 90, "max_age": 60}}, "above its `max_age`"),
        ({"regime": {"regrow": "fats"}}, "Did you mean 'fast'"),
        ({"regime": {"regrow": "stand_id"}}, "'a' is not a curve"),
        ({"regime": {"min_age": "lest"}}, "Did you mean 'least'"),
        ({"regime": {"thinnings": [{"age": 60, "share": 30}]}}, "0.3 is 30%"),
        ({"regime": {"thinnings": [{"age": 60, "share": 0.3, "price": {"wod": 3}}]}}, "Did you mean 'wood'"),
        ({"regime": {}, "products": {"wood": {"volume": "measured"}}}, "yields.scale_to"),
        ({"regime": {"zone": "uncut"}}, "Choose another"),
        ({"indicators": {"c": {"of": "carbn"}}}, "Did you mean 'carbon'"),
        ({"yields": {"default_curve": "slow"}}, "has no curve 'slow'"),
        ({"rules": {"netdown": "least"}}, "is over 1"),
        ({"rules": {"reserve_where": {"age": 5}}}, "uncut_is_reserve"),
        ({"locks": [{"regime": "r", "stands": ["a"]}]}, r"no \[regimes\]"),
    ],
)
def test_a_fault_is_named(settings, message):
    with pytest.raises(zonation.InputError, match=message):
        problem_of(**settings)


def test_a_product_or_function_may_have_a_newer_outcomes_name():
    problem = problem_of(products={"area_cut": {}}, goals={}).with_goal(
        "cash_flow", lambda plans: plans[:, 0], target=0
    )
    check(problem, 2, area_cut=[0, 1300, 0, 0], cash_flow=2)
