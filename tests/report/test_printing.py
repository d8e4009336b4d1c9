"""A printout, read from its PDF."""

import re

import numpy as np
import pytest
from matplotlib.colors import to_rgb
from pages import set_weight

from zonation.report.colourings import CONFLICT, RESERVE

pdfium = pytest.importorskip("pypdfium2")
SCALE = 3  # pixels a point


def printed(page):
    return list(pdfium.PdfDocument(page.pdf(prefer_css_page_size=True)))


def text_of(sheets):
    return " ".join(" ".join(sheet.get_textpage().get_text_range().split()) for sheet in sheets)


def words_on(sheet):
    """Each with its left, top, right and bottom, in pixels."""
    text = sheet.get_textpage()
    letters = "".join(text.get_text_range(place, 1) or " " for place in range(text.count_chars()))
    for word in re.finditer(r"\S+", letters):
        left, bottom, right, top = np.transpose([text.get_charbox(place) for place in range(*word.span())])
        box = left.min(), sheet.get_height() - top.max(), right.max(), sheet.get_height() - bottom.min()
        yield word[0], SCALE * np.array(box)


def axis(ticks, side):
    """From pixels to values, by the middles of the ticks' labels."""
    middles = [(box[side] + box[side + 2]) / 2 for _, box in ticks]
    assert len(ticks) >= 3
    return np.poly1d(np.polyfit(middles, [float(word.replace(",", "").replace("M", "e6")) for word, _ in ticks], 1))


@pytest.mark.parametrize("width", [800, 1700])
def test_plans_are_printed_where_the_axes_say(visit, front, width):
    page = visit(front)
    page.set_viewport_size({"width": width, "height": 900})
    set_weight(page, "reserve_value", 3e5)
    table = front.to_dataframe()[["reserve_value", "npv"]]
    chosen = table.loc[int(page.inner_text("#chosen"))]
    sheet = next(sheet for sheet in printed(page) if "Two outcomes" in text_of([sheet]))
    words = list(words_on(sheet))
    top, bottom = (next(box[1] - 1 for word, box in words if word == name) for name in ("Two", "Shown:"))
    ticks = [(word, box) for word, box in words if top < box[1] < bottom and re.fullmatch(r"[\d,.]+M?", word)]
    lowest = max(box[1] for _, box in ticks)
    across = axis([one for one in ticks if one[1][1] > lowest - 5], 0)
    up = axis([one for one in ticks if one[1][1] <= lowest - 5], 1)
    image = sheet.render(scale=SCALE).to_numpy()[..., 2::-1] / 255
    image[: int(top)] = image[int(lowest) :] = 1

    def places_of(colour):
        """Of the pixels that have it, or a tint of it."""
        away, own = 1 - image, 1 - np.array(to_rgb(colour))
        tint = away @ own / (own @ own)
        y, x = np.nonzero((tint > 0.3) & (np.abs(away - tint[..., None] * own).max(axis=2) < 0.02))
        return np.column_stack([across(x + 0.5), up(y + 0.5)])

    spans = np.ptp(table.to_numpy(), axis=0)
    assert np.abs((places_of(CONFLICT).mean(axis=0) - chosen) / spans).max() < 0.01
    crowd = places_of(RESERVE)
    for ends in (np.min, np.max):  # a dot reaches a little past its plan
        assert np.abs((ends(crowd, axis=0) - ends(table.to_numpy(), axis=0)) / spans).max() < 0.02


def test_a_printout_says_what_chose_its_plan(visit, front):
    page = visit(front)
    set_weight(page, "reserve_mst", 12.5)
    page.fill("[data-limit='npv.min']", "1.25m")
    text = text_of(printed(page))
    assert f"Plan {page.inner_text('#chosen')} is the best for these weights" in text
    assert "Reserve spanning tree (m over target): 12.5" in text
    assert "Net present value at least 1,250,000 $" in text
    page.click("#methods [value=aims]")
    page.fill("[data-aim=reserve_area]", "40")
    assert "Reserve area at least 40 ha. ✓ Met" in text_of(printed(page))
    assert page.inner_text("#map-title") == "Map"  # as on the screen, once more
