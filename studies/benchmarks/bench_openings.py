"""A plan's NPV under a limit on openings, as a share of the most that any plan is proven to reach."""

import json
import subprocess

import pandas as pd
from common import ROOT, TEST_DATA, Study

# Each has one goal, an NPV target out of reach with a weight of 1, so a bound on the penalty is one on the NPV.
JOB = """
import json, sys, zonation
problem, search, proof = zonation.load(sys.argv[1]), float(sys.argv[2]), float(sys.argv[3])
results = [zonation.solve(problem, seed=seed, time_limit=search) for seed in (1, 2, 3)]
_, result, worst = sorted(results, key=lambda result: result.penalty)
bound = zonation.lower_bound(problem, time_limit=proof)
npv = result.outcomes["npv"]
most = npv + result.penalty - bound.value
shares = {"median %": 100 * npv / most, "worst %": 100 * worst.outcomes["npv"] / most}
print(json.dumps({"median npv": npv, "bound": most, **shares, "feasible": all(one.feasible for one in results)}))
"""

study, rows = Study(__file__, __doc__), {}
files = {name: TEST_DATA / name / "openings.toml" for name in study.size(("tsa24", "standin"), ())}
files = {name: path for name, path in files.items() if path.exists()}
if not files:
    text = (ROOT / "problems" / "max_opening.toml").read_text("utf-8").partition("total_volume")[0]
    files["built-in"] = study.folder.resolve() / "problem.toml"
    files["built-in"].write_text(text.replace("forest/", f"{ROOT.as_posix()}/problems/forest/"), "utf-8")
for name, path in files.items():
    for release, python in study.pythons().items():
        words = [python, "-c", JOB, path.resolve(), *study.size(("30", "120"), ("0.1", "0.5"))]
        rows[name, release] = json.loads(subprocess.check_output(words, cwd=study.folder))
study.table("openings", pd.DataFrame(rows).T.infer_objects())
