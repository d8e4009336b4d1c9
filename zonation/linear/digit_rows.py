"""A limit on a sum, in rows that HiGHS can't bend.

HiGHS takes a share of 0.999999 for 1, so its plan may miss a limit by a millionth of a stand. Here the amounts become
whole numbers and are added digit by digit, as on paper, with a whole-numbered carry between each row and the next.
Every entry is then small and whole, and no tolerance can make up a missing unit.
"""

import numpy as np

from zonation.linear.highs import Program

BASE = 2.0**8
FINEST = 2.0**-80  # of the largest amount: where the digits end


def hold_exactly(program: Program, shares: np.ndarray, amounts: np.ndarray, most: float, grain: float) -> None:
    """The `amounts` of the shares that are 1 add up to `most` or less. Each is first rounded up by at most `grain`."""
    grain = 2.0 ** np.floor(np.log2(max(grain, FINEST * np.abs(amounts).max())))  # a power of two rounds nothing
    rest = np.ceil(amounts / grain)
    room = np.floor(most / grain)
    carry_in = -1  # the column of none
    while np.abs(rest).max() > BASE:
        rest, digits = np.divmod(rest, BASE)
        room, digit = np.divmod(room, BASE)
        carry_out = program.columns(1, "carry", upper=len(shares))
        program.make_integer(carry_out)
        program.rows(1, (0, shares, digits), (0, carry_in, 1), (0, carry_out, -BASE), upper=digit)
        carry_in = carry_out[0]
    program.rows(1, (0, shares, rest), (0, carry_in, 1), upper=room)
