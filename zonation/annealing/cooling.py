"""How a chain cools. The figures did best over the thesis's problems and a dozen variants of a simulator's table."""

from dataclasses import dataclass, replace

from zonation.annealing.relaxation import Relaxation


@dataclass(frozen=True, kw_only=True)
class Cooling:
    """Heat is a share of the typical trade-off in one move; width and margin are in moves' worth of an outcome."""

    first_heat: float = 0.2
    last_heat: float = 0.006
    first_width: float = 4.8
    last_width: float = 0.2
    learning: float = 0.03
    margin: float = 0.5
    near_lp: bool = False  # whether a typical move is one near the LP's plan, rather than any move
    swapping: bool = False  # whether stands trade schedules, where they can, in place of taking those that the LP ranks


COLD_START = Cooling()
WARM_START = Cooling(first_heat=0.04, first_width=1.5)
# A brief search hasn't the time to win back what a warm start undoes.
GENTLE = Cooling(first_heat=0.015, last_heat=0.002, first_width=0.8, last_width=0.1)
# With shadow prices, there is less to learn and more to gain from the last of the cooling.
PRICED_WARM = replace(WARM_START, last_heat=0.001, last_width=0.05, learning=0.01)
PRICED_COLD = replace(PRICED_WARM, first_heat=0.2, first_width=4.8)
PRICED_HOT = replace(PRICED_COLD, first_heat=1.0)  # for a plan that the LP can't see, far from its own
PRICED_ONCE = replace(PRICED_COLD, first_heat=0.5)  # between the two, for a search that cools only once
NEAR_LP = Cooling(
    first_heat=0.9, last_heat=0.12, first_width=2.5, last_width=0.25, learning=0.003, margin=0.8, near_lp=True
)
FARTHER_FROM_LP = replace(NEAR_LP, first_heat=3.6, last_heat=0.48)
# The last percent under tight limits is room left inside them. These end colder, and much nearer to each limit.
FINE = Cooling(first_heat=0.01, last_heat=0.0002, first_width=1.5, last_width=0.01)
FINEST = replace(FINE, first_heat=0.001, first_width=0.1, last_width=0.003, learning=0.001, swapping=True)


def cooling_for(lp: Relaxation | None, cold: bool, turn: int) -> Cooling:
    """The LP can't tell how far from its own plan the best whole one lies, so chains take turns at several heats."""
    if lp is None:
        return COLD_START if cold else WARM_START
    turns = [PRICED_WARM, PRICED_COLD, PRICED_WARM, PRICED_HOT] if cold else [PRICED_WARM] * 4
    if lp.complete:
        turns = [NEAR_LP, FARTHER_FROM_LP, NEAR_LP, PRICED_WARM, NEAR_LP, turns[1]]
    return turns[turn % len(turns)]


def cooling_under_limits(lp: Relaxation, cold: bool, turn: int) -> Cooling:
    """For a search of many rounds under limits on sums, in which a fine cooling that breaks them costs little."""
    fine = [FINE, replace(FINE, swapping=True)] + ([] if cold else [FINEST])
    usual = 2 if cold else 3  # one turn in so many
    if turn % usual == 0:
        return cooling_for(lp, cold, turn // usual)
    return fine[(turn - turn // usual - 1) % len(fine)]
