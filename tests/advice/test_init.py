"""What `init` makes of inventories and tables, against forests whose make-up the test knows."""

import tomllib

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import shapely
from real_forests import DATA, ROOT, needs_data, problem_file

import zonation

COUNT = 40


def layer(path, count=COUNT, apart=0.0, **columns):
    """A row of stands, 100 m high and of several widths."""
    widths = np.random.default_rng(1).uniform(100, 900, count).round()
    lefts = 500_000 + np.cumsum(widths + apart) - widths
    shapes = shapely.box(lefts, 6_000_000, lefts + widths, 6_000_100)
    gpd.GeoDataFrame(columns, geometry=shapes, crs=32633).to_file(path)
    return widths / 100


def written(tmp_path):
    return tomllib.loads((tmp_path / "problem.toml").read_text("utf-8"))


def standing(problem):
    return sum(problem.evaluate(problem.allowed[:, 1])[name][0] for name in problem.products)


def split(rng, whole, parts):
    shares = rng.dirichlet(np.ones(parts) * 0.7, len(whole))
    return (whole[:, None] * shares).round(1).T


def volume_columns(kind, rng, live, area):
    (pine, spruce, birch), (saw, pulp) = split(rng, live, 3), split(rng, live, 2)
    growth, dead = live * rng.uniform(0.01, 0.05, len(live)), live * rng.uniform(0, 0.5, len(live))
    ranked = -np.sort(-split(rng, live, 3), axis=0)
    return {
        "total and parts": {"vol_ha": live, "vol_pine": pine, "vol_spruce": spruce, "vol_birch": birch},
        "unknown words": {"vol_zz": live, "vol_a": pine, "vol_b": spruce, "vol_c": birch, "vol_q": growth},
        "subtotal": {"vol_conif": pine + spruce, "vol_pine": pine, "vol_spruce": spruce, "vol_birch": birch},
        "two divisions": {"vol_pine": pine, "vol_spruce": spruce, "vol_birch": birch, "vol_saw": saw, "vol_pulp": pulp},
        "two limits": {"LVLTOT_125": live, "LVLTOT_175": 0.8 * live, "DVLTOT_125": dead},
        "limits by species": {"pine_m3_125": pine, "pine_m3_175": 0.7 * pine, "other_m3_125": spruce + birch},
        "ranked species": {f"LVLSP{n}_125": one for n, one in enumerate(ranked, 1)} | {"LVLTOT_125": live},
        "cut names": {"LIVE_STAND": live, "LIVE_STA_1": 0.8 * live, "LIVE_VOL_1": ranked[0], "LIVE_VOL_2": ranked[1]},
        "finnish": {"volume": live, "sawlogvolu": saw, "pulpwoodvo": pulp, "volumegrow": growth},
        "whole stands too": {"m3_ha": live, "m3_total": live * area},
        "german": {"Vorrat_ha": live, "Totholz_m3": dead, "Zuwachs_Vfm": growth},
        "spanish": {"VCC": live, "VSC": 0.85 * live, "IAVC": growth},
        "nameless growth": {"volym_ha": live, "vol_x": growth},
        "years": {"vol_2030": live, "vol_2040": 1.2 * live, "vol_2050": 1.4 * live},
        "species alone": {"pine_m3_ha": pine, "spruce_m3_ha": spruce, "birch_m3_ha": birch},
    }[kind]


KINDS = ["total and parts", "unknown words", "subtotal", "two divisions", "two limits", "limits by species"]
KINDS += ["ranked species", "cut names", "finnish", "whole stands too", "german", "spanish", "nameless growth"]


@pytest.mark.parametrize("kind", [*KINDS, "years", "species alone"])
def test_the_products_add_up_to_the_live_volume(cli, tmp_path, kind):
    rng = np.random.default_rng(len(kind))
    live, area = rng.uniform(40, 400, COUNT).round(), layer("stands.gpkg")
    columns = volume_columns(kind, rng, live, area)
    layer("stands.gpkg", **{name: columns[name] for name in rng.permutation(list(columns))})
    cli("init", "stands.gpkg")
    assert standing(zonation.load("problem.toml")) == pytest.approx(live @ area, rel=0.003)


