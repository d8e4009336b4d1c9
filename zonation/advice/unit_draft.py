"""Propose units: what the areas are in, what the amounts are given for, and how the result is labelled."""

from collections.abc import Sequence
from typing import Any

from zonation.advice import columns
from zonation.advice.draft import Draft
from zonation.files.headers import US_VOLUMES, area_unit_of, basis_of, volume_unit_of
from zonation.files.table import Table

UNKNOWN_VOLUME = "units"
# Placeholders of about the right size, so that the first goals are too.
_PRICES = {"MBF": 400, "board feet": 0.4, "CCF": 250, "ft³": 2.5, "cords": 40, "tons": 30}
_USUAL_PRICE = 100


def stated_basis(names: Sequence[str]) -> str | None:
    """ "acre" or "ha", if all of these columns' names say so."""
    bases = set(map(basis_of, names))
    return bases.pop() if len(bases) == 1 else None


def suggests_acres(names: Sequence[str]) -> bool:
    """Whether these columns of amounts look American."""
    return any(basis_of(name) == "acre" or volume_unit_of(name) in US_VOLUMES for name in names)


def is_surveyed_in_acres(table: Table, geometry: Any) -> bool:
    """By a column of areas or, with none that names its unit, by a map in feet."""
    units = [unit for name in columns.area_columns(table) if (unit := area_unit_of(name)) in ("ha", "acres")]
    if units or geometry is None or geometry.crs is None:
        return units[:1] == ["acres"]
    return "foot" in geometry.crs.axis_info[0].unit_name.lower()


def draft_area_unit(draft: Draft, column: str, likely_acres: bool) -> str:
    if unit := area_unit_of(column):
        draft.set("area_unit", unit)
        return unit
    unit = "acres" if likely_acres else "ha"
    draft.guess("area_unit", unit, f'is {column} in "ha", "acres" or "m2"?')
    return unit


def draft_units(draft: Draft, volumes: Sequence[str]) -> None:
    """From the settings so far, and the names of the columns of volume. Hectares and m³ need no [units]."""
    forest = draft.assumed.get("forest", {})
    schedules = draft.assumed.get("schedules", {})
    area_unit = schedules.get("area_unit") or forest.get("area_unit")
    per = schedules.get("per") or forest.get("volume_per")
    in_acres = area_unit == "acres" or (per == "acre" and area_unit != "ha")
    stated = {unit for name in volumes if (unit := volume_unit_of(name))}
    if not (in_acres or per == "acre" or stated - {"m³"}):
        return
    draft.table("units")
    if in_acres:
        draft.set("area", "acres", "results, and goals and limits on areas, are in acres")
    if len(stated) == 1:
        draft.set("volume", stated.pop())
    elif volumes:
        mixed = f" The columns mix {' and '.join(sorted(stated))}, which can't be added up." * bool(stated)
        draft.guess(
            "volume", UNKNOWN_VOLUME, f'what are volumes in, such as "MBF" or "ft³"? It is only a label.{mixed}'
        )


def volume_unit(draft: Draft) -> str:
    return draft.assumed.get("units", {}).get("volume", "m³")


def area_unit(draft: Draft) -> str:
    return draft.assumed.get("units", {}).get("area", "ha")


def usual_price(draft: Draft) -> float:
    return _PRICES.get(volume_unit(draft), _USUAL_PRICE)


def draft_price(draft: Draft) -> None:
    unit = volume_unit(draft)
    draft.guess("price", usual_price(draft), f"a placeholder; give the price at the mill, in $/{unit}.")


def draft_economics(draft: Draft) -> None:
    draft.table("economics")
    draft.guess("discount_rate", 0.04, "a placeholder; 0.04 is 4% a year.")
