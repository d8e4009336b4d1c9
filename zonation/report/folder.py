"""Write a result folder."""

import json
import os
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd

from zonation.errors import InputError, SavedElsewhere, some, warn
from zonation.files.atomic import check_writable, side_files
from zonation.files.staging import Stage
from zonation.files.swap import swap_files
from zonation.kernels.threads import core_count, in_background
from zonation.report.comparison_page import comparison_page
from zonation.report.comparison_tables import NAMES, TABLES, comparison_tables
from zonation.report.latex import as_latex
from zonation.report.marxan_output import BEST, SUMMED
from zonation.report.spreadsheets import result_tables, write_csv, write_workbook
from zonation.report.summary import comparison_summary, scenarios_summary, summary
from zonation.results.comparisons_record import SIGNS, Compared, ComparisonsRecord
from zonation.results.records import FrontRecord, PlanRecord
from zonation.results.scenarios_record import ScenariosRecord, folder_names
from zonation.results.store import FILE, store

_TABLES = ["plan", "actions", "shares", "front", "plans", "history", "runs", "reserve_frequency", "weight_ranges"]
_TABLES += [
    "groups",
    "compare_medians",
    "compare_tests",
    "compare_gaps",
    "compare_ranks",
    "compare_friedman",
    "patches",
    "changes",
    "roads",
    "deliveries",
    "futures",
    "draws",
    "scenarios",
    "differences",
    "agreement",
    "replacement_cost",
    "boundary_weights",
    BEST,
    SUMMED,
]
_FIGURES = ["periods", "zones", "volumes", "penalty", "ages", "history", "frequency", "scatter", "parallel"]
_FIGURES += [
    "schedules",
    "indicators",
    "schedule_shares",
    "replacement_cost",
    "changes",
    "roads",
    "harvest",
    "stock",
    "agreement",
]
_COMPARED = [*NAMES, "convergence", "attainment", "targets", "critical_difference"]
_COMPARED += [f"critical_difference_{measure}" for measure in SIGNS if measure != "gap"]
_FIGURE_FORMATS = ("png", "pdf")  # of a comparison, which may go into a paper
# summary.json goes first and comes back last, so a folder that has it is complete.
OWN_FILES = ("summary.json", "report.html", "plan.gpkg", "results.xlsx", *(f"{name}.csv" for name in _TABLES))
OWN_FILES += tuple(f"figures/compare_{kind}.{suffix}" for kind in _COMPARED for suffix in _FIGURE_FORMATS)
OWN_FILES += tuple(f"compare_{name}.tex" for name in TABLES)
OWN_FILES += (*(f"figures/{name}.png" for name in _FIGURES), FILE)
Writers = dict[str, Callable[[Path], object]]
LARGE = 10_000  # stands


def check_folder(folder: Path, force: bool) -> None:
    """Refuse a folder that can't be written or that holds results, before any work is spent."""
    check_writable(folder)
    held = _held(folder)
    if in_the_way := [name for name in held if (folder / name).is_dir()] + ["figures"] * (folder / "figures").is_file():
        raise InputError(f"{folder}: its {some(in_the_way)} is in a result's way. Rename it, or choose another folder.")
    if held and not force:
        raise InputError(
            f"{folder}: already holds results ({some(held, 3)}). Choose another folder, or replace them with --force "
            "(force=True in Python)."
        )


def _held(folder: Path) -> list[str]:
    return [name for name in _own_files(folder) if os.path.lexists(folder / name)]


def _own_files(folder: Path) -> list[str]:
    """Users call their own tables roads.csv too. Ours never comes without its deliveries."""
    return [name for name in OWN_FILES if name != "roads.csv" or (folder / "deliveries.csv").exists()]


def save(answer: PlanRecord | FrontRecord, folder: Path, force: bool, excel: bool) -> Path:
    return _replace(folder, force, partial(_write, answer, excel), FILE)


def save_comparison(found: Compared, folder: Path, force: bool) -> Path:
    return _replace(folder, force, partial(_write_comparison, found), "runs.csv")


def check_scenario_folders(folder: Path, names: list[str], force: bool) -> None:
    for own in (folder, *(folder / name for name in folder_names(names).values())):
        check_folder(own, force)


def save_scenarios(found: ScenariosRecord, folder: Path, force: bool, excel: bool) -> Path:
    """The plans come first, as the rest is worked out from them."""
    check_scenario_folders(folder, list(found.scenes), force)
    folders = folder_names(list(found.scenes))
    for name, result in found.results.items():
        save(result, folder / folders[name], force, excel)
    return _replace(folder, force, partial(_write_scenarios, found), "scenarios.csv")


def _replace(folder: Path, force: bool, write: Callable[[Path], dict[str, str]], chief: str) -> Path:
    """All is written aside first, so the folder has the earlier result or this one, whole. Other files stay."""
    check_folder(folder, force)
    stage = Stage(folder)
    new = stage.path / "new"
    try:
        new.mkdir(parents=True)
        missing = write(new)
        with stage.turn():
            if not force and _held(folder):
                raise OSError("another command has just saved its result there")
            own = _own_files(folder)
            if "roads.csv" not in own and (new / "roads.csv").exists():
                if os.path.lexists(folder / "roads.csv"):
                    raise OSError("it has a roads.csv that is no result's")
                own.append("roads.csv")
            names = [own[0], *side_files("plan.gpkg"), *own[1:]]
            swap_files(new, folder, stage.path / "old", sorted(names, key=lambda name: name == chief))
            with suppress(OSError):
                (folder / "figures").rmdir()
    except (OSError, InputError) as error:
        raise _rescued(new, folder, chief, error) from None
    finally:
        for empty in (new / "figures", new, stage.path):
            with suppress(OSError):
                empty.rmdir()
    stage.clear_abandoned()
    for name, why in missing.items():
        warn(f"{name} could not be written, and the result is saved without it: {why}")
    return folder


