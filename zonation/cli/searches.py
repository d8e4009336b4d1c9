"""The commands that end in a result folder."""

import glob
import secrets
import shutil
import warnings
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from tempfile import gettempdir
from typing import Any

import pandas as pd
import typer

from zonation.advice.reach import why_infeasible
from zonation.api import proofs
from zonation.api import solve as searching
from zonation.api.compare import compare as compare_algorithms
from zonation.api.comparison import Comparison, Comparisons
from zonation.api.front import Front
from zonation.api.problem import Problem, problem_of
from zonation.api.result import Interrupted, Result
from zonation.api.sweep import sweep as sweep_weights
from zonation.api.what_if import SECOND_STAGE, Scenarios
from zonation.checkpoints.checkpoint import clear, fingerprint
from zonation.cli import show
from zonation.cli.exit_codes import INTERRUPTED, NO_PLAN
from zonation.errors import InputError, SavedElsewhere, some
from zonation.files.atomic import check_writable, whole_file
from zonation.files.numbers import plain_number
from zonation.files.shell_words import word
from zonation.kernels.compiling import compile_all
from zonation.model.assemble import assemble
from zonation.report.boundary_advice import at_the_knee, shortlist, weight_word
from zonation.report.comparison_page import comparison_account
from zonation.report.comparison_tables import comparison_tables
from zonation.report.features import column_labels
from zonation.report.folder import check_folder, unsaved_folder
from zonation.report.spreadsheets import write_csv
from zonation.report.summary import MOST_BROKEN, account, how_chosen, warnings_about
from zonation.results.group_table import group_slots
from zonation.results.store import load_record
from zonation.search.budget import check_seconds
from zonation.search.interrupts import gentle_ctrl_c
from zonation.search.replacement import check_replaceable

Answer = Result | Front | Comparison | Comparisons | Scenarios


@dataclass
class Place:
    """Where a result goes. It is checked on creation, before any work is spent."""

    folder: Path
    force: bool
    excel: bool
    resume: bool = False

    def __post_init__(self) -> None:
        check_writable(self.folder)
        self.checkpoint = self.folder / "checkpoint"
        stopped = (self.checkpoint / "search.npz").is_file()
        if stopped and not (self.resume or self.force):
            raise InputError(
                f"{self.folder}: holds a stopped search. Go on with --resume, or start afresh with --force."
            )
        if self.resume and not stopped:
            if (self.folder / "summary.json").exists() and not self.force:
                show.say(f"{self.folder}: its search has finished, so there is nothing to resume.")
                raise typer.Exit
            show.note(f"Note: {self.folder} has no checkpoint, so the search starts from the beginning.")
        self.force = self.force or stopped
        check_folder(self.folder, self.force)

    def as_stopped(self, problem: Problem) -> Problem:
        """The problem as the stopped search had it, if the two differ only in their last digits.

        An earlier release's checkpoint knows its problem exactly, as another processor may have worked it out.
        """
        if self.resume and (self.checkpoint / "search.npz").is_file():
            with suppress(InputError):
                stored = load_record(self.folder).model
                if fingerprint(stored, rough=True) == fingerprint(problem.model, rough=True):
                    table = replace(problem.model.schedules, accounts=stored.schedules.accounts)
                    return problem_of(
                        assemble(problem.forest, table, problem.model.settings, better=problem.model.better)
                    )
        return problem

    def keywords(self) -> dict[str, Any]:
        return {"checkpoint": self.checkpoint, "resume": self.resume}


def place_if_any(folder: Path | None, force: bool, excel: bool) -> Place | None:
    if excel and folder is None:
        raise InputError("--excel: needs a folder to write to. Add --out.")
    return None if folder is None else Place(folder=folder, force=force, excel=excel)


