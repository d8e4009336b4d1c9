"""Roll a plan's forest on, to plan again."""

from os import PathLike
from pathlib import Path
from typing import Any

from zonation.api.problem import Problem, load
from zonation.errors import InputError, warn
from zonation.results.records import PlanRecord
from zonation.results.store import load_record
from zonation.rolling.next_problem import check_place, next_year, write_next_year
from zonation.search.budget import check_count


def advance(
    result: PlanRecord | str | PathLike[str],
    years: int,
    out: str | PathLike[str],
    *,
    events: Any = None,
    periods: int | None = None,
    inputs: str | PathLike[str] | None = None,
    force: bool = False,
) -> Problem:
    """Write the inventory so many years on, and a problem.toml with the old plan as its baseline. Returns that problem.

    Parameters
    ----------
    result : a Result, or its folder.
    events : what happened in place of the plan: a DataFrame or a file, with `stand_id`, `year` and `action`. An action
        is "cut", "thinned", "burnt" or "postponed". A thinning may have a `share`.
    periods : the new horizon. By default, it ends when the old one does.
    inputs : for a result of an earlier release, which doesn't hold its yield curves: the folder of its problem file.
    """
    check_count("years", years)
    check_count("periods", periods)
    check_place(Path(out), force)
    folders = [Path()]
    record: Any = result
    if isinstance(result, str | PathLike):
        record = load_record(Path(result))
        folders.insert(0, Path(result).absolute().parent)
    if not isinstance(record, PlanRecord):
        raise InputError("result: needs one plan. Of a front, `pick` one first.")
    found = next_year(record, int(years), events, periods, folders if inputs is None else [Path(inputs)])
    path = write_next_year(found, Path(out), int(years))
    for note in found.notes:
        warn(note)
    try:
        return load(path)
    except InputError as error:
        raise InputError(f"The files are written, but {path} needs your hand before it loads:", *error.found) from None
