"""What the live page can do with a front: improve a plan for what is wanted, keep it, and save it."""

import secrets
from collections.abc import Iterator
from itertools import count
from pathlib import Path
from threading import Lock

import numpy as np

from zonation.annealing.local_search import annealer_kernels
from zonation.decide.choice import Choice
from zonation.errors import InputError, NoPlanError
from zonation.explore.messages import FoundPlan, Holding, Keeping, KeptPlan, Reply, Wanted
from zonation.explore.shelf import Shelf, Shelved
from zonation.kernels.compiling import compile_all
from zonation.model.assemble import locked
from zonation.model.evaluation import Evaluation
from zonation.model.plans import checked_plans
from zonation.report.folder import save
from zonation.report.page import page
from zonation.report.page_plans import plan_data, plan_key
from zonation.report.subject import Subject
from zonation.report.summary import as_json
from zonation.results.records import FrontRecord, PlanRecord
from zonation.search.budget import Budget
from zonation.search.launch import worker_count
from zonation.search.task import Found

# In seconds. The page hears of a better plan after each round. A short one reheats the best plan, which gains most at
# first. In a longer one, some chains start from nothing.
SHORT = 0.15
ROUNDS = (*[SHORT] * 5, 0.35, *[SHORT] * 5, 2.0, 4.0, 8.0)
STANDS_A_ROUND, LONGEST_ROUND = 2000, 30.0  # larger forests get longer rounds
STARTS = 8


class Superseded(Exception):
    """A newer search has begun, or the server is stopping."""


