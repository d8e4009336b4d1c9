"""Standard problems with known answers, so that one paper's figures can be set beside another's."""

import shutil
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zonation.api.front import Front
from zonation.api.problem import Problem, load
from zonation.api.result import Result
from zonation.api.solve import as_front, as_result
from zonation.decide.front_quality import Scale
from zonation.errors import InputError, some, suggest
from zonation.exact.bound import Bound
from zonation.files.atomic import whole_file
from zonation.instances.known import reference_front
from zonation.instances.listing import BEST_PLAN, FRONT_GENES, HOME, PROBLEM, listing
from zonation.instances.plain_tables import plain_tables
from zonation.model.objectives import choose_objectives
from zonation.model.plans import plan_from_table
from zonation.schedules.schedule_table import GENE
from zonation.search.task import Found


class Instance:
    """One problem of the suite, with what is known of it. Its forest is synthetic.

    Attributes
    ----------
    name, version : together they name one problem, which never changes.
    about : what the problem asks, in a line.
    stands : how many it has.
    bound : a proven lower bound on the penalty.
    objectives : those of its reference front, or None if it has none.
    """

    def __init__(self, name: str, facts: dict[str, Any]) -> None:
        self.name = name
        self.version: int = facts["version"]
        self.about: str = facts["about"]
        self.stands: int = facts["stands"]
        self.bound: float = facts["bound"]["penalty"]
        self.objectives: list[str] | None = facts.get("front", {}).get("objectives")
        self._facts = facts
        self._folder = HOME / name

    @cached_property
    def problem(self) -> Problem:
        """The problem, for `solve`, `pareto`, `compare` and the adapters."""
        return load(self._folder / PROBLEM)

    @cached_property
    def best(self) -> Result:
        """The best known plan, scored afresh."""
        plan, _ = plan_from_table(self.problem.model, self._folder / BEST_PLAN)
        result = as_result(self.problem, self._found(plan[None], "best"))
        result.lower_bound = Bound(value=self.bound, relaxed=self._facts["bound"]["relaxed"], seconds=0.0)
        return result

    @cached_property
    def front(self) -> Front | None:
        """The reference front, scored afresh, or None if the instance has one objective."""
        if self.objectives is None:
            return None
        genes = pd.read_csv(self._folder / FRONT_GENES, index_col="stand_id").to_numpy().T
        _, criteria = choose_objectives(self.problem.model, self.objectives)
        return as_front(self.problem, criteria, self._found(genes, "front"))

    @property
    def ideal(self) -> pd.Series | None:
        """The reference front's best value of each objective. As in `Front.objectives`, all are to be minimised."""
        return None if self.objectives is None else reference_front(self.name).min()

    @property
    def nadir(self) -> pd.Series | None:
        """The reference front's worst value of each objective."""
        return None if self.objectives is None else reference_front(self.name).max()

    def indicators(self, front: Any) -> dict[str, float]:
        """The `hypervolume` and `igd_plus` of a Front, or of objectives to be minimised with a row for each plan.

        They are measured against the reference front, just as `compare` measures them.
        """
        if self.objectives is None:
            raise InputError(f"{self.name} has one objective, and so no reference front.")
        reference = reference_front(self.name)
        if isinstance(front, Front):
            front = front.objectives if front.feasible else front.objectives[:0]
        return Scale.of(reference.to_numpy()).indicators(_as_points(front, list(reference.columns)))

    def write(self, folder: str | PathLike[str], *, force: bool = False) -> Path:
        """Write the problem file, its data and its answers, and the problem as plain tables for other software."""
        folder = Path(folder)
        own = {str(path.relative_to(self._folder)): path for path in self._folder.rglob("*.*")}
        tables = {f"tables/{name}.csv": table for name, table in plain_tables(self.problem.model).items()}
        held = [name for name in (*own, *tables) if (folder / name).exists()]
        if held and not force:
            raise InputError(
                f"{folder}: already has {some(held, 3)}. Choose another folder, or replace them with --force "
                "(force=True in Python)."
            )
        for name, source in own.items():
            with whole_file(folder / name) as path:
                shutil.copyfile(source, path)
        for name, table in tables.items():
            with whole_file(folder / name) as path:
                table.to_csv(path, index=False, lineterminator="\n")
        return folder

    def _found(self, genes: np.ndarray, answer: str) -> Found:
        plans = np.ascontiguousarray(genes, GENE)
        facts: dict[str, Any] = {"read_from": f"the suite ({self.name}, version {self.version})", "status": "finished"}
        facts["settings"] = {"algorithm": self._facts[answer]["found_by"]}
        return Found(plans=plans, values=self.problem.model.measure(plans), history=None, facts=facts)

    def __repr__(self) -> str:
        return f"<Instance {self.name}, version {self.version}: {self.about}>"


def _as_points(given: Any, columns: list[str]) -> np.ndarray:
    wrong = InputError(f"front: give finite numbers, with a column for each of {', '.join(columns)}.")
    if isinstance(given, pd.DataFrame):
        if not set(columns) <= set(given.columns):
            raise wrong
        given = given[columns]
    try:
        points = np.atleast_2d(np.asarray(given, float))
    except (TypeError, ValueError):
        raise wrong from None
    if points.shape[1:] != (len(columns),) or not np.isfinite(points).all():
        raise wrong
    return points


class _UnknownInstance(InputError, KeyError):
    __str__ = InputError.__str__  # a KeyError would put its message in quotes


class _Suite(dict[str, Instance]):
    def __missing__(self, name: str) -> Instance:
        raise _UnknownInstance(f"The suite has no instance {name!r}. {suggest(str(name), self)}")


def suite() -> dict[str, Instance]:
    """The standard instances by name, from the smallest to the largest. All of their forests are synthetic."""
    return _Suite({name: Instance(name, facts) for name, facts in listing().items()})
