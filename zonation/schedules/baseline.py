"""Read an earlier plan: a result folder, a table of actions by year, or a plan's own table."""

import json
import re
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from zonation.errors import file_error, setting_error, suggest
from zonation.files.ids import UNKNOWN, unique_ids
from zonation.files.reader import Reader
from zonation.files.spec import Baseline, ProblemSettings
from zonation.files.table import Table, fold
from zonation.forest.forest import Forest
from zonation.schedules.action_words import PLANNED, action_codes
from zonation.schedules.old_plan import DatedPlan, is_dated, laid_on, starts_with
from zonation.schedules.plan_file import plan_sheet, rows_named
from zonation.schedules.schedule_table import PERIOD_YEARS, Calendar, OldPlan, ScheduleTable
from zonation.schedules.unprotected import RESERVE, UNCUT

PLAN, ACTIONS_FILE, SUMMARY = "plan.csv", "actions.csv", "summary.json"
_STEP = r"(cut|thin) (\d+)"
_NAME = re.compile(rf"(?:.*: )?(?:{_STEP}(?:, {_STEP})*|removal)|{UNCUT}|{RESERVE}", re.IGNORECASE)


def with_baseline(forest: Forest, table: ScheduleTable, settings: ProblemSettings, reader: Reader) -> ScheduleTable:
    if settings.baseline is None:
        return table
    if not forest.has_area:
        raise setting_error("baseline", "needs the stands' areas. Give polygons, or schedules.columns.area.")
    old = read_old_plan(settings.baseline, forest, table, Reader(reader.folder, kept=reader.kept), forest.notes)
    if table.knows_actions and (old.actions < 0).all():
        forest.notes.append("baseline.plan has none of this problem's years, so changed_area is always 0.")
    return replace(table, baseline=old)


def read_old_plan(given: Baseline, forest: Forest, table: ScheduleTable, reader: Reader, notes: list[str]) -> OldPlan:
    source = given.plan
    folder = result_folder(reader.path(source)) if isinstance(source, str | PathLike) else None
    calendar = _calendar_of(folder, table.calendar, given.first_year)
    is_whole_folder = folder is not None and reader.path(source).is_dir()
    if folder is not None and is_whole_folder:
        if not (folder / PLAN).is_file():
            raise file_error(folder, f"has no {PLAN}. Of a front, `pick` one plan first, and name that one's folder.")
        source = (folder / PLAN).absolute()
    cells = _read(source, reader, forest)
    dated = [cells.find("action"), cells.find("year")]
    if all(dated) or (any(dated) and not cells.find("schedule", "period")):
        old = _from_actions(cells, forest, table, given.first_year)
    elif folder and (folder / ACTIONS_FILE).is_file() and (is_whole_folder or not is_same(calendar, table.calendar)):
        old = _from_folder(folder, cells, forest, calendar, given.first_year)
    else:
        old = _from_schedules(cells, forest, table, calendar)
    if given.until is not None:
        start = table.calendar.first_year if given.first_year is None else given.first_year
        old = replace(old, until=given.until + start * (is_dated(start) and not is_dated(given.until)))
    return laid_on(replace(old, source=Path(old.source).name), forest, table, notes)


def result_folder(path: Path) -> Path | None:
    """The one that this is, or whose plan.csv it is."""
    folder = path.parent if path.name == PLAN else path
    return folder if path.is_dir() or (folder / SUMMARY).is_file() else None


def is_same(old: Calendar, calendar: Calendar) -> bool:
    """Whether their periods' numbers mean the same years."""
    periods = min(old.periods, calendar.periods)
    return starts_with(old.first_year, calendar) and np.allclose(old.midpoints[:periods], calendar.midpoints[:periods])


def is_of_other_years(path: Path, calendar: Calendar) -> bool:
    return not is_same(_calendar_of(result_folder(path), calendar, None), calendar)


def _calendar_of(folder: Path | None, usual: Calendar, first_year: int | None) -> Calendar:
    """As far as a result folder says. It is `usual` in all else."""
    found = usual
    with suppress(OSError, ValueError, KeyError, TypeError):
        summary = json.loads((folder / SUMMARY).read_text("utf-8")) if folder else {}
        if own := summary.get("calendar"):
            found = Calendar(np.array(own["midpoints"], dtype=float), None, first_year=float(own["first_year"]))
        else:
            horizon = summary["problem"]["horizon"]
            years = horizon.get("period_years", PERIOD_YEARS)
            found = Calendar.even(horizon["periods"], years, horizon.get("first_year"))
    return found if first_year is None else replace(found, first_year=first_year)


def _read(source: Any, reader: Reader, forest: Forest) -> Table:
    wanted = "stand_id", forest.id_column, "schedule", "period", "year", "action"
    return reader.table(source, wanted, plan_sheet(source, reader), "baseline.plan")


