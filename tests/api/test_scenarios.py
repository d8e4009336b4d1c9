"""Scenarios side by side, drawn scenarios, and how a scenario changes a problem."""

import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from small_estate import CURVES, STANDS, estate, write_estate

import zonation
from zonation import InputError
from zonation.model.scenes import scene_models, scenes_of
from zonation.report.scenario_page import scenarios_page
from zonation.report.scenario_tables import outcome_table, regret_table
from zonation.results.scenarios_record import folder_names
from zonation.search import launch

FLOW = "[constraints]\ntimber = { max = 2500 }\n"
WRITTEN = {
    "slump": ("products.timber.price = 20", {"price = 60": "price = 20"}),
    "slow": ("yields.scale = 0.8", {'key = "curve"': 'key = "curve"\nscale = 0.8'}),
    "older": ("regimes.plain.min_age = 110", {"min_age = 50": "min_age = 110"}),
    "free": ("constraints.timber = false\neconomics.discount_rate = 0.06", {"0.03": "0.06"}),
    "small": ('forest.where = { curve = "fast" }', {"[horizon]": 'where = { curve = "fast" }\n[horizon]'}),
}
SCENARIOS = "".join(f"[scenarios.{name}]\n{keys}\n" for name, (keys, _) in WRITTEN.items())
OVER = '[indicators]\nbad = { of = "npv", over = "worst" }\nusual = { of = "npv", over = "mean" }\n'


def solved(problem, **more):
    with ThreadPoolExecutor(1) as here:
        return zonation.scenarios(problem, seed=1, generations=3, cluster=here, **more)


def settings_in(problem, name, rule_costs=False):
    return scene_models(problem.model, scenes_of(problem.model, rule_costs))[name].settings


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    return solved(estate(tmp_path_factory.mktemp("estate"), FLOW + SCENARIOS))


def test_each_cell_is_what_evaluate_gives_on_a_file_written_by_hand(found, tmp_path):
    table = found.to_dataframe().set_index(["plan", "scenario"])
    assert len(table) == 36
    refused = set()
    for name, (_, changes) in {"base": ("", {}), **WRITTEN}.items():
        by_hand = estate(tmp_path / name, FLOW * (name != "free"), changes)
        assert found[name].feasible
        assert found[name].outcomes["npv"] == pytest.approx(zonation.exact(by_hand, model="mip").objective, rel=0.02)
        for plan, result in found.results.items():
            row = table.loc[plan, name]
            try:
                expected = by_hand.evaluate(result.to_dataframe())
            except InputError:
                refused.add(name)
                assert not row["feasible"] and row.drop("feasible").isna().all()
                continue
            assert row["feasible"] == expected.feasible
            cells = expected.to_dataframe().drop(columns="violation", errors="ignore").iloc[0]
            assert row[cells.index].tolist() == pytest.approx(cells.tolist())
            assert not expected.feasible or expected.penalty >= found[name].penalty
    assert {"older", "small"} <= refused


def test_differences_within_the_noise_are_marked(found):
    base = found["base"]
    slot = found.model.outcomes["npv"].start
    slow = found["slow"].outcomes["npv"] - base.outcomes["npv"]
    for noise, is_marked in ((0.9 * abs(slow), False), (1.1 * abs(slow), True)):
        repeats = np.array([base.values] * 3)
        repeats[1, slot] -= noise
        own = zonation.Scenarios(results=found.results, scenes=found.scenes, repeats=repeats, facts=found.facts)
        row = own.differences.set_index(["scenario", "outcome"]).loc["slow", "npv"]
        assert row[["difference", "noise", "within_noise"]].tolist() == [
            pytest.approx(slow),
            pytest.approx(noise),
            is_marked,
        ]
        assert ("~" in outcome_table(own).rows[0][3]) == is_marked
    assert "*" in regret_table(found).rows[0][4]  # the base's plan has no place in `older`


def test_stands_agree_where_all_plans_take_the_same_schedule(tmp_path):
    both = solved(estate(tmp_path, "[scenarios.older]\nregimes.plain.min_age = 55\n"))
    base, older = (one.to_dataframe()["schedule"] for one in both.results.values())
    assert 0 < (base == older).sum() < 8
    assert both.stands["agreement"].isin(["same treatment", "always left alone"]).tolist() == (base == older).tolist()


