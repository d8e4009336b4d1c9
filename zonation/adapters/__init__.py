"""The model as pymoo and DEAP want it."""