@pytest.mark.parametrize(
    ("id_name", "age_name", "decoy"),
    [
        ("STANDID", "STANDAGE", "DRAINAGE"),
        ("standnumbe", "meanage", "percentage"),
        ("FEATURE_ID", "PROJ_AGE_1", "PROJ_AGE_CLASS_CD_1"),
        ("Stand_CN", "STDAGE", "rot_age"),
        ("COD_RODAL", "EDAD", "edad_turno"),
        ("Talhão", "Idade", "densidade"),
        ("NO_PEUPL", "Âge_moyen", "cl_age"),
        ("BestandsNr", "Bestandsalter", "Altersklasse"),
        ("adr_for", "wiek_gat", "wiek_rebn"),
        ("AvdNr", "Ålder", "alder_pct"),
        ("Bestandnr", "TOTALDER", "hogstalder"),
        ("kuvionro", "keski-ikä", "ikäluokka"),
    ],
)
def test_ids_and_ages_in_the_words_of_the_field(cli, tmp_path, id_name, age_name, decoy):
    ids, ages = np.arange(COUNT) * 7 + 100, np.arange(COUNT) * 3 + 20
    layer("stands.gpkg", **{decoy: ages[::-1] + 1, "site_id": ids % 3, id_name: ids, age_name: ages, "m3_ha": 100})
    said = cli("init", "stands.gpkg").out
    assert written(tmp_path)["forest"]["columns"] == {"id": id_name, "age": age_name}
    assert "Ages from 20 to 137" in said


def test_doubt_lists_the_candidates_and_years_are_no_ages(cli, tmp_path):
    layer("a.gpkg", count=3, age=[1950, 1960, 1970], alter_ob=[71, 72, 73], alter_ut=[11, 12, 13], m3_ha=100)
    assert "alter_ob (71, 72, 73); alter_ut (11, 12, 13)" in cli("init", "a.gpkg").out


def test_volumes_for_whole_stands_are_told_by_the_areas(cli, tmp_path):
    area = layer("stands.gpkg")
    layer("stands.gpkg", volume=area * np.random.default_rng(0).uniform(100, 200, COUNT))
    cli("init", "stands.gpkg")
    assert written(tmp_path)["forest"]["volume_per"] == "stand"


def curves(tmp_path):
    points = [(curve, age, curve * min(age, 80) ** 2 / 400) for curve in (11, 12, 13) for age in range(0, 200, 20)]
    pd.DataFrame(points, columns=["curve_id", "age", "volume"]).to_csv(tmp_path / "yield_curves.csv", index=False)


def test_the_key_that_resolves_most_stands_wins_and_check_lists_the_rest(cli, tmp_path):
    curves(tmp_path)
    area = layer("stands.gpkg", age=80, AU=[11, 12] * 19 + [14, 15])
    cli("init", "stands.gpkg")
    assert "The keys with no curve: 14 (1 stand), 15 (1 stand)." in cli("check", "problem.toml", code=2).err
    pd.DataFrame({"au_id": [11, 12, 14, 15], "curve": [13, 13, 13, 13]}).to_csv("groups.csv", index=False)
    assert f"{13 * 16 * area.sum():,.0f} m³" in cli("init", "stands.gpkg", "--force").out
    assert written(tmp_path)["yields"]["lookup"] == "groups.csv"


@pytest.mark.parametrize(("ages", "flow"), [((40, 160), "even"), ((1, 40), "non-declining")])
def test_a_long_horizon_gets_a_regime_and_a_steady_flow(cli, tmp_path, ages, flow):
    curves(tmp_path)
    layer("stands.gpkg", age=np.linspace(*ages, COUNT).round(), curve=12)
    cli("init", "stands.gpkg", "--periods", 16, "--period-years", 10)
    assert written(tmp_path)["regimes"] == {"managed": {"min_age": 80}}  # where volume / age is highest
    assert written(tmp_path)["constraints"]["total_volume"]["flow"] == flow
    result = zonation.solve(zonation.load("problem.toml"), seed=1, generations=20)
    assert result.feasible and min(result.outcomes["timber"][8:]) > 0


