"""The commands' side of the suite, and of comparisons on several problems."""

import os
from pathlib import Path

from zonation.api.problem import Problem
from zonation.api.suite import Instance, suite
from zonation.cli import show
from zonation.cli.inputs import read_named, read_problem
from zonation.errors import InputError
from zonation.files.shell_words import word
from zonation.instances.listing import PROBLEM, listing


def _instances(names: list[str]) -> dict[str, Instance]:
    every = suite()
    wanted = [name.lower() for name in names]
    return {name: every[name] for one in wanted for name in (every if one == "all" else [one])}


def list_or_write(names: list[str], out: Path | None, force: bool) -> None:
    chosen = _instances(names or ["all"])
    if out is None:
        _list(chosen)
        return
    for name, instance in chosen.items():
        folder = instance.write(out if len(chosen) == 1 else out / name, force=force)
        show.say(f"Wrote {name}, version {instance.version}, to {folder}.")
    show.say(f"Next: zonation solve {word(folder / PROBLEM)} --out plan")


def _list(chosen: dict[str, Instance]) -> None:
    best = {name: facts["best"]["penalty"] for name, facts in listing().items()}  # to score them all takes seconds
    rows = [
        (name, str(one.version), one.stands, best[name], one.bound, str(len(one.objectives or "") or "-"))
        for name, one in chosen.items()
    ]
    show.table(["Instance", "Version", "Stands", "Best known penalty", "Proven bound", "Front's objectives"], rows)
    width = max(map(len, chosen))
    show.say(*(f"{name:<{width}}  {one.about}" for name, one in chosen.items()), "")
    show.say("All of these forests are synthetic. To write one out: zonation suite NAME --out DIR")


def problems_to_compare(paths: list[Path], names: list[str], weights: list[str] | None) -> Problem | dict[str, Problem]:
    """One problem alone is compared by itself, and not across problems."""
    instances = _instances(names)
    if not paths and not instances:
        raise InputError("Name a problem file to compare the algorithms on, or give --suite all.")
    labels = _labels(paths, list(instances))
    problems = {label: read_problem(path, weights) for label, path in zip(labels, paths, strict=True)}
    with show.progress("Reading the suite", if_slow=True):
        problems |= {name: one.problem.with_weights(read_named(weights)) for name, one in instances.items()}
    return problems if len(problems) > 1 else next(iter(problems.values()))


def _labels(paths: list[Path], taken: list[str]) -> list[str]:
    """The files' names, or their folders' for a problem.toml. If two would be the same, the paths as typed."""
    whole = [Path(os.path.abspath(path)) for path in paths]
    if twice := [path for path, own in zip(paths, whole, strict=True) if whole.count(own) > 1]:
        raise InputError(f"{twice[0]}: is named twice. Name each problem once.")
    short = [path.parent.name if path.name == PROBLEM else path.stem for path in whole]
    return short if all(short) and len({*short, *taken}) == len(short) + len(taken) else list(map(str, paths))