def test_the_command_writes_a_folder_for_each_and_a_page(cli, tmp_path, monkeypatch):
    monkeypatch.setattr(launch, "open_executor", lambda *_: ThreadPoolExecutor(1))
    path = write_estate(tmp_path / "in", '[scenarios."=<b>a/b"]\nproducts.timber.price = 20\nprobability = 0.25\n')
    said = cli("scenarios", path, "--out", "out", "--generations", 2, "--seed", 1).out
    assert "Plan made for" in said and "Expected" in said
    out = tmp_path / "out"
    assert {path.name for path in out.iterdir() if path.is_dir()} == {"base", "=_b_a_b", "figures"}
    assert zonation.load_result(out / "=_b_a_b").problem.model.settings.products["timber"].price == 20
    assert pd.read_csv(out / "scenarios.csv")["plan"].tolist() == ["base", "base", "'=<b>a/b", "'=<b>a/b"]
    page = (out / "report.html").read_text("utf-8")
    assert "<b>" not in page and page.count("<img") == 3 and "probability is 75%" in page
    summary = json.loads((out / "summary.json").read_text("utf-8"))
    assert summary["kind"] == "scenarios" and "not_written" not in summary
    assert "already holds" in cli("scenarios", path, "--out", "out", code=2).err


def test_a_stopped_run_goes_on_to_the_same_plans(tmp_path):
    problem = estate(tmp_path, FLOW + "[scenarios.a]\nyields.scale = 2\n[scenarios.b]\nyields.scale = 3\n")

    def stop(share, _):
        if share > 0.5:
            raise KeyboardInterrupt

    with pytest.raises(zonation.Interrupted) as stopped:
        solved(problem, checkpoint=tmp_path / "saved", progress=stop)
    assert "interrupted" in scenarios_page(stopped.value.result, {})
    shares = []
    resumed = solved(
        problem, checkpoint=tmp_path / "saved", resume=True, progress=lambda share, _: shares.append(share)
    )
    assert min(shares) > 0.6
    assert resumed.to_dataframe().equals(solved(problem).to_dataframe())


def test_each_rule_is_dropped_in_turn(tmp_path):
    rules = '[rules]\ngreen_up = 20\nmin_harvest_age = 70\n[[locks]]\nto = "reserve"\nstands = ["E"]\n'
    problem = estate(tmp_path, FLOW + rules).with_constraint("old_forest", min=2)
    each = solved(problem, rule_costs=True)
    dropped = ["timber", "old_forest", "min_harvest_age", "green_up", "lock_1"]
    assert list(each.results) == ["base", *(f"without_{name}" for name in dropped)]
    assert set(each["without_green_up"].problem.constraints) == {"timber", "old_forest"}
    assert "old_forest" in each["without_old_forest"].outcomes
    gains = each.differences.query("outcome == 'npv'").set_index("scenario")["difference"]
    assert gains.min() == 0 and gains["without_lock_1"] > 0


def test_weights_and_python_goals_go_along(tmp_path):
    problem = estate(tmp_path, "[scenarios.slump]\nproducts.timber.price = 20\n").with_weights({"npv": 3})
    problem = problem.with_constraint("cuts", lambda plans: (plans > 0).sum(axis=1), max=2)
    assert settings_in(problem, "slump").goals["npv"].maximize == 3
    assert list(settings_in(problem, "slump").constraints) == ["cuts"]
    assert settings_in(problem, "without_cuts", rule_costs=True).constraints == {}


def test_a_simulators_own_scenarios_are_solved_too():
    cells = {"stand_id": 1, "schedule": list("abcabc"), "climate": ["dry"] * 3 + ["wet"] * 3}
    problem = zonation.Problem(
        schedules={"table": pd.DataFrame(cells | {"v": [9, 4, 0, 0, 4, 9]}), "columns": {"scenario": "climate"}},
        indicators={"v": {"of": "v", "over": "worst"}},
        goals={"v": {"maximize": 1}},
    )
    table = solved(problem).to_dataframe().pivot(index="plan", columns="scenario", values="v")
    assert table.to_numpy().tolist() == [[4, 4, 4], [0, 9, 0], [0, 0, 9]]


