"""Replace a set of files in a folder by another set, all or nothing."""

import os
import shutil
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path


def swap_files(new: Path, folder: Path, old: Path, names: Sequence[str]) -> None:
    """Move whichever of these files `folder` has to `old`, and bring in those that `new` has. A failure undoes it.

    They leave in the order of `names`, and arrive in the reverse order. The last is replaced in one step, so even after
    a kill the folder has that file, and none of another set beside it.
    """
    *others, kept = names
    leaving = [(folder / name, old / name) for name in others if os.path.lexists(folder / name)]
    arriving = [(new / name, folder / name) for name in reversed(others) if (new / name).exists()]
    moves, done = [*leaving, (new / kept, folder / kept), *arriving], []
    try:
        for _, target in (*moves, (None, old / kept)):
            target.parent.mkdir(parents=True, exist_ok=True)
        if (folder / kept).exists():
            shutil.copyfile(folder / kept, old / kept)
        for source, target in moves:
            done.append((source, target))  # first, as Ctrl-C may fall just after the move
            os.replace(source, target)
    except BaseException:
        with suppress(OSError):  # stop at the first that fails: going on would mix the two sets
            for source, target in (move for move in reversed(done) if not os.path.lexists(move[0])):
                os.replace(target, source)
                if target == folder / kept and (old / kept).exists():
                    os.replace(old / kept, target)
            shutil.rmtree(old)
        raise
    shutil.rmtree(old, ignore_errors=True)
