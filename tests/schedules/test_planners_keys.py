"""Products by age, prices by period, scaled curves, ages and shelterwoods under way, each worked by hand.

The stand has 10 ha at age 50, on a curve of 2 m³/ha for each year of age. Sawlogs start at 40, with 2 m³/ha a year, and
the rest is pulp. Four periods have their midpoints 5, 15, 25 and 35 years from now. Nothing is discounted.
"""

import numpy as np
import pandas as pd
import pytest

import zonation

CURVES = pd.DataFrame(
    {
        "curve_id": "own",
        "age": [0, 40, 70, 200],
        "volume": [0, 80, 140, 400],
        "saw": [0, 0, 60, 320],
        "pulp": [0, 80, 80, 80],
        "mature": [0, 0, 1, 1],
        "carbon": [0, 40, 70, 200],
    }
)
STAND = {"stand_id": "a", "area_ha": 10, "age": 50, "curve": "own", "site": 0.5, "since": 3, "measured": 60}
REPORTED = {name: {"target": 0} for name in ("ending_inventory", "growing_stock", "cash_flow")}
SORTED = {"saw": {"curve": "saw", "price": 30}, "pulp": {"curve": "pulp", "price": 10}}
either_source = pytest.mark.parametrize("regime", [None, {"min_age": 20}])


def problem_of(regime=None, stand=STAND, yields=None, **settings):
    given = {"products": {"wood": {"price": 10}}, "goals": REPORTED, "periods": 4, "period_years": 10}
    return zonation.Problem(
        zonation.Forest.from_dataframe(pd.DataFrame([stand])),
        yields={"curves": CURVES, "key": "curve"} | (yields or {}),
        **given | ({} if regime is None else {"regimes": {"r": regime}}) | settings,
    )


def check(problem, schedule, **expected):
    """A number stands for one clear-cut in that period, and 0 for none."""
    if isinstance(schedule, int) and schedule and problem.model.settings.regimes:
        schedule = f"cut {schedule}"
    found = problem.evaluate([schedule if isinstance(schedule, int) else f"r: {schedule}"])
    for name, value in expected.items():
        np.testing.assert_allclose(found[name], value, atol=1e-9, err_msg=name)


@either_source
@pytest.mark.parametrize("curves", [CURVES, CURVES.drop(columns="volume")])
def test_each_product_reads_its_own_column(regime, curves):
    problem = problem_of(regime, yields={"curves": curves}, products=SORTED)
    check(problem, 1, saw=[300, 0, 0, 0], pulp=[800, 0, 0, 0], npv=17_000, ending_inventory=700)
    check(problem, 4, saw=[0, 0, 0, 900], pulp=[0, 0, 0, 800], growing_stock=[1100, 1300, 1500, 0])


def test_a_young_thinning_has_no_sawlogs():
    problem = problem_of({"min_age": 20, "thinnings": [{"age": 10, "share": 0.5}]}, products=SORTED)
    check(problem, "cut 1, thin 2", saw=[300, 0, 0, 0], pulp=[800, 100, 0, 0])


def test_a_thinning_may_have_its_own_mix():
    thinning = {"age": 55, "share": 0.2, "mix": {"saw": 0.1, "pulp": 0.9}}
    by_share = {"saw": {"share": 0.6, "price": 30}, "pulp": {"share": 0.4, "price": 10}}
    problem = problem_of({"min_age": 60, "thinnings": [thinning]}, products=by_share)
    check(problem, "thin 1, cut 2", saw=[22, 624, 0, 0], pulp=[198, 416, 0, 0], cash_flow=[2640, 22_880, 0, 0])
    with pytest.raises(zonation.InputError, match="mix: adds up to more than 1"):
        problem_of({"thinnings": [thinning | {"mix": {"saw": 0.5, "pulp": 0.9}}]}, products=by_share)


@either_source
def test_prices_and_costs_by_period(regime):
    wood = {"price": [10, 20, 30, 40], "haul_cost": [2, 4, 6, 8], "haul_distance": "site"}
    problem = problem_of(regime, products={"wood": wood}, harvest_cost_per_ha=[100, 200, 300, 400])
    check(problem, 1, npv=1100 * 9 - 1000)
    check(problem, 3, cash_flow=[0, 0, 1500 * 27 - 3000, 0])


