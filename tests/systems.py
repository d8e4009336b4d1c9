"""What some systems can't do, whatever zonation does."""

import ctypes
import sys

import pytest

WINDOWS = sys.platform == "win32"
WINE = WINDOWS and hasattr(ctypes.windll.ntdll, "wine_get_version")
needs_workbooks = pytest.mark.skipif(WINE, reason="Wine can't load the library that reads workbooks")
needs_dask = pytest.mark.skipif(WINE, reason="Dask's clock never settles under Wine")
needs_a_shell = pytest.mark.skipif(WINE, reason="Wine's cmd.exe doesn't start with the C runtime that NumPy needs")
