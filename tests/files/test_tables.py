"""Tables, plans and problem files as people save them."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from systems import needs_workbooks

import zonation
from zonation.files.numbers import readings
from zonation.files.safe_text import escape, unescape

STANDS = "stand_id,area_ha,age,volume\n007,1.5,80,1200.5\nÅs 2,2.25,90,300\n7,4,100,50\n"
PAIRS = "stand_id,neighbor_id\n007,Ås 2\nÅs 2,7\n"
PROBLEM = """\
[forest]
stands = "stands.csv"
adjacency = "pairs.csv"
[horizon]
periods = 2
[products.wood]
volume = "volume"
[goals]
wood = { target = 1000, under = 1 }
"""


@pytest.fixture
def load(tmp_path):
    def write_and_load(stands=STANDS, pairs=PAIRS, problem=PROBLEM, encoding="utf-8", forest=""):
        texts = {
            "stands.csv": stands,
            "pairs.csv": pairs,
            "p.toml": problem.replace("[horizon]", f"{forest}\n[horizon]"),
        }
        for name, text in texts.items():
            (tmp_path / name).write_bytes(text.encode(encoding))
        return zonation.load(tmp_path / "p.toml")

    return write_and_load


def assert_clean(problem):
    assert problem.forest.ids.tolist() == ["007", "Ås 2", "7"]
    assert problem.forest.pairs.tolist() == [[0, 1], [1, 2]]
    assert problem.evaluate([1, 1, 2])["wood"].tolist() == [1.5 * 1200.5 + 2.25 * 300, 200]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"])
def test_encodings(load, encoding):
    assert_clean(load(encoding=encoding))


@pytest.mark.parametrize(
    "stands",
    [
        STANDS.replace(",", ";").replace(".", ","),
        STANDS.replace(",", "\t"),
        STANDS.replace("\n", "\r\n"),
        STANDS.replace("\n", "\r"),
        STANDS.replace("1200.5", '"1,200.5"'),
        STANDS.replace(",", ";").replace(".", ",").replace("1200", "1.200"),
        STANDS.replace("1200", "1 200"),
        STANDS.replace("stand_id,area_ha", " Stand ID , AREA_HA"),
        "Inventory of 2024,,,\n\n" + STANDS.replace("\n7", "\n,,,\n\n7") + ",,,\n",
        "sep=;\n" + STANDS.replace(",", ";"),
        STANDS.replace(",", ", "),
    ],
)
def test_tables_as_people_save_them(load, stands):
    assert_clean(load(stands))


def test_no_break_spaces_wide_digits_and_a_stray_byte(load, tmp_path):
    assert_clean(load(STANDS.replace("1.5", "１．５"), PAIRS.replace(" ", "\u00a0")))
    (tmp_path / "stands.csv").write_bytes("Förråd på ".encode() + b"caf\xe9\n" + STANDS.encode())
    assert_clean(zonation.load(tmp_path / "p.toml"))


@needs_workbooks
def test_a_chosen_sheet_of_a_workbook(load, tmp_path):
    rows = [
        ["Inventory", None, None],
        [None] * 3,
        ["Stand_ID", "area_ha", "volume"],
        ["007", 1.5, 1200.5],
        ["Ås 2", 2.25, 300],
        [7, 4, 50],
    ]
    with pd.ExcelWriter(tmp_path / "book.xlsx") as book:
        pd.DataFrame([["a", "b"], [1, 2]]).to_excel(book, sheet_name="notes", header=False, index=False)
        pd.DataFrame(rows).to_excel(book, sheet_name="2024", header=False, index=False)
    problem = PROBLEM.replace("stands.csv", "book.xlsx")
    assert_clean(load(problem=problem, forest='sheet = "2024"'))
    with pytest.raises(zonation.InputError, match=r"notes.*2024"):
        load(problem=problem)


@pytest.mark.parametrize(
    "pairs",
    [
        PAIRS + "Ås 2,007\n7,7\n",
        PAIRS.split("\n", 1)[1],
        "OBJECTID,src_stand_id,nbr_stand_id,LENGTH,NODE_COUNT\n1,007,Ås 2,30.5,0\n2,7,Ås 2,0,1\n",
        "BLOCK1,BLOCK2,DISTANCE,LENGTH\n007,Ås 2,0,9\nÅs 2,7,0,4\n007,7,150,0\n7,-9999,0,50\n",
        ",007,Ås 2,7\n007,0,1,0\nÅs 2,1,0,1\n7,0,1,0\n",
        "0,1,0\n1,0,1\n0,1,0\n",
    ],
)
def test_neighbour_tables(load, pairs):
    assert_clean(load(pairs=pairs))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"stands": STANDS.replace("volume", "volumen")}, r"stands.csv: no column 'volume'.*Did you mean 'volumen'"),
        ({"stands": STANDS.replace("2.25", "-2")}, r"stands.csv, line 3, column 'area_ha': '-2' is negative"),
        ({"stands": STANDS.replace("\n7,", "\n007,")}, r"stands.csv, line 4, column 'stand_id': '007'"),
        ({"stands": STANDS.replace(",300", ",")}, r"line 3, column 'volume'.* is empty.*empty_volume"),
        ({"stands": STANDS.replace(",300", ",lots")}, r"line 3, column 'volume': 'lots' is not a number"),
        (
            {"stands": "stand_id;area_ha;volume\n007;1;1.200\nÅs 2;2;3\n7;4;5\n"},
            r"line 2.*could mean 1.2 or 1200.*decimal",
        ),
        ({"stands": ""}, "stands.csv"),
        ({"pairs": PAIRS + "7,8\n"}, r"pairs.csv, line 4.*'8'"),
        (
            {"problem": PROBLEM.replace("under", "undr")},
            r"p.toml, goals.wood: unknown key 'undr'. Did you mean 'under'",
        ),
        ({"problem": PROBLEM.replace("wood = {", "wod = {")}, r"p.toml, goals: .*Did you mean 'wood'"),
        ({"problem": PROBLEM.replace("= 2", "= 101")}, r"horizon.periods: .* 100"),
        ({"problem": PROBLEM.replace("1000", "[1, 2, 3]")}, "lists 3 values"),
        ({"problem": PROBLEM + "reserve_mst = { target = 0, over = 1 }"}, "has no coordinates, needed for reserve_mst"),
    ],
)
def test_a_fault_names_its_file_place_and_fix(load, change, message):
    with pytest.raises(zonation.InputError, match=message):
        load(**change)


def test_settings_resolve_what_is_ambiguous(load):
    stands = "stand_id;area_ha;volume\n007;1;1.200\nÅs 2;2;\n7;4;5\n"
    problem = load(stands, forest='decimal = ","\nempty_volume = 0')
    assert problem.evaluate([1, 1, 2])["wood"].tolist() == [1200, 20]


def test_all_faults_come_at_once(load):
    with pytest.raises(zonation.InputError) as caught:
        load(STANDS.replace("2.25", "-2").replace(",50", ",x"), PAIRS + "7,8\n")
    assert len(caught.value.faults) == 3


def test_units_and_filters(load):
    problem = load(forest='area_unit = "acres"\nvolume_per = "acre"\nwhere = { age = { min = 85 } }')
    assert problem.forest.area == pytest.approx(np.array([2.25, 4]) * 0.40468564224)
    assert problem.evaluate([1, 2])["wood"] == pytest.approx([675, 200])


def test_too_many_stands_are_refused(load, monkeypatch):
    monkeypatch.setattr("zonation.forest.inventory.MAX_STANDS", 2)
    with pytest.raises(zonation.InputError, match=r"stands\.csv"):
        load()


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("007,1\nÅs 2,3\n7,0", "line 3.*not a period"),
        ("007,1\nÅs 2,1", "no row for stand 7"),
        ("007,1\n9,1", "line 3.*'9'"),
    ],
)
def test_faults_in_a_plan(load, tmp_path, rows, message):
    (tmp_path / "plan.csv").write_text(f"stand_id,period\n{rows}", encoding="utf-8")
    with pytest.raises(zonation.InputError, match=message):
        load().evaluate(tmp_path / "plan.csv")


@settings(derandomize=True)
@given(st.integers(0, 10**10), st.sampled_from([(",", "."), (".", ","), (" ", ","), ("", ",")]))
def test_any_written_number_reads_back(cents, marks):
    text = f"{cents / 100:,.2f}".translate(str.maketrans(dict(zip(",.", marks, strict=True))))
    assert readings(text)[marks[1]] == cents / 100


@settings(derandomize=True)
@given(st.text("'=+-@\t1a", max_size=5))
def test_escaping_is_safe_and_reversible(text):
    assert unescape(escape(text)) == text
    assert not escape(text).startswith(("=", "+", "@", "\t"))
