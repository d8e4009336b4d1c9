import numpy as np
import pandas as pd
import pytest

import zonation

BETTER = {"npv": 1, "reserve_value": 1, "reserve_area": 1, "reserve_mst": -1, "conifer_deviation": -1}
pytestmark = pytest.mark.no_figures


@pytest.fixture(scope="module")
def three_ways():
    """One stand, whose schedules are the front. No weights choose `middle`, which lies in a hollow."""
    table = pd.DataFrame(
        {"stand_id": 1, "schedule": ["cut", "middle", "keep"], "cash": [1000, 400, 0], "owls": [0, 4, 10]}
    )
    indicators = {name: {"of": name} for name in ("cash", "owls")}
    goals = {name: {"maximize": 1} for name in indicators}
    problem = zonation.Problem(schedules={"table": table}, indicators=indicators, goals=goals)
    return zonation.pareto(problem, "nsga2", seed=1, generations=3)


def test_a_hand_worked_case(three_ways):
    picked = three_ways.pick(aim={"cash": 500, "owls": 3})
    assert picked.to_dataframe().schedule.tolist() == ["middle"]
    assert picked.aims[["achieved", "met", "shortfall"]].to_dict("index") == {
        "cash": {"achieved": 400, "met": False, "shortfall": 100},
        "owls": {"achieved": 4, "met": True, "shortfall": 0},
    }
    assert three_ways.pick(aim={"cash": 900, "owls": 2}).outcomes["cash"] == 1000  # misses by 0.2 of a range, not 0.5
    assert three_ways.pick(aim={"owls": 1}).outcomes["owls"] == 10  # an aim is passed where it can be


@pytest.mark.parametrize("seed", range(8))
def test_the_pick_has_the_least_worst_miss_as_a_share_of_the_ranges(front, seed):
    rng, table = np.random.default_rng(seed), front.to_dataframe()
    names = rng.choice(list(BETTER), rng.integers(2, 5), replace=False).tolist()
    aim = {name: rng.uniform(table[name].min(), table[name].max()) for name in names}
    misses = pd.DataFrame({name: BETTER[name] * (aim[name] - table[name]) / np.ptp(table[name]) for name in names})
    picked = front.pick(aim=aim)
    own = misses.loc[picked.facts["plan_id"]]
    assert own.max() == pytest.approx(misses.max(axis=1).min(), abs=2e-4)
    assert picked.aims.met.to_dict() == (own <= 0).to_dict()


def test_an_aim_for_periods_is_judged_by_the_worst_and_limits_come_first(front):
    picked = front.pick(require="npv>=2e6", aim={"conifer": 3000, "reserve_area": 1e4})
    assert picked.outcomes["npv"] >= 2e6
    volumes = picked.outcomes["conifer"]
    assert picked.aims.achieved["conifer"] == volumes[np.abs(volumes - 3000).argmax()]
    table = front.to_dataframe()
    assert picked.outcomes["reserve_area"] == table.reserve_area[table.npv >= 2e6].max()


def test_refining_meets_aims_that_a_weak_front_misses(small):
    good = zonation.solve(small, seed=1, generations=10)
    aim = {
        name: good.outcomes[name] * share
        for name, share in {"npv": 0.98, "reserve_value": 0.98, "reserve_mst": 1.1}.items()
    }
    weak = zonation.pareto(small, "nsga2", seed=1, generations=1, population=10)
    assert not weak.pick(aim=aim).aims.met.all()
    refined, again = (weak.pick(aim=aim, refine=True, workers=n) for n in (1, 2))
    found = small.evaluate(refined.plan).outcomes
    assert found["npv"] >= aim["npv"] and found["reserve_value"] >= aim["reserve_value"]
    assert found["reserve_mst"] <= aim["reserve_mst"]
    assert refined.aims.met.all()
    assert np.array_equal(refined.plan, again.plan)


def test_refining_keeps_a_limit_on_a_summed_deviation(front):
    most = front.to_dataframe().conifer_deviation.quantile(0.3)
    wanted = {"weights": {"conifer": 0.001}, "require": f"conifer_deviation<={most}"}
    refined, target = front.pick(**wanted, refine=True), front.problem.goals["conifer"].target
    assert np.abs(refined.outcomes["conifer"] - target).sum() <= most + 1e-6
    assert refined.penalty <= front.pick(**wanted).penalty


@pytest.mark.parametrize("aim", [{"nvp": 1}, {"npv": "much"}, {"npv": np.nan}, {"npv": 1, "NPV": 2}, ["npv=1"]])
def test_an_aim_that_cannot_be_read_is_refused(front, aim):
    with pytest.raises(zonation.InputError, match="aim"):
        front.pick(aim=aim)


def test_the_command_says_what_is_met_and_the_folder_keeps_it(three_ways, cli, tmp_path):
    said = cli(
        "pick", three_ways.save(tmp_path / "front"), "--aim", "cash=500", "--aim", "owls = 3", "--out", "plan"
    ).out
    assert "cash, at least 500, falls short by 100" in " ".join(said.split())
    assert "owls, at least 3, is met" in " ".join(said.split())
    assert zonation.load_result(tmp_path / "plan").aims.shortfall.tolist() == [100, 0]
