"""A user's own goal beside the built-in one, and the price of a move beside that of a plan."""

from functools import partial

import numpy as np
import pandas as pd
from common import Study, seconds

import zonation


def clashes(stand: int, neighbours: np.ndarray, edges: np.ndarray, plan: np.ndarray, data: np.ndarray) -> float:
    total = 0.0
    for other in neighbours:
        if plan[stand] > 0 and plan[other] == plan[stand]:
            total += 0.5
    return total


def clashes_in_python(plans: np.ndarray) -> np.ndarray:
    first, second = np.moveaxis(plans[:, problem.forest.pairs], 2, 0)
    return ((first == second) & (first > 0)).sum(axis=1)


def random_moves(problem: zonation.Problem, count: int) -> np.ndarray:
    return np.random.default_rng(0).choice(np.argwhere(problem.allowed), count).T


study = Study(__file__, __doc__)
seeds, limit, stands, rounds = study.size((range(1, 6), 10.0, 28_700, 30), (range(1), 0.2, 300, 1))
problem = zonation.suite()["standin"].problem
without = problem.with_weights({"adjacency": 0})
ways = {
    "built in": problem,
    "Local": without.with_goal("clashes", zonation.Local(clashes), target=0, over=1e6),
    "Python function": without.with_goal("clashes", clashes_in_python, target=0, over=1e6),
}
results = [(way, zonation.solve(one, seed=seed, time_limit=limit)) for seed in seeds for way, one in ways.items()]
runs = pd.DataFrame(
    {"way": way, "penalty": one.penalty, "moves a second": one.facts["moves"] / one.seconds} for way, one in results
)
study.table("goals", runs.groupby("way", sort=False).agg(["min", "median", "max"]))

plan = problem.random_plans(1, 1)[0]
state = problem.state(plan)
moves = random_moves(problem, 1000).T.tolist()
singly = {
    "plan": lambda: [problem.evaluate(plan).penalty for _ in moves],
    "move": lambda: [state.delta(stand, gene).penalty for stand, gene in moves],
}
large = zonation.example(stands)
goals = {name: goal for name, goal in large.goals.items() if name != "reserve_mst"}
large = zonation.Problem(large.forest, periods=4, products=large.model.settings.products, goals=goals)
plans = large.random_plans(1000, 1)
batches = {
    "plan": partial(large.evaluate, plans),
    "move": partial(large.state(plans[0]).delta, *random_moves(large, 1000)),
}
times = 1000 * pd.DataFrame({"one at a time": seconds(singly, rounds), "in a batch": seconds(batches, rounds)}).T
study.table("microseconds", times.assign(ratio=times["plan"] / times["move"]))
