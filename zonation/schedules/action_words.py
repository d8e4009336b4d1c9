"""What people and result folders call the things that are done to a stand."""

import numpy as np

from zonation.errors import suggest
from zonation.files.table import Table, fold
from zonation.schedules.schedule_table import ACTIONS, ANY_CUT

_SPELLINGS = {
    "cut": ("felled", "fell", "felling", "harvest", "harvested", "final_cut", "final_felling"),
    "clearcut": ("clear_cut", "clearfell", "clear_fell", "clearfelled", "clear_felled"),
    "thinned": ("thin", "thinning"),
    "burnt": ("burned", "burn", "fire"),
    "postponed": ("postpone", "delayed", "deferred"),
}
PLANNED = {"cut": ANY_CUT, "thinned": ACTIONS.index("thinning")}
PLANNED |= {word: code for code, word in enumerate(ACTIONS) if word and word != "thinning"}


def action_codes(table: Table, column: str, known: dict[str, int]) -> np.ndarray:
    spelt = {other: code for word, code in known.items() for other in (word, *_SPELLINGS.get(word, ()))}
    codes, texts = table.coded(column)
    for place, text in enumerate(texts):
        if fold(text) not in spelt:
            raise table.fault(np.flatnonzero(codes == place), column, "is not an action", suggest(text, known))
    return np.array([spelt[fold(text)] for text in texts], np.int8)[codes]