def _id_column(cells: Table, forest: Forest) -> str:
    return cells.find("stand_id", forest.id_column) or cells.need("stand_id", "the old plan")


def _actions(cells: Table, forest: Forest) -> DatedPlan:
    return DatedPlan(
        source=cells.name,
        stand_id=cells.texts(_id_column(cells, forest)),
        year=cells.numbers(cells.need("year", "the old plan"), least=0),
        action=action_codes(cells, cells.need("action", "the old plan"), PLANNED),
    )


def _from_actions(cells: Table, forest: Forest, table: ScheduleTable, first_year: int | None) -> DatedPlan:
    if not table.knows_actions:
        raise file_error(cells.name, "lists actions, and these schedules don't say what is done when. List schedules.")
    old = _actions(cells, forest)
    now = table.calendar.first_year
    if is_dated(old.year.min(initial=np.inf)):
        if len(old.year) and not is_dated(now):
            raise setting_error(
                "horizon.first_year", f"is needed, as {Path(cells.name).name} has calendar years. Add it."
            )
        return old
    return old.later(now * is_dated(now) if first_year is None else first_year)


def _stands(cells: Table, forest: Forest, calendar: Calendar) -> dict[str, Any]:
    """What a plan's own table says."""
    found = {
        key: column for key, name in {"names": "schedule", "zones": "zone"}.items() if (column := cells.find(name))
    }
    years = {"first": calendar.first_year, "until": calendar.first_year + calendar.edges[-1]}
    ids = unique_ids(cells, _id_column(cells, forest))
    return {key: cells.texts(column) for key, column in found.items()} | years | {"ids": ids, "source": cells.name}


def _from_folder(folder: Path, plan: Table, forest: Forest, calendar: Calendar, first_year: int | None) -> DatedPlan:
    old = _actions(_read((folder / ACTIONS_FILE).absolute(), Reader(), forest), forest)
    if first_year is not None:
        old = old.later(first_year - _calendar_of(folder, replace(calendar, first_year=0), None).first_year)
    return replace(old, **_stands(plan, forest, calendar))


def _from_schedules(cells: Table, forest: Forest, table: ScheduleTable, calendar: Calendar) -> DatedPlan:
    """A name that the table has is looked up there. Any other must spell its actions out."""
    known = _stands(cells, forest, calendar)
    column = cells.find("schedule") if table.names is not None else None
    column = column or cells.find("period", "schedule") or cells.need("schedule", "the old plan")
    names = cells.texts(column)
    place, stand = forest.named(known["ids"])
    place, stand = place[stand != UNKNOWN], stand[stand != UNKNOWN]
    rows = np.full(len(stand), UNKNOWN)
    is_simulated = table.names is not None and not any(map(_NAME.fullmatch, table.names.texts))
    if table.names is not None and (is_simulated or is_same(calendar, table.calendar)):
        rows = np.where(table.forested[stand], rows_named(table, stand, names[place]), UNKNOWN)
    done = table.actions()[rows[rows != UNKNOWN]].tocoo()
    now = table.calendar.first_year if is_simulated else calendar.first_year
    found = list(
        zip(stand[rows != UNKNOWN][done.row], now + table.calendar.midpoints[done.col], done.data, strict=True)
    )
    for row, own in zip(place[rows == UNKNOWN], stand[rows == UNKNOWN], strict=True):
        steps = None if is_simulated else _steps(names[row], calendar.periods)
        if steps is None and table.forested[own]:
            choices = table.name_of(np.arange(*table.start[own : own + 2])).astype(str)
            raise cells.fault(
                [row], column, f"is not a schedule of stand {forest.ids[own]}", suggest(names[row], choices)
            )
        found += [(own, calendar.first_year + calendar.midpoints[period], code) for period, code in steps or ()]
    stands, years, codes = np.array(found, dtype=float).reshape(-1, 3).T
    known |= {"first": now, "until": now + table.calendar.edges[-1]} if is_simulated else {}
    return DatedPlan(stand_id=forest.ids[stands.astype(np.int64)], year=years, action=codes.astype(np.int8), **known)


def _steps(name: str, periods: int) -> list[tuple[int, int]] | None:
    """Periods, from 0, and actions: of "managed: thin 2, cut 5", or of a period's number."""
    if number := re.fullmatch(r"(\d+)(?:[.,]0*)?", name):
        name = f"cut {number[1]}" if int(number[1]) else UNCUT
    if not _NAME.fullmatch(name):
        return None
    steps = re.findall(_STEP, name.rpartition(": ")[2], re.IGNORECASE)
    found = [(int(period) - 1, PLANNED["cut" if fold(word) == "cut" else "thinned"]) for word, period in steps]
    return found if all(0 <= period < periods for period, _ in found) else None
