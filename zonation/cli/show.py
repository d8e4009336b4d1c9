"""Results go to stdout; notes and progress go to stderr."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from threading import Timer
from time import perf_counter

import pandas as pd
from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

from zonation.files.numbers import NOISE, number
from zonation.kernels import compiling
from zonation.model.evaluation import Evaluation

SLOW_SECONDS, LONGEST_SILENCE = 2.0, 10.0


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
    """Each goal, then the other outcomes. The LP leaves some unmeasured."""
    scored, values = found.goals.dropna(subset="achieved"), pd.Series(found.values, found.model.columns).dropna()
    units = {column: outcome.unit for outcome in found.model.outcomes.values() for column in outcome.columns}
    rows = [
        (
            str(name),
            row.target,
            row.achieved,
            units[name],
            number(row.penalty, min(NOISE, found.model.goals.noise)),
            "-" if pd.isna(row.share) else f"{row.share:.1%}",
        )
        for name, row in scored.iterrows()
    ]
    rows += [(str(name), "", value, units[name], "", "") for name, value in values.drop(scored.index).items()]
    table(["Goal or outcome", "Target", "Achieved", "Unit", "Penalty", "Share"], rows, found.model.noise)
    if pd.notna(found.penalty):
        say(f"Penalty: {number(found.penalty, 0)}")


@contextmanager
def progress(title: str, if_slow: bool = False) -> Iterator[Callable[[float, float], None]]:
    """A bar on a terminal. Elsewhere, a line at the start, or `if_slow` after a while, and then one now and then."""
    console, fifths, said = Console(stderr=True), 0, perf_counter()
    columns = [TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()]
    with Progress(*columns, console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(title, total=None)
        later = Timer(SLOW_SECONDS, note, [f"{title}..."])
        if if_slow and not console.is_terminal:
            later.start()
        elif not console.is_terminal:
            note(f"{title}...")

        def update(share: float, penalty: float) -> None:
            nonlocal fifths, said
            text = f"{title}: penalty {number(penalty, 0)}"
            bar.update(task, total=1, completed=share, description=text)
            due = fifths < int(share * 5) < 5 or perf_counter() - said > LONGEST_SILENCE
            if due and not console.is_terminal:
                fifths, said = int(share * 5), perf_counter()
                note(f"{text} at {share:.0%}")

        try:
            yield update
        finally:
            later.cancel()
