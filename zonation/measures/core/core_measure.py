"""The area of a habitat that is farther than `rules.edge_width` from any forested stand outside it.

Each stand is cut into pieces by which stands lie within that width. A piece is core while all of those are inside.
"""

from functools import partial

import numpy as np

from zonation.errors import setting_error
from zonation.files.spec import ProblemSettings
from zonation.measures.declaration import MORE, Declaration, Inputs
from zonation.measures.habitat import RESERVE, Habitat
from zonation.measures.joint.joint_measure import JointSum, Sets
from zonation.measures.protocol import Interior


def core(habitat: Habitat, settings: ProblemSettings) -> Declaration:
    return Declaration(
        name=f"{habitat.name}_core",
        label=f"{habitat.label.capitalize()} core",
        unit=settings.units.area,
        better=MORE,
        periods=habitat.periods,
        needs=(*habitat.needs, "polygons"),
        always=habitat == RESERVE and settings.rules.edge_width is not None,
        gives_way=True,
        measure=partial(Core, habitat),
    )


class Core(JointSum):
    is_raised = True

    def __init__(self, habitat: Habitat, inputs: Inputs) -> None:
        if (width := inputs.settings.rules.edge_width) is None:
            raise setting_error(f"{habitat.name}_core", "needs the width of an edge. Set edge_width under [rules].")
        super().__init__(habitat, inputs)
        self.core: Interior = Interior(width=width, inside=self.inside)
        table = inputs.table
        may_be_inside = table.by_stand(np.logical_or, self.inside.any(axis=1) & table.allowed)
        self.most = float(inputs.area @ may_be_inside)

    def find_sets(self) -> Sets:
        stands = self.inputs.stands
        pieces = stands.pieces(self.core.width)
        return Sets(pieces.within[:, stands.map.stands].sorted_indices(), pieces.area.sum(axis=1) / stands.hectares)
