"""Compiled kernels, in a package of two small ones of its own."""

import os
import subprocess
import sys

import pytest

OUTER = """from toy.inner import part
from zonation.kernels.jit import kernel

@kernel()
def whole(times: int):
    return times * part()
"""


@pytest.fixture
def run(tmp_path):
    (toy := tmp_path / "toy").mkdir()
    (toy / "outer.py").write_text(OUTER)

    def with_answer(answer, **variables):
        (toy / "inner.py").write_text(
            f"from zonation.kernels.jit import helper\n\n@helper\ndef part():\n    return {answer}\n"
        )
        script = "from toy.outer import *; print(not whole.load(), whole(1), bool(part.signatures))"
        env = {name: value for name, value in os.environ.items() if name != "NUMBA_CACHE_DIR"} | variables
        return subprocess.run([sys.executable, "-Bc", script], cwd=tmp_path, env=env, capture_output=True, text=True)

    return with_answer


def test_a_cache_elsewhere_does_not_outlive_a_change_to_a_called_kernel(run, tmp_path):
    printed = [run(answer, NUMBA_CACHE_DIR=str(tmp_path / "cache")).stdout for answer in (1, 1, 2)]
    assert printed == ["True 1.0 True\n", "False 1.0 False\n", "True 2.0 True\n"]
    assert len(list(tmp_path.glob("cache/*/*.nbi"))) == 1


@pytest.mark.skipif(sys.platform == "win32", reason="Numba finds the home folder there in another way")
def test_with_nowhere_to_write_kernels_compile_and_say_so(run, tmp_path):
    (blocked := tmp_path / "toy" / "__pycache__").touch()  # a file in a folder's place stops even root
    done = run(3, HOME=str(blocked), XDG_CACHE_HOME=str(blocked))
    assert done.stdout == "True 3.0 True\n"
    assert "Set NUMBA_CACHE_DIR" in done.stderr
