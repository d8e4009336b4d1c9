"""Next year's problem must say of the old plan just what the old problem said of its remaining years."""

import warnings

import numpy as np
import pandas as pd
import pytest
from real_forests import DATA, ROOT, needs_data
from small_estate import STANDS, as_result, estate, plan_of, write_estate

import zonation
from zonation import InputError
from zonation.api.starts import start_plans
from zonation.files.atomic import load_arrays, save_arrays
from zonation.results.store import FILE, store

pytestmark = pytest.mark.filterwarnings("ignore::zonation.errors.Note")
THINNINGS = "thinnings = [{ age = 30, share = 0.3, price = 30 }, { age = 42, share = 0.2, optional = true }]"
SHELTER = "shelterwood = { leave = 0.3, years = 20 }"
INDICATORS = '[indicators]\ncarbon = { of = "carbon" }\nyoung = { of = "area", age = { max = 19 } }\n'
MANAGED = {
    "thinned": {"min_age = 50": f"min_age = 50\n{THINNINGS}\nrecovery = 0.04"},
    "planted": {"min_age = 50": 'min_age = 20\nregrow = "planted"\nregeneration_delay = 8'},
    "retained": {"min_age = 50": "min_age = 20\nretention = 0.2\n[regimes.other]\nmin_age = 60"},
    "sheltered": {"min_age = 50": f"min_age = 35\n{SHELTER}\nretention = 0.1\nopens = false\n{THINNINGS}"},
    "measured": {
        'key = "curve"': 'key = "curve"\nscale_to = "measured"\nscale = 0.9',
        "min_age = 50": THINNINGS + "\nmin_age = 50",
    },
    "netted": {"[goals]": "[rules]\nnetdown = 0.25\nold_forest_age = 90\n[goals]"},
    "spaced": {"min_age = 50": "min_age = 30\nregeneration_delay = 8\n[rules]\ngreen_up = 20"},
    "once": {"[regimes.plain]\nmin_age = 50": "", "price = 60": "price = [60, 61, 62, 63, 64, 65]"},
}


def events(*rows):
    return pd.DataFrame(rows, columns=["stand_id", "year", "action", "share"][: len(rows[0])])


def kept(old, problem):
    """The old plan, as a plan of the later problem."""
    return as_result(problem, start_plans(problem.model, old)[0])


def stored(result, folder):
    folder.mkdir()
    store(result, folder / FILE)
    return folder


@pytest.mark.parametrize("kind", MANAGED)
def test_the_rest_of_any_plan_keeps_its_figures(kind, tmp_path):
    problem = estate(tmp_path, INDICATORS, MANAGED[kind])
    for seed, plan in enumerate(problem.random_plans(3, 1)):
        old = first = as_result(problem, plan)
        gone = 0
        for years in (10, 20) if seed else (30,):  # a forest that was advanced once can be advanced again
            gone += years // 10
            source = stored(old, tmp_path / f"r{seed}-{gone}")
            old = kept(old, zonation.advance(source, years, tmp_path / f"y{seed}-{gone}"))
            assert not old.outcomes["changed_area"].any()
            for name, values in first.outcomes.items():
                if np.ndim(values) and not (kind == "once" and name in ("carbon", "young")):
                    assert old.outcomes[name] == pytest.approx(values[gone:], abs=1e-6), name
            assert old.actions["year"].tolist() == [year for year in first.actions["year"] if year > 2030 + 10 * gone]
            assert old.actions["value"].sum() == pytest.approx(
                first.actions["value"].iloc[len(first.actions) - len(old.actions) :].sum()
            )
            assert old.outcomes["adjacency"] <= first.outcomes["adjacency"]


def test_events_take_the_place_of_the_plans_cuts(tmp_path):
    problem = estate(tmp_path, changes={"min_age = 50": f"min_age = 50\n{THINNINGS}"})
    old = plan_of(problem, A="plain: cut 1, thin 4", E="plain: cut 1, thin 4", G="plain: cut 1, thin 4")
    told = events(
        ("A", None, "Postponed", None),
        ("C", 2032, "cut", None),
        ("G", 2037, "burnt", None),
        ("F", 2031, "thinned", 0.5),
        ("H", 2035, "thinned", None),
    )
    later = zonation.advance(old, 10, tmp_path / "next", events=told)
    assert later.forest.age.tolist() == [105, 42, 8, 22, 5, 68, 3, 37]
    stock = plan_of(later).evaluation.model.schedules.account("growing_stock").amounts[later.model.schedules.start[:-1]]
    by_hand = {"A": 4 * 268, "C": 3 * 13, "F": 2 * 83.4 * 0.5, "G": 7 * 20, "H": 4.5 * 42 * 0.7}
    assert stock.toarray()[[0, 2, 5, 6, 7], 0] == pytest.approx(list(by_hand.values()))
    of_h = later.schedules.query("stand_id == 'H'")["schedule"]
    assert "plain: thin 1" in set(of_h)  # its second thinning is still to come


