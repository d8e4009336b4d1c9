"""Write the synthetic forest out as a user's files would be."""

import shutil
import warnings
from pathlib import Path

import pandas as pd

from zonation.errors import InputError, some
from zonation.files.atomic import whole_file
from zonation.files.gdal_paths import plain_folder, to_write
from zonation.forest.forest import Forest
from zonation.forest.synthetic import synthetic_stands
from zonation.model.example import problem_text

SHAPEFILE = tuple(f"stands.{part}" for part in ("shp", "shx", "dbf", "prj", "cpg"))
FILES = ("stands.gpkg", *SHAPEFILE, "stands.csv", "adjacency.csv", "problem.toml")


def write_example(folder: Path, stands: int, seed: int, force: bool) -> Forest:
    held = [name for name in FILES if (folder / name).exists()]
    if held and not force:
        raise InputError(f"{folder}: already has {some(held)}. Choose another folder, or replace them with --force.")
    layer = synthetic_stands(stands, seed)
    forest = Forest.from_dataframe(layer)
    assert forest.xy is not None and forest.pairs is not None
    with whole_file(folder / "stands.gpkg") as path, to_write(path) as plain:
        layer.to_file(plain, layer="stands")
    with plain_folder(folder) as scratch, warnings.catch_warnings(action="ignore"):  # of names cut to ten letters
        layer.to_file(Path(scratch, "stands.shp"))
        for name in SHAPEFILE:
            with whole_file(folder / name) as path:
                shutil.copyfile(Path(scratch, name), path)
    with whole_file(folder / "stands.csv") as path:
        layer.drop(columns="geometry").assign(x=forest.xy[:, 0], y=forest.xy[:, 1]).to_csv(path, index=False)
    with whole_file(folder / "adjacency.csv") as path:
        pd.DataFrame(forest.ids[forest.pairs], columns=["stand_id", "neighbor_id"]).to_csv(path, index=False)
    with whole_file(folder / "problem.toml") as path:
        path.write_text(problem_text(stands), encoding="utf-8")
    return forest