def deliver(place: Place | None, work: Callable[[], Answer]) -> None:
    """Show and save what the work found, even if Ctrl-C cut it short, and exit with the code that fits."""
    stopped = False
    try:
        answer = work()
    except Interrupted as interruption:
        answer, stopped = interruption.result, True
    saved = save(answer, place) if place else ""
    shows: dict[type, Callable[[Any], None]] = {Result: show_plan, Front: show_front, Scenarios: show_scenarios}
    shows.get(type(answer), show_comparison)(answer)
    if place:
        show.say(saved)
        if stopped and place.checkpoint.is_dir():
            show.say("To go on, run the same command with --resume.")
        elif not stopped:
            for folder in (place.checkpoint / SECOND_STAGE, place.checkpoint):
                with suppress(OSError, InputError):
                    clear(folder)
                    folder.rmdir()
        if isinstance(answer, Front) and answer.feasible:
            show.say(f"Or choose from it here: zonation pick {word(place.folder)} --weight NAME=W --out chosen")
    if stopped:
        raise typer.Exit(INTERRUPTED)
    if isinstance(answer, Scenarios) and not answer.feasible:
        names = some(name for name, result in answer.results.items() if not result.feasible)
        show.note(f"No plan was found that meets the hard limits of {names}. Its report says which are broken.")
        raise typer.Exit(NO_PLAN)
    if isinstance(answer, Result | Front) and not answer.feasible:
        broken = "; ".join(answer.broken[:MOST_BROKEN]) + "; and more" * (len(answer.broken) > MOST_BROKEN)
        show.note(f"No plan was found that meets the hard limits. In the least-violating one, {broken}.")
        with show.progress("Looking for limits that conflict", if_slow=True):
            conflict = why_infeasible(answer.model)
        if conflict:
            show.note(conflict)
        raise typer.Exit(NO_PLAN)


def save(answer: Answer, place: Place) -> str:
    """Returns the line that says where it is."""
    if isinstance(answer, Result | Front):
        compile_all(answer.model.kernels_for_marks())
    patience = partial(show.note, "The result is being saved. Another Ctrl-C gives that up.")
    with gentle_ctrl_c(patience), show.progress("Writing the result"):
        _save_somewhere(answer, place)
    report = place.folder / "report.html"
    return f"Saved to {place.folder}." + f" Open {report} in a browser." * report.exists()


def _save_somewhere(answer: Answer, place: Place) -> None:
    """A command can't hand its result back. So if its folder fails, it tries beside that, and then another disk."""
    options: dict[str, Any] = {"excel": True} if place.excel else {}
    try:
        answer.save(place.folder, force=place.force, **options)
    except SavedElsewhere:
        raise
    except InputError as error:
        name = place.folder.absolute().name
        for spare in (unsaved_folder(place.folder), Path(gettempdir(), f"zonation-{name}-{secrets.token_hex(4)}")):
            try:
                answer.save(spare, **options)
            except InputError:
                for part in spare.parent.glob(f"{glob.escape(spare.name)}-unsaved-*"):
                    shutil.rmtree(part, ignore_errors=True)
                with suppress(OSError):
                    spare.rmdir()
            else:
                raise SavedElsewhere(f"{error} Meanwhile the new result is in {spare}.") from None
        raise


def show_comparison(found: Comparison | Comparisons) -> None:
    for table in comparison_tables(found).values():
        show.table(table.heads, table.rows)
    show.say(*comparison_account(found))


def show_scenarios(found: Scenarios) -> None:
    from zonation.report.scenario_page import scenarios_account  # Matplotlib is slow to import
    from zonation.report.scenario_tables import agreement_in_words, outcome_table, regret_table

    for table in (outcome_table(found), regret_table(found)):
        show.say(table.caption)
        show.table(table.heads, table.rows)
    show.say(agreement_in_words(found), *scenarios_account(found))


def show_plan(result: Result) -> None:
    show.goals(result.evaluation)
    show.say(*account(result), *warnings_about(result))
    if result.weight_ranges is not None:
        show.say("", "With the other weights fixed, no other plan of the front wins within these ranges:")
        ranges = result.weight_ranges.reset_index().astype(object).replace(float("inf"), "no limit")
        show.table(["Goal", "Weight", "Lowest", "Highest", "Plan below", "Plan above"], ranges.to_numpy())
    if found := result.preferences:
        show.say(
            "",
            "Only the weights' ratios matter, so the first is held fixed. Each is in its range with a chance of 80%:",
        )
        rows = [(name, weight, *found["likely"][name]) for name, weight in found["weights"].items()]
        show.table(["Goal", "Weight", "From", "To"], rows)
        show.say("To plan with them, put these lines in the problem file:", "", *found["toml"].split("\n"), "")


def _penalty_last(table: pd.DataFrame) -> pd.DataFrame:
    return table[[*table.columns.drop("penalty"), "penalty"]]


