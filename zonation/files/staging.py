"""A hidden place inside a folder, where one save writes its files. Other commands may be saving there too."""

import os
import random
import re
import secrets
import shutil
import socket
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from zlib import crc32

PREFIX = ".zonation-partial-"
ABANDONED_AFTER = 24 * 3600  # seconds, for a place whose owner can't be asked after
PATIENCE = 10  # seconds, for another save to move its files in
_TURN = "moving"


def _machine() -> str:
    return f"{crc32(socket.gethostname().encode()):08x}"


class Stage:
    """Its name says which process it belongs to, so that only the leavings of dead ones are cleared away."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.path = folder / f"{PREFIX}{_machine()}-{os.getpid()}-{secrets.token_hex(2)}"

    def _others(self) -> list[Path]:
        return [path for path in self.folder.glob(f"{PREFIX}*") if path != self.path]

    @contextmanager
    def turn(self) -> Iterator[None]:
        """One save at a time moves its files in. Each puts up a sign, and steps back if it sees another's."""
        sign = self.path / _TURN
        deadline = time.monotonic() + PATIENCE
        try:
            sign.mkdir()
            while any((other / _TURN).exists() and not _is_abandoned(other) for other in self._others()):
                if time.monotonic() > deadline:
                    raise OSError("another command is saving there")
                sign.rmdir()
                time.sleep(random.SystemRandom().uniform(0.01, 0.1))
                sign.mkdir()
            yield
        finally:
            with suppress(OSError):
                sign.rmdir()

    def clear_abandoned(self) -> None:
        for other in filter(_is_abandoned, self._others()):
            shutil.rmtree(other, ignore_errors=True)


def _is_abandoned(place: Path) -> bool:
    import psutil  # seldom needed

    owner = re.fullmatch(r"(\w+)-(\d+)-\w+", place.name.removeprefix(PREFIX))
    try:
        if owner is None or time.time() - place.stat().st_mtime > ABANDONED_AFTER:
            return True
        return owner[1] == _machine() and psutil.Process(int(owner[2])).status() == psutil.STATUS_ZOMBIE
    except (FileNotFoundError, psutil.NoSuchProcess):
        return True
    except (OSError, psutil.Error):
        return False
