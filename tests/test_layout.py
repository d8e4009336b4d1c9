import ast
import re

import pytest
from real_forests import ROOT

import zonation

ORDER = ["kernels", "files", "forest", "model", "adapters", "search", "results", "report", "advice", "cli"]


@pytest.mark.parametrize("package", ORDER)
def test_imports_point_only_backwards(package):
    """Result's `plot` and `save` reach forwards, but only when they are called."""
    known = [*(ORDER[: ORDER.index(package) + 1]), *([] if package == "kernels" else ["errors", "limits"])]
    for path in (ROOT / "zonation" / package).glob("*.py"):
        tree = ast.parse(path.read_text("utf-8"))
        for node in tree.body if package == "results" else ast.walk(tree):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("zonation."):
                assert node.module.split(".")[1] in known, path


@pytest.mark.parametrize("name", zonation.__all__)
def test_each_public_name_is_in_the_manual(name):
    assert getattr(zonation, name).__doc__
    assert re.search(rf"`{name}\b", (ROOT / "docs" / "python.md").read_text("utf-8"))
