"""How long whole commands take on the built-in forest, with nothing compiled yet and afterwards."""

import os
import subprocess
import sys
from functools import partial
from tempfile import TemporaryDirectory

from common import ROOT, Study, seconds

PROBLEM = str(ROOT / "problems" / "thesis.toml")
FIRST_RUNS = {
    "first GA": ["solve", PROBLEM, "--algorithm", "ga", "--seed", "1", "--out", "plan"],
    "first solve": ["solve", PROBLEM, "--seed", "1", "--out", "plan"],
    "first demo": ["demo"],
}


def command(words: list[str], is_first: bool = False) -> None:
    """A first run finds nothing compiled."""
    with TemporaryDirectory() as folder:
        cache = {"NUMBA_CACHE_DIR": folder} if is_first else {}
        run = [sys.executable, "-m", "zonation", *words]
        subprocess.run(run, cwd=folder, env=os.environ | cache, stdout=subprocess.DEVNULL, check=True)


study = Study(__file__, __doc__)
later = {"check": partial(command, ["check", PROBLEM])}
if not study.given.quick:
    first = {name: partial(command, words, is_first=True) for name, words in FIRST_RUNS.items()}
    study.table("first_runs", seconds(first, 2).to_frame("seconds"))
    command(["solve", PROBLEM, "--out", str(study.folder / "plan"), "--force"])
    later["evaluate"] = partial(command, ["evaluate", PROBLEM, str(study.folder / "plan" / "plan.csv")])
study.table("later_runs", seconds(later, study.size(15, 1)).to_frame("seconds"))
