"""Search for what is known of the suite's instances: best plans, bounds and fronts. Only better answers are kept.

    python studies/makers/suite_answers.py solve standin --seconds 600 --seed 2

A new front changes its ideal and nadir points, and so every hypervolume. Give that instance a new version.
"""

import argparse
from pathlib import Path

import pandas as pd
import tomlkit

import zonation
from zonation.checkpoints.checkpoint import fingerprint
from zonation.instances.listing import HOME

FRONT_SIZE = 300
FRONT_ALGORITHMS = (("memetic", "plain"), ("nsga3", "forest"), ("moead", "forest"))
CSV = {"index": False, "lineterminator": "\n"}


def facts(folder: Path) -> tomlkit.TOMLDocument:
    return tomlkit.parse((folder / "instance.toml").read_text("utf-8"))


def record(folder: Path, **known: object) -> None:
    document = facts(folder)
    document.update(known)
    (folder / "instance.toml").write_text(tomlkit.dumps(document), "utf-8")


def seal(folder: Path, problem: zonation.Problem) -> None:
    """Answers hold for one problem only."""
    own = fingerprint(problem.model, rough=True)
    if facts(folder).get("fingerprint", own) != own:
        raise SystemExit(f"{folder.name} has changed. Give it a new version, and delete its fingerprint and answers.")
    record(folder, fingerprint=own)


def keep_plan(folder: Path, result: zonation.Result, found_by: str) -> None:
    print(f"{folder.name}: {result.penalty:,.2f} from {found_by}", flush=True)
    if result.feasible and result.penalty < facts(folder).get("best", {}).get("penalty", float("inf")):
        choice = "period" if result.model.schedules.names is None else "schedule"
        result.to_dataframe()[["stand_id", choice]].to_csv(folder / "best_plan.csv", **CSV)
        if result.model.schedules.network:
            result.roads[["segment_id", "period"]].to_csv(folder / "roads.csv", **CSV)
            result.deliveries[["stand_id", "period", "product", "mill"]].to_csv(folder / "deliveries.csv", **CSV)
        record(folder, best={"penalty": result.penalty, "found_by": found_by})


def keep_bound(folder: Path, penalty: float, proved_by: str, relaxed: list[str]) -> None:
    print(f"{folder.name}: at least {penalty:,.2f} by {proved_by}", flush=True)
    if penalty > facts(folder).get("bound", {}).get("penalty", -1):
        record(folder, bound={"penalty": penalty, "proved_by": proved_by, "relaxed": relaxed})


def solve(folder: Path, problem: zonation.Problem, seconds: float, seed: int) -> None:
    found = zonation.solve(problem, time_limit=seconds, seed=seed)
    keep_plan(folder, found, f"solve, {seconds:g} s with seed {seed}")


def exact(folder: Path, problem: zonation.Problem, seconds: float, seed: int) -> None:
    """For an instance that is linear throughout."""
    found = zonation.exact(problem, "goal", flow="none", adjacency="off", gap=0, time_limit=seconds, seed=seed)
    assert not found.left_out
    how = f"exact, {'to the optimum' if found.status == 'optimal' else f'{seconds:g} s'}"
    keep_plan(folder, found, how)
    keep_bound(folder, min(found.bound, found.penalty), how, [])


def bound(folder: Path, problem: zonation.Problem, seconds: float, seed: int) -> None:
    proved = zonation.lower_bound(problem, time_limit=seconds, start=folder / "best_plan.csv")
    keep_bound(folder, proved.value, f"lower_bound, {seconds:g} s", proved.relaxed)


def front(folder: Path, problem: zonation.Problem, seconds: float, seed: int) -> None:
    """The best known plan, and the joint front of several algorithms."""
    if not facts(folder).get("has_front"):
        return
    archive = zonation.Archive(problem, front_size=FRONT_SIZE).add(folder / "best_plan.csv")
    for algorithm, operators in FRONT_ALGORITHMS:
        share = seconds / len(FRONT_ALGORITHMS)
        archive.add(zonation.pareto(problem, algorithm, operators=operators, time_limit=share, seed=seed))
    joint = archive.front()
    points = joint.objectives
    points.reset_index().to_csv(folder / "front.csv", **CSV)
    genes = pd.DataFrame(joint.plans.T, pd.Index(problem.forest.ids, name="stand_id"), joint.plan_ids)
    genes.reset_index().to_csv(folder / "front_genes.csv", **CSV)
    ideal, nadir = points.min(), points.max()
    names = ", ".join(name + "+forest" * (kind == "forest") for name, kind in FRONT_ALGORITHMS)
    how = f"{names}, {seconds:g} s in all with seed {seed}"
    record(
        folder, front={"objectives": joint.criteria.names, "ideal": list(ideal), "nadir": list(nadir), "found_by": how}
    )


if __name__ == "__main__":
    steps = {step.__name__: step for step in (solve, exact, bound, front)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("step", choices=steps)
    parser.add_argument("names", nargs="+", help="of instances")
    parser.add_argument("--seconds", type=float, default=300)
    parser.add_argument("--seed", type=int, default=1000, help="by default, one that the benchmarks don't use")
    given = parser.parse_args()
    for name in given.names:
        loaded = zonation.load(HOME / name / "problem.toml")
        seal(HOME / name, loaded)
        steps[given.step](HOME / name, loaded, given.seconds, given.seed)
