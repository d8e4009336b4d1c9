"""What the benchmarks share."""

import sys
from pathlib import Path

sys.path.append(str(Path(__file__).resolve().parents[1]))  # Python looks only in a script's own folder

from study import BLUE, ROOT, TEST_DATA, Study, edited, edited_text, exploring, seconds

__all__ = ["BLUE", "ROOT", "TEST_DATA", "Study", "edited", "edited_text", "exploring", "seconds"]
