"""All that the page is given. Its script's types are made from these classes: see web/README.md.

Areas are in the user's unit. A stand, a schedule, an event or a column goes by its place, counted from 0.
"""

from dataclasses import dataclass
from typing import Annotated, Literal

import numpy as np
from pydantic import ConfigDict, WithJsonSchema
from pydantic.alias_generators import to_camel

# Each goes as a typed array. Whole numbers that can't be negative take the narrowest type that holds them.
Floats = Annotated[np.ndarray, "float64", WithJsonSchema({"tsType": "Float64Array"})]
RoughFloats = Annotated[np.ndarray, "float32", WithJsonSchema({"tsType": "Float32Array"})]
Integers = Annotated[np.ndarray, "int32", WithJsonSchema({"tsType": "Int32Array"})]
Places = Annotated[np.ndarray, "uint", WithJsonSchema({"tsType": "Uint8Array | Uint16Array | Uint32Array"})]
Side = Literal["under", "over"]


class Part:
    __pydantic_config__ = ConfigDict(alias_generator=to_camel, arbitrary_types_allowed=True, extra="forbid")


@dataclass(frozen=True, kw_only=True)
class Key(Part):
    """An entry of a legend."""

    label: str
    colour: str


@dataclass(frozen=True, kw_only=True)
class Palette(Part):
    reserve: str
    harvest: str
    core: str
    conflict: str
    ink: str
    series: list[str]
    frequency: list[str]
    ages: list[str]


@dataclass(frozen=True, kw_only=True)
class Calendar(Part):
    periods: int
    years: float | None  # of a period
    names: list[str]  # the user's own, if there are any
    span: str
    spans: list[str]
    axis: str
    midpoints: list[float]
    still_open: list[int]  # by period: the earliest one whose cuts haven't greened up


@dataclass(frozen=True, kw_only=True)
class Attribute(Part):
    name: str
    texts: list[str]
    codes: Places


@dataclass(frozen=True, kw_only=True)
class LandClass(Part):
    """A line of the land base: a total, or what is taken from the total above it."""

    label: str
    is_total: bool
    stands: int | None
    area: float | None


@dataclass(frozen=True, kw_only=True)
class Stands(Part):
    key: str  # changes with the ids and their order
    id_column: str
    ids: list[str]
    csv_ids: dict[int, str]  # those that a spreadsheet would run, made safe
    has_area: bool
    area: Floats  # without areas, equal sizes to draw them at
    forested: Places
    workable: Floats | None
    age: Floats | None
    age_width: float
    pairs: Places | None  # of neighbours
    cutover: Places | None  # for how many periods a cut that is already made stays open
    attributes: list[Attribute]
    more_attributes: int
    land_base: list[LandClass]


@dataclass(frozen=True, kw_only=True)
class Outlines(Part):
    moves: Integers  # from each point to the next
    ring_start: Places
    first_ring: Places


@dataclass(frozen=True, kw_only=True)
class Ground(Part):
    """Coordinates are whole steps."""

    metres_a_step: float
    stand_width: float  # in steps, of a stand of mean area
    centres: Integers
    outlines: Outlines | None


@dataclass(frozen=True, kw_only=True)
class Colouring(Part):
    kind: str
    title: str
    classes: list[Key]
    ramp: list[int]  # the classes that form a scale
    numbered: bool  # whether stands carry their class's number, as colours alone won't do
    codes: Places  # by schedule


@dataclass(frozen=True, kw_only=True)
class Clashes(Part):
    """Two schedules clash if the first half of one's words shares a bit with the second half of the other's."""

    pattern: Places  # by schedule
    windows: Integers
    words: int


@dataclass(frozen=True, kw_only=True)
class Core(Part):
    """The land of the stands inside that is farther than `width` metres from any other forest."""

    label: str
    width: float
    by_period: bool
    inside: Places  # (schedule, period)


