"""The instances that the package ships, as the `instance.toml` in each one's folder describes it."""

import tomllib
from pathlib import Path
from typing import Any

HOME = Path(__file__).with_name("data")
FACTS, PROBLEM, BEST_PLAN = "instance.toml", "problem.toml", "best_plan.csv"
FRONT, FRONT_GENES = "front.csv", "front_genes.csv"


def listing() -> dict[str, dict[str, Any]]:
    """By name, from the fewest stands to the most."""
    found = {path.parent.name: tomllib.loads(path.read_text("utf-8")) for path in HOME.glob(f"*/{FACTS}")}
    return {name: found[name] for name in sorted(found, key=lambda name: (found[name]["stands"], name))}
