"""Run the manual's examples: each page's Python blocks, `zonation` commands and problem files, in order."""

import re
import shlex
import shutil

import pytest
from real_forests import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(python|sh|toml)\n(.*?)^```", re.DOTALL | re.MULTILINE)
pytestmark = pytest.mark.no_figures


def at_a_small_size(command):
    """The whole suite takes many minutes. Of an option that is given twice, the last counts."""
    if "--suite all" in command:
        return command.replace("--suite all", "--suite thesis-50") + " --runs 1 --time-limit 0.1 --workers 1"
    return command


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda p: p.stem
)
def test_examples_run(page, cli, tmp_path):
    for folder in ("problems", "algorithms"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    names = {}
    for language, text in BLOCK.findall(page.read_text("utf-8")):
        if saved_as := re.match(r"# (\S+\.(toml|py))\n", text):
            (tmp_path / saved_as[1]).write_text(text, "utf-8")
        elif language == "python":
            exec(text, names)
        elif language == "sh":
            for line in (line for line in text.replace("\\\n", "").splitlines() if line.startswith("zonation ")):
                assert cli(*shlex.split(at_a_small_size(line), comments=True)[1:]).out


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!http|#)([^)#]+)", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target
