"""Which two columns of a neighbour table hold the pairs. Their headers suggest them, and their values must agree."""

import re
from itertools import combinations

import numpy as np

from zonation.errors import file_error
from zonation.files.headers import says, spelt
from zonation.files.ids import UNKNOWN, locate
from zonation.files.table import Table, fold

OUTSIDE = "-9999"  # Patchworks' name for the land around the forest
SAMPLED = 2000
_SURE = (("stand_id", "neighbor_id"), ("stand_id", "neighbour_id"), ("block1", "block2"), ("id1", "id2"))
_ENDS = (
    ("1", "2"),
    ("a", "b"),
    ("i", "j"),
    ("from", "to"),
    ("source", "target"),
    ("src", "dst"),
    ("focal", "neighbor"),
)
_NEIGHBOUR = r"neighb|nbr|adj|vecin|voisin|nachbar|grann|(^|_)nb?(_|\d|$)"
_AMOUNT = r"(len|bound|border|perim|shared|dist|weight|area|count)(?!.*(id|no|nr|code)$)|(^|_)(m|km|ft)$"
_ROW_NUMBER = r"^(x_?1?|unnamed.*|index|row.*|fid|oid|objectid|(pair|edge|link|rec[a-z]*)_?(id|no|nr)?|1)$"


def pair_columns(table: Table, ids: np.ndarray, id_column: str) -> tuple[str, str]:
    """A doubt is added to the table's notes."""
    if len(table.columns) < 2:
        raise file_error(table.name, "a neighbour table needs two columns of ids, such as stand_id, neighbor_id.")
    sample = table.take(np.arange(min(len(table), SAMPLED)))
    if pair := _by_usual_headers(table, id_column) or _by_twin_headers(sample, ids):
        return pair
    columns = [name for name in table.columns if _holds_ids(sample, name, ids) and not says(name, _AMOUNT)]
    if len(columns) > 2 and not says(columns[1], _NEIGHBOUR):
        is_unnamed = columns[0] == "column 1" and "column 2" not in table.columns
        if (is_unnamed or says(columns[0], _ROW_NUMBER)) and len(sample.coded(columns[0])[1]) == len(sample):
            columns = columns[1:]
        elif len(columns) == 3 and _counts_rows(sample, columns[0]) and len(sample.coded(columns[2])[1]) > 1:
            table.notes.append(
                f"{table.name}: the pairs are read from {columns[0]!r} and {columns[1]!r}. If the first only numbers "
                "the rows, head the right two stand_id and neighbor_id."
            )
    labels = [name for name in table.columns if not says(name, f"{_AMOUNT}|{_ROW_NUMBER}")]
    # A column of stands with wrong ids is still theirs, and the reader will name its cells.
    if len(columns) < 2 or (says(columns[0], _NEIGHBOUR) and labels and labels[0] not in columns):
        columns = labels
    columns = columns if len(columns) > 1 else table.columns
    return columns[0], columns[1]


def _by_usual_headers(table: Table, id_column: str) -> tuple[str, str] | None:
    folded = {fold(column): column for column in table.columns}
    fields = [name[4:] for name in folded if name.startswith("src_") and "nbr_" + name[4:] in folded]
    if fields:  # a .dbf cuts names to ten letters
        field = next((name for name in fields if fold(id_column).startswith(name)), fields[0])
        return folded["src_" + field], folded["nbr_" + field]
    return next(((folded[one], folded[other]) for one, other in _SURE if one in folded and other in folded), None)


def _by_twin_headers(table: Table, ids: np.ndarray) -> tuple[str, str] | None:
    """Such as id1 and id2, or from_stand and to_stand. With a third or with gaps, they list a stand's neighbours."""
    words = {name: re.findall(r"[a-z]+|\d+", spelt(name)) for name in table.columns[:20]}
    twins = []
    for first, second in combinations(words, 2):
        differing = [pair for pair in zip(words[first], words[second], strict=False) if pair[0] != pair[1]]
        if len(words[first]) == len(words[second]) and len(differing) == 1 and differing[0] in _ENDS:
            third = [{"1": "3", "a": "c"}.get(word, word) for word in words[first]]
            is_series = third != words[first] and third in words.values()
            if not is_series and not says(first, rf"{_NEIGHBOUR}|{_AMOUNT}|^(column_|v|x|y)?\d$"):
                twins.append((first, second))
    filled = (pair for pair in twins if np.array_equal(*(table.texts(name) == "" for name in pair)))
    return next((pair for pair in filled if all(_holds_ids(table, name, ids) for name in pair)), None)


def _counts_rows(table: Table, column: str) -> bool:
    texts = table.texts(column).tolist()
    return any(texts == [str(start + row) for row in range(len(texts))] for start in (0, 1))


def _holds_ids(table: Table, column: str, ids: np.ndarray) -> bool:
    """A few may be mistyped. Row numbers are ids by chance until they pass the last stand, so none of them may fail."""
    texts = table.texts(column)
    known = locate(texts[(texts != "") & (texts != OUTSIDE)], ids) != UNKNOWN
    return bool(known.all() or (known.mean() >= 0.5 and not _counts_rows(table, column)))
