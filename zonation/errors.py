"""The errors that users are meant to read."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from difflib import get_close_matches


@dataclass(frozen=True)
class Fault:
    """One thing that is wrong. A fault with no `file` lies in the settings or the arguments."""

    cause: str  # and how to mend it
    file: str = ""
    place: str = ""  # a line and a column, or a setting's name

    def __str__(self) -> str:
        where = ", ".join(part for part in (self.file, self.place) if part)
        return f"{where}: {self.cause}" if where else self.cause


class InputError(ValueError):
    """Something is wrong with a file, setting or argument. The message says where, and how to mend it.

    `found` has each fault's `file`, `place` and `cause`, and `faults` has each in words.
    """

    def __init__(self, *faults: str | Fault) -> None:
        self.found = tuple(fault if isinstance(fault, Fault) else Fault(fault) for fault in faults)
        self.faults = tuple(map(str, self.found))
        super().__init__(*self.faults)

    def __str__(self) -> str:
        return "\n".join(self.faults)


def file_error(file: object, cause: str, place: str = "") -> InputError:
    return InputError(Fault(cause, str(file), place))


def setting_error(setting: str, cause: str) -> InputError:
    return InputError(Fault(cause, place=setting))


class SavedElsewhere(InputError):
    """A result could not go into its folder. The message says where it is instead, whole."""


class NoPlanError(Exception):
    """No plan meets the limits asked for, and there is none to hand back in its place."""


class Note(UserWarning):
    """The work goes on, but not quite as asked. The commands print these as plain notes."""


def warn(text: str) -> None:
    warnings.warn(text, Note, stacklevel=3)


@contextmanager
def optional_step(what: str) -> Iterator[None]:
    """For a step that only helps some other work, which is worth more than it. A failure becomes a note."""
    try:
        yield
    except NoPlanError:  # an answer, and no failure
        raise
    except Exception as error:
        warn(f"{what} failed, and the work goes on without it. {str(error) or type(error).__name__}")


class Faults:
    """Gathers independent faults, so that a user can mend them all in one go."""

    def __init__(self) -> None:
        self.found: list[Fault] = []

    def add(self, error: InputError) -> None:
        self.found.extend(fault for fault in error.found if fault not in self.found)

    @contextmanager
    def gather(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.add(error)

    def stop(self) -> None:
        if self.found:
            raise InputError(*self.found)


def some(items: Iterable[object], most: int = 8) -> str:
    """List the first few items and count the rest."""
    texts = [str(item) for item in items]
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")


def suggest(wrong: str, choices: Iterable[str]) -> str:
    """Advice for a mistyped name: the nearest right one, or else the choices."""
    by_folded = {choice.casefold(): choice for choice in choices}
    nearest = get_close_matches(wrong.casefold(), by_folded, n=1)
    if nearest:
        return f"Did you mean {by_folded[nearest[0]]!r}?"
    return f"Choose from: {some(by_folded.values(), 20)}." if by_folded else "There is none to choose from."
