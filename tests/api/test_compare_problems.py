import shutil
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest

import zonation
from zonation.report.latex import as_text

NAMES = ["thesis-50", "marxan-200"]
AWKWARD = "[*] 50% & <b>$x_1^2$ #{a}~\\input{x} and a long name besides"
HERE = ThreadPoolExecutor(1)  # quicker to start than a process


@pytest.fixture(scope="module")
def chosen():
    return {name: zonation.suite()[name] for name in NAMES}


@pytest.fixture(scope="module")
def found(chosen, small):
    def knowing(problem, run):
        best = [one.best.plan for one in chosen.values() if one.stands == len(problem.forest)]
        return best or problem.random_plans(1, run.seed)

    algorithms = {"knowing": knowing, AWKWARD: "ga"}
    return zonation.compare(chosen | {"own": small}, algorithms, runs=3, generations=2, seed=1, cluster=HERE)


def test_gaps_count_from_the_best_known_plan_or_else_the_best_run(found, chosen):
    runs = found.runs.set_index("problem")
    best = {name: one.best.penalty for name, one in chosen.items()} | {"own": runs.loc["own", "penalty"].min()}
    expected = (runs["penalty"] / runs.index.map(best) - 1).where(runs["feasible"], np.inf)
    assert runs["gap"].tolist() == pytest.approx(expected.tolist(), abs=1e-9)
    assert (runs["seconds_to_target"].notna() == (expected <= 0.01)).all()
    assert found.gaps.loc["thesis-50"].tolist() == pytest.approx([0, expected["thesis-50"][3:].median()], abs=1e-9)
    assert found.ranks["mean_rank"].tolist() == pytest.approx([4 / 3, 5 / 3])
    assert found.plot("targets").get_lines()[0].get_ydata()[-1] == pytest.approx(6 / 9)


def test_the_folder_has_every_form(found, tmp_path):
    folder = found.save(tmp_path)
    assert pd.read_csv(folder / "compare_gaps.csv")["problem"].tolist() == [*NAMES, "own"]
    assert (folder / "compare_gap.tex").read_text("utf-8") == found.to_latex()
    for kind in ("gap", "targets", "critical_difference"):
        assert (folder / "figures" / f"compare_{kind}.pdf").read_bytes().startswith(b"%PDF")
    page = (folder / "report.html").read_text("utf-8")
    assert ("<b>" in page, "&lt;b&gt;$x_1^2$" in page) == (False, True)
    assert "not_written" not in (folder / "summary.json").read_text("utf-8")


def test_names_stay_text_in_latex(found):
    assert as_text("a_b & 5%\n\\x{y}") == r"a\_b \& 5\% \textbackslash{}x\{y\}"
    assert r"thesis-50 & \textbf{0.00\%} &" in found.to_latex()
    assert r"\input" not in found.to_latex("tests")
    with pytest.raises(zonation.InputError, match="Choose from: gap"):
        found.to_latex("hypervolume")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="LaTeX is not installed")
@pytest.mark.parametrize("packages", ["booktabs", "booktabs,graphicx"])
def test_the_tables_compile_and_can_fit_the_page(found, tmp_path, packages):
    tables = [found.to_latex(name) for name in ("gap", "spent", "friedman", "tests")]
    tables.append(found.problems["own"].to_latex())
    paper = [rf"\documentclass{{article}}\usepackage{{{packages}}}\begin{{document}}", *tables, r"\end{document}"]
    (tmp_path / "paper.tex").write_text("\n".join(paper), "utf-8")
    made = subprocess.run(["pdflatex", "-halt-on-error", "paper"], cwd=tmp_path, capture_output=True, input=b"")
    assert made.returncode == 0, made.stdout
    assert (b"Overfull" in made.stdout) == (packages == "booktabs")


def test_captions_say_what_gaps_count_from(found):
    assert "gap to the best known plan, or else the best run on" in found.to_latex()
    assert found.problems["own"].plot("targets").get_title("left").endswith("of the best run")
    assert found.problems["thesis-50"].plot("targets").get_title("left").endswith("of the best known plan")


def test_a_label_is_an_option(small):
    runs = zonation.compare(small, ["ga:population=4,label=GA 4", "ga"], runs=1, generations=1, cluster=HERE).runs
    assert runs[["algorithm", "evaluations"]].to_numpy().tolist() == [["GA 4", 4], ["ga", 100]]


