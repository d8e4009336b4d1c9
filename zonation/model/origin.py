"""What a model was made from, so that it can be made again with changes."""

from dataclasses import dataclass
from pathlib import Path

from zonation.files.spec import ProblemSettings
from zonation.forest.forest import Forest


@dataclass(frozen=True, kw_only=True)
class Origin:
    stated: ProblemSettings  # as the user wrote them: a ProblemFile, if there was a file
    assembled: ProblemSettings  # as the first model had them, to tell what the user has changed since
    folder: str  # as text, since it may go to a worker on another system
    forest: Forest | None  # before a source of schedules added to it
    simulated: dict[str, float]  # the probability of each of a simulator's own scenarios

    @property
    def path(self) -> Path:
        return Path(self.folder)
