"""How a chain cools. studies/benchmarks/bench_coolings.py shows what each way is worth."""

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
    melting: float = 0.0  # the least first heat, times the share of a trade-off that lies in the shape of the reserve
    near_lp: bool = False  # whether a typical move is one near the LP's plan, rather than any move
    swapping: bool = False  # whether stands trade schedules, where they can, in place of taking those that the LP ranks


MELTING = 1.3  # from a cooler start, a dear boundary freezes around the first patches that happen to form
COLD_START = Cooling(melting=MELTING)
WARM_START = Cooling(first_heat=0.04, first_width=1.5)
# A brief search hasn't the time to win back what a warm start undoes.
GENTLE = Cooling(first_heat=0.015, last_heat=0.002, first_width=0.8, last_width=0.1)
# With shadow prices, there is less to learn and more to gain from the last of the cooling.
PRICED = Cooling(last_heat=0.001, last_width=0.05, learning=0.01, melting=MELTING)
NEAR_LP = Cooling(
    first_heat=0.9, last_heat=0.12, first_width=2.5, last_width=0.25, learning=0.003, margin=0.8, near_lp=True
)
FARTHER_FROM_LP = replace(NEAR_LP, first_heat=3.6, last_heat=0.48)
# The last percent under tight limits is room left inside them. This ends colder, and much nearer to each limit.
FINE = Cooling(first_heat=0.01, last_heat=0.0002, first_width=1.5, last_width=0.01)
# Where a chain must learn its limits' prices, it starts with them wide. Roads need the heat, and mills alone don't.
LEARNING = Cooling(first_heat=0.035, last_heat=0.0005, first_width=2, last_width=0.03, learning=0.01)
LEARNING_HOT = Cooling(first_heat=0.12, last_heat=0.002, first_width=4, last_width=0.05, learning=0.02)


def cooling_for(lp: Relaxation | None, cold: bool, turn: int, learns: bool = False) -> Cooling:
    """The LP can't tell how far from its own plan the best whole one lies, so chains take turns at several heats."""
    if lp is None and learns:
        return LEARNING_HOT if cold and turn % 2 == 0 else LEARNING
    if lp is None:
        return COLD_START if cold else WARM_START
    turns = [WARM_START, PRICED if cold else WARM_START]
    if lp.complete:
        turns = [NEAR_LP, FARTHER_FROM_LP, NEAR_LP, WARM_START, NEAR_LP, turns[1]]
    return turns[turn % len(turns)]


def cooling_under_limits(lp: Relaxation, cold: bool, turn: int) -> Cooling:
    """For a search of many rounds under limits on sums, in which a fine cooling that breaks them costs little."""
    usual = 2 if cold else 3  # one turn in so many
    if turn % usual == 0:
        return cooling_for(lp, cold, turn // usual)
    return replace(FINE, swapping=(turn - turn // usual) % 2 == 0)
