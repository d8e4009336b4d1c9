"""When a limit counts as met. Every search, proof and page asks here, so that "feasible" means one thing.

Sums in another order differ in their last digits. So a limit forgives a share of its own size and, where gains and
losses cancel out, a far smaller share of what cancels. Nothing is absolute: a change of unit changes no verdict.
"""

from dataclasses import dataclass

LIMIT_TOLERANCE = 1e-9  # of a limit
ROUNDING = 1e-12  # of the amounts that a sum is made of


@dataclass(frozen=True, kw_only=True)
class Magnitude:
    """How large the numbers are that an outcome adds up."""

    size: float = 1.0  # of the amounts in a typical plan, whatever their signs
    rounding: float = 0.0  # the error that may be left where they cancel out

    @staticmethod
    def of_unknown_sums(size: float) -> "Magnitude":
        """For a user's function, any part of which may cancel."""
        return Magnitude(size=size, rounding=ROUNDING * size)

    def slack(self, bound: float) -> float:
        """How far a plan may pass this bound, and still meet it."""
        return max(LIMIT_TOLERANCE * abs(bound), self.rounding)

    def step(self, bound: float) -> float:
        """How far from this bound a value must lie, to differ from it."""
        return 2 * (self.slack(bound) or ROUNDING * self.size)
