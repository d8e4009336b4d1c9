"""Results go to stdout; notes and progress go to stderr."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, nullcontext
from functools import cache
from threading import Event, Thread
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd
from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from zonation.files.numbers import NOISE, number
from zonation.kernels import compiling
from zonation.model.evaluation import Evaluation
from zonation.model.model import Model
from zonation.report.headlines import in_words, progress_line
from zonation.results.group_table import group_slots, group_table

SLOW_SECONDS, LONGEST_SILENCE = 2.0, 3.0
MOST_GROUPS = 30


def printable(text: str) -> str:
    """Users' text may hold characters that a terminal would obey."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "?", text)


def say(*lines: str) -> None:
    for line in lines:
        print(printable(line), flush=True)


def note(*lines: str) -> None:
    for line in lines:
        print(printable(line), file=sys.stderr, flush=True)


compiling.say = cache(note)  # each line once


def table(heads: Sequence[str], rows: Iterable[Sequence[object]], noise: float = NOISE) -> None:
    shown = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for place, head in enumerate(heads):
        shown.add_column(Text(printable(head)), justify="right" if place else "left", overflow="fold")
    for row in rows:
        shown.add_row(*(Text(printable(cell if isinstance(cell, str) else _figure(cell, noise))) for cell in row))
    Console(width=None if sys.stdout.isatty() else 200).print(shown)


def _figure(value: object, noise: float) -> str:
    return "-" if pd.isna(value) else number(float(value), noise)  # type: ignore[arg-type]


def goals(found: Evaluation) -> None:
    """What is maximised, each goal, the other outcomes, the groups, and the penalty. The LP leaves some unmeasured."""
    model = found.model
    say(*in_words(model, found.values))
    scored = found.goals.dropna(subset="achieved")
    values = pd.Series(found.values, model.columns).dropna()
    outcomes = dict(zip(model.columns, model.outcome_at, strict=True))
    units = {column: outcome.unit for column, outcome in outcomes.items()}
    indicators = {column: outcome.group.indicator for column, outcome in outcomes.items() if outcome.group}
    grouped = scored.index.isin(indicators)
    sums = scored.loc[grouped, ["penalty", "share"]].groupby(indicators, sort=False).sum()
    ways = {
        column: "minimise" if goal.maximize is None else "maximise"
        for name, goal in model.settings.goals.items()
        for column in model.outcomes[name].columns
        if goal.target is None
    }
    rows = [
        (
            str(name),
            ways.get(name, row.target),
            row.achieved,
            units.get(name, ""),
            number(row.penalty, min(NOISE, model.goals.noise)),
            "-" if pd.isna(row.share) else f"{row.share:.1%}",
        )
        for part in (scored[~grouped], sums.reindex(columns=scored.columns))
        for name, row in part.iterrows()
    ]
    others = values.drop([*scored.index, *indicators], errors="ignore")
    for name, value in others.items():
        rows.append(
            (str(name), "", "none" if value == outcomes[name].measure.of_nothing else value, units[name], "", "")
        )
    heads = ["Goal or outcome", "Target", "Achieved", "Unit", "Penalty", "Share"]
    if len(model.goals) == 1 and ways:  # its penalty is only a distance from a bound
        heads = heads[:4]
    table(heads, [row[: len(heads)] for row in rows], model.noise)
    if indicators:
        cells = group_table(model, found.values)
        cells["name"] = [model.outcome_at[slot].name for slot in group_slots(model)]
        (_targets if cells["period"].isna().all() else _groups)(cells, model)
    if pd.notna(found.penalty):
        say(f"Penalty: {number(found.penalty, 0)}")


def _groups(cells: pd.DataFrame, model: Model) -> None:
    """A line for each."""
    cells = cells.assign(broken=~cells["holds"], limited=cells[["min", "max"]].notna().any(axis=1))
    units = model.settings.units
    rows = []
    for name, own in cells.groupby("name", sort=False):
        eased = f", eased in {own['eased'].sum()} of {len(own)}" * bool(own["eased"].any())
        verdict = f"BROKEN in {own['broken'].sum()} of {len(own)}" if own["broken"].any() else f"kept{eased}"
        values = own["value"].to_numpy()
        figures = own["area_ha"].iloc[0] / units.hectares, values[0], values.min(), values.max(), values[-1]
        rows.append((name, *figures, own["unit"].iloc[0], verdict * bool(own["limited"].any())))
    _some_groups(["Group", f"Area ({units.area})", "First", "Lowest", "Highest", "Last", "Unit", "Limits"], rows, model)


def _targets(cells: pd.DataFrame, model: Model) -> None:
    """For groups with one figure each."""
    sides = [side for side in ("min", "max") if cells[side].notna().any()]
    verdicts = np.where(cells["holds"], np.where(cells["eased"], "kept, eased", "kept"), "BROKEN")
    cells = cells.assign(verdict=np.where(cells[sides].notna().any(axis=1), verdicts, ""))
    heads = [
        "Feature" if model.schedules.features else "Group",
        "Achieved",
        *map(str.capitalize, sides),
        "Unit",
        "Limits",
    ]
    _some_groups(heads, cells[["name", "value", *sides, "unit", "verdict"]].to_numpy().tolist(), model)


def _some_groups(heads: list[str], rows: Sequence[Sequence[Any]], model: Model) -> None:
    """If they are too many, those that break a limit come first."""
    shown = rows if len(rows) <= MOST_GROUPS else sorted(rows, key=lambda row: "BROKEN" not in row[-1])[:MOST_GROUPS]
    table(heads, shown, model.noise)
    if len(rows) > MOST_GROUPS:
        say(f"And {len(rows) - MOST_GROUPS:,} more groups. A plan's groups.csv has them all.")


@contextmanager
def progress(title: str, if_slow: bool = False, model: Model | None = None) -> Iterator[Callable[..., None]]:
    """A bar on a terminal. Elsewhere, a line at the start, or `if_slow` after a while, and then every few seconds."""
    console = Console(stderr=True)
    columns = [TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()]
    lines = nullcontext() if console.is_terminal else _Lines(title, if_slow)
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar, lines as piped:
        task = bar.add_task(title, total=None)

        def update(share: float, penalty: float | None = None) -> None:
            text = printable(progress_line(title, model, penalty))
            bar.update(task, total=1, completed=share, description=text)
            if piped:
                piped.update(f"{text} at {share:.0%}", share)

        yield update


class _Lines:
    """Progress in a pipe or a log. A thread speaks up when the work itself has long been silent."""

    def __init__(self, title: str, if_slow: bool) -> None:
        self.text = f"{title}..."
        self.fifths = 0
        self.began = perf_counter()
        self.due = self.began + SLOW_SECONDS
        self.ended = Event()
        self.thread = Thread(target=self._watch, daemon=True)
        if not if_slow:
            self._say(self.text)

    def __enter__(self) -> "_Lines":
        self.thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.ended.set()
        self.thread.join()

    def _say(self, line: str) -> None:
        self.due = perf_counter() + LONGEST_SILENCE
        note(line)

    def _watch(self) -> None:
        while not self.ended.wait(max(self.due - perf_counter(), 0)):
            if perf_counter() >= self.due:
                self._say(f"{self.text} ({perf_counter() - self.began:.0f} s)")

    def update(self, text: str, share: float) -> None:
        self.text = text
        if self.fifths < int(share * 5) < 5:
            self.fifths = int(share * 5)
            self._say(text)
