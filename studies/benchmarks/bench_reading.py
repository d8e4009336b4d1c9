"""Time and memory to read tables of schedules, and ten-fold copies of them."""

import gzip
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from common import PUBLIC, SUITE, Study
from public_data import SOURCES

# In a process of its own, since peak memory never falls. Imports don't count.
READ = r"""
import re, sys, time, zonation
def megabytes(kind):  # as Linux counts them; getrusage would include the parent's peak
    return int(re.search(kind + r":\s+(\d+)", open("/proc/self/status").read())[1]) / 1024
load, before, began = zonation.load, megabytes("VmRSS"), time.perf_counter()
schedules = len(load(sys.argv[1]).model.schedules)
print(schedules, time.perf_counter() - began, megabytes("VmHWM") - before)
"""
# Without its forest, whose stands the copies of the table would not match.
TABLE_ALONE = '[schedules]\ntable = "schedules.csv"\n[indicators]\nharvest = { of = "cut_m3" }\n'


def write_copies(problem: str, tables: list[Path], copies: int, into: Path) -> Path:
    """Each copy of a long table's rows gets ids of its own. Matrices have none."""
    into.mkdir()
    for path in tables:
        if copies == 1:
            shutil.copyfile(path, into / path.name)
            continue
        opener = gzip.open if path.suffix == ".gz" else open
        with opener(path, "rt") as source, opener(into / path.name, "wt") as target:
            header, *lines = source.read().splitlines()
            print(header, file=target)
            for copy in range(copies):
                prefix = f"{copy}-" if header.split(",")[0] in ("id", "stand_id") else ""
                target.writelines(f"{prefix}{line}\n" for line in lines)
    (into / "problem.toml").write_text(problem, "utf-8")
    return into / "problem.toml"


def read(problem: Path) -> pd.Series:
    printed = subprocess.check_output([sys.executable, "-c", READ, problem], text=True)
    return pd.Series(map(float, printed.split()), ["schedules", "seconds", "MB"])


study = Study(__file__, __doc__)
copies, rounds = study.size((10, 3), (2, 1))
cases = {"simulator-60": (TABLE_ALONE, [SUITE / "simulator-60" / "schedules.csv"])}
for name in ("region", "boreal"):
    if folder := study.public_folder(name, name):
        tables = [folder / file for file in SOURCES[name].files]
        cases[name] = (PUBLIC / name / "problem.toml").read_text("utf-8"), tables
rows = {}
for name, (problem, tables) in cases.items():
    with TemporaryDirectory() as scratch:
        sizes = {count: write_copies(problem, tables, count, Path(scratch, str(count))) for count in (1, copies)}
        turns = [pd.DataFrame({count: read(path) for count, path in sizes.items()}) for _ in range(rounds)]
    medians = pd.concat(turns).groupby(level=0, sort=False).median()
    rows[name] = medians.assign(ratio=medians[copies] / medians[1])
study.table("reading", pd.concat(rows).rename_axis(columns="copies"))
