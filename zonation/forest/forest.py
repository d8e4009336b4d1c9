"""A forest, and the ways to make one."""

from collections.abc import Collection
from dataclasses import fields
from typing import Any

import pandas as pd

from zonation.errors import Faults
from zonation.files.problem_file import checked
from zonation.files.reader import Reader
from zonation.files.spec import ForestSettings
from zonation.forest.inventory import read_stands
from zonation.forest.stands import Stands


class Forest(Stands):
    """Stands with their areas, places and neighbours. Build one with `Forest.from_dataframe`.

    Attributes
    ----------
    ids : each stand's id, as text.
    area : hectares; NaN where a table of schedules gives none.
    pairs : the rows of each two neighbours, once; None if neighbours are unknown.
    edges : the metres that each of those pairs shares, from polygons or else a neighbour table; 0 where unknown.
    xy : centroids in metres, or None.
    age : years, or None.
    notes : what was repaired or assumed while reading.
    """

    @staticmethod
    def from_dataframe(stands: pd.DataFrame, adjacency: pd.DataFrame | None = None, **settings: Any) -> "Forest":
        """A forest from a DataFrame or GeoDataFrame of stands, and optionally one of neighbour pairs.

        `settings` are the keys of a problem file's ``[forest]`` table. Unknown ones are refused.
        """
        given = {"stands": stands, "adjacency": adjacency, **settings}
        return read_forest(checked(ForestSettings, given, "Forest.from_dataframe"), Reader())


def read_forest(
    settings: ForestSettings,
    reader: Reader,
    wanted: Collection[str] = (),
    faults: Faults | None = None,
    need_area: bool = True,
) -> Forest:
    stands = read_stands(settings, reader, wanted, faults, need_area)
    stands.notes = reader.without_folders(stands.notes)
    return Forest(**{field.name: getattr(stands, field.name) for field in fields(stands)})
