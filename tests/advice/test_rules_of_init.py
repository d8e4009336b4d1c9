"""Each of init's rules by itself: on a case that it is for, and on one that it must leave alone."""

import numpy as np
import pandas as pd
import pytest
from simulated_files import fvs_tables, heureka_table

from zonation.advice import columns, simulator_tables, volume_rules
from zonation.advice.curve_columns import curve_columns
from zonation.advice.fvs_draft import as_simulated
from zonation.advice.unit_draft import is_surveyed_in_acres, stated_basis
from zonation.files.headers import volume_unit_of
from zonation.files.table import Table

RNG = np.random.default_rng(1)
AREA = RNG.uniform(1, 30, 40)
A, B, C = RNG.uniform(5, 200, (3, 40))
ALL = A + B + C
CASES = {
    volume_rules.whole_stand_copy: ({"m3": ALL * AREA, "m3_ha": ALL}, ["m3"], {"pine": A * 9, "fir": B}),
    volume_rules.second_limit: ({"vol_125": A, "vol_175": 0.8 * A}, ["vol_175"], {"pine_125": A, "fir_175": 0.8 * A}),
    volume_rules.ranked_species: (
        {"LIVE_STAND": ALL, "LIVE_VOL_P": A, "LVLSP2_125": B, "vol_pine": C},
        ["LIVE_VOL_P", "LVLSP2_125"],
        {"vol_sp1": A + B, "vol_sp2": B},
    ),
    volume_rules.sum_of_parts: (
        {"conifer": A + B, "pine": A, "spruce": B, "birch": 3 * C},
        ["conifer"],
        {"conifer": ALL, "pine": A, "spruce": B},
    ),
    volume_rules.yearly_growth: ({"volume": A, "vol_x": A / 40}, ["vol_x"], {"volume": A, "vol_oak": A / 40}),
    volume_rules.total_or_parts: (
        {"vol_total": 1.2 * (A + B), "pine": A, "spruce": B},
        ["vol_total"],
        {"fir": ALL, "pine": A, "spruce": B},
    ),
    volume_rules.second_division: ({"pine": A, "fir": B, "saw": A / 2}, ["saw"], {"pine": A, "fir": B, "other": C}),
}


@pytest.mark.parametrize("rule", [*volume_rules.REPEATED, *volume_rules.ONCE], ids=lambda rule: rule.__name__)
def test_a_rule_on_volumes(rule):
    amounts, left_out, others = CASES[rule]
    assert list(rule(amounts, AREA).left_out) == left_out
    assert rule(others, AREA) is None


def test_parts_that_fill_little_give_way_to_their_total():
    finding = volume_rules.total_or_parts({"vol_total": 2 * (A + B), "pine": A, "spruce": B}, None)
    assert list(finding.left_out) == ["pine", "spruce"]


def table_of(frame):
    return Table.of(pd.DataFrame(frame), "a table")


def test_an_amount_is_never_an_id_and_an_id_never_an_amount():
    numbers = ["StandingVolume", "StandHeight", "stand_age", "harvest_unit", "StandNo", "CUT_TYPE"]
    table = table_of({name: [1, 2] for name in numbers} | {"Run": ["1a-77", "2b-15"], "cut": ["5 m3", "1 200,5"]})
    assert simulator_tables.named_ids(table, []) == ["StandNo", "harvest_unit"]
    assert columns.amounts(table) == ["StandingVolume", "StandHeight", "stand_age", "cut"]


def test_a_label_is_in_every_period():
    frame = heureka_table().assign(Treatment=lambda rows: np.where(rows.SumVolumeCutTotal > 0, "fell", "none"))
    assert simulator_tables.steady_labels(table_of(frame), "Period", ["Period"]) == [
        "StandId",
        "Category",
        "AlternativeNo",
    ]


def test_one_run_is_told_from_an_inventory_and_from_many_runs():
    frame = heureka_table()
    assert simulator_tables.is_one_run(table_of(frame[frame.AlternativeNo == 2].drop(columns="AlternativeNo")))
    assert not simulator_tables.is_one_run(table_of(frame))
    assert not simulator_tables.is_one_run(table_of({"stand_id": [1, 2], "year": [2020, 2021], "regime": ["a", "b"]}))


@pytest.mark.parametrize(
    ("change", "names"),
    [
        (lambda cases: cases, ["MgmtID"]),
        (lambda cases: cases.assign(MgmtID="NONE", RunTitle=cases.MgmtID), ["RunTitle"]),
        (
            lambda cases: cases.assign(MgmtID=cases.MgmtID.str[:2], RunTitle=cases.MgmtID.str[2:]),
            ["MgmtID", "RunTitle"],
        ),
    ],
)
def test_what_names_a_run_of_fvs(change, names):
    cases, _, summary = fvs_tables().values()
    assert as_simulated([], table_of(summary), table_of(change(cases))).schedule == names


@pytest.mark.parametrize(
    ("labels", "keys"),
    [
        ({"zzz": list("aabbccdd")}, [["zzz"]]),
        ({"art": list("aaaabbbb"), "bonitet": [1, 1, 2, 2] * 2}, [["art", "bonitet"]]),
        ({"species": list("aaaabbbb"), "nr": [1, 1, 2, 2, 3, 3, 4, 4]}, [["nr"]]),
    ],
)
def test_what_tells_curves_apart(labels, keys):
    table = table_of(labels | {"age": [20, 40] * 4, "height": range(8), "volume": range(8)})
    assert curve_columns(table).keys == keys


@pytest.mark.parametrize(
    ("name", "basis", "unit"),
    [
        ("mbf_per_acre", "acre", "MBF"),
        ("BdFt/Ac", "acre", "board feet"),
        ("MCuFt", None, "ft³"),
        ("Volume (m³/ha)", "ha", "m³"),
        ("TonsPerAcre", "acre", "tons"),
        ("acacia_vol", None, None),
    ],
)
def test_what_a_header_says_of_its_unit(name, basis, unit):
    assert (stated_basis([name]), volume_unit_of(name)) == (basis, unit)


def test_units_that_differ_state_nothing():
    assert stated_basis(["pine_m3_ha", "fir_mbf_ac"]) is None
    assert is_surveyed_in_acres(table_of({"GIS_ACRES": [4]}), None)
    assert not is_surveyed_in_acres(table_of({"area_ha": [4], "trees_per_acre": [9]}), None)