@pytest.mark.parametrize(
    ("keys", "read", "expected"),
    [
        ('"products.timber.price" = 7', lambda s: s.products["timber"].price, 7),
        ("Products.Timber.Price = [1, 2, 3, 4, 5, 6]", lambda s: s.products["timber"].price[5], 6),
        ("constraints.timber.min = 5", lambda s: (s.constraints["timber"].min, s.constraints["timber"].max), (5, 2500)),
        ("regimes.plain.min_age = false", lambda s: s.regimes["plain"].min_age, None),
        ("rules.cutovers = false", lambda s: s.rules.cutovers, False),
        ("regimes.plain.thinnings.1.share = 0.5", lambda s: s.regimes["plain"].thinnings[0].share, 0.5),
        ("regimes.plain.thinnings.1 = false", lambda s: s.regimes["plain"].thinnings, []),
        ("regimes.short = { min_age = 20 }", lambda s: list(s.regimes), ["plain", "short"]),
    ],
)
def test_keys_are_merged(keys, read, expected, tmp_path):
    thinned = {"min_age = 50": "min_age = 50\nthinnings = [{ age = 30, share = 0.2 }]"}
    assert read(settings_in(estate(tmp_path, f"{FLOW}[scenarios.s]\n{keys}", thinned), "s")) == expected


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[scenarios.s]\nproducts.timber.prize = 1", "scenarios.s.products.timber: unknown key 'prize'"),
        ("[scenarios.s]\nproducts.timbre.price = 1", "Did you mean 'timber'"),
        ("[scenarios.s]\ngoals.nvp.maximize = 1", "scenarios.s.goals: unknown outcome"),
        ("[scenarios.s]\neconomics.discount_rate = 5", "A rate is a fraction"),
        ("[scenarios.s]\ngoals.timber = false", "can't be removed"),
        ("[scenarios.s]\nscenarios.t.yields.scale = 2", "of its own"),
        ("[scenarios.Base]\nyields.scale = 2", "is taken"),
        ("[scenarios.s]\nprobability = 0.6\n[scenarios.t]\nprobability = 0.6", "add up to 1.2"),
        (f"{OVER}[scenarios.s]\nprobability = 0.6\n[scenarios.t]\nyields.scale = 2", "t has no `probability`"),
        (f"{OVER}[scenarios.s]\nregimes.plain.min_age = 90", "scenario s changes which"),
        (f"{OVER}[scenarios.s]\nrules.min_harvest_age = 90", "scenario s changes which"),
        (f'{OVER}[scenarios.s]\nyields.curves = "none.csv"', "none.csv.* the scenario s"),
        (f"{OVER}[scenarios.s]\nyields.scale = 2\n[draws]\ncount = 1500\nprice = 0.1", "3,000 in all"),
        ("[draws]\ncount = 5", "needs a spread"),
        ("[draws]\ncount = 5\nprice = 20", "0.1 is 10%"),
    ],
)
def test_mistakes_name_their_scenario(text, said, tmp_path):
    with pytest.raises(InputError, match=said):
        estate(tmp_path, text)


def test_there_must_be_something_to_compare(tmp_path):
    with pytest.raises(InputError, match="has no scenarios"):
        solved(estate(tmp_path))
    with pytest.raises(InputError, match="could be dropped"):
        solved(estate(tmp_path), rule_costs=True)


def test_folders_have_safe_names():
    names = ["base", "../up", "CON", "a:b", "a?b", "A_b", "figures", "summary.json", "end."]
    expected = ["base", "_._up", "_CON", "a_b", "a_b_", "A_b__", "_figures", "_summary_json", "end_"]
    assert list(folder_names(names).values()) == expected


