import hashlib
import importlib.util
import tomllib
from collections import defaultdict

import moocore
import numpy as np
import pandas as pd
import pytest
from pymoo.indicators.hv import HV
from pymoo.indicators.igd_plus import IGDPlus
from real_forests import DATA, ROOT, needs_data
from reference import group_areas
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import distance_matrix
from tiny_roads import haul_to

import zonation
from zonation.instances.known import known_of
from zonation.instances.listing import HOME, listing

# Papers cite these. An instance whose files change gets a new version, and a new line here.
PUBLISHED = {
    "adjacency-50": (1, 50, "85a2502619df"),
    "thesis-50": (1, 50, "e0a264882960"),
    "simulator-60": (1, 60, "7a5b484e3c22"),
    "marxan-200": (1, 200, "dd5489ab605f"),
    "roads-250": (1, 250, "68aca54b1d79"),
    "standin": (1, 287, "855e3120b947"),
    "cover-400": (1, 400, "0f0c320dbf6f"),
    "openings-500": (1, 500, "648df900d5c7"),
    "reserve-600": (1, 600, "29d9e31b8757"),
    "triad-1000": (1, 1000, "2cebf3a1953e"),
    "marxan-2000": (1, 2000, "503d085bcff1"),
    "thesis-3000": (1, 3000, "7b9d8cb1b37f"),
    "rotations-10000": (1, 10000, "b9f2cc4857bb"),
    "adjacency-30000": (1, 30000, "60b4b269e431"),
}
FRONTS = ["simulator-60", "marxan-200", "standin", "reserve-600"]


@pytest.fixture(scope="module")
def suite():
    return zonation.suite()


def digest(name):
    """Of all but the best plan and the bound, which may get better."""
    answers = ("best_plan.csv", "roads.csv", "deliveries.csv", "instance.toml")
    files = (path for path in (HOME / name).rglob("*.*") if path.name not in answers)
    text = "".join(path.read_text("utf-8") for path in sorted(files, key=lambda path: path.name))
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def test_no_instance_changes(suite):
    assert {name: (one.version, one.stands, digest(name)) for name, one in suite.items()} == PUBLISHED
    assert list(suite) == list(PUBLISHED)
    assert [name for name, one in suite.items() if one.objectives] == FRONTS


@pytest.mark.parametrize("name", PUBLISHED)
def test_the_best_plan_has_the_penalty_on_record(name):
    instance, facts = zonation.suite()[name], listing()[name]
    assert instance.best.feasible
    assert instance.best.penalty == pytest.approx(facts["best"]["penalty"], rel=1e-12)
    assert 0 < instance.bound <= instance.best.penalty * (1 + 1e-12)
    assert len(instance.problem.forest) == instance.stands
    assert known_of(instance.problem.model).name == name


def test_the_manual_has_the_figures_on_record(suite):
    page = (ROOT / "docs" / "suite.md").read_text("utf-8")
    for name, facts in listing().items():
        best, bound = facts["best"]["penalty"], facts["bound"]["penalty"]
        assert f"| {name} | {facts['about']} | {best:,.0f} | {bound:,.0f} | {1 - bound / best:.2%} |" in page
    for name in FRONTS:
        objectives = ", ".join(f"`{objective}`" for objective in suite[name].objectives)
        assert f"| {name} | {objectives} | {len(pd.read_csv(HOME / name / 'front.csv'))} |" in page