def test_a_regimes_own_costs_by_period():
    thinning = {"age": 60, "share": 0.1, "price": {"wood": [1, 2, 3, 4]}, "cost_per_ha": [5, 6, 7, 8]}
    problem = problem_of({"min_age": 70, "planting_cost_per_ha": [10, 20, 30, 40], "thinnings": [thinning]})
    check(problem, "thin 2, cut 3", cash_flow=[0, 130 * 2 - 60, 13_500 - 300, 0])


def test_a_simulators_prices_by_period():
    table = pd.DataFrame({"stand_id": "a", "schedule": "x", "period": [1, 2], "m3": [10, 20], "area": 2, "cut": 1})
    problem = zonation.Problem(
        schedules={"table": table, "opens": {"cut": 1}},
        products={"wood": {"volume": "m3", "price": [3, 5]}},
        harvest_cost_per_ha=[1, 7],
    )
    assert problem.evaluate([0])["npv"] == 30 + 100 - 2 - 14


@either_source
@pytest.mark.parametrize("scale", [0.5, "site"])
@pytest.mark.parametrize("scale_to", [None, "measured"])
def test_a_scale_does_what_a_scaled_file_would(regime, scale, scale_to):
    indicators = {"carbon": {"of": "carbon"}, "mature": {"of": "mature"}}
    halved = CURVES.assign(volume=CURVES.volume / 2, carbon=CURVES.carbon / 2)
    scaled, from_file = (
        problem_of(regime, yields=yields | {"scale_to": scale_to}, indicators=indicators)
        for yields in ({"scale": scale}, {"curves": halved})
    )
    plans = np.arange(len(scaled.schedules))[:, None]
    pd.testing.assert_frame_equal(scaled.evaluate(plans).to_dataframe(), from_file.evaluate(plans).to_dataframe())
    check(scaled, 1, wood=[660 if scale_to else 550, 0, 0, 0], growing_stock=[0, 100, 200, 300])


@either_source
def test_a_column_of_0_and_1_is_not_interpolated(regime):
    problem = problem_of(regime, yields={"scale_to": "measured"}, indicators={"mature": {"of": "mature"}})
    check(problem, 0, mature=[0, 0, 10, 10])
    check(problem, 4, mature=[0, 0, 10, 0])
    assert any("only 0 and 1" in note for note in problem.forest.notes)


def test_a_flag_holds_before_its_first_age_and_through_a_thinning():
    curves = pd.DataFrame({"curve_id": "own", "age": [10, 30, 200], "volume": [20, 60, 400], "young": [1, 0, 0]})
    regime = {"thinnings": [{"age": 10, "share": 0.5}]}
    problem = problem_of(regime, yields={"curves": curves}, indicators={"young": {"of": "young"}})
    check(problem, "cut 1, thin 2", young=[10, 10, 10, 0])


AGES = {
    "old": {"of": "area", "age": {"min": 65}},
    "young": {"of": "area", "age": {"max": 10}, "percent": True},
    "middle": {"of": "area", "age": {"min": 20, "max": 55}},
    "all": {"of": "area"},
}


@either_source
def test_hectares_by_age_include_both_ends(regime):
    problem = problem_of(regime, indicators=AGES)
    check(problem, 0, old=[0, 10, 10, 10], young=0, middle=[10, 0, 0, 0], all=10)
    check(problem, 1, old=0, young=[100, 100, 0, 0], middle=[0, 0, 10, 10], all=10)


@either_source
def test_the_part_that_is_netted_down_grows_old(regime):
    check(problem_of(regime, indicators=AGES, rules={"netdown": 0.3}), 2, old=[0, 3, 3, 3], young=[0, 70, 70, 0])


def test_ages_wait_for_regeneration_and_need_no_opening():
    problem = problem_of({"regeneration_delay": 10, "opens": False}, indicators=AGES)
    check(problem, 1, young=[100, 100, 100, 0], middle=[0, 0, 0, 10])


