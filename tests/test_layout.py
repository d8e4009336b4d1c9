"""The layers themselves are checked by import-linter, in .ci/run."""

import re
import subprocess
import sys
from collections import Counter

import pytest
from real_forests import ROOT

import zonation


def test_no_two_modules_share_a_name():
    names = Counter(path.name for path in (ROOT / "zonation").rglob("[a-z]*.py"))
    assert [name for name, count in names.items() if count > 1] == []


def test_the_package_exact_does_not_hide_the_function():
    script = "import zonation.exact.bound, zonation; from zonation import exact; print(exact.__name__)"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "exact"


@pytest.mark.parametrize("name", zonation.__all__)
def test_each_public_name_is_in_the_manual(name):
    assert getattr(zonation, name).__doc__
    assert re.search(rf"`{name}\b", (ROOT / "docs" / "python.md").read_text("utf-8"))
