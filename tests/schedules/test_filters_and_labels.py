"""A filter or a label means what it says. Two stands rest, or are thinned of 40 m3 and later felled for 200."""

import numpy as np
import pandas as pd
import pytest

import zonation

WORK = ["work", "work"]
STEPS = {"rest": [("none", 0)] * 3, "work": [("thin", 40), ("none", 0), ("fell", 200)]}


def problem_with(labels=(1, 2, 3), product=None, joined=None, **settings):
    rows = [
        (stand, 10, name, label, "late" if place else "early", *step)
        for stand in "ab"
        for name, steps in STEPS.items()
        for place, (label, step) in enumerate(zip(labels, steps, strict=True))
    ]
    table = pd.DataFrame(rows, columns=["stand_id", "area_ha", "schedule", "period", "era", "action", "m3"])
    schedules = {"table": [table] if joined is None else [table, joined], "opens": {"action": "fell"}}
    products = {"timber": {"volume": "m3", "price": 1} | (product or {})}
    return zonation.Problem(schedules=schedules, products=products, **settings)


@pytest.mark.parametrize("of", ["m3", "timber", "total_volume", "cash_flow", "plain"])
@pytest.mark.parametrize(
    ("where", "across", "expected"),
    [
        ({"action": "thin"}, None, [80, 0, 0]),
        ({"action": {"not": "thin"}}, "sum", 400),
        ({"period": [1, 3]}, "min", 80),
        ({"period": [1, 3]}, "mean", 240),
        ({"period": {"max": 1}}, "last", 80),
        ({"period": 3, "stand_id": "a"}, "first", 200),
        ({"era": "early"}, "min", 80),
        ({"era": "late"}, "mean", 200),
    ],
)
def test_a_filter_keeps_the_same_rows_of_a_column_and_of_an_outcome(of, where, across, expected):
    problem = problem_with(indicators={"plain": {"of": "m3"}, "own": {"of": of, "where": where, "across": across}})
    np.testing.assert_allclose(problem.evaluate(WORK)["own"], expected)


def test_filters_outlast_saving_and_steer_every_search(tmp_path):
    indicators = {
        "ends": {"of": "timber", "where": {"period": [1, 3]}},
        "lowest": {"of": "ends", "across": "min"},
        "early_npv": {"of": "npv", "where": {"action": "thin"}},
    }
    problem = problem_with(indicators=indicators, goals={"lowest": {"maximize": 1}}, discount_rate=0.1, period_years=2)
    stored = zonation.load_result(zonation.solve(problem, seed=1, generations=2).save(tmp_path))
    for outcomes in (stored.problem.evaluate(stored.plan).outcomes, zonation.exact(problem, "mip").outcomes):
        assert (outcomes["lowest"], outcomes["early_npv"]) == pytest.approx((80, 80 / 1.1))


def test_a_period_that_a_filter_happens_to_leave_empty_gets_a_note():
    problem = problem_with(indicators={"own": {"of": "m3", "where": {"action": ["thin", "fell"]}, "across": "min"}})
    assert problem.evaluate(WORK)["own"] == 0
    assert "matches no row in period 2" in " ".join(problem.forest.notes)


def test_a_products_own_filter_may_name_rows():
    assert problem_with(product={"where": {"action": "fell", "stand_id": "a"}}).evaluate(WORK)["timber"].tolist() == [
        0,
        0,
        200,
    ]


@pytest.mark.parametrize(
    ("indicator", "expected"),
    [
        ({"of": "fee"}, 18),
        ({"of": "fee", "where": {"action": "fell"}}, 18),
        ({"of": "fee", "where": {"era": "late", "owner": "x"}}, 7),
        ({"of": "m3", "where": {"owner": "y"}, "across": "sum"}, 240),
        ({"of": ["fee", "fee", "fee"], "where": {"action": "fell"}}, [0, 0, 18]),
    ],
)
def test_a_joined_column_counts_once_if_any_row_matches(indicator, expected):
    joined = pd.DataFrame({"stand_id": ["a", "b"], "fee": [7, 11], "owner": ["x", "y"]})
    np.testing.assert_allclose(
        problem_with(joined=joined, indicators={"own": indicator}).evaluate(WORK)["own"], expected
    )


@pytest.mark.parametrize(
    ("labels", "now", "first", "last"),
    [
        (["2030-2034", "2035-2044", "2045-2064"], 2030, 2.5, 25),
        (["2030–2035", "2035–2045", "2045–2065"], 2030, 2.5, 25),
        (["2030 to 2034", "2035 to 2039", "2040 to 2044"], 2030, 2.5, 12.5),
        (["2090-94", "2095-04", "2105-24"], 2090, 2.5, 25),
        (["2030/31", "2031/32", "2032/33"], 2030, 0.5, 2.5),
        (["2030", "2031-2034", "2035-2044"], 2030, 0.5, 10),
        (["2030-2034", "2040-2044", "2060-2069"], 2030, 2.5, 35),
        (["1-5", "6-15", "16-35"], 0, 2.5, 25),
        (["2030-01-01", "2035-01-01", "2040-01-01"], 2027.5, 2.5, 12.5),
        ([2030, 2035, 2040], 2027.5, 2.5, 12.5),
    ],
)
def test_cuts_fall_in_the_middle_of_their_periods(labels, now, first, last):
    found = zonation.solve(problem_with(labels, discount_rate=0.04, goals={"npv": {"maximize": 1}}), generations=1)
    assert found.outcomes["npv"] == pytest.approx(80 / 1.04**first + 400 / 1.04**last)
    assert sorted(set(found.actions.year)) == [now + first, now + last]


def test_ranges_that_overlap_are_refused():
    with pytest.raises(zonation.InputError, match="2030-2039, 2035-2044 overlap"):
        problem_with(["2030-2039", "2035-2044", "2045-2054"])


def test_a_simulators_thinnings_have_an_area():
    found = problem_with(constraints={"area_thinned": {"max": 99}, "area_cut": {"max": 99}}).evaluate(WORK)
    assert (found["area_thinned"].tolist(), found["area_cut"].tolist()) == ([20, 0, 0], [0, 0, 20])


def sheltered(**settings):
    stands = pd.DataFrame({"area_ha": [10, 4], "age": [120, 30]})
    return zonation.Problem(
        zonation.Forest.from_dataframe(stands),
        periods=4,
        period_years=10,
        products={"timber": {"price": 50}},
        yields={"curves": pd.DataFrame({"age": [20, 120], "volume": [100, 500]})},
        rules={"netdown": 0.1},
        regimes={
            "two_cuts": {"min_age": 100, "shelterwood": {"leave": 0.5, "years": 10}},
            "thinned": {"min_age": 60, "thinnings": [{"age": 40, "share": 0.3}]},
        },
        **settings,
    )


def test_every_action_of_a_regime_has_its_area_in_one_outcome():
    problem, kinds = sheltered(goals={"npv": {"maximize": 1}}), set()
    for plan in np.unique(problem.random_plans(60, 0), axis=0):
        found = zonation.solve(problem, lambda *_, plan=plan: plan)
        areas = found.actions.groupby("period").area_ha.sum().reindex(range(1, 5), fill_value=0)
        np.testing.assert_allclose(sum(found.outcomes[f"area_{kind}"] for kind in ("cut", "thinned", "removed")), areas)
        kinds |= set(found.actions.action)
    assert kinds == {"clearcut", "thinning", "shelterwood", "removal"}


def test_an_indicator_keeps_the_name_of_the_removals_area():
    assert sheltered(indicators={"area_removed": {"of": "npv"}}).evaluate([0, 0])["area_removed"] == 0