def test_a_fronts_indicators_do_not_depend_on_its_rivals(chosen):
    instance = chosen["marxan-200"]
    budget = {"generations": 3, "seed": 4, "objectives": instance.objectives}
    compared = zonation.compare(instance.problem, ["memetic", "nsga2"], runs=1, cluster=HERE, **budget)
    alone = instance.indicators(zonation.pareto(instance.problem, **budget))
    assert compared.runs.loc[0, list(alone)].to_dict() == pytest.approx(alone)
    assert alone["hypervolume"] > 0


@pytest.mark.parametrize(
    "entry",
    [
        "ga:population=8,mutation_rate=0.2",
        "GA : Population = 8; mutation-rate=.2",
        ("ga", {"population": 8, "mutation_rate": 0.2}),
    ],
)
def test_options_reach_the_algorithm(small, entry):
    runs = zonation.compare(small, [entry], runs=1, generations=3, seed=2, cluster=HERE).runs
    alone = zonation.solve(small, "ga", population=8, mutation_rate=0.2, generations=3, seed=2)
    assert runs.loc[0, ["algorithm", "penalty"]].tolist() == ["ga:population=8,mutation_rate=0.2", alone.penalty]


@pytest.mark.parametrize(
    ("entry", "message"),
    [
        ("ga:mutation=0.1", "Did you mean 'mutation_rate'"),
        ("ga:mutation_rate=0,1", "decimal point"),
        ("ga:mutation_rate=2", "not a probability"),
        ("ga:population=many", "population"),
        ("ga:population=8,population=9", "twice"),
    ],
)
def test_wrong_options(small, entry, message):
    with pytest.raises(zonation.InputError, match=message):
        zonation.compare(small, [entry])


def test_a_fault_names_its_problem(small, chosen):
    with pytest.raises(zonation.InputError, match=r"^marxan-200: .*npv"):
        zonation.compare({"own": small} | chosen, ["nsga2"], objectives=["npv", "adjacency"])
    with pytest.raises(zonation.InputError, match="dict by name"):
        zonation.compare([small, small], ["ga"])


def test_resuming_repeats_no_finished_run(chosen, tmp_path):
    calls = tmp_path / "calls"

    def logged(problem, run):
        with calls.open("a") as log:
            print(len(problem.forest), run.seed, file=log)
        return problem.random_plans(1, run.seed)

    settings = {"runs": 2, "generations": 1, "seed": 1, "cluster": HERE, "checkpoint": tmp_path / "kept"}
    whole = zonation.compare(chosen, [logged], **settings)
    next((tmp_path / "kept").glob("seed-2-1.npz")).unlink()
    calls.unlink()
    again = zonation.compare(chosen, [logged], resume=True, **settings)
    assert calls.read_text() == "200 2\n"
    assert again.runs["penalty"].tolist() == whole.runs["penalty"].tolist()


def test_the_command_takes_files_and_instances(cli, problem_file):
    assert "--suite all" in cli("compare", "--algorithm", "ga", code=2).err
    words = ["compare", problem_file, "--suite", "thesis-50", "--algorithm", "ga", "--algorithm", "ga:population=4"]
    printed = cli(*words, "--runs", 1, "--generations", 1, "--workers", 1).out
    assert [word for word in ("forest", "thesis-50", "Mean rank", "Friedman") if word not in printed] == []


def test_forest_operators_pay_under_a_small_count_of_evaluations():
    problem = zonation.suite()["standin"].problem
    runs = zonation.compare(problem, ["ga", "ga+forest"], runs=2, evaluations=10_000, seed=1, cluster=HERE).runs
    plain, forest = runs["penalty"].to_numpy().reshape(2, 2)
    assert forest.max() < plain.min()


def test_a_function_that_names_the_package_reaches_the_workers(small):
    def wrapped(problem, run):
        return zonation.solve(problem, "ga", generations=2, seed=run.seed).plan

    runs = zonation.compare(small, [wrapped], runs=1, generations=1, seed=3).runs
    assert runs["penalty"].tolist() == [zonation.solve(small, "ga", generations=2, seed=3).penalty]
