"""Plans picked from a front by a limit, by questions and by aims, against what a search or the decider knows."""

import numpy as np
import pandas as pd
from common import Study, edited

import zonation

LIMITS = {
    "npv>=": (9.3e6, 1e7, 1.15e7, 1.35e7),
    "reserve_value>=": (215, 260, 340, 450),
    "reserve_area>=": (370, 450, 600, 900),
    "reserve_mst<=": (7000, 5000, 3000, 1500),
}
AIMS = {"revenue": 2.225e8, "carbon": 3.6e6, "deadwood": 150e3, "habitat": 16e3}

study = Study(__file__, __doc__)
seeds, seconds, deciders = study.size((range(1, 4), 60.0, 50), (range(1), 1.0, 1))
problem = zonation.suite()["standin"].problem
fronts = {f"seed {seed}": zonation.pareto(problem, seed=seed, time_limit=seconds) for seed in seeds}


def excess_under(limit: str) -> dict[str, float]:
    dedicated = zonation.solve(problem, require=limit, seed=1, time_limit=seconds / 6).penalty
    return {name: 100 * (front.pick(require=limit).penalty / dedicated - 1) for name, front in fronts.items()}


limits = [f"{start}{level:g}" for start, levels in LIMITS.items() for level in levels]
excess = pd.DataFrame({limit: excess_under(limit) for limit in study.size(limits, limits[:1])}).T
study.table("percent_over_solve", pd.concat([excess, excess.agg(["median", "max"])]))


def regret(front: zonation.Front, weights: dict[str, float], questions: int, slips: float) -> float:
    """Of a decider who answers by these weights, as a share of the front's best penalty for them."""
    judge = problem.with_weights(weights)

    def prefer(a: zonation.Result, b: zonation.Result) -> zonation.Result:
        return a if (judge.evaluate(a.plan).penalty <= judge.evaluate(b.plan).penalty) != (rng.random() < slips) else b

    chosen = front.ask(prefer, questions) if questions else front.pick()
    return 100 * (judge.evaluate(chosen.plan).penalty / front.pick(weights).penalty - 1)


rng, front = np.random.default_rng(2015), next(iter(fronts.values()))
own = {name: max(goal.under, goal.over) for name, goal in problem.goals.items() if name != "npv"}
people = [{name: weight * 10 ** rng.uniform(-2, 1) for name, weight in own.items()} for _ in range(deciders)]
trials = {"no questions": (0, 0.0), "12 questions": (12, 0.0), "12, one in ten flipped": (12, 0.1)}
regrets = pd.DataFrame({name: [regret(front, one, *trial) for one in people] for name, trial in trials.items()})
study.table("percent_regret", regrets.describe([0.5, 0.9]).loc[["50%", "mean", "90%", "max"]].T)

if boreal := study.public("boreal/problem"):
    maximised = "[goals]\n" + "".join(f"{name} = {{ maximize = 1 }}\n" for name in AIMS)
    front = zonation.pareto(edited(boreal, {}, maximised), seed=1, time_limit=seconds)
    picked = front.pick(aim=AIMS)
    refined = front.pick(aim=AIMS, refine=True, time_limit=study.size(None, 0.2))
    print(f"Refining took {refined.seconds:.1f} s.")
    study.table("aims", pd.concat({"picked": picked.aims, "refined": refined.aims}))
