"""What the thesis's experiments share."""

import sys
from pathlib import Path

import zonation

sys.path.append(str(Path(__file__).resolve().parents[1]))  # Python looks only in a script's own folder

from study import BLUE, Study

__all__ = ["BLUE", "Study", "flat"]


def flat(result: zonation.Result) -> dict[str, float]:
    """A result's outcomes, with an entry for each period."""
    row: dict[str, float] = {}
    for name, value in result.outcomes.items():
        row |= {f"{name}_{p}": part for p, part in enumerate(value, 1)} if hasattr(value, "__len__") else {name: value}
    return row
