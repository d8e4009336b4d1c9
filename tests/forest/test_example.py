import numpy as np
import pytest
import shapely
from real_forests import ROOT

import zonation
from zonation.forest import synthetic


@pytest.mark.parametrize("seed", range(3))
def test_the_default_size_has_the_thesis_totals(seed):
    problem = zonation.example(seed=seed)
    forest, everything = problem.forest, problem.evaluate([[1] * 287, [0] * 287])
    found = [
        forest.area.sum(),
        everything["reserve_area"][1],
        everything["conifer"][0, 0],
        everything["deciduous"][0, 0],
    ]
    assert [*found, len(forest.pairs)] == pytest.approx([1725, 1350.5, 85_104, 126_076, 870], rel=0.01)
    assert problem.allowed[:, 1].sum() == 231
    for column, published in {"cover": synthetic.COVER_HA, "age": synthetic.AGE_HA}.items():
        areas = forest.attributes.groupby(column)["area_ha"].sum()
        assert areas[list(published)].tolist() == pytest.approx(list(published.values()), rel=0.01, abs=0.2)


@pytest.mark.parametrize("stands", [10, 3000])
def test_polygons_are_valid_and_do_not_overlap(stands):
    shapes = synthetic.synthetic_stands(stands, 1).geometry.to_numpy()
    assert shapely.is_valid(shapes).all()
    assert shapely.union_all(shapes).area == pytest.approx(shapely.area(shapes).sum())


def test_a_seed_gives_one_forest():
    first, again, other = (zonation.example(30, seed).forest.area for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)


@pytest.mark.parametrize("path", sorted((ROOT / "problems").glob("*.toml")), ids=lambda path: path.stem)
def test_each_example_problem_has_a_feasible_plan(path):
    result = zonation.solve(zonation.load(path), seed=1, generations=10)
    assert result.feasible
    if path.stem == "roads":  # it has other prices, and pays for its roads and the haul
        assert 0 < result.outcomes["road_cost"].sum() < result.outcomes["npv"] / 3
    elif path.stem != "marxan":
        assert result.outcomes["npv"] > 3500 * result.problem.forest.area.sum()
    else:
        assert result.penalty < 1.02 * zonation.exact(result.problem, "goal", gap=0.01).penalty
