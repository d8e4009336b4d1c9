"""Gather what each schedule yields in every scenario, for the indicators with `over`."""

from dataclasses import replace

import numpy as np
from scipy.sparse import bsr_array, csr_array

from zonation.errors import InputError, setting_error, some
from zonation.files.reader import Reader
from zonation.limits import MAX_TABLE_CELLS
from zonation.measures.declaration import Inputs
from zonation.model.catalogue import catalogue
from zonation.model.indicators import indicator_of, indicator_outcomes
from zonation.model.variants import Variant, count_futures, futures_of
from zonation.schedules.schedule_table import Futures, ScheduleTable
from zonation.schedules.stand_map import StandMap

MOST_AMOUNTS = MAX_TABLE_CELLS // 3  # each scenario's matrix is held until they are all joined


def with_futures(base: Variant, reader: Reader) -> ScheduleTable:
    table = replace(base.table, simulated=())
    asking = [name for name, one in base.settings.indicators.items() if one.over]
    if not asking:
        return table
    own = _amounts(replace(base, table=table))
    count = count_futures(base)
    if count * sum(matrix.nnz for matrix in own.values()) > MOST_AMOUNTS:
        raise setting_error(
            f"indicators.{asking[0]}.over",
            f"{count:,} scenarios x the schedules' amounts is over the limit of {MOST_AMOUNTS:,}. "
            "Use fewer scenarios, or take fewer indicators over them.",
        )
    names = []
    probability = []
    found: dict[str, list[csr_array]] = {name: [] for name in own}
    for future in futures_of(base, reader):
        amounts = _amounts(future.variant) if _has_the_same_lists(future.variant, base) else {}
        if any(name not in amounts or amounts[name].shape != matrix.shape for name, matrix in own.items()):
            raise InputError(
                f"The scenario {future.name} changes which stands, periods or schedules there are, so no one plan "
                f"fits all scenarios, as the `over` of {some(asking)} needs. Let it change only amounts, such as "
                "prices and yields, or give it probability = 0. `zonation scenarios` compares any scenarios."
            )
        names.append(future.name)
        probability.append(future.probability)
        for name, matrices in found.items():
            matrices.append(amounts[name])
    chances = np.array(probability) / sum(probability)
    joined = {name: _side_by_side(found.pop(name)) for name in own}
    return replace(table, futures=Futures(names=names, probability=chances, amounts=joined))


def _amounts(variant: Variant) -> dict[str, csr_array]:
    """In that scenario alone, before any lowest period is taken."""
    settings = variant.settings
    table = variant.table
    stands = StandMap(variant.forest, table, settings.rules.green_up, settings.units.hectares)
    declared = {one.name: one for one in catalogue(settings, table.calendar.periods)}
    return {
        outcome.name: csr_array(outcome.measure.matrix)
        for outcome in indicator_outcomes(Inputs(variant.forest, table, settings, stands), declared)
        if (indicator := indicator_of(outcome, settings)) and indicator.over
    }


def _has_the_same_lists(variant: Variant, base: Variant) -> bool:
    own = variant.table
    return (
        np.array_equal(variant.forest.ids, base.forest.ids)
        and own.has_the_rows_of(base.table)
        and np.array_equal(own.allowed, base.table.allowed)
    )


def _side_by_side(matrices: list[csr_array]) -> bsr_array:
    """A block for each schedule and period in which any scenario has an amount."""
    rows, width = matrices[0].shape
    pattern = sum((matrix != 0 for matrix in matrices[1:]), matrices[0] != 0)
    pattern.sort_indices()

    def places(matrix: csr_array) -> np.ndarray:
        return np.arange(rows).repeat(np.diff(matrix.indptr)) * width + matrix.indices

    known = places(pattern)
    blocks = np.zeros((len(known), 1, len(matrices)))
    for scenario, matrix in enumerate(matrices):
        matrix.eliminate_zeros()
        blocks[np.searchsorted(known, places(matrix)), 0, scenario] = matrix.data
    return bsr_array((blocks, pattern.indices, pattern.indptr), shape=(rows, width * len(matrices)))
