"""The settings of a problem. The same classes check a problem file and serve as Python arguments."""

import re
import unicodedata
from os import PathLike, fspath
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints, model_validator

from zonation.errors import suggest
from zonation.files.numbers import one_reading
from zonation.limits import MAX_INDICATORS, MAX_PERIODS, MAX_PRODUCTS, MAX_REGIMES, MAX_THINNINGS

HECTARES = {"ha": 1.0, "acres": 0.40468564224, "m2": 1e-4}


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
Share = Annotated[Amount, Field(lt=1)]
Code = str | int | float | bool
# Text that reads as a number is that number, and any other text names a column. A list has one for each period.
Price = Annotated[Number | str | list[Number], Field(union_mode="left_to_right")]
Names = str | Annotated[list[str], Field(min_length=1)]  # a column, or several that together make a key
Cost = Amount | str | list[Amount]
Wording = Annotated[str, StringConstraints(strip_whitespace=True, max_length=200), Field(coerce_numbers_to_str=True)]


def _without_path(value: Any) -> Any:
    """Settings travel to workers, and a Windows path can't be made on Linux, nor the reverse."""
    return fspath(value) if isinstance(value, PathLike) else value


Source = Annotated[Any, BeforeValidator(_without_path)]  # a file's name, or a DataFrame


def _word(value: Any) -> Any:
    """A keyword, however it was typed."""
    if not isinstance(value, str):
        return value
    word = re.sub(r"[\s_]+", "-", value.strip().lower())
    return "non-declining" if word == "nondeclining" else word


def as_list(value: Any) -> list[Any]:
    """For a setting that takes one thing or several."""
    return list(value) if isinstance(value, list | tuple) else [value]


def _lock_target(value: Any) -> Any:
    if value is None or isinstance(value, list | tuple | range):
        return value if value is None else list(value)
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


def _key(typed: object) -> str:
    return str(typed).strip().lower().replace("neighbor", "neighbour").replace("imise", "imize")


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", populate_by_name=True, validate_default=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        tidy = {_key(key): value for key, value in given.items()}
        if len(tidy) < len(given):
            raise ValueError("has one key twice, in different spellings. Remove one")
        unknown = [key for key in tidy if key not in keys and key not in cls.model_fields]
        if unknown:
            raise ValueError(" ".join(f"unknown key {key!r}. {home_of(key) or suggest(key, keys)}" for key in unknown))
        return tidy


class Window(Settings):
    """The periods in which a goal or limit holds, counted from 1, ends included."""

    from_period: Period | None = None
    to_period: Period | None = None

    @model_validator(mode="after")
    def _is_in_order(self) -> "Window":
        if (self.from_period or 1) > (self.to_period or MAX_PERIODS):
            raise ValueError("its `from_period` is after its `to_period`. Swap or change them")
        return self

    @property
    def has_window(self) -> bool:
        return bool(self.from_period or self.to_period)


class Goal(Window):
    """A target for an outcome, and the penalty for each unit `under` or `over` it.

    `target` is one number, or a list with one for each period. `power=2` squares the deviation.
    Or give only `maximize` or `minimize`: the penalty for each unit short of a bound on the outcome's best value.
    With `from_period` or `to_period`, it holds in those periods alone.
    """

    target: Number | list[Number] | None = None
    under: Amount = 0
    over: Amount = 0
    power: Literal[1, 2] = 1
    maximize: Amount | None = None
    minimize: Amount | None = None

    @model_validator(mode="after")
    def _has_one_aim(self) -> "Goal":
        aims = [name for name in ("target", "maximize", "minimize") if getattr(self, name) is not None]
        if not aims:
            raise ValueError("`target` is missing. Add it, or give a weight to `maximize` or `minimize`")
        if len(aims) > 1:
            raise ValueError(f"has both `{aims[0]}` and `{aims[1]}`. Keep one")
        if aims != ["target"] and (self.under or self.over or self.power != 1):
            raise ValueError(f"`{aims[0]}` is the weight itself, and takes no `under`, `over` or `power`")
        return self

    @property
    def has_weight(self) -> bool:
        return bool(self.under or self.over or self.maximize or self.minimize)


