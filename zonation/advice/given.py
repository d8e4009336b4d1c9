"""What the user told `init`."""

import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from zonation.files.reader import Reader


@dataclass
class Inventory:
    """`folder` is where the problem file goes."""

    stands: Path
    folder: Path
    part: str | None = None
    adjacency: Path | None = None
    curves: Path | None = None
    roads: Path | None = None
    periods: int | None = None
    period_years: float | None = None
    encoding: str | None = None
    decimal: str | None = None
    volumes: Sequence[str] = ()
    more: Sequence[Path] = ()  # further tables of a simulator

    @property
    def sources(self) -> list[Path]:
        return [self.stands, *self.more]

    @property
    def reader(self) -> Reader:
        return Reader(Path(), self.encoding, self.decimal)

    @property
    def how_written(self) -> dict[str, str]:
        return {key: value for key, value in {"encoding": self.encoding, "decimal": self.decimal}.items() if value}

    def name(self, path: Path) -> str:
        """Relative to the problem file if it is nearby, so that the two can move together."""
        with suppress(ValueError):  # another drive
            relative = Path(os.path.relpath(path.resolve(), self.folder.resolve()))
            if relative.parts.count("..") < min(3, len(self.folder.resolve().parts) - 1):
                return relative.as_posix()
        return path.resolve().as_posix()
