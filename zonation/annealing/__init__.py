"""The local search: annealing chains on one model."""