class Limit(Window):
    """Hard bounds on an outcome: `min` and `max` are one number each, or a list with one for each period.

    `flow` holds each period within a share, `tolerance`, of the first ("even") or of the one before ("sequential"),
    or lets it fall by no more than that share ("non-declining"). It is 0.05 for "sequential", and otherwise 0.

    With `from_period` or `to_period`, it holds in those periods alone. With `when_possible`, a bound that no plan could
    meet in some period is eased there to the best that a plan could do. `also` is a further limit on the same outcome.
    """

    min: Number | list[Number] | None = None
    max: Number | list[Number] | None = None
    flow: Annotated[Literal["even", "sequential", "non-declining"] | None, BeforeValidator(_word)] = None
    tolerance: Annotated[Amount, Field(le=1)] | None = None
    when_possible: bool | None = None
    also: "Limit | None" = None

    @property
    def parts(self) -> list["Limit"]:
        return [self, *(self.also.parts if self.also else ())]

    @model_validator(mode="after")
    def _has_a_side(self) -> "Limit":
        if self.tolerance is not None and self.flow is None:
            raise ValueError("has a `tolerance` but no `flow`. Add one")
        if self.min is None and self.max is None and self.flow is None:
            raise ValueError("needs `min`, `max` or both, or a `flow`")
        if self.when_possible and self.min is None and self.max is None:
            raise ValueError("`when_possible` eases a `min` or `max`, and this has neither. Remove it")
        return self


class Range(Settings):
    min: Number | None = None
    max: Number | None = None
    other_than: Code | list[Code] | None = Field(None, alias="not")


Where = dict[str, Code | list[Code] | Range]


class Product(Settings):
    """A kind of timber.

    `volume` names a column, a sum of columns such as "saw + pulp", or one for each period; without it the volume comes
    from the yield curves, or from their column `curve`.
    `share` (a number or a column) and `where` (column values, such as species) take a part of that volume.
    `price` is a number, a column, or a list with one for each period.
    `haul_cost` is per m3 and km, over the `haul_distance` column or the straight line to the point `mill`.
    """

    volume: str | list[str] | None = None
    curve: str | None = None
    share: Annotated[Amount, Field(le=1)] | str = 1.0
    where: Where = {}
    price: Price = 0
    haul_cost: Amount | list[Amount] = 0
    haul_distance: str | None = None
    mill: tuple[Number, Number] | None = None

    @model_validator(mode="after")
    def _has_one_of_each(self) -> "Product":
        if self.volume is not None and self.curve is not None:
            raise ValueError("has both `volume` and `curve`. Keep one")
        if self.haul_distance is not None and self.mill is not None:
            raise ValueError("has both `haul_distance` and `mill`. Keep one")
        if self.haul_cost and self.haul_distance is None and self.mill is None:
            raise ValueError("has a `haul_cost` but no distance. Add a `haul_distance` column or `mill = [x, y]`")
        return self


class YieldCurves(Settings):
    """Volume by age. `curves` is a path or a DataFrame with a row for each point of each curve.

    The stand column `key` names a stand's curve, directly or through the table `lookup`. Stands that it leads to
    none take `default_curve`. `scale` is a factor on all curves: a number or a column. `scale_to` is a column of
    measured volumes, which each stand's curve is scaled to until its first clear-cut.

    `key` and `curve_column` may each list several columns, such as a species and a site class. `where` keeps some rows
    of the curves. `class_years` is the length of an age class, where the table counts ages in classes.
    """

    curves: Source
    key: Names | None = None
    sheet: str | None = None
    where: Where | None = None
    class_years: Positive | None = None
    curve_column: Names = "curve_id"
    age_column: str = "age"
    volume_column: str = "volume"
    lookup: Source = None
    lookup_sheet: str | None = None
    lookup_key: Names | None = None
    lookup_curve: Names | None = None
    default_curve: str | int | None = None
    scale: Positive | str | None = None
    scale_to: str | None = None

    @model_validator(mode="after")
    def _keys_are_as_long(self) -> "YieldCurves":
        pairs: dict[str, tuple] = {"`key` and `curve_column`": (self.key, self.curve_column)}
        if self.lookup is not None:
            pairs = {"`key` and `lookup_key`": (self.key, self.lookup_key)}
            pairs["`lookup_curve` and `curve_column`"] = (self.lookup_curve, self.curve_column)
        for keys, (first, second) in pairs.items():
            if first and second and len(as_list(first)) != len(as_list(second)):
                raise ValueError(f"{keys} must name as many columns as each other, in the same order")
        return self


