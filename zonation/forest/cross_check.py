"""Compare what the settings and tables say of the stands with what their polygons show."""

import numpy as np
import shapely

from zonation.files.spec import ForestSettings, Units
from zonation.forest.stands import Stands

PAIRS_SAMPLED = 500
ROAD_WIDTH = 30.0  # metres; tables often count stands across a road or a sliver as neighbours


def against_polygons(forest: Stands, settings: ForestSettings) -> list[str]:
    assert forest.outlines is not None
    notes, drawn = [], shapely.area(forest.outlines).sum() / 1e4
    if drawn < 0.001 * len(forest):
        notes.append(f"The polygons cover only {drawn * 1e4:.3g} m². Check forest.coordinate_unit and forest.crs.")
    elif not 0.5 < forest.area.sum() / drawn < 1.25:  # a column of net areas is smaller, but seldom by half
        units = Units.beside(settings.area_unit)
        notes.append(
            f"The area column adds up to {units.area_text(forest.area.sum())}, but the polygons to "
            f"{units.area_text(drawn)}. "
            "Check forest.area_unit."
        )
    if settings.adjacency is not None and forest.pairs is not None and len(forest.pairs):
        sample = forest.pairs[:: -(-len(forest.pairs) // PAIRS_SAMPLED)]
        reach = ROAD_WIDTH + (0 if isinstance(settings.neighbours, str) else settings.neighbours)
        apart = np.mean(~shapely.dwithin(*forest.outlines[sample.T], reach))
        if apart > 0.25:
            notes.append(
                f"{apart:.0%} of the pairs in forest.adjacency are over {reach:g} m apart. Check that the table uses "
                "the ids of forest.columns.id, or leave it out and let the polygons decide."
            )
    return notes
