"""Draw the forest of an instance of the suite, and write it as plain tables beside its problem file.

An instance is its files, and not this script: another version of NumPy or Shapely may draw another forest. So a folder
that already has its forest is left alone. Its seed is its number of stands.
"""

import tomllib
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.sparse import coo_array
from scipy.sparse.csgraph import dijkstra
from toy_marxan import edge_table, write_project
from toy_simulator import simulated

import zonation
from zonation.forest.synthetic import FORESTED_STANDS, STANDS, synthetic_stands
from zonation.instances.listing import HOME

SPECIES_A_UNIT = 0.02
CSV = {"index": False, "lineterminator": "\n"}


def segment_table(forest: zonation.Forest, rng: np.random.Generator) -> pd.DataFrame:
    """A road could join any two neighbours. One exists, from the mill in the west to the one in the east."""
    one, other = forest.pairs.T
    km = np.hypot(*(forest.xy[one] - forest.xy[other]).T) / 1000
    x, y = (forest.xy - forest.xy.mean(axis=0)).T
    west, east = (x + np.abs(y)).argmin(), (x - np.abs(y)).argmax()
    graph = coo_array((km, (one, other)), shape=(len(forest),) * 2)
    from_west, from_east = dijkstra(graph, directed=False, indices=[west, east])
    on_highway = np.isclose(from_west + from_east, from_west[east], rtol=1e-12)
    table = pd.DataFrame({"from": forest.ids[one], "to": forest.ids[other], "length_km": km.round(3)})
    table["built"] = 1 * (on_highway[one] & on_highway[other])
    table["build_cost_per_km"] = 1000 * rng.integers(20, 60, len(table))
    to_mills = [(forest.ids[west], "west", 8.0, 1, 0), (forest.ids[east], "east", 3.0, 1, 0)]
    table = pd.concat([table, pd.DataFrame(to_mills, columns=table.columns)], ignore_index=True)
    table.insert(0, "segment_id", table.index + 1)
    return table


def draw(folder: Path, count: int) -> None:
    problem = tomllib.loads((folder / "problem.toml").read_text("utf-8"))
    is_grown = "yields" in problem or "schedules" in problem  # then only the forested stands are listed
    layer = synthetic_stands(round(count * STANDS / FORESTED_STANDS) if is_grown else count, seed=count)
    forest = zonation.Forest.from_dataframe(layer)
    stands = layer.drop(columns="geometry").round({"area_ha": 2, "sawmill_km": 1, "pulpmill_km": 1})
    stands[["x", "y"]] = (forest.xy - forest.xy.min(axis=0)).round().astype(int) + 1000
    if "marxan" in problem:
        rng = np.random.default_rng(count)
        places = rng.uniform([0, 0, 600], [1, 1, 1500], (round(SPECIES_A_UNIT * count), 3))
        write_project(layer, folder, {f"species_{number}": place for number, place in enumerate(places, 1)})
        stands[["stand_id", "area_ha", "x", "y"]].to_csv(folder / "stands.csv", **CSV)
        return
    if "schedules" in problem:
        simulated(layer).to_csv(folder / "schedules.csv", float_format="%g", **CSV)
    if is_grown:
        stands = stands[stands["cover"] != "non-forest"]
    edges = edge_table(layer, forest).set_axis(["stand_id", "neighbor_id", "length"], axis=1)
    edges = edges[edges["stand_id"].isin(stands["stand_id"]) & edges["neighbor_id"].isin(stands["stand_id"])]
    if "reserve_boundary" not in problem["goals"]:
        edges = edges.query("stand_id != neighbor_id").drop(columns="length")
    if "roads" in problem:
        segment_table(forest, np.random.default_rng(count)).to_csv(folder / "segments.csv", **CSV)
    text = str(problem)
    unused = [name for name in stands if name.endswith(("_km", "_m3_ha")) and name not in text]
    stands.drop(columns=unused).to_csv(folder / "stands.csv", **CSV)
    edges.to_csv(folder / "adjacency.csv", **CSV)


if __name__ == "__main__":
    for place in HOME.iterdir():
        if not (place / "stands.csv").exists():
            draw(place, int(place.name.rpartition("-")[2]))