class Thinning(Settings):
    age: Amount | str
    share: Annotated[Share, Field(gt=0)]
    # For all products or for some, in place of their own.
    price: Number | list[Number] | dict[str, Number | list[Number]] | None = None
    mix: dict[str, Annotated[Amount, Field(le=1)]] | None = None  # each product's share of the wood that it removes
    cost_per_ha: Cost = 0
    optional: bool = False


class Shelterwood(Settings):
    leave: Annotated[Share, Field(gt=0)]
    years: Positive
    since: str | None = None  # a column: the years since a stand's shelterwood cut, where its removal is still to come


class Regime(Settings):
    """A way to manage the stands matching `where`, which puts them in a `zone` for the whole horizon.

    A stand may be clear-cut whenever its age is from `min_age` to `max_age`, up to `max_cuts` times. It then grows on
    the curve `regrow`, after `regeneration_delay` years. `thinnings` lists dicts of `age`, `share`, `price`,
    `mix`, `cost_per_ha` and `optional`; each year regains the share `recovery` of what they took. `retention` is a
    share that is never cut, and `shelterwood` has a share to `leave` for some `years`. Ages and costs may name
    columns, and a cost may be a list with one for each period.
    """

    where: Where = {}
    zone: str | None = None
    min_age: Amount | str | None = None
    max_age: Amount | str | None = None
    max_cuts: Annotated[int, Field(ge=0)] | None = None
    regrow: str | int | None = None
    regeneration_delay: Amount | str = 0
    planting_cost_per_ha: Cost = 0
    thinnings: Annotated[list[Thinning], BeforeValidator(as_list), Field(max_length=MAX_THINNINGS)] = []
    recovery: Annotated[Amount, Field(le=1)] = 0
    retention: Share = 0
    shelterwood: Shelterwood | None = None
    opens: bool = True

    @model_validator(mode="after")
    def _has_a_window(self) -> "Regime":
        if isinstance(self.min_age, float) and isinstance(self.max_age, float) and self.min_age > self.max_age:
            raise ValueError("its `min_age` is above its `max_age`. Swap or change them")
        return self


class Rules(Settings):
    """Planning rules, each off unless set.

    Ages and green-up are in years, `max_opening` in the unit of area, and `edge_width` in metres.
    """

    min_harvest_age: Amount | str | None = None
    green_up: Amount | None = None
    max_opening: Positive | None = None
    oversized: Literal["uncut", "alone"] = "uncut"
    old_forest_age: Amount | None = None
    edge_width: Positive | None = None
    netdown: Annotated[Amount, Field(le=1)] | str = 0  # the share of each stand that can't be cut
    uncut_is_reserve: bool = True
    reserve_where: Where = {}  # if it isn't: the stands that may be made reserve
    cutovers: bool = True  # whether a stand younger than the green-up is already an opening
    bare_cutovers: bool | Where = False  # the bare stands of age 0 that are cutovers, rather than lakes or roads

    @model_validator(mode="after")
    def _reserve_is_designated(self) -> "Rules":
        if self.reserve_where and self.uncut_is_reserve:
            raise ValueError("`reserve_where` needs uncut_is_reserve = false. Set that, or remove it")
        return self


class Lock(Settings):
    """Hold the listed `stands`, or those matching `where`, to "reserve", to "harvest" in any period, or to a cut in
    one period or in any of a list.

    Or hold them to the `schedule` or the `regime` of this name, or to one of a list.
    """

    to: Annotated[
        Literal["reserve", "harvest"] | Period | Annotated[list[Period], Field(min_length=1)] | None,
        BeforeValidator(_lock_target),
    ] = None
    schedule: str | int | list[str | int] | None = None
    regime: str | list[str] | None = None
    stands: list[str | int] = []
    where: Where = {}

    @model_validator(mode="after")
    def _names_stands(self) -> "Lock":
        if not self.stands and not self.where:
            raise ValueError("needs `stands` or `where`")
        if [self.to, self.schedule, self.regime].count(None) != 2:
            raise ValueError("needs one of `to`, `schedule` and `regime`")
        return self


