"""From a path, which may lead into a zip, a workbook or a database, to a file that a reader can open."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

from zonation.errors import InputError, file_error, some
from zonation.files.database import is_spatial, table_names
from zonation.files.formats import Format, format_of
from zonation.files.parts import choose_part, split_path
from zonation.files.sheets import Grid, sheet_names
from zonation.files.table import Table
from zonation.files.zips import Member, layer_members, members, table_members, unpacked


@dataclass(frozen=True, kw_only=True)
class OpenFile:
    path: Path  # which may be a copy out of a zip
    shown: Path  # what messages call it
    format: Format
    part: str | None

    @property
    def parts(self) -> list[str]:
        """A workbook's sheets, or a database's tables."""
        return table_names(self.path) if self.format is Format.DATABASE else sheet_names(self.path)

    def as_shown(self, text: str) -> str:
        return text.replace(str(self.path), str(self.shown))

    def rename(self, read: Table | Grid) -> None:
        read.name = self.as_shown(read.name)
        read.notes = list(map(self.as_shown, read.notes))


@contextmanager
def open_file(given: Path, part: str | None) -> Iterator[OpenFile]:
    """`part` is a sheet, table or layer, unless the path itself names one."""
    path, inner = split_path(given)
    if format_of(path) is not Format.ZIP:
        yield _described(path, path, inner or part)
        return
    member, sheet = _table_in_zip(path, inner, part)
    if member is None:
        yield OpenFile(path=path, shown=path, format=Format.LAYER, part="/".join(filter(None, (inner, part))) or None)
        return
    with unpacked(path, member) as copy:
        try:
            yield _described(copy, path / member.name, sheet)
        except InputError as error:
            shown = str(path / member.name)
            raise InputError(*(replace(one, file=one.file.replace(str(copy), shown)) for one in error.found)) from None


def _described(path: Path, shown: Path, part: str | None) -> OpenFile:
    kind = format_of(path)
    kind = Format.LAYER if kind is Format.DATABASE and is_spatial(path) else kind
    return OpenFile(path=path, shown=shown, format=kind, part=part)


def _table_in_zip(path: Path, inner: str | None, part: str | None) -> tuple[Member | None, str | None]:
    """The table that is meant, and its sheet. No table if it is a layer that is meant."""
    found = members(path)
    layers = layer_members(found)
    if inner is not None:
        for member in found:
            is_layer = member.name in layers or member.name.parent in layers
            if not is_layer and f"{inner}/".casefold().startswith(f"{member.name}/".casefold()):
                return member, inner[len(str(member.name)) + 1 :] or part
    tables = {str(member.name): member for member in table_members(found)}
    if layers:
        return None, None
    if not tables:
        held = f"only {some((member.name for member in found), 5)}" if found else "nothing"
        raise file_error(path, f"holds no shapefile, other GIS layer or table, but {held}. Zip the data's own files.")
    if inner is None and len(tables) > 1:
        example = f"{path.name}/{next(iter(tables))}"
        raise file_error(path, f"holds {len(tables)} tables: {some(tables)}. Name one, as in {example}.")
    return tables[choose_part(path, "file", inner, list(tables))], part
