"""From a path, which may lead into a zip, a workbook or a database, to a file that a reader can open."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath

from zonation.errors import InputError, file_error, some
from zonation.files.database import is_spatial, table_names
from zonation.files.formats import TABLES, Format, format_of
from zonation.files.parts import choose_part, split_path
from zonation.files.sheets import Grid, sheet_names
from zonation.files.table import Table
from zonation.files.zips import Zip


@dataclass(frozen=True, kw_only=True)
class OpenFile:
    path: Path  # which may be a copy out of a zip
    shown: Path  # what messages call it
    format: Format
    part: str | None

    @property
    def parts(self) -> list[str]:
        """A workbook's sheets, or a database's tables."""
        return table_names(self.path) if self.format is Format.DATABASE else sheet_names(self.path, with_empty=True)

    def as_shown(self, text: str) -> str:
        return text.replace(str(self.path), str(self.shown))

    def rename(self, read: Table | Grid) -> None:
        read.name = self.as_shown(read.name)
        read.notes = list(map(self.as_shown, read.notes))


@contextmanager
def open_file(
    given: Path, part: str | None, open_zip: Callable[[Path], AbstractContextManager[Zip]]
) -> Iterator[OpenFile]:
    """`part` is a sheet, table or layer, unless the path itself names one."""
    path, inner = split_path(given)
    if format_of(path) is not Format.ZIP:
        yield _described(path, path, inner or part)
        return
    with open_zip(path) as archive:
        name, sheet = _table_in_zip(archive, inner)
        if name is None:
            layer = "/".join(filter(None, (inner, part))) or None
            yield OpenFile(path=path, shown=path, format=Format.LAYER, part=layer)
            return
        with archive.unpacked(name) as copy:
            try:
                yield _described(copy, path / name, sheet or part)
            except InputError as error:
                faults = (replace(one, file=one.file.replace(str(copy), str(path / name))) for one in error.found)
                raise InputError(*faults) from None


def _described(path: Path, shown: Path, part: str | None) -> OpenFile:
    kind = format_of(path)
    kind = Format.LAYER if kind is Format.DATABASE and is_spatial(path) else kind
    return OpenFile(path=path, shown=shown, format=kind, part=part)


def _table_in_zip(archive: Zip, inner: str | None) -> tuple[PurePosixPath | None, str | None]:
    """The table that is meant, and its sheet. No table if it is a layer that is meant."""
    path = archive.path
    if inner is not None:
        asked = PurePosixPath(inner)
        for name, sheet in ((asked, None), (asked.parent, asked.name)):
            if name in archive.members and name not in archive.layers:
                return name, sheet
    if archive.layers and PurePosixPath(inner or "").suffix.lower() not in TABLES:
        return None, None
    tables = list(map(str, archive.tables))
    if not tables:
        held = f"only {some(archive.members, 5)}" if archive.members else "nothing"
        raise file_error(path, f"holds no shapefile, other GIS layer or table, but {held}. Zip the data's own files.")
    if inner is None and len(tables) > 1:
        raise file_error(path, f"holds {len(tables)} tables: {some(tables)}. Name one, as in {path.name}/{tables[0]}.")
    return PurePosixPath(choose_part(path, "file", inner, tables)), None
