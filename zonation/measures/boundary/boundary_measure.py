"""The metres round the union of a habitat's stands, the forest's outer edge included.

It is the sum of their perimeters, less twice each edge that two of them share.
"""

from functools import partial

import numpy as np

from zonation.errors import file_error
from zonation.files.spec import ProblemSettings
from zonation.forest.borders import Borders
from zonation.measures.declaration import LESS, Declaration, Inputs
from zonation.measures.habitat import Habitat
from zonation.measures.joint.joint_measure import JointSum, Sets
from zonation.measures.tolerance import Magnitude
from zonation.schedules.schedule_table import ScheduleTable
from zonation.schedules.stand_map import StandMap, incidence


def boundary(habitat: Habitat, settings: ProblemSettings) -> Declaration:
    return Declaration(
        name=f"{habitat.name}_boundary",
        label=f"{habitat.label.capitalize()} boundary",
        unit="" if settings.marxan else "m",  # bound.dat has no unit
        better=LESS,
        periods=habitat.periods,
        needs=habitat.needs,
        gives_way=True,
        measure=partial(Boundary, habitat),
    )


def boundary_sets(stands: StandMap, borders: Borders) -> Sets:
    table = stands.table
    count = len(stands.map.stands)
    kept = table.on_map[borders.pairs].all(axis=1) & (borders.shared > 0)
    pairs = (table.on_map.cumsum() - 1)[borders.pairs[kept]]
    rows = np.append(np.arange(count), count + np.arange(len(pairs)).repeat(2))
    members = incidence(rows, np.append(np.arange(count), pairs), (count + len(pairs), count))
    return Sets(members, np.append(borders.perimeters[table.on_map], -2 * borders.shared[kept]))


class Boundary(JointSum):
    is_raised = False

    def __init__(self, habitat: Habitat, inputs: Inputs) -> None:
        super().__init__(habitat, inputs)
        forest = inputs.forest
        if (perimeters := forest.perimeters) is None:
            raise file_error(
                forest.table.name,
                f"has no lengths of edges, needed for {habitat.name}_boundary. Give polygons, or a neighbour table "
                "with a column `length` and rows for the outer edges.",
            )
        self.most = float(perimeters[inputs.table.forested].sum())

    def find_sets(self) -> Sets:
        return boundary_sets(self.inputs.stands, self.inputs.forest.borders)

    def magnitude(self, table: ScheduleTable) -> Magnitude:
        return Magnitude(size=self.most or 1.0)
