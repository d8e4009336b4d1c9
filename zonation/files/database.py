"""Read a table of a SQLite database, such as the one that FVS writes."""

import sqlite3
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import pandas as pd

from zonation.errors import file_error
from zonation.files.decode import check_file
from zonation.files.parts import choose_part
from zonation.files.table import Table, fold
from zonation.limits import MAX_LAYER_BYTES, MAX_TABLE_CELLS

_BATCH_ROWS = 50_000


@contextmanager
def _connected(path: Path) -> Iterator[sqlite3.Connection]:
    check_file(path, MAX_LAYER_BYTES)
    # With no journal beside it the file is whole. It then needs no lock, which a read-only folder would not allow.
    is_whole = not any(Path(f"{path}-{journal}").exists() for journal in ("wal", "journal"))
    # SQLite takes a network share's host for part of the path.
    address = "file://" + path.resolve().as_uri().removeprefix("file:").replace("///", "/", 1)
    try:
        with closing(sqlite3.connect(f"{address}?mode=ro&immutable={is_whole:d}", uri=True)) as database:
            database.text_factory = _text
            yield database
    except sqlite3.Error as error:
        cause = f"can't be read as a SQLite database ({error}). Close the program that writes it, or copy it again."
        raise file_error(path, cause) from None


def _text(raw: bytes) -> str:
    """SQLite stores whatever bytes a program gives it."""
    try:
        return raw.decode()
    except UnicodeError:
        return raw.decode("cp1252", "replace")


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def table_names(path: Path) -> list[str]:
    with _connected(path) as database:
        rows = database.execute("SELECT name FROM sqlite_master WHERE type IN ('table', 'view')")
        return [name for (name,) in rows if not name.startswith("sqlite_")]


def is_spatial(path: Path) -> bool:
    """A SpatiaLite file, or a GeoPackage under another name."""
    return not {"geometry_columns", "gpkg_contents"}.isdisjoint(table_names(path))


def read_database(path: Path, part: str | None, only: Collection[str] | None, most_rows: int) -> Table:
    """All of a table's columns, or `only` those with these names."""
    name = choose_part(path, "table", part, table_names(path))
    shown = f"{path} [{name}]"
    with _connected(path) as database:
        names = [column[0] for column in database.execute(f"SELECT * FROM {_quoted(name)} LIMIT 0").description]
        read = names if only is None else [one for one in names if fold(one) in set(map(fold, only))] or names[:1]
        (count,) = database.execute(f"SELECT count(*) FROM (SELECT 1 FROM {_quoted(name)} LIMIT {most_rows + 1})")
        if count[0] > most_rows or count[0] * len(read) > MAX_TABLE_CELLS:
            raise file_error(shown, f"is over the limit of {most_rows:,} rows or {MAX_TABLE_CELLS:,} cells. Split it.")
        cursor = database.execute(f"SELECT {', '.join(map(_quoted, read))} FROM {_quoted(name)}")
        # As objects at first, or a NULL would turn a column of long ids into floats.
        batches = iter(lambda: cursor.fetchmany(_BATCH_ROWS), [])
        frames = [pd.DataFrame(rows, columns=read, dtype=object).infer_objects() for rows in batches]
    table = Table.of(pd.concat(frames) if frames else pd.DataFrame(columns=read), shown)
    table.unread = [one for one in names if one not in read]
    return table
