"""A Marxan project's result in Marxan's own layouts, for the GIS tools that read those."""

import numpy as np
import pandas as pd

from zonation.results.records import FrontRecord, PlanRecord

BEST, SUMMED = "output_best", "output_ssoln"


def marxan_tables(answer: PlanRecord | FrontRecord) -> dict[str, pd.DataFrame]:
    """The sum is over a front's plans, or over the runs. A front's best is its plan 1."""
    if answer.model.settings.marxan is None or answer.genes is None:
        return {}
    ids = answer.model.forest.ids
    best = np.atleast_2d(answer.genes)[0].astype(np.int64)
    summed = best
    if isinstance(answer, FrontRecord):
        summed = answer.genes.sum(axis=0, dtype=np.int64)
    elif answer.runs is not None and answer.reserve_frequency is not None:
        summed = np.rint(answer.reserve_frequency * len(answer.runs)).astype(np.int64)
    return {
        BEST: pd.DataFrame({"PUID": ids, "SOLUTION": best}),
        SUMMED: pd.DataFrame({"planning_unit": ids, "number": summed}),
    }