def test_a_postponed_thinning_is_still_due(tmp_path):
    problem = estate(tmp_path, changes={"min_age = 50": "min_age = 90\nthinnings = [{ age = 30, share = 0.3 }]"})
    old = plan_of(problem, H="plain: thin 1")
    done, late = (
        zonation.advance(old, 10, tmp_path / name, events=told).schedules.query("stand_id == 'H'")["schedule"].tolist()
        for name, told in {"done": None, "late": events(("H", 2035, "postponed"))}.items()
    )
    assert (done, late) == (["uncut"], ["uncut", "plain: thin 1"])


def test_a_cut_under_a_shelterwood_is_half_done(tmp_path):
    problem = estate(tmp_path, changes={"min_age = 50": f"min_age = 50\n{SHELTER}\n[regimes.other]\nmin_age = 50"})
    told = events(("A", 2034, "cut"), ("E", 2032, "cut"), ("E", 2038, "cut"), ("G", 2034, "clearcut"))
    later = zonation.advance(plan_of(problem), 10, tmp_path / "next", events=told)
    assert set(later.schedules.query("stand_id == 'A'")["regime"]) == {"uncut", "plain"}
    removal = plan_of(later, A="plain: removal").actions
    assert removal[["year", "timber_m3"]].to_numpy().tolist() == [[2055, pytest.approx(4 * 0.3 * 292)]]
    assert pd.read_csv(tmp_path / "next" / "standing.csv")["shelter_stocking"].notna().tolist() == [True, False, False]


def test_volumes_in_columns_move_with_their_periods(tmp_path):
    stands = STANDS.drop(columns=["x", "y", "age"]).assign(v1=100, v2=110, v3=120)
    problem = zonation.Problem(
        zonation.Forest.from_dataframe(stands),
        periods=3,
        products={"wood": {"volume": ["v1", "v2", "v3"], "price": 1}},
        goals={"wood": {"target": [1, 2, 3], "under": 1}},
        constraints={"wood": {"max": [7000, 8000], "from_period": 2}, "area_cut": {"min": 1, "to_period": 1}},
        locks=[{"to": 3, "stands": ["C"]}, {"to": "harvest", "stands": ["A", "B"]}, {"to": 1, "stands": ["A"]}],
    )
    old = as_result(problem, [1, 2, 3, 0, 0, 0, 0, 0])
    later = zonation.advance(old, 5, tmp_path, events=events(("D", 2, "thinned", 0.25)), periods=3)
    assert later.evaluate([1, 1, 2, 3, 0, 0, 0, 0])["wood"].tolist() == [6 * 110, 3 * 120, 5 * 120 * 0.75]
    assert later.goals["wood"].target == [2, 3, 3]
    assert {name: limit.max for name, limit in later.constraints.items()} == {"wood": [7000, 8000, 8000]}
    assert [(lock.to, lock.stands) for lock in later.model.settings.locks] == [([2], ["C"]), ("harvest", ["B"])]
    assert later.evaluate([0, 1, 2, 3, 0, 0, 0, 0])["changed_area"].tolist() == [0, 0, 0]  # its last period is new


def test_one_year_on_the_plan_is_matched_by_year(tmp_path):
    old = plan_of(estate(tmp_path), A="plain: cut 1", B="plain: cut 3")
    later = zonation.advance(old, 1, tmp_path / "one")
    assert kept(old, later).actions["year"].tolist() == [2036, 2056]
    later = zonation.advance(old, 7, tmp_path / "seven")
    assert later.forest.age[0] == 2
    assert kept(old, later).actions[["stand_id", "year"]].to_numpy().tolist() == [["B", 2052]]


@pytest.mark.parametrize("name", ["timber_supply", "locks", "reserve_design", "thesis", "yield_curves"])
def test_the_sample_problems_roll_on_whole(name, tmp_path):
    problem = zonation.load(ROOT / "problems" / f"{name}.toml")
    old = as_result(problem, problem.random_plans(1, 0)[0])
    years = int(problem.model.schedules.calendar.period_years)
    later = zonation.advance(stored(old, tmp_path / "old"), years, tmp_path / "next")
    assert later.forest.ids.tolist() == problem.forest.ids.tolist()
    assert np.array_equal(later.forest.area, problem.forest.area)
    assert np.array_equal(later.forest.pairs, problem.forest.pairs)
    assert later.goals.keys() == problem.goals.keys() and later.constraints.keys() == problem.constraints.keys()
    for product in problem.products:
        assert kept(old, later).outcomes[product] == pytest.approx(old.outcomes[product][1:])


