"""Run the five studies of the thesis. Arguments, such as --quick, are passed on to each."""

import runpy
from pathlib import Path
from time import perf_counter

STUDIES = ("exact_models", "weight_sets", "final_run", "ga_settings", "trade_offs")

began = perf_counter()
for name in STUDIES:
    print(f"\n==== {name}", flush=True)
    runpy.run_path(str(Path(__file__).with_name(f"{name}.py")), run_name="__main__")
print(f"\nAll five took {(perf_counter() - began) / 60:.1f} minutes.")
