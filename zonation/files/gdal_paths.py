"""Paths as GDAL must get them. It and pyogrio read characters such as ! and ? as syntax, and have no way to quote."""

import re
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

_SYNTAX = re.compile(r"[!?#;{}\t\r\n\udc80-\udcff]")


@contextmanager
def to_read(path: Path) -> Iterator[Path]:
    """The path itself or, under a plain name, a link to it and to the other files of the same layer."""
    path = path.resolve()
    if not _SYNTAX.search(str(path)):
        yield path
        return
    stem = _SYNTAX.sub("_", path.stem)
    with TemporaryDirectory() as plain:
        for part in (part for part in path.parent.iterdir() if part.name.startswith(f"{path.stem}.")):
            link = Path(plain, stem + part.name.removeprefix(path.stem))
            try:
                link.symlink_to(part)
            except OSError:  # Windows allows few users to make links
                (shutil.copytree if part.is_dir() else shutil.copyfile)(part, link)
        yield Path(plain, stem + path.suffix)


@contextmanager
def to_write(path: Path) -> Iterator[str]:
    """A file to write, which ends up at `path`. A local disk also spares SQLite the locks of a network share."""
    with TemporaryDirectory() as plain:
        yield str(written := Path(plain, f"layer{path.suffix}"))
        shutil.move(written, path)