class Columns(Settings):
    id: str | Literal[False] | None = None  # false: number the rows
    area: str | None = None
    age: str | None = None
    x: str | None = None
    y: str | None = None
    reserve_quality: str | None = None


class Join(Settings):
    table: Source
    sheet: str | None = None
    on: str | None = None  # the stands' column
    key: str | None = None  # the table's column


class ForestSettings(Settings):
    stands: Source
    layer: str | None = None
    sheet: str | None = None
    adjacency: Source = None
    adjacency_sheet: str | None = None
    neighbours: Literal["point", "edge"] | Amount = "point"
    columns: Columns = Columns()
    where: Where = {}
    join: Join | None = None
    split: Positive | None = None
    area_unit: Literal["ha", "acres", "m2"] | None = None
    volume_per: Literal["ha", "acre", "stand"] | None = None
    empty_volume: Amount | None = None
    crs: str | int | None = None
    coordinate_unit: Literal["m", "km", "ft", "us-ft", "degrees"] | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None
    quality_by_age: list[tuple[Amount, Amount]] = Field([(50, 0), (130, 1)], min_length=1)


class ScheduleColumns(Settings):
    id: Names | Literal[False] | None = None  # false: number the rows of the matrices
    schedule: Names | None = None
    period: str | Literal[False] | None = None  # false: the table is wide, whatever its columns are called
    area: str | None = None


class Schedules(Settings):
    """A simulator's schedules. Each table is a path or a DataFrame.

    `table` is long (a row for each stand, schedule and period) or wide (a row a schedule), or a list, a pattern or
    a zip of tables. Those with the same columns are stacked, and the others are joined.
    Or `matrices` has a table for each indicator, with a row a stand and a column a schedule.
    `where` keeps rows, `reserve` picks the schedules that make a stand reserve, and `opens` the rows that leave an
    opening. Values are `per` "stand", "ha" or "acre". With `key`, a column of the stands, each stand takes the
    schedules of the plot or condition that it names.
    """

    table: Annotated[list[Source], BeforeValidator(lambda given: [] if given is None else as_list(given))] = []
    matrices: dict[str, Source] = {}
    sheet: str | list[str] | None = None
    columns: ScheduleColumns = ScheduleColumns()
    key: Names | None = None
    where: Where = {}
    per: Annotated[Literal["stand", "ha", "acre"], BeforeValidator(_word)] = "stand"
    area_unit: Literal["ha", "acres", "m2"] = "ha"
    reserve: Where = {}
    opens: Annotated[list[Where], BeforeValidator(as_list)] = []
    empty: Number | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None

    @model_validator(mode="after")
    def _has_one_source(self) -> "Schedules":
        if bool(self.table) == bool(self.matrices):
            raise ValueError("needs either `table` or `matrices`")
        if self.matrices and list in (type(self.columns.id), type(self.columns.schedule)):
            raise ValueError("matrices have one column of ids, and their headers name the schedules. Name one column")
        is_one_file = len(self.table) == 1 and self.sheet
        if isinstance(self.sheet, list) and len(self.sheet) != len(self.table or self.matrices) and not is_one_file:
            raise ValueError("`sheet` should be one name, or a list with one for each table")
        return self


class Marxan(Settings):
    """A Marxan project, by the path of its `input` file. With `when_possible`, a target out of reach is eased."""

    input: Annotated[str, BeforeValidator(_without_path)]
    when_possible: bool | None = None
    encoding: str | None = None
    decimal: Literal[".", ","] | None = None


class AgeRange(Settings):
    min: Amount | None = None
    max: Amount | None = None

    @model_validator(mode="after")
    def _holds_an_age(self) -> "AgeRange":
        if self.min is None and self.max is None:
            raise ValueError("needs `min`, `max` or both")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError("its min is above its max. Swap or change them")
        return self