def test_over_takes_each_scenario_as_its_own_file_gives_it(tmp_path):
    groups = 'low = { of = "timber", each = "curve", over = "worst" }\n'
    text = "".join(
        f"[scenarios.{name}]\n{WRITTEN[name][0]}\nprobability = {p}\n"
        for name, p in {"slump": 0.1, "slow": 0.3, "older": 0}.items()
    )
    problem = estate(tmp_path, OVER + groups + text)
    plans = problem.random_plans(10, 0)
    alone = [
        estate(tmp_path, "", changes).evaluate(plans)["npv"]
        for changes in ({}, WRITTEN["slump"][1], WRITTEN["slow"][1])
    ]
    scored = problem.evaluate(plans)
    assert scored["npv"] == pytest.approx(alone[0])
    assert scored["bad"] == pytest.approx(np.min(alone, axis=0))
    assert scored["usual"] == pytest.approx(np.array([0.6, 0.1, 0.3]) @ alone)
    assert scored["low_fast"] + scored["low_slow"] == pytest.approx(0.8 * scored["timber"])


def test_price_scale_reaches_thinnings_and_spares_the_costs(tmp_path):
    def thinned(price):
        return {"min_age = 50": f"min_age = 50\nthinnings = [{{ age = 30, share = 0.2, price = {price} }}]"}

    scaled = estate(tmp_path, "", thinned(40) | {"0.03": "0.03\nprice_scale = 0.5"})
    halved = estate(tmp_path, "", thinned(20) | {"price = 60": "price = 30"})
    plans = scaled.random_plans(10, 0)
    assert scaled.evaluate(plans)["npv"] == pytest.approx(halved.evaluate(plans)["npv"])


def one_cut(**draws):
    """Of one hectare with no costs, so that NPV shows the factors."""
    return zonation.Problem(
        zonation.Forest.from_dataframe(STANDS[:1].assign(area_ha=1, age=200)),
        periods=2,
        period_years=10,
        products={"wood": {"price": 1}},
        yields={"curves": CURVES, "key": "curve"},
        indicators={"usual": {"of": "npv", "over": "mean"}},
        draws=draws,
    )


def test_draws_have_the_stated_spread():
    from zonation.model.draws import drawn_changes

    model = one_cut(count=1, price=0.2, price_drift=0.03, growth=0.1).model
    draws = model.settings.draws.model_copy(update={"count": 20_000})
    drawn = pd.DataFrame(drawn_changes(model.settings, draws, model.schedules.calendar))
    prices = np.array(drawn["economics.price_scale"].tolist())
    assert prices.mean(axis=0) == pytest.approx(1, abs=0.006)
    assert prices.var(axis=0) == pytest.approx(1.04 * 1.0009 ** np.array([5, 15]) - 1, rel=0.04)
    assert drawn["yields.scale"].agg(["mean", "std"]).tolist() == pytest.approx([1, 0.1], abs=0.003)


def test_a_plan_is_scored_on_its_own_draws_or_on_fresh_ones():
    problem = one_cut(count=4, seed=3, growth=0.2)
    own = problem.evaluate_in_scenarios([1])
    assert own["npv"].mean() == pytest.approx(problem.evaluate([1])["usual"])
    assert own["npv"].tolist() == pytest.approx(own["wood_1"].tolist())
    assert problem.evaluate_in_scenarios([1], draws=6, seed=3)["npv"][:4].tolist() == own["npv"].tolist()
    assert not set(problem.evaluate_in_scenarios([1], draws=4)["npv"]) & set(own["npv"])


def test_evaluate_scores_fresh_draws(cli, tmp_path):
    path = write_estate(tmp_path / "in", f"{OVER}[draws]\ncount = 3\nprice = 0.2\n")
    pd.DataFrame({"stand_id": STANDS["stand_id"], "schedule": "plain: cut 6"}).to_csv(tmp_path / "plan.csv")
    assert "The same plan in 5 scenarios" in cli("evaluate", path, "plan.csv", "--draws", 5, "--out", "out").out
    assert len(pd.read_csv(tmp_path / "out" / "draws.csv")) == len(zonation.load_result(tmp_path / "out").draws) == 5
    assert "3 drawn" in cli("check", path).out
    assert "no spread" in cli("evaluate", write_estate(tmp_path / "in"), "plan.csv", "--draws", 5, code=2).err
