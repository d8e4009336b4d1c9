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
COMMANDS = {
    "check": "check|{problem}",
    "evaluate": "evaluate|{problem}|{plan}",
    "first GA": "solve|{problem}|--algorithm|ga|--seed|1|--out|plan",
    "first solve": "solve|{problem}|--seed|1|--out|plan",
    "first demo": "demo",
}


def ask(worker: subprocess.Popen, job: str) -> str:
    print(job, file=worker.stdin, flush=True)
    return worker.stdout.readline()


def command(python: str, words: str, first: bool) -> None:
    """A `first` run finds nothing compiled."""
    with TemporaryDirectory() as folder:
        cache = {"NUMBA_CACHE_DIR": folder} if first else {}
        given = words.format(problem=study.folder / "forest" / "problem.toml", plan=study.folder / "plan" / "plan.csv")
        run = [python, "-m", "zonation", *given.split("|")]
        subprocess.run(run, cwd=folder, env=os.environ | cache, capture_output=True, check=True)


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
    for words in (["example", "forest"], ["solve", "forest/problem.toml", "--out", "plan"]):
        subprocess.run([sys.executable, "-m", "zonation", *words, "--force"], cwd=study.folder, capture_output=True)
    for job, words in COMMANDS.items():
        first = job.startswith("first")
        jobs = {name: partial(command, python, words, first) for name, python in pythons.items()}
        rows[job] = dict(seconds(jobs, 2 if first else 15))
table = pd.DataFrame.from_dict(rows, "index")
study.table("release", table.assign(ratio=table["this"] / table["earlier"]))
