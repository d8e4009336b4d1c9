"""What all studies share: their arguments, their problems, and where their tables and figures go."""

import argparse
import re
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar

import pandas as pd
from matplotlib.figure import Figure

import zonation

ROOT = Path(__file__).resolve().parents[1]
BUILT_IN = ROOT / "problems" / "forest" / "stands.gpkg"
BLUE = "#2b6f9e"
Size = TypeVar("Size")


class Study:
    def __init__(self, script: str, about: str | None) -> None:
        parser = argparse.ArgumentParser(description=about)
        parser.add_argument("--quick", action="store_true", help="a small size, to see that it runs")
        parser.add_argument("--out", type=Path, default=ROOT / "studies" / "output", help="the folder for all studies")
        self.add_options(parser)
        self.given = parser.parse_args()
        self.folder = self.given.out.resolve() / Path(script).stem
        self.folder.mkdir(parents=True, exist_ok=True)

    def add_options(self, parser: argparse.ArgumentParser) -> None:
        """Those that only one kind of study has."""

    def size(self, full: Size, quick: Size) -> Size:
        return quick if self.given.quick else full

    def problem(self, name: str = "thesis", layer: Path = BUILT_IN) -> zonation.Problem:
        """One of those in problems/, on the built-in forest or on a layer with the same columns."""
        return edited(ROOT / "problems" / f"{name}.toml", {"forest/stands.gpkg": layer.resolve().as_posix()})

    def table(self, name: str, table: pd.DataFrame) -> None:
        table.to_csv(self.folder / f"{name}.csv")
        print(f"\n{name}\n{table.to_string(float_format=_figure)}", flush=True)

    def figure(self, rows: int, columns: int, width: float, height: float) -> tuple[Figure, Any]:
        figure = Figure(figsize=(width, height), layout="constrained")
        return figure, figure.subplots(rows, columns)

    def save(self, name: str, figure: Figure) -> None:
        figure.savefig(self.folder / f"{name}.png", dpi=120)


def with_whole_paths(text: str, folder: Path) -> str:
    """A problem file's text, in which each file that is in this folder has its whole path."""
    for name in set(re.findall(r'"([^"\n]+)"', text)):
        if (folder / name).is_file():
            text = text.replace(f'"{name}"', f'"{(folder / name).resolve().as_posix()}"')
    return text


def edited_text(path: Path, changes: Mapping[str, str], tail: str | None = None) -> str:
    """A problem file with some of its text replaced, and whole paths. A `tail` stands for all from its goals on."""
    text = path.read_text("utf-8")
    text = text if tail is None else text.partition("[goals]")[0] + tail
    for old, new in changes.items():
        assert old in text, old
        text = text.replace(old, new)
    return with_whole_paths(text, path.parent)


def edited(path: Path, changes: Mapping[str, str], tail: str | None = None) -> zonation.Problem:
    with TemporaryDirectory() as folder:
        copy = Path(folder, "problem.toml")
        copy.write_text(edited_text(path, changes, tail), "utf-8")
        return zonation.load(copy)


def _figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
