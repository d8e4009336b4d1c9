"""The studies run from a clone alone. studies/try_all.py runs each of them, which takes too long for a test."""

import re
import runpy
import sys
import tomllib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pytest

import zonation

STUDIES = Path(__file__).resolve().parents[1] / "studies"
BENCHMARKS = STUDIES / "benchmarks"
PUBLIC = BENCHMARKS / "public"
SOURCES = runpy.run_path(str(BENCHMARKS / "public_data.py"))["SOURCES"]
Runner = Callable[[str], dict[str, Any]]


@pytest.fixture
def run(tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> Iterator[Runner]:
    """Runs a file of studies/benchmarks from another folder, whose data/ is for the public forests."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(BENCHMARKS)
    monkeypatch.setattr(sys, "argv", ["benchmark", "--quick", "--out", "out", "--data", "data"])
    yield lambda name: runpy.run_path(str(BENCHMARKS / name), run_name="__main__")
    for name in ("common", "public_data", "study"):
        sys.modules.pop(name, None)


def test_no_study_reads_the_tests_data() -> None:
    files = [
        path for path in [*STUDIES.rglob("*.py"), *STUDIES.rglob("*.toml")] if STUDIES / "output" not in path.parents
    ]
    outside = re.compile(r"""["'/]shared["'/]|TEST_DATA|ROOT\.parent""")
    assert BENCHMARKS / "common.py" in files
    assert [path.name for path in files if outside.search(path.read_text("utf-8"))] == []


def test_try_all_finds_every_experiment_and_benchmark() -> None:
    tried = runpy.run_path(str(STUDIES / "try_all.py"))["all_scripts"]()
    files = [*STUDIES.glob("thesis/*.py"), *BENCHMARKS.glob("*.py")]
    helpers = {"experiment", "run_all", "browser", "check_shares", "common", "public_data", "tight_problems"}
    assert {path.stem for path in files if path not in tried} == helpers


def test_a_missing_forest_is_skipped_with_the_reason(
    run: Runner, tmp_path: Path, capsys: pytest.CaptureFixture[str]
) -> None:
    (tmp_path / "data" / "holdings").mkdir(parents=True)
    (tmp_path / "data" / "holdings" / "2.json").touch()
    run("bench_tables.py")
    skips = [line for line in capsys.readouterr().out.splitlines() if line.startswith("Skipped")]
    assert [line.partition(":")[0] for line in skips] == ["Skipped holdings", "Skipped region", "Skipped boreal"]
    assert "lacks alternatives_290124.csv, alternatives_key_290124.csv." in skips[0]
    assert "github.com/industrial-optimization-group/DESDEO" in skips[0]
    assert list(pd.read_csv(tmp_path / "out" / "bench_tables" / "tables.csv", index_col=0)) == ["simulator-60"]


def test_a_public_problem_reads_the_data_folder(run: Runner, tmp_path: Path) -> None:
    folder = tmp_path / "data" / "west73"
    folder.mkdir(parents=True)
    (folder / "stands.csv").write_text("stand_id,area,volume_1,volume_2,volume_3\n1,7,1,2,3\n2,9,4,5,6\n")
    (folder / "adjacency.csv").write_text("stand_id,neighbor_id\n1,2\n")
    study = run("common.py")["Study"]("benchmark", None)
    assert zonation.load(study.public("west73/problem")).forest.area.tolist() == [7, 9]


@pytest.mark.parametrize("forest", sorted(path.name for path in PUBLIC.iterdir() if path.is_dir()))
def test_a_reader_is_told_of_every_file_that_a_public_problem_needs(forest: str) -> None:
    source = SOURCES[forest]
    readme = (PUBLIC / "README.md").read_text("utf-8")
    (row,) = [line for line in readme.splitlines() if line.startswith(f"| `{forest}` |")]
    assert source.address in row
    assert [name for name in source.files if f"`{name}`" not in row] == []
    problems = [tomllib.loads(path.read_text("utf-8")) for path in (PUBLIC / forest).glob("*.toml")]
    named = set(re.findall(r"'([^']+\.(?:csv|gz|shp|json|dat))'", str(problems)))
    assert named
    assert named <= {*source.files, "made_up_curve.csv"}


def test_the_polygons_of_standin_are_those_of_the_suites_stands(run: Runner) -> None:
    drawn = zonation.Forest.from_dataframe(run("common.py")["standin_layer"]())
    listed = zonation.suite()["standin"].problem.forest
    assert np.array_equal(drawn.pairs, listed.pairs)
    assert drawn.area == pytest.approx(listed.area, abs=1e-3)
