"""The periods in which a goal or limit holds, and its figure in each."""

from zonation.errors import setting_error
from zonation.files.spec import Window
from zonation.model.outcomes import Outcome


def place_of(table: str, outcome: Outcome) -> str:
    """As the user most likely wrote it."""
    return f"{table}.{outcome.group.indicator if outcome.group else outcome.name}"


def held_slots(outcome: Outcome, window: Window, place: str) -> range:
    """A change from one period to the next is held if both of them are."""
    if not window.has_window:
        return outcome.slots
    key = "from_period" if window.from_period else "to_period"
    if outcome.periods is None:
        raise setting_error(
            f"{place}.{key}", f"{outcome.name} is one number, with no periods to choose from. Remove it."
        )
    periods = outcome.periods + outcome.is_between_periods
    for key in ("from_period", "to_period"):
        if (given := getattr(window, key) or 1) > periods:
            raise setting_error(f"{place}.{key}", f"{given} is not a period of this problem. Give 1 to {periods}.")
    slots = outcome.slots[(window.from_period or 1) - 1 : (window.to_period or periods) - outcome.is_between_periods]
    if not slots:
        raise setting_error(place, f"{outcome.name} compares two periods, and this holds in one. Give it more.")
    return slots


def by_slot(outcome: Outcome, held: range, given: float | list[float] | None, place: str) -> dict[int, float]:
    """A list has a figure for each period, or for each that is held."""
    if given is None:
        return {}
    if not isinstance(given, list):
        return dict.fromkeys(held, given)
    if len(given) == len(outcome.slots):
        return {slot: given[slot - outcome.start] for slot in held}
    if len(given) != len(held):
        some_only = f", of which this holds in {len(held)}" * (held != outcome.slots)
        raise setting_error(
            place, f"lists {len(given)} values, but {outcome.name} has {len(outcome.slots)}{some_only}. Match them."
        )
    return dict(zip(held, given, strict=True))
