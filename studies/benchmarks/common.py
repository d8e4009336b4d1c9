"""What the benchmarks share: the stand-in forest, the public forests, and ways to time things."""

import argparse
import re
import subprocess
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from signal import SIGINT
from timeit import timeit
from typing import Any

import geopandas
import pandas as pd
from public_data import SOURCES

from zonation.instances.listing import HOME as SUITE

sys.path.append(str(Path(__file__).resolve().parents[1]))  # Python looks only in a script's own folder

import study
from study import BLUE, ROOT, edited, edited_text, with_whole_paths

__all__ = [
    "BLUE",
    "PUBLIC",
    "ROOT",
    "STANDIN",
    "SUITE",
    "Study",
    "edited",
    "edited_text",
    "exploring",
    "seconds",
    "standin_layer",
]

PUBLIC = Path(__file__).resolve().with_name("public")
STANDIN = PUBLIC.with_name("standin")


class Study(study.Study):
    def add_options(self, parser: argparse.ArgumentParser) -> None:
        parser.add_argument("--data", type=Path, default=PUBLIC, help="the folder with a folder for each public forest")

    def public_folder(self, forest: str, part: str) -> Path | None:
        """Where a public forest's files are. If any is missing, it says so, and the caller must leave that part out."""
        folder = self.given.data.resolve() / forest
        source = SOURCES[forest]
        missing = [name for name in source.files if not (folder / name).is_file()]
        if not missing:
            return folder
        print(
            f"Skipped {part}: {folder} lacks {', '.join(missing)}. The data is at {source.address}, "
            f"and {PUBLIC / 'README.md'} says how to lay it out.",
            flush=True,
        )
        return None

    def public(self, name: str) -> Path | None:
        """A copy of a problem file of public/, such as "tsa24/openings", that leads to the data. None without it."""
        forest = name.partition("/")[0]
        folder = self.public_folder(forest, name.removesuffix("/problem"))
        if folder is None:
            return None
        text = with_whole_paths((PUBLIC / f"{name}.toml").read_text("utf-8"), folder)
        copy = self.folder / f"{name.replace('/', '_')}.toml"
        copy.write_text(with_whole_paths(text, PUBLIC / forest), "utf-8")
        return copy


def standin_layer() -> geopandas.GeoDataFrame:
    """The suite holds standin as plain tables, so its polygons are kept here."""
    stands = pd.read_csv(SUITE / "standin" / "stands.csv")
    return geopandas.read_file(STANDIN / "polygons.fgb").merge(stands, on="stand_id")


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
