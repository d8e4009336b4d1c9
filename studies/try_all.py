"""Run every study and benchmark at a small size, to see that it works. Arguments, such as --out, are passed on."""

import io
import runpy
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stdout
from pathlib import Path
from time import perf_counter

HERE = Path(__file__).resolve().parent


def all_scripts() -> list[Path]:
    """The other files in these folders are imported or run by a study, or take a plan to check."""
    files = [*sorted(HERE.glob("thesis/*.py")), *sorted(HERE.glob("benchmarks/*.py"))]
    return [
        file for file in files if file.name.startswith("bench_") or "(__file__, __doc__)" in file.read_text("utf-8")
    ]


def try_one(script: Path, arguments: list[str]) -> str:
    """In a worker that runs many, so that the libraries and kernels are loaded only once."""
    began = perf_counter()
    sys.argv = [str(script), "--quick", *arguments]
    sys.path[0] = str(script.parent)  # as `python SCRIPT` has it
    with redirect_stdout(io.StringIO()):
        runpy.run_path(str(script), run_name="__main__")
    return f"{script.name} ran in {perf_counter() - began:.0f} s"


if __name__ == "__main__":
    scripts = all_scripts()
    with ProcessPoolExecutor(2) as pool:
        for line in pool.map(try_one, scripts, [sys.argv[1:]] * len(scripts)):
            print(line, flush=True)
