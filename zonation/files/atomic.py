"""Files that appear whole or not at all."""

import json
import os
import secrets
import shutil
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zonation.errors import InputError


def side_files(name: str) -> list[str]:
    """What SQLite and GDAL keep beside a GeoPackage. They would apply an old one's to the new file of that name."""
    return [name + end for end in ("-wal", "-shm", "-journal", ".aux.xml")] if name.endswith(".gpkg") else []


def check_writable(folder: Path) -> None:
    """Try it, since permissions say little on a share or a full disk. Nothing is left behind."""
    missing = [path for path in (folder, *folder.absolute().parents) if not os.path.lexists(path)]
    existing = next(path for path in (folder, *folder.absolute().parents) if path not in missing)
    if not existing.is_dir():
        raise InputError(f"{existing}: is a file, where a folder is needed. Choose another name.")
    trial = existing / f".zonation-trial-{secrets.token_hex(4)}"
    try:
        inner = Path(trial, *(path.name for path in reversed(missing) if path.name != ".."))
        inner.mkdir(parents=True)
        (inner / "trial").write_bytes(b"0")
    except (OSError, ValueError) as error:
        why = getattr(error, "strerror", None) or error
        raise InputError(f"{folder}: can't be written to ({why}). Choose another folder.") from None
    finally:
        shutil.rmtree(trial, ignore_errors=True)


@contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """Yields a hidden path to write to, which becomes `path` if the writing succeeds."""
    partial = path.with_name(f".partial-{secrets.token_hex(4)}-{path.name}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield partial
        for side_file in side_files(path.name):
            path.with_name(side_file).unlink(missing_ok=True)
        os.replace(partial, path)
    except OSError as error:
        raise InputError(f"{path}: can't be written ({error.strerror or error}). Choose another place.") from None
    finally:
        if os.path.lexists(partial):
            with suppress(OSError):
                partial.unlink()


def half_written(folder: Path, pattern: str) -> list[Path]:
    """What `whole_file` leaves of files with such names, if it is killed."""
    return list(folder.glob(f".partial-????????-{pattern}"))


def save_arrays(path: Path, arrays: Mapping[str, Any], facts: Mapping[str, Any]) -> None:
    """Arrays and a JSON note in one .npz file, with no pickles."""
    note = np.frombuffer(json.dumps(facts, default=_plain).encode(), np.uint8)
    with whole_file(path) as partial, zipfile.ZipFile(partial, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, array in {**arrays, "facts": note}.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, np.asarray(array), allow_pickle=False)


def _plain(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.generic | np.ndarray) else str(value)


def load_arrays(path: Path, advice: str) -> tuple[dict[str, np.ndarray], dict[str, Any]]:
    try:
        with np.load(path, allow_pickle=False) as stored:
            arrays = dict(stored)
        return arrays, dict(json.loads(arrays.pop("facts").tobytes()))
    except Exception as error:  # zipfile, zlib and NumPy each have their own
        raise InputError(f"{path}: is missing or damaged ({error}). {advice}") from None


@contextmanager
def reading_stored(path: Path, advice: str) -> Iterator[None]:
    """For code that takes stored arrays apart. Whatever doesn't fit means that the file has been changed."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except Exception as error:  # NumPy, SciPy, Shapely and pydantic each have their own
        why = f"it lacks {error}" if isinstance(error, KeyError) else error
        raise InputError(f"{path}: is damaged or has been edited ({why}). {advice}") from None


def raw_bytes(array: np.ndarray) -> memoryview:
    """For hashing, with no copy."""
    return np.ascontiguousarray(array).reshape(-1).view(np.uint8).data


def checksum(arrays: Mapping[str, Any], facts: Mapping[str, Any]) -> int:
    """Of what `save_arrays` is given, or of what `load_arrays` gives back."""
    total = zlib.crc32(json.dumps(facts, default=_plain).encode())
    for name in sorted(arrays):
        array = np.asarray(arrays[name])
        total = zlib.crc32(raw_bytes(array), zlib.crc32(f"{name}{array.dtype.str}{array.shape}".encode(), total))
    return total


def table_as_facts(table: pd.DataFrame) -> dict[str, Any]:
    """A table of numbers in a form that JSON keeps exactly."""
    columns = {name: [None if cell is pd.NA else cell for cell in cells.tolist()] for name, cells in table.items()}
    kinds = {name: str(kind) for name, kind in table.dtypes.items()}
    return {"columns": columns, "kinds": kinds, "index": table.index.tolist(), "index_name": table.index.name}


def table_from_facts(facts: Mapping[str, Any]) -> pd.DataFrame:
    index = pd.Index(facts["index"], name=facts["index_name"])
    return pd.DataFrame(facts["columns"], index).astype(facts["kinds"])
