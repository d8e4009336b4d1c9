"""The whole `solve` command on standin tiled 18 by 18 times, beside plain copies of a good plan for the tile."""

import json
import os
import re
import subprocess
import sys
from itertools import product
from pathlib import Path
from time import perf_counter

import numpy as np
import pandas as pd
from common import ROOT, Study, standin_layer

import zonation

ROAD = 50  # metres between tiles, so that copies of a plan never clash


def write_tiled(side: int, folder: Path) -> Path:
    tile = standin_layer()
    step = tile.total_bounds[2:] - tile.total_bounds[:2] + ROAD
    copies = [tile.set_geometry(tile.translate(*step * place)) for place in product(range(side), repeat=2)]
    stands = pd.concat(copies, ignore_index=True)
    stands.assign(stand_id=stands.index + 1).to_file(folder / "stands.gpkg")
    text = (ROOT / "problems" / "thesis.toml").read_text("utf-8").replace("forest/stands.gpkg", "stands.gpkg")
    text = re.sub(r"(?<=target = )[\d.e_]+", lambda target: str(float(target[0]) * side**2), text)
    (folder / "problem.toml").write_text(text, "utf-8")
    return folder / "problem.toml"


def command(problem: Path, limit: float) -> dict[str, float]:
    out = problem.parent / "plan"
    words = [
        sys.executable,
        "-m",
        "zonation",
        "solve",
        problem,
        "--time-limit",
        str(limit),
        "--seed",
        "1",
        "--out",
        out,
    ]
    began = perf_counter()
    with subprocess.Popen([*words, "--force"], cwd=problem.parent, stdout=subprocess.DEVNULL) as process:
        _, status, used = os.wait4(process.pid, 0)
    assert status == 0
    whole, found = perf_counter() - began, json.loads((out / "summary.json").read_text("utf-8"))
    return {
        "penalty": found["penalty"],
        "violations": found["outcomes"]["adjacency"],
        "seconds searched": found["seconds"],
        "seconds outside the search": whole - found["seconds"],
        "peak MB": used.ru_maxrss / 1024,  # as Linux counts it
        "moves a second": found.get("moves", np.nan) / found["seconds"],
    }


study = Study(__file__, __doc__)
side, small_limit, limit = study.size((18, 10.0, 120.0), (1, 0.2, 0.3))
standin = zonation.suite()["standin"].problem
tiles = [zonation.solve(standin, seed=seed, time_limit=small_limit) for seed in range(study.size(5, 1))]
path = write_tiled(side, study.folder)
large = zonation.load(path)
zonation.solve(large, seed=1, time_limit=0.1)  # compiles
# Equally good plans differ in how far their reserve is from its own copies, so take the one that tiles best.
copies = min((large.evaluate(np.tile(tile.plan, side**2)) for tile in tiles), key=lambda found: found.penalty)
rows = {"copies": {"penalty": copies.penalty, "violations": copies["adjacency"]}}
rows["copies"]["moves a second"] = np.median([tile.facts["moves"] / tile.seconds for tile in tiles])
rows["solve"] = command(path, limit)
table = pd.DataFrame(rows)
for name in ("penalty", "moves a second"):
    table.loc[f"{name}, as a ratio"] = table.loc[name] / table.loc[name, "copies"]
study.table("large", table)
