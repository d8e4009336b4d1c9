"""Styles that QGIS finds in a GeoPackage, and applies when it opens a layer."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element, SubElement, tostring

import pandas as pd
from matplotlib.colors import to_rgb

from zonation.report.colourings import ACTION_COLOURS, CORE, INK, NON_FOREST, felling_classes, is_a_zoning, zone_classes
from zonation.report.road_map import road_classes
from zonation.report.subject import Subject

TABLE = "layer_styles"
FIRST_FELLING = "first_felling"  # a column of the stands, where a felling may leave no opening
Category = tuple[str, str, str]  # a value, its label and its colour
_PERIOD = """CASE WHEN "zone" IN ('reserve', 'uncut', 'non-forest') THEN "zone" ELSE to_string("{}") END"""


def style_table(subject: Subject, layers: dict[str, str], columns: Sequence[str]) -> pd.DataFrame:
    """`layers` has each one's kind of symbol: "fill", "marker" or "line". `columns` are those of the stands."""
    table = subject.model.schedules
    styles = []
    if "zone" in columns:
        told = dict(zip(subject.zones.texts, zone_classes(subject), strict=True))
        zones = [
            (zone, *told[subject.reserve_word if zone == "reserve" and table.has_reserve else zone])
            for zone in table.zones.texts
        ]
        styles.append(("stands", "Zones", "zone", zones))
    if table.has_openings and {"zone", "period"} <= set(columns):
        reserve, *cuts, uncut, never = felling_classes(subject)
        periods = [("reserve", *(reserve if subject.has_reserve else uncut))]
        periods += [(str(period), *one) for period, one in enumerate(cuts, 1)]
        periods += [("uncut", *uncut)] * ("uncut" in table.zones.texts)
        periods += [("0", *never), ("non-forest", "Non-forest", NON_FOREST)]
        attribute = _PERIOD.format(FIRST_FELLING if FIRST_FELLING in columns else "period")
        styles.insert(is_a_zoning(subject), ("stands", "Period of the first felling", attribute, periods))
    styles.append(
        ("actions", "Actions", "action", [(one, one.capitalize(), colour) for one, colour in ACTION_COLOURS.items()])
    )
    styles.append(("reserve_tree", "Tree", "'link'", [("link", "Reserve spanning tree", INK)]))
    styles.append(("reserve_core", "Core", "'core'", [("core", "Reserve core", CORE)]))
    styles.append(("roads", "Roads", "status", road_classes(subject.model)))
    styles.append(("mills", "Mills", "'mill'", [("mill", "Mill", INK)]))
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
