"""Styles that QGIS finds in a GeoPackage, and applies when it opens a layer."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, tostring

import pandas as pd
from matplotlib.colors import to_rgb

from zonation.model.model import Model
from zonation.report.colourings import (
    ACTION_COLOURS,
    INK,
    NO_OPENING,
    NON_FOREST,
    RESERVE,
    period_colours,
    period_labels,
    zone_classes,
)

TABLE = "layer_styles"
Category = tuple[str, str, str]  # a value, its label and its colour
_PERIOD = """CASE WHEN "zone" IN ('reserve', 'non-forest') THEN "zone" ELSE to_string("period") END"""


def style_table(model: Model, layers: dict[str, str], columns: Sequence[str]) -> pd.DataFrame:
    """`layers` has each one's kind of symbol: "fill", "marker" or "line". `columns` are those of the stands."""
    table, styles = model.schedules, []
    if "zone" in columns:
        zones = [(zone, *one) for zone, one in zip(table.zones.texts, zone_classes(table), strict=True)]
        styles.append(("stands", "Zones", "zone", zones))
    if table.has_openings and {"zone", "period"} <= set(columns):
        cuts = zip(period_labels(table.calendar), period_colours(table.calendar.periods), strict=True)
        periods = [("reserve", "Reserve", RESERVE), *((str(period), *one) for period, one in enumerate(cuts, 1))]
        periods += [("0", "No opening", NO_OPENING), ("non-forest", "Non-forest", NON_FOREST)]
        styles.insert(table.regimes is not None, ("stands", "Period of the first opening", _PERIOD, periods))
    styles.append(
        ("actions", "Actions", "action", [(one, one.capitalize(), colour) for one, colour in ACTION_COLOURS.items()])
    )
    styles.append(("reserve_tree", "Tree", "'link'", [("link", "Reserve spanning tree", INK)]))
    rows = pd.DataFrame(
        {
            "f_table_catalog": "",
            "f_table_schema": "",
            "f_table_name": layer,
            "f_geometry_column": "geom",
            "styleName": name,
            "styleQML": _categorised(layers[layer], attribute, categories),
            "styleSLD": "",
            "description": name,
            "owner": "",
            "ui": "",
            "update_time": "",
        }
        for layer, name, attribute, categories in styles
        if layer in layers
    )
    return rows.assign(useAsDefault=~rows["f_table_name"].duplicated()) if len(rows) else rows


def _categorised(kind: str, attribute: str, categories: list[Category]) -> str:
    root = Element("qgis", version="3.22.0", styleCategories="Symbology")
    renderer = SubElement(root, "renderer-v2", type="categorizedSymbol", attr=attribute)
    listed, symbols = SubElement(renderer, "categories"), SubElement(renderer, "symbols")
    for place, (value, label, colour) in enumerate(categories):
        SubElement(
            listed, "category", value=_printable(value), label=_printable(label), symbol=str(place), render="true"
        )
        symbol = SubElement(symbols, "symbol", name=str(place), type=kind, alpha="1")
        options = SubElement(SubElement(symbol, "layer", {"class": f"Simple{kind.capitalize()}"}), "Option", type="Map")
        outline = {"color": _rgba(colour), "outline_color": _rgba("#59636b"), "outline_width": "0.1"}
        settings = {"line_color": _rgba(colour), "line_width": "0.5"} if kind == "line" else outline
        for name, setting in settings.items():
            SubElement(options, "Option", name=name, value=setting, type="QString")
    return tostring(root, encoding="unicode")


def _printable(text: str) -> str:
    return "".join(letter for letter in text if letter >= " ")  # XML can't hold control characters


def _rgba(colour: str) -> str:
    return ",".join(str(round(255 * part)) for part in (*to_rgb(colour), 1))
