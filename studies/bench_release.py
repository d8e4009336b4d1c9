"""This release beside an earlier one, on the built-in forest. Without --earlier, the ratios show only the noise."""

import os
import subprocess
import sys
from functools import partial
from tempfile import TemporaryDirectory

import pandas as pd
from common import Study, seconds

# Runs each job that it is sent, and answers with what the job found.
WORKER = """
import sys, zonation
problem = zonation.example()
plans = problem.random_plans(20_000, 1)
jobs = {
    "evaluator": lambda: problem.evaluate(plans).penalty.tolist(),
    "GA": lambda: zonation.solve(problem, "ga", seed=1, generations=100).plan.tolist(),
    "annealer": lambda: zonation.solve(problem, seed=1, generations=10).plan.tolist(),
}
for line in sys.stdin:
    print(hash(tuple(jobs[line.strip()]())), flush=True)
"""


def ask(worker: subprocess.Popen, job: str) -> str:
    print(job, file=worker.stdin, flush=True)
    return worker.stdout.readline()


def first_demo(python: str) -> None:
    with TemporaryDirectory() as folder:
        empty_cache = os.environ | {"NUMBA_CACHE_DIR": folder}
        subprocess.run([python, "-m", "zonation", "demo"], cwd=folder, env=empty_cache, capture_output=True, check=True)


study, rows = Study(__file__, __doc__), {}
pythons = {"earlier": study.given.earlier, "this": sys.executable}
pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "cwd": study.folder}
workers = {name: subprocess.Popen([python, "-c", WORKER], **pipes) for name, python in pythons.items()}
for job in ("evaluator", "GA", "annealer"):
    same = len({ask(worker, job) for worker in workers.values()}) == 1
    times = seconds({name: partial(ask, worker, job) for name, worker in workers.items()}, study.size(200, 1))
    rows[job] = {**times, "same answers": same}
for worker in workers.values():
    worker.communicate()
if not study.given.quick:
    rows["first demo"] = dict(seconds({name: partial(first_demo, python) for name, python in pythons.items()}, 2))
table = pd.DataFrame.from_dict(rows, "index")
study.table("release", table.assign(ratio=table["this"] / table["earlier"]))
