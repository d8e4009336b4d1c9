import highspy
import numpy as np
import pytest
from real_forests import ROOT
from reference import Tiny
from standin_scorer import STANDIN

import zonation
from zonation.measures.trees import tree_bound


@pytest.fixture
def standin(tmp_path):
    text = (ROOT / "problems" / "thesis_exact.toml").read_text()
    (tmp_path / "p.toml").write_text(text.replace("forest/stands.gpkg", (STANDIN / "stands.csv").as_posix()))
    return zonation.load(tmp_path / "p.toml")


def test_the_lp_values_to_the_dollar(standin):
    even, sequential = zonation.exact(standin), zonation.exact(standin, flow="sequential")
    assert (round(even.objective), round(sequential.objective)) == (11_014_871, 11_184_010)
    assert sequential.outcomes["conifer"].round().tolist() == [22_940, 21_793, 20_704, 19_669]


def test_the_lp_keeps_its_shares(small, tmp_path):
    result = zonation.exact(small)
    assert ((result.shares > 0.01) & (result.shares < 0.99)).any()
    np.testing.assert_allclose(result.shares.sum(axis=1), 1)
    assert result.to_dataframe()["npv"].sum() == pytest.approx(result.objective)
    with pytest.raises(zonation.InputError, match="shares"):
        _ = result.plan
    result.save(tmp_path, excel=True)
    assert (tmp_path / "shares.csv").exists()
    assert not (tmp_path / "plan.csv").exists()


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("adjacency", ["off", "pairwise", "printed"])
def test_the_mip_against_brute_force(seed, adjacency):
    tiny = Tiny(seed, count=7, periods=2)
    around = [[a + b - stand for a, b in tiny.pairs if stand in (a, b)] for stand in range(7)]

    def allowed(plan, outcomes):
        flows = all(
            0.6 * outcomes[name][0] <= outcomes[name][1] <= 1.4 * outcomes[name][0] for name in ("pine", "birch")
        )
        printed = all(sum(plan[other] == period for other in others) <= 1 for others in around for period in (1, 2))
        return flows and {"off": True, "pairwise": not outcomes["adjacency"], "printed": printed}[adjacency]

    best = max(outcomes["npv"] for plan, outcomes in tiny.feasible_plans().items() if allowed(plan, outcomes))
    result = zonation.exact(tiny.problem(), "mip", tolerance=0.4, adjacency=adjacency, gap=0)
    assert (result.objective, result.outcomes["npv"], result.bound) == pytest.approx((best,) * 3)
    assert result.status == "optimal"


def test_a_stopped_model_says_so_and_its_plan_scores_as_reported():
    result = zonation.exact(zonation.load(ROOT / "problems" / "thesis_exact.toml"), "goal", gap=0, time_limit=1)
    assert result.status == "time limit"
    assert result.objective == pytest.approx(result.penalty)
    assert result.outcomes["adjacency"] == 0


def test_an_infeasible_model_says_so(small):
    with pytest.raises(zonation.NoPlanError, match="infeasible"):
        zonation.exact(small.with_constraint("npv", min=1e12), "mip")


def test_goals_that_cannot_be_expressed_are_named():
    goals = {"npv": {"target": 1e6, "under": 1}, "reserve_mst": {"target": 0, "over": 1}}
    problem = Tiny(1, goals=goals | {"pine": {"target": 9, "over": 1, "power": 2}}).problem()
    with pytest.warns(
        UserWarning, match=r"reserve_mst \(a spanning tree\).*pine \(a square\).*mine \(a Python function\)"
    ):
        result = zonation.exact(problem.with_goal("mine", lambda plans: plans[:, 0], target=0, over=1), "goal")
    assert len(result.left_out) == 3


@pytest.mark.parametrize("name", ["model.mps", "model.lp"])
def test_an_exported_model_has_the_same_optimum(tmp_path, name):
    result = zonation.exact(Tiny(1).problem(), "mip", tolerance=0.5, gap=0, export=tmp_path / name)
    other = highspy.Highs()
    other.silent()
    other.readModel(str(tmp_path / name))
    other.run()
    assert other.getObjectiveValue() == pytest.approx(result.objective)


@pytest.mark.parametrize("nearest", [3, 24])
@pytest.mark.parametrize("seed", range(4))
def test_the_tree_bound_is_valid_and_beats_zero(seed, nearest, monkeypatch):
    monkeypatch.setattr(tree_bound, "NEAREST", (3, nearest))
    goals = {"reserve_mst": {"target": 0, "over": 1}}
    tiny = Tiny(seed, count=10, periods=1, goals=goals, constraints={"reserve_area": {"min": 45}})
    optimum = min(map(tiny.penalty, tiny.feasible_plans().values()))
    found = zonation.lower_bound(tiny.problem())
    assert 0.7 * optimum < found.value <= optimum
    assert "reserve_mst" in found.relaxed[0]
