"""Paths as GDAL must get them. It and pyogrio read characters such as ! and ? as syntax, and have no way to quote."""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir

_SYNTAX = re.compile(r"[!?#;{}\t\r\n\udc80-\udcff]")


def plain_folder(beside: Path) -> TemporaryDirectory:
    """A scratch folder with a plain path. The usual one has the user's name in it on Windows, which may be any."""
    shared = [os.environ.get(name) for name in ("PUBLIC", "ProgramData")] if os.name == "nt" else ["/tmp", "/var/tmp"]
    for parent in filter(None, (gettempdir(), str(beside.absolute().parent), *shared)):
        if not _SYNTAX.search(parent):
            with suppress(OSError):
                return TemporaryDirectory(prefix=".zonation-", dir=parent, ignore_cleanup_errors=True)
    return TemporaryDirectory(ignore_cleanup_errors=True)


@contextmanager
def to_read(path: Path) -> Iterator[Path]:
    """The path itself or, under a plain name, a link to it and to the other files of the same layer."""
    path = path.resolve()
    # GDAL writes a file of its own beside a GML file that it reads.
    if not _SYNTAX.search(str(path)) and path.suffix.lower() not in (".gml", ".xml"):
        yield path
        return
    stem = _SYNTAX.sub("_", path.stem)
    with plain_folder(path) as plain:
        for part in [part for part in path.parent.iterdir() if part.name.startswith(f"{path.stem}.")]:
            link = Path(plain, stem + part.name.removeprefix(path.stem))
            with suppress(OSError):
                link.symlink_to(part)
            if not link.exists():  # Windows allows few users to make links
                (shutil.copytree if part.is_dir() else shutil.copyfile)(part, link)
        yield Path(plain, stem + path.suffix)


@contextmanager
def to_write(path: Path) -> Iterator[str]:
    """A file to write, which ends up at `path`. A local disk also spares SQLite the locks of a network share."""
    with plain_folder(path) as plain:
        yield str(written := Path(plain, f"layer{path.suffix}"))
        shutil.move(written, path)
