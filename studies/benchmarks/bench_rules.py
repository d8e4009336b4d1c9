"""Large forests under planners' rules: how soon a plan is feasible, and how near it comes to its LP and its bound."""

import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
from common import ROOT, Study, edited_text

from zonation.forest.synthetic import STANDS, synthetic_stands

# In a process of its own, since peak memory never falls. Each problem maximises NPV with a weight of 1.
JOB = """
import json, re, sys, zonation
from zonation.exact.shadow_prices import shadow_prices
problem, runs, proof = zonation.load(sys.argv[1]), json.loads(sys.argv[2]), float(sys.argv[3])
rows = []
for seconds, seed in runs:
    result = zonation.solve(problem, seed=seed, time_limit=seconds)
    rows.append({"limit": seconds, "took": result.seconds, "feasible": result.feasible, "npv": result.outcomes["npv"]})
status = open("/proc/self/status").read() if sys.platform == "linux" else "VmHWM: nan"
facts = {"peak MB": float(re.search(r"VmHWM:\\s*(\\w+)", status)[1]) * 1.024e-3}
most = problem.model.goals.target[0]
facts["LP"] = most - shadow_prices(problem.model, problem.model.goals).bound
facts["bound"] = most - zonation.lower_bound(problem, time_limit=proof, start=result).value
print(json.dumps([row | facts for row in rows]))
"""
RULES = '[rules]\ngreen_up = 20\nmax_opening = 40\noversized = "alone"\n\n[goals]'


def written(name: str, path: Path, changes: dict[str, str]) -> Path:
    copy = study.folder / f"{name}.toml"
    copy.write_text(edited_text(path, changes), "utf-8")
    return copy


def triad(stands: int) -> Path:
    """With an opening limit in place of adjacency, and zones that grow with the forest."""
    layer = study.folder / f"stands_{stands}.gpkg"
    synthetic_stands(stands, 0).to_file(layer)
    changes = {"forest/stands.gpkg": layer.as_posix(), "adjacency = { max = 0 }": "", "[goals]": RULES}
    changes |= {f"{side} = {ha}": f"{side} = {ha * stands / STANDS}" for side, ha in {"max": 400, "min": 250}.items()}
    return written(f"triad_{stands}", ROOT / "problems" / "triad.toml", changes)


study = Study(__file__, __doc__)
# Each has its file, and the count of seeds for each time limit.
cases = {f"TRIAD, {stands}": (triad(stands), {3: 3, 30: 2}) for stands in study.size((2000, 20_000), (60,))}
if district := study.public("kluczbork/district"):
    cases["district"] = district, {2: 5, 5: 5, 30: 3}
if cover := study.public("tsa24/cover_rules"):
    tighter = written("tighter", cover, {"min = 15,": "min = 25,", "max = 20,": "max = 15,"})
    cases["cover rules"] = cover, {30: 5}
    cases["tighter cover rules"] = tighter, {30: 3}
rows = []
for name, (path, seeds) in cases.items():
    runs = [(limit, seed + 1) for limit, count in seeds.items() for seed in range(count)]
    words = [sys.executable, "-c", JOB, path, json.dumps(study.size(runs, [(0.2, 1)])), study.size("20", "0.2")]
    rows += [{"problem": name} | row for row in json.loads(subprocess.check_output(words, cwd=study.folder))]
table = pd.DataFrame(rows)
for name in ("LP", "bound"):
    table[f"% of {name}"] = 100 * table["npv"] / table[name]
spread = dict.fromkeys(("% of LP", "% of bound"), ("min", "max"))
summary = {"feasible": "all", "took": "max", "peak MB": "max", "LP": "max", "bound": "max"} | spread
study.table("rules", table.groupby(["problem", "limit"], sort=False).agg(summary))
