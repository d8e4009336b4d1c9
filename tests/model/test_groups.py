"""Indicators with `each`, limits that ease, and goals and limits over some periods.

Five stands are cut at most once in three periods of ten years. Unit 9 has 10 ha that are old from the start, and 30 ha
from period 2. Unit 10 has 5 ha that are old from period 3, and 15 ha that never are. The last stand is a lake.
"""

import itertools
import json
import runpy

import numpy as np
import pandas as pd
import pytest
from real_forests import DATA, ROOT, needs_data

import zonation

STANDS = pd.DataFrame(
    {
        "stand_id": list("abcde"),
        "area_ha": [10, 30, 5, 15, 99],
        "age": [120, 90, 80, 20, 0],
        "m3": [300, 200, 100, 50, 0],
        "unit": ["9", "09", "10", "10", "lake"],
    }
)
OLD = {"of": "area", "age": {"min": 100}, "each": "unit", "percent": True}
PLANS = np.array([[*plan, 0] for plan in itertools.product(range(4), repeat=4)])
pytestmark = pytest.mark.no_figures


def problem_of(stands=STANDS, **settings):
    given = {"indicators": {"old": OLD}, "goals": {"npv": {"maximize": 1}}, "discount_rate": 0.02} | settings
    products = {"wood": {"volume": "m3", "price": 1}}
    return zonation.Problem(
        zonation.Forest.from_dataframe(stands), periods=3, period_years=10, products=products, **given
    )


def old_shares(plans):
    """(plan, unit, period)"""
    standing = (plans[:, :4, None] == 0) | (plans[:, :4, None] > np.arange(1, 4))
    hectares = standing * np.array([[10, 10, 10], [0, 30, 30], [0, 0, 5], [0, 0, 0]])
    return np.stack([hectares[:, :2].sum(axis=1) / 0.4, hectares[:, 2:].sum(axis=1) / 0.2], axis=1)


def test_each_unit_has_its_share_of_its_own_forest():
    found = problem_of().evaluate(PLANS)
    assert [name for name in found.outcomes if name.startswith("old")] == ["old_9", "old_10"]
    np.testing.assert_allclose(np.stack([found["old_9"], found["old_10"]], axis=1), old_shares(PLANS))


def test_each_splits_any_sum_with_any_across():
    indicators = {
        "cut": {"of": "wood", "each": "unit", "across": "sum"},
        "least": OLD | {"across": "min", "percent": False, "where": {"stand_id": {"not": "b"}}},
    }
    found = problem_of(indicators=indicators).evaluate([0, 1, 2, 3, 0])
    assert [found[name] for name in ("cut_9", "cut_10", "least_9", "least_10")] == [6000, 1250, 10, 0]


def test_a_limit_is_eased_only_where_no_plan_could_meet_it():
    problem = problem_of(constraints={"old": {"min": 30, "when_possible": True}})
    limit = np.array([[25, 30, 30], [0, 0, 25]])
    feasible = (old_shares(PLANS) >= limit - 1e-9).all(axis=(1, 2))
    assert (problem.evaluate(PLANS).feasible == feasible).all()
    assert "old_9 in period 1, old_10 in periods 1 to 3" in problem.forest.notes[-1]
    best = problem.evaluate(PLANS[feasible]).penalty.min()
    assert zonation.solve(problem, seed=1, generations=5).penalty == pytest.approx(best)
    assert zonation.exact(problem, "mip").penalty == pytest.approx(best)
    assert not problem_of(constraints={"old": {"min": 30}}).evaluate(PLANS).feasible.any()


def test_locks_and_later_limits_change_what_is_eased():
    locked = problem_of(constraints={"old": {"min": 20, "when_possible": True}}, locks=[{"stands": ["a"], "to": 1}])
    assert "old_9 in period 1, old_10 in periods 1 to 2" in locked.forest.notes[-1]
    assert not any("could" in note for note in locked.with_constraint("old", min=0).forest.notes)
    assert "could" in locked.forest.notes[-1]


