"""Large forests under planners' rules: how soon a plan is feasible, and how near it comes to its LP and its bound."""

import json
import subprocess
from pathlib import Path

import pandas as pd
from common import ROOT, TEST_DATA, Study, edited_text

from zonation.forest.synthetic import STANDS, synthetic_stands

# In a process of its own, since peak memory never falls. Each problem maximises NPV with a weight of 1.
JOB = """
import json, re, sys, zonation
problem, runs, proof = zonation.load(sys.argv[1]), json.loads(sys.argv[2]), float(sys.argv[3])
rows = []
for seconds, seed in runs:
    result = zonation.solve(problem, seed=seed, time_limit=seconds)
    rows.append({"limit": seconds, "took": result.seconds, "feasible": result.feasible, "npv": result.outcomes["npv"]})
status = open("/proc/self/status").read() if sys.platform == "linux" else "VmHWM: nan"
facts = {"peak MB": float(re.search(r"VmHWM:\\s*(\\w+)", status)[1]) * 1.024e-3}
if proof:
    from zonation.exact.shadow_prices import shadow_prices
    most = problem.model.goals.target[0]
    facts["LP"] = most - shadow_prices(problem.model, problem.model.goals).bound
    facts["bound"] = most - zonation.lower_bound(problem, time_limit=proof, start=result).value
print(json.dumps([row | facts for row in rows]))
"""
RULES = '[rules]\ngreen_up = 20\nmax_opening = 40\noversized = "alone"\n\n[goals]'


def written(name: str, path: Path, changes: dict[str, str]) -> Path:
    copy = study.folder.resolve() / f"{name}.toml"
    copy.write_text(edited_text(path, changes), "utf-8")
    return copy


def triad(stands: int) -> Path:
    """With an opening limit in place of adjacency, and zones that grow with the forest."""
    layer = study.folder.resolve() / f"stands_{stands}.gpkg"
    synthetic_stands(stands, 0).to_file(layer)
    changes = {"forest/stands.gpkg": layer.as_posix(), "adjacency = { max = 0 }": "", "[goals]": RULES}
    changes |= {f"{side} = {ha}": f"{side} = {ha * stands / STANDS}" for side, ha in {"max": 400, "min": 250}.items()}
    return written(f"triad_{stands}", ROOT / "problems" / "triad.toml", changes)


study, rows = Study(__file__, __doc__), []
district, cover = TEST_DATA / "district" / "problem.toml", TEST_DATA / "tsa24" / "cover_rules.toml"
# Each has its file, and the count of seeds for each time limit.
cases = {f"TRIAD, {stands}": (triad(stands), {3: 3, 30: 2}) for stands in study.size((2000, 20_000), (60,))}
if district.exists() and not study.given.quick:
    cases["district"] = district, {2: 5, 5: 5, 30: 3}
    cases["cover rules"] = cover, {30: 5}
    cases["tighter cover rules"] = (
        written("tighter", cover, {"min = 15,": "min = 25,", "max = 20,": "max = 15,"}),
        {30: 3},
    )
for name, (path, seeds) in cases.items():
    for release, python in study.pythons().items():
        if release == "earlier" and "cover" in name:  # which it can't state
            continue
        runs = [
            (limit, seed + 1) for limit, count in seeds.items() for seed in range(count if release == "this" else 1)
        ]
        proof = study.size("20", "0.2") if release == "this" else "0"
        words = [python, "-c", JOB, path.resolve(), json.dumps(study.size(runs, [(0.2, 1)])), proof]
        found = json.loads(subprocess.check_output(words, cwd=study.folder))
        rows += [{"problem": name, "release": release} | row for row in found]
table = pd.DataFrame(rows)
for name in ("LP", "bound"):
    table[name] = table.groupby("problem")[name].transform("max")
    table[f"% of {name}"] = 100 * table["npv"] / table[name]
spread = dict.fromkeys(("% of LP", "% of bound"), ("min", "max"))
summary = {"feasible": "all", "took": "max", "peak MB": "max", "LP": "max", "bound": "max"} | spread
study.table("rules", table.groupby(["problem", "release", "limit"], sort=False).agg(summary))
