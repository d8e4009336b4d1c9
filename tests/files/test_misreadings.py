"""Input that could be misread in silence gives the right answer, a note or a refusal."""

import itertools

import numpy as np
import pandas as pd
import pytest

import zonation
from zonation.files.no_data import no_data_rows

STANDS = pd.DataFrame({"stand_id": [1, 2, 3, 4], "area": 4, "age": 90, "volume": 200})
CHAIN = [[0, 1], [1, 2], [2, 3]]


def forest_with(tmp_path, text):
    (tmp_path / "pairs.csv").write_text(text)
    return zonation.Forest.from_dataframe(STANDS, tmp_path / "pairs.csv")


def notes_of(stands, forest=None, **settings):
    settings = {"periods": 2, "products": {"timber": {"volume": "volume"}}} | settings
    return " ".join(zonation.Problem(zonation.Forest.from_dataframe(stands, **forest or {}), **settings).forest.notes)


@pytest.mark.parametrize("names", [("id1", "id2"), ("FROM_ID", "TO_ID"), ("StandA", "StandB"), ("stand", "touches")])
@pytest.mark.parametrize("counter", ["X", "", "OBJECTID"])
def test_pairs_are_found_wherever_row_numbers_and_lengths_stand(tmp_path, names, counter):
    cells = {counter: [1, 2, 3], names[0]: [3, 1, 2], names[1]: [4, 2, 3], "length": [3, 1, 2]}
    for place, first in itertools.product(range(3), (True, False)):
        order = list(names)
        order.insert(place, "length")
        forest = forest_with(tmp_path, pd.DataFrame(cells)[[counter] * first + order].to_csv(index=False))
        assert (forest.pairs.tolist(), forest.edges.tolist(), forest.notes) == (CHAIN, [1, 2, 3], [])


@pytest.mark.parametrize(
    "text",
    [
        "200.5,3,4\n80,1,2\n95,2,3\n",
        "1,3,4\n2,1,2\n3,2,3\n4,4,3\n5,2,1\n6,3,2\n",
        "X,p,q\n4,3,4\n1,1,2\n3,2,3\n",
        "shared,p,q\n200,3,4\n80,1,2\n95,2,3\n",
        "id,s1,s2\n1,2,\n2,1,3\n3,2,4\n4,3,\n",
        "area_id,nb1,nb2\n1,2,\n2,1,3\n3,2,4\n4,3,\n",
        "1,2,1\n2,3,1\n3,4,1\n",
    ],
)
def test_values_settle_what_headers_do_not(tmp_path, text):
    assert forest_with(tmp_path, text).pairs.tolist() == CHAIN


def test_a_doubt_about_pairs_is_said(tmp_path):
    assert "the pairs are read from 'k' and 'p'" in str(forest_with(tmp_path, "k,p,q\n1,3,4\n2,1,2\n3,2,3\n").notes)
    with pytest.raises(zonation.InputError, match="'5' is not a stand"):
        forest_with(tmp_path, "stand,nb1,nb2\n1,2,3\n2,1,3\n3,2,4\n4,3,1\n5,1,2\n")


@pytest.mark.parametrize(
    ("values", "rows"),
    [
        ([90, 9999, 80], [1]),
        ([90, 999, 250, 99999], [1, 3]),
        ([5, -9999, -20, -99], [1, 3]),
        ([9999, 9999], [0, 1]),
        ([8000, 9999, 12000], []),
        ([8000, 9999, 9999, 9999, 12000], [1, 2, 3]),
        ([20, 99, 30], []),
        ([999], []),
        ([np.nan, 1, -3.4028235e38], [2]),
    ],
)
def test_codes_for_no_data_stand_out(values, rows):
    assert no_data_rows(np.array(values, dtype=float)).tolist() == rows


@pytest.mark.parametrize("column", ["age", "area", "volume", "price"])
def test_a_code_in_an_inventory_gets_a_note(column):
    stands = STANDS.assign(price=50)
    products = {"timber": {"volume": "volume", "price": "price"}}
    assert notes_of(stands, products=products) == ""
    stands.loc[2, column] = 9999
    assert f"row 3, column '{column}': '9999' looks like a code for no data" in notes_of(stands, products=products)


