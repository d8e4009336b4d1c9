import io
import tomllib

import numpy as np
import pytest

import zonation

pytestmark = pytest.mark.no_figures


def decider(problem, seed):
    """Someone with weights of their own, which the questions must find out."""
    rng = np.random.default_rng(seed)
    own = {name: max(goal.under, goal.over) for name, goal in problem.goals.items() if name != "npv"}
    hidden = problem.with_weights({name: weight * 10 ** rng.uniform(-2, 1) for name, weight in own.items()})
    return hidden, lambda a, b: min(a, b, key=lambda one: hidden.evaluate(one.plan).penalty)


def regret(front, hidden, result):
    return hidden.evaluate(result.plan).penalty / hidden.evaluate(front.plans).penalty.min() - 1


def scripted(answers, asked):
    answers = iter(answers)

    def prefer(a, b):
        asked.append((a.facts["plan_id"], b.facts["plan_id"]))
        answer = next(answers, "stop")
        if isinstance(answer, BaseException):
            raise answer
        return {"a": a, "b": b}.get(answer, answer)

    return prefer


def test_answers_find_the_plan_and_a_slip_does_little_harm(small, front):
    regrets = []
    for seed in range(8):
        hidden, prefer = decider(small, seed)

        def slipping(a, b, prefer=prefer, seed=seed):
            return (b if prefer(a, b) is a else a) if a.facts["question"] == 1 + seed % 4 else prefer(a, b)

        regrets.append([regret(front, hidden, one) for one in (front.plan(1), front.ask(prefer), front.ask(slipping))])
    unasked, asked, slipped = np.mean(regrets, axis=0)
    assert asked < 0.01
    assert slipped < unasked / 2


def test_the_weights_paste_into_the_problem_and_choose_that_plan(small, front):
    result = front.ask(decider(small, 1)[1])
    found = result.preferences
    goals = tomllib.loads(found["toml"])["goals"]
    pasted = small
    for name, goal in goals.items():
        pasted = pasted.with_goal(name, **goal)
    assert np.array_equal(front.plans[pasted.evaluate(front.plans).penalty.argmin()], result.plan)
    assert pasted.evaluate(result.plan).penalty == pytest.approx(result.penalty)
    assert found["explained"] == found["answers"] > 2
    assert front.ask(scripted([], [])).preferences["chance"] < found["chance"] <= 1


def test_undo_cannot_say_and_stop(front):
    asked = []
    result = front.ask(scripted(["undo", "a", "undo", "b", None], asked))
    assert asked[0] == asked[1] == asked[3] != asked[2]
    assert asked[4] != asked[5]
    assert result.preferences["answers"] == 1
    assert result.preferences["weights"] == front.ask(scripted(["b"], [])).preferences["weights"]
    assert np.array_equal(front.ask(scripted([], [])).plan, front.pick().plan)


def test_questions_keep_to_the_limits_and_to_their_number(front):
    asked, table = [], front.to_dataframe()
    result = front.ask(scripted("abababab", asked), 3, require=f"npv>={table.npv.median()}")
    assert len(asked) == 3
    assert table.npv[[*np.ravel(asked), result.facts["plan_id"]]].min() >= table.npv.median() - 1e-3


def test_ctrl_c_keeps_the_answers_so_far(front):
    with pytest.raises(zonation.Interrupted) as stop:
        front.ask(scripted(["a", "b", KeyboardInterrupt()], []))
    assert stop.value.result.preferences["answers"] == 2


@pytest.mark.parametrize("prefer", [lambda a, b: True, lambda a, b: 0, lambda a, b: "first", "a"])
def test_an_answer_that_could_mean_either_plan_is_refused(front, prefer):
    with pytest.raises(zonation.InputError, match="prefer"):
        front.ask(prefer)


def test_the_command_asks_as_python_does(front, cli, monkeypatch, tmp_path):
    monkeypatch.setattr("sys.stdin", io.StringIO("A\nwhat\nb\nu\n?\n a \n"))  # and the input ends
    said = cli("ask", front.save(tmp_path / "front"), "--out", "plan").out
    expected, saved = front.ask(scripted(["a", None, "a"], [])), zonation.load_result(tmp_path / "plan")
    assert np.array_equal(saved.plan, expected.plan)
    assert saved.preferences == expected.preferences
    assert expected.preferences["toml"] in said
    assert all(part in said for part in ("Net present value", "m³", "Type one of"))
