"""Ten problems with hard limits, from all three sources of schedules. Each has one outcome to maximise."""

from pathlib import Path
from typing import NamedTuple

from common import ROOT, Study, edited

import zonation

OWN = ROOT / "problems"
NPV = "[goals]\nnpv = { maximize = 1 }\n[constraints]\n"
LAYER = 'stands = "forest/stands.gpkg"'


class Case(NamedTuple):
    source: str
    file: Path | str  # a name stands for a problem file of public/
    tail: str | None = None  # in place of the file's own goals and limits
    changes: tuple[tuple[str, str], ...] = ()

    def load(self, study: Study | None = None) -> zonation.Problem | None:
        """A public problem needs the study, which knows where the data is. Without the data, there is none."""
        path = self.file if isinstance(self.file, Path) else study.public(self.file)
        return path and edited(path, dict(self.changes), self.tail)


def near_the_mill(km: float) -> tuple[tuple[str, str]]:
    return ((LAYER, f"{LAYER}\nwhere = {{ sawmill_km = {{ max = {km} }} }}"),)


def steady(tolerance: float, *names: str, flow: str = "sequential") -> str:
    return "".join(f'{name} = {{ flow = "{flow}", tolerance = {tolerance} }}\n' for name in names)


CASES = {
    "built-in, cuts apart": Case(
        "single cuts", OWN / "thesis_exact.toml", NPV + steady(0.05, "conifer", "deciduous") + "adjacency = { max = 0 }"
    ),
    "district, even flow": Case(
        "single cuts",
        OWN / "thesis_exact.toml",
        NPV + steady(0.05, "conifer", "deciduous", flow="even") + "reserve_value = { min = 25 }",
        (*near_the_mill(2.5), ("periods = 4", "periods = 6")),
    ),
    "tsa24, single cuts": Case(
        "single cuts",
        "tsa24/openings",
        NPV + steady(0.02, "timber") + "adjacency = { max = 0 }",
        (("green_up = 20\nmax_opening = 40", ""), ("periods = 16", "periods = 10")),
    ),
    "TRIAD": Case("regimes", OWN / "triad.toml"),
    "TRIAD district": Case(
        "regimes",
        OWN / "triad.toml",
        NPV + steady(0.05, "timber") + "intensive_area = { max = 100 }\nreserve_area = { min = 60 }",
        near_the_mill(2.5),
    ),
    "tsa24, rotations": Case("regimes", "tsa24/rotations"),
    "holdings": Case("simulator", "holdings/problem"),
    "region": Case("simulator", "region/problem"),
    "region, even flow": Case(
        "simulator",
        "region/problem",
        "[goals]\nbilberry = { maximize = 1 }\n[constraints]\nlowest_harvest = { min = 350000 }\n"
        + steady(0.05, "harvest"),
    ),
    "toy simulator": Case(
        "simulator",
        OWN / "simulator.toml",
        NPV + steady(0.02, "harvest") + "final_deadwood = { min = 3000 }\nreserve_area = { min = 50 }",
        (("green_up = 20\nmax_opening = 40", ""),),
    ),
}
