"""The parts of the manual's site. .ci/run builds the whole of it, which runs the notebooks."""

import dataclasses
import inspect
import json
import re
import tomllib
import zipfile
from importlib import import_module

import pytest
from real_forests import ROOT

import zonation
from zonation.cli.app import app
from zonation.files import spec

HOOKS = ROOT / "docs" / "hooks"
NOTEBOOKS = sorted((ROOT / "docs" / "gallery").glob("*.ipynb"))
TABLES = [one for one in vars(spec).values() if inspect.isclass(one) and issubclass(one, spec.Settings)]


@pytest.fixture
def hook(monkeypatch):
    monkeypatch.syspath_prepend(HOOKS)
    return import_module


@pytest.fixture
def build(tmp_path):
    """Builds a site from a few files with these hooks, and returns its folder."""
    pytest.importorskip("mkdocs")
    from mkdocs.commands.build import build
    from mkdocs.config import load_config

    def run(hooks, files):
        settings = {"site_name": "trial", "strict": True, "use_directory_urls": False, "plugins": []}
        settings |= {"hooks": [str(HOOKS / f"{name}.py") for name in hooks], "extra": {"run_notebooks": True}}
        for name, text in (files | {"mkdocs.yml": json.dumps(settings)}).items():
            (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name).write_text(text, "utf-8")
        build(load_config(str(tmp_path / "mkdocs.yml")))
        return tmp_path / "site"

    return run


def test_every_key_has_a_description(hook):
    keys = hook("key_reference")
    bare = [(table.__name__, key) for table in TABLES for key in table.model_fields if not keys.description(table, key)]
    assert bare == []


def test_the_reference_has_every_key_with_its_type_and_default(hook):
    keys = hook("key_reference")
    page = keys.reference()
    assert all(keys.description(table, key) in page for table in TABLES for key in table.model_fields)
    assert "| `discount_rate` | number ≥ 0 and < 1 | `0` |" in page
    assert "| `stands` | path | required |" in page
    assert '| `oversized` | `"uncut"`, `"alone"` | `"uncut"` |' in page
    assert "| `not` |" in page  # as it is typed, and not as Python names it
    assert "### `[[regimes.NAME.thinnings]]`" in page


def test_the_guide_shows_only_settings_that_are_valid():
    blocks = re.findall(r"```toml\n(.*?)```", (ROOT / "docs" / "problem-file.md").read_text("utf-8"), re.DOTALL)
    read = [spec.ProblemFile.model_validate(tomllib.loads(block)) for block in blocks]
    assert {"forest", "yields", "locks", "constraints"} <= {key for one in read for key in one.model_fields_set}


def test_the_reference_has_every_command_and_its_flags(hook):
    page = hook("command_reference").reference()
    assert len(re.findall(r"^## ", page, re.MULTILINE)) == len(app.registered_commands)
    assert "zonation solve PROBLEM --out DIR [FLAGS]" in page
    assert "| `--bound-time-limit SECONDS` | `20` |" in page


def test_the_reference_has_every_public_name(hook):
    headings = re.findall(r'"heading": "zonation\.(\w+)"', hook("name_reference").reference())
    assert sorted(headings) == sorted(zonation.__all__)


def test_the_members_that_the_guide_promises_exist(hook):
    names = hook("name_reference")
    promised = names.public_members()
    assert "with_goal" in promised["Problem"]
    for name, members in promised.items():
        owner = names.RETURNED.get(name) or getattr(zonation, name)
        fields = [field.name for field in dataclasses.fields(owner)] if dataclasses.is_dataclass(owner) else []
        assert set(members) <= {*dir(owner), *fields, *names.listed_in_docstring(owner)}, name


def test_the_guide_names_each_method_of_the_api(hook):
    promised = hook("name_reference").public_members()
    for name in zonation.__all__:
        owner = getattr(zonation, name)
        if inspect.isclass(owner) and owner.__module__.startswith("zonation.api"):
            methods = {key for key, value in vars(owner).items() if inspect.isfunction(value) and key[0] != "_"}
            assert methods <= set(promised.get(name, ())), f"Add them to the row for {name} in docs/python.md."


def test_a_docstring_s_entries_become_a_list(hook):
    pytest.importorskip("griffe")
    given = "Search.\n\nParameters\n----------\nseed, runs : how to\n    repeat.\n\nThe rest : as usual."
    wanted = "Search.\n\n**Parameters**\n\n- `seed`, `runs`: how to\n    repeat.\n\nThe rest : as usual."
    assert hook("docstring_lists").with_lists(given) == wanted


@pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)
def test_a_notebook_is_stored_without_outputs_at_its_small_size(path):
    code = [cell for cell in json.loads(path.read_text("utf-8"))["cells"] if cell["cell_type"] == "code"]
    assert not any(cell["outputs"] or cell["execution_count"] for cell in code)
    assert "FULL = False\n" in code[0]["source"]


REPOSITORY = {
    "README.md": "# Home\n\n[A page](docs/page.md), and [a study](studies/one.py).",
    "docs/page.md": "# Page\n\n[Home](../README.md), and [problems](../problems).",
    "studies/one.py": "print('the first study')",
    "studies/unlinked.py": "",
    "problems/small.toml": "# A small problem.",
    "problems/forest/stands.csv": "stand_id",
    "algorithms/climb.py": "",
}


def test_the_site_holds_the_files_that_it_links_to(build):
    site = build(["home_page", "linked_files"], REPOSITORY)
    assert 'href="repository/studies/one.py.html"' in (site / "index.html").read_text("utf-8")
    assert "the first study" in (site / "repository/studies/one.py.html").read_text("utf-8")
    assert not (site / "repository/studies/unlinked.py").exists()
    assert "A small problem." in (site / "repository/problems.html").read_text("utf-8")
    with zipfile.ZipFile(site / "repository/problems.zip") as folder:
        assert folder.namelist() == ["problems/small.toml", "problems/forest/stands.csv"]


def test_a_link_to_a_missing_file_stops_the_build(build):
    from mkdocs.exceptions import Abort

    with pytest.raises(Abort, match="1 warnings"):
        build(["home_page", "linked_files"], REPOSITORY | {"docs/other.md": "[Gone](../studies/gone.py)"})


def test_a_notebook_that_needs_another_s_names_stops_the_build(build, caplog):
    nbformat = pytest.importorskip("nbformat")
    from mkdocs.exceptions import Abort

    def notebook(code):
        return nbformat.writes(nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)]))

    with pytest.raises(Abort):
        build(["notebook_pages"], {"docs/a.ipynb": notebook("stands = 1"), "docs/b.ipynb": notebook("stands")})
    assert "b.ipynb failed" in caplog.text
    assert "NameError" in caplog.text
