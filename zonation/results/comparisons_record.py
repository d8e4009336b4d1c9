"""The same algorithms' runs on several problems."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from zonation.decide.across_problems import Costs, friedman_tests, mean_ranks, post_hoc_tests
from zonation.decide.rank_tests import MEASURES
from zonation.results.comparison_record import ComparisonRecord

SIGNS = {"gap": 1} | {measure: sign for measure, sign in MEASURES.items() if measure != "penalty"}


@dataclass(eq=False, repr=False, kw_only=True)
class ComparisonsRecord:
    problems: Mapping[str, ComparisonRecord]
    facts: dict[str, Any]

    def _stacked(self, table: str) -> pd.DataFrame:
        parts = {name: getattr(one, table) for name, one in self.problems.items()}
        return pd.concat(parts, names=["problem"]).reset_index("problem").reset_index(drop=True)

    @cached_property
    def runs(self) -> pd.DataFrame:
        return self._stacked("runs")

    @cached_property
    def medians(self) -> pd.DataFrame:
        return self._stacked("medians")

    @cached_property
    def by_problem(self) -> dict[str, pd.DataFrame]:
        """For each measure, the median run: a row for each problem and a column for each algorithm that has it."""
        gaps = self.runs.groupby(["problem", "algorithm"], sort=False)["gap"].median().rename("median").reset_index()
        medians = pd.concat([gaps.assign(measure="gap"), self.medians])
        tables = {}
        for measure in (measure for measure in SIGNS if measure in set(medians["measure"])):
            rows = medians[medians["measure"] == measure]
            table = rows.pivot(index="problem", columns="algorithm", values="median")
            tables[measure] = table.loc[rows["problem"].unique(), rows["algorithm"].unique()]
        return tables

    @property
    def gaps(self) -> pd.DataFrame:
        return self.by_problem["gap"]

    @property
    def _costs(self) -> Costs:
        """After Ctrl-C, some algorithm may have no run on a problem. That problem can't be ranked."""
        return {measure: SIGNS[measure] * table.dropna() for measure, table in self.by_problem.items()}

    @cached_property
    def ranks(self) -> pd.DataFrame:
        return mean_ranks(self._costs)

    @cached_property
    def friedman(self) -> pd.DataFrame:
        return friedman_tests({measure: table for measure, table in self._costs.items() if len(table)})

    @cached_property
    def tests(self) -> pd.DataFrame:
        return post_hoc_tests(self._costs, self.friedman)

    def __repr__(self) -> str:
        algorithms = ", ".join(self.runs["algorithm"].unique())
        return f"<Comparisons: {len(self.runs):,} runs of {algorithms} on {len(self.problems):,} problem(s)>"


Compared = ComparisonRecord | ComparisonsRecord