class Workbench:
    """Its methods are called from the server's threads."""

    def __init__(self, front: FrontRecord, folder: Path, workers: int | None) -> None:
        front.model.measure(front.genes[:1])  # which says so if a function of the user's own is missing
        self.front, self.workers, self.shelf = front, worker_count(workers), Shelf(folder, front.model)
        self.page = page(front, live=True)
        self._subject = Subject.of(front)
        compile_all(annealer_kernels(front.model))
        self._tickets, self._latest, self._searching, self._saving = count(1), 0, Lock(), Lock()

    def cancel(self) -> int:
        """End the search under way. Returns the ticket of the next."""
        self._latest = ticket = next(self._tickets)
        return ticket

    def _choice(self, wanted: Wanted) -> Choice:
        model = locked(self.front.model, [lock.as_lock() for lock in wanted.locks]).with_weights(wanted.weights)
        return Choice(model, self.front.criteria, self.front.values, wanted.require, wanted.aim)

    def search(self, wanted: Wanted) -> Iterator[Reply]:
        """Refuses what can't be searched for at once. The replies come as the search goes."""
        ticket, choice = self.cancel(), self._choice(wanted)
        return self._replies(ticket, wanted, choice, self._starts(choice))

    def _replies(self, ticket: int, wanted: Wanted, choice: Choice, start: np.ndarray) -> Iterator[Reply]:
        """To tell what locks cost, half of each round goes to a search without them. Each sees the other's plans."""
        free = self._choice(wanted.model_copy(update={"locks": []})) if wanted.locks else None
        free_start = self._starts(free) if free else start
        shelved: dict[Choice, Shelved] = {}
        try:
            for seconds in np.divide(ROUNDS, 2 if free else 1).tolist():
                found = self._round(ticket, choice, _best_first(choice, start) if free else start, seconds)
                start = found.plans
                yield from self._news(choice, found, shelved)
                if free:
                    unlocked = self._round(ticket, free, _best_first(free, np.vstack([free_start, start])), seconds)
                    free_start = unlocked.plans
                    start = np.vstack([start, free_start])
                    yield from self._news(free, unlocked, shelved)
        except Superseded:
            return
        except InputError as error:
            yield Reply(error=str(error))
            return
        yield Reply(
            done=True, broken=Evaluation(model=choice.constrained, genes=found.plans[0], values=found.values[0]).broken
        )

    def _known(self) -> tuple[np.ndarray, np.ndarray]:
        plans = self.shelf.plans
        genes = np.vstack([self.front.genes, *(plan.genes for plan in plans)])
        return genes, np.vstack([self.front.values, *(plan.values for plan in plans)])

    def _starts(self, choice: Choice) -> np.ndarray:
        """The best known plans that keep the locks, and the best of the rest, made to keep them."""
        (genes, values), genome = self._known(), choice.model.genome
        order = choice.ranking(values)
        obeying = (
            row
            for row in order
            if not Evaluation(model=choice.model, genes=genes[row], values=values[row]).barred.any()
        )
        rows = [*(row for row, _ in zip(obeying, range(1), strict=False)), *order[:STARTS]]
        return genome.plans(genome.of(genes[rows]))

    def _round(self, ticket: int, choice: Choice, start: np.ndarray, seconds: float) -> Found:
        def go_on(*_: float) -> None:
            if ticket != self._latest:
                raise Superseded

        with self._searching:
            go_on()
            limit = min(seconds * max(1, len(choice.model.forest) / STANDS_A_ROUND), LONGEST_ROUND)
            task = choice.search(start, Budget(seconds=limit), afresh=seconds > SHORT)
            return task.run(secrets.randbelow(10**9), self.workers, progress=go_on)

    def _news(self, choice: Choice, found: Found, shelved: dict[Choice, Shelved]) -> Iterator[Reply]:
        """Unless the plan breaks a limit, or is known already. `shelved` has the last that each search found."""
        genes = found.plans[0]
        values = found.values[0]
        if choice.violation(values) == 0 and not (self._known()[0] == genes).all(axis=1).any():
            shelved[choice] = self.shelf.add_found(genes, values, shelved.get(choice))
            yield Reply(plans=[self._for_the_page(shelved[choice])])

    def _for_the_page(self, plan: Shelved) -> FoundPlan:
        found = plan_data(self._subject, self.front, plan.genes[None], plan.values[None], plan.genes[None])
        return FoundPlan(
            key=found.keys[0],
            genes=plan.genes[: len(self.front.model.forest)].tolist(),
            values=as_json(found.values.ravel()),
            figures=as_json(found.period_figures.ravel()),
            zones=found.zone_areas.ravel().tolist(),
            links=found.links.tolist(),
            patches=as_json(found.patches),
            oversized=found.oversized[0],
            traffic=found.traffic.tolist(),
            feasible=Evaluation(model=self.front.model, genes=plan.genes, values=plan.values).feasible,
        )

    def _kept(self) -> list[KeptPlan]:
        def folder(name: str | None) -> str | None:
            return f"{self.shelf.folder.name}/{name}" if name and (self.shelf.folder / name).is_dir() else None

        kept = [
            KeptPlan(
                name=one.name,
                key=plan_key(one.genes),
                fault=None,
                wanted=one.wanted or Wanted(),
                saved=folder(one.saved),
            )
            for one in self.shelf.plans
            if one.name is not None
        ]
        return kept + [
            KeptPlan(name=one.name, key=None, fault=one.fault, wanted=Wanted(), saved=folder(one.saved))
            for one in self.shelf.misfits
        ]

    def plans(self) -> Reply:
        return Reply(plans=[self._for_the_page(plan) for plan in self.shelf.plans], kept=self._kept())

    def _whole(self, asked: Holding | Keeping) -> np.ndarray:
        """The page has only the stands' genes. A plan's key tells which routes and mills go with them."""
        genes = np.array(asked.genes)
        if self.front.model.schedules.network is not None:
            alike = (plan for plan in self._known()[0] if np.array_equal(plan[: len(genes)], genes))
            genes = next((plan for plan in alike if plan_key(plan) == asked.key), genes)
        return checked_plans(self.front.model, genes, 1)

    def hold(self, asked: Holding) -> Reply:
        """A found plan that the page has pinned must outlast the better one that its search finds next."""
        genes = self._whole(asked)
        self.shelf.add_found(genes, self.front.model.measure(genes[None])[0], None)
        return Reply()

    def keep(self, asked: Keeping) -> Reply:
        choice = self._choice(asked.wanted)
        genes = self._whole(asked)
        values = choice.model.measure(genes[None])[0]
        try:
            choice.within(values[None])
        except NoPlanError:
            raise InputError("This plan breaks the limits that it would be kept under.") from None
        if Evaluation(model=choice.model, genes=genes, values=values).barred.any():
            raise InputError("This plan breaks a lock or a rule that it would be kept under.")
        self.shelf.keep(asked.name, genes, values, asked.wanted)
        return Reply(kept=self._kept())

    def forget(self, name: str) -> Reply:
        self.shelf.forget(name)
        return Reply(kept=self._kept())

    def save(self, name: str) -> Reply:
        """As a new result folder, with the weights, limits, aims and locks that it was kept under."""
        with self._saving:
            plan = self.shelf.kept(name)
            wanted = plan.wanted or Wanted()
            try:
                choice = self._choice(wanted)
            except InputError:  # they were an earlier front's, and name what this one lacks
                wanted = Wanted()
                choice = self._choice(wanted)
            facts = choice.facts(plan.values) | {"kept_as": name, "settings": {"algorithm": "explore"}}
            facts["locked"] = [stand for lock in wanted.locks for stand in lock.stands]
            record = PlanRecord(model=choice.model, genes=plan.genes, values=plan.values, facts=facts)
            self.shelf.mark_saved(name, save(record, self.shelf.free_folder(name), force=False, excel=False))
            return Reply(kept=self._kept())


def _best_first(choice: Choice, plans: np.ndarray) -> np.ndarray:
    """Made to keep its locks."""
    plans = choice.model.genome.plans(choice.model.genome.of(plans))
    return plans[choice.ranking(choice.model.measure(plans))[:STARTS]]
