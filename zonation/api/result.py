"""One plan, as users hold it."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from zonation.api.notebook_progress import in_notebook
from zonation.api.problem import Problem
from zonation.errors import InputError
from zonation.report.folder import save
from zonation.report.notebook import plan_html
from zonation.results.records import PlanRecord, Record
from zonation.schedules.schedule_table import GENE
from zonation.search.budget import check_count

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from matplotlib.axes import Axes


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a search. `result` is the best that it had found: a Result, a Front or a Comparison."""

    def __init__(self, result: Any) -> None:
        super().__init__()
        self.result = result


@dataclass(eq=False, repr=False, kw_only=True)
class Result(PlanRecord):
    """What `solve`, `exact` and `Front.pick` return.

    Attributes
    ----------
    problem : the problem, with the weights that the plan was chosen for.
    history : the best plan's penalty and outcomes as the search went.
    runs : for repeated runs, a row for each.
    reserve_frequency : for repeated runs, the share of them in which each stand is reserve.
    replacement_cost : after `with_replacement_cost`, what it would cost to do without each stand.
    weight_ranges : for a picked plan, how far each weight can move before another plan of the front wins.
    lower_bound : a proven bound on the penalty, where one was asked for.
    """

    problem: Problem

    def save(self, folder: str | PathLike[str], *, force: bool = False, excel: bool = False) -> Path:
        """Write the result folder. One that holds results is replaced only with `force`."""
        return save(self, Path(folder), force, excel)

    def with_replacement_cost(
        self,
        *,
        seed: int = 0,
        rounds: int = 4,
        workers: int | None = None,
        progress: Callable[[float], None] | None = None,
    ) -> "Result":
        """The same plan, with an estimate of how far the penalty would rise if each stand could not be reserve.

        It is 0 outside the reserve, NaN for a stand that has no other choice, and infinite where no plan was found
        without the stand that meets the limits. More `rounds` of annealing for each stand give a closer estimate.
        `progress` is called with the share done.
        """
        from zonation.search.launch import worker_count  # the searches are slow to import
        from zonation.search.replacement import check_replaceable, replacement_costs

        check_replaceable(self.model)
        check_count("seed", seed, 0)
        workers = worker_count(workers)
        check_count("rounds", rounds)
        plan = self.plan.astype(GENE)
        if not self.feasible:
            raise InputError("Replacement costs need a plan that meets the hard limits, and this one doesn't.")
        with in_notebook(progress, "Doing without each stand") as told:
            costs = replacement_costs(self.model, plan, int(seed), int(rounds), workers, told or (lambda _: None))
        return replace(self, replacement_cost=costs)

    def to_geodataframe(self) -> "GeoDataFrame":
        """The stands' table with the input's attributes, and its polygons or centroids in its own coordinate system."""
        from zonation.report.gis import stand_layer  # GeoPandas is slow to import

        return stand_layer(self)

    def plot(self, kind: str | None = None, ax: "Axes | None" = None) -> "Axes":
        """Draw a picture of this kind; by default the first that the result has.

        The kinds are "periods", "schedules", "zones", "volumes", "indicators", "schedule_shares", "penalty", "ages",
        "history", "roads", "replacement_cost" and, after repeated runs, "frequency".
        """
        from zonation.report.figures import plot  # so is Matplotlib

        return plot(self, kind, ax)

    def _repr_html_(self) -> str:
        return plan_html(self)


def as_fields(record: Record, problem: Problem) -> dict[str, Any]:
    """What makes a Result or a Front of a record, under this problem's weights."""
    return {field.name: getattr(record, field.name) for field in fields(record)} | {
        "problem": problem,
        "model": problem.model,
    }
