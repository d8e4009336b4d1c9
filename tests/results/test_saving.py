"""Nothing that goes wrong at saving loses a result, or mixes two."""

import base64
import datetime
import gzip
import json
import os
import re
import shutil
import sqlite3
from contextlib import closing
from itertools import count

import geopandas as gpd
import highspy
import numpy as np
import pandas as pd
import pytest
import shapely
from systems import WINDOWS

import zonation
from zonation.errors import Note
from zonation.files import staging
from zonation.report import folder as saving
from zonation.report.page import page as report_page

OPERATIONS = [(os, name) for name in ("replace", "rename", "mkdir", "unlink", "rmdir")]
OPERATIONS += [
    (shutil, "copyfile"),
    (pd.DataFrame, "to_csv"),
    (saving.Path, "write_text"),
    (saving.Path, "write_bytes"),
]


def four_stands(**columns):
    shapes = [shapely.box(5e5 + 200 * i, 6e6, 5e5 + 200 * i + 200, 6e6 + 200) for i in range(4)]
    return gpd.GeoDataFrame({"m3": 200.0} | columns, index=range(4), geometry=shapes, crs=26910)


def planned(layer, goal="npv"):
    forest, goals = zonation.Forest.from_dataframe(layer), {goal: {"target": 1e6, "under": 1}}
    problem = zonation.Problem(forest, periods=2, products={"timber": {"volume": "m3", "price": 9}}, goals=goals)
    return zonation.solve(problem, seed=1, generations=1)


def problem_text(stands):
    return f"""[forest]\nstands = '{stands}'\n[horizon]\nperiods = 2\n[products.timber]\nvolume = "m3"\nprice = 9
[goals]\nnpv = {{ target = 1e6, under = 1 }}\nreserve_area = {{ target = 9, under = 1 }}\n"""


def files(folder):
    paths = {path.relative_to(folder).as_posix(): path for path in folder.rglob("*") if path.is_file()}
    return {name: path.read_bytes() for name, path in paths.items() if not name.startswith(".")}


def query(path, sql):
    with closing(sqlite3.connect(path)) as database:
        return database.execute(sql).fetchall()


@pytest.fixture
def two_results(monkeypatch):
    """Their pictures and layers are stand-ins that say whose they are, as these tests save hundreds of times."""

    def extras(answer, *_):
        names = ["report.html", "plan.gpkg", "figures/zones.png", "results.xlsx"][: 3 + (answer is old)]
        return dict.fromkeys(names, lambda path: path.write_text(str(answer.plan)))

    old, new = planned(four_stands()), planned(four_stands(), "reserve_area")
    monkeypatch.setattr(saving, "_extras", extras)
    pages = {id(answer): report_page(answer) for answer in (old, new)}  # the real ones, made once
    monkeypatch.setattr("zonation.report.page.page", lambda answer: pages.get(id(answer)) or report_page(answer))
    return old, new


@pytest.mark.filterwarnings("ignore::zonation.errors.Note")
@pytest.mark.parametrize("kind", ["once", "Ctrl-C", "for good"])
def test_a_failure_at_each_file_operation_in_turn(two_results, tmp_path, kind):
    old, new = two_results
    (old.save(tmp_path / "old") / "plan.gpkg-wal").write_text("the old layer's")
    before, after, rescued = files(tmp_path / "old"), files(new.save(tmp_path / "new")), 0
    for turn in count():
        place, calls = shutil.copytree(tmp_path / "old", tmp_path / str(turn) / "out"), count()

        def failing(real, turn=turn, calls=calls):
            def operation(*args, **options):
                if (call := next(calls)) == turn or (call > turn and kind == "for good"):
                    raise KeyboardInterrupt if kind == "Ctrl-C" else PermissionError(13, "in use")
                return real(*args, **options)

            return operation

        with pytest.MonkeyPatch.context() as patch:
            for owner, name in OPERATIONS:
                patch.setattr(owner, name, failing(getattr(owner, name)))
            try:
                error = new.save(place, force=True) and None
            except (zonation.InputError, KeyboardInterrupt) as caught:
                error = caught
        found, plan = files(place), zonation.load_result(place).plan.tolist()
        if error is None:
            missing = json.loads(found.pop("summary.json")).get("not_written", {})
            assert plan == new.plan.tolist()
            assert {*found, *missing, "summary.json"} == set(after)
        elif kind == "once":
            assert found == before
        whose = before if plan == old.plan.tolist() else after
        assert all(whose[name] == data for name, data in found.items() if name not in ("summary.json", "result.npz"))
        if kept := re.search(r"the new result is in (.*)\.$", str(error)):
            assert np.array_equal(zonation.load_result(kept[1]).plan, new.plan)
            rescued += 1
        if next(calls) <= turn:
            break
    assert turn > 30
    assert rescued > 15 or kind == "Ctrl-C"


