"""Write a result folder."""

import json
import os
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

from zonation.errors import InputError, some
from zonation.report.spreadsheets import result_tables, write_csv, write_workbook
from zonation.report.summary import summary
from zonation.results.records import FrontRecord, PlanRecord
from zonation.results.store import FILE, store

_TABLES = ("plan", "actions", "shares", "front", "plans", "history", "runs", "reserve_frequency", "weight_ranges")
_FIGURES: tuple[str, ...] = (
    "periods",
    "zones",
    "volumes",
    "penalty",
    "ages",
    "history",
    "frequency",
    "scatter",
    "parallel",
)
_FIGURES += ("schedules", "indicators", "schedule_shares")
# summary.json goes first and comes back last, so a folder that has it is complete.
OWN_FILES = ("summary.json", FILE, "report.html", "plan.gpkg", "results.xlsx", *(f"{name}.csv" for name in _TABLES))
OWN_FILES += tuple(f"figures/{name}.png" for name in _FIGURES)


def check_folder(folder: Path, force: bool) -> None:
    """Refuse a folder that can't be written or that holds results, before any work is spent."""
    existing = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not existing.is_dir():
        raise InputError(f"{existing}: is a file, where a folder is needed. Choose another name.")
    if not os.access(existing, os.W_OK):
        raise InputError(f"{existing}: can't be written to. Choose another folder.")
    held = [name for name in OWN_FILES if os.path.lexists(folder / name)]
    if held and not force:
        raise InputError(
            f"{folder}: already holds results ({some(held, 3)}). Choose another folder, or replace them with --force "
            "(force=True in Python)."
        )


def save(answer: PlanRecord | FrontRecord, folder: Path, force: bool, excel: bool) -> Path:
    """Everything is written aside first, so a failure leaves earlier results as they were. Other files stay."""
    check_folder(folder, force)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for stale in folder.glob(".zonation-partial-*"):
            shutil.rmtree(stale, ignore_errors=True)
        with tempfile.TemporaryDirectory(prefix=".zonation-partial-", dir=folder) as temporary:
            _write(answer, Path(temporary), folder, excel)
            for name in OWN_FILES:
                (folder / name).unlink(missing_ok=True)
            for name in (name for name in reversed(OWN_FILES) if Path(temporary, name).exists()):
                (folder / name).parent.mkdir(exist_ok=True)
                os.replace(Path(temporary, name), folder / name)
        with suppress(OSError):
            (folder / "figures").rmdir()
    except OSError as error:
        raise InputError(f"{folder}: can't be written ({error}). Close its files, or choose another folder.") from None
    return folder


def _write(answer: PlanRecord | FrontRecord, place: Path, folder: Path, excel: bool) -> None:
    from zonation.report.figures import save_figures  # Matplotlib and GeoPandas are slow to import
    from zonation.report.page import page

    tables = result_tables(answer)
    for name, table in tables.items():
        write_csv(table, place / f"{name}.csv")
    if excel:
        write_workbook(answer, tables, place / "results.xlsx")
    store(answer, place / FILE)
    if answer.model.forest.xy is not None:
        from zonation.report.gis import write_layers

        write_layers(answer, place / "plan.gpkg")
    save_figures(answer, place / "figures")
    (place / "report.html").write_text(page(answer, folder), encoding="utf-8")
    (place / "summary.json").write_text(json.dumps(summary(answer), indent=2) + "\n", encoding="utf-8")
