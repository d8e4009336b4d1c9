"""A problem whose names would do harm if they were taken for markup, formulas or commands."""

import zonation
from zonation.forest.synthetic import synthetic_stands

AWKWARD_IDS = [
    "</script><b>x",
    "=1+1",
    "@SUM(A1)",
    "007",
    'a,"b" c',
    "Łąka [red]",
    "http://example.invalid",
    "'=2",
    "NA",
]
PRODUCT = "=<i>$(pine) 'x' $_"


def awkward_problem():
    stands = synthetic_stands(40, 1).to_crs("EPSG:4326").astype({"stand_id": str}).assign(Zone="<img src=x>")
    stands.loc[: len(AWKWARD_IDS) - 1, "stand_id"] = AWKWARD_IDS
    return zonation.Problem(
        zonation.Forest.from_dataframe(stands),
        periods=3,
        products={PRODUCT: {"volume": "conifer_m3_ha", "price": 90}},
        goals={
            "npv": {"target": 2e6, "under": 1},
            PRODUCT: {"target": 2500, "under": 300, "over": 100},
            "adjacency": {"target": 0, "over": 1e4},
            "reserve_mst": {"target": 0, "over": 0.01, "power": 2},
            "reserve_value": {"target": 30, "under": 1e4},
        },
    )
