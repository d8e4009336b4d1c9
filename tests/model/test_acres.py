"""A problem in acres is the same problem in hectares, with other figures."""

import numpy as np
import pandas as pd
import pytest

import zonation

ACRE = 0.40468564224
STANDS = pd.DataFrame({"stand_id": list("abcde"), "area": [40, 25, 15, 60, 10], "age": [130, 90, 20, 125, 70]})
PAIRS = pd.DataFrame({"stand_id": list("abcd"), "neighbor_id": list("bcde")})
CURVE = pd.DataFrame({"age": [20, 100], "volume": [2, 30]})
AREAS = ["reserve_area", "area_cut", "old_forest", "largest_reserve_patch", "young", "old_in_all"]
REGIMES = {"managed": {"min_age": 60, "thinnings": [{"age": 30, "share": 0.3}]}}


def problem_in(unit, regimes=None, max_opening=60, **goals):
    size = 1 if unit == "acres" else ACRE
    return zonation.Problem(
        zonation.Forest.from_dataframe(STANDS, PAIRS, area_unit="acres", volume_per="acre"),
        periods=3,
        period_years=10,
        products={"timber": {"price": 1}},
        yields={"curves": CURVE},
        regimes=regimes,
        units={"area": unit},
        rules={"max_opening": max_opening * size},
        indicators={
            "young": {"of": "area", "age": {"max": 30}},
            "young_share": {"of": "area", "age": {"max": 30}, "percent": True},
            "old_in_all": {"of": "old_forest", "across": "sum"},
            "reserve_share": {"of": "reserve_area", "percent": True},
        },
        goals=goals or {name: {"target": 0, "over": 1} for name in AREAS},
    )


@pytest.mark.parametrize("regimes", [None, REGIMES])
def test_every_area_is_in_acres(regimes):
    acres, hectares = (problem_in(unit, regimes) for unit in ("acres", "ha"))
    plans = acres.random_plans(30, 1)
    found, known = acres.evaluate(plans), hectares.evaluate(plans)
    areas = [*AREAS, "opening_excess", "reserve_value", *["area_thinned", "managed_area"] * bool(regimes)]
    for name, outcome in acres.model.outcomes.items():
        assert outcome.unit.endswith("acres") == (name in areas), name
        assert found[name] * (ACRE if name in areas else 1) == pytest.approx(known[name]), name
    assert all(np.any(found[name]) for name in areas)


def test_figures_worked_out_by_hand():
    found = problem_in("acres").evaluate([1, 1, 0, 0, 2])
    assert found["opening_excess"] == pytest.approx(5)
    assert found["largest_reserve_patch"] == found["reserve_area"] == pytest.approx(75)
    assert found["reserve_share"] == pytest.approx(50)
    assert found["area_cut"] == pytest.approx([65, 10, 0])


def test_a_stand_of_just_the_limit_may_be_cut_and_results_are_in_acres(tmp_path):
    problem = problem_in("acres", max_opening=40, area_cut={"maximize": 1})
    assert "Larger than the 40 acres opening limit: stand d (60.0 acres)" in str(problem.forest.notes)
    for result in (zonation.exact(problem, "mip"), zonation.solve(problem, seed=1, generations=5)):
        assert result.feasible and sum(result.outcomes["area_cut"]) == pytest.approx(90)
    result.save(tmp_path / "plan")
    again = zonation.load_result(tmp_path / "plan")
    assert again.outcomes["reserve_area"] == pytest.approx(60)
    actions = again.actions.set_index("stand_id")
    assert actions.area_acres["a"] == actions.opening_acres["a"] == 40
    assert actions.area_ha["a"] == pytest.approx(40 * ACRE) == actions.opening_ha["a"]


@pytest.mark.parametrize(("unit", "expected"), [("acres", 40), ("ha", 40 * ACRE)])
def test_a_simulators_own_column_of_areas(unit, expected):
    table = pd.DataFrame({"stand_id": "a", "schedule": ["x", "y"], "area": 40})
    problem = zonation.Problem(
        schedules={"table": table, "area_unit": "acres"}, indicators={"size": {"of": "area"}}, units={"area": unit}
    )
    assert problem.evaluate([0])["size"] == pytest.approx(expected)
