"""The files in a zip, as Macs and Windows make them."""

import shutil
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath

from zonation.errors import file_error
from zonation.files.decode import check_file
from zonation.files.formats import DATABASES, LAYERS, PARQUET, TABLES
from zonation.files.gdal_paths import plain_folder
from zonation.limits import MAX_LAYER_BYTES, MAX_TABLE_BYTES

_UTF8_NAMES = 0x800
_ENCRYPTED = 0x1


@dataclass(frozen=True)
class Member:
    entry: zipfile.ZipInfo

    @property
    def stored(self) -> PurePosixPath:
        """Its name as GDAL knows it. Windows may part the folders with backslashes."""
        return PurePosixPath(self.entry.filename.replace("\\", "/").lstrip("/"))

    @property
    def name(self) -> PurePosixPath:
        """Its name as the user sees it. A Mac writes UTF-8 without saying so, with accents apart from their letters."""
        text = str(self.stored)
        if not self.entry.flag_bits & _UTF8_NAMES:
            with suppress(UnicodeError):
                text = text.encode("cp437").decode("utf-8")
        return PurePosixPath(unicodedata.normalize("NFC", text))

    @property
    def suffix(self) -> str:
        return self.stored.suffix.lower()


def is_hidden(name: str) -> bool:
    """What a Mac, or an open workbook, leaves beside the real files."""
    return name.startswith((".", "~$", "__MACOSX"))


class Zip:
    """An open zip. Names are those that the user sees."""

    def __init__(self, path: Path) -> None:
        check_file(path, MAX_LAYER_BYTES)
        self.path = path
        try:
            self._archive = zipfile.ZipFile(path)
        except (zipfile.BadZipFile, OSError, UnicodeError, NotImplementedError) as error:
            raise file_error(path, f"can't be read as a zip ({error}). Copy or compress it again.") from None

    def __enter__(self) -> "Zip":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._archive.close()

    @cached_property
    def members(self) -> dict[PurePosixPath, Member]:
        entries = self._archive.infolist()
        if sum(entry.file_size for entry in entries) > MAX_LAYER_BYTES:
            raise file_error(self.path, f"unpacks to more than the limit of {MAX_LAYER_BYTES / 2**20:,.0f} MB.")
        if any(entry.flag_bits & _ENCRYPTED for entry in entries):
            raise file_error(self.path, "needs a password. Unpack it, and name the file inside.")
        files = [Member(entry) for entry in entries if not entry.filename.endswith(("/", "\\"))]
        return {member.name: member for member in files if not any(map(is_hidden, member.stored.parts))}

    @cached_property
    def _names(self) -> set[str]:
        return {str(name).lower() for name in self.members}

    def _is_beside(self, name: PurePosixPath, *suffixes: str) -> bool:
        return any(str(name.with_suffix(suffix)).lower() in self._names for suffix in suffixes)

    @cached_property
    def layers(self) -> dict[PurePosixPath, PurePosixPath]:
        """Each file or geodatabase that holds layers, and its name for GDAL."""
        layers = {}
        for name, member in self.members.items():
            if name.parent.suffix.lower() == ".gdb":
                layers[name.parent] = member.stored.parent
            elif member.suffix in LAYERS and self._is_a_layer(name, member.suffix):
                layers[name] = member.stored
        # Beside other data, a .json file is most likely a description of it.
        others = {name: stored for name, stored in layers.items() if name.suffix.lower() != ".json"}
        has_tables = any(member.suffix in TABLES - {".txt"} for member in self.members.values())
        return others if others or has_tables else layers

    def _is_a_layer(self, name: PurePosixPath, suffix: str) -> bool:
        """Rather than text with tabs, a part of another layer, or its copy for Google Earth."""
        if suffix == ".tab":
            return self._is_beside(name, ".map")
        return suffix not in (".dbf", ".kml", ".kmz") or not self._is_beside(name, ".shp", ".tab", ".gpkg")

    @cached_property
    def tables(self) -> list[PurePosixPath]:
        """Beside other tables, a .txt file is most likely a read-me."""
        suffixes = TABLES | {".tab"}
        names = [name for name, one in self.members.items() if one.suffix in suffixes and name not in self.layers]
        names = [name for name in names if not (name.suffix.lower() == ".dat" and self._is_beside(name, ".map"))]
        return [name for name in names if name.suffix.lower() != ".txt"] or names

    @contextmanager
    def unpacked(self, name: PurePosixPath) -> Iterator[Path]:
        """A copy of one table, under a name of our own."""
        member = self.members[name]
        most = MAX_LAYER_BYTES if member.suffix in DATABASES | PARQUET else MAX_TABLE_BYTES
        if member.entry.file_size > most:
            raise file_error(self.path / name, f"unpacks to more than the limit of {most / 2**20:,.0f} MB.")
        with plain_folder(self.path) as folder:
            copy = Path(folder, f"table{member.suffix}")
            try:
                with self._archive.open(member.entry) as packed, copy.open("wb") as file:
                    shutil.copyfileobj(packed, file)
            except (zipfile.BadZipFile, zlib.error, EOFError, OSError, NotImplementedError) as error:
                cause = f"can't be unpacked ({error}). Unpack the zip yourself, or compress it again."
                raise file_error(self.path / name, cause) from None
            yield copy
