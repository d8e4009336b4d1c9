"""The largest inputs accepted. Anything past them is refused before the heavy work starts."""

MAX_STANDS = 500_000
MAX_PERIODS = 100
MAX_PRODUCTS = 50
MAX_PAIRS = 20_000_000
MAX_TABLE_CELLS = 400_000_000  # stands x choices x linear outcomes, 8 bytes each
MAX_TABLE_BYTES = 500 * 2**20
MAX_LAYER_BYTES = 4 * 2**30
MAX_PROBLEM_BYTES = 10 * 2**20