def road_outcomes(folder, stands):
    """By docs/roads.md."""
    problem = tomllib.loads((folder / "problem.toml").read_text("utf-8"))
    roads = problem["roads"]
    segments = pd.read_csv(folder / "segments.csv", dtype={"from": str, "to": str}).assign(haul=roads["haul_cost"])
    used = pd.read_csv(folder / "roads.csv").merge(segments).sort_values("period")
    used["build"] = used["build_cost_per_km"] * (used["built"] == 0) * ~used["segment_id"].duplicated()
    found = defaultdict(float)
    for period, sent in pd.read_csv(folder / "deliveries.csv").groupby("period"):
        own = used[used["period"] == period]
        cash = -own["length_km"] @ (own["build"] + roads["upkeep_per_km"])
        cash -= problem["economics"]["harvest_cost_per_ha"] * stands.loc[sent["stand_id"].unique(), "area_ha"].sum()
        hauls = {name: haul_to(own, mill["node"]) for name, mill in problem["mills"].items()}
        for stand, _, product, mill in sent.to_numpy():
            volume = stands.loc[stand, f"{product}_m3_ha"] * stands.loc[stand, "area_ha"]
            cash += volume * (problem["mills"][mill]["prices"][product] - hauls[mill][str(stand)])
            found[f"{mill}_{product}_{period}"] += volume
        found["npv"] += cash / (1 + problem["economics"]["discount_rate"]) ** (5 * period - 2.5)
    return found


