"""The time to make a large forest's schedules, and the LPs of two long horizons."""

import resource
from time import perf_counter

import geopandas
import pandas as pd
from common import ROOT, Study

import zonation

study = Study(__file__, __doc__)
if kluczbork := study.public_folder("kluczbork", "kluczbork"):
    layer = geopandas.read_file(kluczbork / "G_SUBAREA.shp")
    began = perf_counter()
    large = zonation.Problem(
        zonation.Forest.from_dataframe(
            layer, where={"area_type": "D-STAN"}, columns={"id": "adr_for", "age": "spec_age"}
        ),
        periods=15,
        period_years=10,
        products={"timber": {"price": 60}},
        yields={"curves": pd.DataFrame({"age": [20, 60, 100, 140], "volume": [60, 280, 400, 450]})},  # made up
        regimes={"even": {"min_age": 60, "thinnings": [{"age": 30, "share": 0.2}, {"age": 50, "share": 0.25}]}},
        goals={"npv": {"maximize": 1}},
        constraints={"timber": {"flow": "sequential", "tolerance": 0.1}},
        discount_rate=0.03,
    )
    loading = {"schedules": len(large.model.schedules), "seconds to load": perf_counter() - began}
    loading["peak MB"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024  # as Linux counts it
    result = zonation.solve(large, seed=1, time_limit=study.size(20, 0.2))
    study.table("kluczbork", pd.DataFrame([loading | {"npv": result.outcomes["npv"], "feasible": result.feasible}]))

paths = {"TRIAD": ROOT / "problems" / "triad.toml", "tsa24": study.public("tsa24/rotations")}
optima = {name: [zonation.exact(zonation.load(path), "lp").objective] for name, path in paths.items() if path}
study.table("LP", pd.DataFrame(optima))