def test_a_groups_own_limit_or_weight_takes_the_place_of_its_indicators():
    problem = problem_of(constraints={"OLD_10": {"max": 0}, "old": {"min": 25}})
    shares = old_shares(PLANS)
    assert (problem.evaluate(PLANS).feasible == ((shares[:, 0] >= 25) & (shares[:, 1] == 0)).all(axis=1)).all()
    aimed = problem_of(goals={"old": {"target": 50, "under": 1}}).with_weights({"old": 2, "old_10": 3})
    np.testing.assert_allclose(aimed.evaluate(PLANS).penalty, np.maximum(50 - shares, 0).sum(axis=2) @ [2, 3])


def test_a_required_limit_is_neither_eased_nor_kept_to_some_periods():
    problem = problem_of(constraints={"old": {"min": 90, "when_possible": True, "to_period": 1}})
    held = zonation.solve(problem, seed=1, generations=3, require="old<=30").problem
    shares = old_shares(PLANS)
    assert (held.evaluate(PLANS).feasible == ((shares[:, 0, 0] == 25) & (shares <= 30).all(axis=(1, 2)))).all()
    assert not zonation.solve(problem, seed=1, generations=3, require="old_9>=30").feasible


WOOD = (PLANS[:, :4, None] == np.arange(1, 4)).transpose(0, 2, 1) @ [3000, 6000, 500, 750]


@pytest.mark.parametrize(
    ("limits", "feasible"),
    [
        ({"wood": {"min": 700, "from_period": 2}}, (WOOD[:, 1:] >= 700).all(axis=1)),
        ({"wood": {"max": [500, 3000], "to_period": 2}}, (WOOD[:, :2] <= [500, 3000]).all(axis=1)),
        ({"wood": {"max": [0, 3000, 0], "from_period": 2, "to_period": 2}}, WOOD[:, 1] <= 3000),
        ({"wood": {"flow": "non-declining", "from_period": 2}}, WOOD[:, 2] >= WOOD[:, 1]),
        ({"wood": {"flow": "even", "tolerance": 0.5, "from_period": 2}}, abs(np.diff(WOOD)[:, 1]) <= WOOD[:, 1] / 2),
        ({"wood_change": {"min": 0, "to_period": 2}}, WOOD[:, 1] >= WOOD[:, 0]),
        ({"wood": {"min": 1, "to_period": 1, "also": {"max": 0, "from_period": 3}}}, (WOOD[:, 0] > 0) > WOOD[:, 2]),
    ],
)
def test_a_limit_holds_in_its_periods_alone(limits, feasible):
    problem = problem_of(constraints=limits)
    assert (problem.evaluate(PLANS).feasible == feasible).all()
    assert zonation.exact(problem, "mip").penalty == pytest.approx(problem.evaluate(PLANS[feasible]).penalty.min())


def test_a_goal_holds_in_its_periods_alone(tmp_path):
    aimed = problem_of(goals={"wood": {"target": 600, "over": 2, "from_period": 2}})
    np.testing.assert_allclose(aimed.evaluate(PLANS).penalty, 2 * np.maximum(WOOD[:, 1:] - 600, 0).sum(axis=1))
    both = problem_of().with_goal("wood", maximize=1, from_period=3)
    front = zonation.pareto(both, seed=1, generations=4)
    assert front.objectives["wood_deviation"].tolist() == (10_250 - front.to_dataframe()["wood_3"]).tolist()
    assert zonation.load_result(front.save(tmp_path)).pick({"npv": 0}).outcomes["wood"][2] == 10_250


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"constraints": {"old": {"min": 1, "from_period": 4}}}, r"constraints.old.from_period: 4 is not a period"),
        ({"constraints": {"wood": {"min": 1, "from_period": 3, "to_period": 2}}}, "is after its `to_period`"),
        ({"constraints": {"wood": {"flow": "even", "from_period": 3}}}, "compares nothing"),
        ({"constraints": {"npv": {"min": 1, "to_period": 2}}}, "npv is one number"),
        ({"constraints": {"wood": {"flow": "even", "when_possible": True}}}, "eases a `min` or `max`"),
        ({"constraints": {"old_11": {"min": 1}}}, "unknown outcome 'old_11'. Did you mean 'old_10'"),
        ({"indicators": {"old": OLD | {"each": "units"}}}, "no column 'units'"),
        ({"indicators": {"old": OLD, "end": {"of": "old", "across": "last"}}}, "an outcome for each group"),
    ],
)
def test_mistakes_are_named(settings, message):
    with pytest.raises(zonation.InputError, match=message):
        problem_of(**settings)