def test_a_code_in_curves_and_schedules_gets_a_note():
    curves = pd.DataFrame({"age": [20, 60, 100], "volume": [50, 9999, 300]})
    assert "'9999' looks like a code" in notes_of(STANDS, products={"timber": {}}, yields={"curves": curves})
    table = pd.DataFrame({"stand_id": "a", "schedule": list("xyz"), "income": [-300, -9999, 20_000]})
    problem = zonation.Problem(schedules={"table": table}, indicators={"income": {"of": "income"}})
    assert "'-9999' looks like a code" in str(problem.forest.notes)
    with pytest.raises(zonation.InputError, match="If it is a code for no data"):
        notes_of(STANDS.assign(age=[90, -9999, 90, 90]))


@pytest.mark.parametrize("rounded", ["5.11268E+14", "5,11268E+14", 1.2012410202005e24])
def test_ids_that_a_spreadsheet_has_rounded(rounded):
    assert "a spreadsheet has rounded" in notes_of(STANDS.assign(stand_id=[rounded, "b", "c", "d"]))
    table = pd.DataFrame({"stand_id": [rounded, rounded, "c", "d"], "schedule": list("wxyz")})
    pairs = pd.DataFrame({"stand_id": [1], "neighbor_id": [rounded]})
    for read in (
        lambda: notes_of(STANDS.assign(stand_id=table.stand_id)),
        lambda: zonation.Problem(schedules={"table": table}),
        lambda: zonation.Forest.from_dataframe(STANDS, pairs),
    ):
        with pytest.raises(zonation.InputError, match="a spreadsheet has rounded"):
            read()


def test_ids_that_only_look_like_exponents():
    assert notes_of(STANDS.assign(stand_id=["92E14", "1e+05", "5.1E", "511268123456789012"])) == ""


@pytest.mark.parametrize(
    ("wanted", "kept", "has_note"),
    [
        ("1100", ["2"], True),
        (1100, ["2"], True),
        ("1.100", ["1"], True),
        (["1100", "1.100"], ["1", "2"], False),
        ({"not": "1100"}, ["1", "3", "4"], True),
        (7, ["3"], False),
        (["pine", "1100"], ["2", "4"], True),
    ],
)
def test_a_filter_is_loose_only_where_nothing_matches_exactly(wanted, kept, has_note):
    forest = zonation.Forest.from_dataframe(
        STANDS.assign(code=["1.100", "1100", "007", "Pine"]), where={"code": wanted}
    )
    assert (forest.ids.tolist(), "does not match" in str(forest.notes)) == (kept, has_note)


@pytest.mark.parametrize(
    ("column", "per", "advice"),
    [("mbf_per_acre", None, "acre"), ("bdft", "ha", "acre"), ("m3_ha", "acre", "ha"), ("CuFtPerAc", "acre", None)],
)
def test_a_header_at_odds_with_volume_per(column, per, advice):
    curves = {"curves": pd.DataFrame({"age": [20, 60], column: [5, 30]}), "volume_column": column}
    for notes in (
        notes_of(STANDS.assign(**{column: 20}), {"volume_per": per}, products={"timber": {"volume": column}}),
        notes_of(STANDS, {"volume_per": per}, products={"timber": {}}, yields=curves),
    ):
        assert f'set forest.volume_per = "{advice}"' in notes if advice else notes == ""


def test_acres_that_are_read_as_hectares():
    assert 'forest.area_unit = "acres"' in notes_of(STANDS.assign(GIS_Acres=9), {"columns": {"area": "GIS_Acres"}})


def test_a_long_horizon_in_which_nothing_grows():
    assert "150 years, but nothing grows" in notes_of(STANDS, periods=15, period_years=10)
    assert notes_of(STANDS, periods=6) == ""
    assert notes_of(STANDS, period_years=50, products={"timber": {"volume": ["volume", "age"]}}) == ""
