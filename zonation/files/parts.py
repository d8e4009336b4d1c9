"""The parts of a file: sheets, layers, a database's tables, and the files in a zip."""

from collections.abc import Sequence
from pathlib import Path

from zonation.errors import file_error, some, suggest
from zonation.files.table import fold


def split_path(path: Path) -> tuple[Path, str | None]:
    """A file, and the part of it that the rest of the path names, as in forest.gdb/Stands or run.zip/cases.csv."""
    file, bar, layer = str(path).partition("|layername=")  # as QGIS gives it
    if bar:
        return Path(file), layer.partition("|")[0]
    if not path.exists():
        for parent in path.parents:
            if parent.is_file() or (parent.suffix.lower() == ".gdb" and parent.is_dir()):
                return parent, path.relative_to(parent).as_posix()
    return path, None


def choose_part(path: Path, kind: str, asked: str | None, names: Sequence[str]) -> str:
    """The one that the user asked for, or the only one. A name with folders also answers to its last parts."""
    key = "layer" if kind == "layer" else "sheet"
    if asked is None:
        if len(names) != 1:
            raise file_error(path, f"has {len(names)} {kind}s. Name one with `{key}`. {suggest('', names)}")
        return names[0]
    # ArcGIS puts a feature dataset or "main." before a layer's name, and $ after a sheet's.
    bare = asked.rpartition("/")[2].removeprefix("main.").removesuffix("$")
    for fitting in (
        [name for name in names if name == asked],
        [name for name in names if fold(f"/{name}").endswith(fold(f"/{asked.strip()}"))],
        [name for name in names if fold(name) == fold(asked) or fold(name) == fold(bare)],
    ):
        if len(fitting) > 1:
            cause = f"has {len(fitting)} {kind}s that fit {asked!r}: {some(map(repr, fitting))}."
            raise file_error(path, f"{cause} Give one of these names in full, with `{key}`.")
        if fitting:
            return fitting[0]
    raise file_error(path, f"has no {kind} {asked!r}. {suggest(asked, names)}")
