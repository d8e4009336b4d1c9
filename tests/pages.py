"""Reading a report in the browser, as its reader would."""

import base64
import io

import numpy as np
import pandas as pd
import pytest
import shapely
from PIL import Image
from real_forests import ROOT

import zonation

ROWS = "one => [...one.querySelectorAll('tr')].map(row => [...row.cells].map(cell => cell.textContent.trim()))"


def example_text(name):
    text = (ROOT / "problems" / f"{name}.toml").read_text("utf-8")
    return text.replace('"forest/', f'"{ROOT.as_posix()}/problems/forest/')


def load_text(text, folder):
    (folder / "problem.toml").write_text(text, "utf-8")
    return zonation.load(folder / "problem.toml")


def result_of(problem, plan):
    """Whatever rules it breaks, which a search would not hand back."""
    found = problem.evaluate(plan)
    facts = {"read_from": "plan.csv"}
    return zonation.Result(problem=problem, model=problem.model, genes=found.genes, values=found.values, facts=facts)


def draw_loop(page, corners):
    """With the mouse. The corners are in pixels from the map's top left."""
    box = page.locator("#map").bounding_box()
    first, *rest = [(box["x"] + right, box["y"] + down) for right, down in corners]
    page.mouse.move(*first)
    page.mouse.down()
    for corner in rest:
        page.mouse.move(*corner, steps=2)
    page.mouse.up()


def cells(page, table):
    return page.locator(f"#{table}").evaluate(ROWS)


def frame(page, table):
    heads, *rows = cells(page, table)
    return pd.DataFrame(rows, columns=heads)


def figure(text):
    return float(text.replace(",", "").replace("−", "-").rstrip("%"))


def figures(column):
    return pd.to_numeric(column.str.replace(",", ""), errors="coerce").to_numpy(float)


def close(expected):
    return pytest.approx(np.asarray(expected, float), rel=1e-6, abs=0.51, nan_ok=True)


def tiles(page):
    """Each one's figure, by its label."""
    read = "all => all.map(tile => [tile.firstChild.textContent, tile.querySelector('b span').textContent])"
    return dict(page.locator(".tile").evaluate_all(read))


def box_for(page, attribute, value):
    """Without a selector for it, which users' names would break."""
    boxes = page.locator(f"input[type=text][{attribute}]")
    return boxes.nth(
        boxes.evaluate_all("(all, name) => all.map(box => box.getAttribute(name))", attribute).index(value)
    )


def set_weight(page, key, weight):
    box_for(page, "data-weight", key).fill(repr(weight))


def shown_plan(page, front):
    return front.plan(int(page.inner_text("#chosen"))).plan


def reload(page):
    page.reload()
    page.wait_for_selector("body[data-ready]")


def _pixels(page):
    """The map's, with how many of them go to one of the page's."""
    canvas = page.locator("#map canvas")
    address, width = canvas.evaluate("own => [own.toDataURL(), own.getBoundingClientRect().width]")
    image = np.asarray(Image.open(io.BytesIO(base64.b64decode(address.partition(",")[2]))))
    return image, image.shape[1] / width


def pixels_of(page, forest, places):
    """Where these points in metres lie on the map, going only by the edges of what is drawn and of the forest."""
    image, ratio = _pixels(page)
    rows, columns = np.nonzero(image[: -round(22 * ratio), :, 3] == 255)  # above the scale bar
    left, top, right, bottom = np.array([columns.min(), rows.min(), columns.max() + 1, rows.max() + 1]) / ratio
    west, south, east, north = shapely.total_bounds(forest.outlines)
    x, y = np.transpose(places)
    across = left + (x - west) / (east - west) * (right - left)
    return np.column_stack([across, top + (north - y) / (north - south) * (bottom - top)])


def legend(page):
    """The map's colours as red, green and blue, by their labels."""
    read = "all => all.map(key => [key.textContent, key.firstChild.style.color.match(/\\d+/g).map(Number)])"
    return dict(page.locator("#legend > span").evaluate_all(read))


def labels_at(page, points):
    """What the legend says of the colour at each, or None."""
    named = {tuple(colour): label for label, colour in legend(page).items()}
    image, ratio = _pixels(page)
    x, y = (np.transpose(points) * ratio).astype(int)
    return [named.get(tuple(colour[:3])) if colour[3] else None for colour in image[y, x].tolist()]


def clear_points(forest):
    """For the larger stands, a point that is off the border and off the number in the middle. And those stands."""
    inner = shapely.buffer(forest.outlines, -35)
    rings = shapely.difference(inner, shapely.buffer(shapely.points(forest.xy), 95))
    stands = np.flatnonzero(~shapely.is_empty(rings))
    return shapely.get_coordinates(shapely.point_on_surface(rings[stands])), stands
