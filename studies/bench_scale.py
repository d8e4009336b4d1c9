"""Time and memory as the synthetic forest grows tenfold, and what `solve` reaches at each size."""

import resource
from pathlib import Path
from tempfile import TemporaryDirectory

import geopandas
import pandas as pd
from common import Study, seconds

import zonation


def reading_seconds(result: zonation.Result) -> float:
    """From a layer on disk to a forest with its neighbours."""
    with TemporaryDirectory() as folder:
        result.to_geodataframe().to_file(path := Path(folder, "stands.gpkg"))
        return seconds(lambda: zonation.Forest.from_dataframe(geopandas.read_file(path)))


def evaluating_seconds(problem: zonation.Problem, count: int) -> float:
    plans = problem.random_plans(count, 1)
    return seconds(lambda: problem.evaluate(plans).penalty, 15) / count


study = Study(__file__, __doc__)
rows = {}
for stands, limit in study.size({287: 10.0, 2870: 30.0, 28_700: 300.0}, {287: 0.2, 2870: 0.5}).items():
    problem = zonation.example(stands)
    a_plan = evaluating_seconds(problem, study.size(6_000_000, 60_000) // stands)
    result = zonation.solve(problem, seed=1, time_limit=limit)
    thesis = zonation.solve(problem, "ga", seed=1, generations=study.size(500, 2))
    volumes = result.goals.filter(regex="conifer|deciduous", axis=0)
    rows[stands] = {
        "microseconds a plan": 1e6 * a_plan,
        "seconds to read": reading_seconds(result),
        "time limit": limit,
        "seconds searched": result.seconds,
        "% of the GA's penalty": 100 * result.penalty / thesis.penalty,
        "violations": result.outcomes["adjacency"],
        "worst volume miss %": 100 * (volumes["achieved"] / volumes["target"] - 1).abs().max(),
        "peak MB so far": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,  # as Linux counts it
    }
study.table("scale", pd.DataFrame(rows))
