"""Write the synthetic Marxan project in problems/marxan. Its planning units are the stands of the built-in forest.

A unit costs what its timber is worth. The features are the cover types, old forest, and three made-up species.
"""

from pathlib import Path

import geopandas
import numpy as np
import pandas as pd

import zonation

PROBLEMS = Path(__file__).parents[2] / "problems"
RANGES = {"owl": (0.2, 0.7, 900), "orchid": (0.8, 0.3, 500), "newt": (0.55, 0.85, 600)}  # a centre, and metres round it
SETTINGS = "BLM 20\nINPUTDIR input\nPUNAME pu.dat\nSPECNAME spec.dat\nPUVSPRNAME puvspr.dat\nBOUNDNAME bound.dat\n"


def edge_table(stands: geopandas.GeoDataFrame, forest: zonation.Forest) -> pd.DataFrame:
    """The metres that each two neighbours share. A stand is paired with itself for its outer edge."""
    ids = stands["stand_id"].to_numpy()
    outer = stands.length - np.bincount(forest.pairs.ravel(), forest.edges.repeat(2), len(ids))
    edges = pd.DataFrame(np.vstack([ids[forest.pairs], np.column_stack([ids, ids])]), columns=["id1", "id2"])
    edges["boundary"] = np.append(forest.edges, outer).round().astype(int)
    return edges[(edges["boundary"] > 0) | (edges["id1"] != edges["id2"])]


def write_project(stands: geopandas.GeoDataFrame, folder: Path, ranges: dict = RANGES) -> None:
    forest = zonation.Forest.from_dataframe(stands)
    ids = stands["stand_id"].to_numpy()
    is_forest = stands["cover"] != "non-forest"
    held = {
        "conifer": stands["cover"].str.startswith("conifer"),
        "deciduous": stands["cover"].str.startswith("deciduous"),
        "old_growth": stands["age"] >= 120,
    }
    for name, (east, north, radius) in ranges.items():
        centre = forest.xy.min(axis=0) + np.ptp(forest.xy, axis=0) * [east, north]
        held[name] = np.hypot(*(forest.xy - centre).T) < radius
    volume = (stands["conifer_m3_ha"] + stands["deciduous_m3_ha"]).fillna(0) * forest.area
    status = np.select([~is_forest, stands["age"] >= stands["age"].nlargest(3).min()], [3, 2], 0)
    tables = {
        "pu": pd.DataFrame({"id": ids, "cost": (40 * volume).round().astype(int), "status": status}),
        "spec": pd.DataFrame({"id": np.arange(len(held)) + 1, "prop": 0.3, "name": list(held)}),
        "puvspr": pd.concat(
            pd.DataFrame({"species": number, "pu": ids, "amount": forest.area.round(1)})[has & is_forest]
            for number, has in enumerate(held.values(), 1)
        ).sort_values(["pu", "species"]),
        "bound": edge_table(stands, forest).query("boundary > 0"),
    }
    (folder / "input").mkdir(parents=True, exist_ok=True)
    (folder / "input.dat").write_text(f"A synthetic project.\n\n{SETTINGS}")
    for name, table in tables.items():
        table.to_csv(folder / "input" / f"{name}.dat", index=False, lineterminator="\n")


if __name__ == "__main__":
    write_project(geopandas.read_file(PROBLEMS / "forest" / "stands.gpkg"), PROBLEMS / "marxan")
