"""Where uncut need not mean reserve: each stand's reserve schedule gets a twin that protects nothing."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from zonation.errors import setting_error
from zonation.schedules.schedule_table import Labels, ScheduleTable

UNCUT, RESERVE = "uncut", "reserve"  # each names a schedule, its regime and its zone


def with_unprotected(table: ScheduleTable) -> ScheduleTable:
    """A stand's first schedule becomes merely uncut, and a new last one is the reserve."""
    first = table.start[:-1][table.forested]
    if not table.reserve[first].all() or (table.names is not None and table.regimes is None):
        raise setting_error(
            "rules.uncut_is_reserve", "plays no part beside [schedules], whose `reserve` says it. Remove it."
        )
    if table.names is None:
        texts = [UNCUT, *(f"cut {period}" for period in range(1, table.counts.max()))]
        table = replace(table, names=Labels(np.array(texts, dtype=object), table.gene.astype(np.int32)))
    rows = np.insert(np.arange(len(table)), table.start[1:][table.forested], first)
    table = replace(table, own_zones=table.zones).take(rows)
    uncut, reserve = table.start[:-1][table.forested], table.start[1:][table.forested] - 1
    protected = table.reserve.copy()
    protected[uncut] = False
    accounts = {
        name: replace(account, amounts=csr_array(account.amounts * protected[:, None]))
        for name, account in table.accounts.items()
        if name in ("reserve_area", "reserve_value")
    }
    return replace(
        table,
        reserve=protected,
        accounts=table.accounts | accounts,
        names=_relabelled(table.names, reserve, RESERVE),
        regimes=_relabelled(table.regimes, reserve, RESERVE),
        own_zones=_relabelled(table.own_zones, uncut, UNCUT),
    )


def _relabelled(labels: Labels | None, rows: np.ndarray, text: str) -> Labels | None:
    if labels is None:
        return None
    texts, codes = list(dict.fromkeys([*labels.texts, text])), labels.codes.copy()
    codes[rows] = texts.index(text)
    return Labels(np.array(texts, dtype=object), codes)
