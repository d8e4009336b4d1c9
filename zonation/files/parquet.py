"""Read a Parquet file."""

from collections.abc import Collection
from pathlib import Path

from zonation.errors import file_error
from zonation.files.decode import check_file
from zonation.files.table import Table, fold
from zonation.limits import MAX_LAYER_BYTES, MAX_TABLE_CELLS


def read_parquet(path: Path, only: Collection[str] | None, most_rows: int) -> Table:
    """All of its columns, or `only` those with these names."""
    check_file(path, MAX_LAYER_BYTES)
    try:
        from pyarrow import ArrowException, parquet
    except ImportError:
        raise file_error(path, "reading Parquet needs PyArrow. Install zonation with its `parquet` extra.") from None
    try:
        with parquet.ParquetFile(path) as file:
            count = file.metadata.num_rows
            names = [name for name in file.schema_arrow.names if not name.startswith("__index_level_")]
            read = names if only is None else [name for name in names if fold(name) in set(map(fold, only))]
            if count > most_rows or count * len(read) > MAX_TABLE_CELLS:
                limit = f"{most_rows:,} rows or {MAX_TABLE_CELLS:,} cells"
                raise file_error(path, f"has {count:,} rows, and is over the limit of {limit}. Split it.")
            columns = file.read(read)
            frame = columns.to_pandas(ignore_metadata=True, integer_object_nulls=True)  # a stored index is a column too
    except (ArrowException, OSError) as error:
        raise file_error(path, f"can't be read as Parquet ({error}). Export it again.") from None
    table = Table.of(frame, str(path))
    table.unread = [name for name in names if name not in read]
    return table