def test_the_commands_lead_to_next_years_plan(cli, tmp_path):
    warnings.simplefilter("always", zonation.errors.Note)
    cli("solve", write_estate(tmp_path / "in"), "--out", "old", "--generations", 2, "--seed", 0)
    (tmp_path / "events.csv").write_text("Stand ID;Year;Action\nD;2033;Burned\n")
    said = cli("advance", "old", "--years", 10, "--events", "events.csv", "--out", "next").out
    assert "5 periods, 2040 to 2090" in said and "can't keep their old schedule: D" in said
    assert "already has" in cli("advance", "old", "--years", 10, "--out", "next", code=2).err
    printed = cli("solve", "next/problem.toml", "--start", "old", "--out", "new", "--generations", 2, "--seed", 0)
    assert "stand D, so it takes the nearest" in printed.err and "otherwise than in the baseline" in printed.out
    assert "D" in set(pd.read_csv(tmp_path / "new" / "changes.csv")["stand_id"])


def test_a_result_of_an_earlier_release_is_given_its_curves(tmp_path):
    old = plan_of(estate(tmp_path / "in"), A="plain: cut 1", B="plain: cut 3")
    folder = stored(old, tmp_path / "old")
    arrays, facts = load_arrays(folder / FILE, "")
    del facts["yield_tables"], arrays["checksum"]
    save_arrays(folder / FILE, arrays, facts)
    with pytest.raises(InputError, match="--inputs"):
        zonation.advance(folder, 10, tmp_path / "next")
    later = zonation.advance(folder, 10, tmp_path / "next", inputs=tmp_path / "in")
    assert kept(old, later).outcomes["timber"] == pytest.approx(old.outcomes["timber"][1:])


@pytest.mark.parametrize(
    ("years", "told", "said"),
    [
        (0, None, "years"),
        (70, None, "ends after 60"),
        (60, None, "--periods"),
        (10, events(("Z", 2033, "cut")), "'Z' is not a stand"),
        (10, events(("A", 2033, "cot")), "Did you mean 'cut'"),
        (10, events(("A", 2041, "cut")), "2030 to 2040"),
        (10, events(("A", None, "burnt")), "not among the years"),
        (10, events(("A", 2033, "thinned")), "Add a column `share`"),
        (10, events(("A", 2033, "thinned", 30)), "between 0 and 1"),
        (10, events(("A", 2033, "burnt", 0.5)), "only for a thinning"),
    ],
)
def test_mistakes_are_named_and_nothing_is_written(years, told, said, tmp_path):
    with pytest.raises(InputError, match=said):
        zonation.advance(plan_of(estate(tmp_path)), years, tmp_path / "next", events=told)
    assert not (tmp_path / "next").exists()


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ({"stand_id": "Z"}, "is not a stand"),
        ({"curve": "fsat"}, "Did you mean 'fast'"),
        ({"regime": "none"}, "not a regime"),
        ({"stocking": -1}, "is negative"),
        ({"retained_stocking": 0.1}, "retained_age"),
        ({"shelter_stocking": 0.1, "shelter_age": 90, "regime": "plain"}, "has a shelterwood"),
    ],
)
def test_a_table_of_what_is_standing_is_checked(row, said, tmp_path):
    pd.DataFrame([{"stand_id": "A"} | row]).to_csv(tmp_path / "standing.csv", index=False)
    with pytest.raises(InputError, match=said):
        estate(tmp_path, changes={'key = "curve"': 'key = "curve"\nstanding = "standing.csv"'})


def test_a_simulator_must_be_run_again(tmp_path):
    problem = zonation.load(ROOT / "problems" / "simulator.toml")
    with pytest.raises(InputError, match="simulator must be run again"):
        zonation.advance(as_result(problem, problem.random_plans(1, 0)[0]), 10, tmp_path)


@needs_data
def test_tsa24_keeps_the_rest_of_its_plan(tmp_path):
    old = zonation.solve(zonation.load(DATA / "tsa24" / "rotations.toml"), seed=0, generations=2)
    later = kept(old, zonation.advance(old, 10, tmp_path))
    assert old.feasible and later.feasible and not later.outcomes["changed_area"].any()
    assert later.outcomes["timber"] == pytest.approx(old.outcomes["timber"][1:])
