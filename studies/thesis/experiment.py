"""What the thesis's experiments share."""

import argparse
import sys
from pathlib import Path

import zonation

sys.path.append(str(Path(__file__).resolve().parents[1]))  # Python looks only in a script's own folder

import study
from study import BLUE, BUILT_IN

__all__ = ["BLUE", "Study", "flat"]


class Study(study.Study):
    def add_options(self, parser: argparse.ArgumentParser) -> None:
        parser.add_argument(
            "--forest", type=Path, default=BUILT_IN, help="a layer with the built-in forest's columns, to use instead"
        )

    def problem(self, name: str = "thesis", layer: Path | None = None) -> zonation.Problem:
        return super().problem(name, layer or self.given.forest)


def flat(result: zonation.Result) -> dict[str, float]:
    """A result's outcomes, with an entry for each period."""
    row: dict[str, float] = {}
    for name, value in result.outcomes.items():
        row |= {f"{name}_{p}": part for p, part in enumerate(value, 1)} if hasattr(value, "__len__") else {name: value}
    return row