@dataclass(frozen=True, kw_only=True)
class Heading(Part):
    name: str
    label: str
    unit: str


@dataclass(frozen=True, kw_only=True)
class Action(Key):
    is_final: bool  # whether it starts a new rotation


@dataclass(frozen=True, kw_only=True)
class Events(Part):
    """What happens in some period under some schedule. Each schedule's events are consecutive."""

    start: Places  # by schedule, and then the number of events
    period: Places
    action: Places  # 0 for none
    opens: Places
    age: RoughFloats | None
    amounts: RoughFloats  # (heading, event)
    headings: list[Heading]
    actions: list[Action]
    are_known: bool  # whether the source says which rows are cuts


@dataclass(frozen=True, kw_only=True)
class Schedules(Part):
    """Those that plans take, and their alternatives. A gene counts through its stand's."""

    first: Places  # by stand, and then the number of schedules
    counts: Places  # by stand: all that are allowed, listed or not
    are_named: bool
    name: Places
    names: list[str]
    regime: Places | None
    regimes: list[str]
    zone: Places
    zones: list[Key]
    reserve: Places
    allowed: Places
    delay: RoughFloats | None  # of regeneration
    totals: RoughFloats  # (heading, schedule)
    total_headings: list[Heading]
    csv_period: Places
    csv_zone: Places
    csv_zones: list[str]
    csv_names: list[str]
    events: Events
    colourings: list[Colouring]
    clashes: Clashes | None  # where neighbours are to be kept apart
    cores: list[Core]


@dataclass(frozen=True, kw_only=True)
class Outcome(Heading):
    slots: list[int]  # its columns
    is_shown: bool  # whether the problem is about it
    has_periods: bool
    of_nothing: float | None  # what stands for its value where there is nothing to measure
    group_area: float | None  # for a group of an indicator with `each`


@dataclass(frozen=True, kw_only=True)
class Figure(Heading):
    """The sum of some columns, times a factor."""

    slots: list[int]
    factor: float
    note: str


@dataclass(frozen=True, kw_only=True)
class Harvest(Part):
    label: str
    unit: str
    outcomes: list[str]  # which add up to it
    is_yearly: bool
    lengths: list[float]  # of the periods that can have cuts, in years. Where those aren't known, 1 each


@dataclass(frozen=True, kw_only=True)
class Term(Part):
    """As in zonation.model.terms."""

    name: str
    slot: int
    target: float
    under: float
    over: float
    power: int
    slack: float
    base: int
    factor: float


@dataclass(frozen=True, kw_only=True)
class Weight(Part):
    key: str  # as `--weight` takes it
    goal: str
    sides: list[Side]
    value: float


@dataclass(frozen=True, kw_only=True)
class Rule(Part):
    """A plan keeps it if it misses none of its terms or, for one with none, takes no schedule that is barred."""

    text: str
    terms: list[Term]
    eased: list[int]  # the columns in which no plan could meet it as it was stated
    is_ban: bool  # whether it allows none at all of something


@dataclass(frozen=True, kw_only=True)
class Scoring(Part):
    columns: list[Heading]
    outcomes: list[Outcome]
    products: list[str]
    charted: list[str]  # the other sums that have a value in each period
    harvests: list[Harvest]
    headlines: list[Figure]
    goals: list[Term]
    open_ended: list[str]  # the goals to maximise or minimise
    weights: list[Weight]
    rules: list[Rule]
    period_columns: list[Heading]
    noise: float


@dataclass(frozen=True, kw_only=True)
class Plans(Part):
    """Each array has the plans one after another."""

    keys: list[str]  # each changes with its plan's genes
    genes: Places
    values: Floats
    period_figures: Floats  # (plan, column, period), with the whole horizon as one more period
    zone_areas: Floats
    links: Places  # of the reserve's tree: the stand that each reserve stand joins
    link_start: Places
    # The reserve's, with 7 figures each: 1, its largest stand, its stands, area, core, boundary and shape. NaN is
    # unknown. A last row may be the sum of many.
    patches: Floats
    patch_start: Places
    oversized: list[list[int]]  # the stands in openings over the limit
    traffic: RoughFloats  # a segment, a period from 1 and a volume, in the order of the periods
    traffic_start: Places


