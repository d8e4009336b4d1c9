"""The ways in which a map can colour stands by their schedules."""

from dataclasses import dataclass
from itertools import cycle, pairwise

import numpy as np
from matplotlib import colormaps
from matplotlib.colors import LinearSegmentedColormap, ListedColormap, to_hex

from zonation.files.numbers import number
from zonation.report.features import first_felling
from zonation.report.subject import Subject
from zonation.results.change_table import SHIFTS, shifts
from zonation.schedules.schedule_table import Calendar

# Blue against yellow and brown, with steps of lightness, stays distinct under each kind of colour blindness.
RESERVE, HARVEST, NON_FOREST, SPLIT, CONFLICT, INK = "#2b6f9e", "#f0b45a", "#e4e4e4", "#b79ad1", "#d1006f", "#22272b"
NO_OPENING, OTHER, CORE, UNPROTECTED = "#8cc5b2", "#8d9499", "#3f1d66", "#ece6d6"
COST_COLOURS = ("#d4e5f2", "#94c0e0", "#4f94c9", "#1f62a3", "#0b3468")
FREQUENCY_RAMP = ListedColormap(colormaps["Blues"](np.linspace(0.13, 1, 256)))  # white would look like a gap
# Okabe and Ito's colours for readers who are colour-blind, and two of Paul Tol's.
ZONE_COLOURS = ("#d55e00", "#8cc5b2", "#f0e442", "#cc79a7", "#882255", "#009e73", "#332288")
SERIES_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#332288", "#882255")
ACTION_COLOURS = {
    "clearcut": "#d55e00",
    "thinning": "#f7dc3c",
    "retention": "#8a3500",
    "shelterwood": "#f2a072",
    "removal": "#000000",
}
SHIFT_CLASSES = {
    "unchanged": ("Unchanged", UNPROTECTED),
    "later actions differ": ("Same next action, others differ", "#c9c1a5"),
    "earlier": ("Next action is earlier", "#e69f00"),
    "later": ("Next action is later", "#56b4e9"),
    "other action": ("Next action is of another kind", "#cc79a7"),
    "added": ("Had no action, and now has", "#8a3500"),
    "dropped": ("Now has no action", "#332288"),
    "other schedule": ("Another schedule", "#d55e00"),
}
SHADED_PERIODS = 6  # with more, shades of one colour can't be told apart
# From light to dark, and as far apart as a search could put them, under normal sight and each kind of colour blindness.
PERIOD_COLOURS = (
    *("#ccffaa", "#99eebb", "#eedd66", "#77ddff", "#aacc77", "#ff99dd", "#ee8888", "#aaaa33", "#9988ee", "#aa8844"),
    *("#bb6677", "#667744", "#776600", "#883344", "#663355", "#881111", "#002277", "#441155", "#550000", "#441122"),
)


@dataclass(frozen=True, kw_only=True)
class Colouring:
    title: str
    classes: list[tuple[str, str]]  # a label and a colour for each code
    codes: np.ndarray  # for each of the rows that it was made for
    ramp: range = range(0)  # the codes that form a scale, and are listed even where no stand has them


def colourings(
    subject: Subject, rows: np.ndarray, split: np.ndarray | None = None, taken: np.ndarray | bool = True
) -> dict[str, Colouring]:
    """Those that the table has the facts for, the most telling first.

    Among the rows, `split` marks stands that an LP divides, and `taken` those that decide which names get a colour.
    """
    table = subject.model.schedules
    found = {}

    def add(kind: str, title: str, classes: list[tuple[str, str]], codes: np.ndarray, ramp: range = range(0)) -> None:
        codes = np.where(table.forested[table.stand[rows]], codes, len(classes))
        codes = codes if split is None else np.where(split, len(classes) + 1, codes)
        classes = [*classes, ("Non-forest", NON_FOREST), ("Split between schedules", SPLIT)]
        found[kind] = Colouring(title=title, classes=classes, codes=codes.astype(np.uint8), ramp=ramp)

    if table.has_openings:
        periods = table.calendar.periods
        first = first_felling(table)[rows].astype(np.int64)
        zones = subject.zones[rows]
        codes = np.select([zones == "reserve", first > 0, zones == "uncut"], [0, first, periods + 1], periods + 2)
        is_once = table.regimes is None and np.diff(table.opens.indptr).max() < 2
        title = "Harvest periods" if is_once else "First felling"
        add("periods", title, felling_classes(subject), codes, range(1, periods + 1))
    if (labels := table.regimes or table.names) is not None and subject.has_harvest:
        uses = np.bincount(labels.codes[rows], table.forested[table.stand[rows]] & taken, len(labels.texts))
        listed = np.sort(np.argsort(-uses, kind="stable")[: min(len(SERIES_COLOURS), np.count_nonzero(uses))])
        place, what = np.full(len(uses), len(listed)), "schedules" if table.regimes is None else "regimes"
        place[listed] = np.arange(len(listed))
        texts = [f"Schedule {text}" if str(text).isdigit() else text for text in labels.texts[listed]]
        named = zip(texts, SERIES_COLOURS, strict=False)
        add("schedules", what.capitalize(), [*named, (f"Other {what}", OTHER)], place[labels.codes[rows]])
    if table.has_reserve:
        add("zones", "Zones", zone_classes(subject), subject.zones.codes[rows])
    if (costs := subject.replacement_cost) is not None:
        classes, codes = _cost_classes(costs, table.reserve[rows], table.stand[rows])
        add("replacement_cost", "Cost of doing without", classes, codes)
    if table.baseline is not None:
        add("changes", "Changes from the baseline", [SHIFT_CLASSES[shift] for shift in SHIFTS], shifts(table, rows))
    return {"zones": found["zones"]} | found if is_a_zoning(subject) else found