def unsaved_folder(folder: Path) -> Path:
    """A free name beside it."""
    beside = (Path(f"{os.path.abspath(folder)}-unsaved-{number}") for number in count(1))
    return next(path for path in beside if not os.path.lexists(path))


def _rescued(new: Path, folder: Path, chief: str, error: Exception) -> InputError:
    """Keep what there is of a result that could not take the earlier one's place, and say where."""
    fault = f"{folder}: can't be written ({error}). Make room, close its files, or choose another folder."
    if not (new / chief).exists():
        return InputError(fault)
    with suppress(OSError):
        (new / "figures").rmdir()
    place = unsaved_folder(folder)
    try:
        new.rename(place)
    except OSError:
        place = new
    if (place / "summary.json").exists():
        return SavedElsewhere(f"{fault} Meanwhile the new result is in {place}.")
    rest = " In Python, zonation.load_result opens it, and its `save` writes the rest." * (chief == FILE)
    return InputError(f"{fault} Only some of its files could be written, and they are in {place}.{rest}")


def _write_whole(path: Path, write: Callable[[Path], object]) -> None:
    """A full disk leaves no cut-off file behind."""
    try:
        path.parent.mkdir(exist_ok=True)
        write(path)
    except BaseException:
        path.unlink(missing_ok=True)
        raise


def _write(answer: PlanRecord | FrontRecord, excel: bool, place: Path) -> dict[str, str]:
    """The plan comes first. What follows can be made again from it, so a file that fails is left out, with why."""
    from zonation.report.page import page  # Matplotlib is slow to import

    text: Callable[[], str] = partial(page, answer)
    if len(answer.model.forest) >= LARGE and core_count() > 1:  # much of the page's work leaves Python's lock free
        text = in_background(page, answer, 2)
    store(answer, place / FILE)
    tables = result_tables(answer)
    for name, table in tables.items():
        _write_whole(place / f"{name}.csv", partial(write_csv, table))
    extras = _extras(answer, tables, excel) | {"report.html": lambda path: path.write_text(text(), "utf-8")}
    return _finish(place, extras, summary(answer))


def _write_comparison(found: Compared, place: Path) -> dict[str, str]:
    from zonation.report.figures import figure_writers  # Matplotlib is slow to import

    def page(path: Path) -> None:
        drawn = {kind: picture for kind in writers if (picture := place / f"figures/compare_{kind}.png").exists()}
        path.write_text(comparison_page(found, drawn), "utf-8")

    tables = {"runs": found.runs, "compare_medians": found.medians, "compare_tests": found.tests}
    if isinstance(found, ComparisonsRecord):
        tables |= {"compare_gaps": found.gaps.reset_index(allow_duplicates=True), "compare_ranks": found.ranks}
        tables["compare_friedman"] = found.friedman
    for name, table in tables.items():
        _write_whole(place / f"{name}.csv", partial(write_csv, table))
    writers = figure_writers(found)
    extras: Writers = {
        f"figures/compare_{kind}.{suffix}": write for kind, write in writers.items() for suffix in _FIGURE_FORMATS
    }
    for name, text in comparison_tables(found).items():
        extras[f"compare_{name}.tex"] = partial(Path.write_text, data=as_latex(name, text), encoding="utf-8")
    return _finish(place, extras | {"report.html": page}, comparison_summary(found))


def _write_scenarios(found: ScenariosRecord, place: Path) -> dict[str, str]:
    from zonation.report.figures import figure_writers  # Matplotlib is slow to import
    from zonation.report.scenario_page import scenarios_page

    def page(path: Path) -> None:
        drawn = {kind: picture for kind in writers if (picture := place / f"figures/{kind}.png").exists()}
        path.write_text(scenarios_page(found, drawn), "utf-8")

    tables = {"scenarios": found.to_dataframe(), "differences": found.differences, "agreement": found.stands}
    for name, table in tables.items():
        _write_whole(place / f"{name}.csv", partial(write_csv, table))
    writers = figure_writers(found)
    extras: Writers = {f"figures/{kind}.png": write for kind, write in writers.items()}
    return _finish(place, extras | {"report.html": page}, scenarios_summary(found))


def _finish(place: Path, extras: Writers, facts: dict[str, Any]) -> dict[str, str]:
    missing = {}
    for name, write in extras.items():
        try:
            _write_whole(place / name, write)
        except Exception as error:  # GDAL, Matplotlib and XlsxWriter each have their own
            missing[name] = str(error) or type(error).__name__
    facts = facts | ({"not_written": missing} if missing else {})
    text = json.dumps(facts, indent=2, default=str) + "\n"
    _write_whole(place / "summary.json", lambda path: path.write_text(text, encoding="utf-8"))
    return missing


def _extras(answer: PlanRecord | FrontRecord, tables: dict[str, pd.DataFrame], excel: bool) -> Writers:
    from zonation.report.figures import figure_writers  # Matplotlib is slow to import

    def layers(path: Path) -> None:
        from zonation.report.gis import write_layers  # so is GeoPandas

        write_layers(answer, path)

    extras: Writers = {"results.xlsx": partial(write_workbook, answer, tables)} if excel else {}
    extras |= {} if answer.model.forest.xy is None else {"plan.gpkg": layers}
    return extras | {f"figures/{kind}.png": write for kind, write in figure_writers(answer).items()}
