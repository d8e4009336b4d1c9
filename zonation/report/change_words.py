"""What a report says of a plan for many futures, and of one that follows an earlier plan."""

import numpy as np

from zonation.model.model import Model
from zonation.results.change_table import SHIFTS, shifts
from zonation.results.records import PlanRecord

_MOVES = {"earlier": "is earlier", "later": "is later", "other action": "is of another kind"}
_MOVES |= {"added": "is new", "dropped": "is dropped"}


def of_the_futures(model: Model) -> list[str]:
    futures = model.schedules.futures
    if futures is None or len(futures.names) == 1:
        return []
    return [
        f"One plan serves all {len(futures.names):,} scenarios. It is fixed today, and does not adapt to the future "
        "that comes, so a planner who plans again later can do better."
    ]


def what_moved(result: PlanRecord) -> list[str]:
    model = result.model
    table = model.schedules
    if table.baseline is None or result.genes is None:
        return []
    codes = shifts(table, table.rows(result.genes))
    area = table.worked_area(model.forest.area)

    def counted(stands: np.ndarray) -> str:
        return f"{stands.sum():,} ({model.settings.units.area_text(area[stands].sum())})"

    if not codes.any():
        return ["No stand is treated otherwise than in the baseline."]
    lines = [f"Of {table.forested.sum():,} stands, {counted(codes > 0)} are treated otherwise than in the baseline."]
    moves = {words: codes == SHIFTS.index(shift) for shift, words in _MOVES.items()}
    told = [f"{words} in {counted(stands)}" for words, stands in moves.items() if stands.any()]
    if table.knows_actions:
        lines.append(f"The next action {', '.join(told) or 'is the same in all of them'}.")
    return [" ".join(lines)]
