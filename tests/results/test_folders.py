import json
import shutil
import zipfile
from pathlib import Path

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
from awkward import AWKWARD_IDS, awkward_problem
from matplotlib.figure import Figure

import zonation

RELEASED = Path(__file__).parents[1] / "released"


@pytest.fixture(scope="module")
def result():
    return zonation.solve(awkward_problem(), seed=1, generations=3)


@pytest.fixture(scope="module")
def folder(result, tmp_path_factory):
    return result.save(tmp_path_factory.mktemp("result"), excel=True)


def test_the_summary_and_the_stored_result(result, folder):
    summary, again = json.loads((folder / "summary.json").read_text()), zonation.load_result(folder)
    assert (summary["format"], summary["seed"], summary["penalty"]) == (1, 1, result.penalty)
    assert sum(goal["share"] for goal in summary["goals"].values()) == pytest.approx(1)
    pd.testing.assert_frame_equal(again.to_geodataframe(), result.to_geodataframe())
    pd.testing.assert_frame_equal(again.history, result.history)
    assert again.problem.evaluate(again.plan).penalty == result.penalty
    with zipfile.ZipFile(folder / "result.npz") as archive:
        assert not any(b"'descr': '|O'" in archive.read(name)[:128] for name in archive.namelist())


def test_ids_cannot_run_in_a_spreadsheet_and_read_back(result, folder):
    written = pd.read_csv(folder / "plan.csv", dtype=str, keep_default_na=False)
    assert list(written) == ["stand_id", "period", "zone", "schedule"]
    assert not written.stand_id.str.match(r"[=+@]").any()
    assert result.problem.evaluate(folder / "plan.csv").penalty == result.penalty
    book = openpyxl.load_workbook(folder / "results.xlsx")
    assert [cell.value for cell in book["plan"]["A"][1 : len(AWKWARD_IDS) + 1]] == AWKWARD_IDS
    assert not any(cell.data_type == "f" or cell.hyperlink for sheet in book for row in sheet for cell in row)


def test_the_geopackage_is_in_the_inputs_crs_with_its_attributes(result, folder):
    stands, tree = (gpd.read_file(folder / "plan.gpkg", layer=layer) for layer in ("stands", "reserve_tree"))
    assert stands.crs.to_epsg() == tree.crs.to_epsg() == 4326
    assert stands.stand_id[: len(AWKWARD_IDS)].tolist() == AWKWARD_IDS
    assert np.array_equal(stands.period, result.plan)
    assert {"zone", "input_Zone", "cover"} <= set(stands)
    assert stands.npv.sum() == pytest.approx(result.outcomes["npv"])
    assert tree.length_m.sum() == pytest.approx(result.outcomes["reserve_mst"])


def test_results_are_replaced_only_by_force_and_other_files_stay(result, front, folder, tmp_path):
    place = shutil.copytree(folder, tmp_path / "copy")
    (place / "figures" / "mine.txt").write_text("mine")
    with pytest.raises(zonation.InputError, match="--force"):
        front.save(place)
    front.save(place, force=True)
    assert (place / "figures" / "mine.txt").exists()
    assert not (place / "plan.csv").exists()
    assert list(pd.read_csv(place / "plans.csv")) == ["stand_id", *map(str, pd.read_csv(place / "front.csv").plan_id)]


def test_a_damaged_folder_gets_a_message(tmp_path):
    (tmp_path / "result.npz").write_bytes(b"PK\x03\x04 cut short")
    with pytest.raises(zonation.InputError, match="damaged"):
        zonation.load_result(tmp_path)


def test_a_stored_front_with_an_own_goal_can_be_picked_from(small, tmp_path):
    problem = small.with_goal("early", lambda plans: (plans == 1).sum(axis=1), target=0, over=1e4)
    front = zonation.pareto(problem, "nsga2", seed=1, generations=2, population=20)
    again = zonation.load_result(front.save(tmp_path))
    assert again.pick({"early": 1e7}).penalty == front.pick({"early": 1e7}).penalty
    with pytest.raises(zonation.InputError, match="Python function"):
        again.pick(refine=True)


def test_format_1_opens_whole():
    problem = zonation.load(RELEASED / "format-1" / "problem.toml")
    front, plan = (zonation.load_result(RELEASED / "format-1" / name) for name in ("front", "plan"))
    np.testing.assert_allclose(front.to_dataframe()["penalty"], problem.evaluate(front.plans).penalty)
    assert plan.penalty == pytest.approx(problem.evaluate(plan.plan).penalty)
    assert (len(plan.runs), len(plan.to_geodataframe())) == (2, 12)
    assert plan.lower_bound.value <= front.pick(refine=True).penalty


def test_pictures_draw_on_a_given_axes_and_notebooks_get_text(result, front):
    kinds = {
        result: ["periods", "zones", "volumes", "penalty", "ages", "history"],
        front: ["scatter", "parallel", "frequency"],
    }
    for answer, names in kinds.items():
        for name in names:
            ax = Figure().subplots()
            assert answer.plot(name, ax) is ax
            assert ax.has_data()
    assert "<i>" not in result._repr_html_()
    assert "&lt;i&gt;" in result._repr_html_()
    assert "reserve_mst" in front._repr_html_()