def test_a_column_called_area_still_wins():
    indicators = {"a": {"of": "area"}, "old": AGES["old"]}
    problem = problem_of(yields={"curves": CURVES.assign(area=CURVES.age)}, indicators=indicators)
    check(problem, 0, a=[550, 650, 750, 850], old=[0, 650, 750, 850])


@pytest.mark.parametrize(("own_ages", "young"), [({}, [0, 100, 100]), ({"age": [55, 0, 11]}, [0, 100, 0])])
def test_a_simulators_ages_come_from_its_column_or_its_openings(own_ages, young):
    table = pd.DataFrame({"stand_id": "a", "schedule": "x", "period": [1, 2, 3], "cut": [0, 1, 0]} | own_ages)
    problem = zonation.Problem(
        zonation.Forest.from_dataframe(pd.DataFrame([STAND])),
        schedules={"table": table, "opens": {"cut": 1}},
        period_years=10,
        indicators={"young": AGES["young"], "cut": {"of": "area", "where": {"cut": 1}, "percent": True}},
    )
    check(problem, 0, young=young, cut=[0, 100, 0])


SHELTER = {"min_age": 30, "shelterwood": {"leave": 0.3, "years": 15, "since": "since"}}


def test_a_shelterwood_under_way_has_only_its_removal_left():
    problem = problem_of(regimes={"r": SHELTER, "other": {}}, indicators=AGES)
    assert sorted(problem.schedules.schedule) == ["r: cut 4", "r: removal", "uncut"]
    # The old trees are 30% of a stand of 50, and the new crop is 3 years old.
    check(problem, "removal", wood=[0, 390, 0, 0], growing_stock=[330 + 160, 360, 560, 760], young=[100, 0, 0, 0])
    check(problem, "cut 4", wood=[0, 390, 0, 0.7 * 760])
    check(problem, 0, growing_stock=[330 + 160, 390 + 360, 450 + 560, 510 + 760], old=0)
    again = zonation.Problem(problem.forest, periods=1, products={"wood": {}}, yields=problem.model.settings.yields)
    assert again.forest.age.tolist() == [50]


def test_an_overdue_removal_comes_first_and_takes_the_measured_volume():
    problem = problem_of(SHELTER | {"min_age": 99}, STAND | {"since": 20}, {"scale_to": "measured"})
    check(problem, "removal", wood=[660, 0, 0, 0])


def test_an_empty_cell_is_a_whole_stand():
    check(problem_of(SHELTER, STAND | {"since": None}), "cut 1", wood=[770, 0, 450, 0])


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"products": {"wood": {"price": [1, 2]}}}, "price: lists 2 values for 4 periods"),
        ({"harvest_cost_per_ha": []}, "lists 0 values for 4 periods"),
        ({"products": {"wood": {"curve": "saws"}}}, "no column 'saws'. Did you mean 'saw'"),
        ({"products": {"wood": {"curve": "saw", "volume": "site"}}}, "both `volume` and `curve`"),
        ({"yields": {"scale": 0}}, "scale"),
        ({"regime": {"thinnings": [{"age": 5, "share": 0.1, "mix": {"logs": 1}}]}}, "no product 'logs'"),
        ({"regime": SHELTER, "stand": STAND | {"since": 2019}}, "is above the stand's age"),
        ({"indicators": {"x": {"of": "wood", "age": {"min": 1}}}}, 'needs of = "area"'),
        ({"indicators": {"x": {"of": "area", "age": {"min": 9, "max": 1}}}}, "min is above its max"),
        ({"indicators": {"x": {"of": "wood", "percent": True}}}, "is of the area, and wood is in m³"),
    ],
)
def test_mistakes_are_named(settings, message):
    with pytest.raises(zonation.InputError, match=message):
        problem_of(**settings)


def test_a_curves_id_in_two_spellings_is_noted():
    problem = problem_of(yields={"curves": CURVES.assign(curve_id=["own", "Own", "own", "own"])})
    assert any("'own', 'Own' count as different curves" in note for note in problem.forest.notes)