def _cost_classes(
    costs: np.ndarray, is_reserve: np.ndarray, stands: np.ndarray
) -> tuple[list[tuple[str, str]], np.ndarray]:
    """About as many stands are in each, between round figures."""
    known = costs[np.isfinite(costs) & (costs > 0)]
    steps = np.quantile(known, np.linspace(0, 1, len(COST_COLOURS) + 1)[1:-1]) if len(known) else []
    steps = np.unique([float(f"{step:.2g}") for step in steps])
    labels = [f"{number(low, 0)} to {number(high, 0)}" for low, high in pairwise([0, *steps])]
    labels.append(f"{number(steps[-1], 0)} or more" if len(steps) else "Nothing")
    classes = [
        *zip(labels, COST_COLOURS, strict=False),
        ("No plan found without it", CONFLICT),
        ("Has no other choice", OTHER),
    ]
    own = costs[stands]
    codes = np.select(
        [~is_reserve, np.isnan(own), np.isinf(own)], len(classes) - np.arange(3), np.searchsorted(steps, own, "right")
    )
    return [*classes, ("Not in the reserve", UNPROTECTED)], codes


def is_a_zoning(subject: Subject) -> bool:
    """Whether the zones are what a plan is first asked for."""
    zones = set(subject.model.settings.regime_zones.values())
    return bool(zones) and (len(zones) > 1 or subject.has_reserve)


def felling_classes(subject: Subject) -> list[tuple[str, str]]:
    """The reserve, each period, what is merely uncut, and what is managed but never felled."""
    calendar = subject.model.schedules.calendar
    cuts = zip(period_labels(calendar), period_colours(calendar.periods), strict=True)
    never = "Thinned only" if subject.model.settings.regimes else "Managed with no opening"
    return [(subject.zone_label("reserve"), RESERVE), *cuts, (subject.zone_label("uncut"), OTHER), (never, NO_OPENING)]


def zone_classes(subject: Subject) -> list[tuple[str, str]]:
    own = cycle(ZONE_COLOURS)
    fixed = {"harvest": HARVEST, "reserve": RESERVE, "non-forest": NON_FOREST, "uncut": OTHER}
    fixed |= {} if subject.has_harvest else {subject.zones.texts[0]: UNPROTECTED}
    return [(subject.zone_label(zone), fixed.get(zone) or next(own)) for zone in subject.zones.texts]


def period_colours(periods: int) -> list[str]:
    if SHADED_PERIODS < periods <= len(PERIOD_COLOURS):
        return [PERIOD_COLOURS[round(place)] for place in np.linspace(0, len(PERIOD_COLOURS) - 1, periods)]
    return [to_hex(shade) for shade in colormaps["YlOrBr"](np.linspace(0.2, 0.95, periods) if periods > 1 else [0.4])]


def road_colours(periods: int) -> list[str]:
    """For the periods in which roads are built. None is pale, as they are thin lines."""
    ramp = LinearSegmentedColormap.from_list("roads", ("#e4002b", "#9b30d9", "#0072b2", "#008c3a"))
    return [to_hex(shade) for shade in ramp(np.linspace(0, 1, periods))]


def age_colours(classes: int) -> list[str]:
    return [to_hex(shade) for shade in colormaps["GnBu"](np.linspace(0.15, 1, classes))]


def period_spans(calendar: Calendar) -> list[str]:
    """In calendar years, where they are known."""
    years, periods = calendar.period_years, range(calendar.periods)
    if calendar.names:
        return ["–".join(filter(None, (calendar.names[p], calendar.end_of(p)))) for p in periods]
    return [f"years {p * years:g}–{(p + 1) * years:g}" if years else f"period {p + 1}" for p in periods]


def period_labels(calendar: Calendar) -> list[str]:
    dated = bool(calendar.names or calendar.period_years)
    return [f"Period {p}" + f" ({span})" * dated for p, span in enumerate(period_spans(calendar), 1)]


def period_axis(calendar: Calendar) -> str:
    return "Period" + (f" ({calendar.period_years:g} years each)" if calendar.period_years else "")
