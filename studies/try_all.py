"""Run every experiment and benchmark at a small size, to see that it works."""

import argparse
import io
import runpy
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stdout
from pathlib import Path
from time import perf_counter

HERE = Path(__file__).resolve().parent


def all_scripts() -> list[Path]:
    """The other files in these folders only serve these, or take a plan to check."""
    experiments = [path for path in HERE.glob("thesis/*.py") if "Study(__file__" in path.read_text("utf-8")]
    return [*sorted(experiments), *sorted(HERE.glob("benchmarks/bench_*.py"))]


def try_one(script: Path, arguments: list[str]) -> str:
    """In a worker that runs many, so that the libraries and kernels are loaded only once."""
    began = perf_counter()
    sys.argv = [str(script), "--quick", *arguments]
    sys.path[0] = str(script.parent)  # as `python SCRIPT` has it
    with redirect_stdout(io.StringIO()) as printed:
        try:
            runpy.run_path(str(script), run_name="__main__")
        except SystemExit as leaving:
            if leaving.code:  # a script that skips all of itself leaves with none
                raise
    skipped = [line.partition(":")[0] for line in printed.getvalue().splitlines() if line.startswith("Skipped ")]
    return ". ".join([f"{script.name} ran in {perf_counter() - began:.0f} s", *skipped])


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--out", default=str(HERE / "output"), help="the folder for all studies")
    parser.add_argument("--data", help="the folder with a folder for each public forest")
    given = parser.parse_args()
    for_each = {"thesis": [], "benchmarks": ["--data", given.data] if given.data else []}
    scripts = all_scripts()
    arguments = [["--out", given.out, *for_each[script.parent.name]] for script in scripts]
    with ProcessPoolExecutor(2) as pool:
        for line in pool.map(try_one, scripts, arguments):
            print(line, flush=True)
