"""The thesis's GA, on bare arrays."""

from zonation.adapters import genetics
from zonation.adapters.forest_operators import GENERATIONS, POPULATION, SAMPLING_SHARE, ForestOperators
from zonation.checkpoints.saved_state import checked_people
from zonation.search.run import Run

FEWEST_SWEEPS = 250  # moves for each stand of a first plan. With fewer, it is better to anneal fewer plans


def _affordable_population(run: Run) -> int:
    plans = SAMPLING_SHARE * run.budget.evaluations / (FEWEST_SWEEPS * max(run.model.genome.choices, 1))
    return int(max(min(plans, POPULATION["weighted"]), 2))


def thesis_ga(run: Run) -> None:
    genome = run.model.genome
    rate = genetics.MUTATION_RATE if run.mutation_rate is None else run.mutation_rate
    forest = ForestOperators(run.model, None, run, run.workers) if run.operators == "forest" else None
    size = run.population or (_affordable_population(run) if forest else genetics.POPULATION)
    people = dict(run.resumed)
    if people:
        with run.taking_up():
            checked_people(run.model, people["genomes"], people["penalty"], people["violation"])
            people["genomes"] = people["genomes"].astype(genome.dtype)
            values = run.model.measure(genome.plans(people["genomes"]))
        people.update(penalty=run.model.goals.total(values), violation=run.model.limits.total(values))
    for _ in run.generations(GENERATIONS if forest else genetics.GENERATIONS, lambda: people):
        if not people:
            born = genome.of(forest.sample(size, run.rng)) if forest else genome.random(run.rng, size)
            if (start := run.take_start(size)) is not None:
                born[: len(start)] = genome.of(start)
        elif forest:
            born = forest.breed(people["genomes"], people["penalty"], people["violation"], run.rng)
        else:
            born = genetics.breed(
                people["genomes"], people["penalty"], people["violation"], genome.sizes, rate, run.rng
            )
        _, penalty, violation = run.measure(genome.plans(born))
        rows = genetics.better_siblings(penalty, violation) if people else slice(None)
        people.update(genomes=born[rows], penalty=penalty[rows], violation=violation[rows])
