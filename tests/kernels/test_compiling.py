"""What is compiled, and when."""

import json
import subprocess
import sys

import pytest
from real_forests import ROOT

import zonation
from zonation.kernels import compiling, jit
from zonation.search import run

# Lists the kernels that a job loads before its search's clock starts, and after.
SCRIPT = """import json, sys, zonation
from zonation.kernels import jit
from zonation.search.run import Run

loaded, start_clock, load = [[]], Run.start_clock, jit.Kernel.load
jit.Kernel.load = lambda kernel: kernel.is_loaded or loaded[-1].append(kernel.name) or load(kernel)
Run.start_clock = lambda run: (len(loaded) > 1 or loaded.append([]), start_clock(run))
problem = zonation.load(sys.argv[1]) if sys.argv[1].endswith("toml") else zonation.example(int(sys.argv[1]))
zonation.solve(problem, sys.argv[2], seed=1, generations=1).save("plan")
print(json.dumps(loaded))
"""


@pytest.mark.parametrize(
    ("problem", "algorithm", "used", "unused"),
    [
        ("30", "ga", "whole_trees", ["metropolis", "change_trees", "patch", "opening", "local", "pricing"]),
        (ROOT / "problems" / "max_opening.toml", "anneal", "change_openings", ["patch", "region", "local", "pricing"]),
        ("5500", "anneal", "plant_in_region", ["patch", "opening", "local", "pricing"]),
    ],
)
def test_only_what_is_used_is_compiled_and_all_before_the_clock_starts(problem, algorithm, used, unused, tmp_path):
    printed = subprocess.check_output([sys.executable, "-c", SCRIPT, problem, algorithm], cwd=tmp_path)
    before, after = json.loads(printed)
    assert after == []
    assert used in " ".join(before)
    assert [word for word in unused if word in " ".join(before)] == []


def test_what_a_plug_in_compiles_is_off_its_clock(small, monkeypatch):
    now = [0.0]
    for module in (jit, run):
        monkeypatch.setattr(module, "perf_counter", lambda: now[0])
    monkeypatch.setattr(compiling, "say", lambda line: now.__setitem__(0, now[0] + 100))
    monkeypatch.setattr(jit.COMPILING, "seconds", 0.0)

    def search(problem, run):
        problem.with_goal("own", zonation.Local(lambda stand, neighbours, edges, plan, data: 1.0), minimize=1)
        now[0] += 2
        return [0] * 60

    assert zonation.solve(small, search, time_limit=5).seconds == 2
    assert now[0] > 100
