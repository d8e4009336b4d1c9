"""Words of the commands that we suggest, safe to paste into this system's shell. The report's script does the same."""

import re
import shlex
import sys
from pathlib import PurePath


def word(path: PurePath) -> str:
    text = f"./{path}" if str(path).startswith("-") else str(path)
    return for_cmd(text) if sys.platform == "win32" else shlex.quote(text)


def for_cmd(text: str) -> str:
    """cmd.exe knows only double quotes, and expands %NAME% even inside them. So each % stands outside, escaped."""
    if re.fullmatch(r"[\w.:/\\+-]+", text):
        return text
    # A program reads a backslash before a quote as an escape, and two quotes in a row as one.
    parts = (re.sub(r'(\\*)("|$)', r"\1\1\2\2", part) for part in text.split("%"))
    return "^%".join(f'"{part}"' if part else "" for part in parts)