def test_a_failed_picture_costs_only_itself(tmp_path, monkeypatch):
    monkeypatch.setattr("zonation.report.charts.volumes", lambda *_: 1 / 0)
    with pytest.warns(Note, match="volumes.png could not be written"):
        written = files(planned(four_stands()).save(tmp_path))
    assert {"plan.csv", "plan.gpkg", "report.html", "figures/zones.png"} <= set(written)
    assert "figures/volumes.png" not in written


@pytest.mark.parametrize("obstacle", ["out/plan.csv/mine.txt", "out/figures", "out"])
def test_the_folder_is_checked_before_the_search(cli, problem_file, tmp_path, obstacle):
    (tmp_path / obstacle).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / obstacle).write_text("mine")
    for out in ("out", "x" * 300):
        assert "Searching" not in cli("solve", problem_file, "--out", out, "--force", code=2).err
    assert (tmp_path / obstacle).read_text() == "mine"


def test_a_checkpoint_that_cannot_be_saved_stops_no_search(small, tmp_path, monkeypatch):
    def spoil(*_):
        (tmp_path / "search.npz").mkdir(exist_ok=True)

    monkeypatch.setattr("zonation.checkpoints.checkpoint.FIRST_AFTER", 0.01)
    with pytest.warns(Note, match="checkpoint"):
        assert zonation.solve(small, seed=1, generations=20, checkpoint=tmp_path, progress=spoil).status == "finished"


@pytest.mark.parametrize(
    "name",
    [
        "final!",
        pytest.param("what?", marks=pytest.mark.skipif(WINDOWS, reason="no name may have a ?")),
        "a;b #1",
        "{x}.zip",
    ],
)
@pytest.mark.parametrize("suffix", [".gpkg", ".shp", ".zip"])
@pytest.mark.no_figures
def test_characters_that_gdal_reads_as_syntax(tmp_path, name, suffix):
    (tmp_path / "plain").mkdir()
    four_stands().to_file(tmp_path / "plain" / f"stands{suffix.replace('zip', 'shp')}")
    (folder := tmp_path / name).mkdir()
    if suffix == ".zip":
        shutil.make_archive(folder / name, "zip", tmp_path / "plain")
    for path in (tmp_path / "plain").iterdir():
        shutil.copy(path, folder / f"{name}{path.suffix}")
    (folder / "problem.toml").write_text(problem_text(name + suffix))
    problem = zonation.load(folder / "problem.toml")
    assert problem.forest.area.tolist() == [4] * 4
    if suffix == ".gpkg":
        zonation.solve(problem, seed=1, generations=1).save(folder)
        assert query(folder / "plan.gpkg", "SELECT count(*) FROM stands") == [(4,)]


@pytest.mark.no_figures
def test_attributes_keep_their_types_and_nulls_from_layer_to_layer(tmp_path):
    columns = {
        "block": pd.array([2**60 + 1, None, 3, 4], "Int64"),
        "few": pd.array([1, None, 3, 4], "Int16"),
        "wet": pd.array([True, None, False, True], "boolean"),
        "owner": ["007", None, "", " b "],
        "share": [0.5, np.nan, 1, 2],
        "seen": [datetime.date(2020, 5, 17), None, datetime.date(1999, 1, 2), None],
        "logged": pd.to_datetime(["2020-05-17T10:00:00.25Z", None, None, None]),
    }
    first = planned(four_stands(**columns)).save(tmp_path / "first") / "plan.gpkg"
    (tmp_path / "problem.toml").write_text(problem_text(first).replace("[horizon]", 'layer = "stands"\n[horizon]'))
    zonation.pareto(zonation.load(tmp_path / "problem.toml"), seed=1, generations=1).save(tmp_path / "front")
    last = zonation.load_result(tmp_path / "front").pick().save(tmp_path / "last") / "plan.gpkg"
    for path in (first, last):
        rows = query(path, f"SELECT {', '.join(columns)} FROM stands")
        assert rows[:2] == [(2**60 + 1, 1, 1, "007", 0.5, "2020-05-17", "2020-05-17T10:00:00.250Z"), (None,) * 7]
        assert [row[3] for row in rows[2:]] == ["", " b "]
        kinds = dict(query(path, "SELECT name, type FROM pragma_table_info('stands')"))
        assert " ".join(kinds[name] for name in columns) == "INTEGER SMALLINT BOOLEAN TEXT REAL DATE DATETIME"


