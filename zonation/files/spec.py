"""The settings of a problem. The same classes check a problem file and serve as Python arguments.

The text under each key is its entry in the manual's reference.
"""

import re
import unicodedata
from os import PathLike, fspath
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, StringConstraints, model_validator

from zonation.errors import suggest
from zonation.files.numbers import one_reading
from zonation.files.table import fold
from zonation.limits import (
    MAX_INDICATORS,
    MAX_MILLS,
    MAX_PERIODS,
    MAX_PRODUCTS,
    MAX_REGIMES,
    MAX_SCENARIOS,
    MAX_THINNINGS,
)

HECTARES = {"ha": 1.0, "acres": 0.40468564224, "m2": 1e-4}
YIELD_TABLES = ("curves", "lookup", "standing")  # the keys of [yields] that name a table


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
Year = Annotated[int, BeforeValidator(_plain_number), Field(ge=1, le=9999)]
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


def key_as_spelt(typed: object) -> str:
    return str(typed).strip().lower().replace("neighbor", "neighbour").replace("imise", "imize")


class Settings(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", populate_by_name=True, validate_default=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        if cls.model_config.get("extra") == "allow":  # its other keys are checked where they are used
            return {own if (own := key_as_spelt(key)) in cls.model_fields else key: given[key] for key in given}
        keys = [field.alias or name for name, field in cls.model_fields.items()]
        tidy = {key_as_spelt(key): value for key, value in given.items()}
        if len(tidy) < len(given):
            raise ValueError("has one key twice, in different spellings. Remove one")
        unknown = [key for key in tidy if key not in keys and key not in cls.model_fields]
        if unknown:
            raise ValueError(" ".join(f"unknown key {key!r}. {home_of(key) or suggest(key, keys)}" for key in unknown))
        return tidy


class Window(Settings):
    """The periods in which a goal or limit holds, counted from 1, ends included."""

    from_period: Period | None = None
    """The first period in which it holds. By default, the first of the horizon."""
    to_period: Period | None = None
    """The last period in which it holds. By default, the last of the horizon."""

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
    """The value that you want. For an outcome with periods, give one number for all of them, or a list. With
    `from_period` or `to_period`, the list has a figure for each of those periods, or for all periods."""
    under: Amount = 0
    """The penalty for each unit below the target."""
    over: Amount = 0
    """The penalty for each unit above the target."""
    power: Literal[1, 2] = 1
    """With 2, the distance from the target is squared, so one large miss costs more than several small ones."""
    maximize: Amount | None = None
    """A weight, in place of a target: more is always better. The penalty counts each unit below a bound that no plan
    can pass."""
    minimize: Amount | None = None
    """A weight, in place of a target: less is always better. The penalty counts each unit above a bound that no plan
    can pass."""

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
    """The lowest value allowed. For an outcome with periods, give one number for all of them, or a list."""
    max: Number | list[Number] | None = None
    """The highest value allowed. For an outcome with periods, give one number for all of them, or a list."""
    flow: Annotated[Literal["even", "sequential", "non-declining"] | None, BeforeValidator(_word)] = None
    """Keeps the periods near each other. `"even"` compares each period with the first, and `"sequential"` with the one
    before. `"non-declining"` also compares it with the one before, but limits only a fall."""
    tolerance: Annotated[Amount, Field(le=1)] | None = None
    """The share by which a period may differ under `flow`. By default 0.05 for `"sequential"`, and otherwise 0."""
    when_possible: bool | None = None
    """With `true`, a `min` or `max` on a sum is eased in each period in which no plan could meet it. The limit there
    becomes the best that a plan could do, and a note says so."""
    also: "Limit | None" = None
    """A second limit on the same outcome, with its own keys. Use it for a limit in other periods."""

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
    """Keeps the rows whose value is at least this."""
    max: Number | None = None
    """Keeps the rows whose value is at most this."""
    other_than: Code | list[Code] | None = Field(None, alias="not")
    """Leaves out the rows with this value, or with any value of this list."""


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
    """The column with this product's volume, a sum of columns such as `"saw + pulp"`, or a list with one for each
    period. Without it, the yield curves give the volume. With `[schedules]`, these are columns of the simulator's
    table."""
    curve: str | None = None
    """The column of the yield curves that holds this product, if it is not their `volume_column`. If every product has
    one, the curves need no column of total volume."""
    share: Annotated[Amount, Field(le=1)] | str = 1.0
    """The part of that volume that is this product: a fraction, or a column of fractions."""
    where: Where = {}
    """The stands that yield this product, such as those of one species. With `[schedules]`, it may also pick rows of
    the table."""
    price: Price = 0
    """The price of a m³ at the mill: a number, a column, or a list with one for each period."""
    haul_cost: Amount | list[Amount] = 0
    """The cost of carrying a m³ over a km: a number, or a list with one for each period. It needs `haul_distance` or
    `mill`."""
    haul_distance: str | None = None
    """The column with each stand's distance to the mill, in km."""
    mill: tuple[Number, Number] | None = None
    """The mill's place as `[x, y]`, in the stands' coordinates. The distance is then a straight line."""

    @model_validator(mode="after")
    def _has_one_of_each(self) -> "Product":
        if self.volume is not None and self.curve is not None:
            raise ValueError("has both `volume` and `curve`. Keep one")
        if self.haul_distance is not None and self.mill is not None:
            raise ValueError("has both `haul_distance` and `mill`. Keep one")
        if self.haul_cost and self.haul_distance is None and self.mill is None:
            raise ValueError(
                "has a `haul_cost` but no distance. Add a `haul_distance` column or `mill = [x, y]`. "
                "If the problem has [roads], move the cost there"
            )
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
    """The table of curves. It has a row for each point of each curve, a column for each curve, or a row for each
    curve."""
    key: Names | None = None
    """The stands' column that names their curve, or several columns, such as `["species", "site"]`. Leave it out if
    there is one curve for all stands."""
    sheet: str | None = None
    """The sheet or table with the curves, in a workbook or a database."""
    where: Where | None = None
    """The rows of the curves to keep, such as `{ Source = "McArdle_1961" }`."""
    class_years: Positive | None = None
    """The years in an age class, if the table counts ages in classes."""
    curve_column: Names = "curve_id"
    """The curves' column that names each curve. If `key` lists several columns, list as many here, in the same
    order."""
    age_column: str = "age"
    """The curves' column of ages."""
    volume_column: str = "volume"
    """The curves' column of volumes."""
    lookup: Source = None
    """A table that leads from a stand's `key` to the name of its curve."""
    lookup_sheet: str | None = None
    """The sheet or table with that look-up, in a workbook or a database."""
    lookup_key: Names | None = None
    """The look-up's column that matches the stands' `key`. By default, it has the same name as `key`."""
    lookup_curve: Names | None = None
    """The look-up's column that names the curve. By default, it has the same name as `curve_column`."""
    default_curve: str | int | None = None
    """The curve for the stands whose `key` leads to no curve."""
    scale: Positive | str | None = None
    """A factor on all of a stand's curves, before and after a cut: a number or a column. It does the same as scaling
    the file of curves, so `scale_to` still gives the measured volume."""
    scale_to: str | None = None
    """A column of volumes measured today. Each stand's curve is scaled to pass through that volume, until the stand's
    first clear-cut."""
    standing: Source = None
    """A table of what earlier thinnings and cuts have left in some stands. `advance` writes it."""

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
    """The age at which the thinning falls due, in every rotation: a number or a column."""
    share: Annotated[Share, Field(gt=0)]
    """The share of the standing volume that it removes."""
    price: Number | list[Number] | dict[str, Number | list[Number]] | None = None
    """The price of its wood: one for all products, or a table such as `{ pine = 30 }`. A price may be a list with one
    for each period. By default, each product has its own price."""
    mix: dict[str, Annotated[Amount, Field(le=1)]] | None = None
    """Each product's share of the wood that it removes, such as `{ pulp = 0.9, sawlog = 0.1 }`. By default, the
    products have the same shares as in the standing trees."""
    cost_per_ha: Cost = 0
    """What it costs for a hectare: a number, a column, or a list with one for each period."""
    optional: bool = False
    """With `true`, a schedule may skip this thinning."""


class Shelterwood(Settings):
    leave: Annotated[Share, Field(gt=0)]
    """The share of the trees that each clear-cut leaves as shelter."""
    years: Positive
    """The shelter is removed at the first midpoint of a period that is at least this many years after the cut."""
    since: str | None = None
    """For stands whose shelter is standing today: a column with the years since their cut. It is empty for all other
    stands."""


class Regime(Settings):
    """A way to manage the stands matching `where`, which puts them in a `zone` for the whole horizon.

    A stand may be clear-cut whenever its age is from `min_age` to `max_age`, up to `max_cuts` times. It then grows on
    the curve `regrow`, after `regeneration_delay` years. `thinnings` lists dicts of `age`, `share`, `price`,
    `mix`, `cost_per_ha` and `optional`; each year regains the share `recovery` of what they took. `retention` is a
    share that is never cut, and `shelterwood` has a share to `leave` for some `years`. Ages and costs may name
    columns, and a cost may be a list with one for each period.
    """

    where: Where = {}
    """The stands that may take this regime. By default, all of them."""
    zone: str | None = None
    """The zone that its stands are in. By default, the regime's name. Each zone has the outcome `ZONE_area`. In the
    zone `"reserve"`, a managed stand counts as reserve."""
    min_age: Amount | str | None = None
    """The lowest age for a clear-cut: a number or a column. `rules.min_harvest_age` applies too."""
    max_age: Amount | str | None = None
    """The highest age for a clear-cut: a number or a column. A stand may grow past it and stay uncut."""
    max_cuts: Annotated[int, Field(ge=0)] | None = None
    """The most clear-cuts in the horizon. With 0, the regime only thins."""
    regrow: str | int | None = None
    """The curve after a clear-cut: one curve's name, or a column of names in the stands or in the look-up table. By
    default, or for an empty cell, the stand keeps its curve."""
    regeneration_delay: Amount | str = 0
    """The years after a clear-cut until the new trees' age starts from zero: a number or a column."""
    planting_cost_per_ha: Cost = 0
    """Paid with each clear-cut, beside `harvest_cost_per_ha`: a number, a column, or a list with one for each
    period."""
    thinnings: Annotated[list[Thinning], BeforeValidator(as_list), Field(max_length=MAX_THINNINGS)] = []
    """The thinnings of each rotation."""
    recovery: Annotated[Amount, Field(le=1)] = 0
    """How fast a thinned stand grows back: the share of its missing volume that it regains each year."""
    retention: Share = 0
    """The share of the stand that its first clear-cut leaves standing for good."""
    shelterwood: Shelterwood | None = None
    """Makes each clear-cut leave some trees as shelter, which a later cut removes. Both cuts pay
    `harvest_cost_per_ha`."""
    opens: bool = True
    """Set it to `false` if this regime's clear-cuts leave no opening, as under a dense shelterwood."""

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
    """The lowest age at which a stand may be cut, at the period's midpoint: a number or a column."""
    green_up: Amount | None = None
    """The years that must pass between the cuts of two neighbours. With 5-year periods, 10 bars the same period and the
    next. It is a hard limit, unless `[constraints]` has its own `adjacency` or `max_opening` is set."""
    max_opening: Positive | None = None
    """The largest opening, in the unit `units.area`. Neighbours may be cut together while their opening stays within
    it. Cuts within the green-up of each other count as one opening."""
    oversized: Literal["uncut", "alone"] = "uncut"
    """What happens to a stand that is larger than `max_opening` by itself. It stays `"uncut"`, or it may be cut
    `"alone"`. A note names such stands."""
    old_forest_age: Amount | None = None
    """The age from which the outcome `old_forest` counts a stand. It is 120 if you use that outcome without it."""
    edge_width: Positive | None = None
    """Metres. The core is the reserve, or the old forest, that lies farther than this from other forest."""
    netdown: Annotated[Amount, Field(le=1)] | str = 0
    """The share of each stand that can't be cut: a number or a column. That part yields nothing, costs nothing and
    grows on. An opening still counts the whole stand."""
    uncut_is_reserve: bool = True
    """Whether every forested stand that is never cut counts as reserve. With `false`, reserve is a choice of its own,
    beside the schedule and zone `uncut`."""
    reserve_where: Where = {}
    """With `uncut_is_reserve = false`, the stands that may be made reserve. By default, those that could have been cut.
    A stand that is locked to reserve always may."""
    cutovers: bool = True
    """Whether a stand that was cut shortly before the plan counts as an opening. It does so in each period at whose
    midpoint it is younger than the green-up. This needs the stands' ages."""
    bare_cutovers: bool | Where = False
    """Which stands with no volume and the age 0 are cutovers: all of them (`true`), or those that match a filter. The
    others are taken for lakes or roads."""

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
    """What the stands must be: `"reserve"`, `"harvest"` for a cut in any period, the number of a period, or a list such
    as `[2, 3, 4]` for an opening in any of those periods."""
    schedule: str | int | list[str | int] | None = None
    """In place of `to`: the name of the schedule that the stands must take, or a list of names to choose from."""
    regime: str | list[str] | None = None
    """In place of `to`: the name of the regime that the stands must take, or a list of names to choose from."""
    stands: list[str | int] = []
    """The ids of the stands to lock."""
    where: Where = {}
    """Locks the stands that match this filter."""

    @model_validator(mode="after")
    def _names_stands(self) -> "Lock":
        if not self.stands and not self.where:
            raise ValueError("needs `stands` or `where`")
        if [self.to, self.schedule, self.regime].count(None) != 2:
            raise ValueError("needs one of `to`, `schedule` and `regime`")
        return self


class Columns(Settings):
    id: str | Literal[False] | None = None
    """The stands' ids. By default, `stand_id`. With `false`, the rows are numbered from 1. `"FID"` or `"OBJECTID"`
    takes a layer's own feature ids."""
    area: str | None = None
    """The stands' areas. By default, polygons are measured, and a table uses `area_ha` or `area`."""
    age: str | None = None
    """The stands' ages today, in years. By default, `age`."""
    x: str | None = None
    """Without polygons, the first coordinate of each stand's centre. By default, `x`, `longitude` or `lon`."""
    y: str | None = None
    """Without polygons, the second coordinate of each stand's centre. By default, `y`, `latitude` or `lat`."""
    reserve_quality: str | None = None
    """What a hectare of each stand is worth as reserve, for the outcome `reserve_value`. By default,
    `reserve_quality`."""


class Join(Settings):
    table: Source
    """The table with more columns. It needs a row for every stand."""
    sheet: str | None = None
    """Its sheet or table, in a workbook or a database."""
    on: str | None = None
    """The stands' column to match. By default, their id."""
    key: str | None = None
    """The column to match in the joined table. By default, it has the same name as the stands' column."""


class ForestSettings(Settings):
    stands: Source
    """A GIS layer or a table, with a row for each stand. The path may lead into a file, as in `forest.gdb/Stands` or
    `data.zip/2024/stands.shp`."""
    layer: str | None = None
    """The layer to read, if the file has several."""
    sheet: str | None = None
    """The sheet to read, if the workbook has several."""
    adjacency: Source = None
    """A table of neighbours. Without it, zonation finds the neighbours from the polygons."""
    adjacency_sheet: str | None = None
    """The sheet with the neighbours, in a workbook."""
    neighbours: Literal["point", "edge"] | Amount = "point"
    """Which polygons are neighbours: those that touch at a `"point"` or more, those that share an `"edge"`, or those
    within this many metres. A distance also joins stands across roads and ditches, and `check` suggests one."""
    columns: Columns = Columns()
    """Your names for the stands' columns, where they are not the usual ones."""
    where: Where = {}
    """The rows to keep. The other rows are no part of the forest."""
    join: Join | None = None
    """Adds columns to the stands from a second table."""
    split: Positive | None = None
    """Cuts each larger stand into compact pieces of at most this many hectares."""
    area_unit: Literal["ha", "acres", "m2"] | None = None
    """The unit of the column of areas. By default, hectares."""
    volume_per: Literal["ha", "acre", "stand"] | None = None
    """What volumes and yield curves are given for. By default, a hectare. You must set it if `area_unit` is
    `"acres"`."""
    empty_volume: Amount | None = None
    """The volume that an empty cell means. Without it, an empty cell is refused. With 0, a stand that has no yield
    curve is non-forest."""
    crs: str | int | None = None
    """The coordinate system, such as `"EPSG:3005"`, for data that has none. It also replaces a wrong one, with a
    note."""
    coordinate_unit: Literal["m", "km", "ft", "us-ft", "degrees"] | None = None
    """The unit of the coordinates, for data with no coordinate system."""
    encoding: str | None = None
    """The files' text encoding, such as `"cp1250"`. A file that is UTF-8 is still read as UTF-8."""
    decimal: Literal[".", ","] | None = None
    """The files' decimal mark. Set it if a number such as `1.200` could mean two things."""
    quality_by_age: list[tuple[Amount, Amount]] = Field([(50, 0), (130, 1)], min_length=1)
    """Reserve quality by age, for stands with no column of quality. Each pair is an age and its quality, and straight
    lines join them."""


class ScheduleColumns(Settings):
    id: Names | Literal[False] | None = None
    """The stand's id, or several columns that together make it. By default, `stand_id`, `stand`, `id` or `StandID`.
    With `false`, the rows of matrices are numbered from 1."""
    schedule: Names | None = None
    """The schedule's name, or several columns that together make it. By default, `schedule`, `MgmtID` or
    `AlternativeNo`."""
    period: str | Literal[False] | None = None
    """The period or the year. By default, `period` or `year`. With `false`, the table is read as wide, whatever its
    columns are called."""
    area: str | None = None
    """The stand's area. By default, the areas of `[forest]`, or else the column `area_ha` or `area`."""
    scenario: str | None = None
    """The scenario of each row, if the table has every schedule once for each of several futures. An outcome with no
    `over` is then their mean."""
    probability: str | None = None
    """The probability of each row's scenario. By default, all are equally likely."""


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
    """A long table (a row for each stand, schedule and period) or a wide one (a row for each schedule). It may also be
    a list of files, a pattern such as `"runs/*.csv"`, a folder or a zip."""
    matrices: dict[str, Source] = {}
    """In place of `table`: a file for each indicator, such as `{ carbon = "carbon.csv" }`. Each has a row for each
    stand and a column for each schedule."""
    sheet: str | list[str] | None = None
    """The sheet to read. A list has one for each table, or several sheets of one file."""
    columns: ScheduleColumns = ScheduleColumns()
    """Your names for the table's columns, where they are not the usual ones."""
    key: Names | None = None
    """For stands that share schedules: the stands' column that names their plot or condition. Values must then be for a
    hectare or an acre."""
    where: Where = {}
    """The rows to keep."""
    per: Annotated[Literal["stand", "ha", "acre"], BeforeValidator(_word)] = "stand"
    """What the table's values are given for: the whole stand, a hectare or an acre."""
    area_unit: Literal["ha", "acres", "m2"] = "ha"
    """The unit of the table's column of areas."""
    reserve: Where = {}
    """A schedule makes its stand reserve if all of its rows match this filter."""
    opens: Annotated[list[Where], BeforeValidator(as_list)] = []
    """A filter for the rows that leave an opening. For a wide table, give a list with one filter for each period."""
    empty: Number | None = None
    """The number that an empty cell means. Without it, an empty cell that an indicator needs is refused."""
    encoding: str | None = None
    """The files' text encoding, such as `"cp1250"`."""
    decimal: Literal[".", ","] | None = None
    """The files' decimal mark."""

    @model_validator(mode="after")
    def _has_one_source(self) -> "Schedules":
        if bool(self.table) == bool(self.matrices):
            raise ValueError("needs either `table` or `matrices`")
        if self.matrices and list in (type(self.columns.id), type(self.columns.schedule)):
            raise ValueError("matrices have one column of ids, and their headers name the schedules. Name one column")
        if self.matrices and self.columns.scenario:
            raise ValueError("matrices have no column of scenarios. Name each future's matrices under [scenarios.NAME]")
        if self.columns.probability and not self.columns.scenario:
            raise ValueError("`columns.probability` is that of a scenario. Name their column in `columns.scenario`")
        is_one_file = len(self.table) == 1 and self.sheet
        if isinstance(self.sheet, list) and len(self.sheet) != len(self.table or self.matrices) and not is_one_file:
            raise ValueError("`sheet` should be one name, or a list with one for each table")
        return self


class Marxan(Settings):
    """A Marxan project, by the path of its `input` file. With `when_possible`, a target out of reach is eased."""

    input: Annotated[str, BeforeValidator(_without_path)]
    """The path of the project's `input.dat`."""
    when_possible: bool | None = None
    """With `true`, a target that no reserve could meet is eased to all that there is of that feature. Otherwise `check`
    names the target, and no plan is feasible."""
    encoding: str | None = None
    """The files' text encoding, such as `"cp1250"`."""
    decimal: Literal[".", ","] | None = None
    """The files' decimal mark."""


class AgeRange(Settings):
    min: Amount | None = None
    """The lowest age that counts."""
    max: Amount | None = None
    """The highest age that counts."""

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
    `over` turns the scenarios' values into one.
    """

    of: str | Annotated[list[str], Field(min_length=1, max_length=MAX_PERIODS)]
    """What to add up: a column of the schedules, a list of such columns with one for each period, a further column of
    the yield curves such as carbon, another outcome that is a sum over stands or comes from the roads, or `"area"` for
    the forested area. A column or outcome that is called `area` comes first."""
    where: Where = {}
    """The stands that count. With `[schedules]`, it may also pick rows of the table, whether `of` is a column or an
    outcome."""
    across: Annotated[Literal["sum", "mean", "first", "last", "min"] | None, BeforeValidator(_word)] = None
    """Turns the totals of the periods into one number. Without it, the outcome has a value in each period."""
    unit: str | None = None
    """A label for tables and charts."""
    age: AgeRange | None = None
    """With `of = "area"`, counts only the area whose age is in this range, at the period's midpoint and after its
    cuts."""
    each: str | None = None
    """A column of the stands. Each of its values gets an outcome of its own, called `NAME_VALUE`."""
    percent: bool | None = None
    """With `true`, the outcome is a percentage of the forested area of the stands that count."""
    over: Annotated[Literal["mean", "worst", "cvar"] | None, BeforeValidator(_word)] = None
    """Scores the plan in every scenario, and takes their mean, the worst of them, or with `"cvar"` the mean of the
    worst `tail`. The worst is the lowest, or the highest for an outcome that you minimise or only cap."""
    tail: Annotated[Positive, Field(le=1)] | None = None
    """For `"cvar"`, the share of the probability that counts as the bad cases: 0.1 is the worst tenth."""

    @model_validator(mode="after")
    def _has_its_tail(self) -> "Indicator":
        if self.over == "cvar" and self.tail is None:
            raise ValueError('over = "cvar" needs a `tail`, such as 0.1 for the worst tenth of the scenarios')
        if self.over != "cvar" and self.tail is not None:
            raise ValueError('`tail` needs over = "cvar". Set that, or remove it')
        return self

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
    """The number of periods. It is required, unless the problem has `[schedules]` or `[marxan]`."""
    period_years: Positive | None = None
    """The years in a period. By default 5, unless a simulator's table gives years."""
    first_year: Year | None = None
    """The calendar year in which the first period starts. For a simulator's table of calendar years, it is the year
    that is now."""


class Units(Settings):
    """`money` and `volume` are labels: nothing is converted. Areas are given in the unit `area`."""

    money: str = "$"
    """The label for amounts of money. Nothing is converted."""
    volume: str = "m³"
    """The label for volumes. Nothing is converted, but the names of columns such as `pine_m3` follow it."""
    area: Literal["ha", "acres"] = "ha"
    """The unit of every outcome that is an area, of the goals and limits on it, and of `rules.max_opening`."""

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
    """The report's title."""
    client: Wording | None = None
    """Who the plan is for."""
    labels: dict[str, Wording] = {}
    """Your own words for outcomes, such as `{ npv = "Value today" }`. The report and the pictures use them. The columns
    of the CSV files keep their names."""

    def label(self, name: str, usual: str) -> str:
        return self.labels.get(name) or usual


class Economics(Settings):
    discount_rate: Annotated[Number, Field(ge=0, lt=1)] = 0
    """A fraction a year: 0.05 is 5%."""
    harvest_cost_per_ha: Cost = 0
    """The cost of cutting a hectare: a number, a column, or a list with one for each period."""
    price_scale: Positive | list[Positive] | None = None
    """A factor on the price of every product and thinning: a number, or a list with one for each period. With 0.8, all
    prices are 20% lower."""


class Scenario(Settings):
    """The problem with some keys changed. Every key but `probability` is one of the problem's."""

    model_config = ConfigDict(extra="allow")

    probability: Annotated[Amount, Field(le=1)] | None = None
    """How likely the scenario is. Give it for every scenario, and `base` has what is left. If none has one, all are
    equally likely."""

    @property
    def changes(self) -> dict[str, Any]:
        return dict(self.model_extra or {})


class Draws(Settings):
    """Scenarios of prices and growth that are drawn at random. Each factor is lognormal, with a mean of 1."""

    count: Annotated[int, BeforeValidator(_plain_number), Field(ge=1, le=MAX_SCENARIOS)]
    """How many scenarios to draw. All are equally likely."""
    seed: Annotated[int, BeforeValidator(_plain_number), Field(ge=0)] = 0
    """The same seed draws the same scenarios."""
    price: Annotated[Amount, Field(le=1)] = 0
    """The standard deviation of a factor on all prices, which holds for the whole horizon: 0.2 is 20%."""
    price_drift: Annotated[Amount, Field(le=1)] = 0
    """The standard deviation of the change in prices from one year to the next. These changes add up, so late prices
    are less certain than early ones."""
    growth: Annotated[Amount, Field(le=1)] = 0
    """The standard deviation of a factor on all yield curves, which works as `yields.scale` does."""

    @model_validator(mode="after")
    def _has_a_spread(self) -> "Draws":
        if not (self.price or self.price_drift or self.growth):
            raise ValueError("needs a spread to draw from. Give `price`, `price_drift` or `growth`, such as 0.2")
        return self


class Baseline(Settings):
    """An earlier plan, from which the outcome `changed_area` measures the distance."""

    plan: Source
    """A result folder, a table of actions with `stand_id`, `year` and `action`, or a plan's table with `stand_id` and
    `schedule` or `period`."""
    first_year: Annotated[int, BeforeValidator(_plain_number), Field(ge=0, le=9999)] | None = None
    """The year in which the old plan's first period started, if its files don't say. By default, the problem's own."""
    until: Positive | None = None
    """The year in which the old plan ends. A later action counts as no change. By default, a result folder's own end,
    or else the end of the problem's horizon."""


class RoadColumns(Settings):
    id: str | None = Field(default=None, alias="segment_id")
    """The segments' ids. By default, `segment_id`. Without that column, the rows are numbered from 1."""
    start: str | None = Field(default=None, alias="from")
    """The node at which a segment starts. By default, `from`."""
    to: str | None = None
    """The node at which it ends. By default, `to`."""
    length: str | None = Field(default=None, alias="length_km")
    """Its length. It is in km, unless the column's name ends in `m`, `mi` or `ft`. By default, `length_km`, or in a
    plain table also `length_m`, `length_mi` or `length_ft`. A layer without that column has its lines measured."""


class Roads(Settings):
    """The roads that exist and those that could be built. Each cost is a number or a column of `segments`."""

    segments: Source = None
    """A table with a row for each segment between two nodes, or a GIS layer of lines. Lines are split wherever they
    meet. It may be left out with `propose`."""
    layer: str | None = None
    """The layer to read, if the file has several with lines."""
    sheet: str | None = None
    """The sheet to read, if the workbook has several."""
    columns: RoadColumns = RoadColumns()
    """Your names for the segments' columns, where they are not the usual ones."""
    where: Where = {}
    """The rows to keep, such as `{ type = { not = "trail" } }`."""
    landing: str | None = None
    """The stands' column that names the node at which their wood is loaded. A table of segments needs it. On a layer of
    lines, each stand takes the nearest road within `skid_distance`."""
    skid_distance: Amount = 500
    """Metres. A stand can use a road that passes at most this far from its edge."""
    snap: Amount = 10
    """Metres. A line that ends at most this far from another is joined to it."""
    built: bool | Where = False
    """The segments that exist: `true` for all, or a filter."""
    one_way: bool | Where = False
    """The segments that carry wood only from `from` to `to`, or in the direction in which a line is drawn: `true` for
    all, or a filter."""
    build_cost_per_km: Amount | str = 0
    """Paid once, in the first period in which a segment that isn't built carries wood."""
    upkeep_per_km: Amount | str = 0
    """Paid in each period in which a segment carries wood."""
    haul_cost: Amount | str = 0
    """The cost of carrying a m³ over a km."""
    propose: bool = False
    """With `true`, straight segments are added that could be built. They bring a road within `skid_distance` of every
    stand, and join the roads that lie apart."""
    avoid: Where = {}
    """The stands that no proposed segment may enter, such as lakes and protected land."""

    @model_validator(mode="after")
    def _has_roads(self) -> "Roads":
        if self.segments is None and not self.propose:
            raise ValueError("needs `segments`, or propose = true")
        if self.avoid and not self.propose:
            raise ValueError("`avoid` is for proposed segments. Set propose = true, or remove it")
        return self


class Mill(Settings):
    """A buyer of wood: its `node` on the roads or its place `at`, and its `prices` for the products that it takes."""

    node: str | int | None = None
    """The node at which it lies, in a table of segments."""
    at: tuple[Number, Number] | None = None
    """Its place as `[x, y]`, in the stands' coordinates. It joins the roads at their nearest point."""
    prices: dict[str, Number | list[Number]] = Field(min_length=1)
    """What it pays for a m³ of each product that it takes, such as `{ pine = 60 }`. A price may be a list with one for
    each period."""

    @model_validator(mode="after")
    def _has_one_place(self) -> "Mill":
        if (self.node is None) == (self.at is None):
            raise ValueError("needs either `node` or `at`")
        return self


class ProblemSettings(Settings):
    horizon: Horizon = Horizon()
    """The periods that the plan covers."""
    economics: Economics = Economics()
    """The discount rate and the cost of harvesting."""
    products: dict[str, Product] = Field({}, max_length=MAX_PRODUCTS)
    """A table for each kind of timber. Each product is also an outcome: the volume cut in each period. A problem needs
    at least one, unless it has `[schedules]` or `[marxan]`."""
    yields: YieldCurves | None = None
    """Yield curves, which give a stand's volume at each age."""
    regimes: dict[str, Regime] = Field({}, max_length=MAX_REGIMES)
    """A table for each way to manage a stand, with its rotations and thinnings. Regimes need yield curves."""
    schedules: Schedules | None = None
    """The schedules that a growth simulator wrote for each stand."""
    marxan: Marxan | None = None
    """A Marxan project, whose planning units become the stands."""
    units: Units = Units()
    """The units in which results are given."""
    indicators: dict[str, Indicator] = Field({}, max_length=MAX_INDICATORS)
    """Outcomes of your own, each a sum over stands. Each is reported, whether or not a goal or limit uses it."""
    rules: Rules = Rules()
    """Rules on what may be cut and when, and on what counts as reserve."""
    locks: Annotated[list[Lock], BeforeValidator(lambda given: [given] if isinstance(given, dict) else given)] = []
    """Decisions that are already made. Each lock needs `stands` or `where`, and one of `to`, `schedule` and
    `regime`."""
    goals: dict[str, Goal] = {}
    """What makes a plan good. Each goal has the name of an outcome, and needs one of `target`, `maximize` and
    `minimize`."""
    constraints: dict[str, Limit] = {}
    """Hard limits, which a plan must meet. Each has the name of an outcome, and needs a `min`, a `max` or a `flow`."""
    report: Report = Report()
    """Your own words for the report."""
    scenarios: dict[str, Scenario] = Field({}, max_length=MAX_SCENARIOS)
    """A table for each other future. It changes any keys of the problem, which you write with dots, as in
    `products.timber.price = 40`. Set a key to `false` to remove it. The unchanged problem is the scenario `base`."""
    draws: Draws | None = None
    """Scenarios that are drawn at random, for the indicators with `over`."""
    baseline: Baseline | None = None
    """An earlier plan to stay close to. It gives the outcome `changed_area`."""
    roads: Roads | None = None
    """The roads over which the wood goes to the mills. The search then chooses which to build and use."""
    mills: dict[str, Mill] = Field({}, max_length=MAX_MILLS)
    """With `[roads]`, a table for each mill. Each product that it takes gives the outcome `MILL_PRODUCT`."""

    @property
    def deliveries(self) -> list[str]:
        """The outcomes of what the mills get."""
        return [f"{mill}_{product}" for product in self.products for mill in self.mills_for(product)]

    def mills_for(self, product: str) -> list[str]:
        return [name for name, mill in self.mills.items() if fold(product) in map(fold, mill.prices)]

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
    """The stands, and how to read them. It is required, unless the problem has `[schedules]` or `[marxan]`."""
    format: Literal[1] = 1
    """The version of the problem file's format."""

    def missing(self) -> list[str]:
        return super().missing() + ["forest"] * (self.forest is None and self.grows_its_own)
