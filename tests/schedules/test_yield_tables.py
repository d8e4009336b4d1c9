"""Yield tables as they are published."""

import numpy as np
import pandas as pd
import pytest
from real_forests import DATA, needs_data

import zonation

STANDS = pd.DataFrame(
    {"stand_id": ["a", "b"], "area_ha": [2, 3], "age": [45, 25], "species": ["fir", "pine"], "site": 8}
)
POINTS = {("fir", 8): (0, 100, 300), ("fir", 12): (50, 200, 500), ("pine", 8): (20, 80, 120)}
LONG = pd.DataFrame(
    [(*key, age, volume) for key, row in POINTS.items() for age, volume in zip((20, 40, 60), row, strict=True)],
    columns=["species", "site", "age", "volume"],
)
BOTH = {"key": ["species", "site"], "curve_column": ["species", "site"]}
CUT = 2 * 200 + 3 * 50  # at 50 and 30


def problem_of(curves, stands=STANDS, forest=None, products=None, **yields):
    return zonation.Problem(
        zonation.Forest.from_dataframe(stands, **forest or {}),
        periods=1,
        period_years=10,
        products=products or {"timber": {"price": 1}},
        yields={"curves": curves} | yields,
    )


def cut(problem, product="timber"):
    return problem.evaluate([1] * len(problem.forest))[product][0]


def across(header):
    table = LONG.pivot(index=["species", "site"], columns="age", values="volume")
    return table.rename(columns=header).rename_axis(columns=None).reset_index()


def test_a_curve_named_by_two_columns_however_they_are_spelt():
    assert cut(problem_of(LONG, **BOTH)) == CUT
    assert cut(problem_of(LONG, STANDS.assign(species=["FIR", "Pine"], site=["08", "8.0"]), **BOTH)) == CUT
    lookup = pd.DataFrame({"stand_id": ["a", "b"], "species": ["fir", "pine"], "site": 8})
    assert cut(problem_of(LONG, lookup=lookup, key="stand_id", curve_column=BOTH["key"])) == CUT


def test_where_keeps_one_source():
    assert cut(problem_of(LONG, key="species", curve_column="species", where={"site": 8})) == CUT


@pytest.mark.parametrize("header", ["{}", "vol_{}", "Age {}", "V{}", "{} years", "m3_ha_{}"])
def test_a_row_for_each_curve(header):
    assert cut(problem_of(across(header.format), **BOTH)) == CUT


def test_several_products_across():
    table = across("saw_{}".format).merge(across("pulp_{}".format).assign(pulp_40=0, pulp_60=10))
    problem = problem_of(table, products={name: {"curve": name, "price": 1} for name in ("saw", "pulp")}, **BOTH)
    assert (cut(problem, "saw"), cut(problem, "pulp")) == (CUT, 2 * 5 + 3 * 10)


def test_age_classes_across_need_their_length():
    table = across(lambda age: f"v{age // 20}")
    with pytest.raises(zonation.InputError, match="may be ages or age classes"):
        problem_of(table, **BOTH)
    assert cut(problem_of(table, class_years=20, **BOTH)) == CUT


def test_blank_young_ages():
    blank = LONG.assign(volume=LONG.volume.where(LONG.age > 20))
    wide = blank[blank.site == 8].pivot(index="age", columns="species", values="volume").reset_index()
    problem = problem_of(blank, **BOTH)
    assert cut(problem) == cut(problem_of(wide, key="species")) == 2 * 200 + 3 * 60
    assert "set empty_volume = 0" in str(problem.forest.notes)
    assert cut(problem_of(blank, forest={"empty_volume": 0}, **BOTH)) == 2 * 200 + 3 * 40


def test_blank_old_ages_are_not_none():
    blank = LONG.assign(volume=LONG.volume.where(LONG.age < 60))
    assert cut(problem_of(blank, forest={"empty_volume": 0}, **BOTH)) == 2 * 100 + 3 * 50


@pytest.mark.parametrize(
    ("curves", "yields", "message"),
    [
        (LONG, {"key": "species", "curve_column": "species"}, "list the columns that tell them apart"),
        (LONG, BOTH | {"key": "species"}, "must name as many columns"),
        (LONG, BOTH | {"where": {"site": 9}}, "no row matches yields.where"),
        (LONG[:6], BOTH, r"'pine \+ 8' has no yield curve"),
        (LONG.assign(volume=np.nan), BOTH, "So is the rest of its curve"),
        (LONG[:3], {"key": "stand_id", "curve_column": "species", "default_curve": "fir"}, r"\. To put every stand on"),
    ],
)
def test_a_fault_is_named(curves, yields, message):
    with pytest.raises(zonation.InputError, match=message):
        problem_of(curves, **yields)


@needs_data
def test_published_tables():
    stands = pd.DataFrame({"stand_id": ["a", "b"], "area": [40, 25], "age": [60, 80], "site": [140, 110]})
    yields = {"where": {"Source": "McArdle_1961"}, "key": "site", "curve_column": "si100", "volume_column": "bdft"}
    forest = {"area_unit": "acres", "volume_per": "acre"}
    assert cut(problem_of(DATA / "yield-tables" / "YieldTables.csv", stands, forest, **yields)) == pytest.approx(
        585_000
    )
    stands = pd.DataFrame({"area": [2, 3, 1], "age": [60, 80, 70], "table": [1, 1, 2], "class": [15, 10, 8]})
    yields = {"key": ["table", "class"], "curve_column": ["id", "yield_class"], "volume_column": "volume_per_ha"}
    assert cut(problem_of(DATA / "yield-tables" / "openyieldtables.csv", stands, **yields)) == pytest.approx(3851.5)
