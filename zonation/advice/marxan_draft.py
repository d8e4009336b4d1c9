"""Propose a problem file for a Marxan project."""

from collections.abc import Iterator
from contextlib import nullcontext, suppress
from pathlib import Path

import numpy as np

from zonation.advice.describe import in_brief
from zonation.advice.draft import Draft
from zonation.advice.forest_draft import has_polygons
from zonation.advice.given import Inventory
from zonation.errors import InputError, some
from zonation.files.ids import UNKNOWN, locate
from zonation.files.marxan_input import is_marxan_input
from zonation.files.marxan_tables import LOCKED_OUT, Project, read_project
from zonation.files.problem_file import checked
from zonation.files.spec import ProblemFile
from zonation.forest.ground import looks_like_degrees
from zonation.forest.planning_units import ID_COLUMNS, id_column_of
from zonation.limits import MAX_STANDS
from zonation.measures.tolerance import LIMIT_TOLERANCE
from zonation.model.load import model_from_file

MOST_LAYERS_TRIED = 10


def marxan_input_of(given: Inventory) -> Path | None:
    """A project may be named by its input.dat, or by the folder that has it."""
    return next((path for path in (given.stands, given.stands / "input.dat") if is_marxan_input(path)), None)


def draft_marxan(given: Inventory, path: Path) -> Draft:
    if given.adjacency or given.curves or given.volumes or given.periods or given.period_years:
        raise InputError(f"{path} is a Marxan project, which has no cuts, and has its own neighbours. Give it alone.")
    project = read_project(path, given.reader)
    draft = Draft()
    draft.comment(f"The Marxan project of {path.name}. Its files are read as they are, each time.")
    draft.table("marxan")
    draft.set("input", given.name(path))
    for key, value in given.how_written.items():
        draft.set(key, value)
    if len(short := _out_of_reach(project)):
        question = f"no reserve can meet the target of feature {some(short)}. This asks for all that there is of each."
        draft.guess("when_possible", True, question)
    _draft_layer(draft, given, path, project)
    draft.table("goals")
    draft.comment(
        "Targets are hard limits, and statuses are locks. These goals come from the project, unless you set them:"
    )
    draft.comment("cost = { minimize = 1 }")
    if project.boundaries is not None:
        draft.comment(f"reserve_boundary = {{ minimize = {project.blm:.15g} }}  # BLM")
    try:
        model = model_from_file(checked(ProblemFile, draft.assumed, "init"), given.folder.resolve())
    except InputError as error:
        draft.faults = list(error.faults)
        return draft
    draft.forest = in_brief(model, given.reader)
    draft.left_out = model.forest.notes
    draft.comment("", *draft.left_out)
    return draft


def _out_of_reach(project: Project) -> np.ndarray:
    most = (project.status != LOCKED_OUT) @ project.amounts
    names = np.where(project.feature_names == "", project.feature_ids, project.feature_names)
    return names[project.targets * (1 - LIMIT_TOLERANCE) > most]


def _layers_near(path: Path) -> Iterator[Path]:
    """In the project's folder or one below it; those named for planning units first."""
    found = [one for pattern in ("*", "*/*") for one in path.parent.glob(pattern)]
    layers = [one for one in found if one.suffix.lower() in (".shp", ".gpkg", ".geojson")]
    layers = [one for one in layers if not (one.parent / "result.npz").exists()]
    yield from sorted(layers, key=lambda one: (not one.name.lower().startswith(("pu", "plan")), one))[
        :MOST_LAYERS_TRIED
    ]


def _draft_layer(draft: Draft, given: Inventory, path: Path, project: Project) -> None:
    for layer in given.more or _layers_near(path):
        with nullcontext() if given.more else suppress(InputError):
            table, geometry = given.reader.table_and_geometry(layer, ID_COLUMNS, given.part, "the units", MAX_STANDS)
            column = id_column_of(table, project.ids)
            has_all = column is not None and (locate(project.ids, table.coded(column)[1]) != UNKNOWN).all()
            if not given.more and not (has_all and has_polygons(geometry)):
                continue
            draft.table("forest")
            draft.set("stands", given.name(layer), "polygons, for maps and for areas")
            if given.part:
                draft.set("layer", given.part)
            if column:
                draft.set("columns", {"id": column})
            if geometry is not None and geometry.crs is None:
                unit = "degrees" if looks_like_degrees(geometry.total_bounds) else "m"
                draft.guess("coordinate_unit", unit, "the layer has no coordinate system.")
            return
    draft.comment("", "For maps and areas, name the units' polygons:", "[forest]", 'stands = "pulayer.shp"')
