"""The settings of a problem. The same classes check a problem file and serve as Python arguments."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator

from zonation.errors import suggest
from zonation.files.numbers import one_reading
from zonation.limits import MAX_PERIODS, MAX_PRODUCTS


def _plain_number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("should be a number, not true or false")
    if isinstance(value, str):
        if (number := one_reading(value)) is None:
            raise ValueError(f"{value!r} is not a plain number. Write it like 15000 or 0.05, with no quotes")
        return number
    return value


Number = Annotated[float, BeforeValidator(_plain_number), Field(allow_inf_nan=False)]
Amount = Annotated[Number, Field(ge=0)]
Positive = Annotated[Number, Field(gt=0)]
Period = Annotated[int, BeforeValidator(_plain_number), Field(ge=1, le=MAX_PERIODS)]
Code = str | int | float | bool


def _lock_target(value: Any) -> Any:
    text = str(value).strip().lower()
    if text in ("reserve", "harvest"):
        return text
    if one_reading(text) not in range(1, MAX_PERIODS + 1):
        raise ValueError(f'should be "reserve", "harvest" or the number of a period, counted from 1, not {value!r:.60}')
    return value


def home_of(key: str) -> str:
    """Advice for a key that belongs in another table. A line added at a file's end lands in its last table."""
    homes: dict[str, type[Settings]] = {"rules": Rules, "horizon": Horizon, "economics": Economics}
    return next((f"It belongs under [{name}]." for name, table in homes.items() if key in table.model_fields), "")


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", populate_by_name=True, validate_default=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        tidy = {str(key).strip().lower().replace("neighbor", "neighbour"): value for key, value in given.items()}
        if len(tidy) < len(given):
            raise ValueError("has one key twice, in different spellings. Remove one")
        unknown = [key for key in tidy if key not in keys and key not in cls.model_fields]
        if unknown:
            raise ValueError(" ".join(f"unknown key {key!r}. {home_of(key) or suggest(key, keys)}" for key in unknown))
        return tidy


class Goal(Settings):
    """A target for an outcome, and the penalty for each unit `under` or `over` it.

    `target` is one number, or a list with one for each period. `power=2` squares the deviation.
    """

    target: Number | list[Number]
    under: Amount = 0
    over: Amount = 0
    power: Literal[1, 2] = 1


class Limit(Settings):
    """Hard bounds on an outcome: one number each, or a list with one for each period."""

    min: Number | list[Number] | None = None
    max: Number | list[Number] | None = None

    @model_validator(mode="after")
    def _has_a_side(self) -> "Limit":
        if self.min is None and self.max is None:
            raise ValueError("needs `min`, `max` or both")
        return self


class Range(Settings):
    min: Number | None = None
    max: Number | None = None
    other_than: Code | list[Code] | None = Field(None, alias="not")


Where = dict[str, Code | list[Code] | Range]


class Product(Settings):
    """A kind of timber.

    `volume` names a column, or one for each period; without it the volume comes from the yield curves.
    `share` (a number or a column) and `where` (column values, such as species) take a part of that volume.
    `haul_cost` is per m3 and km, over the `haul_distance` column or the straight line to the point `mill`.
    """

    volume: str | list[str] | None = None
    share: Annotated[Amount, Field(le=1)] | str = 1.0
    where: Where = {}
    price: Number = 0
    haul_cost: Amount = 0
    haul_distance: str | None = None
    mill: tuple[Number, Number] | None = None

    @model_validator(mode="after")
    def _one_distance(self) -> "Product":
        if self.haul_distance is not None and self.mill is not None:
            raise ValueError("has both `haul_distance` and `mill`. Keep one")
        if self.haul_cost and self.haul_distance is None and self.mill is None:
            raise ValueError("has a `haul_cost` but no distance. Add a `haul_distance` column or `mill = [x, y]`")
        return self


class YieldCurves(Settings):
    """Volume by age. `curves` is a path or a DataFrame with a row for each point of each curve.

    The stand column `key` names a stand's curve, directly or through the table `lookup`.
    """

    curves: Any
    key: str | None = None
    sheet: str | None = None
    curve_column: str = "curve_id"
    age_column: str = "age"
    volume_column: str = "volume"
    lookup: Any = None
    lookup_sheet: str | None = None
    lookup_key: str | None = None
    lookup_curve: str | None = None


class Rules(Settings):
    """Planning rules, each off unless set. Ages and green-up are in years, `max_opening` in hectares."""

    min_harvest_age: Amount | str | None = None
    green_up: Amount | None = None
    max_opening: Positive | None = None
    oversized: Literal["uncut", "alone"] = "uncut"
    old_forest_age: Amount | None = None


class Lock(Settings):
    """Hold the listed `stands`, or those matching `where`, to "reserve", to "harvest" in any period, or to one."""

    to: Annotated[Literal["reserve", "harvest"] | Period, BeforeValidator(_lock_target)]
    stands: list[str | int] = []
    where: Where = {}

    @model_validator(mode="after")
    def _names_stands(self) -> "Lock":
        if not self.stands and not self.where:
            raise ValueError("needs `stands` or `where`")
        return self


class Columns(Settings):
    id: str | Literal[False] | None = None  # false: number the rows
    area: str | None = None
    age: str | None = None
    x: str | None = None
    y: str | None = None
    reserve_quality: str | None = None


class Join(Settings):
    table: Any
    sheet: str | None = None
    on: str | None = None  # the stands' column
    key: str | None = None  # the table's column


class ForestSettings(Settings):
    stands: Any
    layer: str | None = None
    sheet: str | None = None
    adjacency: Any = None
    adjacency_sheet: str | None = None
    neighbours: Literal["point", "edge"] | Amount = "point"
    columns: Columns = Columns()
    where: Where = {}
    join: Join | None = None
    area_unit: Literal["ha", "acres", "m2"] | None = None
    volume_per: Literal["ha", "acre", "stand"] | None = None
    empty_volume: Amount | None = None
    crs: str | int | None = None
    coordinate_unit: Literal["m", "km", "ft", "us-ft", "degrees"] | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    quality_by_age: list[tuple[Amount, Amount]] = Field([(50, 0), (130, 1)], min_length=1)


class Horizon(Settings):
    periods: Period
    period_years: Positive = 5


class Economics(Settings):
    discount_rate: Annotated[Number, Field(ge=0, lt=1)] = 0
    harvest_cost_per_ha: Amount | str = 0


class ProblemSettings(Settings):
    horizon: Horizon
    economics: Economics = Economics()
    products: dict[str, Product] = Field(min_length=1, max_length=MAX_PRODUCTS)
    yields: YieldCurves | None = None
    rules: Rules = Rules()
    locks: Annotated[list[Lock], BeforeValidator(lambda given: [given] if isinstance(given, dict) else given)] = []
    goals: dict[str, Goal] = {}
    constraints: dict[str, Limit] = {}


class ProblemFile(ProblemSettings):
    forest: ForestSettings
    format: Literal[1] = 1