def show_front(front: Front) -> None:
    table = front.to_dataframe()
    units = {name: unit for name, (_, unit) in column_labels(front.model).items() if name != "penalty"}
    table = table.drop(columns=[front.model.columns[slot] for slot in group_slots(front.model)])
    table = _penalty_last(table)
    rows = [
        (name, cells.min(), cells.median(), cells.max(), cells[1], units.get(name, "")) for name, cells in table.items()
    ]
    show.table(["Outcome", "Lowest", "Median", "Highest", "Plan 1", "Unit"], rows, front.model.noise)
    show.say(f"{len(front):,} plan(s), with seed {front.seed}, in {front.seconds:.1f} s.")
    unranked = "No goal has a weight, so nothing ranks the plans. Choose by aims or by questions."
    show.say("Plan 1 is the best for the problem's own weights." if len(front.model.goals.weighted()) else unranked)
    show.say(*warnings_about(front.plan(1)))
    show.say(*how_chosen(front), *front.facts.get("notes", []))
    if (weights := front.boundary_weights) is not None:
        listed = shortlist(weights).drop(columns="knee").astype(object).replace(float("inf"), "no limit")
        listed["plan_id"] = listed["plan_id"].astype(str)
        show.table([f"{weight_word(front)} from", "To", "Best plan", *listed.columns[3:]], listed.to_numpy())
        show.say(at_the_knee(front, weights))


def with_replacement_cost(result: Result, workers: int | None = None) -> Result:
    try:
        with show.progress("Doing without each stand") as progress:
            return result.with_replacement_cost(seed=result.seed or 0, workers=workers, progress=progress)
    except InputError as error:  # the plan is worth keeping all the same
        return result.with_facts(notes=[*result.facts.get("notes", ()), str(error)])


def solve(
    problem: Problem, place: Place, settings: dict[str, Any], bound_seconds: float | None, replaces: bool
) -> None:
    check_seconds(bound_seconds)
    if replaces:
        check_replaceable(problem.model)

    def work() -> Result:
        with show.progress("Searching", model=problem.model) as progress:
            result = searching.solve(place.as_stopped(problem), **settings, **place.keywords(), progress=progress)
        try:
            if replaces:
                result = with_replacement_cost(result, settings["workers"])
            if bound_seconds:
                with show.progress("Proving a lower bound"):
                    result.lower_bound = proofs.lower_bound(result.problem, time_limit=bound_seconds, start=result)
        except Exception as error:  # the plan is worth keeping all the same
            return result.with_facts(notes=[*result.facts.get("notes", ()), f"There is no lower bound. {error}"])
        except KeyboardInterrupt:
            raise Interrupted(result) from None
        return result

    deliver(place, work)


def pareto(problem: Problem, place: Place, settings: dict[str, Any]) -> None:
    def work() -> Front:
        with show.progress("Searching", model=problem.model) as progress:
            return searching.pareto(place.as_stopped(problem), **settings, **place.keywords(), progress=progress)

    deliver(place, work)


def compare(problem: Problem | dict[str, Problem], place: Place, settings: dict[str, Any]) -> None:
    def work() -> Comparison | Comparisons:
        with show.progress("Comparing") as progress:
            return compare_algorithms(problem, **settings, **place.keywords(), progress=progress)

    deliver(place, work)


def exact(problem: Problem, place: Place, settings: dict[str, Any]) -> None:
    if settings["export"] and settings["export"].exists() and not place.force:
        raise InputError(f"{settings['export']}: already exists. Choose another name, or replace it with --force.")

    def work() -> Result:
        with show.progress("Solving with HiGHS"), warnings.catch_warnings():
            warnings.filterwarnings("ignore", "The model leaves out")  # the result's account says so
            return proofs.exact(problem, **settings)

    deliver(place, work)


def sweep(
    problem: Problem, goals: list[str], weights: list[str], out: Path | None, force: bool, settings: dict[str, Any]
) -> None:
    if out and out.exists() and (out.is_dir() or not force):
        raise InputError(f"{out}: already exists. Name a new CSV file, or replace this one with --force.")
    if out:
        check_writable(out.parent)
    tried = [plain_number(weight, "--weights") for weight in weights]
    with show.progress("Sweeping") as progress:
        table = sweep_weights(problem, goals, tried, **settings, progress=progress)
    medians = table.drop(columns=["seed", "seconds", "feasible"]).groupby("weight", sort=False).median()
    medians = _penalty_last(medians)
    show.table(["Weight", *(f"{weight:g}" for weight in medians.index)], medians.T.reset_index().to_numpy())
    if settings["runs"] > 1:
        show.say(f"Each figure is the median of {settings['runs']} runs.")
    if out:
        with whole_file(out) as hidden:
            write_csv(table.reset_index(), hidden)
        show.say(f"Saved to {out}.")
    if not table["feasible"].all():
        show.note(f"{(~table['feasible']).sum()} of the {len(table)} plans break a hard limit.")
        raise typer.Exit(NO_PLAN)
