"""The files in a zip, as Macs and Windows make them."""

import shutil
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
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
        return PurePosixPath(self.entry.filename.replace("\\", "/"))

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


def members(path: Path) -> list[Member]:
    check_file(path, MAX_LAYER_BYTES)
    try:
        with zipfile.ZipFile(path) as archive:
            entries = archive.infolist()
    except (zipfile.BadZipFile, OSError, UnicodeError, NotImplementedError) as error:
        raise file_error(path, f"can't be read as a zip ({error}). Copy or compress it again.") from None
    if sum(entry.file_size for entry in entries) > MAX_LAYER_BYTES:
        raise file_error(path, f"unpacks to more than the limit of {MAX_LAYER_BYTES / 2**20:,.0f} MB.")
    if any(entry.flag_bits & _ENCRYPTED for entry in entries):
        raise file_error(path, "needs a password. Unpack it, and name the file inside.")
    files = [Member(entry) for entry in entries if not entry.filename.endswith(("/", "\\"))]
    return [member for member in files if not any(map(is_hidden, member.stored.parts))]


def layer_members(found: list[Member]) -> dict[PurePosixPath, PurePosixPath]:
    """The name of each file or geodatabase that holds layers, and its name for GDAL."""
    stems = {(str(member.stored.with_suffix("")).lower(), member.suffix) for member in found}
    layers = {}
    for member in found:
        stem = str(member.stored.with_suffix("")).lower()
        is_side_file = member.suffix == ".dbf" and not {(stem, ".shp"), (stem, ".tab")}.isdisjoint(stems)
        is_text = member.suffix == ".tab" and (stem, ".map") not in stems
        if member.stored.parent.suffix.lower() == ".gdb":
            layers[member.name.parent] = member.stored.parent
        elif member.suffix in LAYERS and not is_side_file and not is_text:
            layers[member.name] = member.stored
    # Beside other data, a .json file is most likely a description of it.
    others = {name: stored for name, stored in layers.items() if name.suffix.lower() != ".json"}
    return others if others or any(member.suffix in TABLES - {".txt"} for member in found) else layers


def table_members(found: list[Member]) -> list[Member]:
    """Beside other tables, a .txt file is most likely a read-me."""
    taken = {name.with_suffix("") for name in layer_members(found) if name.suffix.lower() == ".tab"}
    tables = [one for one in found if one.suffix in TABLES | {".tab"} and one.name.with_suffix("") not in taken]
    return [member for member in tables if member.suffix != ".txt"] or tables


@contextmanager
def unpacked(path: Path, member: Member) -> Iterator[Path]:
    """A copy of one table, under a name of our own."""
    most = MAX_LAYER_BYTES if member.suffix in DATABASES | PARQUET else MAX_TABLE_BYTES
    if member.entry.file_size > most:
        raise file_error(path / member.name, f"unpacks to more than the limit of {most / 2**20:,.0f} MB.")
    with plain_folder(path) as folder:
        copy = Path(folder, f"table{member.suffix}")
        try:
            with zipfile.ZipFile(path) as archive, archive.open(member.entry) as packed, copy.open("wb") as file:
                shutil.copyfileobj(packed, file)
        except (zipfile.BadZipFile, zlib.error, EOFError, OSError, NotImplementedError) as error:
            cause = f"can't be unpacked ({error}). Unpack the zip yourself, or compress it again."
            raise file_error(path / member.name, cause) from None
        yield copy
