"""A matrix for each indicator."""

import pytest

import zonation

CASH = '"BAU","SA","thin"\n10.5,0.,"NA"\n20,1,7\n'
CARBON = "thin,SA,BAU\nNA,5,1\n4,9,2\n"


@pytest.fixture
def read(tmp_path):
    def problem(cash=CASH, carbon=CARBON, **settings):
        for name, text in {"cash": cash, "carbon": carbon}.items():
            (tmp_path / f"{name}.csv").write_text(text)
        matrices = {name: tmp_path / f"{name}.csv" for name in ("cash", "carbon")}
        indicators = {"carbon": {"of": "carbon", "unit": "t"}}
        return zonation.Problem(
            schedules={"matrices": matrices, "reserve": {"schedule": "SA"}, **settings}, indicators=indicators
        )

    return problem


def test_na_is_not_offered_and_stands_count_from_1(read):
    problem = read()
    assert problem.schedules[["stand_id", "schedule"]].sum(axis=1).tolist() == ["1BAU", "1SA", "2BAU", "2SA", "2thin"]
    assert problem.evaluate(["BAU", "thin"]).outcomes == {"cash": 17.5, "carbon": 5}
    assert (problem.periods, repr(problem.forest)) == (0, "<Forest: 2 stands, unknown area, unknown neighbours>")


@pytest.mark.parametrize("header", ["stand_id", ""])
def test_ids_and_areas_in_the_matrices(read, header):
    cash, carbon = f"{header},area,BAU,SA\nx,2,10,0\ny,3,20,1\n", f"{header},BAU,SA\ny,2,9\nx,1,5\n"
    assert read(cash, carbon, per="ha").evaluate(["BAU", "SA"]).outcomes == {
        "cash": 23,
        "carbon": 29,
        "reserve_area": 3,
    }


def test_where_drops_a_schedule(read):
    assert set(read(where={"schedule": {"not": "thin"}}).schedules.schedule) == {"BAU", "SA"}


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"carbon": CARBON.replace("4,9", "NA,9")}, "carbon.csv, line 3, column 'thin': stand 2 is NA"),
        ({"carbon": CARBON + "1,1,1\n"}, "stand 3 is in only one"),
        ({"carbon": CARBON.replace("thin", "burn")}, "schedule thin, burn is in only one"),
        ({"cash": CASH + "NA,NA,NA\n"}, "stand 3 has no schedule"),
        ({"cash": CASH.replace("20", "lots")}, "line 3, column 'BAU': 'lots' is not a number"),
        ({"cash": "plot,BAU,SA\n7,1,2\n9,3,4\n"}, "'plot' looks like the stands' ids"),
        ({"cash": "kuvio,SA\n7,1\n9,3\n", "carbon": "kuvio,SA\n7,2\n9,2\n"}, "'kuvio' looks like the stands' ids"),
        ({"cash": CASH.partition("\n")[2]}, "Add a header"),
        ({"cash": CASH.replace("thin", "SA")}, "2 columns are called 'SA'"),
    ],
)
def test_a_fault_is_named(read, files, message):
    with pytest.raises(zonation.InputError, match=message):
        read(**files)


def test_a_blank_row_is_no_stand_and_a_note_says_so(read):
    forest = read(CASH.replace("\n20", "\n,,\n20")).forest
    assert len(forest) == 2
    assert "Blank rows don't count" in forest.notes[0]
