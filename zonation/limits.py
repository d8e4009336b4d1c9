"""The largest inputs accepted. Anything past them is refused before the heavy work starts."""

MAX_STANDS = 500_000
MAX_PERIODS = 100
MAX_PRODUCTS = 50
MAX_INDICATORS = 200
MAX_GROUP_FIGURES = 60_000  # groups x periods, over all indicators with `each`: a slot has two bytes
MAX_FEATURES = 20_000  # of a Marxan project
MAX_OBJECTIVES = 255  # of a front: the most that moocore sorts
MAX_SCHEDULES_A_STAND = 65_535  # a gene has two bytes
MAX_SCHEDULES = 3_000_000  # that regimes may make, in all
MAX_REGIMES, MAX_THINNINGS = 30, 20
MAX_SCENARIOS = 2000  # written, drawn and simulated ones, multiplied together
MAX_SEGMENTS, MAX_MILLS = 500_000, 50
MAX_ROUTE_GENES = 10_000_000  # nodes x mills x periods
MAX_TABLE_ROWS = 20_000_000
MAX_FILES = 10_000  # that one pattern, folder or zip stands for
MAX_PAIRS = 20_000_000
MAX_EDGE_WORK = 20_000_000  # stands x the square of those within rules.edge_width of one
MAX_TABLE_CELLS = 400_000_000  # schedules x what each yields, 8 bytes each
MAX_TABLE_BYTES = 500 * 2**20
MAX_LAYER_BYTES = 4 * 2**30
MAX_PROBLEM_BYTES = 10 * 2**20
