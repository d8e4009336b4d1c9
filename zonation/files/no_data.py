"""Numbers such as 9999 and -9999, which many programs write where they have no value."""

import numpy as np

from zonation.files.table import Table

CODES = (99, 999, 999.9, 9999, 9999.9, 9999.99, 99999, 999999, 9999999)
SURE = 9999  # from here on, a code needs no other values to stand out from
APART = 1.5  # a code is at least this many times as large as any real value of its sign
OFTEN = 3
LARGEST_FLOAT = 3.4e38  # which a GIS writes


def no_data_rows(values: np.ndarray) -> np.ndarray:
    """Those with a code that stands out: 9999 board feet among 8,000 and 12,000 are a real amount."""
    sizes = np.abs(values)
    suspect = (np.isin(sizes, CODES) & (values != CODES[0])) | (sizes >= LARGEST_FLOAT)
    if not suspect.any():
        return np.zeros(0, np.int64)
    real = values[~suspect & (sizes > 0)]
    commonest = np.unique(real, return_counts=True)[1].max(initial=0)
    codes = []
    for code, count in zip(*np.unique(values[suspect], return_counts=True), strict=True):
        is_apart = abs(code) > APART * (real * np.sign(code)).max(initial=0) and (len(real) or abs(code) >= SURE)
        if is_apart or (abs(code) >= SURE and count >= max(OFTEN, APART * commonest)):
            codes.append(code)
    return np.flatnonzero(np.isin(values, codes))


def no_data_notes(table: Table, column: str, values: np.ndarray) -> list[str]:
    """`values` are the column's, with 0 or NaN where they play no part."""
    rows = no_data_rows(values)
    advice = "It is read as a real value. If it is none, correct it or leave those rows out."
    return [str(table.fault(rows, column, "looks like a code for no data", advice))] if len(rows) else []