@pytest.mark.no_figures
def test_odd_columns_are_saved(tmp_path):
    columns = {
        "tags": [["a"], [], np.arange(2), None],
        "extra": [{"k": np.int64(1)}] * 4,
        "half": np.float16([1, 2, 3, 4]),
        "kind": pd.Categorical(["x", None, "y", "x"]),
        "huge": np.uint64([2**63, 1, 2, 3]),
        "blob": [b"\x00\xff"] * 4,
        "wait": pd.to_timedelta([1, 2, 3, 4], "D"),
        "mixed": [1, "a", None, 2.5],
        "nothing": [None] * 4,
        "root": [1j] * 4,
        "centre": shapely.points(np.zeros((4, 2))),
    }
    folder = planned(four_stands(**columns)).save(tmp_path, excel=True)
    expected = ('["a"]', '{"k": 1}', 1.0, "x", str(2**63), "00ff", "1 days 00:00:00", "1", None, "1j", "POINT (0 0)")
    assert query(folder / "plan.gpkg", f"SELECT {json.dumps(list(columns))[1:-1]} FROM stands")[0] == expected
    assert zonation.load_result(folder).to_geodataframe()["tags"].tolist() == ['["a"]', "[]", "[0, 1]", None]


@pytest.mark.no_figures
def test_numpy_numbers_are_settings_like_any_others(small, tmp_path):
    problem = small.with_goal("npv", target=np.float32(1e6), under=np.int64(1)).with_weights({"npv": np.float16(2)})
    settings = {"seed": np.uint8(3), "time_limit": np.float32(9), "workers": np.int32(1)}
    front = zonation.pareto(problem, generations=np.int8(1), front_size=np.int64(9), checkpoint=tmp_path, **settings)
    exact = zonation.exact(problem, "lp", gap=np.float32(0.5), tolerance=np.float32(0.5), **settings)
    for name, answer in {"front": front, "exact": exact}.items():
        summary = json.loads((answer.save(tmp_path / name) / "summary.json").read_text())
        assert (summary["seed"], summary["settings"]["time_limit"], zonation.load_result(tmp_path / name).seed) == (
            3,
            9,
            3,
        )


@pytest.mark.no_figures
def test_a_report_holds_no_folder_of_its_author(cli, tmp_path):
    (data := tmp_path / "secret client").mkdir()
    (data / "stands.csv").write_bytes("area_ha,age,name\n4,90,Forêt\n5,70,b\n".encode("cp1252"))
    (tmp_path / "secret curves.d").mkdir()
    (curves := tmp_path / "secret curves.d" / "curve.csv").write_bytes(
        "age,volume,où\n40,60,\n99,400,\n".encode("cp1252")
    )
    text = problem_text("stands.csv").replace('volume = "m3"\n', "")
    (data / "problem.toml").write_text(f"{text}[yields]\ncurves = '{curves}'\n")
    cli("pareto", "secret client/problem.toml", "--generations", 1, "--out", data / "secret front")
    stored = zonation.load_result(data / "secret front")
    stored.problem.forest.notes.append(f"Repaired 1 polygon in {data}/old.shp: 4 m3/ha.")  # as 0.1.0 wrote notes
    for folder in (data / "secret front", stored.save(tmp_path / "again")):
        page = (folder / "report.html").read_text("utf-8")
        inside = gzip.decompress(base64.b64decode(re.search(r"H4sI[\w+/=]+", page)[0])).decode("latin-1")
        assert "stands.csv is not UTF-8" in inside
        assert "secret" not in page + inside
    assert "in old.shp: 4 m3/ha." in inside


def full_after(monkeypatch, folder):
    """Tables in this folder are cut off, as on a disk that has just filled."""
    real = pd.DataFrame.to_csv

    def to_csv(table, path, **options):
        if path.name != "actions.csv" or not path.absolute().is_relative_to(folder):
            return real(table, path, **options)
        path.write_text("stand_id,per")
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(pd.DataFrame, "to_csv", to_csv)


def test_a_full_disk_leaves_no_cut_off_file(two_results, tmp_path, monkeypatch):
    full_after(monkeypatch, tmp_path)
    with pytest.raises(zonation.InputError, match="Only some of its files"):
        two_results[0].save(tmp_path / "out")
    assert set(files(tmp_path)) == {"out-unsaved-1/result.npz", "out-unsaved-1/plan.csv"}
    assert np.array_equal(zonation.load_result(tmp_path / "out-unsaved-1").plan, two_results[0].plan)


