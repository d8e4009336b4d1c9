"""The thesis's GA, on bare arrays."""

from zonation.adapters import genetics
from zonation.search.run import Run


def thesis_ga(run: Run) -> None:
    genome = run.model.genome
    rate = genetics.MUTATION_RATE if run.mutation_rate is None else run.mutation_rate
    people = dict(run.resumed)
    for _ in run.generations(genetics.GENERATIONS, lambda: people):
        if people:
            born = genetics.breed(
                people["genomes"], people["penalty"], people["violation"], genome.sizes, rate, run.rng
            )
        else:
            born = genome.random(run.rng, run.population or genetics.POPULATION)
        _, penalty, violation = run.measure(genome.plans(born))
        rows = genetics.better_siblings(penalty, violation) if people else slice(None)
        people.update(genomes=born[rows], penalty=penalty[rows], violation=violation[rows])
