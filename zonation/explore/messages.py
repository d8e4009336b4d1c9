"""What the live page may send, and what it gets back."""

from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field, StringConstraints

from zonation.files.problem_file import checked
from zonation.files.spec import Lock
from zonation.limits import MAX_SCHEDULES_A_STAND

MOST_ENTRIES = 2000  # weights, limits or aims in one request
Name = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=100)]


class Message(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False, frozen=True)


class StandLock(Message):
    """As in a problem file."""

    stands: list[str]
    to: Literal["reserve"] | int | None = None
    schedule: str | None = None
    regime: str | None = None

    def as_lock(self) -> Lock:
        return checked(Lock, self.model_dump(exclude_none=True), "lock")


class Wanted(Message):
    """The arguments of `Front.pick`, and locks."""

    weights: Annotated[dict[str, float], Field(max_length=MOST_ENTRIES)] = {}
    require: Annotated[list[Annotated[str, Field(max_length=500)]], Field(max_length=MOST_ENTRIES)] = []
    aim: Annotated[dict[str, float], Field(max_length=MOST_ENTRIES)] = {}
    locks: Annotated[list[StandLock], Field(max_length=MOST_ENTRIES)] = []


class Named(Message):
    name: Name


class Holding(Message):
    genes: list[Annotated[int, Field(ge=0, le=MAX_SCHEDULES_A_STAND)]]
    key: Annotated[str, Field(max_length=64)] = ""


class Keeping(Named, Holding):
    wanted: Wanted = Wanted()


class FoundPlan(Message):
    """One more plan, with the fields of the page's own `Plans`."""

    key: str
    genes: list[int]
    values: list[float | None]
    figures: list[float | None]
    zones: list[float]
    links: list[int]
    patches: list[float | None]
    oversized: list[int]
    traffic: list[float]
    feasible: bool  # under the problem's own limits and locks, which a plan kept for an earlier front may break


class KeptPlan(Message):
    name: str
    key: str | None  # of its plan, unless it has a fault
    fault: str | None  # why it is no plan of this problem
    wanted: Wanted
    saved: str | None  # its result folder, within the front's


class Reply(Message):
    """A line of an answer."""

    plans: list[FoundPlan] = []
    kept: list[KeptPlan] | None = None  # all of them, whenever they may have changed
    error: str | None = None
    done: bool = False  # whether a search has had all its time
    broken: list[str] = []  # what its nearest plan then breaks