@pytest.mark.no_figures
def test_a_command_on_a_full_disk_saves_to_another(cli, problem_file, tmp_path, monkeypatch):
    (tmp_path / "other").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "other"))
    full_after(monkeypatch, tmp_path / "disk")
    said = cli("solve", problem_file, "--generations", 1, "--out", "disk/out", code=2).err
    (place,) = (tmp_path / "other").iterdir()
    assert f"the new result is in {place}" in said
    assert {"summary.json", "actions.csv", "report.html"} <= set(files(place))


@pytest.mark.parametrize("force", [False, True])
def test_two_saves_into_one_folder_lose_neither(two_results, tmp_path, monkeypatch, force):
    slow, quick = two_results
    extras, place = saving._extras, tmp_path / "out"

    def overtaken(answer, *more):
        if answer is slow:
            quick.save(place)
        return extras(answer, *more)

    monkeypatch.setattr(saving, "_extras", overtaken)
    if force:
        slow.save(place, force=True)
    else:
        with pytest.raises(zonation.InputError, match=r"new result is in .*out-unsaved-1"):
            slow.save(place)
        assert np.array_equal(zonation.load_result(place).plan, quick.plan)
        place = tmp_path / "out-unsaved-1"
    assert np.array_equal(zonation.load_result(place).plan, slow.plan)
    assert (place / "plan.gpkg").read_text() == str(slow.plan)


def test_a_command_whose_folder_was_taken_meanwhile_saves_beside_it(cli, two_results, problem_file, tmp_path):
    two_results[0].save(tmp_path / "first")
    (tmp_path / "rival.py").write_text(
        "import shutil\ndef search(problem, run):\n    shutil.copytree('first', 'out', dirs_exist_ok=True)\n"
        "    return problem.random_plans(1, 0)\n"
    )
    assert "out-unsaved-1" in cli("solve", problem_file, "--algorithm", "rival.py", "--out", "out", code=2).err
    assert [len(zonation.load_result(name).plan) for name in ("out", "out-unsaved-1")] == [4, 60]


def test_saves_take_turns_and_clear_up_only_after_the_dead(two_results, tmp_path, monkeypatch):
    monkeypatch.setattr(staging, "PATIENCE", 0.05)
    living = staging.Stage(tmp_path / "out")
    dead = living.path.with_name(living.path.name.replace(f"-{os.getpid()}-", f"-{2**22 + 4}-"))
    for place in (living.path, dead / "moving"):
        place.mkdir(parents=True)
    with living.turn(), pytest.raises(zonation.InputError, match="another command is saving"):
        two_results[0].save(tmp_path / "out")
    two_results[0].save(tmp_path / "out")
    assert (living.path.exists(), dead.exists()) == (True, False)


@pytest.mark.no_figures
def test_a_scratch_folder_with_gdals_syntax_in_its_name(tmp_path, monkeypatch):
    (scratch := tmp_path / "Jo!").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    layer = planned(four_stands()).save(scratch / "out") / "plan.gpkg"
    (tmp_path / "problem.toml").write_text(problem_text(layer).replace("[horizon]", 'layer = "stands"\n[horizon]'))
    assert len(zonation.load(tmp_path / "problem.toml").forest) == 4


@pytest.mark.parametrize("written", [None, "NAME\nROWS\n"], ids=["refused", "cut off"])
def test_an_export_that_highs_spoils_leaves_no_file(small, tmp_path, monkeypatch, written):
    def write(_, path):
        return highspy.HighsStatus.kError if written is None else saving.Path(path).write_text(written)

    monkeypatch.setattr(highspy.Highs, "writeModel", write)
    with pytest.warns(Note, match="not exported"):
        zonation.exact(small, export=tmp_path / "model.mps")
    assert not files(tmp_path)


@pytest.mark.parametrize(("name", "marked"), [("plain", False), ("Forêt", True)])
@pytest.mark.no_figures
def test_only_a_table_beyond_ascii_has_excels_mark(tmp_path, name, marked):
    result = planned(four_stands(stand_id=[name, "b", "c", "d"]))
    written = files(result.save(tmp_path))
    assert written["plan.csv"].startswith(b"\xef\xbb\xbfstand_id" if marked else b"stand_id")
    assert written["history.csv"].startswith(b"generation")
    assert pd.read_csv(tmp_path / "plan.csv").stand_id[0] == name
    assert result.problem.evaluate(tmp_path / "plan.csv").penalty == result.penalty