def test_a_species_that_is_too_young_at_first_has_targets_later(cli, tmp_path):
    oak = {f"oak_m3_ha_{period}": amount for period, amount in enumerate((0, 40, 80, 120), 1)}
    layer("stands.gpkg", pine_m3_ha=np.arange(COUNT) + 100, **oak)
    cli("init", "stands.gpkg")
    first, *later = written(tmp_path)["goals"]["oak"]["target"]
    assert first == 0 < min(later)
    assert "Target:" not in cli("check", "problem.toml").out


def test_the_tree_does_not_rule_a_scattered_estate(cli):
    stands = zonation.example(80).forest.attributes[["age", "conifer_m3_ha"]].assign(area_ha=5)
    parcels = np.random.default_rng(0).uniform(0, 60_000, (10, 2)).repeat(8, axis=0)
    stands[["x", "y"]] = parcels + np.random.default_rng(1).uniform(0, 300, (80, 2))
    stands.to_csv("stands.csv", index=False)
    cli("init", "stands.csv")
    result = zonation.solve(zonation.load("problem.toml"), seed=1, generations=20)
    assert 0 < result.goals.penalty["reserve_mst"] < 0.3 * result.penalty


def test_a_simulators_long_table_in_other_words(cli, tmp_path):
    table = pd.read_csv(ROOT / "problems" / "forest" / "schedules.csv")
    names = {"stand_id": "StandNo", "schedule": "Alternative", "year": "Period", "cut_m3": "Removed m3"}
    table.rename(columns=names).to_csv("run.csv", sep=";", decimal=",", index=False)
    cli("init", "run.csv")
    problem = zonation.load("problem.toml")
    assert len(problem.schedules) == len(table.groupby(["stand_id", "schedule"]))
    first = table[table.schedule == table.groupby("stand_id").schedule.transform("last")]
    plan = first.groupby("stand_id", sort=False).schedule.first().tolist()
    assert problem.evaluate(plan)["harvest"] == pytest.approx(first.groupby("year").cut_m3.sum().to_numpy())
    assert written(tmp_path)["schedules"]["reserve"] == {"Alternative": "set aside"}
    assert written(tmp_path)["schedules"]["opens"] == {"clearcut": 1}


def test_a_no_break_space_makes_no_second_schedule(cli, tmp_path):
    text = (ROOT / "problems" / "forest" / "schedules.csv").read_text("utf-8")
    (tmp_path / "run.csv").write_text(text.replace("set aside", "set\u00a0aside", 1), "utf-8")
    cli("init", "run.csv")
    problem = zonation.load("problem.toml")
    assert len(problem.schedules) == text.count(",2030,")
    assert (problem.schedules.zone == "reserve").sum() == text.count("set aside,2030,")


def test_polygons_with_no_schedule_are_asked_about(cli, tmp_path):
    layer(tmp_path / "stands.gpkg", stand_id=range(1, COUNT + 1))
    rows = [(stand, name, 5 * stand + cut) for stand in range(1, COUNT - 1) for name, cut in (("a", 0), ("b", 9))]
    pd.DataFrame(rows, columns=["stand_id", "schedule", "npv"]).to_csv("run.csv", index=False)
    cli("init", "run.csv")
    text = (tmp_path / "problem.toml").read_text("utf-8")
    assert "# empty_volume = 0  # CHECK: stand 39, 40 has no schedule" in text
    (tmp_path / "problem.toml").write_text(text.replace("# empty_volume", "empty_volume"), "utf-8")
    assert any("39, 40 has no schedule" in note for note in zonation.load("problem.toml").forest.notes)


def test_an_inventory_with_a_regime_column_is_no_simulators_table(cli, tmp_path):
    rows = {"compartment": [1, 1, 2, 2], "stand": list("abab"), "regime": list("xyyx"), "area_ha": 2, "m3_ha": 100}
    pd.DataFrame(rows).to_csv("stands.csv", index=False)
    cli("init", "stands.csv")
    assert "schedules" not in written(tmp_path)


@pytest.mark.parametrize(("apart", "advice"), [(0, None), (6.5, "neighbours = 7 "), (60, None)])
def test_check_suggests_the_distance_that_closes_thin_gaps(cli, tmp_path, apart, advice):
    layer("stands.gpkg", apart=apart, m3_ha=[100] * COUNT)
    cli("init", "stands.gpkg")
    said = cli("check", "problem.toml").out
    assert (advice in said) if advice else ("side by side" not in said)
    path = tmp_path / "problem.toml"
    path.write_text(path.read_text().replace('neighbours = "point"', advice or ""))
    assert len(zonation.load(path).forest.pairs) == (0 if apart == 60 else COUNT - 1)
    assert "side by side" not in cli("check", "problem.toml").out


