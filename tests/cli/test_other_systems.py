"""What must hold on Windows, as far as any system can test it."""

import io
import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import PurePosixPath, PureWindowsPath

import cloudpickle
import pytest
from real_forests import ROOT
from systems import needs_a_shell

import zonation
from zonation.files import shell_words

FOR_CMD = {
    r"sub\p.toml": r"sub\p.toml",
    r"my plans\it's.toml": '"my plans\\it\'s.toml"',
    "a&b (2)^": '"a&b (2)^"',
    "50%PATH%x": '"50"^%"PATH"^%"x"',
    "D:\\a b\\%": '"D:\\a b\\\\"^%',
}
pytestmark = pytest.mark.no_figures


@needs_a_shell
@pytest.mark.parametrize("name", FOR_CMD)
def test_a_path_is_quoted_for_the_systems_own_shell(name):
    if sys.platform == "win32":
        command = f'"{sys.executable}" -c "import sys; print(sys.argv[1:])" {shell_words.word(PureWindowsPath(name))}'
        assert subprocess.check_output(command, shell=True, text=True).strip() == str([name])
    else:
        command = f"printf %s {shell_words.word(PurePosixPath(name))}"
        assert subprocess.check_output(command, shell=True, text=True) == name


@pytest.mark.parametrize("name", FOR_CMD)
def test_a_path_is_quoted_by_the_rules_of_cmd(monkeypatch, name):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        quoted = shell_words.word(PureWindowsPath(name))
    assert quoted == FOR_CMD[name]


def test_the_reports_command_is_quoted_for_cmd_on_windows(visit, front, tmp_path):
    page = visit(front.save(tmp_path / "a&b"))
    page.evaluate("Object.defineProperty(navigator, 'platform', { value: 'Win32' })")
    page.fill("[data-limit='npv.min']", "1")
    assert f'"{(tmp_path / "a&b").as_posix()}" --require "npv>=1"' in page.inner_text("#command")


class NoPaths(pickle.Unpickler):
    def find_class(self, module, name):
        assert name not in ("PosixPath", "WindowsPath")
        return super().find_class(module, name)


class OtherSystem(ThreadPoolExecutor):
    def submit(self, *job):
        return super().submit(*NoPaths(io.BytesIO(cloudpickle.dumps(job))).load())


@pytest.mark.parametrize("source", ["thesis", "yield_curves", "triad", "simulator", "a Path from Python"])
def test_a_task_holds_no_path_of_this_system(source, tmp_path):
    if source.startswith("a Path"):
        (tmp_path / "table.csv").write_text("stand_id,schedule,income\na,rest,0\na,cut,4\n")
        indicators, goals = {"income": {"of": "income"}}, {"income": {"maximize": 1}}
        problem = zonation.Problem(schedules={"table": tmp_path / "table.csv"}, indicators=indicators, goals=goals)
    else:
        problem = zonation.load(ROOT / "problems" / f"{source}.toml")
    with OtherSystem(1) as cluster:
        algorithm = ROOT / "algorithms" / "random_search.py"
        assert (
            len(zonation.solve(problem, algorithm, runs=2, generations=1, cluster=cluster, checkpoint=tmp_path).runs)
            == 2
        )
