"""What the live page may send."""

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


class Keeping(Named):
    genes: list[Annotated[int, Field(ge=0, le=MAX_SCHEDULES_A_STAND)]]
    wanted: Wanted = Wanted()
