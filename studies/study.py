"""What the studies share: their arguments, their problems, and where their tables and figures go."""

import argparse
import os
import re
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from signal import SIGINT
from tempfile import TemporaryDirectory
from timeit import timeit
from typing import Any, TypeVar

import pandas as pd
from matplotlib.figure import Figure

import zonation

ROOT = Path(__file__).resolve().parents[1]
TEST_DATA = Path(os.environ.get("ZONATION_TEST_DATA", ROOT.parent / "shared" / "forests"))
BUILT_IN = ROOT / "problems" / "forest" / "stands.gpkg"
BLUE = "#2b6f9e"
Size = TypeVar("Size")


class Study:
    def __init__(self, script: str, about: str | None) -> None:
        parser = argparse.ArgumentParser(description=about)
        parser.add_argument("--quick", action="store_true", help="a small size, to see that it runs")
        parser.add_argument("--out", type=Path, default=ROOT / "studies" / "output", help="the folder for all studies")
        parser.add_argument("--forest", type=Path, help="a layer with the built-in forest's columns, to use instead")
        parser.add_argument("--earlier", default=sys.executable, help="a Python with the release to compare with")
        self.given = parser.parse_args()
        self.folder = self.given.out / Path(script).stem
        self.folder.mkdir(parents=True, exist_ok=True)

    def size(self, full: Size, quick: Size) -> Size:
        return quick if self.given.quick else full

    def problem(self, name: str = "thesis", forest: Path | None = None) -> zonation.Problem:
        layer = (self.given.forest or forest or BUILT_IN).resolve()
        return edited(ROOT / "problems" / f"{name}.toml", {"forest/stands.gpkg": layer.as_posix()})

    def standin_layer(self) -> Path:
        """The stand-in forest, whose best known answers the benchmarks quote; without it, the built-in one."""
        layer = TEST_DATA / "standin" / "stands.gpkg"
        if not layer.exists():
            print(f"There is no {layer}, so this is the built-in forest.")
        return self.given.forest or (layer if layer.exists() else BUILT_IN)

    def standin(self, name: str = "thesis") -> zonation.Problem:
        return self.problem(name, self.standin_layer())

    def pythons(self) -> dict[str, str]:
        """Those to run a job in: this release's, after an earlier one's if that is given."""
        return ({} if self.given.earlier == sys.executable else {"earlier": self.given.earlier}) | {
            "this": sys.executable
        }

    def table(self, name: str, table: pd.DataFrame) -> None:
        table.to_csv(self.folder / f"{name}.csv")
        print(f"\n{name}\n{table.to_string(float_format=_figure)}", flush=True)

    def figure(self, rows: int, columns: int, width: float, height: float) -> tuple[Figure, Any]:
        figure = Figure(figsize=(width, height), layout="constrained")
        return figure, figure.subplots(rows, columns)

    def save(self, name: str, figure: Figure) -> None:
        figure.savefig(self.folder / f"{name}.png", dpi=120)


def edited_text(path: Path, changes: Mapping[str, str], tail: str | None = None) -> str:
    """A problem file with some of its text replaced, and whole paths. A `tail` stands for all from its goals on."""
    text = path.read_text("utf-8")
    text = text if tail is None else text.partition("[goals]")[0] + tail
    for old, new in changes.items():
        assert old in text, old
        text = text.replace(old, new)
    beside = {name: path.parent / name for name in re.findall(r'"([^"\n]+)"', text)}
    for name in (name for name, file in beside.items() if file.is_file()):
        text = text.replace(f'"{name}"', f'"{beside[name].as_posix()}"')
    return text


def edited(path: Path, changes: Mapping[str, str], tail: str | None = None) -> zonation.Problem:
    with TemporaryDirectory() as folder:
        copy = Path(folder, "problem.toml")
        copy.write_text(edited_text(path, changes, tail), "utf-8")
        return zonation.load(copy)


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


@contextmanager
def exploring(front: Path) -> Iterator[str]:
    """The address of a front's live page."""
    command = [sys.executable, "-m", "zonation", "explore", front]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield re.search(r"http://\S+", server.stdout.readline())[0]
        finally:
            server.send_signal(SIGINT)
            server.communicate()


def seconds(jobs: Mapping[Any, Callable[[], object]], rounds: int) -> pd.Series:
    """The median time of each job. They take turns, so that a machine's slow spells fall on all alike."""
    times = [{name: timeit(job, "gc.enable()", number=1) for name, job in jobs.items()} for _ in range(rounds)]
    return pd.DataFrame(times).median()