def outcomes_from_files(folder):
    """As other software would score the best plan: from the written files, by docs/suite.md."""
    stands, plan = (pd.read_csv(folder / f"{name}.csv", index_col="stand_id") for name in ("stands", "best_plan"))
    choices = pd.read_csv(folder / "tables" / "choices.csv", dtype={"opened_in": str}, index_col="stand_id")
    column = "gene" if "period" in plan else "schedule"
    chosen = choices[choices[column] == plan.iloc[:, 0].reindex(choices.index)]
    assert chosen.index.tolist() == stands.index.tolist()
    found = chosen.drop(columns=["gene", "schedule", "reserve", "opened_in"]).sum().to_dict()
    is_marxan = (folder / "input.dat").exists()
    pairs = pd.read_csv(folder / ("input/bound.dat" if is_marxan else "adjacency.csv")).to_numpy()
    opened = {stand: set(map(int, text.split())) for stand, text in chosen["opened_in"].fillna("").items()}
    found["adjacency"] = sum(bool(opened[a] & opened[b]) for a, b in pairs[:, :2] if a != b)
    reserve = stands[chosen["reserve"] == 1]
    points = reserve[["x", "y"]].to_numpy()
    found["reserve_mst"] = minimum_spanning_tree(distance_matrix(points, points)).sum()
    if pairs.shape[1] == 3:
        inside = np.isin(pairs[:, :2], reserve.index)
        is_outer = pairs[:, 0] == pairs[:, 1]
        found["reserve_boundary"] = pairs[(inside[:, 0] != inside[:, 1]) | (is_outer & inside[:, 0]), 2].sum()
        found["smallest_reserve_patch"] = min(group_areas(reserve.index, pairs[:, :2], stands["area_ha"]))
    found |= road_outcomes(folder, stands) if (folder / "segments.csv").exists() else {}
    found["opening_excess"] = 0
    rules = tomllib.loads((folder / "problem.toml").read_text("utf-8")).get("rules", {})
    for period in range(1, 5) if "max_opening" in rules else ():
        recent = set(range(period - rules["green_up"] // 5 + 1, period + 1))
        areas = group_areas([stand for stand in opened if opened[stand] & recent], pairs[:, :2], stands["area_ha"])
        found["opening_excess"] += sum(max(area - rules["max_opening"], 0) for area in areas)
    return found


@pytest.mark.parametrize("name", [name for name, (_, stands, _) in PUBLISHED.items() if stands <= 600])
def test_other_software_gets_the_same_penalty_from_the_plain_files(suite, name, tmp_path):
    found = outcomes_from_files(suite[name].write(tmp_path))
    goals, limits = (pd.read_csv(tmp_path / "tables" / f"{table}.csv") for table in ("goals", "limits"))
    miss = goals["outcome"].map(found.__getitem__) - goals["target"]
    penalty = goals["over"] @ miss.clip(lower=0) - goals["under"] @ miss.clip(upper=0)
    assert penalty == pytest.approx(suite[name].best.penalty, rel=1e-9)
    for limit in limits.itertuples():
        level = limit.value + (limit.factor and limit.factor * found[limit.of])
        room = (found[limit.outcome] - level) * (1 if limit.side == "min" else -1)
        assert room >= -1e-6 * max(abs(level), 1), limit


@needs_data
@pytest.mark.parametrize("name", ["thesis-50", "standin", "thesis-3000"])
def test_the_outside_scorer_agrees(name):
    spec = importlib.util.spec_from_file_location("score_plan", DATA.parent / "score_plan.py")
    spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    scorer = module.Scorer(HOME / name / "problem.toml")
    plan = scorer.read_plans(HOME / name / "best_plan.csv")["period"].to_numpy()
    assert scorer.penalty(scorer.outcomes(plan)) == pytest.approx(listing()[name]["best"]["penalty"], rel=1e-9)


@pytest.mark.parametrize("name", FRONTS)
def test_a_reference_front_is_its_plans(suite, name):
    instance, facts = suite[name], listing()[name]["front"]
    points = instance.front.objectives
    stored = pd.read_csv(HOME / name / "front.csv", index_col="plan_id")
    assert instance.front.feasible
    assert points.to_numpy() == pytest.approx(stored.to_numpy(), rel=1e-9, abs=1e-6)
    assert moocore.is_nondominated(stored.to_numpy()).all()
    assert (instance.ideal.tolist(), instance.nadir.tolist()) == (facts["ideal"], facts["nadir"])
    assert instance.indicators(instance.front)["igd_plus"] == pytest.approx(0, abs=1e-9)


def test_indicators_agree_with_pymoo(suite):
    instance = suite["marxan-200"]
    whole = (instance.front.objectives - instance.ideal) / (instance.nadir - instance.ideal)
    some = instance.front.objectives[::3]
    expected = {
        "hypervolume": HV(ref_point=np.array([1.1, 1.1]))(whole[::3].to_numpy()) / 1.21,
        "igd_plus": IGDPlus(whole.to_numpy())(whole[::3].to_numpy()),
    }
    assert expected["igd_plus"] > 0
    for given in (some, some.to_numpy().tolist(), some[some.columns[::-1]]):
        assert instance.indicators(given) == pytest.approx(expected)


@pytest.mark.parametrize("given", [[[1, 2, 3]], [[1, np.nan]], "front.csv", pd.DataFrame({"cost": [1]})])
def test_points_that_are_no_front(suite, given):
    with pytest.raises(zonation.InputError, match="cost, reserve_boundary"):
        suite["marxan-200"].indicators(given)


def test_nothing_is_known_of_a_changed_problem(suite):
    problem = suite["thesis-50"].problem
    changed = [
        problem.with_weights({"npv": 2}),
        problem.with_constraint("adjacency", max=0),
        problem.with_goal("cuts", lambda plans: plans.sum(axis=1), target=0, over=1),
    ]
    assert [known_of(one.model) for one in changed] == [None] * 3


def test_the_command_lists_and_writes(cli, tmp_path):
    listed = cli("suite").out
    assert [word for word in [*PUBLISHED, "synthetic"] if word not in listed] == []
    assert "Did you mean 'standin'" in cli("suite", "standn", code=2).err
    cli("suite", "Thesis-50", "--out", "mine")
    assert known_of(zonation.load(tmp_path / "mine" / "problem.toml").model).name == "thesis-50"
    (tmp_path / "mine" / "problem.toml").write_text("edited")
    assert "--force" in cli("suite", "thesis-50", "--out", "mine", code=2).err
    assert (tmp_path / "mine" / "problem.toml").read_text() == "edited"
    cli("suite", "thesis-50", "marxan-200", "--out", "both")
    assert sorted(path.name for path in (tmp_path / "both").iterdir()) == ["marxan-200", "thesis-50"]
