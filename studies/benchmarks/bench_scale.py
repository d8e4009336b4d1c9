"""Time and memory as the synthetic forest grows tenfold, and what `solve` reaches at each size."""

import resource
from functools import partial
from pathlib import Path

import geopandas
import pandas as pd
from common import Study, seconds

import zonation


def read(layer: Path) -> zonation.Forest:
    return zonation.Forest.from_dataframe(geopandas.read_file(layer))


study = Study(__file__, __doc__)
rows, readers, evaluators, batch = {}, {}, {}, {}
for stands, limit in study.size({287: 10.0, 2870: 30.0, 28_700: 300.0}, {287: 0.2, 2870: 0.5}).items():
    problem = zonation.example(stands)
    result = zonation.solve(problem, seed=1, time_limit=limit)
    thesis = zonation.solve(problem, "ga", seed=1, generations=study.size(500, 2))
    volumes = result.goals.filter(regex="conifer|deciduous", axis=0)
    rows[stands] = {
        "time limit": limit,
        "seconds searched": result.seconds,
        "% of the GA's penalty": 100 * result.penalty / thesis.penalty,
        "violations": result.outcomes["adjacency"],
        "worst volume miss %": 100 * (volumes["achieved"] / volumes["target"] - 1).abs().max(),
        "peak MB so far": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,  # as Linux counts it
    }
    result.to_geodataframe().to_file(layer := study.folder / f"stands_{stands}.gpkg")
    batch[stands] = study.size(6_000_000, 60_000) // stands
    readers[stands] = partial(read, layer)
    evaluators[stands] = partial(problem.evaluate, problem.random_plans(batch[stands], 1))
table = pd.DataFrame(rows)
table.loc["microseconds a plan"] = 1e6 * seconds(evaluators, study.size(100, 1)) / pd.Series(batch)
table.loc["seconds to read"] = seconds(readers, study.size(20, 1))
study.table("scale", table)
