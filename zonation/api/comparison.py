"""What `compare` returns: for one problem, and for several."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from zonation.report.comparison_page import comparison_html
from zonation.report.comparison_tables import comparison_table
from zonation.report.folder import save_comparison
from zonation.report.latex import as_latex
from zonation.results.comparison_record import ComparisonRecord
from zonation.results.comparisons_record import ComparisonsRecord

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(eq=False, repr=False, kw_only=True)
class Comparison(ComparisonRecord):
    """What `compare` returns for one problem.

    Attributes
    ----------
    runs : a row for each run: its penalty, seconds and evaluations and, for a front, its indicators.
    medians : for each measure and algorithm, the median with its interval, and the mean rank.
    tests : for each measure and pair of algorithms, the effect size, and p before and after its correction.
    """

    @property
    def aims(self) -> Any:
        """Another name for `criteria`."""
        return self.criteria

    def save(self, folder: str | PathLike[str], *, force: bool = False) -> Path:
        """Write the tables, the pictures and the page. A folder that holds results is replaced only with `force`."""
        return save_comparison(self, Path(folder), force)

    def to_latex(self, table: str = "penalty") -> str:
        """A table in LaTeX: "spent", "tests", or the medians of "penalty", "hypervolume", "igd_plus" or "regret"."""
        return as_latex(table, comparison_table(self, table))

    def plot(self, kind: str = "penalty", ax: "Axes | None" = None) -> "Axes":
        """Draw "convergence", "attainment", "targets", or the boxes of a measure that `to_latex` takes."""
        from zonation.report.figures import plot  # Matplotlib is slow to import

        return plot(self, kind, ax)

    def _repr_html_(self) -> str:
        return comparison_html(self, {})


@dataclass(eq=False, repr=False, kw_only=True)
class Comparisons(ComparisonsRecord):
    """What `compare` returns for several problems.

    Attributes
    ----------
    problems : the Comparison on each problem, by its name.
    runs : a row for each run, with its problem, and its gap to the best known plan.
    medians : those of each problem's Comparison, in one table.
    gaps : the median gap, with a row for each problem and a column for each algorithm. 0.01 is 1%.
    ranks : for each measure and algorithm, the mean rank over the problems. 1 is the best.
    friedman : for each measure, Friedman's test, and Nemenyi's critical difference between mean ranks.
    tests : for each measure and pair of algorithms, the wins and losses, and p before and after Holm's correction.
    """

    problems: Mapping[str, Comparison]

    def save(self, folder: str | PathLike[str], *, force: bool = False) -> Path:
        """Write the tables, the pictures and the page. A folder that holds results is replaced only with `force`."""
        return save_comparison(self, Path(folder), force)

    def to_latex(self, table: str = "gap") -> str:
        """A table in LaTeX: "spent", "friedman", "tests", or the medians of a measure, such as "gap" or "igd_plus"."""
        return as_latex(table, comparison_table(self, table))

    def plot(self, kind: str = "gap", ax: "Axes | None" = None) -> "Axes":
        """Draw "gap", "targets" or "critical_difference". Fronts add "critical_difference_hypervolume", and so on."""
        from zonation.report.figures import plot  # Matplotlib is slow to import

        return plot(self, kind, ax)

    def _repr_html_(self) -> str:
        return comparison_html(self, {})