def test_check_names_every_stand_over_the_opening_limit(cli, tmp_path):
    area = layer("stands.gpkg", m3_ha=[100] * COUNT)
    cli("init", "stands.gpkg")
    path = tmp_path / "problem.toml"
    path.write_text(path.read_text().replace("# max_opening = 40", "max_opening = 5"))
    said = cli("check", "problem.toml").out
    assert (area > 5).sum() > 10
    assert [f" {row} ({size:.1f} ha)" in said for row, size in enumerate(area, 1)] == (area > 5).tolist()


@needs_data
@pytest.mark.parametrize("name", ["tsa24/stands.shp", "k3z/blocks.shp"])
def test_real_curves(cli, tmp_path, name):
    cli("init", DATA / name, "--periods", 6)
    found, known = zonation.load("problem.toml"), zonation.load(problem_file(name.partition("/")[0], tmp_path))
    assert (found.forest.ids == known.forest.ids).all() and (found.forest.age == known.forest.age).all()
    plans = known.random_plans(5, 1)
    assert found.evaluate(plans)["timber"] == pytest.approx(known.evaluate(plans)["timber"])


@needs_data
@pytest.mark.parametrize(("name", "outcome"), [("holdings/2.json", "income"), ("region/schedules.csv.gz", "harvest")])
def test_real_tables(cli, name, outcome):
    cli("init", DATA / name)
    found, known = zonation.load("problem.toml"), zonation.load(DATA / name.partition("/")[0] / "problem.toml")
    plans = known.random_plans(5, 1)
    assert found.forest.area == pytest.approx(known.forest.area)
    for one in (outcome, "reserve_area"):
        assert found.evaluate(plans)[one] == pytest.approx(known.evaluate(plans)[one])


@needs_data
def test_a_real_inventory_with_no_volumes(cli, tmp_path):
    said = cli("init", DATA / "kluczbork" / "G_SUBAREA.shp").out
    assert written(tmp_path)["forest"]["columns"] == {"id": "a_i_num", "age": "spec_age"}
    assert "volumes are missing" in said and "5,797 stands" in said


def plantation(tmp_path, **columns):
    """Eucalyptus, whose mean annual growth peaks at 7 years."""
    layer(tmp_path / "stands.gpkg", stand_id=range(COUNT), age=np.arange(COUNT) % 9, curve="seed", **columns)
    points = {"age": [2, 4, 7, 10, 30], "volume": [30, 130, 280, 340, 400]}
    curves = [pd.DataFrame(points).assign(curve_id=name) for name in ("seed", "clone")]
    pd.concat(curves).to_csv(tmp_path / "curves.csv", index=False)


@pytest.mark.parametrize(("periods", "regimes"), [(30, {"managed": {"min_age": 7}}), (7, None)])
def test_a_regime_is_proposed_wherever_a_stand_could_be_cut_twice(cli, tmp_path, periods, regimes):
    plantation(tmp_path)
    cli("init", "stands.gpkg", "--periods", periods, "--period-years", 1)
    assert written(tmp_path).get("regimes") == regimes


def test_rotation_ages_and_managed_curves_are_used(cli, tmp_path):
    plantation(tmp_path, rot_age=[6, 8] * (COUNT // 2), rotation=2, managed_curve="clone")
    cli("init", "stands.gpkg", "--periods", 15, "--period-years", 2)
    problem = written(tmp_path)
    assert problem["regimes"] == {"managed": {"min_age": "rot_age", "regrow": "managed_curve"}}
    assert (problem["yields"]["key"], problem["forest"]["columns"]["age"]) == ("curve", "age")


@needs_data
def test_managed_curves_are_found_through_a_look_up_table(cli, tmp_path):
    cli("init", DATA / "k3z" / "blocks.shp", "--periods", 10, "--period-years", 10)
    assert written(tmp_path)["regimes"]["managed"]["regrow"] in ("treated_curve_id", "managed_curve_id")