@dataclass(frozen=True, kw_only=True)
class Mill(Part):
    name: str
    at: list[float] | None  # in the steps of the Ground


@dataclass(frozen=True, kw_only=True)
class Roads(Part):
    ids: list[str]
    km: Floats
    is_built: Places
    build_cost: Floats
    points: Integers  # of the segments' lines, in the steps of the Ground
    point_start: Places
    mills: list[Mill]
    work: list[str]  # the outcomes of the roads
    deliveries: list[str]  # and those of the mills


@dataclass(frozen=True, kw_only=True)
class Quantity(Heading):
    """What a limit or an aim can be set on."""

    slots: list[int]
    way: int  # 1 where more is better, -1 where less is, and 0 for neither
    is_shown: bool


@dataclass(frozen=True, kw_only=True)
class CloudGoal(Part):
    name: str
    key: str  # in TOML
    entry: dict[str, float | list[float]]
    terms: list[Term]
    is_own: bool


@dataclass(frozen=True, kw_only=True)
class Questions(Part):
    """As in zonation.decide.interview and weight_cloud."""

    goals: list[CloudGoal]
    table: list[list[float]]
    strides: list[float]
    members: int
    own_members: int
    levels: int
    belief: list[int]
    regret_steps: int
    least_base: float
    candidates: int
    likely: list[float]
    most: int


@dataclass(frozen=True, kw_only=True)
class Front(Part):
    axes: list[int]
    compared: list[int]
    quantities: list[Quantity]
    near: float
    augmentation: float
    tolerance: float
    rounding: list[float]  # by column
    questions: Questions


@dataclass(frozen=True, kw_only=True)
class Use(Part):
    name: str
    stands: float
    area: float


@dataclass(frozen=True, kw_only=True)
class ReserveAges(Part):
    edges: list[float]
    reserve: list[float]
    rest: list[float]


@dataclass(frozen=True, kw_only=True)
class WeightRange(Part):
    goal: str
    weight: float
    lowest: float | None
    highest: float | None


@dataclass(frozen=True, kw_only=True)
class BestForWeights(Part):
    plan: int  # its number
    lowest: float
    highest: float | None
    is_knee: bool


@dataclass(frozen=True, kw_only=True)
class WeightAdvice(Part):
    """On the weight of the boundary, from a front of that and one other objective."""

    word: str
    advice: str
    rows: list[BestForWeights]


@dataclass(frozen=True, kw_only=True)
class OnePlan(Part):
    """What a result with no front has."""

    is_in_shares: bool
    uses: list[Use] | None  # of an LP's schedules
    bound: float | None
    frequency: Floats | None
    ages: ReserveAges | None
    history: list[list[float]]  # pairs of a generation and a penalty
    ranges: list[WeightRange]


@dataclass(frozen=True, kw_only=True)
class Topic(Part):
    title: str
    lines: list[str]


@dataclass(frozen=True, kw_only=True)
class Payload(Part):
    title: str
    client: str | None
    is_live: bool
    area_unit: str
    reserve_word: str | None  # "reserve" or "uncut", where the source says which schedules those are
    largest_opening: float | None  # that the rules allow
    notices: list[str]
    remarks: list[str]  # sentences for the end of its first paragraph
    assumptions: list[Topic]
    account: list[str]
    palette: Palette
    calendar: Calendar
    stands: Stands
    ground: Ground | None
    roads: Roads | None
    schedules: Schedules
    scoring: Scoring
    plans: Plans
    front: Front | None
    weight_advice: WeightAdvice | None
    one_plan: OnePlan | None
