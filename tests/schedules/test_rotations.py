"""Whole forests under regimes, against the thesis's source, known answers and an independent regrowing."""

import itertools
import tomllib

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from real_forests import DATA, ROOT, needs_data, problem_file
from reference import CURVES, Tiny

import zonation

PROBLEMS = ROOT / "problems"
POINTS = pd.DataFrame(
    [(name, *point) for name, points in CURVES.items() for point in points], columns=["curve_id", "age", "volume"]
)
pytestmark = pytest.mark.no_figures


@pytest.mark.parametrize(
    "rules", [{"green_up": 10}, {"green_up": 10, "max_opening": 14, "netdown": 0.1, "old_forest_age": 10}]
)
def test_a_regime_of_one_cut_gives_the_outcomes_of_the_thesis(rules):
    thesis = Tiny(1, 30, 5, curves=True).problem()
    extra = [
        "harvest_mst",
        "old_forest",
        "ending_inventory",
        "reserve_patches",
        "harvest_change",
        "growing_stock",
        "cash_flow",
        "area_cut",
    ]
    shared = {
        "periods": 5,
        "products": thesis.model.settings.products,
        "yields": thesis.model.settings.yields,
        "rules": rules,
    }
    shared |= {
        "discount_rate": 0.04,
        "harvest_cost_per_ha": 300,
        "goals": {name: {"target": 9, "over": 1} for name in extra},
    }
    single, managed = (
        zonation.Problem(thesis.forest, **shared),
        zonation.Problem(thesis.forest, regimes={"r": {"max_cuts": 1}}, **shared),
    )
    for plan in single.random_plans(20, 1):
        expected = single.evaluate(plan).to_dataframe()
        found = managed.evaluate([f"r: cut {period}" if period else "uncut" for period in plan]).to_dataframe()
        pd.testing.assert_frame_equal(found[expected.columns], expected, rtol=1e-12, atol=1e-7)


@settings(derandomize=True, max_examples=40, deadline=None)
@given(st.integers(1, 120), st.integers(0, 70), st.integers(0, 60), st.integers(0, 12), st.integers(1, 4))
def test_the_schedules_are_all_the_series_of_cuts_within_the_ages(age, least, window, delay, most):
    def allowed(cuts):
        ages = [
            age + 10 * cuts[0] - 5,
            *(10 * (later - earlier) - delay for earlier, later in itertools.pairwise(cuts)),
        ]
        return all(least <= one <= least + window for one in ages)

    series = (cuts for count in range(1, most + 1) for cuts in itertools.combinations(range(1, 8), count))
    expected = ["r: " + ", ".join(f"cut {period}" for period in cuts) for cuts in series if allowed(cuts)]
    problem = zonation.Problem(
        zonation.Forest.from_dataframe(pd.DataFrame({"stand_id": [1, 2], "area_ha": 1, "age": age, "curve": "fast"})),
        periods=7,
        period_years=10,
        products={"wood": {}},
        yields={"curves": POINTS, "key": "curve"},
        regimes={"r": {"min_age": least, "max_age": least + window, "regeneration_delay": delay, "max_cuts": most}},
    )
    assert sorted(problem.schedules.schedule) == sorted([*expected, "uncut"] * 2)


def regrown(stand, curves, regime, actions):
    """The volume of each of a stand's actions, from the manual's account of growth."""
    curve, born, stocking, share, last = stand.curve_id, -stand.age, 1.0, 1.0, 5
    for action in actions.itertuples():
        now = action.year - 2030
        stocking, last = 1 - (1 - stocking) * (1 - regime.get("recovery", 0)) ** (now - last), now
        standing = np.interp(now - born, *curves[curve]) * stocking * stand.geometry.area / 1e4
        assert action.age == now - born
        if action.action == "thinning":
            (thinning,) = regime["thinnings"]
            assert thinning["age"] <= action.age < thinning["age"] + 10
            yield (
                (cut := standing * share * thinning["share"]),
                cut * thinning["price"] - thinning["cost_per_ha"] * action.area_ha,
            )
            stocking *= 1 - thinning["share"]
        else:
            assert action.age >= regime["min_age"]
            share = 1 - regime.get("retention", 0)
            yield (
                standing * share,
                70 * standing * share - (2000 + regime.get("planting_cost_per_ha", 0)) * action.area_ha,
            )
            curve, born, stocking = regime.get("regrow", curve), now + regime.get("regeneration_delay", 0), 1.0


