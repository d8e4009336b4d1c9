"""The problem as pymoo, DEAP and HiGHS want it."""
