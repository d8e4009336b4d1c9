"""What one plan and a front have in common."""

from abc import ABC, abstractmethod
from os import PathLike
from pathlib import Path
from typing import Any


class Answer(ABC):
    _facts: dict[str, Any]  # how it came about, as summary.json tells it

    @property
    @abstractmethod
    def broken(self) -> list[str]:
        """A sentence for each hard limit that is broken."""

    @property
    def feasible(self) -> bool:
        return not self.broken

    @property
    def seed(self) -> int | None:
        return self._facts.get("seed")

    @property
    def seconds(self) -> float:
        return self._facts.get("seconds", 0.0)

    def save(self, folder: str | PathLike[str], *, force: bool = False, excel: bool = False) -> Path:
        """Write the result folder. One that holds results is replaced only with `force`."""
        from zonation.report.folder import save

        return save(self, Path(folder), force, excel)  # type: ignore[arg-type]