def test_the_triad_plan_regrown_from_its_inputs_and_actions(tmp_path):
    result = zonation.solve(zonation.load(PROBLEMS / "triad.toml"), seed=1, generations=15)
    actions = pd.read_csv(result.save(tmp_path) / "actions.csv")
    regimes = tomllib.loads((PROBLEMS / "triad.toml").read_text())["regimes"]
    stands = gpd.read_file(PROBLEMS / "forest" / "stands.gpkg").merge(
        pd.read_csv(PROBLEMS / "forest" / "cover_curves.csv")
    )
    stands = stands.set_index("stand_id")
    curves = {
        name: (rows.age, rows.volume)
        for name, rows in pd.read_csv(PROBLEMS / "forest" / "curves.csv").groupby("curve_id")
    }
    for stand, own in actions.groupby("stand_id"):
        (regime,) = set(own.regime)
        actions.loc[own.index, ["volume", "cash"]] = list(regrown(stands.loc[stand], curves, regimes[regime], own))
    assert set(actions.action) == {"clearcut", "thinning", "retention"}
    np.testing.assert_allclose(actions[["timber_m3", "value"]], actions[["volume", "cash"]])
    volumes = actions.groupby("period").volume.sum().to_numpy()
    np.testing.assert_allclose(result.outcomes["timber"], volumes)
    assert (actions.cash / 1.03 ** (actions.year - 2030)).sum() == pytest.approx(result.outcomes["npv"])
    assert (np.abs(volumes[1:] / volumes[:-1] - 1) <= 0.1 + 1e-9).all()
    for _, cuts in actions[actions.action != "thinning"].groupby("period"):
        shapes = stands.geometry[cuts.stand_id]
        assert shapes.sindex.query(shapes, "intersects").shape[1] == len(shapes) == cuts.opening.nunique()
    hectares = stands.area / 1e4
    assert hectares[actions.stand_id[actions.regime == "intensive"].unique()].sum() <= 400
    assert hectares.drop(actions.stand_id.unique()).sum() >= 250
    assert len(gpd.read_file(tmp_path / "plan.gpkg", layer="actions")) == len(actions)
    assert set(gpd.read_file(tmp_path / "plan.gpkg", layer="stands").zone) == {
        "intensive",
        "extensive",
        "reserve",
        "non-forest",
    }


def test_an_opening_has_the_cuts_and_cutovers_that_are_not_yet_green():
    stands = pd.DataFrame(
        {"stand_id": list("abcde"), "area_ha": [1, 2, 4, 8, 16], "age": [3, 90, 90, 90, 90], "v": [0, 9, 9, 9, 9]}
    )
    forest = zonation.Forest.from_dataframe(
        stands, pd.DataFrame({"stand_id": list("abcd"), "neighbor_id": list("bcde")})
    )
    problem = zonation.Problem(
        forest, periods=4, products={"wood": {"volume": "v"}}, rules={"green_up": 10, "max_opening": 99}
    )
    actions = zonation.solve(problem, lambda problem, run: [0, 1, 2, 4, 4]).actions
    assert actions[["opening", "opening_ha"]].to_numpy().tolist() == [[1, 3], [2, 6], [3, 24], [3, 24]]


def test_a_plan_that_does_nothing_has_no_actions(small, tmp_path):
    folder = zonation.solve(small, lambda problem, run: [0] * 60).save(tmp_path, excel=True)
    assert pd.read_csv(folder / "actions.csv").empty
    assert gpd.read_file(folder / "plan.gpkg", layer="actions").empty


@needs_data
def test_two_centuries_on_tsa24():
    problem = zonation.load(DATA / "tsa24" / "rotations.toml")
    counts = problem.schedules.stand_id.value_counts()
    assert ((counts > 1).sum(), counts[counts > 1].sum()) == (146, 17_095)
    assert zonation.exact(problem).objective == pytest.approx(6_436_688.60, abs=0.005)
    unlimited = zonation.solve(problem.with_constraint("timber", min=0), seed=1, generations=1)
    assert unlimited.outcomes["npv"] == pytest.approx(7_848_500.01, abs=0.005)
    result = zonation.solve(problem, seed=1, generations=30)
    assert result.feasible
    assert result.outcomes["npv"] >= 0.99 * 6_383_260.26


@needs_data
def test_kluczbork_with_two_thinnings_solves(tmp_path):
    path = problem_file("kluczbork", tmp_path)
    regime = "[regimes.even]\nthinnings = [{ age = 30, share = 0.2 }, { age = 55, share = 0.25, optional = true }]\n"
    path.write_text(
        path.read_text().replace("periods = 6\nperiod_years = 5", "periods = 15\nperiod_years = 10") + regime
    )
    problem = zonation.load(path)
    result = zonation.solve(problem, seed=1, generations=3)
    assert result.penalty < problem.evaluate(problem.random_plans(20, 1)).penalty.min() / 2
    assert result.outcomes["area_thinned"].min() > 0
