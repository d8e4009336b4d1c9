"""Time and memory to read tables of schedules, and ten-fold copies of them."""

import gzip
import shutil
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
from common import ROOT, TEST_DATA, Study

COPIES = 10
# In a process of its own, since peak memory never falls. Imports don't count.
READ = r"""
import re, sys, time, zonation
def megabytes(kind):  # as Linux counts them; getrusage would include the parent's peak
    return int(re.search(kind + r":\s+(\d+)", open("/proc/self/status").read())[1]) / 1024
load, before, began = zonation.load, megabytes("VmRSS"), time.perf_counter()
schedules = len(load(sys.argv[1]).model.schedules)
print(schedules, time.perf_counter() - began, megabytes("VmHWM") - before)
"""
SYNTHETIC = '[schedules]\ntable = "schedules.csv"\n[indicators]\nharvest = { of = "cut_m3" }\n'


def enlarge(folder: Path, into: Path) -> Path:
    """Each copy of a long table's rows gets ids of its own. Matrices have none."""
    shutil.copy(folder / "problem.toml", into)
    for path in folder.glob("*.csv*"):
        opener = gzip.open if path.suffix == ".gz" else open
        with opener(path, "rt") as source, opener(into / path.name, "wt") as target:
            header, *lines = source.read().splitlines()
            print(header, file=target)
            for copy in range(COPIES):
                prefix = f"{copy}-" if header.split(",")[0] in ("id", "stand_id") else ""
                target.writelines(f"{prefix}{line}\n" for line in lines)
    return into


def read(folder: Path) -> pd.Series:
    printed = subprocess.check_output([sys.executable, "-c", READ, folder / "problem.toml"], text=True)
    return pd.Series(map(float, printed.split()), ["schedules", "seconds", "MB"])


study, rows = Study(__file__, __doc__), {}
with TemporaryDirectory(suffix="-synthetic") as synthetic:
    folders = [TEST_DATA / "region", TEST_DATA / "boreal"]
    if study.given.quick or not all(folder.is_dir() for folder in folders):
        shutil.copy(ROOT / "problems" / "forest" / "schedules.csv", synthetic)
        Path(synthetic, "problem.toml").write_text(SYNTHETIC)
        folders = [Path(synthetic)]
    for folder in folders:
        with TemporaryDirectory() as scratch:
            sizes = {"once": folder, "ten-fold": enlarge(folder, Path(scratch))}
            turns = [
                pd.DataFrame({size: read(place) for size, place in sizes.items()}) for _ in range(study.size(3, 1))
            ]
        medians = pd.concat(turns).groupby(level=0, sort=False).median()
        rows[folder.name] = medians.assign(ratio=medians["ten-fold"] / medians["once"])
study.table("reading", pd.concat(rows))
