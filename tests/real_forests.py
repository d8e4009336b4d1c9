"""Problem files for the real inventories, which live outside the project."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
DATA = Path(os.environ.get("ZONATION_TEST_DATA", ROOT.parent / "shared" / "forests")).resolve()
needs_data = pytest.mark.skipif(not DATA.is_dir(), reason=f"no test forests in {DATA}; set ZONATION_TEST_DATA")

COMMON = """
[horizon]
periods = 6
period_years = 5
[economics]
discount_rate = 0.04
harvest_cost_per_ha = 1500
[products.timber]
price = 60
"""
RULES = """
[rules]
min_harvest_age = 80
green_up = 10
max_opening = 40
"""
TEXTS = {
    "tsa24": """
[forest]
stands = "{data}/tsa24/stands.shp"
[yields]
curves = "{data}/tsa24/curve_points_table.csv"
key = "curve1"
age_column = "x"
volume_column = "y"
[[locks]]
to = "reserve"
where = {{ theme1 = 0 }}
[goals]
npv = {{ target = 5e6, under = 1 }}
timber = {{ target = 14000, under = 200, over = 200 }}
reserve_mst = {{ target = 0, over = 50 }}
reserve_value = {{ target = 250, under = 5000 }}
"""
    + RULES,
    "k3z": """
[forest]
stands = "{data}/k3z/blocks.shp"
adjacency = "{data}/k3z/topology_blocks_200r.csv"
columns = {{ id = "BLOCK", age = "F_AGE" }}
[yields]
curves = "{data}/k3z/curve_points_table.csv"
key = "AU"
lookup = "{data}/k3z/au_table.csv"
lookup_key = "au_id"
lookup_curve = "unmanaged_curve_id"
age_column = "x"
volume_column = "y"
[goals]
npv = {{ target = 3e7, under = 1 }}
timber = {{ target = 40000, under = 200, over = 200 }}
"""
    + RULES,
    "kluczbork": """
[forest]
stands = "{data}/kluczbork/G_SUBAREA.shp"
where = {{ area_type = "D-STAN" }}
columns = {{ id = "adr_for", age = "spec_age" }}
[yields]
curves = "made_up_curve.csv"
[rules]
min_harvest_age = 80
[goals]
npv = {{ target = 1e8, under = 1 }}
timber = {{ target = 300000, under = 200, over = 200 }}
adjacency = {{ target = 0, over = 3e5 }}
reserve_mst = {{ target = 0, over = 30 }}
reserve_value = {{ target = 1500, under = 2e4 }}
""",
}


def problem_file(name, folder):
    (folder / "made_up_curve.csv").write_text("age,volume\n0,0\n20,60\n60,280\n100,400\n140,450\n")
    path = folder / f"{name}.toml"
    path.write_text(TEXTS[name].format(data=DATA.as_posix()) + COMMON)
    return path
