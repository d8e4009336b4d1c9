"""HiGHS, and the columns that every linear model of a forest starts from."""