def test_a_stand_with_no_unit_is_noted():
    problem = problem_of(STANDS.assign(unit=["9", None, "10", "10", None]))
    assert problem.evaluate(PLANS[0])["old_9"].tolist() == [100] * 3
    assert "stand b has no unit" in problem.forest.notes[-1]


def many_units(count):
    rng = np.random.default_rng(1)
    stands = {"stand_id": range(4 * count), "unit": np.arange(4 * count) // 4, "area_ha": rng.uniform(1, 9, 4 * count)}
    return pd.DataFrame(stands | {"age": rng.integers(60, 130, 4 * count), "m3": 200})


def test_600_units_are_solved_and_shown_as_one_table(tmp_path, visit):
    stands = many_units(600)
    stands["unit"] = stands["unit"].astype(str).replace("0", "=<b>")
    result = zonation.solve(problem_of(stands, constraints={"old": {"min": 30, "when_possible": True}}), generations=4)
    assert result.feasible
    table = pd.read_csv(result.save(tmp_path) / "groups.csv")
    assert len(table) == 1800
    assert table["holds"].all()
    assert (table["eased"] == (table["min"] < 30)).all()
    assert "'=<b>" in set(table["group"])
    pd.testing.assert_frame_equal(zonation.load_result(tmp_path).groups, result.groups)
    page = visit(tmp_path)
    assert page.locator("#groups tbody").count() == 100
    assert "Old, " not in page.inner_text("#outcomes")
    assert page.inner_text("#rules").count("for each unit: at least 30%") == 1
    page.fill("#group-filter", "<b>")
    shown = page.locator("#groups tbody td").all_inner_texts()
    assert shown[0].startswith("Old, =<b>")
    assert shown[1:4] == [f"{share:.1f}" for share in result.outcomes["old_=<b>"]]
    assert shown[4:] == ["At least", *(f"{bound:.1f}" for bound in table["min"][table["group"] == "'=<b>"])]


def test_too_many_groups_are_refused():
    with pytest.raises(zonation.InputError, match="groups x periods is over the limit"):
        problem_of(many_units(20_001))


@pytest.mark.parametrize(
    "path",
    [ROOT / "problems" / "timber_supply.toml", pytest.param(DATA / "tsa24" / "cover_rules.toml", marks=needs_data)],
    ids=lambda path: path.stem,
)
def test_every_share_follows_from_the_inputs_and_the_actions(cli, tmp_path, path):
    printed = cli("solve", path, "--seed", 1, "--generations", 4, "--out", "plan")
    assert "no plan could meet its min" in printed.err
    assert "kept, eased in" in printed.out
    check = runpy.run_path(str(ROOT / "studies" / "benchmarks" / "check_shares.py"))["check"]
    checked = check(path, tmp_path / "plan" / "actions.csv")
    outcomes = json.loads((tmp_path / "plan" / "summary.json").read_text("utf-8"))["outcomes"]
    assert checked["holds"].all()
    assert len(checked) == len(pd.read_csv(tmp_path / "plan" / "groups.csv"))
    own = [outcomes[f"{row.indicator}_{row.group}"][row.period - 1] for row in checked.itertuples()]
    np.testing.assert_allclose(checked["share"], own, atol=1e-7)
    pd.read_csv(tmp_path / "plan" / "actions.csv", dtype=str).assign(period=1).to_csv(tmp_path / "all_at_once.csv")
    assert not check(path, tmp_path / "all_at_once.csv")["holds"].all()


@needs_data
def test_the_lp_of_cover_rules_is_the_known_one():
    lp = zonation.exact(zonation.load(DATA / "tsa24" / "cover_rules.toml"))
    assert lp.outcomes["npv"] == pytest.approx(4_928_217.17, abs=0.01)
