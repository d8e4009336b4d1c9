"""Each stand's colour falls where its polygon is, in the pictures and on the page."""

import geopandas as gpd
import numpy as np
import pytest
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from pages import labels_at, pixels_of, result_of

import zonation
from zonation.report.maps import draw_stands


@pytest.fixture(scope="module", params=[False, True], ids=["as made", "turned the other way"])
def problem(request):
    """An island listed before the stand around it, a stand in two parts, and a lake whose ring runs as its shore's."""
    island, square = shapely.box(100, 100, 200, 200), shapely.box(0, 0, 300, 300)
    lake = shapely.Polygon(shapely.box(300, 0, 600, 300).exterior, [shapely.box(400, 50, 550, 250).exterior])
    parts = shapely.MultiPolygon([shapely.box(0, 300, 200, 500), shapely.Polygon([(300, 300), (600, 300), (600, 500)])])
    shapes = np.array([island, square - island, lake, parts])
    layer = gpd.GeoDataFrame({"volume": [100.0] * 4}, geometry=shapely.reverse(shapes) if request.param else shapes)
    forest = zonation.Forest.from_dataframe(layer.set_geometry(layer.translate(5e5, 6e6)).set_crs(32612))
    products = {"wood": {"volume": "volume", "price": 50}}
    return zonation.Problem(forest, periods=4, period_years=10, products=products, goals={"npv": {"maximize": 1}})


def places_and_stands(forest):
    """Points clear of any border, and the row of the stand at each, or -1."""
    points = shapely.points(np.random.default_rng(0).uniform([0, 0], [600, 500], (400, 2)) + np.array([5e5, 6e6]))
    points = points[shapely.distance(shapely.union_all(shapely.boundary(forest.outlines)), points) > 8]
    inside = shapely.contains(forest.outlines[:, None], points)
    return shapely.get_coordinates(points), np.where(inside.any(axis=0), inside.argmax(axis=0), -1)


def test_in_a_picture(problem):
    figure, (places, stands) = Figure(), places_and_stands(problem.forest)
    draw_stands(problem.forest, ax := figure.subplots()).set_facecolor([(row / 255, 0, 0) for row in range(4)])
    (canvas := FigureCanvasAgg(figure)).draw()
    x, y = ax.transData.transform(places).astype(int).T
    assert np.array_equal(np.asarray(canvas.buffer_rgba())[::-1][y, x, 0].astype(np.int8), stands)
    assert set(stands) == {-1, 0, 1, 2, 3}


def test_on_the_page_at_any_zoom(problem, visit):
    page = visit(result_of(problem, [1, 2, 3, 4]))
    places, stands = places_and_stands(problem.forest)
    whole = pixels_of(page, problem.forest, places)
    box = page.locator("#map").bounding_box()
    middle = (pixels_of(page, problem.forest, [(5e5 + 300, 6e6 + 250)]))[0]
    expected = np.array([*(f"Period {period}" for period in (1, 2, 3, 4)), ""])[stands]
    zoom, shift = 1, np.zeros(2)
    for key, factor, pan in [
        ("Shift", 1, (0, 0)),
        ("+", 2, (0, 0)),
        ("ArrowRight", 1, (50, 0)),
        ("ArrowUp", 1, (0, -50)),
        ("+", 2, (0, 0)),
    ]:
        page.press("#map", key)
        zoom, shift = zoom * factor, (shift + pan) * factor
        pixels = middle + (whole - middle) * zoom - shift
        seen = ((pixels > 0) & (pixels < (box["width"], box["height"] - 22))).all(axis=1)
        assert seen.sum() > 10
        assert [(label or "")[:8] for label in labels_at(page, pixels[seen])] == expected[seen].tolist()
    page.mouse.move(box["x"] + 200, box["y"] + 200)
    page.mouse.down()
    page.mouse.move(box["x"] + 260, box["y"] + 170, steps=3)
    page.mouse.up()
    page.evaluate("new Promise(requestAnimationFrame)")
    pixels += (60, -30)
    seen = ((pixels > 0) & (pixels < (box["width"], box["height"] - 22))).all(axis=1)
    assert [(label or "")[:8] for label in labels_at(page, pixels[seen])] == expected[seen].tolist()