class Indicator(Settings):
    """An outcome of your own: the forest's total `of` a column, a list of columns (one a period) or another outcome.

    `of="area"` counts the forested area, or with `age`, the part from its `min` to its `max` age in each period.
    `where` keeps some stands. `each` names a column, and makes an outcome NAME_VALUE for each of its values.
    `percent` gives a percentage of the stands' forested area. `across` turns the periods' totals into one number.
    """

    of: str | Annotated[list[str], Field(min_length=1, max_length=MAX_PERIODS)]
    where: Where = {}
    across: Annotated[Literal["sum", "mean", "first", "last", "min"] | None, BeforeValidator(_word)] = None
    unit: str | None = None
    age: AgeRange | None = None
    each: str | None = None
    percent: bool | None = None

    @model_validator(mode="after")
    def _ages_an_area(self) -> "Indicator":
        if self.age and not self.is_of_area:
            raise ValueError('`age` picks a part of the area, so it needs of = "area". Set that, or remove it')
        return self

    @property
    def is_of_area(self) -> bool:
        return isinstance(self.of, str) and self.of.strip().lower() == "area"


class Horizon(Settings):
    periods: Period | None = None
    period_years: Positive | None = None  # PERIOD_YEARS, unless a table's periods are years
    first_year: Annotated[int, BeforeValidator(_plain_number), Field(ge=1, le=9999)] | None = None


class Units(Settings):
    """`money` and `volume` are labels: nothing is converted. Areas are given in the unit `area`."""

    money: str = "$"
    volume: str = "m³"
    area: Literal["ha", "acres"] = "ha"

    @staticmethod
    def beside(area_unit: str | None) -> "Units":
        """Those in which to speak of a column of areas."""
        return Units(area="acres" if area_unit == "acres" else "ha")

    @property
    def hectares(self) -> float:
        """In one unit of area."""
        return HECTARES[self.area]

    def area_text(self, hectares: float) -> str:
        """Such as "98.8 acres"."""
        return f"{hectares / self.hectares:,.1f} {self.area}"

    def volume_column(self, product: str) -> str:
        """Such as pine_m3."""
        return f"{product}_" + (re.sub(r"\W+", "_", unicodedata.normalize("NFKC", self.volume)).strip("_") or "volume")


class Report(Settings):
    """What a result's report says of itself. `labels` has your own words for outcomes, by their names."""

    title: Wording | None = None
    client: Wording | None = None
    labels: dict[str, Wording] = {}

    def label(self, name: str, usual: str) -> str:
        return self.labels.get(name) or usual


class Economics(Settings):
    discount_rate: Annotated[Number, Field(ge=0, lt=1)] = 0
    harvest_cost_per_ha: Cost = 0


class ProblemSettings(Settings):
    horizon: Horizon = Horizon()
    economics: Economics = Economics()
    products: dict[str, Product] = Field({}, max_length=MAX_PRODUCTS)
    yields: YieldCurves | None = None
    regimes: dict[str, Regime] = Field({}, max_length=MAX_REGIMES)
    schedules: Schedules | None = None
    marxan: Marxan | None = None
    units: Units = Units()
    indicators: dict[str, Indicator] = Field({}, max_length=MAX_INDICATORS)
    rules: Rules = Rules()
    locks: Annotated[list[Lock], BeforeValidator(lambda given: [given] if isinstance(given, dict) else given)] = []
    goals: dict[str, Goal] = {}
    constraints: dict[str, Limit] = {}
    report: Report = Report()

    @property
    def all_indicators(self) -> dict[str, Indicator]:
        """Each matrix is an indicator too."""
        matrices = self.schedules.matrices if self.schedules else {}
        return {name: Indicator(of=name) for name in matrices} | self.indicators

    @property
    def regime_zones(self) -> dict[str, str]:
        return {name: (regime.zone or name).strip() for name, regime in self.regimes.items()}

    @property
    def grows_its_own(self) -> bool:
        """Whether its schedules are made from an inventory, and not read from another program's files."""
        return self.schedules is None and self.marxan is None

    def missing(self) -> list[str]:
        """The keys that a problem needs unless it has [schedules] or [marxan]."""
        needed = {"horizon.periods": self.horizon.periods, "products": self.products}
        return [key for key, value in needed.items() if not value and self.grows_its_own]


class ProblemFile(ProblemSettings):
    forest: ForestSettings | None = None
    format: Literal[1] = 1

    def missing(self) -> list[str]:
        return super().missing() + ["forest"] * (self.forest is None and self.grows_its_own)
